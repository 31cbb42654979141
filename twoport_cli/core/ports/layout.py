"""What the ports of a network mean, and how that follows them through every rearrangement."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from ..sets import Sides
from .pairs import Mode, completed, logical_ports, modal_sides, modes_in_names, physical_sides
from .sides import in_a_row, sides_from_labels


class Layout(NamedTuple):
    """The fields of the same names in Network, which describes them."""

    ports: int
    sides: Sides | None = None
    sides_assumed: bool = False
    labels: tuple[str, ...] = ()
    mixed_mode: tuple[Mode, ...] = ()
    through_paths: Sides | None = None
    paths_doubt: str = ""

    @property
    def fields(self) -> dict[str, Any]:
        """As keywords of a Network."""
        return dict(zip(self._fields[1:], self[1:], strict=True))

    @property
    def names(self) -> tuple[str, ...]:
        """What to call each port: its label, its mixed-mode descriptor, or an empty string."""
        labels = self.labels or ("",) * self.ports
        if not self.mixed_mode:
            return labels
        named = ["/".join(filter(None, (labels[p - 1] for p in m.ports))) for m in self.mixed_mode]
        return tuple(f"{m} {name}".strip() for m, name in zip(self.mixed_mode, named, strict=True))

    @property
    def modes(self) -> tuple[Mode, ...]:
        """The descriptor of each port. Where only some modes are kept, the labels hold them."""
        return self.mixed_mode or modes_in_names(self.labels)

    @property
    def groups(self) -> list[list[int]]:
        """The ports that belong together: the modes of a pair, or a port alone."""
        return logical_ports(self.modes) or [[port] for port in range(1, self.ports + 1)]

    @property
    def connectors(self) -> list[list[int]]:
        """The ports that one load ends together: a pair's modes, or those labelled `name:mode`.

        A connector has each mode once, so a label that comes again starts another.
        """
        if self.modes or not self.labels:
            return self.groups
        found: dict[object, list[int]] = {}
        for port, label in enumerate(self.labels, 1):
            name, _, mode = label.rpartition(":")
            key = (name, self.labels[:port].count(label)) if name and mode.isdigit() else port
            found.setdefault(key, []).append(port)
        return list(found.values())

    @property
    def stated_sides(self) -> Sides | None:
        """The sides that are a fact: given, or implied by two pairs or by mode labels."""
        if self.sides and not self.sides_assumed:
            return self.sides
        if self.modes and len(groups := self.groups) == 2:
            return tuple(groups[0]), tuple(groups[1])
        labelled = sides_from_labels(self.labels)
        return modal_sides(labelled, self.mixed_mode) if self.mixed_mode else labelled

    @property
    def default_sides(self) -> Sides | None:
        """The stated sides, else a guess: the first half of the pairs or ports against the rest."""
        if stated := self.stated_sides:
            return stated
        groups = self.groups
        if len(groups) % 2 == 0:
            ordered = tuple(port for group in groups for port in group)
            size = sum(map(len, groups[: len(groups) // 2]))
            return ordered[:size], ordered[size:]
        has_halves = self.ports % 2 == 0 or self.ports == 1
        return in_a_row(max(self.ports // 2, 1), self.ports) if has_halves else None

    @property
    def sides_to_record(self) -> Sides | None:
        """The stated sides, unless a reader would know them from the pairs and labels alone."""
        if not (self.sides or self.labels or self.mixed_mode):
            return None
        bare = self._replace(sides=None)
        known = bare.stated_sides if self.ports > 2 else bare.default_sides
        return None if self.stated_sides == known else self.stated_sides

    def keeping(self, order: Sequence[int]) -> Layout:
        """Old port order[n] becomes port n + 1. Sides, labels and pairs follow their ports."""
        number = {old: new for new, old in enumerate(order, 1)}
        paths = _following(self.through_paths, number)
        lines = zip(*self.through_paths or (), strict=False)
        if len(order) < self.ports and 2 * sum({*ends} <= {*order} for ends in lines) < len(order):
            paths = None  # a line has lost one of its ends
        sides = _following(self.sides, number)
        kept = Layout(len(order), sides, self.sides_assumed, paths_doubt=self.paths_doubt)
        modes = tuple(self.mixed_mode[port - 1] for port in order) if self.mixed_mode else ()
        physical = sorted({port for mode in modes for port in mode.ports})
        if not modes or len(physical) != len(order):
            names = self.names
            return kept._replace(labels=tuple(names[p - 1] for p in order), through_paths=paths)
        kept = kept._replace(labels=self.labels, mixed_mode=modes, through_paths=paths)
        return kept.renaming({old: new for new, old in enumerate(physical, 1)})

    def renaming(self, number: Mapping[int, int]) -> Layout:
        """The same modes, with new numbers for the physical ports that they are made of."""
        old_ports = sorted(number, key=number.__getitem__)
        return self._replace(
            mixed_mode=tuple(
                Mode(kind, tuple(number[port] for port in ports)) for kind, ports in self.mixed_mode
            ),
            labels=tuple(self.labels[port - 1] for port in old_ports) if self.labels else (),
        )

    def paired(self, modes: tuple[Mode, ...]) -> Layout:
        """Single-ended ports as these modes. Stated sides hold unless a pair lies on both."""
        sides, paths = (modal_sides(s, modes) for s in (self.stated_sides, self.through_paths))
        return Layout(self.ports, sides, False, self.labels, modes, paths, self.paths_doubt)

    def unpaired(self) -> Layout:
        """The physical ports of the modes, on the sides that their pairs were on."""
        sides, paths = (
            physical_sides(each, self.mixed_mode)
            for each in (self.stated_sides, self.through_paths)
        )
        return Layout(self.ports, sides, False, self.labels, (), paths, self.paths_doubt)

    def flipped(self) -> tuple[list[int], Layout]:
        """The order of ports, as for `keeping`, that turns the network round; and the result.

        Numbers stay where they are in space, for modes and physical ports alike: side 1 is where
        it was, and the labels move with the device.
        """
        assert self.sides
        order, sides = _turned(self.sides)
        turned = self.keeping(order)._replace(sides=sides)
        if self.mixed_mode and (physical := physical_sides(self.sides, self.mixed_mode)):
            turned = turned.renaming({old: n for n, old in enumerate(_turned(physical)[0], 1)})
        return order, turned

    def facing(self, far: Layout) -> Layout:
        """These ports as side 1, and those of `far` after them as side 2."""
        ports = self.ports + far.ports
        sides = in_a_row(self.ports, ports)
        if not (self.mixed_mode or far.mixed_mode) or any(
            half.modes and not half.mixed_mode for half in (self, far)
        ):
            return Layout(ports, sides, labels=self.names + far._names_after(self))
        modes = tuple(
            Mode(kind, tuple(port + offset for port in members))
            for half, offset in ((self, 0), (far, self.ports))
            for kind, members in completed(half.mixed_mode, half.ports)
        )
        labels = tuple(name for half in (self, far) for name in half.labels or ("",) * half.ports)
        return Layout(ports, sides, False, labels, modes)

    def _names_after(self, near: Layout) -> tuple[str, ...]:
        """With higher port numbers in the descriptors, if they would pass for those of `near`."""
        taken = {port for mode in near.modes for port in mode.ports}
        if taken.isdisjoint(port for mode in self.modes for port in mode.ports):
            return self.names
        return tuple(
            name.replace(
                str(mode), str(Mode(mode.kind, tuple(p + max(taken) for p in mode.ports))), 1
            )
            for mode, name in zip(self.modes, self.names, strict=True)
        )


def _following(sides: Sides | None, number: Mapping[int, int]) -> Sides | None:
    if sides is None:
        return None
    first, second = (tuple(number[port] for port in side if port in number) for side in sides)
    return first, second


def _turned(sides: Sides) -> tuple[list[int], Sides]:
    """Sides of equal size exchange their numbers; otherwise the new side 1 comes first."""
    first, second = sides
    if len(first) != len(second):
        return [*second, *first], in_a_row(len(second), len(first + second))
    opposite = dict(zip(first + second, second + first, strict=True))
    return [opposite[port] for port in sorted(opposite)], sides
