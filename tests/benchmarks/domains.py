"""The figures of docs/models.md: fits of public files.

    python tests/benchmarks/domains.py                the measured corpus, beside scikit-rf
    python tests/benchmarks/domains.py --channels     the through channels
    python tests/benchmarks/domains.py --older TREE   one channel, beside an older source tree

Times are CPU seconds. The peer's errors are those of its formula, before any enforcement of
passivity; ours are those of the netlist.
"""

import argparse
import os
import re
import subprocess
import sys
import time
import warnings
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import numpy as np
import skrf
from skrf.vectorFitting import VectorFitting

from twoport_cli import TwoportError, read
from twoport_cli.circuits.fitting.subcircuit import fit_subcircuit
from twoport_cli.operations.ports.mixed_mode import to_single_ended

OURS = Path(__file__).resolve().parents[2]
MEASURED, CHANNELS = OURS.parent / "shared/corpus/measured", OURS.parent / "shared/real/channels"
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
    print("| file | points | poles | error | passive | seconds | peer: poles | error | seconds |")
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


def whole_command(tree, path, *options):
    """Prints a row for `twoport fit` from the source in `tree`, and returns its CPU seconds."""
    # With -m, the package in the working folder comes before the installed one.
    command = [sys.executable, "-m", "twoport_cli", "fit", str(path), *options]
    pipes = {"stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE}
    with subprocess.Popen(command, cwd=tree, text=True, **pipes) as process:
        said = process.stderr.read()
        usage = os.wait4(process.pid, 0)[2]
    seconds = usage.ru_utime + usage.ru_stime
    found = re.search(r"([\d,]+) poles?, stable.* netlist is ([^,]+),", said)
    cells = [tree.name, " ".join([path.name, *options]), *(found.groups() if found else "--")]
    cells += [f"{seconds:.1f}", f"{usage.ru_maxrss * 1024 / 1e6:.0f}"]
    print("|", " | ".join(cells), "|", said.partition("error:")[2].strip(), flush=True)
    return seconds


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--channels", action="store_true")
    parser.add_argument("--older", type=Path, help="a folder that holds an older twoport_cli")
    parser.add_argument("--file", type=Path, default=CHANNELS / f"{THROUGH[0]}.s4p")
    parser.add_argument("--poles", default="560", help="for the older tree")
    options = parser.parse_args()
    if not (options.older or options.channels):
        warnings.simplefilter("ignore")
        fits(MEASURED)
        return
    if options.older and not (options.older / "twoport_cli").is_dir():
        parser.error(f"{options.older} holds no twoport_cli")
    print("| tree | file | poles | error | CPU seconds | peak MB | why it missed")
    for name in THROUGH * options.channels:
        whole_command(OURS, CHANNELS / f"{name}.s4p")
    if options.older:
        path, order = options.file.resolve(), ("--poles", options.poles)
        ours, alike = whole_command(OURS, path), whole_command(OURS, path, *order)
        older = whole_command(options.older.resolve(), path, *order)
        print(f"{older / ours:.1f} times as fast by default, {older / alike:.1f} at the same order")


if __name__ == "__main__":
    main()
