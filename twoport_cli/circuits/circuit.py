"""A linear circuit as one flat list of ideal elements with exact values."""

from __future__ import annotations

from typing import NamedTuple

from ..core.network import Network
from .spice.cards import Card
from .values import Value

GROUND = "0"


class Port(NamedTuple):
    node: str
    reference: str

    def __str__(self) -> str:
        return self.node if self.reference == GROUND else f"{self.node},{self.reference}"


class Element(NamedTuple):
    name: str
    kind: str
    nodes: tuple[str, ...]  # in pairs; a measured block has a pair for each port
    references: tuple[str, ...]  # keys of other elements
    values: dict[str, Value]  # by the name that formulas and sensitivities use
    card: Card
    laplace: Value | None = None  # the gain of a source, as a function of s
    network: Network | None = None  # of a measured block
    port_number: int | None = None  # of an RF port, which this resistor ends while it is not used
    kelvin: float | None = None  # of its noise, if the netlist states one; 0 if it is noiseless

    @property
    def pairs(self) -> list[Port]:
        return list(map(Port, self.nodes[::2], self.nodes[1::2]))


class Circuit(NamedTuple):
    """A netlist with its subcircuits expanded."""

    title: str
    elements: dict[str, Element]  # by name in lower case
    parameters: dict[str, Value]  # by the name that formulas and sensitivities use
    ports: tuple[Port, ...]  # its own: the RF ports, else the pins of the subcircuit that it is
    files: tuple[str, ...]  # that it includes or takes measured blocks from

    @property
    def values(self) -> dict[str, Value]:
        return {key: v for element in self.elements.values() for key, v in element.values.items()}


def node_name(word: str) -> str:
    return GROUND if word.lower() == "gnd" else word.lower()
