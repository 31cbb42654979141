"""What follows an @: one frequency or time, LOW:HIGH, or a figure."""

from __future__ import annotations

import math
from typing import NamedTuple

from ....core.notation.prefixes import power_of
from ....core.notation.units import Band, parse_band
from ....errors import UsageError
from .tokens import Token, Tokenizer
from .tree import Node, Span
from .words import literal_of


class Range(NamedTuple):
    span: Span
    low: Token | None
    high: Token | None
    is_point: bool
    figure: Node | None = None  # that gives the point


def read_range(tokens: Tokenizer, start: int) -> Range:
    """The numbers after the @ that stands at `start`."""
    tokens.take("+")
    low, colon = tokens.take("number"), tokens.take(":")
    high = _upper_end(tokens) if colon else None
    span, mark = tokens.since(start), tokens.position
    if not (low or colon):
        raise tokens.peek().span.error("expected a frequency such as 1GHz, or 1GHz:2GHz")
    other = tokens.take("-", "..", "\N{EN DASH}") and tokens.take("number")
    is_dashed = low and other and not colon and _hertz(other) > _hertz(low)
    if is_dashed or (not other and tokens.peek().word == "to") or tokens.take(":"):
        whole = tokens.since(start + 1)
        raise whole.error("this is not a range; write one LOW:HIGH, like 1GHz:2GHz")
    tokens.position = mark
    return Range(span, low, high, not colon)


def _upper_end(tokens: Tokenizer) -> Token | None:
    mark = tokens.position
    tokens.take("+")
    if not (high := tokens.take("number")):
        tokens.position = mark
    return high


def band_of(written: Range, node: Node) -> Band:
    """In seconds or hertz, as the node that it limits needs."""
    span = written.span
    if written.figure:
        raise span.error("bracket this with its quantity, as in (vswr@fmin(S11))<2")
    if not node.open_axes:
        cause = "this already has its frequencies" if node.names else ""
        raise span.error(cause or "a number has no range; the range goes at the end")
    if len(node.open_axes) > 1:
        raise span.error("one range cannot be both of times and of frequencies")
    if written.is_point and not node.axis:
        raise span.error("a figure needs a range such as @1GHz:2GHz, not one frequency")
    if "s" in node.open_axes:
        low = _seconds(written.low) if written.low else 0.0
        high = _seconds(written.high) if written.high else low if written.is_point else math.inf
        if low > high:
            raise span.error("the range runs backwards")
        return Band(low, high, written.is_point)
    try:
        return parse_band(span.text[1:])
    except UsageError as error:
        raise span.error(str(error)) from None


def _hertz(token: Token) -> float:
    power = power_of(token.suffix, "Hz")
    return math.nan if power is None else float(token.word) * 10.0**power


def _seconds(token: Token) -> float:
    literal = literal_of(token)
    if (seconds := literal.value_in("s")) is None or (literal.number and not literal.suffix):
        raise token.span.error("the range of tdr() is in time, such as @1ns:2ns")
    return seconds.real
