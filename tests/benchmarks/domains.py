"""The figures of docs/domains.md: fits of the measured corpus.

    python tests/benchmarks/domains.py

Times are CPU seconds in this process. The peer's errors are those of its formula, before any
enforcement of passivity; ours are those of the netlist.
"""

import time
import warnings
from pathlib import Path

import numpy as np
import skrf
from skrf.vectorFitting import VectorFitting

from twoport_cli import TwoportError, read
from twoport_cli.circuits.fitting.subcircuit import fit_subcircuit
from twoport_cli.operations.ports.mixed_mode import to_single_ended

MEASURED = Path(__file__).resolve().parents[3] / "shared/corpus/measured"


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


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    fits(MEASURED)
