"""Ports, and which nodes have a voltage that the circuit determines."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

from ...errors import TwoportError, UsageError, printable, quoted, unknown_name, warn
from ..circuit import GROUND, Circuit, Element, Port, node_name


def parse_port(text: str) -> Port:
    names = [node_name(word.strip()) for word in text.split(",")]
    if len(names) > 2 or not all(names):
        raise UsageError(f"{quoted(text)} is not NODE or NODE,REFERENCE")
    port = Port(*[*names, GROUND][:2])
    if port.node == port.reference:
        raise UsageError(f"a port needs two different nodes, unlike {quoted(text)}")
    return port


def free_nodes(circuit: Circuit, ports: Sequence[Port]) -> list[str]:
    """The nodes whose voltages are unknowns.

    Ground is not one. Nor is one node of each part that is isolated from ground, such as a
    transformer's secondary: only differences matter there, so that node can stand at 0 V.
    """
    elements = circuit.elements.values()
    uses = Counter(node for element in elements for node in element.nodes)
    uses.update({node: 0 for port in circuit.ports for node in port if node != GROUND})
    terminals = [node for port in ports for node in port]
    if unknown := [node for node in terminals if node not in uses and node != GROUND]:
        known = [printable(node) for node in uses if " " not in node]
        raise TwoportError(f"--port: {unknown_name('node', unknown[0], known)}")
    parts = {node: {node} for node in (GROUND, *uses)}

    def link(first: str, second: str) -> None:
        small, large = sorted((parts[first], parts[second]), key=len)
        if small is not large:
            large |= small
            parts.update(dict.fromkeys(small, large))

    for port in ports:
        link(*port)
    driven = {GROUND, *terminals}
    for element in elements:
        for pair in _conducting_pairs(element):
            link(*pair)
        coupled = [circuit.elements[key] for key in element.references if element.kind == "K"]
        driven.update(node for each in coupled for node in each.nodes)
        driven.update(element.nodes if element.kind in "TEFGHS" else ())
    distinct = {id(part): part for part in parts.values()}.values()
    reached = {node for part in distinct if part & driven for node in part}
    for element in elements:
        for pair in element.pairs if element.kind != "I" else ():
            astray = [node for node in pair if parts[node] is not parts[GROUND]]
            if astray and (parts[pair[0]] is not parts[pair[1]] or astray[0] not in reached):
                raise element.card.error(
                    f"the node {quoted(astray[0])} is floating: nothing connects it to ground or "
                    "to a port. Check its spelling"
                )
        for node in element.nodes if element.kind in "RLCS" else ():
            if uses[node] == 1 and node != GROUND and node not in terminals:
                name = printable(element.name)
                where = f"one end of {name}, which therefore does nothing"
                where = f"a port of {name}, which is therefore open" if element.network else where
                warn(f"the node {quoted(node)} is floating at {where}")
    at_zero = {GROUND if GROUND in part else min(part) for part in distinct}
    return [node for node in uses if node not in at_zero]


def _conducting_pairs(element: Element) -> list[Port]:
    """The pairs of nodes whose voltage across has a bearing on the current through."""
    pairs = element.pairs
    is_admittance = element.kind == "G" and set(pairs[0]) == set(pairs[1])
    return pairs if element.kind in "TS" else pairs[: is_admittance or element.kind in "RLCVEH"]
