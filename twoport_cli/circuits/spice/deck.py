"""Cards sorted into subcircuits, parameters, models and options, with included files read in."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

from ...errors import ReadError, quoted
from ..values import Value
from .cards import (
    ENCRYPTED,
    Card,
    card_of,
    is_netlist,
    read_cards,
    starts_encryption,
    unquoted,
    without_comment,
)
from .expressions import FUNCTIONS

MAX_NESTING = 20
MAX_INCLUDES = 1000
MAX_REPEATED = 200_000  # lines of files that were included before
# The text at a path, or None if there is no such file.
TextReader = Callable[[str], str | None]

_ANALYSES = ".ac .dc .tran .op .noise .tf .pz .sens .disto .four .sp .net .lin .ic .nodeset"
_OUTPUTS = ".print .plot .probe .save .meas .measure .width .title .backanno .wave .savebias"
_IGNORED = {*_ANALYSES.split(), *_OUTPUTS.split(), ".protect", ".unprotect", ".prot", ".unprot"}
_OPTIONS = (".option", ".options", ".opt")
_PARAMETERS = (".param", ".params", ".parameters")
_INCLUDES = (".include", ".inc", ".lib")
_NEVER_A_TITLE = {".subckt", ".model", ".global", ".temp", *_OPTIONS, *_PARAMETERS, *_INCLUDES}
_HONOURED_OPTIONS = ("rshunt", "gshunt", "cshunt", "temp", "tnom")
_REFUSED_OPTIONS = ("rseries", "gfarad", "gfloat", "cshuntintern")
_NAME, _NODE, _VALUE = r"(?:\w{0,2}|\w*[\d_]\w*)", r"\s+\S+", r"\s+(?:[-+]?\.?\d\S*|[{'].*)"
_ELEMENT_LIKE = (
    rf"(?i)(?:[RLC]\w*(?:\s+\w+){{2}}{_VALUE}|[RLC]{_NAME}(?:{_NODE}){{2}}{_VALUE}(?:\s.*=.*)?"
    rf"|[EG]{_NAME}(?:{_NODE}){{4}}{_VALUE}|[FH]{_NAME}(?:{_NODE}){{2}}\s+V\S*{_VALUE}"
    rf"|K\w*(?:\s+L\S*){{2,}}{_VALUE}"
    rf"|[VI]\w*\d(?:{_NODE}){{2}}|[VI]{_NAME}(?:{_NODE}){{2}}(?:{_VALUE}|\s+(?:dc|ac|portnum)\b.*)"
    rf"|[RLCEFGHTS]{_NAME}(?:{_NODE})+?\s+(?:[rlcviq]|flux|table|laplace|z[0o]|td|file)\s*=.*)"
)

Definition = tuple[str, Card]


@dataclass(eq=False)
class Body:
    """The top level, or a subcircuit. A `fault` matters only once the subcircuit is used."""

    header: Card | None = None
    parent: Body | None = None
    elements: list[Card] = field(default_factory=list)
    parameters: dict[str, Definition] = field(default_factory=dict)
    subcircuits: dict[str, Body] = field(default_factory=dict)
    models: dict[str, Card] = field(default_factory=dict)
    fault: ReadError | None = None

    @property
    def name(self) -> str:
        return self.header.words[1] if self.header else ""

    @property
    def pins(self) -> list[str]:
        return self.header.words[2:] if self.header else []

    def find(self, name: str) -> Body | None:
        return self.subcircuits.get(name.lower()) or (self.parent and self.parent.find(name))

    def model(self, name: str) -> Card | None:
        return self.models.get(name.lower()) or (self.parent.model(name) if self.parent else None)

    def content(self) -> list[object]:
        parameters = {name: text for name, (text, _) in self.parameters.items()}
        return [self.pins, parameters, [(card.words, card.settings) for card in self.elements]]


@dataclass
class Deck:
    title: str
    top: Body = field(default_factory=Body)
    global_nodes: set[str] = field(default_factory=set)
    options: dict[str, Definition] = field(default_factory=dict)
    files: list[str] = field(default_factory=list)  # that were included
    missing: list[tuple[str, Card]] = field(default_factory=list)  # that could not be
    sections: list[str] = field(default_factory=list)  # that nothing asked for
    from_ltspice: set[str] = field(default_factory=set)  # the files that look so
    parameters: dict[Value, str] = field(default_factory=dict)  # in use, with their full names
    replaced_models: dict[tuple[str, int], Card] = field(default_factory=dict)  # by file and line
    _warned: set[str] = field(default_factory=set)

    def warn_once(self, card: Card, message: str) -> None:
        if message not in self._warned:
            self._warned.add(message)
            card.warn(message)

    def missing_files(self) -> str:
        """The end of a sentence about something that is not defined."""
        paths = [quoted(path) for path, _ in self.missing[:3]]
        return f". It may be in {' or '.join(paths)}, which cannot be found" if paths else ""


def read_deck(text: str, source: str, read_text: TextReader) -> Deck:
    lines = text.split("\n")
    first = card_of(without_comment(lines[0]), source, 1)
    has_title = first.keyword not in _NEVER_A_TITLE and not starts_encryption(lines[0])
    deck = Deck(lines[0].strip() if has_title else "")
    cards = read_cards(lines[has_title:], source, 1 + has_title)
    body, depth = deck.top, 0
    for card in _Includer(deck, read_text).expanded(cards, "", ()):
        if card.keyword == ".subckt":
            if len(card.words) < 2:
                raise card.error("a subcircuit needs a name")
            if (depth := depth + 1) > MAX_NESTING:
                raise card.error(f"subcircuits nest more than {MAX_NESTING} deep")
            body = Body(card, body, parameters={k: (v, card) for k, v in card.settings.items()})
        elif card.keyword == ".ends":
            if body.parent is None:
                raise card.error(".ends has no .subckt")
            _define(body, body.parent)
            body, depth = body.parent, depth - 1
        elif problem := _sort(card, body, deck):
            if body is deck.top and card.words:
                raise card.error(problem)
            body.fault = body.fault or card.error(problem)
    if body.header:
        raise body.header.error(".subckt has no .ends")
    is_call = first.keyword.startswith("x") and len(first.words) > 2 and body.find(first.words[-1])
    if has_title and (is_call or re.fullmatch(_ELEMENT_LIKE, first.text[:300])):
        first.warn(
            f"SPICE takes the first line for the title, so {quoted(lines[0])} is not part of the "
            "circuit. Put a title above it"
        )
    return deck


def _define(inner: Body, outer: Body) -> None:
    earlier = outer.subcircuits.setdefault(inner.name.lower(), inner)
    if earlier is not inner and earlier.content() != inner.content():
        assert inner.header
        earlier.fault = inner.header.error("an earlier, different subcircuit has this name too")


def _sort(card: Card, body: Body, deck: Deck) -> str | None:
    """Put a card where it belongs, or say what is wrong with it."""
    keyword, words = card.keyword, card.words[1:]
    if keyword == ".backanno" or ("rser" in card.settings and keyword[:1] in "lcv"):
        deck.from_ltspice.add(card.source)
    if not keyword:
        return "expected an element or a dot command"
    if not keyword.startswith("."):
        body.elements.append(card)
    elif keyword in _PARAMETERS:
        is_pair = len(words) == 2 and words[0].isidentifier() and not card.settings
        settings = {words[0].lower(): words[1]} if is_pair else card.settings
        if not is_pair and (words or not settings):
            return "expected .param name=value"
        body.parameters |= {name: (value, card) for name, value in settings.items()}
    elif keyword == ".model":
        for name in map(str.lower, words[:1]):
            if (earlier := body.models.get(name)) and earlier.settings != card.settings:
                deck.replaced_models[card.source, card.line] = earlier
            body.models[name] = card
    elif keyword == ENCRYPTED:
        return (
            "this model is encrypted, so only the simulator that it was made for can read it. Ask "
            "its maker for a plain SPICE model or a Touchstone file"
        )
    elif keyword == ".global":
        deck.global_nodes.update(word.lower() for word in words)
    elif keyword == ".temp" or keyword in _OPTIONS:
        _note_options(card, deck)
    elif keyword == ".func" and words and words[0].lower() not in FUNCTIONS:
        pass  # refused where it is called
    elif keyword not in _IGNORED:
        return f"{quoted(keyword)} is not supported"
    return None


def _note_options(card: Card, deck: Deck) -> None:
    if card.keyword == ".temp":
        values = [word for word in card.words[1:] if word != "="] or [*card.settings.values()]
        if len(values) > 1:
            card.warn("only the first temperature is used")
        if values:
            deck.options["temp"] = (values[0], card)
        return
    spaced = zip(map(str.lower, card.words[1:]), card.words[2:], strict=False)
    for name, text in (*spaced, *card.settings.items()):
        if name in deck.options and deck.options[name][1].keyword == ".temp":
            continue  # which overrides the option, wherever it stands
        if name in _HONOURED_OPTIONS:
            # Flags without a value may follow.
            deck.options[name] = (re.sub(r"(?:\s+[A-Za-z]\w*)+$", "", text[:300]), card)
        elif name in _REFUSED_OPTIONS:
            card.warn(f"the option {name} is not applied; write its elements into the netlist")


class _Includer:
    def __init__(self, deck: Deck, read_text: TextReader) -> None:
        self._deck, self._read_text = deck, read_text
        self._libraries: set[tuple[str, str]] = set()
        self._cards: dict[tuple[str, str], list[Card]] = {}  # by folder and file
        self._repeated = 0

    def expanded(
        self, cards: list[Card], section: str, within: tuple[tuple[str, str], ...]
    ) -> Iterator[Card]:
        """One `.lib NAME` ... `.endl` section, or what lies outside of all, with its includes."""
        last_end = max((n for n, card in enumerate(cards) if card.keyword == ".endl"), default=0)
        inside = ""
        for n, card in enumerate(cards):
            if card.keyword == ".endl":
                inside = ""
            elif n < last_end and not inside and (name := _section_name(card)):
                inside = name
                self._deck.sections += [] if section else [name]
            elif inside == section:
                yield from self._included(card, within) if card.keyword in _INCLUDES else [card]

    def _included(self, card: Card, within: tuple[tuple[str, str], ...]) -> Iterator[Card]:
        name, section = _file_and_section(card)
        path = beside(card, name)
        key, is_library = (os.path.realpath(path), section), card.keyword == ".lib"
        if is_library and not section:
            if key in self._libraries:
                return
            self._libraries.add(key)
        if key in within or len(within) >= MAX_NESTING:
            raise card.error(f"{quoted(name)} includes itself, or includes nest too deeply")
        if len(self._deck.files) >= MAX_INCLUDES:
            raise card.error(f"there are more than {MAX_INCLUDES:,} includes")
        place = os.path.realpath(os.path.dirname(path)), key[0]
        if place in self._cards:
            self._repeated += len(self._cards[place])
            if self._repeated > MAX_REPEATED:
                raise card.error(f"includes repeat more than {MAX_REPEATED:,} lines")
        elif (text := self._read_text(path)) is None:
            self._deck.missing.append((path, card))
            return
        elif is_netlist(lines := text.split("\n")):
            self._cards[place] = read_cards(lines, path, 1)
        else:  # errors quote lines, and this may be any file of the user's
            raise card.error(f"{quoted(name)} is not a SPICE netlist")
        self._deck.files.append(path)
        cards = self._cards[place]
        if section and section not in map(_section_name, cards):
            raise card.error(f"{quoted(name)} has no section {quoted(section)}")
        depth = 0
        for each in self.expanded(cards, section, (*within, key)):
            depth += (each.keyword == ".subckt") - (each.keyword == ".ends")
            # Of a whole library, only the definitions count.
            if depth or section or not is_library or each.keyword.startswith("."):
                yield each


def beside(card: Card, name: str) -> str:
    """The path of a file that a card names. Netlists from Windows hold backslashes."""
    plain = name.replace("\\", "/").replace("\0", "\ufffd")
    # Merely looking at such a path makes Windows offer the user's login to that server.
    if plain.startswith(("//", "/??/")):
        raise card.error(
            f"{quoted(name)} is a network path, which a netlist may not read. Copy the file "
            "beside the netlist"
        )
    return os.path.join(os.path.dirname(card.source), plain)


def _section_name(card: Card) -> str:
    is_start = card.keyword == ".lib" and len(card.words) == 2 and "." not in card.words[1]
    return card.words[1].lower() if is_start else ""


def _file_and_section(card: Card) -> tuple[str, str]:
    rest = card.text[len(card.keyword) :].strip()
    if not rest:
        raise card.error(f"expected {card.keyword} FILE")
    parts = re.fullmatch(r"""("[^"]*"|'[^']*'|\S+)\s+([\w+-]+)""", rest)
    if parts and card.keyword == ".lib":
        return unquoted(parts[1]), parts[2].lower()
    return unquoted(rest), ""
