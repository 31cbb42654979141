"""The noise that a sweep shows, by how its points scatter about a smooth curve."""

from __future__ import annotations

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ...core.arrays import Array, Complex, Real

FEWEST = 16  # points that show their scatter
_ORDER = 6  # of the differences, in which a smooth curve vanishes
_STRETCH = 32  # points that share one estimate
_ENOUGH = 200  # points for the noise of a whole sweep
_MOST_NOISE = 0.05  # of the transmission; more is a coarse sweep


@np.errstate(all="ignore")
def _misses(frequency: Real, values: Array, order: int, gain: Real | float = 1.0) -> Real:
    """|Divided differences| (F - order, K) of values (F, K), as noise before its `gain`."""
    x = sliding_window_view(frequency, order + 1).T
    x = (x - x[0]) / (x[-1] - x[0])
    weights = np.array([1 / np.delete(x - own, n, axis=0).prod(axis=0) for n, own in enumerate(x)])
    gains = sliding_window_view(np.broadcast_to(gain, values.shape) ** 2, order + 1, axis=0)
    size = np.sqrt(np.einsum("nf,fkn->fk", weights**2, gains))
    misses = np.einsum("nf,fkn->fk", weights, sliding_window_view(values, order + 1, axis=0))
    return np.asarray(np.nan_to_num(np.abs(misses) / size, posinf=0))


def white_noise(frequency: Real, through: Complex) -> float:
    """The median difference of two readings of S21 (F, M), or 0 if its roughness is no noise.

    Noise is as large in the differences of any order. What is smooth shrinks in the higher ones.
    """
    if len(frequency) < FEWEST:
        return 0.0
    frequency, through = frequency[:_ENOUGH], through[:_ENOUGH]
    low, high = (np.median(_misses(frequency, through, n)) for n in (_ORDER - 2, _ORDER))
    is_noise = 0.7 * low < high < _MOST_NOISE * np.median(np.abs(through))
    return float(np.sqrt(2) * high * is_noise)


def scatter(frequency: Real, values: Complex, gain: Real) -> Real:
    """The median size (F, M) of the noise in values (F, M), from the stretch around each point.

    gain (F, M): what the noise is known to be in proportion to.
    """
    misses = _misses(frequency, values, _ORDER, gain)
    width = min(_STRETCH, len(misses))
    starts = np.arange(0, len(misses), width).clip(max=len(misses) - width)
    medians = np.median(misses[starts[:, None] + np.arange(width)], axis=1)
    middles, points = starts + (width + _ORDER) / 2, np.arange(len(frequency))
    noise: Real = np.stack([np.interp(points, middles, mode) for mode in medians.T], axis=1)
    return gain * noise
