"""Time every command against converting its inputs, at two sizes, and beside the last release."""

import argparse
import shutil
import sys
import tempfile
from itertools import cycle
from pathlib import Path

import numpy as np
import timing
from timing import RELEASE, Limit, Turns, cell

from twoport_cli import Network, write

# The usual size of each input, as ports and points; the second column has ten times the points.
LINE_INPUTS = {"two.s2p": (2, 20_001), "four.s4p": (4, 5_001), "wide.s32p": (32, 101)}
RESONATOR_POINTS = 20_001
# The file whose conversion an input is measured by. A single trace has no Z.
YARDSTICKS = {name: name for name in (*LINE_INPUTS, "one.s1p")}
YARDSTICKS |= {"gain.csv": "one.s1p", "phase.csv": "one.s1p"}
MOST_CONVERSIONS, MOST_FOR_INFO, MOST_GROWTH = 3, 1.5, 12
ROWS_PER_TURN = 6  # that share one timed conversion
LINES = [
    "info two.s2p",
    "info wide.s32p",
    "convert two.s2p -f table",
    "convert four.s4p -f table",
    "convert two.s2p -f json",
    "convert two.s2p --resample 1GHz:2GHz:{points}",
    "convert two.s2p --delay 1=auto --dc",
    "convert two.s2p --delay 1=50mm --velocity 0.66",
    "convert two.s2p --delay 1=50mm --cutoff 1=0.1GHz",
    "convert two.s2p --enforce passive,reciprocal,symmetric",
    "convert two.s2p --part series",
    "convert two.s2p --part pi",
    "convert two.s2p --part tee",
    "convert four.s4p --join 2,4=30deg",
    "convert wide.s32p --join 2,18",
    "convert wide.s32p --enforce passive",
    "convert gain.csv -f csv",
    "convert four.s4p --mixed-mode auto --flip --to abcd",
    "convert wide.s32p --terminate 1=open",
    "metrics two.s2p vswr,insertion-loss,group-delay",
    "metrics two.s2p zin,k,max-gain -f csv",
    "metrics two.s2p optimal-source,mason-u -f csv",
    "metrics four.s4p attenuation,phase-constant -f csv",
    "metrics two.s2p alpha,beta,bloch-z -f csv",
    "metrics two.s2p eps-eff --length 100mm -f csv",
    "metrics two.s2p permittivity,permeability --length 100mm -f csv",
    "metrics four.s4p rlgc --length 100mm -f csv",
    "metrics two.s2p S21/S11,group-delay(S21,50MHz),smooth(S11,50MHz) -f csv",
    "metrics four.s4p alpha,beta,bloch-z,mode-voltage -f csv",
    "metrics wide.s32p insertion-loss -f csv",
    "check two.s2p",
    "check two.s2p --passive --stable --limit S21>-9dB",
    "check four.s4p --passive --limit Sdd21>-9dB",
    "check wide.s32p",
    "summary two.s2p",
    "summary two.s2p -m min(S21) -m max(vswr)",
    "check two.s2p --limit abs(db(S21/S12))<0.1dB --limit db(S21)>-1dB-2dB*sqrt(f/1GHz)",
    "check two.s2p --limit 40<tdr(S11)<70@0.1ns:1ns",
    "plot two.s2p",
    "plot two.s2p --circles stability,vswr=2 --marker 1GHz",
    "time two.s2p -f csv",
    "time two.s2p --velocity 0.66 -f csv",
    "time two.s2p --response peeled -f csv",
    "compare two.s2p two.s2p",
    "cascade two.s2p two.s2p",
    "cascade wide.s32p wide.s32p",
    "cascade four.s4p --repeat 1000",
    "deembed two.s2p --left two.s2p --right two.s2p",
    "deembed wide.s32p --left wide.s32p",
    "deembed two.s2p --thru two.s2p",
    "deembed two.s2p --thru two.s2p --halves left.s2p,right.s2p",
    "deembed two.s2p --open two.s2p",
    "combine parallel two.s2p two.s2p",
    "combine series wide.s32p wide.s32p",
    "merge 1,2=two.s2p 1,3=two.s2p 2,3=two.s2p",
    "merge gain.csv phase.csv -f csv",
]
# Rows that are not held to the limit, and why. They are slow, so each runs once.
OUTSIDE = {
    "convert two.s2p --gate S21=0.2ns:0.8ns": "loads SciPy, and fits the echoes",
    "convert two.s2p --gate-out S11=0.7ns:1.3ns": "loads SciPy, and fits the echoes",
    "summary one.s1p -m resonator-f(S11),resonator-q0(S11)": "fits circles from many starts",
    "match one.s1p --at 1GHz": "sweeps each solution as a circuit",
    "match two.s2p --at 1GHz --q 60 --series E24": "sweeps each solution as a circuit",
    "circuit sweep pad.cir -p in -p out --like two.s2p --noise": "solves for signals and for noise",
}
PAD = "A lossy pad\nR1 in a 10\nL1 a out 2n\nR2 out 0 200\nC1 out 0 1p\n"
MOST_FOR_A_LOT = 1.2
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


