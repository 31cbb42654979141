"""Units through arithmetic, and numbers as they are typed: `50`, `1k`, `2dB`, `6in`.

A unit is its name, such as "dB/m". Values are in that unit, without a prefix.
"""

from __future__ import annotations

import math
import re
from collections import defaultdict
from functools import lru_cache
from typing import NamedTuple

from ...core.notation.prefixes import METRES, power_of
from ...core.notation.units import shift_decimal

_Powers = dict[str, float]

# The powers of seconds and of ohms.
_ELECTRICAL: dict[str, tuple[float, float]] = {
    "s": (1, 0),
    "Hz": (-1, 0),
    "ohm": (0, 1),
    "S": (0, -1),
    "H": (1, 1),
    "F": (1, -1),
    "sqrt(ohm)": (0, 0.5),
    "sqrt(S)": (0, -0.5),
}
_NAMES = {powers: name for name, powers in _ELECTRICAL.items()}
# These stay as they are until they meet another unit of their kind, so loss per inch is in dB/in.
_CONVERTIBLE = {
    "rad": ("deg", 180 / math.pi),
    "Np": ("dB", 20 / math.log(10)),
    "in": ("m", METRES["in"]),
    "ft": ("m", METRES["ft"]),
}
_LENGTHS = {name: (size, "m") for name, size in METRES.items()}
_LENGTHS |= {"in": (1, "in"), "inch": (1, "in"), "mil": (1e-3, "in"), "ft": (1, "ft")}


class Literal(NamedTuple):
    """A typed number. One without a unit takes that of what it is added to or compared with."""

    number: complex
    suffix: str = ""

    @property
    def has_unit(self) -> bool:
        """`m` has none yet: it is milli beside seconds, and a metre in a product."""
        return self.suffix == "%" or (self.suffix != "m" and self.own()[1] != "")

    def own(self) -> tuple[complex, str]:
        """Its value and unit where nothing else gives it one."""
        return _own(self) if self.suffix else (self.number, "")

    def value_in(self, unit: str) -> complex | None:
        """None if it has another kind of unit."""
        return _value_in(self, unit) if self.suffix else self.number


@lru_cache(maxsize=1024)
def _own(literal: Literal) -> tuple[float, str]:
    found = read_suffix(literal.suffix)
    assert found
    size, power, unit = found
    return shift_decimal(literal.number.real, power) * size, unit


@lru_cache(maxsize=1024)
def _value_in(literal: Literal, unit: str) -> complex | None:
    if (power := power_of(literal.suffix, unit)) is not None:
        return shift_decimal(literal.number.real, power)
    value, own = literal.own()
    return None if (scale := factor(own, unit)) is None else value * scale


@lru_cache(maxsize=256)
def read_suffix(suffix: str) -> tuple[float, int, str] | None:
    """A size, a power of ten and a unit; None if the suffix is no unit."""
    if suffix in _LENGTHS:
        return _LENGTHS[suffix][0], 0, _LENGTHS[suffix][1]
    timed = "S" if suffix.endswith("S") else "s"
    for unit in ("", "dB", "deg", "ohm", "Hz", timed, "H", "F", "Np", "rad"):
        if (power := power_of(suffix, unit)) is not None:
            return 1, power, unit
    return None


@lru_cache(maxsize=256)
def factor(unit: str, wanted: str) -> float | None:
    """What turns a value in `unit` into one in `wanted`; None if they differ in kind."""
    (size, kind), (other_size, other_kind) = (_converted(_powers(u)) for u in (unit, wanted))
    return size / other_size if _name(kind) == _name(other_kind) else None


@lru_cache(maxsize=256)
def product(first: str, second: str, exponent: float) -> tuple[float, str]:
    """first * second^exponent, as a factor and a unit."""
    powers = _powers(first)
    for base, power in _powers(second).items():
        powers[base] += power * exponent
    kinds = [_CONVERTIBLE.get(base, (base,))[0] for base, power in powers.items() if power]
    size, powers = _converted(powers, {kind for kind in kinds if kinds.count(kind) > 1})
    return size, _name(powers)


def describe(unit: str) -> str:
    return f"in {unit}" if unit else "a plain number"


def _powers(unit: str) -> _Powers:
    powers: _Powers = defaultdict(float)
    for sign, base, typed in re.findall(r"([*/]?)([A-Za-z()]+)(?:\^([^*/]+))?", unit):
        power = float(typed or 1) * (-1 if sign == "/" else 1)
        if base in _ELECTRICAL:
            powers["s"] += power * _ELECTRICAL[base][0]
            powers["ohm"] += power * _ELECTRICAL[base][1]
        else:
            powers[base] += power
    return powers


def _converted(powers: _Powers, kinds: set[str] | None = None) -> tuple[float, _Powers]:
    """In deg, dB and m: all of them, or only these `kinds`."""
    size, result = 1.0, defaultdict[str, float](float)
    for base, power in powers.items():
        kind, each = _CONVERTIBLE.get(base, (base, 1.0))
        if kinds is None or kind in kinds:
            size, base = size * each**power, kind
        result[base] += power
    return size, result


def _name(powers: _Powers) -> str:
    # A cube root, cubed, is whole again.
    rest = {b: round(p, 5) if abs(p - round(p)) < 1e-5 else p for b, p in sorted(powers.items())}
    seconds, ohms = rest.pop("s", 0), rest.pop("ohm", 0)
    if not ohms and (seconds < 0 or any(power > 0 for power in rest.values())):
        rest["Hz"] = -seconds
    elif name := _NAMES.get((seconds, ohms)):
        rest = {name: 1} | rest
    else:
        rest = {"ohm": ohms, "s": seconds} | rest
    above, below = (
        [b if p * sign == 1 else f"{b}^{p * sign:.7g}" for b, p in rest.items() if p * sign > 0]
        for sign in (1, -1)
    )
    return "/".join(["*".join(above) or "1" * bool(below), *below])
