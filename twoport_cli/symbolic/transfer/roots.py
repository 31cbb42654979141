"""Poles and zeros, from exact polynomials in high precision."""

from __future__ import annotations

import cmath
import decimal
import math
from decimal import Decimal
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
Pair = tuple[Decimal, Decimal]  # the real and the imaginary part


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
    """The iteration of `_estimated`, carried on to `DIGITS` digits. It takes about three rounds.

    In decimals, since mpmath's `polyroots` takes several times as long.
    """
    seeds = _estimated(coefficients)
    with decimal.localcontext(decimal.Context(prec=3 * DIGITS + 3 * len(seeds), traps=[])):
        decimals = [Decimal(c.p) / c.q for c in coefficients]
        # Roots that are closer than a double can tell must start apart.
        nudges = (1e-18 * z * cmath.exp(1j * n) for n, z in enumerate(seeds, 1))
        roots = [
            (Decimal(z.real) + Decimal(nudge.real), Decimal(z.imag) + Decimal(nudge.imag))
            for z, nudge in zip(seeds, nudges, strict=True)
        ]
        moving = set(range(len(roots)))
        for _ in range(_MOST_ITERATIONS):
            for n in sorted(moving):
                (x, y), (dx, dy) = roots[n], _step(decimals, roots[n], roots[:n] + roots[n + 1 :])
                roots[n] = x - dx, y - dy
                if (abs(dx) + abs(dy)).scaleb(DIGITS) <= abs(x) + abs(y):
                    moving.remove(n)
    if moving:
        raise _no_convergence()
    with mpmath.workdps(DIGITS):
        return [mpmath.mpc(str(x), str(y)) for x, y in roots]


def _step(coefficients: list[Decimal], z: Pair, others: list[Pair]) -> Pair:
    """1 / (p'/p - sum 1 / (z - others)), or 0 at a root. The sum needs few digits."""
    real, imag = _slope_over_value(coefficients, z)
    if not real.is_finite():
        return Decimal(0), Decimal(0)
    with decimal.localcontext(prec=20):
        pulls = [_inverse(z[0] - x, z[1] - y) for x, y in others]
    return _inverse(real - sum(x for x, _ in pulls), imag - sum(y for _, y in pulls))


def _inverse(x: Decimal, y: Decimal) -> Pair:
    size = x * x + y * y
    return x / size, -y / size


@lru_cache(16)
def _estimated(coefficients: tuple[Any, ...]) -> list[complex]:
    """Simple roots by Aberth's iteration: z -= 1 / (p'/p - sum 1 / (z - other roots)).

    The roots are doubles. Only p'/p needs more digits, as its terms cancel in a narrow filter.
    """
    roots = np.array(_on_circles(coefficients), complex)
    context = decimal.Context(prec=DIGITS + 3 * len(roots), traps=[])
    with decimal.localcontext(context), np.errstate(all="ignore"):
        decimals = [Decimal(c.p) / c.q for c in coefficients]
        moving = set(range(len(roots)))
        for _ in range(_MOST_ITERATIONS):
            for n in sorted(moving):
                apart = roots[n] - roots
                x, y = (Decimal(repr(float(part))) for part in (roots[n].real, roots[n].imag))
                ratio = complex(*map(float, _slope_over_value(decimals, (x, y))))
                step = 1 / (ratio - (1 / apart[apart != 0]).sum())
                roots[n] -= step if np.isfinite(step) else 0
                if not abs(step) > 1e-15 * abs(roots[n]):
                    moving.remove(n)
    if not (np.isfinite(roots).all() and roots.all()):
        raise _no_convergence()
    return list(roots.tolist())


def _slope_over_value(coefficients: list[Decimal], z: Pair) -> Pair:
    x, y = z
    a = b = c = d = Decimal(0)  # p = a + jb and p' = c + jd
    for coefficient in coefficients:
        c, d = c * x - d * y + a, c * y + d * x + b
        a, b = a * x - b * y + coefficient, a * y + b * x
    size = a * a + b * b
    return (c * a + d * b) / size, (d * a - c * b) / size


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
