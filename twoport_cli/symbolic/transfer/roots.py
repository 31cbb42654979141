"""Poles and zeros, from exact polynomials in high precision."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...core.arrays import Complex
from ...errors import TwoportError
from ..algebra import mpmath, sympy
from .system import Ratio, s

MAX_DEGREE = 100
_DIGITS = 60
_SAME = 1e-25


def poles_and_zeros(ratio: Ratio) -> tuple[Complex, Complex]:
    """The finite roots of the denominator and numerator in rad/s, each as often as it occurs."""
    if ratio.numerator == 0:
        raise TwoportError("the function is zero at every frequency, so it has no poles or zeros")
    if ratio.numerator.has(sympy.exp) or ratio.denominator.has(sympy.exp):
        raise TwoportError(
            "a transmission line gives endlessly many poles and zeros; model it with L and C"
        )
    with mpmath.workdps(_DIGITS):
        poles, zeros = _roots(ratio.denominator), _roots(ratio.numerator)
        # Irrational mutual inductances can hide a common factor from exact cancellation.
        for pole in list(poles):
            twin = next((zero for zero in zeros if abs(zero - pole) <= _SAME * abs(pole)), None)
            if twin is not None:
                poles.remove(pole)
                zeros.remove(twin)
        return _rounded(poles), _rounded(zeros)


def _roots(expression: Any) -> list[Any]:
    coefficients = sympy.Poly(expression, s, domain="EX").all_coeffs()
    if len(coefficients) > MAX_DEGREE + 1:
        raise TwoportError(
            f"the function has degree {len(coefficients) - 1}; the limit is {MAX_DEGREE}"
        )
    rational = [c if c.is_Rational else sympy.Rational(c.evalf(2 * _DIGITS)) for c in coefficients]
    (zero_count,), polynomial = sympy.Poly(rational, s, domain="QQ").terms_gcd()
    roots = [0] * zero_count
    for factor, count in polynomial.sqf_list()[1]:
        roots += _simple_roots(factor.all_coeffs()) * count
    return roots


def _simple_roots(coefficients: list[Any]) -> list[Any]:
    degree = len(coefficients) - 1
    with mpmath.workdps(2 * _DIGITS + degree):
        values = [mpmath.mpf(c.p) / c.q for c in coefficients]
        # In units of the roots' geometric mean, the coefficients fit a double.
        unit = abs(values[-1] / values[0]) ** (mpmath.mpf(1) / degree)
        scaled = [value / values[0] / unit**n for n, value in enumerate(values)]
    try:
        seeds = np.roots([float(value) for value in scaled])
        seeds = seeds * (1 + 1e-9 * np.exp(1j * np.arange(1, len(seeds) + 1)))
        found = mpmath.polyroots(scaled, 400, extraprec=250 + 4 * degree, roots_init=seeds.tolist())
    except (mpmath.libmp.NoConvergence, np.linalg.LinAlgError):
        raise TwoportError(
            "the roots do not converge; the circuit's time constants are too far apart"
        ) from None
    return [root * unit for root in found]


def _rounded(roots: list[Any]) -> Complex:
    values = np.array([complex(root) for root in roots], complex)
    for part in (values.real, values.imag):
        part[np.abs(part) < _SAME * np.abs(values)] = 0
    return values[np.lexsort((values.real, -values.imag, np.abs(values)))]
