"""Which of the three solvers takes a system, and how many frequencies at a time."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from ...core.arrays import BLOCK_ENTRIES, Array
from ...core.engine.solves import Tracked
from .accuracy import Solved
from .dense import DenseSolver
from .narrow import NarrowSolver, narrow_order

if TYPE_CHECKING:
    from .sparse import SparseSolver

ALWAYS_DENSE = 16  # unknowns
# Dense solves of this many entries in all take about as long as loading SciPy.
DENSE_ENTRIES = 3_000_000
# Along fewer points, the time goes into Python; along more, out of the cache.
FEWEST_POINTS, _MOST_POINTS = 128, 8192
_NARROW_ENTRIES = 24_000_000  # held at once, which is about 350 MB
_GENERAL_ENTRIES = 4 * BLOCK_ENTRIES


class Solver:
    """X = observe @ inv(K) @ drive, where K holds values in the given cells, sorted by row."""

    def __init__(
        self, rows: Array, columns: Array, drive: Array, observe: Array, points: int, sweeps: int
    ) -> None:
        unknowns = len(drive)
        self._pattern, self._ports = (rows, columns, unknowns), (drive, observe)
        held = 3 * len(rows) + 2 * (drive.size + observe.size)
        self._step = min(_NARROW_ENTRIES // held, _MOST_POINTS)
        order = (
            narrow_order(*self._pattern) if min(points, self._step // 2) >= FEWEST_POINTS else None
        )
        self._narrow = NarrowSolver(rows, columns, order) if order else None
        solves = points * sweeps + unknowns // 10  # a singular point costs more
        self._is_dense = unknowns <= ALWAYS_DENSE or unknowns**2 * solves <= DENSE_ENTRIES
        entries = unknowns**2 if self._is_dense else max(len(rows), drive.size)
        self._general_step = max(_GENERAL_ENTRIES // entries, 1)
        self._few = min(self._general_step, FEWEST_POINTS - 1)

    @cached_property
    def _general(self) -> DenseSolver | SparseSolver:
        if self._is_dense:
            return DenseSolver(*self._pattern)
        from .sparse import SparseSolver

        return SparseSolver(*self._pattern)

    def runs(self, points: int) -> Iterator[slice]:
        """Runs of about equal length."""
        count = -(-points // (self._step if self._narrow else self._general_step))
        return (slice(n * points // count, (n + 1) * points // count) for n in range(count))

    def solve(self, cells: Tracked) -> Solved:
        """One run. Where X does not exist, it is NaN and its loss infinite."""
        if not self._narrow or (self._is_dense and len(cells.value) <= self._few):
            solved = self._general.solve(cells, *self._ports)
        else:
            solved = self._narrow.solve(cells, *self._ports)
            again = solved.singular_points()
            for start in range(0, len(again), self._general_step):
                chosen = again[start : start + self._general_step]
                some = Tracked(cells.value[chosen], cells.size[chosen])
                solved.put(chosen, self._general.solve(some, *self._ports))
        absent = solved.singular_points()
        solved.matrix[absent], solved.loss[absent] = complex(np.nan, np.nan), np.inf
        return solved
