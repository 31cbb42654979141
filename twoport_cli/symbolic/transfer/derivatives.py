"""How a function of s and its roots change with one value x. `rate` stands for x d/dx."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Mapping
from functools import reduce
from typing import Any

from ...core.arrays import Complex
from ...errors import TwoportError
from ..algebra import mpmath, sympy
from ..determinants import TooLargeError
from ..polynomials import Polynomials, lowest_terms
from .expanded import short
from .roots import DIGITS, equal_roots, polynomial_of, roots_of, rounded
from .system import MAX_TERMS, Ratio, s


def sensitivity_ratio(ratio: Ratio, x: Any, fixed: Mapping[Any, Any]) -> Ratio:
    """(x / H) dH/dx = rate(N)/N - rate(D)/D, as one fraction. `fixed` may give x a number."""
    _refuse_zero(ratio.numerator.xreplace(fixed))
    halves = [ratio.numerator * ratio.gain if ratio.gain.has(x) else ratio.numerator, ratio[1]]
    parts = [part.xreplace(fixed) for half in halves for part in (half, _rate(half, {x: x}))]
    # A delay hides behind a symbol, or it would be taken for 1/exp(s T).
    hidden = {each: sympy.Dummy() for part in parts for each in part.atoms(sympy.exp)}
    parts = [part.xreplace(hidden) for part in parts]
    polynomials = Polynomials([s, *parts], {dummy: each for each, dummy in hidden.items()})
    row, _ = polynomials.row([(n, 1, part) for n, part in enumerate(parts)])
    n, dn, d, dd = (row.get(column, polynomials.ring.zero) for column in range(4))
    (dn, n), (dd, d) = lowest_terms(dn, n), lowest_terms(dd, d)
    if len(n) * len(d) > MAX_TERMS:
        raise TooLargeError
    top, bottom = map(polynomials.expression, lowest_terms(dn * d - dd * n, n * d))
    return Ratio(top, bottom, sympy.S.One)


def sensitivity_steps(
    steps: Mapping[str, Any], entry: Any, x: Any, fixed: Mapping[Any, Any]
) -> tuple[dict[str, Any], list[Any]]:
    """The same from steps: each step that moves with x is followed by its rate."""
    _refuse_zero(entry)
    rates, both = {x: x}, {}
    for name, step in steps.items():
        both[name] = step
        if (rate := _rate(step, rates)) != 0:
            both[f"d{name}"], rates[sympy.Symbol(name)] = rate, sympy.Symbol(f"d{name}")
    powers = (factor.as_base_exp() for factor in sympy.Mul.make_args(entry))
    total = sympy.Add(
        *(
            _rate(power, rates) * sympy.log(base) + power * _rate(base, rates) / base
            for base, power in powers
        )
    )
    numbers = {symbol: short(value) for symbol, value in fixed.items()}
    return {name: each.xreplace(numbers) for name, each in both.items()}, [total.xreplace(numbers)]


def _rate(expression: Any, rates: Mapping[Any, Any]) -> Any:
    """By the chain rule, from the rates of the symbols."""
    return sympy.Add(
        *(
            term.diff(symbol) * rates[symbol]
            for term in sympy.Add.make_args(expression)
            for symbol in term.free_symbols & rates.keys()
        )
    )


def _refuse_zero(function: Any) -> None:
    if function == 0:
        raise TwoportError("the function is zero at every frequency, so it has no sensitivity")


def root_shifts(expression: Any, x: Any, value: Any, roots: list[Any]) -> Complex:
    """x dr/dx = -rate(P)(r) / P'(r) in rad/s, for the given roots r of P(s, x) at x = value.

    Roots of a factor without x stay. A repeated root that moves may split, so it gives NaN.
    """
    by_factor = defaultdict(list)
    for term in sympy.Add.make_args(expression):
        rest, factor = term.as_independent(x, as_Add=False)
        by_factor[factor].append(rest)
    parts = {factor: polynomial_of(sympy.Add(*terms)) for factor, terms in by_factor.items()}
    still = reduce(sympy.Poly.gcd, parts.values())

    def weighted(weights: list[Any]) -> Any:
        pairs = zip(parts.values(), weights, strict=True)
        terms = (part.exquo(still) * polynomial_of(w.xreplace({x: value})) for part, w in pairs)
        return reduce(sympy.Poly.add, terms)

    moving, rate = weighted(list(parts)), weighted([_rate(factor, {x: x}) for factor in parts])
    moving_roots, still_roots, shifts = roots_of(moving), roots_of(still), list[Any]()
    with mpmath.workdps(3 * DIGITS + 3 * moving.degree()):
        top, bottom = (
            [mpmath.mpf(c.p) / c.q for c in each.all_coeffs()] for each in (rate, moving.diff())
        )
        for n, root in enumerate(roots):
            movers, stayers = (len(equal_roots(own, root)) for own in (moving_roots, still_roots))
            if movers > 1 or (movers and 1 + stayers > len(equal_roots(roots, root))):
                shifts.append(complex(math.nan, math.nan))
            elif movers and not equal_roots(roots[:n], root):
                shifts.append(-mpmath.polyval(top, root) / mpmath.polyval(bottom, root))
            else:
                shifts.append(0)
    return rounded(shifts)
