"""Functions of s as products over their poles and zeros, which keep their digits in doubles."""

from __future__ import annotations

from collections import Counter
from typing import Any

from ..algebra import sympy
from .expanded import short
from .roots import coefficients_of, poles_and_zeros
from .system import Ratio, s


def factored_form(ratio: Ratio) -> Any:
    """K (tau s)^m times factors (a s^2 + b s + 1) or (b s + 1), for a ratio without symbols.

    A root r gives b = -1/r; a pair gives a = 1/|r|^2 and b = -2 Re(r)/|r|^2.
    """
    if ratio.numerator == 0:
        return sympy.S.Zero
    poles, zeros = poles_and_zeros(ratio)
    powers = Counter(zeros.tolist())
    powers.subtract(poles.tolist())
    top, bottom = (
        next(c for c in reversed(coefficients_of(part)) if c)
        for part in (ratio.numerator, ratio.denominator)
    )
    gain, order, factors = ratio.gain * top / bottom, powers.pop(0j, 0), []
    if order:
        # s alone to a high power would overflow.
        tau = sympy.Float(float((abs(gain) ** sympy.Rational(1, order)).evalf(20)), 17)
        gain = sympy.sign(gain)
        factors.append(_power(tau * s, order))
    for root, count in powers.items():
        if root.imag >= 0 and count:
            inverse = 1 / (sympy.Rational(root.real) + sympy.I * sympy.Rational(root.imag))
            real, imag = inverse.as_real_imag()
            a, b = (real**2 + imag**2, -2 * real) if imag else (sympy.S.Zero, -real)
            factors.append(_power(short(a) * s**2 + short(b) * s + 1, count))
    leading = [] if gain == 1 and factors else [short(gain)]
    return sympy.Mul(*leading, *factors, evaluate=False)


def _power(base: Any, exponent: int) -> Any:
    return base if exponent == 1 else sympy.Pow(base, exponent, evaluate=False)
