"""Finding poles: relaxed vector fitting, at rising orders."""

from __future__ import annotations

import numpy as np

from ...core.arrays import Array, Complex, Real
from .rational import Samples, basis_functions, order_of, state_equations

_MOST_COMBINATIONS = 10
_POINTS_PER_POLE, _FEWEST_POINTS = 4, 400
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

    def __init__(self, samples: Samples, tol: float) -> None:
        self._frequency, self._weights = samples.frequency_hz, samples.weights
        self._combinations = _combinations(samples.matrix, tol)
        self._poles, self._worst_points = np.empty(0, complex), np.arange(min(12, len(samples[0])))

    def find(self, order: int, errors: Real, rounds: int) -> Complex:
        """Poles in hertz. `errors` (F,) are those of the last model."""
        more = order - order_of(self._poles)
        peaks = _peaks(errors, max(more // 2, 1) * 2)
        nearby = (peaks[:, None] + np.arange(-2, 3)).clip(0, len(errors) - 1)
        self._worst_points = np.union1d(self._worst_points, nearby)
        if not len(self._poles) or order <= 8:
            self._poles = np.empty(0, complex)
            places = spread(len(errors), order // 2 + 2)[1:-1]
        else:
            places = peaks[: more // 2]
        more = order - order_of(self._poles)
        frequency = self._frequency.clip(self._frequency[1] / 2)
        widths = np.gradient(self._frequency)[places] * max(len(errors) / order / 4, 1)
        pairs = 1j * frequency[places] - np.minimum(widths, frequency[places] / 10)
        real = -np.geomspace(frequency[0], frequency[-1], more - 2 * len(pairs) + 2)[1:-1]
        self._poles = np.concatenate([self._poles, pairs, real])
        used = spread(len(errors), max(_POINTS_PER_POLE * order, _FEWEST_POINTS))
        used = np.union1d(used, self._worst_points)
        data = self._frequency[used], self._combinations[used], self._weights[used]
        for _ in range(rounds):
            self._poles = self._tamed(relocated(self._poles, *data))
        return self._poles

    def _tamed(self, poles: Complex) -> Complex:
        """Far poles only slow a transient analysis, and one on the axis would never die away."""
        poles = poles / np.maximum(np.abs(poles) / (_FARTHEST * self._frequency[-1]), 1)
        damping = np.maximum(poles.imag / _HIGHEST_Q, self._frequency[1] * 1e-6 * (poles.imag == 0))
        return np.asarray(-np.maximum(np.abs(poles.real), damping) + 1j * poles.imag)


def relocated(poles: Complex, frequency_hz: Real, traces: Complex, weights: Real) -> Complex:
    """One step of relaxed vector fitting (Gustavsen, 2006) for `traces` h (F, K).

    The new poles are the zeros of the sigma, of mean 1, for which the old poles fit every sigma h
    best. With Q an orthonormal basis of the old poles' functions and sigma = Q y, what they cannot
    fit is y' G y, where G = sum over h of (h Q)' (h Q) - (Q' h Q)' (Q' h Q). So one QR serves all.
    """
    from scipy.linalg import eigvals, qr, solve_triangular

    basis = basis_functions(poles, frequency_hz) * weights[:, None]
    points, size = basis.shape
    ridge = 1e-9 * weights.max() * np.eye(size)  # for poles that coincide
    unitary, root = qr(np.vstack([basis.real, basis.imag, ridge]), mode="economic")
    stacked, unseen = unitary[: 2 * points], unitary[2 * points :]
    basis = stacked[:points] + 1j * stacked[points:]
    sizes = np.linalg.norm(traces, axis=1)
    scaled = stacked * np.tile(sizes, 2)[:, None]
    gram = scaled.T @ scaled
    scale = np.trace(gram) / size or 1.0
    for trace in traces.T:
        product = basis * trace[:, None]
        fitted = stacked.T @ np.vstack([product.real, product.imag])
        gram -= fitted.T @ fitted
    # Poles that the data do not need stay where they are.
    gram += scale * (1e-14 * np.eye(size) + 1e-6 * unseen.T @ unseen)
    sigma = solve_triangular(root, np.linalg.solve(gram, root[:, -1]))
    if not abs(sigma[-1]) > 1e-12 * np.abs(sigma).max():
        return poles
    matrix, drive = state_equations(poles)
    zeros = eigvals(matrix - np.outer(drive, sigma[:-1] / sigma[-1]))
    return np.asarray(zeros[zeros.imag >= 0])


def _combinations(matrix: Complex, tol: float) -> Complex:
    """(F, K) real combinations of the entries, which have the same poles at less cost."""
    flat = matrix.reshape(len(matrix), -1)
    sample = flat[spread(len(flat), 1000)]
    _, sizes, directions = np.linalg.svd(np.vstack([sample.real, sample.imag]), full_matrices=False)
    rank = max(int((sizes > 0.1 * tol).sum()), 1)
    mixing = np.linalg.qr(np.random.default_rng(0).normal(size=(rank, rank)))[0]
    return np.asarray(flat @ (directions[:rank].T @ mixing[:, :_MOST_COMBINATIONS]))


def spread(points: int, count: int) -> Array:
    """At most `count` indices, evenly from the first point to the last."""
    return np.unique(np.linspace(0, points - 1, min(count, points)).round().astype(int))


def _peaks(errors: Real, count: int) -> Array:
    """The worst point of each stretch of the sweep, the worst first."""
    stretches = np.array_split(np.arange(len(errors)), min(max(2 * count, 16), len(errors)))
    worst = np.array([each[errors[each].argmax()] for each in stretches])
    return np.asarray(worst[np.argsort(-errors[worst], kind="stable")][: 2 * count])
