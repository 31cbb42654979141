"""Limits as typed, such as `S21>-1dB@1GHz:2GHz`, and spec files that list them."""

from __future__ import annotations

import codecs
import math
import os
import re
from functools import lru_cache
from typing import NamedTuple

from ...core.prefixes import NUMBER, power_of
from ...core.units import shift_decimal
from ...errors import UsageError, pointing_at, printable, unknown_name
from ..judging.properties import CHECKS
from .figures import Figure, parse_measure

_PLAIN = str.maketrans({"\N{MINUS SIGN}": "-", "\N{NO-BREAK SPACE}": " "})
_RELATIONS = {"\N{LESS-THAN OR EQUAL TO}": "<=", "\N{GREATER-THAN OR EQUAL TO}": ">="}
_RELATION = re.compile(f"[<>]=?|[{''.join(_RELATIONS)}]")
_VALUE = re.compile(rf"\s*({NUMBER})\s*([^\s@]*)\s*")
_UNITS = ("", "dB", "deg", "ohm", "Hz", "s", "H", "F", "S", "Np", "rad")
_SHELL_HINT = "; quote the limit, or the shell takes these for itself"
_MIRRORED = str.maketrans("<>", "><")


class Bound(NamedTuple):
    """`relation` is <, <=, > or >=. What `suffix` means depends on the quantity's unit."""

    relation: str
    number: float
    suffix: str

    @property
    def is_upper(self) -> bool:
        return self.relation[0] == "<"

    def value_in(self, unit: str) -> float | None:
        return _scaled(self.number, self.suffix, unit)


@lru_cache(maxsize=1024)
def _scaled(number: float, suffix: str, unit: str) -> float | None:
    power = power_of(suffix, unit)
    return None if power is None else shift_decimal(number, power)


class Limit(NamedTuple):
    """A line of a spec: one or two bounds on a figure or a quantity, or a property's name."""

    text: str
    figure: Figure | None = None
    bounds: tuple[Bound, ...] = ()
    name: str = ""
    comment: str = ""


class Spec(NamedTuple):
    limits: tuple[Limit, ...]
    comments: tuple[str, ...] = ()


def parse_limit(text: str) -> Limit:
    """`vswr<2@1GHz:2GHz`, `1GHz<centre(S21)<2GHz` or `passive`, optionally after `name:`."""
    text = text.strip()
    # A colon may also be that of a range, which has only frequencies between it and its @.
    for colon in (match.start() for match in re.finditer(":", text)):
        if not re.search(rf"@\s*(?:{NUMBER}\s*[a-zA-Z]*\s*)?$", text[:colon]) or re.match(
            r"\s*[A-Za-z]", text[colon + 1 :]
        ):
            if not _RELATION.search(text[:colon]) or _RELATION.search(text[colon:]):
                return _unnamed(text[colon + 1 :].strip())._replace(name=text[:colon].strip())
            break
    return _unnamed(text)


def parse_spec(text: str, name: str = "the spec") -> Spec:
    """A limit or a property on each line, optionally after `name:`; `#` starts a comment."""
    limits, comments = [], []
    for number, line in enumerate(text.splitlines(), 1):
        content, _, comment = (part.strip() for part in line.partition("#"))
        try:
            if content:
                limits.append(parse_limit(content)._replace(comment=comment))
            elif comment:
                comments.append(comment)
        except UsageError as error:
            cause = str(error).replace(_SHELL_HINT, "; a comment starts with #")
            raise UsageError(f"{printable(name)}, line {number}: {cause}") from None
    if not limits:
        raise UsageError(f"{printable(name)} holds no limit, so it would pass anything")
    return Spec(tuple(limits), tuple(comments))


def spec_text(content: bytes) -> str:
    """UTF-8, or what Windows saves: UTF-16 with its mark, or the Western code page."""
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return content.decode("utf-16", "replace")
    try:
        return content.decode("utf-8-sig")
    except UnicodeDecodeError:
        return content.decode("cp1252", "replace")


def as_spec(spec: str | os.PathLike[str]) -> Spec:
    """From the text of a spec, or from the `Path` of its file."""
    if not isinstance(spec, str):
        with open(spec, "rb") as file:
            return parse_spec(spec_text(file.read()), os.fspath(spec))
    if not _RELATION.search(spec) and spec.lower() not in CHECKS and os.path.isfile(spec):
        raise UsageError(f"a str is the text of a spec; for the file, give Path({spec!r})")
    return parse_spec(spec)


def _unnamed(text: str) -> Limit:
    if text.lower() in CHECKS:
        return Limit(text.lower())
    plain = text.translate(_PLAIN)
    signs = list(_RELATION.finditer(plain))
    if not signs:
        if plain.isalpha() and "Did you" in str(problem := unknown_name("property", plain, CHECKS)):
            raise problem
        raise pointing_at(text, len(text), len(text) + 1, f"expected <, <=, > or >={_SHELL_HINT}")
    if len(signs) > 2:
        raise pointing_at(text, *signs[2].span(), "a limit has one bound, or two")
    relations = [_RELATIONS.get(sign[0], sign[0]) for sign in signs]
    bounds, start = [], 0
    if len(signs) == 2:
        if relations[0][0] != relations[1][0]:
            raise pointing_at(text, *signs[1].span(), "write two bounds like 1GHz<centre(S21)<2GHz")
        bound, end = _bound(plain, 0, signs[0].start(), relations[0].translate(_MIRRORED))
        if end < signs[0].start():
            raise pointing_at(text, end, end + 1, "the range goes at the end")
        bounds, start = [bound], signs[0].end()
    bound, end = _bound(plain, signs[-1].end(), len(plain), relations[-1])
    measure = plain[start : signs[-1].start()]
    if not re.match(r"\s*[A-Za-z]", measure):
        cause = "expected an entry such as S21, a metric such as vswr, or a figure"
        raise pointing_at(text, start, start + 1, cause)
    figure = parse_measure(measure)
    if end < len(plain):
        if "@" in measure:
            raise pointing_at(text, end, len(text), "the limit already has its frequencies")
        figure = parse_measure(measure + plain[end:])
        if figure.function == "at":  # after the value, one frequency means the nearest point
            figure = figure._replace(function="")
    return Limit(text, figure, (*bounds, bound))


def _bound(text: str, start: int, stop: int, relation: str) -> tuple[Bound, int]:
    match = _VALUE.match(text, start, stop)
    if not match or not math.isfinite(float(match[1])):
        raise pointing_at(text, start, start + 1, "expected a number")
    known = any(power_of(match[2], unit) is not None for unit in _UNITS)
    if not known or text[match.end() : stop][:1] not in ("", "@"):
        cause = "expected a unit such as dB, deg, ohm, MHz or ns, or none; then @ and a range"
        raise pointing_at(text, *((match.end(), stop) if known else match.span(2)), cause)
    return Bound(relation, float(match[1]), match[2]), match.end()
