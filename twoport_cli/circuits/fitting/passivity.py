"""Making a model passive with the least change, and proving that it is.

scikit-rf's own routine looks at 200 fixed frequencies and cannot lower the gain at infinity.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...core.arrays import Array, Complex, Real
from ...core.parallel.progress import report
from .rational import Fitted, Rational, basis_functions, grid_around_poles, state_equations

_MARGIN = 1e-7  # far above the rounding of the netlist's numbers
_MOST_ROUNDS, _MOST_PROOFS, _MOST_NEW_CUTS, _IDLE_ROUNDS = 60, 6, 300, 3


class Ceiling(NamedTuple):
    """The gain that a model may have: 1, except next to the `active` points of the sweep.

    Outside the sweep, the nearest point decides.
    """

    frequency_hz: Real
    active: Array
    active_gain: float

    def at(self, frequency_hz: Real) -> Real:
        is_free = np.interp(frequency_hz, self.frequency_hz, self.active.astype(float)) > 0
        return np.where(is_free, self.active_gain, 1.0)

    @property
    def corners(self) -> Real:
        changes = np.flatnonzero(self.active[1:] != self.active[:-1])
        return np.asarray(self.frequency_hz[np.concatenate([changes, changes + 1])])


def gains(matrix: Complex) -> Real:
    """(F,): the largest singular value, which is at most 1 where S is passive."""
    squares = np.linalg.eigvalsh(matrix.conj().transpose(0, 2, 1) @ matrix)[:, -1]
    return np.asarray(np.sqrt(squares.clip(0)))


class Enforcer:
    """The nearest model under a ceiling, by cutting planes.

    For any unit vectors u and v, Re(u' S(f) v) <= ceiling is linear in the residues, and every
    model under the ceiling obeys it. Each round adds that cut for the singular vectors at each
    peak, and finds the least change that obeys all cuts. The last small excess is scaled away.
    """

    def __init__(self, fitted: Fitted, ceiling: Ceiling, tol: float, reciprocal: bool) -> None:
        self._start, self._inverse_root = fitted
        self._ceiling, self._reciprocal, self._slack = ceiling, reciprocal, min(tol, 0.01) / 30
        self._model = self._start
        grid = grid_around_poles(self._start.poles, ceiling.frequency_hz[-1])
        self._grid = np.union1d(grid, ceiling.corners)
        # For each cut: conj(u) v', the basis over the root, the first excess, and its idle rounds.
        self._cuts: list[Array] = []

    def enforce(self) -> Rational:
        """Under the ceiling at every peak that a search finds."""
        for done in range(_MOST_ROUNDS + 1):
            report(f"making {self._start.order} poles passive", done, None)
            frequency, ratios = self._peaks()
            if ratios.max() <= 1 + self._slack or done == _MOST_ROUNDS:
                break
            worst = np.argsort(-ratios)[: (ratios > 1).sum()]
            self._cut(frequency[worst[:_MOST_NEW_CUTS]])
            if not self._solve():
                break
        scale = min((1 - _MARGIN) / max(ratios.max(), _MARGIN), 1)
        return self._model._replace(residues=self._model.residues * scale)

    def prove(self, model: Rational) -> tuple[Rational, bool]:
        """What `enforce` gave, mended where its search missed a peak, and whether none is left."""
        if self._ceiling.active.all():
            return model, True
        for attempt in range(_MOST_PROOFS):
            report("proving passivity", attempt, None)
            edges = np.union1d(_crossings(model), self._grid)
            between = np.union1d(edges, (edges[1:] + edges[:-1]) / 2)
            exceeds = gains(model.at(between)) > self._ceiling.at(between)
            if not exceeds.any():
                return model, True
            self._grid = between
            model = self.enforce()
        return model, False

    def _ratios(self, frequency_hz: Real) -> Real:
        return gains(self._model.at(frequency_hz)) / self._ceiling.at(frequency_hz)

    def _peaks(self) -> tuple[Real, Real]:
        """Where gain over ceiling peaks, and its values: on the grid, then by halving steps."""
        grid, ratios = self._grid, self._ratios(self._grid)
        padded = np.pad(ratios, 1)
        is_peak = (ratios >= padded[:-2]) & (ratios >= padded[2:])
        index = np.flatnonzero(is_peak & (ratios >= min(0.9, ratios.max())))
        best, heights = grid[index], ratios[index]
        reach = np.maximum(best - grid[(index - 1).clip(0)], np.append(grid, 0)[index + 1] - best)
        for _ in range(10):
            reach = reach / 2
            for trial in (np.abs(best - reach), best + reach):
                found = self._ratios(trial)
                best, heights = np.where(found > heights, trial, best), np.maximum(found, heights)
        return best, heights

    def _cut(self, frequency_hz: Real) -> None:
        left, sizes, right = np.linalg.svd(self._model.at(frequency_hz))
        limits = self._ceiling.at(frequency_hz)
        point, which = np.nonzero(sizes > limits[:, None])
        worst = np.argsort(-sizes[point, which] / limits[point])[:_MOST_NEW_CUTS]
        point, which = point[worst], which[worst]
        pattern = (left[point, :, which][:, :, None] * right[point, which][:, None, :]).conj()
        if self._reciprocal:
            pattern = (pattern + pattern.transpose(0, 2, 1)) / 2
        at = frequency_hz[point]
        excess = (pattern * self._start.at(at)).real.sum(axis=(1, 2)) - limits[point]
        reach = basis_functions(self._start.poles, at) @ self._inverse_root
        new = [pattern.reshape(len(at), -1), reach, excess + self._slack / 2, np.zeros(len(at))]
        self._cuts = [np.concatenate(both) for both in zip(self._cuts, new, strict=False)] or new

    def _solve(self) -> bool:
        """The least |z| with G z <= -excess is z = -G' m, where m >= 0 solves the dual problem."""
        from scipy.linalg import cholesky, solve_triangular
        from scipy.optimize import nnls

        pattern, reach, excess, idle = self._cuts
        products = (pattern @ pattern.conj().T) * (reach @ reach.conj().T)
        gram = (products + (pattern @ pattern.T) * (reach @ reach.T)).real / 2
        norms = np.sqrt(np.diag(gram))
        try:
            root = cholesky(gram / np.outer(norms, norms) + 1e-12 * np.eye(len(gram)))
            target = solve_triangular(root, excess / norms, trans="T")
            multipliers = nnls(root, target, maxiter=30 * len(gram))[0] / norms
        except (np.linalg.LinAlgError, RuntimeError):
            return False
        change = self._inverse_root @ ((reach.T * multipliers) @ pattern).real
        residues = self._start.residues - change.reshape(self._start.residues.shape)
        self._model = self._start._replace(residues=residues)
        idle = np.where(multipliers > 0, 0, idle + 1)
        self._cuts = [each[idle < _IDLE_ROUNDS] for each in (pattern, reach, excess, idle)]
        return True


def _crossings(model: Rational) -> Real:
    """Frequencies that include every one at which a singular value of S is 1.

    Those are the imaginary eigenvalues of the Hamiltonian matrix of S = D + C (j f - A)^-1 B.
    Rounding moves them off the axis, so every eigenvalue is taken.
    """
    from scipy.linalg import eigvals

    if not model.order:
        return np.empty(0)
    unit, ones = np.abs(model.poles).max(), np.eye(model.ports)
    one_a, one_b = state_equations(model.poles / unit)
    a, b = np.kron(one_a, ones), np.kron(one_b[:, None], ones)
    c, d = np.hstack(list(model.residues[:-1])), model.residues[-1]
    inner, outer = np.linalg.pinv(d.T @ d - ones), np.linalg.pinv(d @ d.T - ones)
    closed = a - b @ inner @ d.T @ c
    hamiltonian = np.block([[closed, -b @ inner @ b.T], [c.T @ outer @ c, -closed.T]])
    return np.asarray(np.unique(np.abs(eigvals(hamiltonian, overwrite_a=True).imag)) * unit)
