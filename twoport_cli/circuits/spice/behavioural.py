"""Sources given by an expression, a polynomial or a table, as the linear gains that they are."""

from __future__ import annotations

import cmath
import math
import re
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..derivatives import slope_of
from ..values import LAPLACE, Value, apply, constant
from .cards import Card, words_in
from .expressions import NONLINEAR
from .parameters import Scope

_START = r"(?is)[^\s(]+[\s(]+([^\s,()]+)[\s,]+([^\s,()]+)[\s)]+"
_PROBE = r"(?i)(?<![\w.])([vi])\s*\(([^()]*)\)"
_OF_A_PROBE = _START + r"(laplace|freq)\s*\{([^{}]*)\}\s*=?(.*)"
_TYPES = {"E": "vcvs", "F": "cccs", "G": "vccs", "H": "ccvs"}
_MOST_CONTROLS = 100
_NOTHING = 1e-300  # in place of a magnitude of 0, which has no logarithm


class Control(NamedTuple):
    """The voltage between two nodes, or the current through one voltage source."""

    names: tuple[str, ...]
    gain: Value


class LinearSource(NamedTuple):
    """The sum of its controls, each times its gain. A constant part is no small signal."""

    nodes: tuple[str, ...]
    gives_voltage: bool
    controls: list[Control]


def linear_source(card: Card, settings: dict[str, str], scope: Scope) -> LinearSource | None:
    """Of a B, E, F, G or H card that is not in the plain form. What is read leaves `settings`."""
    kind, words = card.keyword[0].upper(), card.words[1:]
    form, gives_voltage = "".join(words[2:3]).lower(), kind in "EH"
    named = ("v", "i") if kind == "B" else ("value", "vol" if gives_voltage else "cur")
    given = [name for name in named if name in settings]
    if len(words) == 2 and len(given) == 1:
        gives_voltage |= given == ["v"]
        controls = _linear(settings.pop(given[0]), card, scope)
    elif kind == "B":
        raise card.error("expected: Bname n+ n- V=expression, or I=expression")
    elif form == "value" and len(words) == 4 and words[3][0] in "{'":
        controls = _linear(words[3], card, scope)
    elif form in ("laplace", "freq") and (parts := re.fullmatch(_OF_A_PROBE, card.text)):
        if form == "freq":
            gain = _table(parts[5], card, scope)
        else:
            gain = scope.function_of({"s": LAPLACE}, parts[5], card)
        controls = [Control(names, gain * own) for names, own in _linear(parts[4], card, scope)]
        settings.clear()
    elif form == "poly" and re.search(r"(?i)\bpoly\s*\(", card.text):
        controls = _polynomial(words[3:], 1 + (kind in "EG"), card, scope)
    elif form == _TYPES[kind] and len(words) == 5 + (kind in "EG"):
        controls = [Control(tuple(words[3:-1]), scope.value(words[-1], card))]
    elif form == "table" and "{" in card.text and re.search(_PROBE, card.text):
        raise card.error(f"this source is a table of a voltage or current. {NONLINEAR}")
    else:
        return None
    return LinearSource(tuple(words[:2]), gives_voltage, controls)


def _linear(text: str, card: Card, scope: Scope) -> list[Control]:
    places: dict[tuple[str, ...], str] = {}

    def named(probe: re.Match[str]) -> str:
        names, is_voltage = words_in(probe[2].lower()), probe[1] in "vV"
        if not 1 <= len(names) <= 1 + is_voltage:
            raise card.error("expected V(node), V(node,node) or I(Vname)")
        key = tuple([*names, "0"][: 1 + is_voltage])
        return places.setdefault(key, f"_probe{len(places)}_")

    text = re.sub(_PROBE, named, text)
    if len(places) > _MOST_CONTROLS:
        raise card.error(f"a source has at most {_MOST_CONTROLS} controls")
    # Like s, a control has no number, and nor has what depends on it.
    variables = {name: Value.parameter(LAPLACE) for name in places.values()}
    value = scope.function_of(variables, text, card)
    controls = [Control(key, slope_of(value, variables[name])) for key, name in places.items()]
    if any(LAPLACE in control.gain.depends for control in controls):
        raise card.error(f"this source is not proportional to its controls. {NONLINEAR}")
    return controls


def _polynomial(words: list[str], each: int, card: Card, scope: Scope) -> list[Control]:
    """POLY(n), n controls of `each` names, a constant, n gains, and then the higher orders."""
    count = int(words[0]) if words and re.fullmatch("[0-9]{1,2}", words[0]) else 0
    names, numbers = words[1 : 1 + count * each], words[1 + count * each :]
    if not (count and numbers):
        raise card.error("expected POLY(n), then n controls, then the coefficients")
    gains = [scope.value(word, card) for word in numbers]
    if count == len(gains) == 1:
        message = "a lone coefficient is read as the gain; ngspice takes it for an offset"
        scope.deck.warn_once(card, f"{message}. Write 0 before it")
    else:
        del gains[0]
    if any(gain.number for gain in gains[count:]):
        raise card.error(f"this polynomial has terms above the first order. {NONLINEAR}")
    return [Control(tuple(names[n * each :][:each]), gain) for n, gain in enumerate(gains[:count])]


def _table(text: str, card: Card, scope: Scope) -> Value:
    """PSpice's rows of (hertz, dB, degrees), or as the words MAG, RAD or R_I before them say."""
    text, *delay = re.split(r"(?i)\bdelay\s*=", text, maxsplit=1)
    words, flags = words_in(text), set()
    while words and words[0].lower() in ("db", "mag", "deg", "rad", "r_i", "="):
        flags.add(words.pop(0).lower())
    if not words or len(words) % 3 or delay:
        raise card.error("expected a table of (frequency, magnitude, phase), without DELAY")
    values = [scope.value(word, card) for word in words]
    if any(value.depends for value in values):
        scope.deck.warn_once(card, "a FREQ table keeps its values when a study varies a parameter")
    hertz, first, second = np.array([float(each.number) for each in values]).reshape(-1, 3).T
    if hertz[0] < 0 or any(low >= high for low, high in pairwise(hertz)):
        raise card.error("the frequencies of a table must rise")
    radians = second if "rad" in flags else np.radians(second)
    if "r_i" in flags:
        first, radians = np.array(list(map(cmath.polar, first + 1j * second))).T
        radians = np.unwrap(radians)
    elif (jumps := np.abs(np.diff(radians)) > math.pi).any() and abs(radians).max() <= math.pi:
        scope.deck.warn_once(
            card,
            f"the phase of this table seems to wrap after {hertz[jumps.argmax()]:g} Hz, but is "
            "interpolated as written. Unwrap it, or sweep at the table's own frequencies",
        )
    if flags & {"mag", "r_i"}:
        if first.min() < 0:
            raise card.error("a magnitude cannot be negative")
        nepers = np.log(np.maximum(first, _NOTHING))
    else:
        nepers = first * math.log(10) / 20
    rows = np.column_stack([hertz, nepers, radians])
    return apply("table", LAPLACE, *map(constant, rows.ravel().tolist()))