def write_resonator(folder: Path, points: int) -> None:
    """A synthetic series RLC at 1 GHz with a Q of 200, and its trace in two tables."""
    frequency = np.linspace(0.95e9, 1.05e9, points)
    z = 30 * (1 + 200j * (frequency / 1e9 - 1e9 / frequency))
    s11 = (z - 50) / (z + 50)
    write(Network(frequency, s11[:, None, None]), folder / "one.s1p", digits=10)
    traces = {"gain": ("db", 20 * np.log10(abs(s11))), "phase": ("deg", np.angle(s11, deg=True))}
    for name, (part, values) in traces.items():
        table, header = np.column_stack([frequency, values]), f"freq_hz,S21_{part}"
        np.savetxt(folder / f"{name}.csv", table, "%.10g", ",", header=header, comments="")


def write_inputs(folder: Path, scale: float) -> None:
    folder.mkdir()
    for name, (ports, points) in LINE_INPUTS.items():
        write_lines(folder / name, ports, round((points - 1) * scale) + 1)
    write_resonator(folder, round((RESONATOR_POINTS - 1) * scale) + 1)
    (folder / "pad.cir").write_text(PAD)


def yardsticks(line: str) -> list[str]:
    return [file for name, file in YARDSTICKS.items() for _ in range(line.count(name))]


def timed(lines: list[str], folder: Path, points: int, runs: int, tools: list[str]) -> Turns:
    """Each line by itself and a tool, and the conversion of each of its inputs by its file."""
    start = timing.programs()
    commands = {
        file: [*start["twoport"], "convert", file, "--to", "z"]
        for line in lines
        for file in yardsticks(line)
    }
    for line in lines:
        commands |= {(line, t): [*start[t], *line.format(points=points).split()] for t in tools}
    return Turns(lambda key: timing.seconds(commands[key], cwd=folder)).run(commands, runs)


def figures(line: str, usual: Turns, larger: Turns) -> tuple[float, float, float]:
    """Its cost in conversions at both sizes, and its growth."""
    small, large = (turns.ratio((line, "twoport"), *yardsticks(line)) for turns in (usual, larger))
    return small, large, larger.median((line, "twoport")) / usual.median((line, "twoport"))


def table(lines: list[str], folders: list[Path], points: int, runs: int) -> list[str]:
    """The release runs only at the larger size: the smaller is mostly start-up."""
    timing.print_header("command", "conversions", "at ten times", "growth", f"vs {RELEASE} there")
    misses = []
    for first in range(0, len(lines), ROWS_PER_TURN):
        some = lines[first : first + ROWS_PER_TURN]
        usual = timed(some, folders[0], points, runs, ["twoport"])
        larger = timed(some, folders[1], 10 * points, runs, list(timing.programs()))
        for line in some:
            ours, release = (line, "twoport"), (line, RELEASE)
            title = f"`{line.replace('{points}', 'N')}`"
            most = MOST_FOR_INFO if line.startswith("info") else MOST_CONVERSIONS
            cost = Limit(f"{title} costs over {most} conversions", ours, yardsticks(line), most)
            misses += usual.misses([cost])
            misses += larger.misses([cost, *timing.against_release(title, ours, release)])
            found = figures(line, usual, larger)
            timing.print_row(title, *map(cell, found), cell(larger.ratio(release, ours), "{:.2f}x"))
            if not found[2] <= MOST_GROWTH:
                misses.append(f"{title} fails, or grows faster than its job")
    return misses


