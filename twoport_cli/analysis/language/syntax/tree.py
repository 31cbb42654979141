"""An expression as a tree. A defined name shares its tree, so that is worked out only once."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

from ....core.entries import set_of_entry
from ....core.notation.units import Band
from ....core.sets import S
from ....errors import UsageError, pointing_at

PARTS = ("db", "mag", "phase", "re", "im")
DEEPEST = 50

_SHOWN = 70  # characters on either side of a fault


class Span(NamedTuple):
    """A stretch of a typed line."""

    line: str
    start: int
    end: int

    @property
    def text(self) -> str:
        return self.line[self.start : self.end]

    def error(self, cause: str) -> UsageError:
        first, end = max(self.start - _SHOWN, 0), min(self.end, self.start + _SHOWN)
        return pointing_at(self.line[first : end + _SHOWN], self.start - first, end - first, cause)


class Function(NamedTuple):
    """A row of the tables of functions and figures.

    compute(evaluator, node, place, part) gives a `Trace`. usage: its arguments, for the help.
    is_by_column: it treats each column of values alone, so these may be the units of a lot.
    """

    compute: Callable[..., Any]
    usage: str
    definition: str
    counts: range = range(1, 2)  # of arguments
    is_figure: bool = False
    takes_condition: bool = False
    is_by_column: bool = False


@dataclass(frozen=True, eq=False)
class Node:
    """`kind` says what `value` is:

    "number": a `Literal`. "name": the name of an entry or a metric. "f", "length": nothing.
    "+", "-", "*", "/", "^", "negative": nothing. "@": the `Band`. The name of a function: its row.
    "compare": the relation of the first argument to each other one. "..", a slope: its `Band`.
    """

    kind: str
    span: Span
    arguments: tuple[Node, ...] = ()
    value: Any = None
    axis: str = ""  # "Hz" or "s" for a quantity; none for a figure or a constant
    open_axes: frozenset[str] = frozenset()  # those that a range around it would limit
    names: frozenset[str] = frozenset()  # of the entries, metrics and functions in it
    bands: frozenset[Band] = frozenset()  # its own ranges of frequency
    is_measured: bool = False  # it depends on the network, and not only on the golden one
    depth: int = 0
    name: str = ""  # given with =

    @cached_property
    def text(self) -> str:
        """Its name, or else what was typed."""
        return self.name or self.span.text

    @cached_property
    def key(self) -> str:
        """The same for the same expression, however it is spaced."""
        return "".join(self.span.text.lower().split())

    @cached_property
    def has_pi(self) -> bool:
        if self.kind == "number":
            return bool(abs(self.value.number) == math.pi)
        return self.kind in ("*", "/", "negative") and any(each.has_pi for each in self.arguments)

    @cached_property
    def is_negated(self) -> bool:
        """As -S21, -1*S21 and -S21/S31 are. In a formula such as -1/Y21, a minus is no mistake."""
        if self.kind == "number":
            return bool(self.value.number.real < 0)
        if self.kind not in ("*", "/"):
            return self.kind == "negative" or (
                self.kind == "golden" and self.arguments[0].is_negated
            )
        first, second = self.arguments
        if first.is_negated == second.is_negated:
            return False
        is_scaled = not second.names or (self.kind == "*" and not first.names)
        entries = first.names - {"golden", "power-sum"}
        return is_scaled or {set_of_entry(name, 2) == S for name in entries} == {True}

    @cached_property
    def points(self) -> tuple[Node, ...]:
        """The values at one frequency, such as zin@1GHz, that its arithmetic works on."""
        if self.kind == "at-figure" or (self.kind == "@" and self.value.nearest):
            return (self,)
        terms = self.arguments if self.kind in ("+", "-", "*", "/", "^", "negative") else ()
        return tuple(dict.fromkeys(point for term in terms for point in term.points))

    @cached_property
    def is_by_column(self) -> bool:
        """As for a `Function`; all arithmetic is."""
        return self.value.is_by_column if isinstance(self.value, Function) else bool(self.arguments)

    @cached_property
    def holds_open_figure(self) -> bool:
        """Whether a figure in its arguments would take a range around it."""
        return any(e.open_axes and (not e.axis or e.holds_open_figure) for e in self.arguments)

    def error(self, cause: str) -> UsageError:
        return self.span.error(cause)

    def without_part(self) -> tuple[Node, str]:
        """`db(S21)` as S21 and "db"."""
        return (self.arguments[0], self.kind) if self.kind in PARTS else (self, "")

    @cached_property
    def quantities(self) -> tuple[Node, ...]:
        """The measured quantities that it is taken from: what a plot of it shows."""
        return tuple(dict.fromkeys(self._quantities()))

    def _quantities(self) -> Iterator[Node]:
        if self.kind == "compare":
            yield from self.arguments[0].quantities
        elif self.axis and self.kind != "@":
            yield self
        elif self.is_measured:
            for argument in self.arguments:
                yield from argument.quantities if argument.is_measured else ()


@lru_cache(maxsize=4096)  # the same node comes back, so its value is worked out only once
def with_figures_in(node: Node, band: Band) -> Node:
    """As if each figure in its arguments that has no range had been typed with this one."""

    def ranged(each: Node) -> Node:
        if each.axis or not each.open_axes:
            return with_figures_in(each, band) if each.axis else each
        return replace(each, kind="@", arguments=(each,), value=band, open_axes=frozenset())

    if not node.holds_open_figure:
        return node
    return replace(node, arguments=tuple(map(ranged, node.arguments)))


def named_quantity(name: str, span: Span | None = None) -> Node:
    """An entry or a metric."""
    span, names = span or Span(name, 0, len(name)), frozenset([name])
    return Node("name", span, (), name, "Hz", frozenset(["Hz"]), names, is_measured=True)


def branch(kind: str, span: Span, arguments: tuple[Node, ...], value: Any = None) -> Node:
    """An operation, which is a quantity if an argument is one."""
    for each in arguments:
        if each.kind == "@" and each.axis:
            raise each.error(
                "a range goes after the brackets or the limit, as in min(S21)@1GHz:2GHz"
            )
    if (depth := 1 + max(each.depth for each in arguments)) > DEEPEST:
        raise span.error(f"an expression can be at most {DEEPEST} operations deep")
    axes = {each.axis for each in arguments} - {""}
    if len(axes) > 1:
        raise span.error("this mixes values over time with values over frequency")
    axis, is_call = "".join(axes), isinstance(value, Function)
    open_axes = frozenset[str]().union(*(each.open_axes for each in arguments))
    names = frozenset([kind] * is_call).union(*(each.names for each in arguments))
    bands = frozenset[Band]().union(*(each.bands for each in arguments))
    if kind == "@":
        bands |= {value} if "Hz" in open_axes and not value.nearest else set()
        axis, open_axes = "" if value.nearest else axis, frozenset()
    elif kind == "at-figure":
        axis, open_axes = "", arguments[1].open_axes
    elif kind in ("tdr", "reflection"):
        axis = "s" if kind == "tdr" else "Hz"
        open_axes = frozenset([axis])
    elif is_call and value.is_figure:
        axis = ""
    is_measured = kind != "golden" and any(each.is_measured for each in arguments)
    return Node(kind, span, arguments, value, axis, open_axes, names, bands, is_measured, depth)
