"""The table of parameter sets. A set only says which variables are outputs and which inputs."""

from __future__ import annotations

from dataclasses import field
from functools import cached_property

from ..errors import TwoportError, UsageError, unknown_name
from .notation.equation import Variable, parse_equation
from .records import Frozen, NamedTuple

Sides = tuple[tuple[int, ...], tuple[int, ...]]


class PortVariable(NamedTuple):
    kind: str
    port: int  # counts from 0
    sign: int = 1


class ParameterSet(Frozen):
    """`outputs = M * inputs`, where each variable is a vector over the ports of its side."""

    name: str = field(compare=False)
    outputs: tuple[Variable, ...]
    inputs: tuple[Variable, ...]
    symbol: str = field(default="M", compare=False)
    aliases: tuple[str, ...] = field(default=(), compare=False)
    note: str = field(default="", compare=False)

    def __str__(self) -> str:
        return self.name

    @property
    def definition(self) -> str:
        return f"{','.join(map(str, self.outputs))} = {','.join(map(str, self.inputs))}"

    @cached_property
    def title(self) -> str:
        """What messages call the set: `ABCD`, or a typed equation in quotes."""
        return self.name.upper() if self.is_named else f"'{self.name}'"

    @property
    def is_named(self) -> bool:
        return self.name in SETS

    @cached_property
    def is_sided(self) -> bool:
        return self.outputs[0].side != 0

    @property
    def is_chain(self) -> bool:
        """Whether it gives one side from the other, which takes sides of equal size."""
        return self.is_sided and self.outputs[0].side == self.outputs[1].side

    @cached_property
    def uses_waves(self) -> bool:
        return any(variable.kind in "ab" for variable in self.outputs + self.inputs)

    def variables(self, ports: int, sides: Sides | None) -> list[PortVariable]:
        """The variable of each of the N rows, then of each of the N columns."""
        groups: list[tuple[int, ...]] = [tuple(range(1, ports + 1))]
        if self.is_sided:
            groups += self.checked_sides(sides)
        return [
            PortVariable(variable.kind, port - 1, variable.sign)
            for variable in self.outputs + self.inputs
            for port in groups[variable.side]
        ]

    def checked_sides(self, sides: Sides | None) -> Sides:
        if sides is None or not all(sides):
            raise TwoportError(
                f"{self.title} relates two sides, so it needs at least one port on each. "
                "S, Z and Y exist for any port count"
            )
        if self.is_chain and len(sides[0]) != len(sides[1]):
            raise TwoportError(
                f"{self.title} needs sides of equal size, not {len(sides[0])} and {len(sides[1])} "
                "ports. Use s, z, y, h or g, or change --sides"
            )
        return sides


def _row(name: str, equation: str, symbol: str, note: str, *aliases: str) -> ParameterSet:
    return ParameterSet(name, *parse_equation(equation), symbol, aliases, note)


SETS = {
    row.name: row
    for row in (
        _row("s", "b = a", "S", "scattering"),
        _row("z", "V = I", "Z", "impedance"),
        _row("y", "I = V", "Y", "admittance"),
        _row("h", "V1,I2 = I1,V2", "H", "hybrid"),
        _row("g", "I1,V2 = V1,I2", "G", "inverse hybrid", "f"),
        _row("abcd", "V1,I1 = V2,-I2", "A", "chain", "a", "chain"),
        _row("b", "V2,-I2 = V1,I1", "B", "inverse of abcd"),
        _row("t", "b1,a1 = a2,b2", "T", "transfer, as in scikit-rf", "t-ba"),
        _row("t-ab", "a1,b1 = b2,a2", "Tab", "transfer, a first"),
        _row("t-rev", "a2,b2 = a1,b1", "Trev", "transfer, side 2 from 1"),
        _row("u", "a2,b2 = b1,a1", "U", "inverse of t"),
    )
}
SET_NAMES = {name: row for row in SETS.values() for name in (row.name, *row.aliases)}
S, Z, Y = SETS["s"], SETS["z"], SETS["y"]


def parse_set(text: str | ParameterSet) -> ParameterSet:
    """The set with this name, alias or defining equation."""
    if isinstance(text, ParameterSet):
        return text
    if "=" in text:
        return set_with(*parse_equation(text))
    if found := SET_NAMES.get(text.strip().lower()):
        return found
    problem = unknown_name("parameter set", text, SET_NAMES)
    raise UsageError(f'{problem}, or type an equation such as "V1,b2=-I1,a2"')


def set_with(outputs: tuple[Variable, ...], inputs: tuple[Variable, ...]) -> ParameterSet:
    """The table's row with these variables, or else a set named by its equation."""
    typed = ParameterSet("", outputs, inputs)
    for row in SETS.values():
        if row == typed:
            return row
    return ParameterSet(typed.definition.replace(" ", ""), outputs, inputs)