def outside(lines: list[str], folders: list[Path]) -> list[str]:
    timing.print_header("outside the limit", "conversions", "at ten times", "growth", "why")
    misses = []
    for line in lines:
        found = figures(line, *(timed([line], folder, 0, 1, ["twoport"]) for folder in folders))
        timing.print_row(f"`{line}`", *map(cell, found), OUTSIDE[line])
        if not found[2] <= MOST_GROWTH:
            misses.append(f"`{line}` fails, or grows faster than its job")
    return misses


def cascade(folders: list[Path], runs: int) -> None:
    ours = [*timing.programs()["twoport"], "cascade", "two.s2p", "two.s2p", "-o", "ours.s2p"]
    ratios = [
        timing.seconds([sys.executable, "-c", PEER], cwd=folder)
        / np.median([timing.seconds(ours, cwd=folder) for _ in range(runs)])
        for folder in folders
    ]
    timing.print_header("command", "vs scikit-rf", "at ten times")
    timing.print_row("`cascade two.s2p two.s2p`", *(f"{ratio:.1f}x" for ratio in ratios))


def lot(folder: Path, files: int, runs: int) -> list[str]:
    """Copies of the sample lot, judged and converted."""
    samples = timing.OURS / "sample_data" / "lot"
    units, names = sorted(samples.glob("*.s2p")), [f"{n}.s2p" for n in range(files)]
    for name, unit in zip(names, cycle(units)):
        shutil.copy(unit, folder / name)
    (folder / "ten.spec").write_text(EXPRESSIONS)
    lines = {
        "`convert -d`": ["convert", "--to", "z", "-d", "out"],
        "`check --spec`": ["check", "--spec", samples / "band-pass.spec"],
        "`check`, ten expressions": ["check", "--spec", "ten.spec", "--golden", units[0]],
        "`summary`": ["summary", "-m", "centre(S21),bandwidth(S21),max(S21)"],
    }
    commands = {title: [*timing.programs()["twoport"], *x, *names] for title, x in lines.items()}
    turns = Turns(lambda title: timing.seconds(commands[title], cwd=folder)).run(commands, 2 * runs)
    base, *others = commands
    misses = turns.misses(
        Limit(f"{title} of a lot costs too much", title, [base], MOST_FOR_A_LOT) for title in others
    )
    timing.print_header(f"{files:,} small files", "seconds", "conversions")
    for title in commands:
        timing.print_row(title, f"{turns.median(title):.2f}", f"{turns.ratio(title, base):.2f}")
    return misses


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("words", nargs="*", metavar="WORD", help="rows that contain it, or lot")
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument("--shrink", type=int, default=1, help="divide the sizes, to try the script")
    options = parser.parse_args()
    words, runs, shrink = options.words, options.runs, options.shrink
    timing.describe_machine("scikit-rf")
    misses = []
    with tempfile.TemporaryDirectory() as scratch:
        folders = [Path(scratch, "usual"), Path(scratch, "larger")]
        for scale, folder in zip((1, 10), folders, strict=True):
            write_inputs(folder, scale / shrink)
        held, slow = (
            [line for line in lines if not words or any(word in line for word in words)]
            for lines in (LINES, OUTSIDE)
        )
        if held:
            points = LINE_INPUTS["two.s2p"][1] // shrink
            misses += table(held, folders, points, runs)
        if slow:
            misses += outside(slow, folders)
        if not words or "cascade" in words:
            cascade(folders, runs)
        if not words or "lot" in words:
            misses += lot(Path(scratch), 1000 // shrink, runs)
    return timing.exit_code(misses)


if __name__ == "__main__":
    sys.exit(main())
