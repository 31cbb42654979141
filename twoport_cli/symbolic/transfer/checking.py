"""Whether a formula, as printed and worked out in doubles, gives the circuit's values."""

from __future__ import annotations

import math
import random
from collections.abc import Callable, Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from ...core.arrays import Complex, Real
from ...core.notation.units import format_frequency
from ...errors import TwoportError, warn
from ..algebra import exact, mpmath, sympy
from .precise import DIGITS
from .reading import as_printed

TOLERANCE = 1e-6
# No formula can be closer than the rounding of its arguments allows, as at a bridge's null.
_ARGUMENT_ERROR = 1e-12
_LARGEST = 1e60  # values beyond this and its inverse count as infinite and zero
_MOST_PRECISE_POINTS = 40


class Form(NamedTuple):
    steps: dict[str, Any]
    entries: list[Any]
    notes: list[str]


class Truth(NamedTuple):
    """The sweep is fast. Where a formula differs from it, the precise solution decides."""

    frequency_hz: Real
    swept: Complex  # (entries, F)
    precise: Callable[[Mapping[str, Any]], list[Any]]
    values: Mapping[str, Fraction]  # of the symbols
    negligible: float  # an absolute error that does not matter


def telling_frequencies(roots: Sequence[complex]) -> Real:
    """Hertz: at and beside each root (rad/s), and on a grid to two decades beyond them all."""
    found = np.array([root for root in roots if root and root.imag >= 0], complex)
    sizes = np.abs(found) if found.size else np.array([1e2, 1e11])
    low, high = sizes.min() / 100, sizes.max() * 100
    grid = np.geomspace(low * 1.01, high, max(round(8 * math.log10(high / low)), 100))
    widths = np.maximum(np.abs(found.real), 1e-6 * np.abs(found))
    beside = found.imag[:, None] + widths[:, None] * [-10, -1, 0.1, 1, 10]
    omega = np.concatenate([grid, beside[beside > low]])
    return np.unique(omega / (2 * np.pi))


def first_that_holds(forms: Iterable[Form], truth: Truth) -> Form:
    """Failing that, the one that is right wherever it does not overflow, and does so least."""
    values = {name: float(value) for name, value in truth.values.items()}
    s = np.asarray(2j * np.pi * truth.frequency_hz, complex)
    try:
        with mpmath.workdps(DIGITS):
            truth.precise(_point(float(truth.frequency_hz[0]), truth))
    except ZeroDivisionError:
        warn(
            "the function does not exist at the netlist's own values, so the formula is not "
            "checked and holds only for others"
        )
        return next(iter(forms))
    partial, wrong_hz = [], truth.frequency_hz[0]
    for form in forms:
        printed = as_printed(form.steps, form.entries, values, s)
        finite = np.isfinite(printed).all(axis=0)
        if (wrong := _first_wrong(printed, finite, truth)) is not None:
            wrong_hz = wrong
        elif _first_wrong(printed, ~finite, truth) is None:
            return form
        elif finite.any():
            partial.append((truth.frequency_hz[finite], form))
    if not partial:
        raise TwoportError(
            "no form of this formula keeps 6 digits in double precision; it fails at "
            f"{format_frequency(wrong_hz, 6)}. Keep fewer symbols, as with --symbols none, or take "
            "numbers from 'circuit sweep'"
        )
    held, form = max(partial, key=lambda each: len(each[0]))
    low, high = (format_frequency(hertz, 3) for hertz in held[[0, -1]])
    limit = f"the formula holds from {low} to {high}; beyond that it may overflow a double"
    warn(f"{limit}, so use 'circuit sweep' there")
    return form._replace(notes=[*form.notes, limit])


def _first_wrong(printed: Complex, among: Any, truth: Truth) -> float | None:
    """A frequency among the marked ones where the printed values (E, F) are wrong."""
    with np.errstate(all="ignore"):
        allowed = TOLERANCE * np.abs(truth.swept) + truth.negligible + 1 / _LARGEST
        excess = np.nan_to_num(np.abs(printed - truth.swept) / allowed, nan=np.inf).max(axis=0)
    doubtful = [n for n in np.argsort(-excess, kind="stable") if among[n] and excess[n] > 1]
    for n in doubtful[:: 1 + len(doubtful) // _MOST_PRECISE_POINTS]:
        with mpmath.workdps(DIGITS):
            if not _is_right(printed[:, n], float(truth.frequency_hz[n]), truth):
                return float(truth.frequency_hz[n])
    return None


def _point(hertz: float, truth: Truth) -> dict[str, Any]:
    point = {name: exact(value) for name, value in truth.values.items()}
    return point | {"s": sympy.I * sympy.Rational(2 * np.pi * hertz)}


def _is_right(printed: Complex, hertz: float, truth: Truth) -> bool:
    point, generator = _point(hertz, truth), random.Random(0)
    nearby = {
        name: value * (1 + sympy.Rational(_ARGUMENT_ERROR * generator.uniform(-1, 1)))
        for name, value in point.items()
    }
    try:
        right, moved = truth.precise(point), truth.precise(nearby)
    except ZeroDivisionError:
        return True  # the circuit has no value here either
    return all(
        abs(found - true) <= TOLERANCE * abs(true) + abs(other - true) + truth.negligible
        or not (1 / _LARGEST < abs(true) < _LARGEST or math.isfinite(abs(found)))
        or max(abs(found), abs(true)) < 1 / _LARGEST
        for found, true, other in zip(printed.tolist(), right, moved, strict=True)
    )
