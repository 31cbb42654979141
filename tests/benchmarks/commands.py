"""Time every command against converting its inputs, at two sizes. Run by `make bench`.

usage: commands.py [--runs N] [WORD...]; a word picks the rows that contain it.
"""

import argparse
import shlex
import shutil
import statistics
import sys
import tempfile
from itertools import cycle
from pathlib import Path

import numpy as np
import timing

from twoport_cli import Network, write

# The usual size of each input, as ports and points; the second column has ten times the points.
INPUTS = {"two.s2p": (2, 20_001), "four.s4p": (4, 5_001), "wide.s32p": (32, 101)}
MOST_CONVERSIONS, MOST_FOR_INFO, MOST_GROWTH = 3, 1.5, 12
LINES = [
    "info two.s2p",
    "info wide.s32p",
    "convert two.s2p -f table",
    "convert four.s4p -f table",
    "convert two.s2p -f json",
    "convert two.s2p --resample 1GHz:2GHz:{points}",
    "convert two.s2p --delay 1=auto --dc",
    "convert two.s2p --part series",
    "convert four.s4p --mixed-mode auto --flip --to abcd",
    "convert wide.s32p --terminate 1=open",
    "metrics two.s2p vswr,insertion-loss,group-delay",
    "metrics two.s2p zin,k,max-gain -f csv",
    "metrics four.s4p attenuation,phase-constant -f csv",
    "metrics two.s2p alpha,beta,bloch-z -f csv",
    "metrics two.s2p permittivity,permeability --length 100mm -f csv",
    "metrics four.s4p rlgc --length 100mm -f csv",
    "metrics two.s2p S21/S11,group-delay(S21,50MHz),smooth(S11,50MHz) -f csv",
    "metrics wide.s32p insertion-loss -f csv",
    "check two.s2p",
    "check two.s2p --passive --stable --limit S21>-9dB",
    "check four.s4p --passive --limit Sdd21>-9dB",
    "check wide.s32p",
    "summary two.s2p -m min(S21) -m max(vswr)",
    "plot two.s2p",
    "time two.s2p -f csv",
    "compare two.s2p two.s2p",
    "cascade two.s2p two.s2p",
    "cascade wide.s32p wide.s32p",
    "cascade four.s4p --repeat 1000",
    "deembed two.s2p --left two.s2p --right two.s2p",
    "deembed wide.s32p --left wide.s32p",
    "deembed two.s2p --thru two.s2p",
    "deembed two.s2p --open two.s2p",
    "combine parallel two.s2p two.s2p",
    "combine series wide.s32p wide.s32p",
    "merge 1,2=two.s2p 1,3=two.s2p 2,3=two.s2p",
]
MOST_FOR_EXPRESSIONS = 1.2
EXPRESSIONS = """
in-band = S21 @ 530MHz:570MHz
in-band > -1.5dB..-2dB
db(S21) > -0.5dB - 2dB*sqrt(f/1GHz) @ 530MHz:570MHz
abs(db(S21/golden(S21))) < 0.5dB @ 540MHz:560MHz
bandwidth(S21,20dB)/bandwidth(S21) < 2.5
bandwidth(S11<-6dB) > 50MHz
max(S21)@500MHz:600MHz - max(S21)@:450MHz > 25dB
power-sum(S11,S21) > -2dB @ 530MHz:570MHz
abs(phase(S21) - phase(S12)) < 1deg @ 530MHz:570MHz
abs(centre(S21) - 550MHz) < 4MHz
ripple(S21/S12) < 0.1dB @ 530MHz:570MHz
"""
PEER = "import skrf; (skrf.Network('two.s2p') ** skrf.Network('two.s2p')).write_touchstone('peer')"


def write_lines(path: Path, ports: int, points: int) -> None:
    """Synthetic lossy lines of different lengths, mismatched, and coupled at both ends."""
    frequency, modes = np.linspace(0, 10e9, points + 1)[1:], ports // 2
    turns = frequency[:, None] * np.linspace(0.5e-9, 0.55e-9, modes)
    through, echo = np.exp(-0.02 * np.sqrt(turns) - 2j * np.pi * turns), 0.1
    parts = np.array([echo * (1 - through**2), (1 - echo**2) * through])
    mixing = np.linalg.qr(np.random.default_rng(1).normal(size=(modes, modes)))[0]
    s11, s21 = (mixing * (parts / (1 - (echo * through) ** 2))[:, :, None, :]) @ mixing.T
    write(Network(frequency, np.block([[s11, s21], [s21, s11]])), path, digits=10)


