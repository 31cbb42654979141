"""From the text of a linear SPICE netlist to a circuit."""

from __future__ import annotations

import keyword
import re
from functools import cache
from typing import NamedTuple

from ...core.network import Network
from ...errors import ReadError, TwoportError, counted, listing, quoted
from ..circuit import GROUND, Circuit, Element, Port, node_name
from ..couplings import coupled_coils
from ..measured import NetworkReader, block_of
from ..values import ONE, Value
from .cards import Card
from .deck import MAX_NESTING, Body, Deck, TextReader, read_deck
from .elements import Part, checked_copies, parts_of
from .expressions import FUNCTIONS
from .library import chosen_body
from .overrides import Overrides, Params
from .parameters import Scope

MAX_ELEMENTS = 200_000
MAX_CHARACTERS = 10_000_000
_MOST_COILS = 100
_NOT_IN_NAMES = re.compile(r"\W", re.ASCII)
# Names that mean something else in a formula or in its code.
_RESERVED = {"s", "np", "entries", "complex", "real", "imag", "conj", *keyword.kwlist, *FUNCTIONS}


def _no_network(path: str, z0: object) -> Network:
    raise TwoportError("this netlist may name no other file")


def parse_netlist(
    text: str,
    source: str,
    subckt: str | None = None,
    read_text: TextReader = lambda path: None,
    read_network: NetworkReader = _no_network,
    params: Params | None = None,
) -> Circuit:
    """The top level; or the subcircuit `subckt`, which may be left out if it is the only choice.

    Files that the netlist names lie beside `source`, and are read by the two functions.
    """
    deck = read_deck(text, source, read_text)
    builder = _Builder(deck, read_network)
    body = chosen_body(deck, source, subckt)
    overrides, scope = Overrides(params, body, deck), Scope(deck.top, deck)
    builder.check_size(body)
    inner = scope if body is deck.top else Scope(body, deck, scope)
    builder.expand(_Instance(inner, {}, ONE))
    if not builder.elements:
        raise ReadError(source, "the circuit has no elements")
    builder.add_shunts(scope)
    overrides.check_use()
    for element in builder.elements.values():
        _check_references(element, builder.elements)
    _warn_of_impossible_couplings(builder.elements)
    for path, card in deck.missing:
        card.warn(f"{quoted(path)} cannot be found. Nothing refers to it, so it is left out")
    _warn_of_default_resistance(builder.elements, deck.from_ltspice)
    pins = [Port(name, GROUND) for name in map(node_name, body.pins) if name != GROUND]
    return Circuit(
        body.name or deck.title,
        builder.elements,
        builder.named_parameters(),
        tuple(_rf_ports(builder.elements) or pins),
        (*deck.files, *builder.measured_files),
    )


class _Instance(NamedTuple):
    """The top level, or one call of a subcircuit."""

    scope: Scope
    pins: dict[str, str]
    copies: Value


