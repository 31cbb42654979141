"""Draw the manual's pictures from the samples, into this folder or the one that is named."""

import os
import shlex
import shutil
import subprocess
import sys
import tempfile
from contextlib import chdir
from pathlib import Path

from matplotlib.figure import Figure
from matplotlib.patches import FancyBboxPatch
from PIL import Image

from twoport_cli.cli.main import main

HERE = Path(__file__).resolve().parent
SAMPLES = HERE.parents[1] / "sample_data"
COMMANDS = {
    "filter": 'plot filter.s2p --limit "S21>-2dB@:1.5GHz" --limit "S21<-15dB..-35dB@3GHz:5GHz"',
    "circles": "plot amplifier.s2p --circles stability,gain=13dB,nf=2dB,vswr=2 --marker 2GHz",
    "tdr": "time fixture.s2p 2xthru.s2p --rise 300ps --until 3ns --ylim 45:55",
    "dispersion": "plot waveguide.s4p --kind dispersion",
}
# The ports of side 1 and of side 2, from the top.
LAYOUTS = {"halves": ((1, 2), (3, 4)), "odd-even": ((1, 3), (2, 4))}


def draw_ports(path: Path) -> None:
    figure = Figure(figsize=(9.6, 2.9), dpi=110, layout="constrained")
    for axes, (name, sides) in zip(figure.subplots(1, 2), LAYOUTS.items(), strict=True):
        centred = {"ha": "center", "va": "center"}
        listed = ":".join(",".join(map(str, side)) for side in sides)
        axes.set(xlim=(-5.2, 5.2), ylim=(-2.7, 2.5), aspect="equal")
        axes.set_axis_off()
        axes.set_title(f"--sides {name}, or {listed}", family="monospace")
        axes.add_patch(FancyBboxPatch((-1.6, -1.2), 3.2, 2.4, "round", fc="0.93", ec="0.4"))
        axes.text(0, 0, "through paths", color="0.3", **centred)
        for y, near, far in zip((0.8, -0.8), *sides, strict=True):
            axes.plot([-2.8, 2.8], [y, y], color="0.2", zorder=2)
            axes.text(0, 1.4 * y, f"S{far}{near}", **centred)
        for n, (way, ports, colour) in enumerate(zip((-1, 1), sides, ("C0", "C1"), strict=True), 1):
            axes.text(2.8 * way, 1.9, f"side {n}", color=colour, weight="bold", **centred)
            disc = {"boxstyle": "circle", "fc": "white", "ec": colour, "lw": 2}
            for y, port, sign in zip((0.8, -0.8), ports, "+\N{MINUS SIGN}", strict=True):
                axes.text(2.8 * way, y, str(port), size=13, bbox=disc, **centred)
                axes.text(3.55 * way, y, sign, size=12, **centred)
            axes.plot([way * x for x in (3.85, 4.1, 4.1, 3.85)], [1, 1, -1, -1], color=colour)
            axes.text(4.5 * way, 0, f"pair {n}", rotation=90, color=colour, **centred)
        first, second = (",".join(map(str, side)) for side in sides)
        axes.text(0, -2.2, f"Sdd21 goes from the pair D{first} to the pair D{second}", **centred)
    figure.savefig(path)


def draw_report(path: Path, browser: str) -> None:
    os.environ["SOURCE_DATE_EPOCH"] = "1767268800"
    units = sorted(unit.as_posix() for unit in Path("lot").glob("*.s2p"))
    with tempfile.TemporaryDirectory() as folder:
        page = Path(folder, "report.html")
        main(
            ["check", *units, "--spec", "lot/band-pass.spec", "--title", "Lot 17", "-o", str(page)]
        )
        flags = ["headless", "disable-gpu", "disable-quic", "no-first-run", "disable-sync"]
        flags += ["disable-background-networking", "disable-component-update", "hide-scrollbars"]
        flags += ["no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0)
        flags += [f"user-data-dir={folder}/profile", "window-size=1040,1340", f"screenshot={path}"]
        command = [browser, *(f"--{flag}" for flag in flags), page.as_uri()]
        subprocess.run(command, check=True, capture_output=True, timeout=120)


def shrink(path: Path) -> None:
    """A palette takes a third of the bytes."""
    picture = Image.open(path).convert("RGB")
    picture.quantize(128, Image.Quantize.MAXCOVERAGE).save(path, optimize=True)


def make_pictures(folder: Path) -> None:
    paths = {name: folder / f"{name}.png" for name in (*COMMANDS, "ports", "report")}
    with chdir(SAMPLES):
        for name, command in COMMANDS.items():
            if code := main([*shlex.split(command), "-o", str(paths[name])]):
                sys.exit(code)
        draw_ports(paths["ports"])
        if browser := next(filter(None, map(shutil.which, ("chromium", "chromium-browser"))), None):
            draw_report(paths["report"], browser)
        else:
            print(f"{paths.pop('report').name} is not drawn: it needs Chromium", file=sys.stderr)
    for path in paths.values():
        shrink(path)


if __name__ == "__main__":
    make_pictures(Path(sys.argv[1]).resolve() if sys.argv[1:] else HERE)
