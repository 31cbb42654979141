"""One job on several processes gives what it gives on one."""

import os
import signal
from pathlib import Path

import numpy as np
import pytest
from support.networks import random_network, seeded

from twoport_cli import TwoportError, write
from twoport_cli.core import arrays
from twoport_cli.core.parallel import blockwise, workers
from twoport_cli.formats.text import decoding

pytestmark = [
    pytest.mark.skipif(not workers.FORKS, reason="needs fork"),
    pytest.mark.filterwarnings("ignore:.*multi-threaded:DeprecationWarning"),
]


def children():
    return Path(f"/proc/self/task/{os.getpid()}/children").read_text().split()


@pytest.fixture
def forks(monkeypatch):
    """Small files count as large; gives the list of the forks that were started."""
    started, fork = [], os.fork
    monkeypatch.setattr(decoding, "CHUNK_BYTES", 2048)
    monkeypatch.setattr(arrays, "BLOCK_ENTRIES", 128)
    monkeypatch.setattr(workers, "can_fork", lambda: True)  # pytest-xdist keeps a thread
    monkeypatch.setattr(os, "fork", lambda: started.append(1) or fork())
    return started


def test_results_keep_their_order_and_an_error_its_place():
    def work(number):
        if number == 2500:
            raise TwoportError("at 2500")
        return number * number

    found = []
    with pytest.raises(TwoportError, match="at 2500"):
        found.extend(workers.in_order(work, range(3000), 3))
    assert found == [number * number for number in range(2500)]
    assert not children()


def test_a_killed_worker_leaves_no_output_and_no_process(twoport, forks, monkeypatch):
    write(random_network(seeded(), 2, z0=50, frequency=np.arange(1, 2000)), "in.s2p")
    Path("out.s2p").write_text("earlier")
    parent, in_order = os.getpid(), workers.in_order

    def dying(work, items, count):
        def fatal(item):
            if os.getpid() != parent:
                os.kill(os.getpid(), signal.SIGKILL)
            os.waitid(os.P_ALL, 0, os.WEXITED | os.WNOWAIT)  # leave a ticket for the fork
            return work(item)

        return in_order(fatal, items, count)

    monkeypatch.setattr(blockwise, "in_order", dying)
    assert "worker was killed" in twoport("convert in.s2p -j 2 -o out.s2p", code=1).err
    assert Path("out.s2p").read_text() == "earlier"
    assert not list(Path().glob(".*.tmp")) + children()


EDITS = {
    "none": lambda line: line,
    "comment": lambda line: f"{line} ! a remark",
    "decimal commas": lambda line: line.replace(".", ","),
    "text": lambda line: line.replace(" ", " oops ", 1),
    "missing number": lambda line: line.rpartition(" ")[0],
    "early end": lambda line: f"{line}\n[End]",
    "singular": lambda line: f"{line.split()[0]} 0 0 1 0 1 0 0 0",
}


@pytest.mark.parametrize("edit", EDITS)
@pytest.mark.parametrize("options", ["--to z", "--to abcd --form db", "--z0 75 -f json"])
def test_the_same_bytes_and_messages_on_any_number_of_cores(twoport, forks, edit, options):
    write(random_network(seeded(), 2, z0=50, frequency=np.arange(1, 600)), "in.s2p")
    lines = Path("in.s2p").read_text().splitlines()
    lines[400] = EDITS[edit](lines[400])
    Path("in.s2p").write_text("\r\n".join(lines))
    alone = twoport(f"convert in.s2p {options} -j 1", code=None)
    assert not forks
    assert twoport(f"convert in.s2p {options} -j 3", code=None) == alone
    assert forks
    assert not children()
    assert (", line 40" in alone.err) == (edit not in ("none", "comment", "singular"))


def test_the_python_api_never_forks(forks, tmp_path):
    write(random_network(seeded(), 2, z0=50, frequency=np.arange(1, 600)), tmp_path / "a.s2p")
    assert not forks
