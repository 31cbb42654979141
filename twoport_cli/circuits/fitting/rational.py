"""A rational matrix with common poles, and its best residues for given poles."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...core.arrays import Complex, Real, blocks

_BLOCK = 1000
_AROUND_A_POLE = np.array([-3, -1, 0, 1, 3])


class Rational(NamedTuple):
    """S(f) = sum over m of residues[m] * basis_functions(poles, f)[m].

    poles: in hertz (rad/s over 2 pi), left of the axis; one stands for each complex pair.
    residues: real, (order + 1, N, N), in units of each pole's |Re p|; the last is the constant.
    """

    poles: Complex
    residues: Real

    @property
    def order(self) -> int:
        return len(self.residues) - 1

    @property
    def ports(self) -> int:
        return int(self.residues.shape[1])

    def at(self, frequency_hz: Real) -> Complex:
        """(F, N, N)."""
        flat = self.residues.reshape(self.order + 1, -1)
        matrix = np.empty((len(frequency_hz), self.ports**2), complex)
        for block in blocks(len(frequency_hz), self.order // 8 + 1):
            basis = basis_functions(self.poles, frequency_hz[block])
            matrix[block] = basis.real.copy() @ flat + 1j * (basis.imag.copy() @ flat)
        return matrix.reshape(-1, self.ports, self.ports)

    def errors(self, frequency_hz: Real, matrix: Complex) -> Real:
        """(F,): the largest |difference| of any entry."""
        return np.asarray(np.abs(self.at(frequency_hz) - matrix).max(axis=(1, 2)))


def order_of(poles: Complex) -> int:
    return len(poles) + int(np.count_nonzero(poles.imag))


def basis_functions(poles: Complex, frequency_hz: Real) -> Complex:
    """(F, order + 1). With u(p) = |Re p| / (j f - p), which peaks at 1: u(p) for each real pole,
    then u(p) + u(p*) for each pair, then j u(p) - j u(p*) for each pair, then 1.
    """
    s, real, pairs = 1j * frequency_hz[:, None], poles[poles.imag == 0], poles[poles.imag != 0]
    upper, lower = -pairs.real / (s - pairs), -pairs.real / (s - pairs.conj())
    return np.hstack([-real / (s - real), upper + lower, 1j * (upper - lower), np.ones_like(s)])


def state_equations(poles: Complex) -> tuple[Real, Real]:
    """A and b, in hertz, such that (j f - A)^-1 b is `basis_functions` without the last."""
    real, pairs = poles[poles.imag == 0].real, poles[poles.imag != 0]
    matrix = np.diag(np.concatenate([real, pairs.real, pairs.real]))
    first = len(real) + np.arange(len(pairs))
    matrix[first, first + len(pairs)], matrix[first + len(pairs), first] = pairs.imag, -pairs.imag
    return matrix, np.concatenate([-real, -2 * pairs.real, np.zeros(len(pairs))])


def grid_around_poles(poles: Complex, last_hz: float) -> Real:
    """Rising from 0 Hz to far past every pole, and close enough to follow each resonance."""
    sizes = np.abs([*poles, last_hz])
    low, high = sizes.min() / 30, sizes.max() * 30
    wide = np.geomspace(low, high, int(20 * np.log10(high / low)))
    near = np.abs(poles.imag[:, None] + poles.real[:, None] * _AROUND_A_POLE)
    return np.unique(np.concatenate([[0, high * 1e6], wide, near.ravel()]))


class Held(NamedTuple):
    """At 0 Hz, S must be `target` + left X right for some X. All are real, (N, N).

    `left` and `right` project on what is free; where they are 0, all of S is held.
    """

    target: Real
    left: Real
    right: Real

    def part(self, matrix: Real) -> Real:
        return np.asarray(matrix - self.left @ matrix @ self.right)

    def miss(self, matrix: Real) -> Real:
        """The least that must be added to this S at 0 Hz."""
        return self.part(self.target - matrix)


class Samples(NamedTuple):
    """What a model is fitted to. `weights` (F,) are 1 for data, and less for estimates."""

    frequency_hz: Real
    matrix: Complex
    weights: Real
    held: Held | None = None

    def errors(self, model: Rational) -> Real:
        return model.errors(self.frequency_hz, self.matrix) * self.weights


class Fitted(NamedTuple):
    """Changing an entry's residues by `inverse_root @ z` adds |z|^2 to its squared error."""

    model: Rational
    inverse_root: Real
    held: Held | None = None

    @property
    def lever(self) -> Real:
        """That change moves the entry at 0 Hz by `lever @ z`."""
        return np.asarray(
            basis_functions(self.model.poles, np.zeros(1))[0].real @ self.inverse_root
        )


def fit_residues(poles: Complex, samples: Samples, tol: float) -> Fitted:
    """Weighted least squares, held at 0 Hz, with a slight pull toward 0 at every frequency.

    Without the pull, terms that cancel inside the sweep grow huge outside it.
    """
    from scipy.linalg import solve_triangular

    frequency_hz, matrix, weights, held = samples
    points, ports, _ = matrix.shape
    weights = weights[:, None] / np.sqrt(points)
    everywhere = basis_functions(poles, grid_around_poles(poles, frequency_hz[-1]))
    pull = 0.03 * min(tol, 0.01) / max(np.abs(matrix).max(), 1)
    everywhere *= pull / np.sqrt(len(everywhere))
    size = everywhere.shape[1]
    # The triangle takes in a block of rows at a time, and the data ride along as more columns.
    root = max(1e-4 * pull, 1e-14) * np.eye(size, size + ports**2)  # for poles that coincide
    root = _triangle(root, np.pad(everywhere, ((0, 0), (0, ports**2))))
    for start in range(0, points, _BLOCK):
        block = slice(start, start + _BLOCK)
        rows = [basis_functions(poles, frequency_hz[block]), matrix[block].reshape(-1, ports**2)]
        root = _triangle(root, np.hstack(rows) * weights[block])
    residues = solve_triangular(root[:, :size], root[:, size:]).reshape(-1, ports, ports)
    fitted = Fitted(Rational(poles, residues), solve_triangular(root[:, :size], np.eye(size)), held)
    if held:
        lever, miss = fitted.lever, held.miss(fitted.model.at(np.zeros(1))[0].real)
        residues += (fitted.inverse_root @ lever / (lever @ lever))[:, None, None] * miss
    return fitted


def _triangle(root: Real, rows: Complex) -> Real:
    """[R, Q' B] of the QR factors of A, where [A, B] is `root` above the parts of `rows`."""
    from scipy.linalg.lapack import dtpmqrt, dtpqrt

    size, stacked = len(root), np.vstack([rows.real, rows.imag])
    triangle, vectors, factors, _ = dtpqrt(0, min(size, 32), root[:, :size], stacked[:, :size])
    projected = dtpmqrt(0, vectors, factors, root[:, size:], stacked[:, size:], trans="T")[0]
    return np.hstack([triangle, projected])
