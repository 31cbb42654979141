"""A circuit's equations, closed by a probe and solved over frequency."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

import numpy as np

from ...core.arrays import Array, Real
from ...core.engine.solves import Solution, Tracked
from ...core.parallel.progress import tracked
from .accuracy import Solved
from .nodal import Equations
from .probes import Probe, Row
from .solver import Solver
from .terms import Coefficients, Terms

_TYPICAL_OHMS = 50.0


class System:
    """K x = drive and X = gains * (observe x), where K's last rows are the probe's inputs."""

    def __init__(
        self, equations: Equations, probe: Probe, frequency_hz: Real, sweeps: int = 1
    ) -> None:
        """`sweeps` says how often it will be solved, which bears on the choice of solver."""
        self.terms, unknowns = Terms(equations, frequency_hz), equations.unknowns
        inputs, input_units = _port_rows(equations, probe.inputs)
        observe, output_units = _port_rows(equations, probe.outputs)
        first = unknowns - len(inputs)
        drive = np.eye(unknowns, probe.driven, -first, complex)
        self.gains = output_units[:, None] / input_units[: probe.driven]

        closing = np.flatnonzero(inputs) + first * unknowns
        # SuperLU may fail badly on a pattern that is singular whatever its values.
        diagonal = np.arange(unknowns) * (unknowns + 1)
        stamped = self.terms.rows * unknowns + self.terms.columns
        cells = np.unique(np.concatenate([stamped, closing, diagonal]))
        self._cell_of = np.searchsorted(cells, stamped)
        self._closing = np.zeros(len(cells), complex)
        self._closing[np.searchsorted(cells, closing)] = inputs[inputs != 0]
        self._solver = Solver(*divmod(cells, unknowns), drive, observe, len(frequency_hz), sweeps)
        self._layers = _layers(self._cell_of[self.terms.varies])

    def respond(
        self, coefficients: Coefficients | None = None, points: Array | None = None
    ) -> Solution:
        """X with its gains, at all frequencies or at those with the given indices."""
        parts = [solved[:2] for _, solved in self.solved(coefficients, points)]
        matrix, loss = map(np.concatenate, zip(*parts, strict=True))
        with np.errstate(all="ignore"):
            return Solution(np.asarray(matrix * self.gains + 0.0, complex), loss)

    def solved(
        self, coefficients: Coefficients | None = None, points: Array | None = None
    ) -> Iterator[tuple[slice, Solved]]:
        """Runs of frequencies, each with its solution. X still lacks `gains`."""
        terms, own = self.terms, coefficients or self.terms.nominal
        constant, slope = (self._summed(own, ~terms.varies & (terms.orders == n)) for n in (0, 1))
        constant = Tracked(constant.value + self._closing, constant.size + np.abs(self._closing))
        varying, weights = self._cell_of[terms.varies], own.weights[terms.varies]
        count = len(terms.frequency_hz if points is None else points)
        runs = self._solver.runs(count)
        for block in runs if coefficients else tracked("solving", runs, count):
            chosen = block if points is None else points[block]
            with np.errstate(all="ignore"):
                omega = 2 * np.pi * terms.frequency_hz[chosen]
                value, size = slope.value[:, None] * (1j * omega), slope.size[:, None] * omega
                value += constant.value[:, None]
                size += constant.size[:, None]
                if varying.size:
                    shapes = terms.varying(chosen, own)
                    for n in self._layers:
                        value[varying[n]] += shapes.value.T[n] * weights[n, None]
                        size[varying[n]] += shapes.size.T[n] * np.abs(weights[n, None])
                solved = self._solver.solve(Tracked(value.T, size.T))
            yield block, solved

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
