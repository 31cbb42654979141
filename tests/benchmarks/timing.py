"""Time and memory of whole processes, with all their workers, and the last release beside ours."""

import compileall
import io
import os
import platform
import subprocess
import sys
import tarfile
import time
from contextlib import suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

OURS = Path(__file__).resolve().parents[2]
RELEASE, RELEASE_COMMIT = "1.1", "6c6f724"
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
    """The wall time, or NaN if the command fails. Exit code 3 is a verdict, and no failure."""
    start = time.perf_counter()
    code = subprocess.call(command, **_SILENT, **options)
    return time.perf_counter() - start if code in (0, 3) else np.nan


def in_turns(commands: dict, runs: int, **options) -> dict[object, np.ndarray]:
    """The seconds of each command in each round."""
    rounds = [[seconds(each, **options) for each in commands.values()] for _ in range(runs)]
    return dict(zip(commands, np.transpose(rounds), strict=True))


def slower_than_release(rows: dict[str, dict]) -> list[str]:
    """The rows whose median time passes the release's by more than the noise of this run.

    Each row has the times of "twoport" and RELEASE. The noise is four standard errors of their
    ratio, with the scatter of all the rows pooled, because a few runs do not tell it.
    """
    both = {name: [row["twoport"], row[RELEASE]] for name, row in rows.items() if RELEASE in row}
    pairs = {name: np.log(pair) for name, pair in both.items() if np.isfinite(pair).all()}
    logs = np.array(list(pairs.values()))  # row, program, round
    if not pairs or logs.shape[2] < 2:
        return []
    noise = 4 * np.sqrt(2 * logs.var(axis=2, ddof=1).mean() / logs.shape[2])
    print(f"\nThe noise of the ratios to {RELEASE} is {np.expm1(noise):.0%}.")
    ours, theirs = np.median(logs, axis=2).T
    return [
        f"{name} takes {np.exp(excess):.2f} times as long as in {RELEASE}"
        for name, excess in zip(pairs, ours - theirs, strict=True)
        if excess > noise
    ]


def confirmed(table, rows: list, runs: int, name=str) -> list[str]:
    """The misses of table(rows, runs) that remain when their rows are timed again, for longer.

    Among so many rows, a busy moment of the host would otherwise fail nearly every run.
    """
    misses = table(rows, runs)
    again = [row for row in rows if any(name(row) in miss for miss in misses)]
    if not again:
        return misses
    print("\nThese rows missed, and are timed again.")
    return table(again, 3 * runs)


def print_header(*titles: str) -> None:
    print()
    print_row(*titles)
    print_row("---", *["---:"] * (len(titles) - 1))


def print_row(*cells: str) -> None:
    print(f"| {' | '.join(cells)} |", flush=True)


def cell(value: float | None, form: str = "{:.1f}", otherwise: str = "") -> str:
    return otherwise if value is None or np.isnan(value) else form.format(value)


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
