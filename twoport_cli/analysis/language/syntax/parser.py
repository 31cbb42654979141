"""The grammar of quantities, figures and limits.

    item       = [name "="] (sum | comparison) [range]
    comparison = side relation side [relation side]
    side       = sum [".." sum]
    sum        = product {("+" | "-") product}
    product    = signed {("*" | "/") signed}
    signed     = ("+" | "-") signed | operand ["^" signed]
    operand    = (number | name | function "(" arguments ")" | "(" sum ")") [range]
    range      = "@" (number | figure | [number] ":" [number])

A lone range at the end covers all before it, and any other only its operand.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial

from ....core.notation.units import Band
from ....errors import UsageError, quoted
from ...metrics.catalogue import GROUPS
from ..dimensions import Literal
from ..figures import AT_FIGURE
from ..grid import EVERYWHERE
from ..quantities import metric_named
from .ranges import Range, band_of, read_range
from .readings import warn_of_other_reading
from .tokens import Token, Tokenizer
from .tree import DEEPEST, PARTS, Node, Span, branch, named_quantity
from .words import function_named, is_known, is_unit, literal_of, node_named

Definitions = dict[str, Node]  # by their names in lower case

RELATIONS = ("<", "<=", ">", ">=")

_CLOSERS = ("", ",", ")", "..", *RELATIONS)
_MIRRORED = str.maketrans("<>", "><")
_AN_OPERAND = "an entry such as S21, a metric such as vswr, or a figure"


@dataclass
class _Level:
    """What stands within one pair of brackets, to tell what a range there belongs to."""

    operands: list[Node] = field(default_factory=list)
    earlier_sides: Sequence[Node] = ()
    has_range: bool = False


def parse_items(text: str, definitions: Definitions | None = None) -> tuple[Node, ...]:
    """Quantities or figures with commas between them. Those with a name join `definitions`."""
    parser = Parser(text, {} if definitions is None else definitions)
    items = [*parser.items()]
    while parser.tokens.take(","):
        items += parser.items()
    parser.expect_end()
    return tuple(items)


def parse_quantities(
    text: str, definitions: Definitions | None = None, lists: bool = False
) -> tuple[Node, ...]:
    """What has a value at each frequency or time; with `lists`, also such metrics as `bands`."""
    for node in (nodes := parse_items(text, definitions)):
        if node.kind == "@" and node.axis:
            raise node.error("a range is for a figure or a limit; here, give --freq")
        if not node.axis:
            raise node.error(f"{quoted(node.text)} is one number, which summary gives")
        if not lists:
            _refuse_list(node)
    return nodes


def parse_figures(text: str, definitions: Definitions | None = None) -> tuple[Node, ...]:
    """What has one value. A quantity with a name is only defined, for the figures after it."""
    nodes = parse_items(text, definitions)
    for node in nodes:
        _refuse_list(node)
        if node.axis and not node.name:
            own = node.arguments[0] if node.kind == "@" else node
            at, within = ("1ns", "1ns:2ns") if node.axis == "s" else ("1GHz", "1GHz:2GHz")
            raise UsageError(
                f"{quoted(node.text)} has a value at each {'time' if at == '1ns' else 'frequency'}"
                f"; write {own.text}@{at}, or a figure such as max({own.text}) or "
                f"max({own.text})@{within}"
            )
        if not node.axis:
            warn_of_other_reading(node)
    return nodes


def is_expression(text: str) -> bool:
    try:
        return bool(parse_items(text))
    except UsageError:
        return False


class Parser:
    def __init__(self, line: str, definitions: Definitions) -> None:
        self.tokens, self.definitions = Tokenizer(line, partial(is_known, definitions)), definitions
        self.used: set[str] = set()  # the names that were read, in lower case
        self._depth = 0
        self._is_in_range = False

    def items(self) -> list[Node]:
        """The next item of a list; a group of metrics gives several."""
        label, start = self.tokens.label(), self.tokens.peek().span.start
        if not label and (group := GROUPS.get(self.tokens.peek().word.lower())):
            self.tokens.read()
            return list(map(named_quantity, group))
        node = self._ranged(self._sum(_Level()), start)
        if node.span.start > start:  # its brackets belong to its column
            node = replace(node, span=self.tokens.since(start), name="")
        return [self.define(label, node) if label else node]

    def define(self, label: Span, node: Node) -> Node:
        if label.text.lower() in self.definitions:
            raise label.error(f"{quoted(label.text)} is already defined")
        _refuse_list(node)
        named = self.definitions[label.text.lower()] = replace(node, name=label.text)
        return named

    def statement(self) -> tuple[Node, Band]:
        """A comparison and its range, or an expression alone."""
        start = self.tokens.peek().span.start
        sides, signs = self._sides()
        if not signs:
            return self._ranged(sides[0], start), EVERYWHERE
        band, written = EVERYWHERE, self._range() if self.tokens.peek().kind == "@" else None
        for n, side in enumerate(sides):
            if side.kind == "@" and side.axis:
                if written or band != EVERYWHERE:
                    at = written.span if written else side.span
                    raise at.error("the limit already has its frequencies")
                band, sides[n] = side.value, side.arguments[0]
        node = self._comparison(sides, signs, start)
        band = band_of(written, node) if written else band
        return self._with_slopes(node, band), band

    def expect_end(self) -> None:
        if (token := self.tokens.peek()).kind == ")":
            raise token.span.error("the brackets do not match")
        if token.kind in RELATIONS:
            raise token.span.error("a limit is for check, or for a band: bandwidth(vswr<2)")
        if token.kind == "," and "@" in self.tokens.line[: token.span.start]:
            raise token.span.error("a limit has one range, LOW:HIGH; give another limit for more")
        if token.kind == "," and self.tokens.line[token.span.end :][:1].isdigit():
            raise token.span.error("write a decimal point, not a comma, as in 1.5dB")
        if token.kind:
            raise token.span.error("expected + - * / ^, or @ and a range, or the end")

    def _sides(self) -> tuple[list[Node], list[Token]]:
        sides, signs = [self._side(())], list[Token]()
        while sign := self.tokens.take(*RELATIONS):
            if len(signs) == 2:
                raise sign.span.error("a limit has one bound, or two")
            if signs and signs[0].kind[0] != sign.kind[0]:
                raise sign.span.error("write two bounds like 1GHz<centre(S21)<2GHz")
            signs.append(sign)
            sides.append(self._side(sides))
        if not signs and sides[0].kind == "..":
            raise sides[0].error("a slope is the bound of a limit: S21>-1dB..-6dB@1GHz:10GHz")
        return sides, signs

    def _side(self, earlier: Sequence[Node]) -> Node:
        """A range at the very end of a comparison is left unread."""
        start = self.tokens.peek().span.start
        node = self._sum(_Level(earlier_sides=earlier))
        if self.tokens.take(".."):
            ends = node, self._sum(_Level(earlier_sides=earlier))
            node = branch("..", self.tokens.since(start), ends)
            if node.axis:
                raise node.error("the two ends of a slope are numbers")
        if self.tokens.peek().kind == "@":
            mark = self.tokens.position
            self._range()
            is_last, self.tokens.position = self.tokens.peek().kind not in RELATIONS, mark
            return node if is_last and earlier else self._ranged(node, start)
        return node

    def _comparison(self, sides: list[Node], signs: list[Token], start: int) -> Node:
        """What is measured comes first, then its bounds."""
        ranks = [(side.is_measured, bool(side.axis), bool(side.names)) for side in sides]
        own = 1 if len(sides) == 3 else int(ranks[1] > ranks[0])
        subject, bounds = sides[own], sides[:own] + sides[own + 1 :]
        if subject.kind == ".." or not (subject.is_measured or "golden" in subject.names):
            raise subject.error(f"expected {_AN_OPERAND}")
        if not subject.axis and (varied := [b for b in bounds if b.axis or b.kind == ".."]):
            raise varied[0].error(f"{subject.text} is one number, so its bound must be one too")
        kinds = (s.kind.translate(_MIRRORED) if n < own else s.kind for n, s in enumerate(signs))
        return self._branch("compare", start, (subject, *bounds), tuple(kinds))

    def _with_slopes(self, comparison: Node, band: Band) -> Node:
        sides = list(comparison.arguments)
        for n, side in enumerate(sides):
            if side.kind == "..":
                if not band.low < band.high < math.inf:
                    raise side.error("a slope needs a range with both ends, such as @1GHz:10GHz")
                sides[n] = replace(side, value=band)
        return replace(comparison, arguments=tuple(sides))

    def _sum(self, level: _Level) -> Node:
        start = self.tokens.peek().span.start
        node = self._product(level)
        while sign := self.tokens.take("+", "-"):
            node = self._branch(sign.kind, start, (node, self._product(level)))
        return node

    def _product(self, level: _Level) -> Node:
        start = self.tokens.peek().span.start
        node = self._signed(level)
        while sign := self.tokens.take("*", "/"):
            token = self.tokens.peek()
            if sign.kind == "/" and token.kind == "name" and is_unit(self.definitions, token.word):
                other = Node("number", self.tokens.read().span, value=Literal(1.0, token.word))
            else:
                other = self._signed(level)
            node = self._branch(sign.kind, start, (node, other))
        return node

    def _signed(self, level: _Level) -> Node:
        token = self.tokens.peek()
        self._depth += 1
        if self._depth > DEEPEST:
            raise token.span.error(f"an expression can be at most {DEEPEST} operations deep")
        if self.tokens.take("+", "-"):
            node = self._signed(level)
            if token.kind == "-" and node.kind == "number":
                literal = node.value._replace(number=-node.value.number)
                node = Node("number", self.tokens.since(token.span.start), value=literal)
            elif token.kind == "-":
                node = self._branch("negative", token.span.start, (node,))
        else:
            node = self._operand(level)
            if self.tokens.take("^"):
                node = self._branch("^", token.span.start, (node, self._signed(level)))
        self._depth -= 1
        return node

    def _operand(self, level: _Level) -> Node:
        start = self.tokens.peek().span.start
        node, mark = self._atom(), self.tokens.position
        if self.tokens.peek().kind == "@":
            is_own = self._owns(node, self._range(), level)
            self.tokens.position = mark
            if is_own:
                node, level.has_range = self._ranged(node, start), True
        level.operands.append(node)
        return node

    def _owns(self, node: Node, written: Range, level: _Level) -> bool:
        """Whether a range is that of the operand before it, and not of all before it."""
        is_last = self.tokens.peek().kind in _CLOSERS
        if not node.open_axes:
            return not is_last
        sides = level.earlier_sides if is_last else ()
        others = [each for each in (*level.operands, *sides) if each.open_axes]
        is_lone = is_last and not level.has_range
        if not others:
            return not is_lone or any(side.names for side in sides)
        if written.is_point and node.axis and not any(each.axis for each in others):
            return True  # figures take no single frequency
        is_alike = sides or all(each.axis == node.axis for each in others)
        if is_lone and is_alike and all(each.key != node.key for each in others):
            return False
        raise written.span.error(
            f"brackets must say what this belongs to: ({node.text}{written.span.text}), or "
            f"(...){written.span.text} for more"
        )

    def _atom(self) -> Node:
        token = self.tokens.read()
        if token.kind == "number":
            return Node("number", token.span, value=literal_of(token))
        if token.kind == "name":
            self.used.add(token.word.lower())
            return node_named(token, self.definitions)
        if token.kind == "call":
            return self._call(token)
        if token.kind != "(":
            raise token.span.error(f"expected a number, {_AN_OPERAND}")
        node = self._ranged(self._sum(_Level()), token.span.end)
        self._close(token)
        return node

    def _call(self, token: Token) -> Node:
        name, function = function_named(token)
        bracket = self.tokens.read()
        arguments = [self._argument(function.takes_condition)]
        while self.tokens.take(","):
            arguments.append(self._argument(False))
        self._close(bracket)
        span, first = self.tokens.since(token.span.start), arguments[0]
        if len(arguments) not in (range(1, 2) if first.kind == "compare" else function.counts):
            if function.is_figure and len(arguments) == 2:
                raise arguments[1].error(f"here {name} takes one quantity, and no level")
            raise span.error(f"write it like {name}({function.usage})")
        if function.is_figure and not first.axis:
            raise first.error(f"{name} needs a quantity, and this is one number")
        if name in (*PARTS, "abs") and (
            first.kind == "at-figure" or (first.kind == "@" and first.value.nearest)
        ):
            inner, *figure = first.arguments  # the part is taken while the value is still complex
            line = f"{name}({inner.text})"
            part = branch(name, Span(line, 0, len(line)), (inner,), function)
            return branch(first.kind, span, (part, *figure), first.value)
        return self._branch(name, span.start, tuple(arguments), function)

    def _argument(self, may_compare: bool) -> Node:
        start = self.tokens.peek().span.start
        if not may_compare:
            return self._ranged(self._sum(_Level()), start)
        sides, signs = self._sides()
        if not signs:
            return sides[0]
        node = self._with_slopes(self._comparison(sides, signs, start), EVERYWHERE)
        return self._ranged(node, start)

    def _close(self, bracket: Token) -> None:
        if not self.tokens.peek().kind:
            raise bracket.span.error("the brackets do not match")
        if not self.tokens.take(")"):
            self.expect_end()

    def _branch(self, kind: str, start: int, parts: tuple[Node, ...], value: object = None) -> Node:
        for each in parts:
            _refuse_list(each)
        return branch(kind, self.tokens.since(start), parts, value)

    def _ranged(self, node: Node, start: int) -> Node:
        """The node, within the range that comes next, if one does."""
        if self.tokens.peek().kind != "@":
            return node
        written = self._range()
        if not written.figure:
            return self._branch("@", start, (node,), band_of(written, node))
        if node.axis != "Hz":
            raise written.span.error("only a value at each frequency can be taken at a figure")
        return self._branch("at-figure", start, (node, written.figure), AT_FIGURE)

    def _range(self) -> Range:
        start = self.tokens.read().span.start
        if figure := self._figure_as_point():
            return Range(self.tokens.since(start), None, None, True, figure)
        return read_range(self.tokens, start)

    def _figure_as_point(self) -> Node | None:
        """As in zin@fmin(S11). A range is read more than once, so these must not nest."""
        token = self.tokens.peek()
        is_named = token.word.lower() in (*self.definitions, "resonance")
        if self._is_in_range or not (token.kind == "call" or is_named):
            return None
        self._is_in_range = True
        figure, self._is_in_range = self._atom(), False
        if figure.axis or self.tokens.peek().kind == ":":
            raise token.span.error("a figure after @ gives one frequency, as in zin@fmin(S11)")
        return figure


def _refuse_list(node: Node) -> None:
    if node.kind == "name" and (metric := metric_named(node.value)[0]) and metric.is_list:
        raise node.error(f"{metric.name} is a list, and has no value at each frequency")
