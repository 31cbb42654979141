"""Poles and zeros, from exact polynomials in high precision."""

from __future__ import annotations

import cmath
import decimal
import math
from functools import lru_cache
from itertools import pairwise
from typing import Any

import numpy as np

from ...core.arrays import Complex
from ...errors import TwoportError
from ..algebra import mpmath, sympy
from .expanded import by_power
from .system import Ratio, s

MAX_DEGREE = 100
DIGITS = 60
_SAME = 1e-25
_MOST_ITERATIONS = 400


def poles_and_zeros(ratio: Ratio) -> tuple[Complex, Complex]:
    """The finite roots of the denominator and numerator in rad/s, each as often as it occurs."""
    poles, zeros = precise_poles_and_zeros(ratio)
    return rounded(poles), rounded(zeros)


def precise_poles_and_zeros(ratio: Ratio) -> tuple[list[Any], list[Any]]:
    """The same to `DIGITS` digits, the smallest first."""
    if ratio.numerator == 0:
        raise TwoportError("the function is zero at every frequency, so it has no poles or zeros")
    if any(x.has(s) for part in ratio[:2] for x in part.atoms(sympy.exp)):
        raise TwoportError(
            "a transmission line gives endlessly many poles and zeros; model it with L and C"
        )
    poles, zeros = (roots_of(polynomial_of(part)) for part in (ratio.denominator, ratio.numerator))
    # Irrational mutual inductances can hide a common factor from exact cancellation.
    for pole in list(poles):
        if twins := equal_roots(zeros, pole):
            poles.remove(pole)
            zeros.remove(twins[0])
    return poles, zeros


def equal_roots(roots: list[Any], root: Any) -> list[Any]:
    return [each for each in roots if abs(each - root) <= _SAME * abs(root)]


def coefficients_of(expression: Any) -> list[Any]:
    """Of a polynomial in s, the highest first, as fractions."""
    powers = by_power(expression)
    found = (powers.get(n, sympy.S.Zero) for n in range(max(powers, default=0), -1, -1))
    return [c if c.is_Rational else sympy.Rational(c.evalf(2 * DIGITS)) for c in found]


def polynomial_of(expression: Any) -> Any:
    return sympy.Poly(coefficients_of(expression), s, domain="QQ")


def roots_of(polynomial: Any, polished: bool = True) -> list[Any]:
    """The smallest first. Unless `polished`, they have only the digits of a double."""
    if polynomial.degree() > MAX_DEGREE:
        raise TwoportError(
            f"the function has degree {polynomial.degree()}; the limit is {MAX_DEGREE}"
        )
    (zero_count,), polynomial = polynomial.terms_gcd()
    roots = [0] * zero_count
    for factor, count in polynomial.sqf_list()[1]:
        monic = tuple(factor.monic().all_coeffs())
        roots += (_polished(monic) if polished else _estimated(monic)) * count
    values = rounded(roots)
    return [roots[n] for n in np.lexsort((values.real, -values.imag, np.abs(values)))]


def rounded(roots: list[Any]) -> Complex:
    values = np.array([complex(root) for root in roots], complex)
    for part in (values.real, values.imag):
        part[np.abs(part) < _SAME * np.abs(values)] = 0
    return values


@lru_cache(16)
def _polished(coefficients: tuple[Any, ...]) -> list[Any]:
    degree, seeds = len(coefficients) - 1, _estimated(coefficients)
    with mpmath.workdps(3 * DIGITS + 3 * degree):
        # The iteration stops at an absolute error, so the smallest root is the unit.
        unit = mpmath.mpf(min(map(abs, seeds)))
        scaled = [mpmath.mpf(c.p) / c.q / unit**n for n, c in enumerate(coefficients)]
        start = [z / unit * (1 + 1e-18 * mpmath.expj(n)) for n, z in enumerate(seeds, 1)]
    with mpmath.workdps(DIGITS):
        try:
            found = mpmath.polyroots(
                scaled, _MOST_ITERATIONS, extraprec=400 + 10 * degree, roots_init=start
            )
        except mpmath.libmp.NoConvergence:
            raise _no_convergence() from None
        return [root * unit for root in found]


@lru_cache(16)
def _estimated(coefficients: tuple[Any, ...]) -> list[complex]:
    """Simple roots by Aberth's iteration: z -= 1 / (p'/p - sum 1 / (z - other roots)).

    The roots are doubles. Only p'/p needs more digits, as its terms cancel in a narrow filter.
    """
    roots = np.array(_on_circles(coefficients), complex)
    context = decimal.Context(prec=DIGITS + 3 * len(roots), traps=[])
    with decimal.localcontext(context), np.errstate(all="ignore"):
        decimals = [decimal.Decimal(c.p) / c.q for c in coefficients]
        moving = set(range(len(roots)))
        for _ in range(_MOST_ITERATIONS):
            for n in sorted(moving):
                apart = roots[n] - roots
                step = 1 / (_slope_over_value(decimals, roots[n]) - (1 / apart[apart != 0]).sum())
                roots[n] -= step if np.isfinite(step) else 0
                if not abs(step) > 1e-15 * abs(roots[n]):
                    moving.remove(n)
    if not (np.isfinite(roots).all() and roots.all()):
        raise _no_convergence()
    return list(roots.tolist())


def _slope_over_value(coefficients: list[decimal.Decimal], z: complex) -> complex:
    x, y = (decimal.Decimal(repr(float(part))) for part in (z.real, z.imag))
    a = b = c = d = decimal.Decimal(0)  # p = a + jb and p' = c + jd
    for coefficient in coefficients:
        c, d = c * x - d * y + a, c * y + d * x + b
        a, b = a * x - b * y + coefficient, a * y + b * x
    size = a * a + b * b
    return complex(float((c * a + d * b) / size), float((d * a - c * b) / size))


def _on_circles(coefficients: tuple[Any, ...]) -> list[complex]:
    """Starting points. The upper hull of log |coefficient| tells how many roots have each size."""
    hull: list[tuple[int, float]] = []
    for n, c in enumerate(coefficients):
        if c:
            height = math.log(abs(c.p)) - math.log(c.q)
            while len(hull) > 1 and _rise(hull[-2], hull[-1]) <= _rise(hull[-1], (n, height)):
                hull.pop()
            hull.append((n, height))
    if any(abs(_rise(*edge)) > 300 for edge in pairwise(hull)):
        raise _no_convergence()
    golden_angle = math.pi * (3 - math.sqrt(5))
    return [
        cmath.exp(_rise(left, right) + 1j * golden_angle * (n + 1))
        for left, right in pairwise(hull)
        for n in range(left[0], right[0])
    ]


def _rise(left: tuple[int, float], right: tuple[int, float]) -> float:
    return (right[1] - left[1]) / (right[0] - left[0])


def _no_convergence() -> TwoportError:
    return TwoportError("the roots do not converge; the circuit's time constants are too far apart")
