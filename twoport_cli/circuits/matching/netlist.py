"""The netlist of a network between its matching sections."""

from __future__ import annotations

from collections.abc import Iterator

from ...core.engine.conversion import with_sides
from ...core.network import Network
from ...core.notation.units import format_frequency
from ...errors import printable
from .design import Goal, Pair
from .sections import Part, Section


def netlist_text(network: Network, file: str, goal: Goal, pair: Pair) -> str:
    """`file` is what the measured block names."""
    lines = [f"Matched at {format_frequency(goal.frequency_hz)} by twoport"]
    ends, nodes = [("in", goal.source), ("out", goal.load)][: network.ports], []
    for number, ((name, ohms), section) in enumerate(zip(ends, pair, strict=False), 1):
        lines.append(f"V{number} {name} 0 portnum {number} z0 {ohms.real!r}")
        node = name
        if x := ohms.imag:
            kind, value = ("L", x / goal.omega) if x > 0 else ("C", -1 / (x * goal.omega))
            lines.append(f"* {kind}{name} is the termination's own reactance, and no part to buy.")
            node = f"{name}0"
            lines.append(f"{kind}{name} {name} {node} {value!r}")
        cards, node = _cards(section, name, node, goal.omega)
        lines += cards
        nodes.append(node)
    if network.ports == 2 and with_sides(network, None).sides == ((2,), (1,)):
        nodes.reverse()
    modes = " nodes=modes" * bool(network.layout.modes)
    return "\n".join([*lines, f'S1 {" ".join(nodes)} file="{printable(file)}"{modes}', ".end", ""])


def _cards(section: Section, side: str, node: str, omega: float) -> tuple[list[str], str]:
    """The cards from `node` inwards, and the node that they end at."""
    cards: list[str] = []
    for n, part in enumerate(section, 1):
        name = f"{side}{n}"
        cards += _part_cards(part, name, node, name if part.place == "series" else "0", omega)
        node = name if part.place == "series" else node
    return cards, node


def _part_cards(part: Part, name: str, start: str, end: str, omega: float) -> Iterator[str]:
    loss = part.impedance(omega).real
    yield f"{part.kind}{name} {start} {f'{name}q' if loss else end} {part.value:.12g}"
    if loss:
        yield f"R{name} {name}q {end} {loss:.12g}"
