"""Modified nodal analysis: the circuit's equations as terms, for numbers and symbols alike.

The unknowns are node voltages, branch currents, and the current into each port. There are N fewer
equations than unknowns, so their solutions are the N-dimensional space of port states.
"""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from itertools import permutations, product
from typing import NamedTuple

from ..circuit import Circuit, Element, Port
from ..values import Value
from .topology import free_nodes

_HALF = Fraction(1, 2)
Signed = list[tuple[int, int]]  # unknowns, each with a sign


class Term(NamedTuple):
    """sign * product(value ** exponent) * s ** order * exp(-s * delay), at (row, column).

    With `response`, the factor that varies with frequency is instead that entry of that one of
    the equations' `responses`.
    """

    row: int
    column: int
    sign: int
    factors: tuple[tuple[str, Fraction | int], ...] = ()
    order: int = 0
    delay: str | None = None
    response: tuple[int, int] | None = None


class Equations(NamedTuple):
    terms: list[Term]
    values: dict[str, Value]
    parameters: dict[str, Value]
    responses: list[Element]  # measured blocks and Laplace sources
    voltages: list[Signed]  # of each port
    currents: list[int]  # of each port; these are the last unknowns
    circuit: Circuit  # without the sources of the ports in use
    ports: Sequence[Port]
    nodes: dict[str, int]  # the row and column of each node that is not held at 0 V
    branches: dict[str, int]  # the first of those of each element that has its own

    @property
    def unknowns(self) -> int:
        return self.currents[-1] + 1


def nodal_equations(
    circuit: Circuit, ports: Sequence[Port], polynomial: bool = False, tableau: bool = False
) -> Equations:
    """With `polynomial` no value is inverted, at the price of one more unknown per resistor.

    With `tableau` each R, C and G has its current as an unknown. No admittances are then summed,
    so a huge one cannot swamp the others at its nodes.
    """
    with_current = "LVEHTS" + ("RCG" if tableau else "R" if polynomial else "")
    # An RF port that is not used ends in its reference, as it does in ngspice.
    used, elements = [set(port) for port in ports], circuit.elements.items()
    kept = {key: e for key, e in elements if not (e.port_number and set(e.nodes) in used)}
    circuit = circuit._replace(elements=kept)
    nodes = {name: index for index, name in enumerate(free_nodes(circuit, ports))}
    branches, count = {}, len(nodes)
    for key, element in circuit.elements.items():
        # A tiny resistance as a conductance would swamp what else meets at its nodes.
        is_tiny = element.kind == "R" and any(abs(v.number) < 1 for v in element.values.values())
        if is_tiny or element.kind in with_current:
            branches[key] = count
            count += len(element.pairs) if element.kind in "TS" else 1
    stamper = _Stamper(circuit, nodes, branches)
    for key, element in circuit.elements.items():
        stamper.stamp(key, element)
    currents = list(range(count, count + len(ports)))
    voltages = [stamper.across(*port) for port in ports]
    for voltage, current in zip(voltages, currents, strict=True):
        stamper.add(voltage, [(current, -1)])
    return Equations(
        stamper.terms,
        circuit.values,
        circuit.parameters,
        stamper.responses,
        voltages,
        currents,
        circuit,
        ports,
        nodes,
        branches,
    )


class _Stamper:
    """Node rows sum the currents that leave a node; branch rows state a branch's voltage."""

    def __init__(self, circuit: Circuit, nodes: dict[str, int], branches: dict[str, int]) -> None:
        self._circuit, self._nodes, self._branches = circuit, nodes, branches
        self.terms: list[Term] = []
        self.responses: list[Element] = []

    def across(self, plus: str, minus: str) -> Signed:
        return [(self._nodes[n], sign) for n, sign in ((plus, 1), (minus, -1)) if n in self._nodes]

    def add(
        self,
        rows: Signed,
        columns: Signed,
        *factors: tuple[str, Fraction | int],
        order: int = 0,
        delay: str | None = None,
        entry: int | None = None,
    ) -> None:
        """`entry` counts in the latest of the responses."""
        response = None if entry is None else (len(self.responses) - 1, entry)
        self.terms += [
            Term(row, column, row_sign * column_sign, factors, order, delay, response)
            for row, row_sign in rows
            for column, column_sign in columns
        ]

    def stamp(self, key: str, element: Element) -> None:
        if element.kind == "K":
            self._coupling(element)
        elif element.kind == "S":
            self._measured(element, self._branches[key])
        elif element.kind == "T":
            self._line(element, self._branches[key])
        elif element.kind == "V":
            self._branch(self.across(*element.nodes), self._branches[key])
        elif element.kind != "I":
            self._controlled(element, self._branches.get(key))

    def _controlled(self, element: Element, branch: int | None) -> None:
        """R, L, C, E, F, G and H each tie their current or voltage to one controlling quantity."""
        kind, ends = element.kind, self.across(*element.nodes[:2])
        rows, control = ends, ends
        if branch is not None and kind in "CG":
            rows = [(branch, 1)]
            self.add(ends, rows)
            self.add(rows, [(branch, -1)])
        elif branch is not None:
            self._branch(ends, branch)
            rows, control = [(branch, -1)], [(branch, 1)]
        if kind in "EG":
            control = self.across(*element.nodes[2:])
        elif kind in "FH":
            control = [(self._branches[element.references[0]], 1)]
        if element.laplace:
            self.responses.append(element)
            self.add(rows, control, entry=0)
        for name in element.values:
            exponent = -1 if kind == "R" and branch is None else 1
            self.add(rows, control, (name, exponent), order=int(kind in "LC"))

    def _branch(self, ends: Signed, branch: int) -> None:
        self.add(ends, [(branch, 1)])
        self.add([(branch, 1)], ends)

    def _coupling(self, element: Element) -> None:
        """M = k sqrt(L1 L2), for every two of its coils."""
        (name,) = element.values
        for keys in permutations(element.references, 2):
            row, column = (self._branches[key] for key in keys)
            coils = [(next(iter(self._circuit.elements[key].values)), _HALF) for key in keys]
            self.add([(row, -1)], [(column, 1)], (name, 1), *coils, order=1)

    def _line(self, element: Element, branch: int) -> None:
        """What leaves one end, V - Z I, is what entered the other, V + Z I, a delay earlier."""
        impedance, delay = element.values
        ends = self.across(*element.nodes[:2]), self.across(*element.nodes[2:])
        self._branch(ends[0], branch)
        self._branch(ends[1], branch + 1)
        for near, far in ((0, 1), (1, 0)):
            row = [(branch + near, -1)]
            self.add(row, [(branch + near, 1)], (impedance, 1))
            self.add(row, ends[far], delay=delay)
            self.add(row, [(branch + far, 1)], (impedance, 1), delay=delay)

    def _measured(self, element: Element, first: int) -> None:
        """The unknowns are the block's N states, and its ports' V and I are sums of those."""
        self.responses.append(element)
        ends, ports = [self.across(*pair) for pair in element.pairs], len(element.pairs)
        for port in range(ports):
            self.add([(first + port, 1)], ends[port])
        for port, state in product(range(ports), repeat=2):
            column = [(first + state, 1)]
            self.add([(first + port, -1)], column, entry=port * ports + state)
            self.add(ends[port], column, entry=(ports + port) * ports + state)
