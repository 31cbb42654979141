"""Gaussian elimination in which each entry is a whole sweep, for ladders and other narrow circuits.

Every step is then one NumPy operation over all frequencies, though rows are still pivoted at each
frequency on its own. Only the ports' response is kept, so a row is dropped once it has been used.
"""

from __future__ import annotations

import heapq

import numpy as np

from ...core.arrays import Array
from ...core.engine.solves import power_of_two
from .accuracy import EPSILON
from .cells import Cells

_WIDEST = 24  # entries in a row or a column
_MOST_WORK = 30  # products for each unknown
_SHIFT = 4  # roundings
Row = dict[int, Array]  # by column; the columns of the drive count on from the last unknown
Order = list[tuple[int, list[int]]]  # each column, with the rows that may have an entry in it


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
    """X = observe @ inv(K) @ drive is what elimination leaves of [[K, drive], [-observe, 0]].

    A twin of K, with every cell moved by a few roundings, is solved alongside. How far its X
    differs estimates the error. Where rounding passes for a pivot, the determinants differ.
    """

    def __init__(
        self, rows: Array, columns: Array, order: Order, drive: Array, observe: Array
    ) -> None:
        self._rows, self._columns, self._order = rows, columns.tolist(), order
        self._starts = np.searchsorted(rows, np.arange(len(order) + 1)).tolist()
        self._drive, self._observe = drive, observe
        begun: set[int] = set()
        self.most_rows = 0  # that are held at once
        for done, (_, holders) in enumerate(order):
            begun.update(holders)
            self.most_rows = max(self.most_rows, len(begun) - done)

    def solve(self, cells: Cells) -> tuple[Array, Array, Array]:
        """X (F, R, C), its error, and the relative error (F,) of det K, both in roundings.

        The cells are sorted by row.
        """
        (unknowns, driven), shape = self._drive.shape, (2, len(cells.omega))
        scale = power_of_two(np.add.reduceat(cells.typical_sizes(), self._starts[:-1]))
        cell = cells.twins(scale[self._rows], _SHIFT * EPSILON)
        is_used: Array = cells.constant.size + cells.slope.size > 0
        is_used[cells.varied] = True
        used, driven_rows = is_used.tolist(), set(np.nonzero(self._drive)[0].tolist())

        def spread(values: Array, first: int) -> Row:
            return {first + n: np.full(shape, values[n]) for n in np.flatnonzero(values).tolist()}

        def begin(row: int) -> Row:
            span = range(self._starts[row], self._starts[row + 1])
            own = {self._columns[n]: cell(n) for n in span if used[n]}
            if row in driven_rows:
                own |= spread(self._drive[row] * scale[row], unknowns)
            return own

        outputs = [spread(-row, 0) for row in self._observe]
        held: dict[int, Row] = {}
        determinants: Array = np.ones(shape[1], complex)  # the twin's over K's
        for column, rows in self._order:
            for row in rows:
                if row not in held:
                    held[row] = begin(row)
            pivot = _pivot_row(held, column, rows, shape)
            entry = pivot.pop(column)
            inverse = np.divide(-1, entry)
            determinants *= entry[1] * inverse[0]
            _clear(column, pivot, inverse, [*(held[row] for row in rows[1:]), *outputs])
        zero = np.zeros(shape, complex)
        found = np.array([[row.get(unknowns + n, zero) for n in range(driven)] for row in outputs])
        matrix, twin = found.transpose(2, 3, 0, 1)
        moved = np.abs(determinants * (-1) ** unknowns - 1)
        return matrix, np.abs(twin - matrix) / (_SHIFT * EPSILON), moved / (_SHIFT * EPSILON)


def _pivot_row(held: dict[int, Row], column: int, rows: list[int], shape: tuple[int, int]) -> Row:
    """Take out the first row, once the largest entry of the column is in it at every point."""
    pivot = held.pop(rows[0])
    for row in rows[1:]:
        other = held[row]
        if column not in other:
            continue
        if column not in pivot:
            pivot, held[row] = other, pivot
            continue
        is_larger = np.abs(other[column][0]) > np.abs(pivot[column][0])
        if (count := np.count_nonzero(is_larger)) == shape[1]:
            pivot, held[row] = other, pivot
        elif count:
            for key in pivot.keys() | other.keys():
                x, y = pivot.get(key, 0j), other.get(key, 0j)
                pivot[key], other[key] = np.where(is_larger, y, x), np.where(is_larger, x, y)
    if column not in pivot:
        pivot[column] = np.zeros(shape, complex)
    return pivot


def _clear(column: int, pivot: Row, inverse: Array, targets: list[Row]) -> None:
    """Clear the column in each target, with the rest of the pivot's row and -1 / pivot."""
    for target in targets:
        if column in target:
            multiple = target.pop(column)
            multiple *= inverse
            for key, entry in pivot.items():
                if key in target:
                    target[key] += multiple * entry
                else:
                    target[key] = multiple * entry
