"""Frequencies and impedances as people type and read them."""

from __future__ import annotations

import math
import re
from typing import Any

import numpy as np

from ...errors import UsageError, listing, quoted, warn
from ..arrays import Real
from ..records import NamedTuple

FREQUENCY_UNITS = {"Hz": 0, "kHz": 3, "MHz": 6, "GHz": 9}
LIGHT = 299_792_458.0  # m/s
MAX_POINTS = 50_000_000
MAX_PORTS = 4096

_PREFIXES = {"": 0, "k": 3, "m": 6, "g": 9, "t": 12}
_FREQUENCY = r"(?ia)(\+?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?)\s*([kmgt]?)(?:hz)?"


class Band(NamedTuple):
    """A closed range in hertz; with `nearest`, the one point closest to `low`."""

    low: float
    high: float
    nearest: bool = False

    def __str__(self) -> str:
        if self.nearest:
            return format_frequency(self.low)
        if self.high == math.inf:
            return f"{format_frequency(self.low)} and above"
        return f"{format_frequency(self.low)} to {format_frequency(self.high)}"


class Sweep(NamedTuple):
    start: float
    stop: float
    points: int
    logarithmic: bool = False


def shift_decimal(value: float, places: int) -> float:
    """value * 10**places, done on the decimal digits so that 75.35 GHz is 75350000000 Hz."""
    if not math.isfinite(value):
        return value
    digits, _, exponent = repr(value).partition("e")
    return float(f"{digits}e{int(exponent or 0) + places}")


def parse_frequency(text: str) -> float:
    """Hertz from `2.4GHz`, `100k` or `1e9`. Case is ignored, so `m` is mega."""
    if match := re.fullmatch(_FREQUENCY, text.strip()):
        hertz = shift_decimal(float(match[1]), _PREFIXES[match[2].lower()])
        if math.isfinite(hertz):
            return hertz
    raise UsageError(f"{quoted(text)} is not a frequency; write it like 2.4GHz, 100k or 1e9")


def parse_band(text: str) -> Band:
    if re.search(r"(?i)(?:[0-9]|hz|[0-9][kmg])\s*(?:[-\N{EN DASH}]|\.\.|to)\s*[0-9]|:.*:", text):
        raise UsageError(f"{quoted(text)} is not a range; write one LOW:HIGH, like 1GHz:2GHz")
    if ":" not in text:
        return Band(parse_frequency(text), parse_frequency(text), nearest=True)
    low, _, high = (part.strip() for part in text.partition(":"))
    band = Band(parse_frequency(low) if low else 0.0, parse_frequency(high) if high else math.inf)
    if band.low > band.high:
        raise UsageError(f"the range {band} runs backwards; give each end its unit: 1GHz:2GHz")
    _warn_of_bare_start(low, high)
    return band


def _warn_of_bare_start(start: str, stop: str) -> None:
    """In 500:700MHz the start is in hertz, which is seldom what was meant."""
    low, high = (re.fullmatch(_FREQUENCY, text.strip()) for text in (start, stop))
    if low and high and low[0] == low[1] and high[2] and 0 < float(low[1]) < float(high[1]):
        unit = stop.strip().removeprefix(high[1]).strip()
        warn(f"{low[0]}:{high[0]} starts at {low[1]} Hz; for {low[1]}{unit}, give both ends a unit")


def parse_sweep(text: str) -> Sweep:
    match = re.fullmatch(r"([^:]+):([^:]+):\s*([0-9]{1,18})\s*(?::(log|lin))?", text.strip(), re.I)
    if not match:
        raise UsageError(f"{quoted(text)} is not a sweep; write it like 1GHz:2GHz:201[:log]")
    start, stop, points = parse_frequency(match[1]), parse_frequency(match[2]), int(match[3])
    logarithmic = (match[4] or "").lower() == "log"
    if not 1 <= points <= MAX_POINTS:
        raise UsageError(f"a sweep has 1 to {MAX_POINTS:,} points, not {points:,}")
    if start > stop or (points == 1) != (start == stop):
        raise UsageError("a sweep rises from start to stop; one point needs start equal to stop")
    if logarithmic and start == 0:
        raise UsageError("a logarithmic sweep cannot start at 0 Hz")
    _warn_of_bare_start(match[1], match[2])
    return Sweep(start, stop, points, logarithmic)


def parse_impedance(text: str) -> complex:
    """Ohms from `50`, `30+5j`, `30+j5`, `1k` or `75ohm`."""
    bare = text.strip().lower().replace("\N{MINUS SIGN}", "-")
    if bare.strip("0123456789."):  # a plain number is spared the compiling of patterns
        bare = re.sub(r"\s+|ohms?$", "", bare)
        bare = re.sub(r"[ij]([0-9.]+(?:e[+-]?[0-9]+)?)$", r"\1j", bare)
        bare = re.sub(r"(?<=[0-9.])k", "e3", re.sub(r"i$", "j", bare))
    try:
        value = complex(bare)
    except ValueError:
        value = complex("nan")
    if "_" in bare or not np.isfinite(value):
        raise UsageError(f"{quoted(text)} is not an impedance; write it like 50 or 30+5j")
    return value


def parse_impedances(text: str) -> tuple[complex, ...]:
    if text[-2:-1] == "," and text[:-2].isdecimal() and text[-1] in "123456789":
        warn(
            f"{text} is read as two impedances, one for each port. For one, write "
            f"{text.replace(',', '.')}; for two, {text}.0"
        )
    return tuple(map(parse_impedance, text.split(",")))


def parse_load(text: str) -> complex | None:
    """Ohms from an impedance, `short` or `open` (infinite). None is `match`: the reference."""
    named = {"short": 0j, "open": complex(math.inf), "match": None}
    key = text.strip().lower()
    return named[key] if key in named else parse_impedance(text)


def best_unit(hertz: float) -> str:
    """The largest unit in which the frequency is at least 1."""
    return next((unit for unit, e in reversed(FREQUENCY_UNITS.items()) if hertz >= 10**e), "Hz")


def format_frequency(hertz: float, digits: int = 10) -> str:
    unit = best_unit(hertz)
    return f"{hertz / 10 ** FREQUENCY_UNITS[unit]:.{digits}g} {unit}"


def format_load(ohms: complex | None) -> str:
    if ohms is None:
        return "match"
    return "open" if np.isinf(ohms) else f"{format_complex(ohms)} ohm" if ohms else "short"


def format_complex(value: complex, digits: int = 6) -> str:
    real, imaginary = f"{value.real + 0:.{digits}g}", f"{value.imag:+.{digits}g}j"
    if not value.imag:
        return real
    return real + imaginary if value.real else imaginary.lstrip("+")


def describe_points(frequency_hz: Real, flags: Any) -> str:
    count = int(flags.sum())
    share = f" ({count:,} of {len(flags):,} points)" if len(flags) > 1 else ""
    return listing(map(format_frequency, frequency_hz[flags]), 5) + share


def as_band(band: Any) -> Band:
    """From text, from the two ends in hertz, or from one frequency for the nearest point."""
    if isinstance(band, str):
        return parse_band(band)
    if isinstance(band, Band):
        return band
    if not hasattr(band, "__len__") or not getattr(band, "ndim", 1):
        return Band(band, band, nearest=True)
    if len(band) != 2:
        raise UsageError("freq takes one frequency or (low, high); resample takes a list of them")
    return Band(*band)
