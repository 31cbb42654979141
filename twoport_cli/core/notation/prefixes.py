"""Values with SI prefixes, as people type and read them: `120ps`, `10 nH`, `4.7k`."""

from __future__ import annotations

import math
import re

from ...errors import UsageError, quoted
from .units import parse_frequency, shift_decimal

NUMBER = r"[+-]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"

METRES = {"km": 1e3, "m": 1.0, "cm": 1e-2, "mm": 1e-3, "um": 1e-6, "\u00b5m": 1e-6, "nm": 1e-9}
METRES |= {"\u03bcm": 1e-6, "ft": 0.3048, "in": 0.0254, "inch": 0.0254, "mil": 25.4e-6}

_PRINTED = {-15: "f", -12: "p", -9: "n", -6: "u", -3: "m", 0: "", 3: "k", 6: "M", 9: "G", 12: "T"}
# Only m and M differ by case. The two Greek letters are the micro sign and mu.
_TYPED = {prefix.lower(): power for power, prefix in _PRINTED.items() if power != 6}
_TYPED |= {"meg": 6, "\u00b5": -6, "\u03bc": -6}
_SPELLINGS = {"ohm": ("ohms", "ohm", "\u03c9"), "deg": ("deg", "\N{DEGREE SIGN}")}
_TAKE_PREFIXES = ("Hz", "s", "ohm", "S", "H", "F")
_EXAMPLES = {"s": "120ps", "H": "10nH", "F": "4.7pF", "ohm": "2kohm", "S": "20mS", "Hz": "50MHz"}


def parse_value(text: str, unit: str) -> float:
    """A number of `unit`s from text such as `120ps`, `120p` or `1.2e-10`.

    `m` is milli and `M` mega, except in a frequency, where both are mega. A plain ratio, whose
    unit is "", may be a percentage.
    """
    match = re.fullmatch(rf"({NUMBER})\s*(\S*)", text.strip().replace("\N{MINUS SIGN}", "-"))
    power = power_of(match[2], unit) if match else None
    if match and power is not None and math.isfinite(value := float(match[1])):
        return shift_decimal(value, power)
    example = _EXAMPLES.get(unit, f"1.5{unit}")
    what = f"a value in {unit}" if unit else "a plain number"
    raise UsageError(f"{quoted(text)} is not {what}; write it like {example}")


def parse_length(text: str) -> float:
    """Metres from `10mm`, `1.5m`, `2in` or `500mil`. A length always has its unit."""
    match = re.fullmatch(rf"({NUMBER})\s*(\S+)", text.strip())
    if match and match[2] in METRES and 0 < float(match[1]) < math.inf:
        return float(f"{float(match[1]) * METRES[match[2]]:.15g}")
    raise UsageError(f"{quoted(text)} is not a length above 0; write it like 10mm, 1.5m or 2in")


def power_of(suffix: str, unit: str) -> int | None:
    """The power of ten that a suffix such as `ns` or `n` stands for; None if it is another unit."""
    if unit == "Hz":
        try:
            return round(math.log10(parse_frequency(f"1{suffix}")))
        except UsageError:
            return None
    if not unit and suffix == "%":
        return -2
    prefix = suffix
    if not (unit == "F" and suffix == "f"):  # femto
        for spelling in _SPELLINGS.get(unit, (unit.lower(),)):
            if spelling and suffix.lower().endswith(spelling):
                prefix = suffix[: -len(spelling)]
                break
    # Without its unit, a capital F or an s is far more likely the wrong unit than a prefix.
    if prefix and (unit not in (*_TAKE_PREFIXES, "") or suffix == "F" != unit):
        return None
    return 6 if prefix == "M" else _TYPED.get(prefix.lower())


def prefix_for(size: float, unit: str) -> tuple[float, str]:
    """The scale, and the unit with its prefix, in which `size` reads from 1 to 999."""
    if unit.partition("/")[0] not in _TAKE_PREFIXES or not 0 < abs(size) < math.inf:
        return 1.0, unit
    power = 3 * math.floor(math.log10(abs(size)) / 3 + 1e-12)
    if power not in _PRINTED or (unit == "Hz" and power < 0):  # mHz would be read back as MHz
        return 1.0, unit
    return 10.0**power, _PRINTED[power] + unit


def format_value(value: float, unit: str, digits: int = 5) -> str:
    """`3.2 ns` for 3.2e-9 and "s". Units such as dB and deg take no prefix."""
    scale, prefixed = prefix_for(float(f"{value:.{digits}g}"), unit)
    number = float(f"{value / scale:.{digits}g}")
    return f"{number:z.{max(digits, 3)}g} {prefixed}".rstrip()
