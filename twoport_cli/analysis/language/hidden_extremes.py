"""Peaks and dips that lie between the points of a sweep."""

from __future__ import annotations

import math

import numpy as np

from ...core.arrays import Real
from ...core.notation.units import format_frequency
from ...errors import warn
from .trace import Trace

_POINTS = 7  # two more than the curve has unknowns, so that noise does not fit
_MISFIT = 0.015  # of the swing of those points
_POWERS, _SHARES = np.arange(3), np.linspace(0, 1, 201)
_SMALL_DB, _SMALL_SHARE = 0.25, 0.03


def differs(value: float, other: float, unit: str) -> bool:
    """Whether two readings of one figure are too far apart to call either of them right."""
    return abs(other - value) > max(_SMALL_SHARE * abs(value), _SMALL_DB * (unit == "dB"))


def true_extreme(trace: Trace, point: int, column: int, is_peak: bool) -> float:
    """How far the curve goes beside its highest or lowest point; that point's value if unknown.

    Near one resonance, a squared magnitude is a ratio of two parabolas in f, whatever delay lies
    before it. That curve counts only if it fits the points around.
    """
    y, in_db = trace.values, trace.unit == "dB"
    value: float = y.item(point, column)
    if not 0 < point < len(y) - 1 or len(y) < _POINTS or trace.axis != "Hz":
        return value
    bend = y.item(point - 1, column) + y.item(point + 1, column) - 2 * value
    if trace.unit not in ("dB", "", "ohm", "S") or not differs(value, value + bend, trace.unit):
        return value
    start = max(min(point - _POINTS // 2, len(y) - _POINTS), 0)
    hertz, near = trace.frequency_hz[start : start + _POINTS], y[start : start + _POINTS, column]
    way = -1 if is_peak else 1
    with np.errstate(all="ignore"):
        above = way * (near - value if in_db else 20 * np.log10(near / value))
        beyond = -way * _depth(hertz, above, point - start)
        return value + beyond if in_db else value * 10 ** (beyond / 20)


def _depth(hertz: Real, decibels: Real, lowest: int) -> float:
    """The dB by which a dip goes below its lowest point, which is at 0 dB."""
    x = (hertz - hertz[lowest]) / (hertz[lowest + 1] - hertz[lowest - 1])
    powers = x[:, None] ** _POWERS
    rows = np.hstack([powers * 10 ** (-decibels[:, None] / 10), -powers])
    if not np.isfinite(rows).all():
        return 0.0
    top, bottom = np.linalg.svd(rows)[2][-1].reshape(2, 3)
    misfit = np.abs(10 * np.log10(powers @ top / (powers @ bottom)) - decibels).max()
    if not misfit < _MISFIT * decibels.max():
        return 0.0
    at = x[lowest - 1] + _SHARES
    tops, divisors = (a + at * (b + at * c) for a, b, c in (top.tolist(), bottom.tolist()))
    if divisors.min() < 0 < divisors.max():
        return 0.0
    depth = -10 * math.log10(min(max((tops / divisors).min(), 1e-12), 1))
    return depth if depth > misfit else 0.0


def warn_of_hidden_extreme(what: str, trace: Trace, point: int, column: int, is_peak: bool) -> None:
    found = true_extreme(trace, point, column, is_peak)
    if differs(trace.values.item(point, column), found, trace.unit):
        warn(f"{what} {misses(trace, point, is_peak)}")


def misses(trace: Trace, point: int, is_peak: bool) -> str:
    return (
        f"misses the tip of the {'peak' if is_peak else 'dip'} near "
        f"{format_frequency(trace.frequency_hz.item(point))}, which lies between two points. "
        "Use finer steps there"
    )
