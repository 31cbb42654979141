"""Finding poles: scikit-rf's vector fitting, at rising orders."""

from __future__ import annotations

import math
import warnings
from types import SimpleNamespace

import numpy as np

from ...core.arrays import Array, Complex, Real
from .rational import order_of

_MOST_COMBINATIONS = 3  # squared
_POINTS_PER_POLE, _FEWEST_POINTS = 5, 400
_FARTHEST = 100  # times the last frequency
_HIGHEST_Q = 1e9
_NOISE = 0.05  # below it the phase may wander


def least_order(matrix: Complex, tol: float) -> int:
    """A pole turns the phase by half a cycle at most, so a delay needs two for each cycle."""
    turns = matrix[1:] * matrix[:-1].conj()
    travel = -(np.angle(turns) * (np.abs(turns) > max(3 * tol, _NOISE) ** 2)).sum(axis=0)
    return max(int(travel.max() / np.pi), 0)


class PoleFinder:
    """Each call starts from the poles of the last, and from the points where those did worst."""

    def __init__(self, frequency_hz: Real, matrix: Complex, tol: float) -> None:
        self._frequency, self._combinations = frequency_hz, _combinations(matrix, tol)
        self._poles, self._worst_points = np.empty(0, complex), np.empty(0, int)

    def find(self, order: int, errors: Real, rounds: int) -> Complex:
        """Poles in hertz. `errors` (F,) are those of the last model."""
        more = order - order_of(self._poles)
        spread = _spread(len(errors), max(_POINTS_PER_POLE * order, _FEWEST_POINTS))
        peaks = _peaks(errors, max(more // 2, 1) * 4)
        nearby = (peaks[:, None] + np.arange(-2, 3)).clip(0, len(errors) - 1)
        self._worst_points = np.union1d(self._worst_points, nearby)
        if not len(self._poles) or order <= 8:
            self._poles, places = np.empty(0, complex), _spread(len(errors), order // 2 + 2)[1:-1]
        else:
            places = peaks[: more // 2]
        more = order - order_of(self._poles)
        frequency = self._frequency.clip(self._frequency[1] / 2)
        widths = np.gradient(self._frequency)[places] * max(len(errors) / order / 4, 1)
        pairs = 1j * frequency[places] - np.minimum(widths, frequency[places] / 10)
        real = -np.geomspace(frequency[0], frequency[-1], more - 2 * len(pairs) + 2)[1:-1]
        start = np.concatenate([self._poles, pairs, real])
        self._poles = self._relocated(start, np.union1d(spread, self._worst_points), rounds)
        return self._poles

    def _relocated(self, poles: Complex, points: Array, rounds: int) -> Complex:
        from skrf.vectorFitting import VectorFitting

        # These are no network, and saying that they are active spares a costly passivity test.
        data = SimpleNamespace(
            f=self._frequency[points],
            s=self._combinations[points],
            nports=self._combinations.shape[1],
            is_passive=lambda: False,
        )
        fitter = VectorFitting(data)
        fitter.poles, fitter.max_iterations = 2 * np.pi * poles, rounds
        with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
            try:
                fitter.vector_fit(init_pole_spacing="custom", enforce_dc=False)
            except (np.linalg.LinAlgError, OverflowError, ValueError):  # more poles than data need
                return poles
        found = np.asarray(fitter.poles, complex) / (2 * np.pi)
        # Far poles only slow a transient analysis, and one on the axis would never die away.
        found /= np.maximum(np.abs(found) / (_FARTHEST * self._frequency[-1]), 1)
        damping = np.maximum(found.imag, self._frequency[1]) / _HIGHEST_Q
        return np.asarray(np.minimum(found.real, -damping) + 1j * found.imag)


def _combinations(matrix: Complex, tol: float) -> Complex:
    """(F, k, k) real combinations of the entries, which have the same poles at less cost.

    They are of like size, because scikit-rf gives a small response little weight.
    """
    flat = matrix.reshape(len(matrix), -1)
    sample = flat[_spread(len(flat), 1000)]
    _, sizes, directions = np.linalg.svd(np.vstack([sample.real, sample.imag]), full_matrices=False)
    rank = max(int((sizes > 0.1 * tol).sum()), 1)
    side = min(math.isqrt(rank - 1) + 1, _MOST_COMBINATIONS)
    size = max(rank, side**2)
    mixing = np.linalg.qr(np.random.default_rng(0).normal(size=(size, size)))[0][:rank, : side**2]
    return np.asarray(flat @ (directions[:rank].T @ mixing)).reshape(-1, side, side)


def _spread(points: int, count: int) -> Array:
    return np.unique(np.linspace(0, points - 1, min(count, points)).round().astype(int))


def _peaks(errors: Real, count: int) -> Array:
    """The worst point of each stretch of the sweep, for the `count` worst stretches."""
    stretches = np.array_split(np.arange(len(errors)), min(max(count, 16), len(errors)))
    worst = np.array([each[errors[each].argmax()] for each in stretches])
    return np.asarray(worst[np.argsort(-errors[worst], kind="stable")][:count])
