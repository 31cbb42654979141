"""Complex values as two numbers (ri, ma, db), and frequencies in their units."""

from __future__ import annotations

import numpy as np

from ...core.arrays import Array, Complex, Real
from ...core.notation.units import shift_decimal
from .printing import round_digits

PART_NAMES = {"ri": ("re", "im"), "ma": ("mag", "deg"), "db": ("db", "deg")}
# Stands for zero: every reader takes it for a number, and 10**(-9999/20) underflows to 0.
ZERO_DB = -9999.0

_QUADRANTS = np.array([1, 1j, -1, -1j])
_LIKELY_DIGITS = 14


def to_complex(first: Array, second: Array, form: str) -> Complex:
    """first + j second, or magnitude * exp(j degrees), with magnitude = 10**(dB / 20).

    Multiples of 90 degrees are exact, so that `1 180` is the short circuit -1.
    """
    result = np.empty(first.shape, complex)
    if form == "ri":
        result.real, result.imag = first, second
        return result
    with np.errstate(all="ignore"):
        quadrant = np.rint(second / 90)
        angle = np.radians(second - 90 * quadrant)
        magnitude = 10 ** (first / 20) if form == "db" else first
        result.real, result.imag = magnitude * np.cos(angle), magnitude * np.sin(angle)
        result *= _QUADRANTS[quadrant.astype(np.int64) & 3]
        result += 0.0
    return result


def to_parts(values: Complex, form: str) -> tuple[Real, Real]:
    if form == "ri":
        return values.real, values.imag
    magnitude, degrees = np.abs(values), np.degrees(np.angle(values))
    with np.errstate(divide="ignore"):
        return (20 * np.log10(magnitude) if form == "db" else magnitude), degrees


def rescaled(values: Complex, multiply: Array, divide: Array) -> Complex:
    """values * multiply / divide for real factors, without the rounding of complex division."""
    with np.errstate(all="ignore"):
        parts = np.array(values, complex, order="C").view(float)
        parts *= multiply.repeat(2, axis=-1)
        parts /= divide.repeat(2, axis=-1)
    return parts.view(complex)


def to_printed_parts(
    values: Complex, form: str, digits: int | None, unit: tuple[Array, Array] | None = None
) -> Real:
    """(F, K) values as (F, 2K) numbers to print, in units of unit[0] / unit[1] if given.

    Values that were read from short polar or normalised numbers get those digits back.
    """
    stored = rescaled(values, unit[1], unit[0]) if unit else values
    if form == "ri":
        parts = np.ascontiguousarray(stored).view(float)
    else:
        first, second = to_parts(stored, form)
        parts = np.stack([np.maximum(first, ZERO_DB), second], axis=2).reshape(len(values), -1)
    if digits or (form == "ri" and not (unit and _nearly_short(parts[0, :4].tolist()))):
        return round_digits(parts, digits)

    def shortened(rows: slice) -> tuple[Real, Array]:
        short = round_digits(parts[rows], _LIKELY_DIGITS - (form == "db"))
        again = to_complex(short[:, 0::2], short[:, 1::2], form)
        return short, (rescaled(again, *unit) if unit else again) == values[rows]

    if shortened(slice(1))[1].mean() < 0.5:
        return parts
    short, exact = shortened(slice(None))
    return np.where(np.repeat(exact, 2, axis=1), short, parts)


def _nearly_short(numbers: list[float]) -> bool:
    """A quick look that spares computed values the search: most are far from any short number."""
    near = sum(abs(float(f"{x:.{_LIKELY_DIGITS}g}") - x) <= 5e-16 * abs(x) for x in numbers)
    return 4 * near >= 3 * len(numbers)


def to_hertz(values: Real, exponent: int) -> Real:
    """values * 10**exponent, exact in decimal: 75.35 GHz is 75350000000 Hz and not a bit less."""
    if exponent == 0:
        return np.array(values) + 0.0
    with np.errstate(all="ignore"):
        hertz = np.rint(values * 10.0**exponent) + 0.0
        fractional = hertz / 10.0**exponent != values
    hertz[fractional] = [shift_decimal(value, exponent) for value in values[fractional].tolist()]
    return np.asarray(hertz)


def from_hertz(hertz: Real, exponent: int) -> Real:
    values = hertz / 10.0**exponent
    if exponent and (fractional := hertz != np.rint(hertz)).any():
        values[fractional] = [shift_decimal(f, -exponent) for f in hertz[fractional].tolist()]
    return values
