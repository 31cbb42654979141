"""`circuit sweep` beside ngspice and the last release, on synthetic ladders."""

import argparse
import shutil
import sys
import tempfile
from pathlib import Path

import numpy as np
import timing
from timing import RELEASE, Limit, Turns, cell

from twoport_cli import read

POINTS = 1001
# By the number of elements, how many times ngspice's time is allowed. The first is mostly start-up.
LADDERS = {1200: 10, 12_000: 5}


def ladder(elements):
    cells = elements // 2
    lines = [
        f"L{n} n{n} n{n + 1} {3000 / cells}n\nC{n} n{n + 1} 0 {1000 / cells}p" for n in range(cells)
    ]
    return "\n".join(["Ladder", *lines, ""]), f"n{cells}"


def measure(elements, folder, runs):
    """The tools' turns, and the largest difference in S21. ngspice drives one port only."""
    netlist, far = ladder(elements)
    (folder / "ladder.cir").write_text(netlist)
    (folder / "peer.cir").write_text(
        f"{netlist}Vs s 0 dc 0 ac 2\nRs s n0 50\nRl {far} 0 50\n.options noopac\n.control\n"
        f"set numdgt=15\nsave v({far})\nac lin {POINTS} 1meg 101meg\nwrdata s21.txt v({far})\n"
        "quit\n.endc\n.end\n"
    )
    line = f"circuit sweep ladder.cir -p n0 -p {far} --sweep 1MHz:101MHz:{POINTS} -o".split()
    commands = {tool: [*start, *line, f"{tool}.s2p"] for tool, start in timing.programs().items()}
    commands["ngspice"] = ["ngspice", "-b", "peer.cir"]
    turns = Turns(lambda key: timing.seconds(commands[key], cwd=folder)).run(commands, runs)
    s21 = np.loadtxt(folder / "s21.txt")[:, 1:] @ [1, 1j]
    return turns, np.abs(read(folder / "twoport.s2p").matrix[:, 1, 0] - s21).max()


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=2)
    parser.add_argument("--shrink", type=int, default=1, help="divide the sizes, to try the script")
    options = parser.parse_args()
    if not shutil.which("ngspice"):
        sys.exit("this benchmark needs ngspice")
    timing.programs()
    timing.print_header(
        *(f"ladder, {POINTS:,} points", "twoport s", "times ngspice's", f"in {RELEASE}"),
        *("limit", "difference in S21"),
    )
    misses = []
    for elements, most in LADDERS.items():
        title = f"{elements:,} elements"
        limits = [Limit(f"{title} is past its limit", "twoport", ["ngspice"], most)]
        with tempfile.TemporaryDirectory() as folder:
            turns, error = measure(elements // options.shrink, Path(folder), options.runs)
            misses += turns.misses(limits + timing.against_release(title, "twoport", RELEASE))
        ratios = (cell(turns.ratio(tool, "ngspice")) for tool in ("twoport", RELEASE))
        timing.print_row(
            title, f"{turns.median('twoport'):.2f}", *ratios, str(most), f"{error:.0e}"
        )
        if not error < 1e-8:
            misses.append(f"{title} is not within 1e-8 of ngspice")
    return timing.exit_code(misses)


if __name__ == "__main__":
    sys.exit(main())
