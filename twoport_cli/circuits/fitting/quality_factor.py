"""The Q of a coil or a capacitor, which hides in a loss far below any usual tolerance of S."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...core.arrays import Array, Complex, Real
from .poles import least_order, spread
from .rational import Rational

_LEAST_Q = 3
_LEAST_LOSS = 1e-4  # of the incident power; no analyser resolves less
_LOPSIDED = 0.85  # a line has 1, an ideal part 0, and a part with leads lies between
_CLEAR = 20  # times its noise, for a loss that gives Q to 5%
_REACH = 1.25  # losses are averaged from f / _REACH to f * _REACH
_CALIBRATION = 0.05
_MOST_POINTS = 1000


class Part(NamedTuple):
    """A lumped part, seen from port 1 while port 2 reflects `far_end`: -1 for one in series.

    windows: (W, F), each row the weights of a mean over a band in which the part has a Q.
    """

    frequency_hz: Real
    loss: Real
    far_end: int
    windows: Real

    def q_error(self, model: Rational, sigmas: float = 0) -> tuple[float, float]:
        """The worst relative error of Q beyond `sigmas` times the noise, and its frequency."""
        excess = _loss(_reflection(model.at(self.frequency_hz), self.far_end)) - self.loss
        scatter = np.pad(np.diff(excess, 2) ** 2 / 6, 1, "edge")
        noise = np.sqrt(self.windows**2 @ scatter.clip(scatter.mean()))
        own = np.abs(self.windows @ (self.loss + excess)).clip(_LEAST_LOSS / 100)
        errors = (np.abs(self.windows @ excess) - sigmas * noise) / own
        return float(errors.max()), float(self.windows[errors.argmax()] @ self.frequency_hz)


def lumped_part(frequency_hz: Real, matrix: Complex) -> Part | None:
    """The coil or capacitor that S (F, N, N) describes: alone, in series, or across a line."""
    if matrix.shape[1] > 2 or least_order(matrix, 0) > 2:
        return None
    used = spread(len(matrix), _MOST_POINTS)
    frequency, matrix, far_end = frequency_hz[used], matrix[used], 0
    if matrix.shape[1] == 2:
        # Driven alike from both ends, a series part is an open; driven oppositely, a shunt a short.
        even = np.abs(matrix[:, :, 0] + matrix[:, :, 1] - 1).mean()
        odd = np.abs(matrix[:, :, 0] - matrix[:, :, 1] + [1, -1]).mean()
        if min(even, odd) >= _LOPSIDED * max(even, odd):
            return None
        far_end = -1 if even < odd else 1
    reflection = _reflection(matrix, far_end)
    loss = _loss(reflection)
    if loss.min() < -_CALIBRATION:  # an active circuit
        return None
    near: Array = (frequency <= frequency[:, None] * _REACH) & (
        frequency >= frequency[:, None] / _REACH
    )
    windows = near / near.sum(axis=1, keepdims=True)
    mean = windows @ loss
    # Q = 2 |Im r| / (1 - |r|^2)
    has_q = (mean > _LEAST_LOSS) & (windows @ np.abs(2 * reflection.imag) > _LEAST_Q * mean)
    # Noise is judged by the median, which a resonance does not move.
    scatter = 0.6 * np.median(np.abs(np.diff(loss, 2)))
    has_q &= mean * np.sqrt(near.sum(axis=1)) > _CLEAR * scatter
    return Part(frequency, loss, far_end, windows[has_q]) if has_q.sum() >= 3 else None


def _reflection(matrix: Complex, far_end: int) -> Complex:
    loop = 1 - far_end * matrix[:, -1, -1]
    through = far_end * matrix[:, 0, -1] * matrix[:, -1, 0]
    return np.asarray(matrix[:, 0, 0] + through / np.where(loop == 0, 1, loop))


def _loss(reflection: Complex) -> Real:
    return np.asarray(1 - np.abs(reflection) ** 2)
