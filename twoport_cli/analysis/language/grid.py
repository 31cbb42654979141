"""The frequencies of a sweep: which points a range takes, what it covers, and its holes."""

from __future__ import annotations

import math
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from ...core.arrays import Real, flagged
from ...core.network import Network
from ...core.notation.units import Band
from ...errors import TwoportError
from ...operations.sweep.frequencies import points_in
from ..metrics.catalogue import Metric

EVERYWHERE = Band(0, math.inf)
# Relative. Analysers keep frequencies in single precision.
FREQUENCY_ROUNDING = 1e-7
FINER = 1.5  # times; less is no other segment

_HOLE = 20  # times the steps on either side
_SLOPE_NEIGHBOURS = 4
_MOST_KEPT = 256


def neighbourhood(network: Network, metric: Metric, points: slice) -> slice:
    """The points that a metric needs in order to have its values at `points`."""
    if metric.reach == "point":
        return points
    reach = network.points if metric.reach == "sweep" else _SLOPE_NEIGHBOURS
    start, stop = max(points.start - reach, 0), min(points.stop + reach, network.points)
    # The turn of the phase over a coarse step is known only from the finer ones, wherever they lie.
    steps = np.diff(network.frequency_hz)
    is_finer = (steps > 0) & (FINER * steps < steps[start : stop - 1].max(initial=0))
    start = 0 if is_finer[:start].any() else start
    stop = network.points if is_finer[stop - 1 :].any() else stop
    # Neighbours that the metric would refuse must not spoil a range that is sound.
    unusable = network.missing()[start:stop]
    unusable[1:] |= np.diff(network.frequency_hz[start:stop]) == 0
    flawed = np.flatnonzero(unusable) + start
    if metric.reach != "sweep" or network.missing().any():
        start = int(flawed[flawed < points.start].max(initial=start - 1)) + 1
    return slice(start, int(flawed[flawed >= points.stop].min(initial=stop)))


def points_of(network: Network, band: Band) -> slice:
    """The measured points in a range; one frequency gives the nearest, if it is in the sweep."""
    if band == EVERYWHERE:
        return slice(0, network.points)
    inside = points_in(network.frequency_hz, band)
    if not inside.size or (band.nearest and not is_in_sweep(network, band.low)):
        raise TwoportError(f"{band} covers no point; there are {network.describe_sweep()}")
    return slice(inside.item(0), inside.item(-1) + 1)


def is_in_sweep(network: Network, hertz: float) -> bool:
    first, last = network.frequency_hz.item(0), network.frequency_hz.item(-1)
    return bool(first * (1 - FREQUENCY_ROUNDING) <= hertz <= last * (1 + FREQUENCY_ROUNDING))


def is_covered(network: Network, band: Band) -> bool:
    """Whether the sweep reaches both ends of a range, to within a step. 0 Hz and no end count."""
    hertz = network.frequency_hz
    first, last = hertz.item(0), hertz.item(-1)
    low, high = first - _outer_step(hertz[:3]), last + _outer_step(-hertz[:-4:-1])
    return bool(
        (band.low == 0 or band.low >= low - first * FREQUENCY_ROUNDING)
        and (band.high == math.inf or band.high <= high + last * FREQUENCY_ROUNDING)
    )


def _outer_step(hertz: Real) -> float:
    """The first of up to three rising points. The jump to a lone spot frequency is no step."""
    steps = np.diff(hertz).tolist() or [0.0]
    return float(steps[-1] if 0 in hole_steps(hertz) else steps[0])


def hole_steps(frequency_hz: Real) -> list[int]:
    """The steps, from 0, that skip part of the sweep: far wider than those on either side."""
    steps = frequency_hz[1:] - frequency_hz[:-1]
    padded = np.concatenate([[0], steps, [0]])
    around = np.maximum(padded[:-2], padded[2:])
    return list(flagged((steps > _HOLE * around) & (around > 0)).tolist())


class Grid:
    """What follows from the frequencies alone. The files of a lot share one."""

    _last: ClassVar[Grid | None] = None

    def __init__(self, frequency_hz: Real) -> None:
        self.frequency_hz = frequency_hz
        self.points: dict[Band, slice] = {}
        self.covered: dict[Band, bool] = {}
        self.curves: dict[object, Any] = {}  # of expressions in f alone

    @classmethod
    def of(cls, frequency_hz: Real) -> Grid:
        last = cls._last
        is_full = last and len(last.points) + len(last.covered) + len(last.curves) > _MOST_KEPT
        if last and not is_full and np.array_equal(last.frequency_hz, frequency_hz):
            return last
        cls._last = grid = cls(frequency_hz.copy())
        return grid

    @cached_property
    def holes(self) -> list[tuple[float, float]]:
        hertz = self.frequency_hz
        return [(hertz.item(n), hertz.item(n + 1)) for n in hole_steps(hertz)]
