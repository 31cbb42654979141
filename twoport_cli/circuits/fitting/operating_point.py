"""What a model must be at 0 Hz, where every transient analysis starts."""

from __future__ import annotations

import numpy as np

from ...core.arrays import Real
from ...core.network import Network
from ...core.notation.units import format_frequency
from ...errors import listing, warn
from ...operations.sweep.dc import DOUBTFUL, FEWEST_POINTS, NEAR_DC, WIDEST_GAP
from ...operations.sweep.dc_circuit import CALIBRATION, CONDUCTS, DcCircuit, low_band
from .passivity import Ceiling
from .rational import Held, Samples

_UNRELIABLE = 0.1  # in S


def samples_from_dc(data: Network, tol: float, ceiling: Ceiling | None) -> tuple[Samples, str]:
    """The data, led down to 0 Hz by a few estimates; and a sentence on what is assumed there."""
    frequency, matrix, ports = data.frequency_hz, data.matrix, data.ports
    samples = Samples(frequency, matrix, np.ones(data.points))
    if frequency[0] == 0 and not any(low < 0 < high for low, high in data.known.estimated_hz):
        left, sizes, right = np.linalg.svd(matrix[0].real)
        sizes = sizes.clip(0, ceiling.at(frequency[:1])[0] if ceiling else None)
        nothing = np.zeros((ports, ports))
        return samples._replace(held=Held(left * sizes @ right, nothing, nothing)), ""
    start = max((high for low, high in data.known.estimated_hz if low < 0), default=0)
    measured = frequency >= start
    known = frequency[measured]
    if len(known) < FEWEST_POINTS or known[0] > WIDEST_GAP * known[-1]:
        return samples, (
            f"the sweep starts at {format_frequency(frequency[0])}, too far from 0 Hz to give the "
            "model a true operating point"
        ) * bool(frequency[0])
    rows, columns = np.indices((ports, ports)).reshape(2, -1)
    estimate, circuit = low_band(known, matrix[measured], rows, columns, data.z0[0].real)
    # Points around each corner give the model the right time constant.
    corners = [path.corner_hz for path in circuit.paths if path.state != CONDUCTS]
    below = np.unique(np.outer([min(corners), max(corners)] if corners else [], [0.5, 2]))
    below = np.union1d([0], [*below[below < known[0] / 2], known[0] / 2])
    guide = estimate.at(below).reshape(-1, ports, ports)
    doubt = estimate.doubt(below).reshape(guide.shape)
    held, leaks = _without_leaks(guide[0].real, doubt[0], circuit, data.z0[0].real)
    guide[0] = guide[0].real + (held.miss(guide[0].real) if held else 0)
    weights = np.minimum(tol / np.maximum(2 * doubt.max(axis=(1, 2)), DOUBTFUL), 1)
    new = below < frequency[0]
    samples = Samples(
        np.concatenate([below[new], frequency]),
        np.concatenate([guide[new], matrix]),
        np.concatenate([weights[new], samples.weights]),
        held,
    )
    unsure = float((doubt[0] / np.abs(matrix).max(axis=0).clip(1)).max())
    if unsure > _UNRELIABLE:
        doubtful = (
            f"the model's operating point is unreliable: its S at 0 Hz is known only to "
            f"{unsure:.1g}. Measure from a lower frequency, or in finer steps"
        )
        if known[0] > NEAR_DC * known[-1]:  # nobody expects more of such a sweep
            return samples, doubtful
        warn(doubtful)
    return samples, circuit.describe() + leaks


def _without_leaks(
    estimate: Real, doubt: Real, circuit: DcCircuit, ohms: Real
) -> tuple[Held | None, str]:
    """Ports that are joined, and as good as open to ground, are held exactly so; and words on it.

    With v = 1 / sqrt(R) on those ports, their currents add up to 0 if v' S = v', and a voltage
    common to them drives nothing if S v = v. A transistor's gate has only the first.
    """
    one, groups = np.eye(len(ohms)), circuit.nodes(ohms)
    sides = []
    for matrix, unsure in ((estimate, doubt), (estimate.T, doubt.T)):
        allowed = np.clip(2 * groups @ unsure, CALIBRATION, DOUBTFUL)
        # A leak below zero is always an error of the measurement.
        allowed[(groups @ matrix * groups).sum(axis=1) > 1] = DOUBTFUL
        sides.append(groups[(np.abs(groups @ matrix - groups) <= allowed).all(axis=1)])
    left, right = (one - side.T @ side for side in sides)
    floating = np.flatnonzero(sides[0].any(axis=0))
    said = f". No direct current flows to ground from port {listing(floating + 1)}"
    said *= bool(len(floating))
    for group in groups:
        ports, leak = np.flatnonzero(group), 1 - group @ estimate @ group
        if ports[0] not in floating and CALIBRATION < leak < _UNRELIABLE:
            resistance = float(f"{(2 / leak - 1) / (1 / ohms[ports]).sum():.1g}")
            said += f". About {resistance:,g} ohms lead to ground from port {listing(ports + 1)}"
    return Held(one, left, right) if len(floating) else None, said
