"""Which of the three solvers takes a system, and how many frequencies at a time.

Small systems are solved as full matrices, ladders by elimination along the whole sweep at once,
and all others by SciPy's SuperLU.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property, partial
from typing import TYPE_CHECKING

import numpy as np

from ...core.arrays import BLOCK_ENTRIES, Array
from .accuracy import Solved, loss_of
from .cells import Cells
from .dense import DenseSolver
from .narrow import NarrowSolver, narrow_order

if TYPE_CHECKING:
    from .sparse import SparseSolver

ALWAYS_DENSE = 16  # unknowns
# Dense solves of this many entries in all take about as long as loading SciPy.
DENSE_ENTRIES = 3_000_000
# Along fewer points, the time goes into Python; along more, out of the cache.
FEWEST_POINTS, _MOST_POINTS = 128, 4096
_NARROW_ENTRIES = 20_000_000  # held at once, which is about 350 MB
_GENERAL_ENTRIES = 4 * BLOCK_ENTRIES
_TYPICAL_WIDTH = 8  # entries in a row of a narrow system
Solve = Callable[[Cells], Solved]


class Solver:
    """X = observe @ inv(K) @ drive, where K holds values in the given cells, sorted by row."""

    def __init__(
        self,
        rows: Array,
        columns: Array,
        drive: Array,
        observe: Array,
        varying: int,
        sweeps: int,
        is_careful: bool,
    ) -> None:
        """`varying` terms are worked out for a whole run; each sweep is solved `sweeps` times."""
        self._pattern, self._ports = (rows, columns, len(drive)), (drive, observe)
        self._varying, self._sweeps, self._is_careful = varying, sweeps, is_careful

    @cached_property
    def _narrow(self) -> NarrowSolver | None:
        order = narrow_order(*self._pattern)
        return NarrowSolver(*self._pattern[:2], order, *self._ports) if order else None

    @cached_property
    def _dense(self) -> DenseSolver:
        return DenseSolver(*self._pattern, self._is_careful)

    @cached_property
    def _sparse(self) -> SparseSolver:
        from .sparse import SparseSolver

        return SparseSolver(*self._pattern, self._is_careful)

    def plan(self, points: int, needs_states: bool) -> tuple[Solve, list[slice]]:
        """A solver, and runs of about equal length for it."""
        (rows, _, unknowns), (drive, observe) = self._pattern, self._ports
        may_be_narrow = points >= FEWEST_POINTS and not (needs_states or self._is_careful)
        if may_be_narrow and (narrow := self._narrow):
            width = _TYPICAL_WIDTH + drive.shape[1]
            held = 2 * width * (narrow.most_rows + len(observe)) + 4 * self._varying
            if (step := min(_NARROW_ENTRIES // held, _MOST_POINTS)) >= 2 * FEWEST_POINTS:
                return partial(_without_states, narrow), _runs(points, step)
        solves = points * self._sweeps + unknowns // 10  # a singular point costs more
        is_dense = unknowns <= ALWAYS_DENSE or unknowns**2 * solves <= DENSE_ENTRIES
        general = self._dense if is_dense else self._sparse
        entries = unknowns**2 if is_dense else max(len(rows), drive.size)
        runs = _runs(points, max(_GENERAL_ENTRIES // entries, 1))
        return lambda cells: general.solve(cells.whole(), drive, observe), runs


def _runs(points: int, longest: int) -> list[slice]:
    count = -(-points // longest)
    return [slice(n * points // count, (n + 1) * points // count) for n in range(count)]


def _without_states(narrow: NarrowSolver, cells: Cells) -> Solved:
    matrix, error, condition = narrow.solve(cells)
    nothing = np.empty((len(matrix), 0, 0), complex)
    return Solved(matrix, error, np.maximum(loss_of(matrix, error), condition), nothing, nothing)
