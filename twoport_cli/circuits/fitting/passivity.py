"""Making a model passive with the least change, and proving that it is.

scikit-rf's own routine looks at 200 fixed frequencies and cannot lower the gain at infinity.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...core.arrays import Array, Complex, Real, blocks
from .rational import Fitted, Rational, basis_functions, grid_around_poles

_MARGIN = 1e-7  # far above the rounding of the netlist's numbers
_LEAK = 1e-6  # in S at 0 Hz: 25 megohms across a line of 50 ohms
_MOST_ROUNDS, _MOST_NEW_CUTS, _IDLE_ROUNDS, _MOST_HALVINGS = 100, 300, 5, 60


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


def peaks_of_gain(model: Rational, ceiling: Ceiling) -> tuple[Real, float]:
    """Where gain over ceiling peaks above 1, the worst first; and a bound on it, 0 Hz to infinity.

    A rational function cannot fall from its highest peak M faster than M cos(t / 2), where t is the
    phase that the all-pass with the same poles turns through (the Bernstein-Szego inequality for
    rational functions). So if that peak lies between two samples t apart, M is at most the larger
    over cos(t / 4). Intervals are halved until this bound is below 1 or close to their samples.
    Under a ceiling with corners, this is a close search and no proof.
    """

    def sampled(at: Real) -> Real:
        ratios = gains(model.at(at)) / ceiling.at(at)
        return np.array([at, ratios, _all_pass_phase(model.poles, at)])

    grid = grid_around_poles(model.poles, ceiling.frequency_hz[-1])
    table = sampled(np.union1d(grid, ceiling.corners))
    for _ in range(_MOST_HALVINGS):
        frequency, ratios, phase = table
        tops = np.maximum(ratios[1:], ratios[:-1])
        bounds = tops / np.cos(np.minimum(np.diff(phase) / 4, np.pi / 2))
        allowed = np.maximum(tops, 1) + max(0.03 * (tops.max() - 1), _MARGIN)
        if not (wide := np.flatnonzero(bounds > allowed)).size:
            break
        low, high = frequency[wide], frequency[wide + 1]
        middles = np.where(low > 0, np.sqrt(low * high), high / 2)
        table = np.insert(table, wide + 1, sampled(middles), axis=1)
    padded = np.pad(ratios, 1)
    peaks = np.flatnonzero((ratios >= padded[:-2]) & (ratios >= padded[2:]) & (ratios > 1))
    return frequency[peaks[np.argsort(-ratios[peaks])]], float(bounds.max())


def _all_pass_phase(poles: Complex, frequency_hz: Real) -> Real:
    """(F,) radians, from 0 at 0 Hz to pi for each pole."""
    every = np.concatenate([poles, poles[poles.imag != 0].conj()])
    phase = np.empty(len(frequency_hz))
    for block in blocks(len(phase), len(every) // 8 + 1):
        phase[block] = np.arctan((every.imag - frequency_hz[block, None]) / every.real).sum(axis=1)
    return 2 * phase


class Enforcer:
    """The nearest model under a ceiling, by cutting planes.

    For any unit vectors u and v, Re(u' S(f) v) <= ceiling is linear in the residues, and every
    model under the ceiling obeys it. Each round adds that cut for the singular vectors at each
    peak, and finds the least change that obeys all cuts and leaves alone what is held at 0 Hz.
    The last small excess is scaled away, so the result is always under the ceiling.
    """

    def __init__(self, fitted: Fitted, ceiling: Ceiling, tol: float, reciprocal: bool) -> None:
        self._fitted, self._model = fitted, fitted.model
        self._ceiling, self._reciprocal, self._slack = ceiling, reciprocal, min(tol, 0.01) / 30
        # For each cut: conj(u) v', the basis over the root, the first excess, and its idle rounds.
        self._cuts: list[Array] = []

    def enforce(self) -> Rational:
        # Scaling would make a held 0 Hz leak, so the cuts must then do nearly all the work.
        enough = 1 + max(_LEAK if self._fitted.held else self._slack, 2 * _MARGIN)
        best, least = self._model, np.inf
        for _ in range(_MOST_ROUNDS):
            peaks, bound = peaks_of_gain(self._model, self._ceiling)
            if bound < least:
                best, least = self._model, bound
            if bound <= enough or not len(peaks):
                break
            self._cut(peaks[:_MOST_NEW_CUTS])
            if not self._solve():
                break
        return best._replace(residues=best.residues / max(least * (1 + _MARGIN / 10), 1))

    def _cut(self, frequency_hz: Real) -> None:
        start = self._fitted.model
        left, sizes, right = np.linalg.svd(self._model.at(frequency_hz))
        limits = self._ceiling.at(frequency_hz)
        point, which = np.nonzero(sizes > limits[:, None] + _MARGIN / 10)
        worst = np.argsort(-sizes[point, which] / limits[point])[:_MOST_NEW_CUTS]
        point, which = point[worst], which[worst]
        pattern = (left[point, :, which][:, :, None] * right[point, which][:, None, :]).conj()
        if self._reciprocal:
            pattern = (pattern + pattern.transpose(0, 2, 1)) / 2
        at = frequency_hz[point]
        excess = (pattern * start.at(at)).real.sum(axis=(1, 2)) - limits[point]
        # Cutting a little deep saves many rounds, but a held gain of 1 leaves no room near 0 Hz.
        room = np.minimum(_all_pass_phase(start.poles, at) / np.pi, 1) if self._fitted.held else 1
        reach = basis_functions(start.poles, at) @ self._fitted.inverse_root
        new = [pattern, reach, excess + self._slack * room**2, np.zeros(len(at))]
        self._cuts = [np.concatenate(both) for both in zip(self._cuts, new, strict=False)] or new

    def _solve(self) -> bool:
        """The least |z| with G z <= -excess is z = -G' m, where m >= 0 solves the dual problem."""
        from scipy.linalg import cholesky, solve_triangular
        from scipy.optimize import nnls

        start, inverse_root, held = self._fitted
        patterns, reach, excess, idle = self._cuts
        if not len(excess):
            return False
        # The one direction of z that moves S at 0 Hz is set apart, and its held part left out.
        lever = self._fitted.lever / np.linalg.norm(self._fitted.lever)
        along = (patterns * (reach @ lever)[:, None, None]).real
        along = (along - held.part(along) if held else along).reshape(len(excess), -1)
        pattern, rest = patterns.reshape(len(excess), -1), reach - np.outer(reach @ lever, lever)
        products = (pattern @ pattern.conj().T) * (rest @ rest.conj().T)
        gram = (products + (pattern @ pattern.T) * (rest @ rest.T)).real / 2 + along @ along.T
        norms = np.sqrt(np.diag(gram)).clip(1e-30)
        try:
            root = cholesky(gram / np.outer(norms, norms) + 1e-13 * np.eye(len(gram)))
            target = solve_triangular(root, excess / norms, trans="T")
            multipliers = nnls(root, target, maxiter=30 * len(gram))[0] / norms
        except (np.linalg.LinAlgError, RuntimeError):
            return False
        step = ((rest.T * multipliers) @ pattern).real + np.outer(lever, multipliers @ along)
        change = (inverse_root @ step).reshape(start.residues.shape)
        self._model = start._replace(residues=start.residues - change)
        idle = np.where(multipliers > 0, 0, idle + 1)
        self._cuts = [each[idle < _IDLE_ROUNDS] for each in (patterns, reach, excess, idle)]
        return True
