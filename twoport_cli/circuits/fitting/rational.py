"""A rational matrix with common poles, and its best residues for given poles."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...core.arrays import Complex, Real, blocks

_DC_WEIGHT = 30.0
_AROUND_A_POLE = np.array([-6, -3, -1.7, -1, -0.6, -0.3, 0, 0.3, 0.6, 1, 1.7, 3, 6])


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


class Fitted(NamedTuple):
    """Changing an entry's residues by `inverse_root @ z` adds |z|^2 to its squared error."""

    model: Rational
    inverse_root: Real


def fit_residues(
    poles: Complex, frequency_hz: Real, matrix: Complex, tol: float, emphasis: Real | float = 1.0
) -> Fitted:
    """Least squares, with `emphasis` on each point and a slight pull toward 0 at every frequency.

    Without the pull, terms that cancel inside the sweep grow huge outside it.
    """
    points, ports, _ = matrix.shape
    weights = (np.where(frequency_hz == 0, _DC_WEIGHT, 1.0) * np.sqrt(emphasis / points))[:, None]
    basis = basis_functions(poles, frequency_hz) * weights
    data = matrix.reshape(points, -1) * weights
    everywhere = basis_functions(poles, grid_around_poles(poles, frequency_hz[-1]))
    pull = 0.03 * min(tol, 0.01) / max(np.abs(matrix).max(), 1)
    everywhere *= pull / np.sqrt(len(everywhere))
    ridge = 1e-4 * pull * np.eye(basis.shape[1])  # for poles that coincide
    unitary, root = np.linalg.qr(
        np.vstack([basis.real, basis.imag, everywhere.real, everywhere.imag, ridge])
    )
    projected = unitary[: 2 * points].T @ np.vstack([data.real, data.imag])
    residues = np.linalg.solve(root, projected).reshape(-1, ports, ports)
    return Fitted(Rational(poles, residues), np.linalg.inv(root))
