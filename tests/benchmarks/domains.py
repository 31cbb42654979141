"""The figures of docs/models.md: fits of public files.

    python tests/benchmarks/domains.py                the measured corpus, beside scikit-rf
    python tests/benchmarks/domains.py --channels     the through channels
    python tests/benchmarks/domains.py --older        one channel, beside the last release

Times are CPU seconds. The peer's errors are those of its formula, before any enforcement of
passivity; ours are those of the netlist.
"""

import argparse
import os
import re
import subprocess
import time
import warnings
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import numpy as np
import skrf
import timing
from skrf.vectorFitting import VectorFitting

from twoport_cli import TwoportError, read
from twoport_cli.circuits.fitting.subcircuit import fit_subcircuit
from twoport_cli.operations.ports.mixed_mode import to_single_ended

SHARED = timing.OURS.parent / "shared"
MEASURED, CHANNELS = SHARED / "corpus/measured", SHARED / "real/channels"
THROUGH = ("example2_THRU", "peters_01_0605_B12_thru", "SerDes_Demo_02_Thru", "CABLE1_RX_pair")


def timed(work, *arguments):
    start = time.process_time()
    return work(*arguments), time.process_time() - start


def peer_fit(network):
    frequency = network.frequency_hz
    fitter = VectorFitting(skrf.Network(f=frequency, s=network.matrix, f_unit="Hz"))
    fitter.auto_fit()
    error = max(
        np.abs(fitter.get_model_response(i, j, frequency) - network.matrix[:, i, j]).max()
        for i, j in np.ndindex(network.matrix.shape[1:])
    )
    return fitter.get_model_order(fitter.poles), error


def fits(folder):
    timing.print_header(
        "file", "points", "poles", "error", "passive", "seconds", "peer: poles", "error", "seconds"
    )
    for path in sorted(folder.glob("*.s*p")):
        network = read(path)
        network = to_single_ended(network) if network.mixed_mode else network
        try:
            ours, seconds = timed(fit_subcircuit, network)
        except TwoportError as error:
            print(f"| {path.name} | {error} |")
            continue
        (poles, error), peer_seconds = timed(peer_fit, network)
        print(
            f"| `{path.name}` | {network.points:,} | {ours.poles} | {ours.error:.2g} | "
            f"{'yes' if ours.passive else 'no'} | {seconds:.1f} | {poles} | {error:.2g} | "
            f"{peer_seconds:.1f} |",
            flush=True,
        )


def whole_command(tool, path, *options):
    """The poles, the error and the CPU seconds of `twoport fit`, as cells."""
    command = [*timing.programs()[tool], "fit", str(path), *options]
    pipes = {"stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE}
    with subprocess.Popen(command, text=True, **pipes) as process:
        said = process.stderr.read()
        usage = os.wait4(process.pid, 0)[2]
    seconds = usage.ru_utime + usage.ru_stime
    found = re.search(r"([\d,]+) poles?, stable.* netlist is ([^,]+),", said)
    return *(found.groups() if found else "--"), f"{seconds:.0f}"


def channels():
    timing.print_header("file", "points", "poles", "error", "seconds")
    for name in THROUGH:
        path = CHANNELS / f"{name}.s4p"
        timing.print_row(f"`{name}`", f"{read(path).points:,}", *whole_command("twoport", path))


def beside_release(path, poles):
    tools = timing.programs()
    timing.print_header(f"`{path.stem}`", "poles", "error", "seconds")
    timing.print_row("twoport", *whole_command("twoport", path))
    for tool in tools:
        timing.print_row(f"{tool}, `--poles {poles}`", *whole_command(tool, path, "--poles", poles))


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--channels", action="store_true")
    parser.add_argument("--older", action="store_true")
    parser.add_argument("--file", type=Path, default=CHANNELS / f"{THROUGH[0]}.s4p")
    parser.add_argument("--poles", default="560", help="for --older")
    options = parser.parse_args()
    if options.channels:
        channels()
    elif options.older:
        beside_release(options.file, options.poles)
    else:
        warnings.simplefilter("ignore")
        fits(MEASURED)


if __name__ == "__main__":
    main()
