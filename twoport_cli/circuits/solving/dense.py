"""Small systems, solved as full matrices. NumPy only."""

from __future__ import annotations

from functools import partial

import numpy as np

from ...core.arrays import Array
from ...core.engine.solves import Tracked, power_of_two, solve
from .accuracy import TINY, Products, Solved, judged, judged_singular, refined


class DenseSolver:
    """As `SparseSolver`."""

    def __init__(self, rows: Array, columns: Array, unknowns: int, is_careful: bool) -> None:
        self._rows, self._columns, self._unknowns = rows, columns, unknowns
        self._is_careful = is_careful

    def solve(self, cells: Tracked, drive: Array, observe: Array) -> Solved:
        value, size = map(self._filled, cells)
        scale = power_of_two(size.max(axis=2))[:, :, None]
        value, size, drives, sensed = value * scale, size * scale, drive * scale, observe.T[None]
        k = _products(value, size)
        inverses = partial(solve, value), partial(solve, value.swapaxes(1, 2))
        if self._is_careful:
            states, adjoint = refined(k, *inverses, drives, sensed)
        else:
            states, adjoint = inverses[0](drives), inverses[1](sensed)
        solved = judged(k, drives, sensed, states, adjoint)
        again = solved.singular_points() if self._is_careful else np.zeros(0, int)
        if (again := again[np.isfinite(size[again]).all(axis=(1, 2))]).size:
            solved.put(again, _singular(value[again], size[again], drives[again], sensed))
        return solved._replace(adjoint=solved.adjoint * scale)

    def _filled(self, cells: Array) -> Array:
        matrices = np.zeros((len(cells), self._unknowns, self._unknowns), cells.dtype)
        matrices[:, self._rows, self._columns] = cells
        return matrices


def _products(value: Array, size: Array) -> Products:
    return Products(*(partial(np.matmul, each) for each in (value, value.swapaxes(1, 2), size)))


def _singular(value: Array, size: Array, drives: Array, sensed: Array) -> Solved:
    units = power_of_two(size.max(axis=1))[:, None, :]
    value, size, units = value * units, size * units, units.swapaxes(1, 2)
    small = np.broadcast_to(TINY * np.eye(value.shape[1]), value.shape)
    augmented = np.block([[small, value], [value.conj().swapaxes(1, 2), -small]])
    k = _products(value, size)
    solved = judged_singular(k, partial(solve, augmented), drives, sensed * units)
    return solved._replace(states=solved.states * units)
