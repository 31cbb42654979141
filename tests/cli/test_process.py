"""What the command inherits from its caller."""

import os
import signal
import subprocess
from functools import partial
from pathlib import Path

import pytest
from support.running import COMMAND, ENVIRONMENT, spawn

from twoport_cli import read
from twoport_cli.core.parallel import workers

QUOTA, PERIOD = "cpu.cfs_quota_us", "cpu.cfs_period_us"

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs signals and descriptors")


def ignore_children():
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)


@pytest.mark.parametrize("prepare", [ignore_children, partial(os.close, 2)])
def test_a_batch_succeeds(folder, prepare):
    names = ["a.s1p", "b.s1p"]
    for name in names:
        Path(name).write_text("1 0.2 0\n")
    assert spawn("convert", *names, "-d", "out", "-j", 2, preexec_fn=prepare).returncode == 0
    assert sorted(os.listdir("out")) == names


def shell(line):
    return subprocess.run(["bash", "-c", line], env=ENVIRONMENT, capture_output=True, text=True)


@pytest.fixture
def warning_files(folder):
    """Thirty files that are each read with a warning, as they have no option line."""
    names = [f"unit{number}.s1p" for number in range(30)]
    for name in names:
        Path(name).write_text("1 0.2 0\n")
    return names


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")
def test_full_streams(warning_files):
    assert shell("twoport convert unit0.s1p -o out.s1p 2>/dev/full").returncode == 0
    assert read("out.s1p").matrix.item() == 0.2
    assert shell("twoport check unit0.s1p --limit 'vswr<1.2' 2>/dev/full").returncode == 3
    failed = shell("twoport convert filter.s2p >/dev/full")
    assert (failed.returncode, "cannot write to standard output" in failed.stderr) == (1, True)


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_batch_outlives_the_reader_of_its_warnings(warning_files, jobs):
    gone, pipe = os.pipe()
    os.close(gone)
    command = [*COMMAND, "convert", *warning_files, "-d", "out", "-j", str(jobs)]
    code = subprocess.call(command, stdout=pipe, stderr=pipe)
    os.close(pipe)
    assert (code, sorted(os.listdir("out"))) == (0, sorted(warning_files))


@pytest.mark.parametrize(
    ("line", "code", "said"),
    [
        ("convert filter.s2p -o out.s2p <&- >&- 2>&-", 0, ""),
        ("convert filter.s2p >&-", 1, "cannot write to standard output"),
        ("convert - -o out.s2p <&-", 1, "standard input: the file is empty"),
    ],
)
def test_closed_streams(folder, line, code, said):
    result = shell(f"twoport {line}")
    assert (result.returncode, os.path.exists("out.s2p")) == (code, code == 0)
    assert said in result.stderr


@pytest.mark.parametrize(
    ("groups", "files", "quota"),
    [
        ("0::/", {"cpu.max": "100000 100000"}, 1),
        ("0::/", {"cpu.max": "max 100000"}, None),
        ("0::/pod/job", {"pod/cpu.max": "250000 100000", "pod/job/cpu.max": "800000 100000"}, 3),
        # A container sees its own group at the root, whatever the host calls it.
        ("2:cpu,cpuacct:/docker/1", {f"cpu,cpuacct/{QUOTA}": "5", f"cpu,cpuacct/{PERIOD}": "9"}, 1),
        ("1:cpu:/\n0::/", {f"cpu/{QUOTA}": "-1\n", f"cpu/{PERIOD}": "100000\n"}, None),
        ("", {}, None),
    ],
)
def test_the_quota_of_a_container(tmp_path, groups, files, quota):
    files = {f"sys/fs/cgroup/{name}": text for name, text in files.items()}
    for name, text in (files | {"proc/self/cgroup": groups}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    assert min(workers.cpu_quotas(str(tmp_path)), default=None) == quota


def test_the_quota_limits_the_workers(monkeypatch):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64), raising=False)
    monkeypatch.setattr(workers, "cpu_quotas", lambda: [3])
    assert workers.cores.__wrapped__() == 3
