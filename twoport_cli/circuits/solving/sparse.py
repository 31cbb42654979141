"""Large, sparse systems, solved by SciPy's SuperLU."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from ...core.arrays import Array
from ...core.engine.solves import Tracked, power_of_two
from .accuracy import TINY, Linear, Products, Solved, judged, judged_singular, refined

# A circuit's factors have no dense parts worth looking for, and looking takes half of the time.
_AS_ORDERED = {"permc_spec": "NATURAL", "relax": 1, "panel_size": 1}


class SparseSolver:
    """Solves systems (F, K, K) that hold values in the same cells at every frequency.

    The columns are ordered once, for little fill; rows are pivoted anew at each frequency. Several
    frequencies go to SuperLU as one block-diagonal matrix.
    """

    def __init__(self, rows: Array, columns: Array, unknowns: int, is_careful: bool) -> None:
        """The cells hold the whole diagonal, if only as zeros.

        A careful solver refines its solutions, and finds what a singular system still determines.
        """
        self._is_careful = is_careful
        dominant = np.where(rows == columns, float(len(rows)), 1.0)
        self._place = splu(sparse.csc_matrix((dominant, (rows, columns)))).perm_c
        self._by_column = np.lexsort((rows, self._place[columns]))
        self._rows, self._unknowns = rows[self._by_column], unknowns
        self._column_starts = np.searchsorted(np.sort(self._place[columns]), np.arange(unknowns))
        self._patterns: dict[int, tuple[Array, Array]] = {}

    def solve(self, cells: Tracked, drive: Array, observe: Array) -> Solved:
        """X = observe @ inv(K) @ drive, for cells (F, cells), drive (K, C) and observe (R, K)."""
        value, size = (np.take(part, self._by_column, axis=1) for part in cells)
        row_sizes = self._stacked(size) @ np.ones(len(size) * self._unknowns)
        scale = power_of_two(row_sizes).reshape(len(size), -1)
        by_cell = np.take(scale, self._rows, axis=1)
        value *= by_cell
        size *= by_cell
        drives = drive * scale[:, :, None]
        sensed = np.empty((len(size), *observe.T.shape), complex)
        sensed[:, self._place] = observe.T
        k = _products(self._stacked(value), self._stacked(size))
        solved = judged(k, drives, sensed, *self._solutions(value, size, drives, sensed))
        for n in solved.singular_points() if self._is_careful else ():
            if np.isfinite(size[n]).all():
                one = slice(n, n + 1)
                solved.put(one, self._singular(value[one], size[one], drives[one], sensed[one]))
        states = np.take(solved.states, self._place, axis=1)
        return solved._replace(states=states, adjoint=solved.adjoint * scale[:, :, None])

    def _stacked(self, cells: Array) -> Any:
        """(F, cells), sorted by column, as one block-diagonal matrix."""
        points, count = cells.shape
        if points not in self._patterns:
            point = np.arange(points)[:, None]
            rows = self._rows + point * self._unknowns
            starts = np.append(self._column_starts + point * count, cells.size)
            self._patterns[points] = rows.ravel().astype(np.intc), starts.astype(np.intc)
        shape = (points * self._unknowns,) * 2
        return sparse.csc_matrix((cells.ravel(), *self._patterns[points]), shape=shape)

    def _solutions(self, value: Array, size: Array, drives: Array, sensed: Array) -> list[Array]:
        """The states and adjoints; NaN at points that are exactly singular."""
        if factors := _factors(system := self._stacked(value)):
            inverses = _by_point(factors.solve), _by_point(partial(factors.solve, trans="T"))
            if self._is_careful:
                return refined(_products(system, self._stacked(size)), *inverses, drives, sensed)
            return [inverses[0](drives), inverses[1](sensed)]
        if len(value) == 1:
            return [drives * np.nan, sensed * np.nan]
        each = (slice(n, n + 1) for n in range(len(value)))
        parts = [self._solutions(value[one], size[one], drives[one], sensed[one]) for one in each]
        return list(map(np.concatenate, zip(*parts, strict=True)))

    def _singular(self, value: Array, size: Array, drives: Array, sensed: Array) -> Solved:
        """One point."""
        units = power_of_two(np.maximum.reduceat(size[0], self._column_starts))[:, None]
        system, sizes = (self._stacked(part) @ sparse.diags(units[:, 0]) for part in (value, size))
        small = TINY * sparse.identity(self._unknowns)
        factors = splu(sparse.bmat([[small, system], [system.conj().T, -small]], format="csc"))
        k = _products(system, sizes)
        solved = judged_singular(k, _by_point(factors.solve), drives, sensed * units)
        return solved._replace(states=solved.states * units)


def _factors(system: Any) -> Any:
    try:
        return splu(system, **_AS_ORDERED) if np.isfinite(system.data).all() else None
    except RuntimeError:  # exactly singular
        return None


def _products(system: Any, sizes: Any) -> Products:
    return Products(*(_by_point(each.dot) for each in (system, system.T, sizes)))


def _by_point(stacked: Linear) -> Linear:
    """A function of (F K, C) arrays as one of (F, K, C)."""
    return lambda columns: stacked(columns.reshape(-1, columns.shape[2])).reshape(columns.shape)