class _Builder:
    def __init__(self, deck: Deck, read_network: NetworkReader) -> None:
        self.deck, self._read_network = deck, cache(read_network)
        self.elements: dict[str, Element] = {}
        self.measured_files: list[str] = []
        self._names, self._symbols = set[str](), set[str]()
        self._sizes: dict[Body, tuple[int, int]] = {}

    def check_size(self, body: Body, depth: int = 0) -> tuple[int, int]:
        """Count elements and characters first, as a few lines can stand for billions of them."""
        if body not in self._sizes:
            if body.fault:
                raise body.fault
            size, length = 0, sum(len(text) for text, _ in body.parameters.values())
            for card in body.elements:
                coils = min(len(card.words) - 2, _MOST_COILS) if card.keyword[0] == "k" else 0
                models = filter(None, map(body.model, card.words[3:5]))
                size += max(coils * (coils - 1) // 2, 1)
                length += len(card.text) + sum(len(model.text) for model in models)
                if card.keyword[0] == "x":
                    if depth >= MAX_NESTING:
                        raise card.error(
                            f"subcircuits nest more than {MAX_NESTING} deep; does one call itself?"
                        )
                    inner = self.check_size(self._called(body, card), depth + 1)
                    size, length = size + inner[0], length + inner[1]
                if size > MAX_ELEMENTS:
                    raise card.error(
                        f"the circuit has more than {MAX_ELEMENTS:,} elements, subcircuit calls "
                        "and pairs of coupled coils"
                    )
                if length > MAX_CHARACTERS:
                    raise card.error(
                        f"with its subcircuits expanded, the circuit is longer than "
                        f"{MAX_CHARACTERS:,} characters"
                    )
            self._sizes[body] = size, length
        return self._sizes[body]

    def _called(self, body: Body, card: Card) -> Body:
        name = card.words[-1]
        if len(card.words) > 1 and (inner := body.find(name)):
            return inner
        raise card.error(f"there is no subcircuit named {quoted(name)}{self.deck.missing_files()}")

    def expand(self, instance: _Instance) -> None:
        for card in instance.scope.body.elements:
            name = instance.scope.prefix + card.words[0][0].upper() + card.words[0][1:]
            if name.lower() in self._names:
                raise card.error(f"there are two elements named {quoted(name)}")
            self._names.add(name.lower())
            if card.keyword[0] == "x":
                self._call(name, card, instance)
            elif card.keyword[0] == "s" and "file" in card.settings:
                if instance.copies.number != 1:
                    raise card.error("a measured block cannot be multiplied by m")
                network, words = block_of(card, self._network)
                nodes = tuple(self._node(word, instance) for word in words)
                block = Element(name, "S", nodes, (), {}, card, None, network)
                self.elements[name.lower()] = block._replace(kelvin=instance.scope.kelvin(card))
            else:
                for part in parts_of(card, instance.scope, instance.copies):
                    self._add(name, part, card, instance)

    def _network(self, path: str, z0: tuple[complex, ...] | None) -> Network:
        self.measured_files.append(path)
        return self._read_network(path, z0)

    def _node(self, word: str, instance: _Instance) -> str:
        name = word.lower()
        if name in self.deck.global_nodes or name.startswith("$g_"):
            return node_name(name)
        if name in instance.pins:
            return instance.pins[name]
        return GROUND if node_name(name) == GROUND else instance.scope.prefix.lower() + name

    def _add(self, name: str, part: Part, card: Card, instance: _Instance) -> None:
        # No name in a netlist holds a space, so these keys and inner nodes are their own.
        key, full = f"{name} {part.suffix}".strip().lower(), name + part.suffix
        self.elements[key] = Element(
            full,
            part.kind,
            tuple(
                self._node(node, instance) if isinstance(node, str) else f"{name} {node}".lower()
                for node in part.nodes
            ),
            tuple((instance.scope.prefix + word).lower() for word in part.references),
            {self._symbol(full + suffix): value for suffix, value in part.values.items()},
            card,
            part.laplace,
            port_number=part.port_number,
            kelvin=part.kelvin,
        )

    def _call(self, name: str, card: Card, outer: _Instance) -> None:
        body = self._called(outer.scope.body, card)
        nodes = [self._node(word, outer) for word in card.words[1:-1]]
        pins = _connected(body, nodes, card, self.deck)
        copies, settings = outer.copies, dict(card.settings)
        if "m" in settings and not _has_own_m(body):
            copies = checked_copies(outer.scope.value(settings.pop("m"), card) * copies, card)
        call = card._replace(settings=settings)
        scope = Scope(body, self.deck, outer.scope, call, f"{name}.")
        self.expand(_Instance(scope, pins, copies))
        if unused := [quoted(card.spelling(each)) for each in scope.unused()]:
            self.deck.warn_once(card, f"{quoted(body.name)} has no parameter {listing(unused)}")

    def add_shunts(self, scope: Scope) -> None:
        """The options that put a resistor or capacitor from every node to ground."""
        nodes = dict.fromkeys(node for each in self.elements.values() for node in each.nodes)
        for option, kind in (("rshunt", "R"), ("gshunt", "G"), ("cshunt", "C")):
            if not (given := self.deck.options.get(option)):
                continue
            value = scope.value(*given)
            for node in nodes if value.number > 0 else ():
                if node != GROUND and " " not in node:
                    ends = (node, GROUND) * (2 if kind == "G" else 1)
                    part = Part(f"_{node}", kind, ends, {"": value}, kelvin=0.0)
                    self._add(option.title(), part, given[1], _Instance(scope, {}, ONE))

    def named_parameters(self) -> dict[str, Value]:
        """Elements have the first claim to a name; then the outermost parameters."""
        found = sorted(self.deck.parameters.items(), key=lambda item: item[1].count("."))
        return {self._symbol(name): value for value, name in found}

    def _symbol(self, name: str) -> str:
        """A name that is safe in formulas, code and CSV, and that no other value has."""
        symbol = _NOT_IN_NAMES.sub("_", name)
        while symbol.lower() in self._symbols or symbol in _RESERVED:
            symbol += "_"
        self._symbols.add(symbol.lower())
        return symbol


def _has_own_m(body: Body) -> bool:
    """Whether m is a parameter of the subcircuit, declared or not, and no count of copies."""
    texts = [text for text, _ in body.parameters.values()]
    for card in body.elements:
        texts += [*card.settings.values(), *(word for word in card.words if word[0] in "{'")]
    return "m" in body.parameters or any(re.search(r"(?i)\bm\b", text) for text in texts)


def _connected(body: Body, nodes: list[str], card: Card, deck: Deck) -> dict[str, str]:
    """The node at each pin of a subcircuit."""
    assert body.header
    names = [pin.lower() for pin in body.pins]
    if len(set(names)) != len(names):
        raise body.header.error("each pin needs a name of its own")
    if len(names) != len(nodes):
        raise card.error(f"the subcircuit has {counted(len(names), 'pin')}, not {len(nodes)}")
    pins = dict(zip(names, nodes, strict=True))
    if pins.get(GROUND, GROUND) != GROUND:
        raise card.error("the subcircuit's pin 0 is ground, and cannot be another node")
    if pins.get("gnd", GROUND) != GROUND:
        deck.warn_once(card, "the pin gnd is joined to this node; ngspice grounds it")
    return pins


def _rf_ports(elements: dict[str, Element]) -> list[Port]:
    sources = [element for element in elements.values() if element.port_number]
    sources.sort(key=lambda element: element.port_number or 0)
    for number, element in enumerate(sources, 1):
        if element.port_number != number:
            raise element.card.error(f"expected portnum {number}: ports count from 1, once each")
        if len(set(element.nodes)) == 1:
            raise element.card.error("a port needs two different nodes")
    return [element.pairs[0] for element in sources]


def _check_references(element: Element, elements: dict[str, Element]) -> None:
    kind, what = ("L", "an inductor") if element.kind == "K" else ("V", "a voltage source")
    for key in element.references:
        if key not in elements or elements[key].kind != kind:
            raise element.card.error(f"{quoted(key)} is not {what} of this circuit")
        if any(value.number < 0 for value in elements[key].values.values()):
            raise element.card.error("coupled inductors cannot be negative")
    if len(element.references) > _MOST_COILS:
        raise element.card.error(f"one K couples at most {_MOST_COILS} inductors")
    if len(set(element.references)) < len(element.references):
        raise element.card.error("an inductor cannot be coupled to itself")


def _warn_of_impossible_couplings(elements: dict[str, Element]) -> None:
    for group in coupled_coils(elements):
        values = {name: float(v.number) for each in group.cards for name, v in each.values.items()}
        if not group.is_possible(values):
            group.cards[0].card.warn(
                f"no real coils have the couplings {listing(values)}: their inductance matrix is "
                "not positive definite. Check that every pair of windings has one K"
            )
            return


def _warn_of_default_resistance(elements: dict[str, Element], from_ltspice: set[str]) -> None:
    coupled = {key for element in elements.values() for key in element.references}
    for key, element in elements.items():
        is_coil = element.kind == "L" and element.card.keyword[0] == "l"
        is_bare = key not in coupled and "rser" not in element.card.settings
        if is_coil and is_bare and element.card.source in from_ltspice:
            element.card.warn(
                "an inductor without Rser has no resistance here; LTspice gives it 1 mohm. "
                "Write Rser=1m or Rser=0"
            )
            return
