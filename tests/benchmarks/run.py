"""Time whole processes converting S to Z, beside the last release, scikit-rf and libvna."""

import argparse
import sys
import tempfile
from collections import defaultdict
from pathlib import Path

import numpy as np
import timing
from timing import RELEASE, cell
from workloads import WORKLOADS, Workload, write_inputs

# The peers take ten times as long as we do, so on one file they run in only every fourth round.
PEER_ROUNDS = 4
BARE_IMPORTS = "import os; os.environ['OPENBLAS_NUM_THREADS'] = '1'; import numpy, click, orjson"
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


def commands(workload: Workload, inputs: list[Path], folder: Path) -> dict[str, list]:
    suffix = inputs[0].suffix if workload.output == "touchstone" else f".{workload.output}"
    flag, name = ("-d", "") if workload.files > 1 else ("-o", f"in0{suffix}")
    ours = {
        tool: [*start, "convert", *inputs, "--to", "z", flag, folder / tool / name]
        for tool, start in timing.programs().items()
    }
    peers = {
        name: [sys.executable, "-c", code, folder / name, *inputs] for name, code in PEERS.items()
    }
    if workload.style == "hfss":
        # scikit-rf writes no varying references by default, and libvna reads none.
        peers = {"scikit-rf": peers["scikit-rf"]}
        peers["scikit-rf"][2] = PEERS["scikit-rf"].replace('"ri"', '"ri", write_z0=True')
    return ours | peers


def measure(workload: Workload, runs: int, tools: list[str]) -> tuple[float, dict, dict]:
    """The input's size in MB, each tool's seconds in each round, and its peak MB."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        inputs = write_inputs(workload, folder)
        lines = {k: v for k, v in commands(workload, inputs, folder).items() if k in tools}
        times, peaks = defaultdict(list), {}
        for number in range(runs + 1):  # the first round warms the caches, and measures memory
            for tool, command in lines.items():
                if tool in PEERS and workload.files == 1 and number and (number - 1) % PEER_ROUNDS:
                    continue
                (folder / tool).mkdir(exist_ok=True)
                for earlier in (folder / tool).iterdir():
                    earlier.unlink()
                if number:
                    times[tool].append(timing.seconds(command))
                elif tool != "libvna":
                    peaks[tool] = timing.peak_megabytes(command)
        if "scikit-rf" in tools and workload.output == "touchstone" and workload.style != "hfss":
            check_agreement(*(next((folder / t).glob("in0.*")) for t in ("twoport", "scikit-rf")))
        return sum(path.stat().st_size for path in inputs) / 1e6, dict(times), peaks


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
        *("work", "input MB", "twoport s", "vs scikit-rf", f"{RELEASE} vs scikit-rf", "floor"),
        *("goal", "vs libvna", "peak MB", "scikit-rf MB"),
    )
    misses, rows, by_input = [], {}, {}
    for workload in workloads:
        # The peers write Touchstone in every row, so rows with one input share their figures.
        key = workload.ports, workload.points, workload.style, workload.files
        tools = [*timing.programs(), *(() if key in by_input else PEERS)]
        size, times, peaks = measure(workload, runs, tools)
        first_times, first_peaks = by_input.setdefault(key, (times, peaks))
        rows[workload.title] = times = first_times | times
        ours, release, peer, vna = (
            np.median(times.get(tool, np.nan)) for tool in ("twoport", RELEASE, *PEERS)
        )
        timing.print_row(
            *(workload.title, f"{size:.3g}", f"{ours:.2f}", f"**{peer / ours:.1f}x**"),
            *(cell(x, "{:.1f}x") for x in (peer / release, workload.floor)),
            *(cell(workload.goal, "{}x"), cell(vna / ours, "{:.1f}x", "fails")),
            *(cell(x, "{:.0f}") for x in (peaks["twoport"], first_peaks["scikit-rf"])),
        )
        if not peer / ours >= workload.floor:
            misses.append(f"{workload.title} is below its floor")
        if peaks["twoport"] > allowed_megabytes(size):
            misses.append(f"{workload.title} takes too much memory")
    return misses + timing.slower_than_release(rows)


def scaling(workloads: list[Workload], runs: int) -> list[str]:
    timing.print_header(
        "work, at ten times the points", "input MB", "time ratio", "peak MB", "allowed MB"
    )
    misses = []
    for workload in workloads:
        base = measure(workload, runs, ["twoport"])[1]
        larger = workload._replace(points=workload.points * 10)
        size, times, peaks = measure(larger, runs, ["twoport"])
        ratio = np.median(times["twoport"]) / np.median(base["twoport"])
        peak, allowed = peaks["twoport"], allowed_megabytes(size)
        timing.print_row(
            workload.title, f"{size:.0f}", f"{ratio:.1f}", f"{peak:.0f}", f"{allowed:.0f}"
        )
        if np.isnan(ratio) or peak > allowed:
            misses.append(f"{workload.title} fails or takes too much memory")
    return misses


def start_up(runs: int) -> list[str]:
    with tempfile.TemporaryDirectory() as name:
        (path,) = write_inputs(WORKLOADS["small"], Path(name))
        line = ["convert", path, "--to", "z", "-o", path.with_stem("out")]
        lines = {tool: [*start, *line] for tool, start in timing.programs().items()}
        times = timing.in_turns(lines | {"bare": [sys.executable, "-c", BARE_IMPORTS]}, 6 * runs)
    bare = times.pop("bare")
    own = {tool: 1000 * np.median(each - bare) for tool, each in times.items()}
    ours, release = own["twoport"], own.get(RELEASE, np.nan)
    timing.print_header(
        "start-up", "bare imports ms", "twoport adds ms", f"{RELEASE} adds ms", "ratio", "goal"
    )
    figures = (cell(x, "{:.0f}") for x in (1000 * np.median(bare), ours, release))
    timing.print_row(WORKLOADS["small"].title, *figures, cell(ours / release, "{:.2f}"), "0.5")
    return timing.slower_than_release({"start-up": times})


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
    misses = (
        timing.confirmed(timed, workloads, options.runs, lambda w: w.title) if workloads else []
    )
    if "start-up" in names:
        misses += start_up(options.runs)
    return timing.exit_code(misses)


if __name__ == "__main__":
    sys.exit(main())
