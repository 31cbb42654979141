"""`circuit sweep` beside ngspice, on synthetic ladders. Exits 1 if a floor is missed.

Each figure is the least CPU time of three whole runs, from start-up to the written file.
"""

import os
import resource
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from twoport_cli import read

POINTS = 1001
# Elements, and the most times ngspice's that we may take. Start-up is much of the first.
FLOORS = {1200: 10, 12_000: 5}


def ladder(elements):
    cells = elements // 2
    lines = [
        f"L{n} n{n} n{n + 1} {3000 / cells}n\nC{n} n{n + 1} 0 {1000 / cells}p" for n in range(cells)
    ]
    return "\n".join(["Ladder", *lines, ""]), f"n{cells}"


def cpu_seconds(command):
    def used():
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        return usage.ru_utime + usage.ru_stime

    times = []
    for _ in range(3):
        before = used()
        subprocess.run(command, check=True, capture_output=True)
        times.append(used() - before)
    return min(times)


def measure(elements):
    """Our time, ngspice's, and the largest difference in S21. ngspice drives one port only."""
    netlist, far = ladder(elements)
    Path("ladder.cir").write_text(netlist)
    Path("peer.cir").write_text(
        f"{netlist}Vs s 0 dc 0 ac 2\nRs s n0 50\nRl {far} 0 50\n.options noopac\n.control\n"
        f"set numdgt=15\nsave v({far})\nac lin {POINTS} 1meg 101meg\nwrdata s21.txt v({far})\n"
        "quit\n.endc\n.end\n"
    )
    line = f"circuit sweep ladder.cir -p n0 -p {far} --sweep 1MHz:101MHz:{POINTS} -o ladder.s2p"
    ours = cpu_seconds([sys.executable, "-m", "twoport_cli", *line.split()])
    theirs = cpu_seconds(["ngspice", "-b", "peer.cir"])
    s21 = np.loadtxt("s21.txt")[:, 1:] @ [1, 1j]
    return ours, theirs, np.abs(read("ladder.s2p").matrix[:, 1, 0] - s21).max()


def main():
    if not shutil.which("ngspice"):
        sys.exit("this benchmark needs ngspice")
    start = os.getcwd()
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        rows = [measure(elements) for elements in FLOORS]
        os.chdir(start)
    print(f"| ladder, {POINTS:,} points | twoport | ngspice | ratio | difference in S21 |")
    print("| --- | --- | --- | --- | --- |")
    for elements, (ours, theirs, error) in zip(FLOORS, rows, strict=True):
        times = f"{ours:.2f} s | {theirs:.2f} s | {ours / theirs:.1f}"
        print(f"| {elements:,} elements | {times} | {error:.0e} |")
    for (elements, floor), (ours, theirs, error) in zip(FLOORS.items(), rows, strict=True):
        if not (ours < floor * theirs and error < 1e-8):
            sys.exit(f"missed at {elements:,} elements: {floor} times ngspice, and within 1e-8")


if __name__ == "__main__":
    main()
