"""Limit lines as typed: `S21>-1dB@1GHz:2GHz`."""

from __future__ import annotations

import math
import re
from typing import NamedTuple

from ..core.units import Band, parse_band
from ..errors import pointing_at

_STEPS = (
    (r"\s*([A-Za-z][\w-]*)\s*", "expected an entry such as S21, or a metric such as vswr"),
    (
        r"([<>]=?)\s*",
        "expected <, <=, > or >=; quote the limit, or the shell takes these for itself",
    ),
    (r"([+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?)\s*", "expected a number"),
    (r"(?i:(db|deg|ohm|)\s*)(?=@|\Z)", "expected dB, deg, ohm or no unit, then @ and a range"),
)


class LimitLine(NamedTuple):
    text: str
    quantity: str
    relation: str
    value: float
    unit: str
    band: Band


def parse_limit(text: str) -> LimitLine:
    plain, position, parts = text.replace("\N{MINUS SIGN}", "-"), 0, []
    for pattern, expectation in _STEPS:
        if not (match := re.compile(pattern, re.ASCII).match(plain, position)):
            raise pointing_at(text, position, position + 1, expectation)
        parts.append(match[1])
        position = match.end()
    band = parse_band(plain[position + 1 :]) if plain[position:] else Band(0, math.inf)
    return LimitLine(text.strip(), parts[0], parts[1], float(parts[2]), parts[3].lower(), band)
