"""Time whole processes converting S to Z, beside the last release, scikit-rf and libvna."""

import argparse
import sys
import tempfile
from itertools import groupby
from operator import attrgetter
from pathlib import Path

import numpy as np
import timing
from timing import RELEASE, Limit, cell
from workloads import WORKLOADS, Workload, write_inputs

# The peers take ten times as long as we do, so on one file they run in only every other round.
PEER_ROUNDS = 2
BARE_IMPORTS = "import os; os.environ['OPENBLAS_NUM_THREADS'] = '1'; import numpy, click, orjson"
BARE = {
    "Python's usual exit": BARE_IMPORTS,
    "a quick exit, as ours": f"{BARE_IMPORTS}; os._exit(0)",
}
PEERS = {
    "scikit-rf": """
import os, sys, skrf
for path in sys.argv[2:]:
    out = os.path.join(sys.argv[1], os.path.basename(path))
    skrf.Network(path).write_touchstone(out, parameter="Z", form="ri")
""",
    "libvna": """
import os, sys
from libvna.data import NPData
for path in sys.argv[2:]:
    data = NPData(filename=path)
    data.format, data.dprecision, data.fprecision = "Zri", 17, 17
    data.save(os.path.join(sys.argv[1], os.path.basename(path)))
""",
}


def commands(workloads: list[Workload], inputs: list[Path], folder: Path) -> dict[object, list]:
    """Ours by title and program, and the peers by name. Each writes into a folder of its own."""
    lines = {}
    for workload in workloads:
        suffix = inputs[0].suffix if workload.output == "touchstone" else f".{workload.output}"
        flag, name = ("-d", "") if workload.files > 1 else ("-o", f"in0{suffix}")
        for tool, start in timing.programs().items():
            output = folder / str(key := (workload.title, tool)) / name
            lines[key] = [*start, "convert", *inputs, "--to", "z", flag, output]
    peers = PEERS
    if workloads[0].style == "hfss":
        # scikit-rf writes no varying references by default, and libvna reads none.
        peers = {"scikit-rf": PEERS["scikit-rf"].replace('"ri"', '"ri", write_z0=True')}
    return lines | {
        k: [sys.executable, "-c", code, folder / k, *inputs] for k, code in peers.items()
    }


class Bench:
    """Workloads that share one input, and so the peers' figures."""

    def __init__(self, workloads: list[Workload], folder: Path) -> None:
        inputs = write_inputs(workloads[0], folder)
        self.folder, self.lines = folder, commands(workloads, inputs, folder)
        self.megabytes = sum(path.stat().st_size for path in inputs) / 1e6
        self.turns = timing.Turns(lambda key: timing.seconds(self.afresh(key)))

    def afresh(self, key: object) -> list:
        """Its command, once its earlier output is gone."""
        (own := self.folder / str(key)).mkdir(exist_ok=True)
        for earlier in own.iterdir():
            earlier.unlink()
        return self.lines[key]

    def peak(self, key: object) -> float:
        return timing.peak_megabytes(self.afresh(key))

    def output(self, key: object) -> Path:
        return next((self.folder / str(key)).glob("in0.*"))


def check_agreement(*paths: Path) -> None:
    """A fast wrong answer must not count."""
    numbers = []
    for path in paths:
        with path.open() as stream:
            data = " ".join(line for line in stream if line[0] not in "!#")
        numbers.append(np.fromstring(data, sep=" "))
    np.testing.assert_allclose(*numbers, rtol=1e-9, atol=1e-10)


def allowed_megabytes(size: float) -> float:
    return 60 + 1.5 * size


def table(workloads: list[Workload], runs: int) -> list[str]:
    timing.print_header(
        *("work", "input MB", "twoport s", "vs scikit-rf", "floor", "goal"),
        *(f"vs {RELEASE}", "vs libvna", "peak MB", "scikit-rf MB"),
    )
    misses = []
    for _, group in groupby(workloads, attrgetter("ports", "points", "style", "files")):
        with tempfile.TemporaryDirectory() as name:
            misses += rows(alike := list(group), Bench(alike, Path(name)), runs)
    return misses


