"""Time and memory of whole processes, with all their workers, and the last release beside ours."""

import compileall
import io
import os
import platform
import subprocess
import sys
import tarfile
import time
from collections.abc import Callable, Hashable, Iterable
from contextlib import suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple, Self

import numpy as np

OURS = Path(__file__).resolve().parents[2]
RELEASE, RELEASE_COMMIT = "1.1", "6c6f724"
BROKEN, KEPT = 20, 6  # rounds; see Turns.misses
ALIKE = 1.05  # times within this ratio count as the same
_SILENT = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
_RELEASE_FOLDER = TemporaryDirectory()


def describe_machine(*packages: str) -> None:
    versions = ", ".join(f"{name} {version(name)}" for name in ("numpy", "orjson", *packages))
    machine = f"{platform.machine()}, {os.cpu_count()} cores"
    print(f"{machine}, Python {platform.python_version()}, {versions}")


@cache
def programs() -> dict[str, list]:
    """How to start "twoport", and RELEASE if git has it. Both start alike, from cached bytecode."""
    trees = {"twoport": OURS}
    try:
        export = ["git", "archive", RELEASE_COMMIT, "twoport_cli"]
        archive = subprocess.run(export, cwd=OURS, capture_output=True, check=True).stdout
    except (OSError, subprocess.CalledProcessError):
        print(f"Release {RELEASE} is left out: git does not have {RELEASE_COMMIT}.")
    else:
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(_RELEASE_FOLDER.name, filter="data")
        trees[RELEASE] = Path(_RELEASE_FOLDER.name)
    for tree in trees.values():
        compileall.compile_dir(tree / "twoport_cli", quiet=1)
    start = "import sys; sys.path[0] = {!r}; from twoport_cli.cli.main import run; run()"
    return {name: [sys.executable, "-c", start.format(str(tree))] for name, tree in trees.items()}


def seconds(command: list, **options) -> float:
    """The wall time, which is infinite if the command fails. Exit code 3 is a verdict."""
    start = time.perf_counter()
    code = subprocess.call(command, **_SILENT, **options)
    return time.perf_counter() - start if code in (0, 3) else np.inf


class Limit(NamedTuple):
    """The command `work` may take `most` times as long as those of `base` together."""

    miss: str
    work: Hashable
    base: list[Hashable]
    most: float


def against_release(title: str, ours: Hashable, theirs: Hashable) -> list[Limit]:
    limit = Limit(f"{title} is slower than in {RELEASE}", ours, [theirs], ALIKE)
    return [limit] if RELEASE in programs() else []


class Turns:
    """Commands that take turns, so that a busy moment of the host slows them alike.

    `timer` gives the seconds of one command, by its key.
    """

    def __init__(self, timer: Callable[[Hashable], float]) -> None:
        self._timer, self._rounds = timer, list[dict[Hashable, float]]()

    def run(self, keys: Iterable[Hashable], rounds: int = 1) -> Self:
        keys = dict.fromkeys(keys)
        self._rounds += [{key: self._timer(key) for key in keys} for _ in range(rounds)]
        return self

    def times(self, key: Hashable) -> np.ndarray:
        return np.array([each[key] for each in self._rounds if key in each])

    def median(self, key: Hashable) -> float:
        return float(np.median(self.times(key)))

    def ratios(self, work: Hashable, *base: Hashable) -> np.ndarray:
        """Of each round in which they all ran."""
        both = (each for each in self._rounds if each.keys() >= {work, *base})
        return np.array([each[work] / sum(each[key] for key in base) for each in both])

    def ratio(self, work: Hashable, *base: Hashable) -> float:
        ratios = self.ratios(work, *base)
        return float(np.median(ratios)) if ratios.size else np.nan

    def misses(self, limits: Iterable[Limit]) -> list[str]:
        """The limits that are broken in BROKEN rounds before they are kept in KEPT.

        More rounds are run for a limit as long as most of its rounds break it. A command that lies
        exactly at its limit fails once in 500, however much the times scatter.
        """
        return [limit.miss for limit in limits if self._is_missed(limit)]

    def _is_missed(self, limit: Limit) -> bool:
        while True:
            is_kept = self.ratios(limit.work, *limit.base) <= limit.most
            kept, broken = is_kept.sum(), (~is_kept).sum()
            if broken <= kept or kept >= KEPT:
                return False
            if broken >= BROKEN:
                return True
            self.run([limit.work, *limit.base])


def print_header(*titles: str) -> None:
    print()
    print_row(*titles)
    print_row("---", *["---:"] * (len(titles) - 1))


def print_row(*cells: str) -> None:
    print(f"| {' | '.join(cells)} |", flush=True)


def cell(value: float | None, form: str = "{:.1f}", otherwise: str = "") -> str:
    return otherwise if value is None or not np.isfinite(value) else form.format(value)


def exit_code(misses: list[str]) -> int:
    for miss in misses:
        print(f"MISSED: {miss}", file=sys.stderr)
    return int(bool(misses))


def peak_megabytes(command: list) -> float:
    """The largest sum over the process and its children, each shared page counted once (Linux)."""
    peak = 0
    with subprocess.Popen(command, **_SILENT) as process:
        while process.poll() is None:
            with suppress(OSError, IndexError):
                children = Path(f"/proc/{process.pid}/task/{process.pid}/children").read_text()
                peak = max(peak, sum(map(_kilobytes, [process.pid, *children.split()])))
            time.sleep(0.002)
    return peak * 1024 / 1e6 or float("nan")


def _kilobytes(pid: int | str) -> int:
    return int(Path(f"/proc/{pid}/smaps_rollup").read_text().split("Pss:")[1].split()[0])
