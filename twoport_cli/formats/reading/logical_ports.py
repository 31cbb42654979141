"""Analysers number their balanced ports, as in Sdd21, but do not name the physical ones."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import count

from ...core.ports.pairs import Mode


def assumed_modes(rows: Sequence[tuple[str, int]]) -> tuple[Mode, ...]:
    """The mode of each row, from its kind (D, C or S) and its logical port.

    Driving a pair in true mode takes one port of each source, which makes 1,3 and 2,4 the usual
    pairs of a four-port analyser. Otherwise the physical ports are taken in order.
    """
    ends = sorted({(number, 1 if kind == "S" else 2) for kind, number in rows})
    free = iter((1, 3, 2, 4)) if [size for _, size in ends] == [2, 2] else count(1)
    members = {end: tuple(next(free) for _ in range(end[1])) for end in ends}
    return tuple(Mode(kind, members[number, 1 if kind == "S" else 2]) for kind, number in rows)


def are_whole(modes: Sequence[Mode]) -> bool:
    """Whether each pair has both of its modes."""
    return {m.ports for m in modes if m.kind == "D"} == {m.ports for m in modes if m.kind == "C"}
