"""What a word or a number stands for, and the near name where it stands for nothing."""

from __future__ import annotations

import math
from collections.abc import Mapping

from ....core.entries import set_of_entry
from ....errors import quoted, unknown_name
from ...metrics.catalogue import GROUPS, METRICS
from ..dimensions import Literal, read_suffix
from ..figures import FIGURES
from ..functions import FUNCTIONS
from ..quantities import metric_named
from .tokens import Token
from .tree import Function, Node, branch, named_quantity

CALLS = FUNCTIONS | FIGURES

_CONSTANTS = {"pi": Literal(math.pi), "j": Literal(1j)}
_WORDS = ("f", "length", "resonance", *_CONSTANTS)


def node_named(token: Token, definitions: Mapping[str, Node]) -> Node:
    word, span = token.word.lower(), token.span
    if word in definitions:
        return definitions[word]
    if word in _CONSTANTS:
        return Node("number", span, value=_CONSTANTS[word])
    if word == "f":
        return Node("f", span, axis="Hz", open_axes=frozenset(["Hz"]))
    if word == "length":
        return Node("length", span, names=frozenset([word]))
    if word == "resonance":
        return branch(word, span, (named_quantity("zin"),), CALLS[word])
    if _is_quantity(word):
        return named_quantity(token.word, span)
    if _spelled(word) in CALLS:
        raise span.error(f"{word} needs a quantity, as in {word}(S21)")
    if word in GROUPS:
        raise span.error(f"{word} stands for several metrics: {', '.join(GROUPS[word])}")
    known = [*METRICS, *_WORDS, *(each.name for each in definitions.values())]
    hint = _near(token.word, known) or "twoport metrics --help lists them"
    raise span.error(
        f"unknown metric {quoted(token.word)}: it is neither an entry such as S21 nor a metric "
        f"such as vswr. {hint}"
    )


def function_named(token: Token) -> tuple[str, Function]:
    name = _spelled(token.word)
    if not (function := CALLS.get(name)):
        if metric_named(name)[0]:
            raise token.span.error(
                f"{name} takes no entry; keep the path that is meant with --ports, or with "
                '--mixed-mode "D1,3 D2,4"'
            )
        hint = _near(token.word, [*CALLS]) or "twoport summary --help lists them"
        raise token.span.error(f"unknown figure or function {quoted(token.word)}. {hint}")
    return name, function


def literal_of(token: Token) -> Literal:
    if not math.isfinite(number := float(token.word)):
        raise token.span.error("expected a number that is not as large")
    if token.suffix == "j":
        return Literal(number * 1j)
    if not read_suffix(token.suffix):
        at = token.span._replace(start=token.span.end - len(token.suffix))
        raise at.error("expected a unit such as dB, deg, ohm, MHz or ns, or none; or * between")
    return Literal(number, token.suffix)


def is_known(definitions: Mapping[str, Node], word: str, is_call: bool) -> bool:
    word = word.lower()
    if is_call:
        return _spelled(word) in CALLS
    if word in definitions or word in _WORDS or word in GROUPS:
        return True
    return _is_quantity(word) or word in ("m", "in", "ft")


def is_unit(definitions: Mapping[str, Node], word: str) -> bool:
    """As in dB/in and dB/GHz."""
    unit = (read_suffix(word) or (1, 0, ""))[2]
    is_free = word.lower() not in definitions
    return is_free and (unit in ("m", "in", "ft") or (unit == "Hz" and word[-1] in "zZ"))


def _is_quantity(word: str) -> bool:
    return bool(metric_named(word)[0] or set_of_entry(word, 2) or set_of_entry(word, 4))


def _spelled(word: str) -> str:
    return word.lower().replace("_", "-").replace("center", "centre")


def _near(word: str, known: list[str]) -> str:
    return str(unknown_name("", word[:60], known)).partition("'.")[2].partition("Choose")[0].strip()
