"""Formulas too long to multiply out, as a sequence of short steps.

A ladder's determinant has exponentially many terms, but each minor is a short sum of earlier
ones. Giving each minor a name makes the formula grow only as the circuit does.
"""

from __future__ import annotations

import random
from collections.abc import Collection
from typing import Any

from ..algebra import mpmath, sympy
from ..determinants import SparseRow, TooLargeError
from .expanded import short
from .system import ExactSystem

MAX_STEPS = 10_000
# Each sum is also worked out at one random point, to tell which are zero or were seen before.
_DIGITS, _TRUSTED_DIGITS = 400, 300


class _Sum:
    """Polynomials, each times a named step. Step 0 is the number 1."""

    def __init__(self, parts: dict[int, Any]) -> None:
        self.parts = {step: polynomial for step, polynomial in parts.items() if polynomial}

    def __len__(self) -> int:
        return sum(map(len, self.parts.values()))

    def __mul__(self, factor: Any) -> _Sum:
        return _Sum({step: polynomial * factor for step, polynomial in self.parts.items()})

    def __add__(self, other: _Sum) -> _Sum:
        added = {step: p + self.parts.get(step, 0) for step, p in other.parts.items()}
        return _Sum(self.parts | added)


def stepwise(system: ExactSystem, taken: Collection[str]) -> tuple[dict[str, Any], list[Any]]:
    """The steps by name, in order, and the entries of X in terms of them."""
    with mpmath.workdps(_DIGITS):
        steps = _Steps(system)
        one = _Sum({0: steps.ring.one})
        numerators, denominator = system.determinants(one, steps.settle, steps.unscaled)
    needed = {step for each, _ in [*numerators, (denominator, 1)] for step in each.parts}
    for step in reversed(range(1, len(steps.sums))):
        needed |= steps.sums[step].parts.keys() if step in needed else set()
    order, letters = sorted(needed - {0}), "x"
    while any(f"{d}{letters}{n + 1}" in taken for n in range(len(order)) for d in ("", "d")):
        letters += "x"
    names = {0: 1} | {step: sympy.Symbol(f"{letters}{n}") for n, step in enumerate(order, 1)}

    def written(each: _Sum) -> Any:
        terms = (
            term.as_coeff_Mul()
            for step, polynomial in each.parts.items()
            for term in sympy.Add.make_args(system.polynomials.expression(polynomial) * names[step])
        )
        return sympy.Add(*(short(number) * rest for number, rest in terms))

    entries = [gain * written(top) / written(denominator) for top, gain in numerators]
    return {str(names[step]): written(steps.sums[step]) for step in order}, entries


class _Steps:
    def __init__(self, system: ExactSystem) -> None:
        self.ring = system.polynomials.ring.clone(domain=sympy.QQ)
        meanings, generator = system.polynomials.meanings, random.Random(0)
        point = {
            symbol: sympy.Rational(generator.random())
            + (0 if symbol.is_real else sympy.I * sympy.Rational(generator.random()))
            for symbol in sorted({x for each in meanings for x in each.free_symbols}, key=str)
        }
        self._variables = [mpmath.mpmathify(m.xreplace(point).evalf(_DIGITS)) for m in meanings]
        self.sums, self._numbers = [_Sum({})], [mpmath.mpf(1)]
        self._seen = {_key(self._numbers[0]): 0}

    def unscaled(self, row: SparseRow, scale: Any) -> tuple[SparseRow, Any]:
        """Whole coefficients would overflow a double after a few dozen rows."""
        content = int(scale.content())
        shrunk = {c: entry.set_ring(self.ring).quo_ground(content) for c, entry in row.items()}
        return shrunk, scale.quo_ground(content)

    def settle(self, minor: _Sum) -> _Sum:
        """A sum of several terms becomes a step."""
        if len(minor) < 2:
            return minor
        terms = [
            self._numbers[step]
            * mpmath.fprod(x**e for x, e in zip(self._variables, powers, strict=False) if e)
            * int(weight.numerator)
            / int(weight.denominator)
            for step, polynomial in minor.parts.items()
            for powers, weight in polynomial.items()
        ]
        number = mpmath.fsum(terms)
        if abs(number) * 10**_TRUSTED_DIGITS <= max(map(abs, terms)):
            return _Sum({})
        for sign in (1, -1):
            if (key := _key(sign * number)) in self._seen:
                return _Sum({self._seen[key]: self.ring(sign)})
        if len(self.sums) > MAX_STEPS:
            raise TooLargeError
        sign = -1 if all(w < 0 for p in minor.parts.values() for w in p.values()) else 1
        self._seen[_key(sign * number)] = len(self.sums)
        self.sums.append(minor * sign)
        self._numbers.append(sign * number)
        return _Sum({len(self.sums) - 1: self.ring(sign)})


def _key(number: Any) -> Any:
    with mpmath.workdps(_TRUSTED_DIGITS):
        return +mpmath.mpc(number)
