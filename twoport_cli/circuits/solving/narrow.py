"""Gaussian elimination in which each entry is a whole sweep, for ladders and other narrow circuits.

Every step is then one NumPy operation over all frequencies. Rows are still pivoted at each
frequency on its own, so this is as stable as the other solvers.
"""

from __future__ import annotations

import heapq
from typing import NamedTuple

import numpy as np

from ...core.arrays import Array
from ...core.engine.solves import ILL_CONDITIONED, Tracked, power_of_two
from .accuracy import Solved

_WIDEST = 24  # entries in a row or a column
_MOST_WORK = 30  # products for each unknown
Row = dict[int, Array]  # by column; the columns of the drive count on from the last unknown
Order = list[tuple[int, list[int]]]  # each column, with the rows that may have an entry in it


class _Step(NamedTuple):
    """Rows change places with `row` where flagged, and then lose a multiple of it."""

    column: int
    row: int
    inverse: Array  # of the pivot
    swaps: list[tuple[int, Array]]
    multiples: list[tuple[int, Array]]


def narrow_order(rows: Array, columns: Array, unknowns: int) -> Order | None:
    """The columns, the cheapest first; or None if eliminating them would fill in too much.

    Whichever row wins a pivot search, all rows that took part may gain each other's columns.
    """
    if max(np.bincount(rows).max(), np.bincount(columns).max()) > _WIDEST:
        return None
    patterns: list[set[int]] = [set() for _ in range(unknowns)]
    holders: list[set[int]] = [set() for _ in range(unknowns)]
    for row, column in zip(rows.tolist(), columns.tolist(), strict=True):
        patterns[row].add(column)
        holders[column].add(row)

    def front(column: int) -> set[int]:
        return set().union(*(patterns[row] for row in holders[column]))

    costs = {column: len(front(column)) * len(holders[column]) for column in range(unknowns)}
    waiting, budget = sorted((cost, c) for c, cost in costs.items()), _MOST_WORK * unknowns
    order: Order = []
    while costs:
        cost, column = heapq.heappop(waiting)
        if costs.get(column) != cost:
            continue
        del costs[column]
        first, *others = sorted(holders[column])
        merged = front(column) - {column}
        if len(merged) > _WIDEST or (budget := budget - cost) < 0:
            return None
        order.append((column, [first, *others]))
        for row in others:
            patterns[row] = merged
        for other in merged:
            holders[other] = holders[other].union(others) - {first}
        for other in merged:
            costs[other] = len(front(other)) * len(holders[other])
            heapq.heappush(waiting, (costs[other], other))
    return order


class NarrowSolver:
    """As `SparseSolver`, but a point that may be singular only gets an infinite loss."""

    def __init__(self, rows: Array, columns: Array, order: Order) -> None:
        self._columns, self._order = columns, order
        self._starts = np.searchsorted(rows, np.arange(len(order) + 1)).tolist()

    def solve(self, cells: Tracked, drive: Array, observe: Array) -> Solved:
        """The cells are sorted by row, and fastest if stored along the sweep."""
        unknowns, driven = drive.shape
        value, size, points = cells.value.T, cells.size.T, len(cells.value)
        spans = list(map(slice, self._starts, self._starts[1:]))
        scale = power_of_two(np.array([size[span].sum(axis=0) for span in spans]))
        matrix: list[Row] = [
            dict(zip(self._columns[span].tolist(), value[span] * factor, strict=True))
            for span, factor in zip(spans, scale, strict=True)
        ]
        for row, column in np.argwhere(drive).tolist():
            matrix[row][unknowns + column] = drive[row, column] * scale[row]
        steps = [_eliminated(matrix, column, rows, points) for column, rows in self._order]
        states = _states(matrix, steps, np.zeros((unknowns, driven, points), complex))
        adjoint = _adjoint(matrix, steps, np.repeat(observe.T[:, :, None], points, axis=2))
        error, sizes = np.zeros((len(observe), driven, points)), np.abs(states)
        weights = np.abs(adjoint)
        for span, weight in zip(spans, weights * scale[:, None], strict=True):
            summed = (size[span, None] * sizes[self._columns[span]]).sum(axis=0)
            error += weight[:, None] * summed
        seen = np.flatnonzero(observe.any(axis=0))
        found = np.tensordot(observe[:, seen], states[seen], 1)
        largest = np.maximum(np.abs(found).max(axis=(0, 1)), 1)
        # Rounding can pass for a pivot, and then makes a state or an adjoint huge.
        is_tame = weights.max(axis=(0, 1)) * sizes.max(axis=(0, 1)) < ILL_CONDITIONED * largest
        loss = np.where(is_tame, error.max(axis=(0, 1)) / largest, np.inf)
        adjoint *= scale[:, None]
        found, states, adjoint = (each.transpose(2, 0, 1) for each in (found, states, adjoint))
        return Solved(found, loss, states, adjoint)


def _eliminated(matrix: list[Row], column: int, rows: list[int], points: int) -> _Step:
    """Bring the largest entry of the column into the first row, and clear it from the others."""
    first, swaps = rows[0], []
    others = [row for row in rows[1:] if column in matrix[row]]
    largest = np.abs(matrix[first].get(column, np.zeros(points))) if others else 0
    for row in others:
        size = np.abs(matrix[row][column])
        is_larger = size > largest
        if count := np.count_nonzero(is_larger):
            a, b, largest = matrix[first], matrix[row], np.maximum(size, largest)
            swaps.append((row, is_larger))
            if count == points:
                matrix[first], matrix[row] = b, a
                continue
            for key in a.keys() | b.keys():
                x, y = a.get(key, 0j), b.get(key, 0j)
                a[key], b[key] = np.where(is_larger, y, x), np.where(is_larger, x, y)
    pivot = matrix[first]
    inverse = 1 / (pivot.pop(column) if column in pivot else np.zeros(points, complex))
    multiples = [(r, matrix[r].pop(column) * inverse) for r in others if column in matrix[r]]
    for row, multiple in multiples:
        target = matrix[row]
        for key, entry in pivot.items():
            target[key] = target.get(key, 0) - multiple * entry
    return _Step(column, first, inverse, swaps, multiples)


def _states(upper: list[Row], steps: list[_Step], states: Array) -> Array:
    """Back-substitution into zeros of shape (K, C, F)."""
    for column, row, inverse, _, _ in reversed(steps):
        state = states[column]
        for key, entry in upper[row].items():
            if key < len(states):
                state -= entry * states[key]
            else:
                state[key - len(states)] += entry
        state *= inverse
    return states


def _adjoint(upper: list[Row], steps: list[_Step], sensed: Array) -> Array:
    """w with K^T w = sensed, (K, R, F): the transposed upper factor, then each step in reverse."""
    adjoint = np.empty_like(sensed)
    for column, row, inverse, _, _ in steps:
        own = np.multiply(sensed[column], inverse, out=adjoint[row])
        for key, entry in upper[row].items():
            if key < len(sensed):
                sensed[key] -= entry * own
    for _, first, _, swaps, multiples in reversed(steps):
        own = adjoint[first]
        for row, multiple in multiples:
            own -= multiple * adjoint[row]
        for row, is_swapped in reversed(swaps):
            kept = np.where(is_swapped, own, adjoint[row])
            own[:], adjoint[row] = np.where(is_swapped, adjoint[row], own), kept
    return adjoint
