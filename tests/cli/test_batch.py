import os
import select
import shutil
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest
from support.networks import constant
from support.oracle import assert_close
from support.running import COMMAND, spawn

from twoport_cli import read, write

linux = pytest.mark.skipif(sys.platform != "linux", reason="needs process groups and terminals")


@pytest.fixture
def files(folder):
    names = [f"r{ohms}.s1p" for ohms in range(10, 40)]
    for ohms, name in enumerate(names, 10):
        write(constant([[(ohms - 50) / (ohms + 50)]]), name)
    return names


@pytest.mark.parametrize("jobs", [1, 3])
def test_one_bad_file_does_not_stop_the_rest(files, jobs):
    Path("bad.s1p").write_text("#\n1 0\n")
    write(constant([[1]]), "open.s1p")
    result = spawn("convert", "bad.s1p", *files, "open.s1p", "-t", "z", "-d", "a/b", "-j", jobs)
    assert result.returncode == 1
    for failure in (b"bad.s1p, line 2", b"open.s1p: Z does not exist", b"2 of 32 files failed"):
        assert failure in result.stderr
    assert sorted(os.listdir("a/b")) == files
    assert_close([read(f"a/b/{name}").matrix[0, 0, 0] for name in files], range(10, 40))


def test_workers_that_start_afresh_as_on_windows(files):
    program = (
        "import sys; from twoport_cli.cli import main; main.workers.FORKS = False; "
        "sys.exit(main.main(sys.argv[1:]))"
    )
    options = ["--to", "V=a", "--ports", "1", "-d", "out", "-j", "2"]
    subprocess.run([sys.executable, "-c", program, "convert", *files, *options], check=True)
    assert len(os.listdir("out")) == len(files)


@pytest.mark.parametrize(
    ("options", "names"),
    [
        ("", ["coupled-line.s4p", "filter.s2p"]),
        ("--ports 1", ["coupled-line.s1p", "filter.s1p"]),
        ("--to abcd", ["coupled-line.csv", "filter.csv"]),
        ("-f json", ["coupled-line.json", "filter.json"]),
    ],
)
def test_output_names(twoport, options, names):
    twoport(f"convert filter.s2p coupled-line.s4p -d out {options}")
    assert sorted(os.listdir("out")) == names


def test_colliding_names_are_refused_before_anything_is_written(twoport):
    shutil.copy("antenna.s1p", "filter.s1p")
    line = "convert amplifier.s2p filter.s2p filter.s1p -d out"
    assert "both be written" in twoport(f"{line} -f csv", code=2).err
    assert not Path("out").exists()
    twoport(line)
    assert len(os.listdir("out")) == 3


def test_warnings_name_their_files(twoport):
    shutil.copy("amplifier.s2p", "b.s2p")
    lines = twoport("convert amplifier.s2p filter.s2p b.s2p -f csv -d out").err.splitlines()
    assert [line.split(": ")[2] for line in lines] == ["amplifier.s2p", "b.s2p"]


@pytest.mark.parametrize("jobs", [1, 2])
def test_files_that_share_their_stages_keep_their_own_messages_in_order(twoport, files, jobs):
    Path(files[2]).write_text("1 1 0\n")  # warns as it is read, and fails as it is converted
    Path(files[3]).write_text("#\n1 0\n")  # fails as it is read
    Path(files[4]).write_text("1 0 0\n")
    lines = twoport(f"convert -t z -d out -j {jobs}", *files, code=1).err.splitlines()
    said = [line.replace(",", ":").split(": ")[1:3] for line in lines if line.startswith("twoport")]
    kinds = [("warning", 2), ("error", 2), ("error", 3), ("warning", 4)]
    assert said[:-1] == [[kind, files[number]] for kind, number in kinds]
    assert sorted(os.listdir("out")) == files[:2] + files[4:]
    assert_close(read(f"out/{files[4]}").matrix.item(), 50)


def long_work(count):
    for n in range(count):
        shutil.copy("filter.s2p", f"{n}.s2p")
    names = [f"{n}.s2p" for n in range(count)]
    return [*COMMAND, "convert", *names, "--resample", "1G:2G:200000", "-d", "out"]


@linux
@pytest.mark.parametrize("jobs", ["1", "2"])
@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_an_interruption_leaves_no_workers_or_temporary_files(folder, jobs, stop):
    process = subprocess.Popen(
        [*long_work(60), "-j", jobs],
        stderr=subprocess.PIPE,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    while process.poll() is None and not (
        list(folder.glob("out/.*")) and Path("out/2.s2p").exists()
    ):
        time.sleep(0.001)
    (os.killpg if stop == signal.SIGINT else os.kill)(process.pid, stop)
    assert process.communicate(timeout=120)[1].strip() == b""
    assert process.returncode == 128 + stop
    with pytest.raises(ProcessLookupError):
        os.killpg(process.pid, 0)
    assert not list(folder.glob("out/.*"))
    assert len(np.unique([path.stat().st_size for path in folder.glob("out/*")])) == 1


def on_a_terminal(arguments, **variables):
    """All that the terminal receives. The bar appears at once, however fast the machine is."""
    program = (
        "from twoport_cli.cli import main; from twoport_cli.cli.terminal import messages; "
        "messages._PATIENCE_SECONDS = 0; main.run()"
    )
    ours, theirs = os.openpty()
    environment = {k: v for k, v in os.environ.items() if k != "NO_COLOR"} | {"TERM": "xterm"}
    environment["TWOPORT_PAGER"] = ""
    command, shown = [sys.executable, "-c", program, *arguments.split()], b""
    with subprocess.Popen(command, stdout=theirs, stderr=theirs, env=environment | variables):
        os.close(theirs)
        with suppress(OSError):  # Linux ends a terminal's stream with an error
            while select.select([ours], [], [], 120)[0]:
                shown += os.read(ours, 65536)
    os.close(ours)
    return shown.decode()


@linux
def test_progress_shows_on_a_terminal_unless_quiet(folder):
    assert "converting files" in on_a_terminal("convert filter.s2p fixture.s2p -d out")
    assert "writing" in on_a_terminal("convert filter.s2p -o a.s2p")
    assert on_a_terminal("convert filter.s2p -o a.s2p -q") == ""


@linux
def test_a_terminal_gets_a_table_in_colour_unless_told_otherwise(folder):
    assert "\x1b[1m" in on_a_terminal("convert antenna.s1p -q")
    plain = on_a_terminal("convert antenna.s1p -q", NO_COLOR="1")
    assert "b = a" in plain
    assert "\x1b" not in plain
