"""A circuit's equations, closed by a probe and solved over frequency."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np

from ...core.arrays import Array, Real
from ...core.engine.solves import SINGULAR, Solution, Tracked
from ...core.parallel.progress import tracked
from ...errors import quietly
from .accuracy import Solved
from .cells import Cells
from .nodal import Equations, nodal_equations
from .probes import Probe, Row
from .solver import Solver
from .terms import Coefficients, Terms

_TYPICAL_OHMS = 50.0
# A point is solved again if rounding grows by this much for each unknown, or in any one entry.
_USUAL_LOSS, _DOUBTFUL = 1e3, 1e7
_UNDERFLOW = 1e-290
# An array (F, ...) from a system's solution at the points with these indices.
Measure = Callable[["System", Array, Solved], Array]


class System:
    """K x = drive and X = gains * (observe x), where K's last rows are the probe's inputs.

    Nodal equations are small and quick, but can lose digits that the circuit does not. So every
    point in doubt goes to a careful twin of the system, with the tableau equations. That one alone
    says whether X exists, and how many digits are lost.
    """

    def __init__(
        self,
        equations: Equations,
        probe: Probe,
        frequency_hz: Real,
        sweeps: int = 1,
        is_careful: bool = False,
    ) -> None:
        """`sweeps` says how often it will be solved, which bears on the choice of solver."""
        self._probe, self._sweeps, self._is_careful = probe, sweeps, is_careful
        self.terms, unknowns = Terms(equations, frequency_hz), equations.unknowns
        inputs, input_units = _port_rows(equations, probe.inputs)
        observe, self.output_units = _port_rows(equations, probe.outputs)
        first = unknowns - len(inputs)
        drive = np.eye(unknowns, probe.driven, -first, complex)
        self.gains = self.output_units[:, None] / input_units[: probe.driven]

        closing = np.flatnonzero(inputs) + first * unknowns
        # SuperLU may fail badly on a pattern that is singular whatever its values.
        diagonal = np.arange(unknowns) * (unknowns + 1)
        stamped = self.terms.rows * unknowns + self.terms.columns
        cells = np.unique(np.concatenate([stamped, closing, diagonal]))
        self._cell_of = np.searchsorted(cells, stamped)
        self._closing = np.zeros(len(cells), complex)
        self._closing[np.searchsorted(cells, closing)] = inputs[inputs != 0]
        self._varied, self._varied_of = np.unique(
            self._cell_of[self.terms.varies], return_inverse=True
        )
        self._layers, varying = _layers(self._varied_of), len(self._varied_of)
        self._solver = Solver(*divmod(cells, unknowns), drive, observe, varying, sweeps, is_careful)

    @cached_property
    def _careful(self) -> System:
        own = self.terms.equations
        with quietly():  # all has been said once
            tableau = nodal_equations(own.circuit, own.ports, tableau=True)
            return System(tableau, self._probe, self.terms.frequency_hz, self._sweeps, True)

    def respond(
        self, coefficients: Coefficients | None = None, points: Array | None = None
    ) -> Solution:
        """X with its gains, at all frequencies or at those with the given indices."""
        matrix, loss = self.measured(None, coefficients, points)
        with np.errstate(all="ignore"):
            return Solution(np.asarray(matrix * self.gains + 0.0, complex), loss)

    def measured(
        self,
        measure: Measure | None,
        coefficients: Coefficients | None = None,
        points: Array | None = None,
    ) -> tuple[Array, Real]:
        """What `measure` makes of the solution, or else X without its gains; and the loss (F,).

        Where X does not exist, the first is NaN and the second infinite.
        """
        points = np.arange(len(self.terms.frequency_hz)) if points is None else points
        solve, runs = self._solver.plan(len(points), measure is not None)
        cells, parts = self._cells(coefficients or self.terms.nominal), []
        for run in runs if coefficients else tracked("solving", runs, len(points)):
            with np.errstate(all="ignore"):
                solved = solve(cells(points[run]))
                found = measure(self, points[run], solved) if measure else solved.matrix
                parts.append((found, *self._judged(solved)))
        result, loss, is_sound = map(np.concatenate, zip(*parts, strict=True))
        if self._is_careful:
            result[np.isinf(loss)] = complex(np.nan, np.nan)
        elif not is_sound.all():
            careful, again = self._careful, ~is_sound
            if coefficients:
                coefficients = careful.terms.coefficients(coefficients.changes, coefficients.values)
            result[again], loss[again] = careful.measured(measure, coefficients, points[again])
        return result, loss

    def _judged(self, solved: Solved) -> tuple[Real, Array]:
        """The loss, and flags where there is no reason for doubt."""
        sizes, loss = np.abs(solved.matrix), solved.loss
        is_sound = (solved.error <= _DOUBTFUL * sizes + _UNDERFLOW).all(axis=(1, 2))
        is_sound &= loss < min(_USUAL_LOSS * self.terms.equations.unknowns, _DOUBTFUL)
        probe = self._probe
        kinds = {a.kind + b.kind for a in probe.outputs for b in probe.inputs[: probe.driven]}
        if kinds in ({"VI"}, {"IV"}):
            # Ohms and siemens have no natural size. What cannot be told from 0 is a short or open.
            own = solved.error.max(axis=(1, 2)) / sizes.max(axis=(1, 2))
            loss = np.maximum(loss, np.where(own < SINGULAR, own, 0))
        return np.where(loss < SINGULAR, loss, np.inf), is_sound

    def _cells(self, own: Coefficients) -> Callable[[Array], Cells]:
        """K at the points with given indices."""
        terms, weights = self.terms, own.weights[self.terms.varies]
        constant, slope = (self._summed(own, ~terms.varies & (terms.orders == n)) for n in (0, 1))
        constant = Tracked(constant.value + self._closing, constant.size + np.abs(self._closing))

        def at(points: Array) -> Cells:
            shape = len(self._varied), len(points)
            varying = Tracked(np.zeros(shape, complex), np.zeros(shape))
            if self._layers:
                shapes = terms.varying(points, own)
                for n in self._layers:
                    varying.value[self._varied_of[n]] += shapes.value.T[n] * weights[n, None]
                    varying.size[self._varied_of[n]] += shapes.size.T[n] * np.abs(weights[n, None])
            omega = 2 * np.pi * terms.frequency_hz[points]
            return Cells(constant, slope, omega, self._varied, varying)

        return at

    def _summed(self, coefficients: Coefficients, chosen: Array) -> Tracked:
        """The weights of the chosen terms, by cell."""
        cells, weights = self._cell_of[chosen], coefficients.weights[chosen]
        return Tracked(
            *(np.bincount(cells, w, len(self._closing)) for w in (weights, abs(weights)))
        )


def _layers(cells: Array) -> list[Array]:
    """Indices into `cells`, in groups that each name no cell twice."""
    order = np.argsort(cells, kind="stable")
    repeat = np.arange(len(cells)) - np.searchsorted(cells[order], cells[order])
    return [order[repeat == n] for n in range(repeat.max(initial=-1) + 1)]


def _port_rows(equations: Equations, rows: Sequence[Row]) -> tuple[Array, Array]:
    """The rows scaled to roots of power, and what each was divided by."""
    matrix, units = np.zeros((len(rows), equations.unknowns), complex), np.empty(len(rows), complex)
    for n, (port, (k, p, q), _) in enumerate(rows):
        scale = 2.0 ** round(math.log2(abs(p) * _TYPICAL_OHMS**0.5 + abs(q) * _TYPICAL_OHMS**-0.5))
        for node, sign in equations.voltages[port]:
            matrix[n, node] = sign * p / scale
        matrix[n, equations.currents[port]] = q / scale
        units[n] = k * scale
    return matrix, units
