"""One value between the points of a finely sampled trace, without interpolating the network."""

from __future__ import annotations

from functools import lru_cache

import numpy as np

from ...core.arrays import Array, Real

NODES = 8

_AGREEMENT = 3e-4  # relative: 0.003 dB
_BACKWARD = 0.02  # radians a step


def smooth_value(frequency_hz: Real, values: Array, hertz: float) -> Array | None:
    """The polynomial through the six points nearest to `hertz`: (1, K), from `NODES` rows (F, K).

    None unless those through four and eight points agree with it. Also None if the phase rises,
    as that of a delay seems to when it is sampled too coarsely.
    """
    if len(frequency_hz) != NODES or not np.isfinite(values).all():
        return None
    estimates = _weights(frequency_hz.tobytes(), hertz) @ values
    for (four, six, eight), (*_, before, after) in zip(
        estimates.T.tolist(), values[: NODES // 2 + 1].T.tolist(), strict=True
    ):
        if not max(abs(four - six), abs(eight - six)) <= _AGREEMENT * abs(six):
            return None
        if (after * before.conjugate()).imag > _BACKWARD * abs(after * before):
            return None
    return np.asarray(estimates[1:2])


@lru_cache(maxsize=64)
def _weights(grid: bytes, hertz: float) -> Real:
    """Lagrange's weights (3, NODES) for 4, 6 and 8 points. The files of a lot share their grid."""
    offsets = np.frombuffer(grid) - hertz
    weights, nearest = np.zeros((3, NODES)), np.argsort(np.abs(offsets))
    for row, count in zip(weights, (4, 6, 8), strict=True):
        own = offsets[nearest[:count]]
        with np.errstate(all="ignore"):
            factors = own / (own - own[:, None])
        np.fill_diagonal(factors, 1)
        row[nearest[:count]] = factors.prod(axis=1)
    return np.where(np.isfinite(weights), weights, np.nan)
