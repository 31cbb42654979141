"""Expressions as ratios of sparse polynomials over the integers, which are fast to work with."""

from __future__ import annotations

import math
import random
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import reduce
from typing import Any

from .algebra import sympy
from .determinants import SparseRow

_MOST_SYMBOLS_IN_GCD = 12


class Polynomials:
    """A ring for the given expressions. Roots and functions are variables until the end."""

    def __init__(self, expressions: Iterable[Any], stand_ins: Mapping[Any, Any]) -> None:
        """`stand_ins` gives the meaning of symbols that hold a place."""
        halves = {
            each: (sympy.S.One * each).as_numer_denom() for each in dict.fromkeys(expressions)
        }
        atoms = dict.fromkeys(a for pair in halves.values() for half in pair for a in _atoms(half))
        squares = {
            a.base: a for a in atoms if a.is_Pow and a.exp == sympy.S.Half and a.base.is_Symbol
        }
        kept = [atom for atom in atoms if atom not in squares]
        self.meanings = [stand_ins.get(atom, atom) for atom in kept]
        self.ring, *generators = sympy.ring([f"x{n}" for n in range(len(kept) or 1)], sympy.ZZ)
        self._variables = dict(zip(kept, generators, strict=False))
        self._variables |= {symbol: self._variables[root] ** 2 for symbol, root in squares.items()}
        self._fractions = {key: tuple(map(self._polynomial, pair)) for key, pair in halves.items()}

    def _polynomial(self, expression: Any) -> Any:
        if expression.is_Integer:
            return self.ring(int(expression))
        if expression.is_Add or expression.is_Mul:
            parts = map(self._polynomial, expression.args)
            return sum(parts, self.ring.zero) if expression.is_Add else math.prod(parts)
        base, exponent = _as_power(expression)
        return self._variables[expression] if exponent == 1 else self._polynomial(base) ** exponent

    def row(self, parts: Sequence[tuple[int, int, Any]]) -> tuple[SparseRow, Any]:
        """Columns, signs and known expressions as a row of polynomials; and the row's scale."""
        fractions = [self._fractions[expression] for *_, expression in parts]
        scale = reduce(_least_multiple, {bottom for _, bottom in fractions}, self.ring.one)
        row: SparseRow = defaultdict(lambda: self.ring.zero)
        for (column, sign, _), (top, bottom) in zip(parts, fractions, strict=True):
            row[column] = row[column] + top * scale.exquo(bottom) * sign
        return {column: entry for column, entry in row.items() if entry}, scale

    def split(self, polynomial: Any, symbols: Sequence[Any]) -> tuple[Any, Any]:
        """Its largest factor that is free of the symbols, and the other factor."""
        if not polynomial:
            return polynomial, self.ring.one
        free = [not meaning.has(*symbols) for meaning in self.meanings] or [True]
        groups: dict[Any, Any] = defaultdict(dict)
        for powers, weight in polynomial.items():
            own = tuple(power * is_free for power, is_free in zip(powers, free, strict=True))
            groups[self.ring.monomial_ldiv(powers, own)][own] = weight
        content = reduce(lambda a, b: a.gcd(b), map(self.ring, groups.values()))
        is_term = len(content) == 1  # then the terms keep their order, on which signs depend
        return content, polynomial.quo_term(content.LT) if is_term else polynomial.exquo(content)

    def expression(self, polynomial: Any) -> Any:
        return polynomial.as_expr(*self.meanings)


def _as_power(expression: Any) -> tuple[Any, int]:
    """x**3 as (x, 3), and x**(3/2) as (sqrt(x), 3)."""
    if expression.is_Pow and expression.exp.is_Rational and 1 < expression.exp.p <= 64:
        return expression.base ** sympy.Rational(1, expression.exp.q), int(expression.exp.p)
    return expression, 1


def _atoms(expression: Any) -> Iterator[Any]:
    base, exponent = _as_power(expression)
    if expression.is_Add or expression.is_Mul or exponent != 1:
        for part in expression.args if exponent == 1 else [base]:
            yield from _atoms(part)
    elif not expression.is_Integer:
        yield expression


def _least_multiple(first: Any, second: Any) -> Any:
    if first.is_ground and second.is_ground:
        return first.ring(math.lcm(int(first.LC), int(second.LC)))
    return first.lcm(second)


def lowest_terms(top: Any, bottom: Any) -> tuple[Any, Any]:
    ring = top.ring
    if not top:
        return top, ring.one
    common = tuple(map(min, *top.keys(), *bottom.keys()))
    top, bottom = (part.quo_term((common, ring.domain.one)) for part in (top, bottom))
    if _coprime(top, bottom):
        return top, bottom
    if ring.ngens > _MOST_SYMBOLS_IN_GCD and len(top) + len(bottom) > 60:
        return top, bottom  # right, only longer: SymPy's gcd grows exponentially with the symbols
    return tuple(top.cofactors(bottom)[1:])


def _coprime(top: Any, bottom: Any) -> bool:
    """A common factor survives putting numbers in for all variables but one of its own."""
    fields = sympy.polys.galoistools
    prime = 2**61 - 1
    generator = random.Random(0)
    point = [generator.randrange(2, prime) for _ in range(top.ring.ngens)]

    def at_point(powers: tuple[int, ...]) -> int:
        return math.prod(pow(x, e, prime) for x, e in zip(point, powers, strict=True) if e)

    weighed = [{p: int(w) * at_point(p) for p, w in part.items()} for part in (top, bottom)]
    for variable in range(top.ring.ngens):
        images = []
        for terms in weighed:
            sums: dict[int, int] = defaultdict(int)
            for powers, value in terms.items():
                sums[powers[variable]] += value
            images.append(fields.gf_from_dict(sums, prime, sympy.ZZ))
        if len(fields.gf_gcd(*images, prime, sympy.ZZ)) != 1:
            return False
    return True
