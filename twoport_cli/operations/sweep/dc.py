"""Extending a sweep down to 0 Hz."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...core.arrays import Complex, Real, compact
from ...core.engine.conversion import convert
from ...core.engine.singular import require_complete
from ...core.known import EVERYTHING
from ...core.network import Network
from ...core.sets import S
from ...core.units import format_frequency
from ...errors import TwoportError, warn

DOUBTFUL = 0.02  # in S; an estimate that moves by more deserves a warning
NEAR_DC, _WIDEST_GAP = 0.06, 0.25  # the first frequency over the last
_FEWEST_POINTS, _USUAL_POINTS, _MOST_POINTS = 4, 32, 48
_MOST_ADDED = 1_000_000
_ROUNDS = 20
_NEARLY_PASSIVE = 1.02


class LowBand(NamedTuple):
    """S(f) = sum of a_m exp(-j w t_m) + sum of b_m / (1 + j w tau_m), with real a and b.

    Echoes and slow tails, so S(-f) = conj S(f) and S(0) is real. Tails also run backward in
    time, for the many simple models whose loss comes without its phase. Times are in seconds, and
    `amounts` has a row for each echo, then for each tail, and a column for each entry.
    """

    delays: Real
    time_constants: Real
    amounts: Real

    def terms(self, frequency_hz: Real) -> Complex:
        s = 2j * np.pi * frequency_hz[:, None]
        return np.hstack([np.exp(-s * self.delays), 1 / (1 + s * self.time_constants)])

    def at(self, frequency_hz: Real) -> Complex:
        """(F, entries)."""
        parts = np.array_split(frequency_hz, len(frequency_hz) // 1024 + 1)
        return np.vstack([self.terms(part) @ self.amounts for part in parts])


def extend_to_dc(network: Network) -> Network:
    """S with its first step continued downward, and a real matrix at 0 Hz.

    The given points stay as they are. The new ones are estimates, and a warning says so, and if
    they fail a test. Passive data stay passive. Noise data keep their own grid.
    """
    if network.frequency_hz[0] == 0:
        given_dc = network.matrix[0]
        if np.abs(given_dc.imag).max() > DOUBTFUL * np.abs(given_dc).max():
            warn("the data have their own point at 0 Hz, which is kept, although it is not real")
        return network
    require_complete(network)
    given = convert(network, S)
    distinct = given.without_repeats("--dc needs one value at each frequency")
    known = distinct.frequency_hz
    if len(known) < _FEWEST_POINTS or known[0] > _WIDEST_GAP * known[-1]:
        raise TwoportError(
            f"{distinct.describe_sweep()} say too little about 0 Hz. --dc needs {_FEWEST_POINTS} "
            f"points or more, the first at no more than {_WIDEST_GAP:.0%} of the last frequency"
        )
    added = _steps_below(known)
    # Only against a fixed resistance is S the transform of a real response.
    lowest = replace(distinct.take(slice(_count_to_use(known))), known=EVERYTHING)
    resistance = np.abs(lowest.z0[0])
    lowest = convert(lowest, z0=resistance)
    model, doubt = estimate_low_band(lowest.frequency_hz, lowest.matrix.reshape(lowest.points, -1))
    matrix = _no_more_gain(model.at(added).reshape(-1, given.ports, given.ports), lowest.matrix)
    matrix[0] = matrix[0].real
    z0 = np.where(added[:, None] > 0, given.z0[0], resistance)
    below = convert(replace(lowest, frequency_hz=added, matrix=matrix, z0=resistance), z0=z0)
    warn(_describe(added, known[0], float(doubt.max()), _is_coarse(lowest.matrix)))
    estimated = ((-np.inf, float(known[0])), *given.known.estimated_hz)
    return replace(
        given,
        frequency_hz=np.concatenate([added, given.frequency_hz]),
        matrix=np.concatenate([below.matrix, given.matrix]),
        z0=compact(np.concatenate([z0, given.z0])),
    ).knowing(replace(given.known, estimated_hz=estimated))


def estimate_low_band(frequency_hz: Real, values: Complex) -> tuple[LowBand, Real]:
    """A model of `values` (F, entries) around 0 Hz, and how far each entry may be off there.

    The doubt is how much the estimate moves when the lowest points are withheld, so that the gap
    grows by half, scaled down where it has to grow by more.
    """
    model = _fit(frequency_hz, values)
    first = frequency_hz[0]
    withheld = min(max(int(np.searchsorted(frequency_hz, 1.5 * first)), 1), len(values) - 2)
    blind = _fit(frequency_hz[withheld:], values[withheld:])
    gap = np.linspace(0, first, 17)
    moved = np.abs(model.at(gap) - blind.at(gap)).max(axis=0)
    return model, moved * min(1.5 * first / frequency_hz[withheld], 1)


def _count_to_use(frequency_hz: Real) -> int:
    """Enough for both of the fits in `estimate_low_band`."""
    return int(np.searchsorted(frequency_hz, 6 * frequency_hz[0])) + _USUAL_POINTS + 1


def _fit(frequency_hz: Real, values: Complex) -> LowBand:
    """Sparse Bayesian regression: learn which terms hold power, and how much is noise.

    A polynomial would serve only while every echo turns little across the gap. With powers p and
    noise n the data have covariance C = A diag(p) A' + n, and the amounts are diag(p) A' C^-1 y.
    All entries share p, so the estimate is one linear map, which keeps reciprocity and symmetry.
    """
    count = max(int(np.searchsorted(frequency_hz, 4 * frequency_hz[0])), _USUAL_POINTS)
    used = np.arange(min(count, len(frequency_hz)))
    if len(used) > _MOST_POINTS:  # unevenly, so that a long delay cannot pass for a short one
        used = np.unique(np.rint(np.linspace(0, 1, _MOST_POINTS) ** 1.5 * used[-1]).astype(int))
    frequency, values = frequency_hz[used], values[used]
    top, step = frequency[-1], float(np.median(np.diff(frequency)))
    # Eight to a cycle of the top frequency. Measured data have a little before time 0.
    period = min(round(8 * top / step), 512)
    delays = (np.arange(period * 15 // 16) - period // 10) / (8 * top)
    slowest = 10 / (2 * np.pi * max(frequency[0], step / 100))
    tails = np.geomspace(0.1 / top, slowest, 16)
    model = LowBand(delays, np.concatenate([tails, -tails]), np.empty(0))
    terms = model.terms(frequency)
    basis, data = np.vstack([terms.real, terms.imag]), np.vstack([values.real, values.imag])
    scale = np.abs(data).max() or 1.0
    summary = np.transpose(np.linalg.qr(data.T / scale, mode="r")) / np.sqrt(data.shape[1])
    power, noise = np.full(basis.shape[1], 1 / basis.shape[1]), 1e-4
    for _ in range(_ROUNDS):
        inverse = np.linalg.inv((basis * power) @ basis.T + noise * np.eye(len(basis)))
        weights = inverse @ basis
        mapping = power[:, None] * weights.T
        expected = np.abs((basis * weights).sum(axis=0))
        power = power * np.sqrt(((summary.T @ weights) ** 2).sum(axis=0) / expected)
        noise = max(noise * np.sqrt(((inverse @ summary) ** 2).sum() / np.trace(inverse)), 1e-10)
    return model._replace(amounts=mapping @ data)


def _steps_below(known: Real) -> Real:
    """0 Hz, then the first step continued down to no less than half a step above it."""
    steps = np.diff(known[:_USUAL_POINTS])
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
    if np.linalg.norm(measured[:_USUAL_POINTS], 2, axis=(1, 2)).max() > _NEARLY_PASSIVE:
        return estimates
    left, gains, right = np.linalg.svd(estimates)
    return np.asarray(estimates - (left * (gains - 1).clip(0)[:, None]) @ right)


def _is_coarse(matrix: Complex) -> bool:
    """A strong path that seems to turn far backward has turned over half a cycle in a step."""
    turns = (matrix[1:] * matrix[:-1].conj()).mean(axis=0)
    return bool(((np.abs(turns) > 0.02) & (np.angle(turns) > 0.2 * np.pi)).any())


def _describe(added: Real, first: float, doubt: float, is_coarse: bool) -> str:
    which = (
        "the point at 0 Hz is an estimate"
        if len(added) == 1
        else f"the {len(added):,} points below {format_frequency(first)} are estimates"
    )
    if is_coarse:
        return f"{which}, and unreliable: the phase turns over half a cycle from point to point"
    if doubt > DOUBTFUL:
        return (
            f"{which}, and unreliable: S may be off by {doubt:.2g} or more there. Measure from a "
            "lower frequency, or in finer steps"
        )
    return f"{which}, blind to what acts only below the sweep, as a large blocking capacitor does"
