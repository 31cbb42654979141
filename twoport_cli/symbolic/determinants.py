"""Determinants of sparse polynomial matrices, without division and within a budget of work."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence
from functools import reduce
from typing import Any

from ..circuits.solving.probes import Probe
from ..errors import TwoportError

MAX_PRODUCTS = 1_500_000
SparseRow = dict[int, Any]


class TooLargeError(TwoportError):
    def __init__(self, message: str = "") -> None:
        super().__init__(
            message
            or "the formula is too large to be of use. Keep fewer elements symbolic, as in "
            "--symbols L1,C2 or --symbols none, or take numbers from 'circuit sweep'"
        )


def cramer(
    rows: Sequence[SparseRow], probe: Probe, one: Any, settle: Callable[[Any], Any] = lambda x: x
) -> tuple[list[Any], Any]:
    """The numerators of the probe's X, row by row, and their denominator, up to a common sign.

    The rows end with the probe's inputs and then its outputs. X_ij is the determinant with input
    j's row replaced by output i's, over the one as it is. All share the Laplace expansion of the
    rows before those. `settle` sees each finished minor, and may shorten or refuse it.

    Minors are kept by their set of columns, as bits. A column that no later row touches must be
    in the set, which keeps them few for chains and ladders.
    """
    budget, last = MAX_PRODUCTS, len(rows) - len(probe.outputs)
    first = last - len(probe.inputs)

    def expanded(minors: dict[int, Any], row: SparseRow, closed: int = 0) -> dict[int, Any]:
        nonlocal budget
        larger: dict[int, Any] = {}
        for used, minor in minors.items():
            for column, entry in row.items():
                now = used | 1 << column
                budget -= 1
                if now == used or now & closed != closed:
                    continue
                budget -= (len(minor) + 4) * len(entry) * (1 + entry.ring.ngens // 16)
                if budget < 0:
                    raise TooLargeError
                term = minor * (-entry if (used >> column).bit_count() % 2 else entry)
                larger[now] = larger[now] + term if now in larger else term
        return {used: settled for used, minor in larger.items() if (settled := settle(minor))}

    shared, closed, remaining = {0: one}, 0, Counter(column for row in rows for column in row)
    for row in _in_narrow_order(rows[:first]):
        remaining.subtract(row.keys())
        closed |= sum(1 << column for column in row if not remaining[column])
        shared = expanded(shared, row, closed)

    def determinant(last_rows: Sequence[SparseRow]) -> Any:
        return sum(reduce(expanded, last_rows, shared).values(), one * 0)

    inputs = rows[first:last]
    numerators = [
        determinant([*inputs[:j], output, *inputs[j + 1 :]])
        for output in rows[last:]
        for j in range(probe.driven)
    ]
    return numerators, determinant(inputs)


def _in_narrow_order(rows: Sequence[SparseRow]) -> list[SparseRow]:
    """Greedily take the row that leaves the fewest columns half-finished."""
    remaining = Counter(column for row in rows for column in row)
    waiting, touched, ordered = list(rows), dict[int, int](), list[SparseRow]()

    def cost(row: SparseRow) -> tuple[bool, int, int]:
        opened = sum(column not in touched for column in row)
        finished = sum(remaining[column] == 1 for column in row)
        oldest = min((touched[column] for column in row if column in touched), default=len(rows))
        return opened == len(row), opened - finished, oldest

    while waiting:
        row = waiting.pop(min(range(len(waiting)), key=lambda n: cost(waiting[n])))
        remaining.subtract(row.keys())
        for column in row:
            touched.setdefault(column, len(ordered))
        ordered.append(row)
    return ordered
