"""Elements that are given as curves, linearised at an operating point."""

from __future__ import annotations

import re
from functools import partial
from itertools import pairwise
from operator import add

import numpy as np

from ..derivatives import slope_of
from ..values import ONE, ZERO, Value, recompute
from .cards import Card, words_in
from .parameters import Scope

# For each element, the quantities that a curve may give, and whether the element's value is the
# curve's slope (else its inverse): R = dv/di, L = dflux/di and C = dq/dv.
CURVES = {
    "R": {"v": True, "i": False},
    "L": {"flux": True, "i": False},
    "C": {"q": True, "v": False},
    **{kind: {"table": True} for kind in "EFGH"},
}
_OWN_VARIABLE = r"(?i)(?<![\w.])(?:x\b|v\s*\()"
_BESIDE = 1e-9  # volts or amperes from the operating point


def small_signal_value(
    kind: str, settings: dict[str, str], card: Card, scope: Scope
) -> Value | None:
    """From `y=pwl(x1,y1 x2,y2 ...) at=x`, which are taken from `settings`. None is an open."""
    name = next(name for name in CURVES[kind] if name in settings)
    text = settings.pop(name)
    if name in ("q", "flux") and re.search(_OWN_VARIABLE, text):
        return _stored(name, text, settings.pop("at", None), card, scope)
    listed = re.fullmatch(r"(?is)(?:pwl)?\s*\((.*)\)", text)
    words = words_in(listed[1]) if listed else []
    if len(words) < 4 or len(words) % 2:
        raise card.error(f"expected a curve of two or more points: {name}=pwl(x1,y1 x2,y2 ...)")
    if "at" not in settings:
        raise card.error("a curve needs its operating point: add at=X, a value of its first axis")
    numbers = [scope.value(word, card) for word in words]
    at = scope.value(settings.pop("at"), card).number
    segments = list(pairwise(zip(numbers[::2], numbers[1::2], strict=True)))
    if any(start[0].number >= end[0].number for start, end in segments):
        raise card.error("the first value of each point of a curve must rise")
    slopes = [
        (y2 - y1) / (x2 - x1) for (x1, y1), (x2, y2) in segments if x1.number <= at <= x2.number
    ]
    if not slopes:
        raise card.error(f"the operating point {float(at):g} lies outside the curve")
    if slopes[0].number != slopes[-1].number:
        raise card.error(
            f"the operating point {float(at):g} is a corner of the curve, which has no slope "
            "there; choose a point on either side"
        )
    if CURVES[kind][name]:
        return slopes[0]
    if not slopes[0].number and kind == "C":
        raise card.error("the curve is flat at the operating point: the capacitance is infinite")
    return ONE / slopes[0] if slopes[0].number else None


def _stored(name: str, text: str, at: str | None, card: Card, scope: Scope) -> Value:
    """dq/dx or dflux/dx of an expression in x, the part's own voltage or current."""
    own = [word.lower() for word in card.words[1:3]]

    def as_x(probe: re.Match[str]) -> str:
        nodes = [*words_in(probe[1].lower()), "0"][:2]
        return "x" if nodes == own else "(-x)" if nodes == own[::-1] else probe[0]

    if name == "q":
        text = re.sub(r"(?i)(?<![\w.])v\s*\(([^()]*)\)", as_x, text)
    x = Value.parameter(scope.value(at, card) if at else ZERO)
    slope = slope_of(scope.function_of({"x": x}, text, card), x)
    if x not in slope.depends:
        return slope
    with np.errstate(all="ignore"):
        sides = [recompute(slope, {x: partial(add, step)}) for step in (-_BESIDE, _BESIDE)]
    if not (slope.is_defined and np.allclose(sides, float(slope.number), rtol=1e-3, atol=0)):
        raise card.error(
            f"the curve has a corner or no slope at x = {float(x.number):g}; choose another "
            "operating point with at=X"
        )
    if not at:
        part, unit = ("capacitor", "VOLTS") if name == "q" else ("inductor", "AMPERES")
        message = f"this {part} is nonlinear, and is taken at zero bias. For another, add at={unit}"
        scope.deck.warn_once(card, message)
    return slope
