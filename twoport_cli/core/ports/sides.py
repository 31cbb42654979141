"""Groupings of ports into two sides: their notation, and what mode labels say of them."""

from __future__ import annotations

import re
from collections.abc import Sequence

from ...errors import UsageError, counted, listing, quoted, unknown_name
from ..notation.units import MAX_PORTS
from ..sets import Sides

NAMED_SIDES = ("halves", "odd-even", "auto")
SidesChoice = str | Sequence[Sequence[int]]

_MODE_LABEL = r"(.+):([0-9]{1,6})"


def parse_ports(text: str) -> tuple[int, ...]:
    """Port numbers from `1,3` or `1-4,9`."""
    ports: list[int] = []
    for word in text.split(","):
        match = re.fullmatch(r"\s*([0-9]{1,9})\s*(?:-\s*([0-9]{1,9})\s*)?", word)
        if not match:
            raise UsageError(f"{quoted(text)} is not a list of ports such as 1,3 or 1-4")
        first, last = int(match[1]), int(match[2] or match[1])
        if min(first, last) < 1 or max(first, last) > MAX_PORTS:
            raise UsageError(f"ports count from 1 to at most {MAX_PORTS}, unlike {quoted(word)}")
        ports += range(first, last + 1) if first <= last else range(first, last - 1, -1)
    return tuple(ports)


def parse_sides(choice: SidesChoice) -> str | Sides:
    """One of NAMED_SIDES, or the two lists of `1,3:2,4`."""
    if not isinstance(choice, str):
        return _as_sides(choice)
    name = choice.strip().lower()
    if name in NAMED_SIDES:
        return name
    if name.count(":") == 1:
        return _as_sides([parse_ports(side) if side.strip() else () for side in name.split(":")])
    if name[:1].isdigit():
        raise UsageError(f"{quoted(choice)} needs one ':' between the two sides, as in 1,3:2,4")
    raise UsageError(f"{unknown_name('sides', choice, NAMED_SIDES)}, or list ports: 1,3:2,4")


def _as_sides(lists: Sequence[Sequence[int]]) -> Sides:
    if len(lists) != 2:
        raise UsageError("there are exactly two sides")
    return tuple(map(int, lists[0])), tuple(map(int, lists[1]))


def format_sides(sides: Sides) -> str:
    return ":".join(",".join(map(str, side)) for side in sides)


def check_ports(listed: Sequence[int], ports: int, where: str) -> None:
    if outside := [port for port in listed if not 1 <= port <= ports]:
        raise UsageError(
            f"{where} names port {outside[0]}, but the network has {counted(ports, 'port')}"
        )
    if len(set(listed)) != len(listed):
        twice = next(port for port in listed if listed.count(port) > 1)
        raise UsageError(f"{where} names port {twice} twice")


def check_sides(lists: Sequence[Sequence[int]], ports: int) -> Sides:
    sides = _as_sides(lists)
    listed = sides[0] + sides[1]
    where = f"--sides {format_sides(sides)}"
    check_ports(listed, ports, where)
    if len(listed) != ports:
        missing = listing(sorted(set(range(1, ports + 1)) - set(listed)))
        raise UsageError(
            f"{where} leaves out port {missing}. Put every port on a side, or drop ports first "
            "with convert --ports"
        )
    return sides


def sides_by_number(choice: str | Sides, ports: int) -> Sides:
    """The sides that `halves`, `odd-even` or two lists give for this port count."""
    if not isinstance(choice, str):
        return check_sides(choice, ports)
    numbers = tuple(range(1, ports + 1))
    if choice == "odd-even" or ports == 1:
        return numbers[0::2], numbers[1::2]
    if ports % 2:
        example = format_sides((numbers[:1], numbers[1:])) if ports < 9 else f"1:2-{ports}"
        raise UsageError(
            f"{ports} ports do not split into halves; name the sides, as in --sides {example}"
        )
    return in_a_row(ports // 2, ports)


def sides_from_labels(labels: Sequence[str]) -> Sides | None:
    """The sides, if every label is `name:mode` and there are exactly two names."""
    groups: dict[str, list[tuple[int, int]]] = {}
    for port, label in enumerate(labels, 1):
        if not (match := re.fullmatch(_MODE_LABEL, label)):
            return None
        groups.setdefault(match[1], []).append((int(match[2]), port))
    if len(groups) != 2:
        return None
    return _as_sides([[port for _, port in sorted(group)] for group in groups.values()])


def in_a_row(size: int, ports: int) -> Sides:
    """The first `size` ports against the rest."""
    return tuple(range(1, size + 1)), tuple(range(size + 1, ports + 1))


def facing(sides: Sides) -> set[frozenset[int]]:
    """The ports that stand opposite each other."""
    return set(map(frozenset, zip(*sides, strict=False)))