def compared(commands: list[list], folder: Path, runs: int) -> list[float]:
    """The median seconds of each command; they take turns."""
    rounds = [[timing.seconds(each, cwd=folder) for each in commands] for _ in range(runs)]
    if failed := [
        each for each, (code, _) in zip(commands, rounds[0], strict=True) if code not in (0, 3)
    ]:
        raise RuntimeError(f"{failed[0]} failed")
    return [
        statistics.median(seconds for _, seconds in column) for column in zip(*rounds, strict=True)
    ]


def lot(folder: Path, runs: int) -> bool:
    """Copies of the sample lot, judged and converted."""
    samples = Path(__file__).parents[2] / "sample_data" / "lot"
    units, names = sorted(samples.glob("*.s2p")), [f"{n}.s2p" for n in range(1000)]
    for name, unit in zip(names, cycle(units)):
        shutil.copy(unit, folder / name)
    options = {
        "convert": ["--to", "z", "-d", "out"],
        "check": ["--spec", samples / "band-pass.spec"],
        "summary": ["-m", "centre(S21),bandwidth(S21),max(S21)"],
    }
    commands = [[timing.TWOPORT, name, *names, *rest] for name, rest in options.items()]
    (folder / "ten.spec").write_text(EXPRESSIONS)
    commands.append([timing.TWOPORT, "check", *names, "--spec", "ten.spec", "--golden", units[0]])
    convert, check, summary, expressions = compared(commands, folder, runs)
    print(f"\nOn 1,000 files, check --spec takes {check / convert:.2f} times as long as", end=" ")
    print(f"convert -d, and summary {summary / convert:.2f} times.")
    print(f"A spec of ten expressions takes {expressions / convert:.2f} times as long.")
    return expressions <= MOST_FOR_EXPRESSIONS * convert


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("words", nargs="*", metavar="WORD")
    parser.add_argument("--runs", type=int, default=3)
    arguments = parser.parse_args()
    timing.prepare("scikit-rf")
    print("| command | conversions | at ten times | growth |\n| --- |" + " ---: |" * 3)
    held = True
    with tempfile.TemporaryDirectory() as scratch:
        folders = {scale: Path(scratch, str(scale)) for scale in (1, 10)}
        for scale, folder in folders.items():
            folder.mkdir()
            for name, (ports, points) in INPUTS.items():
                write_lines(folder / name, ports, (points - 1) * scale + 1)
        for line in LINES:
            if arguments.words and not any(word in line for word in arguments.words):
                continue
            name = next(name for name in INPUTS if name in line)
            plain, costs, times = [timing.TWOPORT, "convert", name, "--to", "z"], [], []
            for scale, folder in folders.items():
                words = shlex.split(line.format(points=INPUTS[name][1] * scale))
                own, one = compared([[timing.TWOPORT, *words], plain], folder, arguments.runs)
                costs.append(own / one / line.count(name))
                times.append(own)
            growth, most = (
                times[1] / times[0],
                MOST_FOR_INFO if "info" in line else MOST_CONVERSIONS,
            )
            held &= max(costs) <= most and growth <= MOST_GROWTH
            shown = line.replace("{points}", "N")
            print(f"| `{shown}` | {costs[0]:.1f} | {costs[1]:.1f} | {growth:.1f} |", flush=True)
        if not arguments.words or "cascade" in arguments.words:
            pair = [timing.TWOPORT, "cascade", "two.s2p", "two.s2p", "-o", "ours.s2p"]
            timed = [
                compared([pair, [sys.executable, "-c", PEER]], f, arguments.runs)
                for f in folders.values()
            ]
            ratios = " and ".join(f"{peer / own:.1f}" for own, peer in timed)
            print(f"\nThe two-port cascade is {ratios} times as fast as scikit-rf's.")
        if not arguments.words or "lot" in arguments.words:
            held &= lot(Path(scratch), arguments.runs)
    if not held:
        print("\nA command costs too many conversions, or grows faster than its job.")
    return 0 if held else 1


if __name__ == "__main__":
    sys.exit(main())
