"""Extending a sweep down to 0 Hz."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...core.arrays import Complex, Real, compact
from ...core.dependence import hand_on
from ...core.engine.conversion import convert
from ...core.engine.singular import require_complete
from ...core.known import EVERYTHING
from ...core.network import Network
from ...core.notation.units import format_frequency
from ...core.sets import S
from ...errors import TwoportError, note, warn
from .dc_circuit import low_band
from .dc_model import USUAL_POINTS

DOUBTFUL = 0.02  # in S; an estimate that may be off by more deserves a warning
_INCALCULABLE = 0.1  # past this the model itself may be wrong, and so may its doubt
NEAR_DC, WIDEST_GAP = 0.06, 0.25  # the first frequency over the last
FEWEST_POINTS = 4
_MOST_ADDED = 1_000_000
_NEARLY_PASSIVE = 1.02


def extend_to_dc(network: Network) -> Network:
    """S with its first step continued downward, and a real matrix at 0 Hz.

    The given points stay as they are. The new ones are estimates, and a note says what they
    assume. Passive data stay passive. Noise data keep their own grid.
    """
    if network.frequency_hz[0] == 0:
        given_dc = network.matrix[0]
        if np.abs(given_dc.imag).max() > DOUBTFUL * np.abs(given_dc).max():
            warn("the data have their own point at 0 Hz, which is kept, although it is not real")
        return network
    require_complete(network)
    given = convert(network, S)
    hand_on(given, given.known.magnitude_only | given.known.phase_only)
    distinct = given.without_repeats("--dc needs one value at each frequency")
    known = distinct.frequency_hz
    if len(known) < FEWEST_POINTS or known[0] > WIDEST_GAP * known[-1]:
        raise TwoportError(
            f"{distinct.describe_sweep()} say too little about 0 Hz. --dc needs {FEWEST_POINTS} "
            f"points or more, the first at no more than {WIDEST_GAP:.0%} of the last frequency"
        )
    added = _steps_below(known)
    # Only against a fixed resistance is S the transform of a real response.
    resistance = np.abs(distinct.z0[0])
    lowest = convert(replace(distinct, known=EVERYTHING, noise=None), z0=resistance)
    rows, columns = np.indices(lowest.matrix.shape[1:]).reshape(2, -1)
    model, circuit = low_band(known, lowest.matrix, rows, columns, resistance)
    matrix = _no_more_gain(model.at(added).reshape(-1, given.ports, given.ports), lowest.matrix)
    matrix[0] = matrix[0].real
    z0 = np.where(added[:, None] > 0, given.z0[0], resistance)
    below = convert(replace(lowest, frequency_hz=added, matrix=matrix, z0=resistance), z0=z0)
    gains = np.abs(matrix).max(axis=0).clip(1).ravel()
    doubt = float((model.doubt(added[:: len(added) // 64 + 1]) / gains).max())
    assumed = circuit.describe(given.mixed_mode)
    _report(added, known[0], doubt, _is_coarse(lowest.matrix[:USUAL_POINTS]), assumed)
    estimated = ((-np.inf, float(known[0])), *given.known.estimated_hz)
    return replace(
        given,
        frequency_hz=np.concatenate([added, given.frequency_hz]),
        matrix=np.concatenate([below.matrix, given.matrix]),
        z0=compact(np.concatenate([z0, given.z0])),
    ).knowing(replace(given.known, estimated_hz=estimated))


def _steps_below(known: Real) -> Real:
    """0 Hz, then the first step continued down to no less than half a step above it."""
    steps = np.diff(known[:USUAL_POINTS])
    even = np.abs(steps - steps[0]).max() < 0.01 * steps[0]  # rounded when they were printed
    step = steps.mean() if even else steps[0]
    count = known[0] / step
    if count > _MOST_ADDED:
        raise TwoportError(
            f"--dc would add {count:,.0f} points at the first step of {format_frequency(step)}; "
            "pipe it through 'twoport convert --resample' to make it coarser first"
        )
    whole = max(round(count), 1)
    if abs(count - whole) < 0.01:
        return np.asarray(np.arange(whole) * known[0] / whole)
    return np.append(0.0, known[0] - step * np.arange(whole - 1, 0, -1))


def _no_more_gain(estimates: Complex, measured: Complex) -> Complex:
    """Where the lowest points are passive, within an analyser's error, so are the estimates."""
    if np.linalg.norm(measured[:USUAL_POINTS], 2, axis=(1, 2)).max() > _NEARLY_PASSIVE:
        return estimates
    left, gains, right = np.linalg.svd(estimates)
    return np.asarray(estimates - (left * (gains - 1).clip(0)[:, None]) @ right)


def _is_coarse(matrix: Complex) -> bool:
    """A strong path that seems to turn far backward has turned over half a cycle in a step."""
    turns = (matrix[1:] * matrix[:-1].conj()).mean(axis=0)
    return bool(((np.abs(turns) > 0.02) & (np.angle(turns) > 0.2 * np.pi)).any())


def _report(added: Real, first: float, doubt: float, is_coarse: bool, assumed: str) -> None:
    which = f"the {len(added):,} points below {format_frequency(first)} are estimates"
    if len(added) == 1:
        which = "the point at 0 Hz is an estimate"
    if is_coarse:
        warn(f"{which}, and unreliable: the phase turns over half a cycle from point to point")
    elif doubt > DOUBTFUL:
        size = "far off" if doubt > _INCALCULABLE else f"off by {doubt:.2g}"
        warn(
            f"{which}, and unreliable: S may be {size} there. Measure from a lower frequency, or "
            "in finer steps"
        )
    else:
        assumed = f"{which}, and may be off by {max(doubt, DOUBTFUL / 2):.1g}; {assumed}"
    note(assumed)
