"""Touchstone's mixed-mode descriptors: `D1,3 C1,3 S2`."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from ...errors import UsageError, listing, pointing_at
from ..sets import Sides

_DESCRIPTOR = r"([DC])([0-9]{1,9}),([0-9]{1,9})|(S)([0-9]{1,9})"


class Mode(NamedTuple):
    kind: str  # D(ifferential), C(ommon) or S(ingle-ended)
    ports: tuple[int, ...]

    def __str__(self) -> str:
        return self.kind + ",".join(map(str, self.ports))

    @property
    def reference_factor(self) -> float:
        """This mode's reference impedance over that of its single-ended ports."""
        return {"D": 2.0, "C": 0.5, "S": 1.0}[self.kind]


def names_modes(entries: Iterable[str]) -> bool:
    """Whether an entry is like Sdd21."""
    return any(re.fullmatch(r"(?i)\s*[szy](?!ss)[dcs]{2}[0-9_]+\s*", name) for name in entries)


def parse_modes(text: str) -> tuple[Mode, ...]:
    modes = []
    for word in re.finditer(r"[^\s,;]+(?:\s*,\s*[0-9]+)*", text):
        match = re.fullmatch(_DESCRIPTOR, "".join(word[0].split()), re.IGNORECASE)
        if not match:
            raise pointing_at(text, *word.span(), "expected a descriptor such as D1,3, C1,3 or S2")
        kind, *ports = filter(None, match.groups())
        modes.append(Mode(kind.upper(), tuple(map(int, ports))))
    if not modes:
        raise UsageError('no mixed-mode descriptors; write them like "D1,3 D2,4 C1,3 C2,4"')
    return tuple(modes)


def format_modes(modes: tuple[Mode, ...]) -> str:
    return " ".join(map(str, modes))


def logical_ports(modes: tuple[Mode, ...]) -> list[list[int]]:
    """The matrix ports (from 1) of each pair or single port, in order of first appearance."""
    groups: dict[frozenset[int], list[int]] = {}
    for position, mode in enumerate(modes, 1):
        groups.setdefault(frozenset(mode.ports), []).append(position)
    return [sorted(group, key=lambda p: modes[p - 1].kind != "D") for group in groups.values()]


def check_modes(modes: tuple[Mode, ...], ports: int) -> None:
    """Every port stands alone, or in exactly one pair that has both its D and its C."""
    used: list[int] = []
    for group in logical_ports(modes):
        first = modes[group[0] - 1]
        if "".join(modes[p - 1].kind for p in group) not in ("DC", "S"):
            raise UsageError(f"{first}: a pair needs one D and one C, and a single port one S")
        used += first.ports
    if outside := [port for port in used if not 1 <= port <= ports]:
        raise UsageError(f"the mixed-mode order names port {outside[0]}, but there are {ports}")
    if len(used) != len(set(used)):
        raise UsageError("the mixed-mode order uses a port twice")
    if missing := sorted(set(range(1, ports + 1)) - set(used)):
        raise UsageError(
            f"the mixed-mode order leaves out port {listing(missing)}; "
            f"write S{missing[0]} to keep it single-ended"
        )


def completed(modes: tuple[Mode, ...], ports: int) -> tuple[Mode, ...]:
    """A partial list, followed by the other mode of each pair and by the ports left out."""
    present = {(mode.kind, frozenset(mode.ports)) for mode in modes}
    others = (Mode("C" if m.kind == "D" else "D", m.ports) for m in modes if m.kind != "S")
    used = {port for mode in modes for port in mode.ports}
    return (
        *modes,
        *(mode for mode in others if (mode.kind, frozenset(mode.ports)) not in present),
        *(Mode("S", (port,)) for port in range(1, ports + 1) if port not in used),
    )


def modes_in_names(names: Sequence[str]) -> tuple[Mode, ...]:
    """The descriptors, if each name starts with one, as those of a partial list of modes do."""
    words = [name.partition(" ")[0] for name in names]
    if any("," in word for word in words) and all(re.fullmatch(_DESCRIPTOR, w) for w in words):
        return parse_modes(" ".join(words))
    return ()


def parts_a_pair(sides: Sides, modes: tuple[Mode, ...]) -> bool:
    return any(len({port in sides[0] for port in group}) > 1 for group in logical_ports(modes))


def modal_sides(sides: Sides | None, modes: tuple[Mode, ...]) -> Sides | None:
    """Sides of the physical ports as sides of the matrix; None if a pair lies on both."""
    if sides is None or any(len({p in sides[0] for p in mode.ports}) > 1 for mode in modes):
        return None
    groups = {port: group for group in logical_ports(modes) for port in modes[group[0] - 1].ports}
    first, second = (tuple(dict.fromkeys(n for p in side for n in groups[p])) for side in sides)
    return first, second


def physical_sides(sides: Sides | None, modes: tuple[Mode, ...]) -> Sides | None:
    """The reverse, with the positive port of each pair first."""
    if sides is None or parts_a_pair(sides, modes):
        return None
    leading = {n: modes[group[0] - 1].ports for group in logical_ports(modes) for n in group}
    first, second = (tuple(dict.fromkeys(p for n in side for p in leading[n])) for side in sides)
    return first, second
