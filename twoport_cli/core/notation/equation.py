"""The grammar of a defining equation such as `V1,I1 = V2,-I2`."""

from __future__ import annotations

import re

from ...errors import pointing_at
from ..records import NamedTuple

KINDS = {"v": "V", "i": "I", "a": "a", "b": "b"}
_TERM = re.compile(r"([+-]?)\s*([a-z])([0-9]{0,9})", re.IGNORECASE | re.ASCII)


class Variable(NamedTuple):
    kind: str
    side: int  # 1 or 2; 0 stands for every port, in port order
    sign: int = 1

    def __str__(self) -> str:
        return f"{'-' if self.sign < 0 else ''}{self.kind}{self.side or ''}"


class _Term(NamedTuple):
    variable: Variable
    start: int
    end: int


def parse_equation(text: str) -> tuple[tuple[Variable, ...], tuple[Variable, ...]]:
    """The outputs and inputs of `outputs = inputs`, or an error that points at the fault."""
    equals = text.index("=")
    if (second := text.find("=", equals + 1)) >= 0:
        raise pointing_at(text, second, second + 1, "an equation has one '='")
    outputs, inputs = _terms(text, 0, equals), _terms(text, equals + 1, len(text))
    _check_independent(text, outputs + inputs)
    wanted = 2 if outputs[0].variable.side else 1
    for half in (outputs, inputs):
        if len(half) != wanted:
            cause = 'each half needs two variables, as in "V1,I2=I1,V2", or one, as in "V=I"'
            raise pointing_at(text, half[0].start, half[-1].end, cause)
    return tuple(term.variable for term in outputs), tuple(term.variable for term in inputs)


def _terms(text: str, start: int, end: int) -> list[_Term]:
    terms = []
    for piece in text[start:end].split(","):
        first = start + len(piece) - len(piece.lstrip())
        last = first + len(piece.strip())
        terms.append(_Term(_variable(text, first, last), first, last))
        start += len(piece) + 1
    return terms


def _variable(text: str, start: int, end: int) -> Variable:
    match = _TERM.fullmatch(text[start:end].replace("\N{MINUS SIGN}", "-"))
    if not match or match[2].lower() not in KINDS:
        raise pointing_at(text, start, end, "expected V, I, a or b and a side, as in V1 or -I2")
    if match[3] not in ("", "1", "2"):
        cause = "the digit names a side, 1 or 2; --sides says which ports each side holds"
        raise pointing_at(text, start, end, cause)
    return Variable(KINDS[match[2].lower()], int(match[3] or 0), -1 if match[1] == "-" else 1)


def _check_independent(text: str, terms: list[_Term]) -> None:
    seen: dict[int, set[str]] = {}
    for variable, start, end in terms:
        kinds = seen.setdefault(variable.side, set())
        if bool(variable.side) != bool(terms[0].variable.side):
            raise pointing_at(text, start, end, "give a side to every variable or to none")
        if variable.kind in kinds:
            raise pointing_at(text, start, end, f"{variable._replace(sign=1)} appears twice")
        if len(kinds) == 2:
            cause = "a side has only two independent variables, and this is a third"
            raise pointing_at(text, start, end, cause)
        kinds.add(variable.kind)
