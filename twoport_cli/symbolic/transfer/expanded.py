"""Functions of s in the form that people write them."""

from __future__ import annotations

from collections import defaultdict
from typing import Any

from ...errors import SingularError
from ..algebra import sympy
from .system import Ratio, s


def expanded_form(ratio: Ratio) -> Any:
    """One fraction in falling powers of s, with 1 as the denominator's last coefficient."""
    numerator, denominator = (by_power(part) for part in (ratio.numerator, ratio.denominator))
    if not denominator:
        raise SingularError("the function does not exist at these values")
    lowest = denominator[min(denominator)].as_ordered_terms()[-1]
    scale = lowest.as_independent(*lowest.free_symbols, as_Add=False)[0]
    constant, symbols = ratio.gain.as_independent(*ratio.gain.free_symbols, as_Add=False)
    top, bottom = _polynomial(numerator, constant / scale), _polynomial(denominator, 1 / scale)
    top = top if symbols == 1 else symbols * top
    if bottom == 1 or top == 0:
        return top
    if not bottom.is_Add:
        return top / bottom
    return sympy.Mul(top, sympy.Pow(bottom, -1, evaluate=False), evaluate=False)


def by_power(expression: Any) -> dict[int, Any]:
    groups = defaultdict(list)
    for term in sympy.Add.make_args(expression):
        power = int(term.as_powers_dict().get(s, 0))
        groups[power].append(term / s**power)
    return {power: sympy.Add(*terms) for power, terms in groups.items() if terms != [0]}


def _polynomial(coefficients: dict[int, Any], scale: Any) -> Any:
    terms = []
    for power in sorted(coefficients, reverse=True):
        like = defaultdict(list)
        for term in sympy.Add.make_args(coefficients[power]):
            number, rest = (term * scale).as_independent(*term.free_symbols, as_Add=False)
            like[rest].append(number)
        coefficient = sympy.Add(
            *(short(sympy.Add(*numbers)) * rest for rest, numbers in like.items())
        )
        terms.append(coefficient * s**power)
    return sympy.Add(*terms, evaluate=False) if len(terms) > 1 else sympy.Add(*terms)


def short(number: Any) -> Any:
    """Small fractions stay exact; others become decimals, which are easier on the eye."""
    if number.is_Rational and abs(number.p) < 10**6 and number.q < 100:
        return number
    return number.evalf(17)