def rows(workloads: list[Workload], bench: Bench, runs: int) -> list[str]:
    peaks = {key: bench.peak(key) for key in bench.lines}  # which also warms the caches
    turns, misses = bench.turns, []
    for number in range(runs):
        skips_peers = workloads[0].files == 1 and number % PEER_ROUNDS
        turns.run(key for key in bench.lines if not (skips_peers and key in PEERS))
    for workload in workloads:
        title = workload.title
        ours, release = (title, "twoport"), (title, RELEASE)
        if workload.output == "touchstone" and workload.style != "hfss":
            check_agreement(bench.output(ours), bench.output("scikit-rf"))
        floor = Limit(f"{title} is below its floor", ours, ["scikit-rf"], 1 / workload.floor)
        misses += turns.misses([floor, *timing.against_release(title, ours, release)])
        speed = turns.ratio("scikit-rf", ours)
        timing.print_row(
            *(title, f"{bench.megabytes:.3g}", f"{turns.median(ours):.2f}", f"**{speed:.1f}x**"),
            *(cell(workload.floor, "{:.1f}x"), cell(workload.goal, "{}x")),
            cell(turns.ratio(release, ours), "{:.2f}x"),
            cell(turns.ratio("libvna", ours), "{:.1f}x", "fails"),
            *(cell(peaks[key], "{:.0f}") for key in (ours, "scikit-rf")),
        )
        if peaks[ours] > allowed_megabytes(bench.megabytes):
            misses.append(f"{title} takes too much memory")
    return misses


def alone(workload: Workload, runs: int) -> tuple[float, float, float]:
    """The input's MB, and twoport's peak MB and seconds."""
    with tempfile.TemporaryDirectory() as name:
        bench, key = Bench([workload], Path(name)), (workload.title, "twoport")
        return bench.megabytes, bench.peak(key), bench.turns.run([key], runs).median(key)


def scaling(workloads: list[Workload], runs: int) -> list[str]:
    timing.print_header(
        "work, at ten times the points", "input MB", "time ratio", "peak MB", "allowed MB"
    )
    misses = []
    for workload in workloads:
        size, peak, seconds = alone(workload._replace(points=workload.points * 10), runs)
        ratio, allowed = seconds / alone(workload, runs)[2], allowed_megabytes(size)
        timing.print_row(
            workload.title, f"{size:.0f}", f"{ratio:.1f}", f"{peak:.0f}", f"{allowed:.0f}"
        )
        if not np.isfinite(ratio) or peak > allowed:
            misses.append(f"{workload.title} fails or takes too much memory")
    return misses


def start_up(runs: int) -> list[str]:
    with tempfile.TemporaryDirectory() as name:
        (path,) = write_inputs(WORKLOADS["small"], Path(name))
        line = ["convert", path, "--to", "z", "-o", path.with_stem("out")]
        lines = {tool: [*start, *line] for tool, start in timing.programs().items()}
        lines |= {title: [sys.executable, "-c", code] for title, code in BARE.items()}
        turns = timing.Turns(lambda key: timing.seconds(lines[key])).run(lines, 16 * runs)
        misses = turns.misses(timing.against_release("start-up", "twoport", RELEASE))
    timing.print_header(
        "the bare imports, then", "ms", "twoport adds ms", f"{RELEASE} adds ms", "ratio", "goal"
    )
    for title in BARE:
        bare = 1000 * turns.median(title)
        ours, release = (bare * (turns.ratio(tool, title) - 1) for tool in ("twoport", RELEASE))
        figures = (cell(x, "{:.0f}") for x in (bare, ours, release))
        timing.print_row(title, *figures, cell(ours / release, "{:.2f}"), "0.5")
    return misses


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    known = [*WORKLOADS, "start-up"]
    parser.add_argument("names", nargs="*", metavar="WORKLOAD", help=", ".join(known))
    parser.add_argument("--runs", type=int, default=5)
    parser.add_argument("--shrink", type=int, default=1, help="divide the sizes, to try the script")
    parser.add_argument(
        "--scaling", action="store_true", help="twoport alone, at ten times the size"
    )
    options = parser.parse_args()
    if unknown := set(options.names) - set(known):
        parser.error(f"unknown workload {min(unknown)}")
    names = options.names or (["four", "hfss", "long", "wide"] if options.scaling else known)
    workloads = [
        each._replace(points=(each.points - 1) // options.shrink + 1)
        for name, each in WORKLOADS.items()
        if name in names
    ]
    timing.describe_machine(*PEERS)
    timed = scaling if options.scaling else table
    misses = timed(workloads, options.runs) if workloads else []
    if "start-up" in names:
        misses += start_up(options.runs)
    return timing.exit_code(misses)


if __name__ == "__main__":
    sys.exit(main())
