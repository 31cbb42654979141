"""The rule between two sets, derived as the numeric engine does it: upper * inv(lower)."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

from ...core.entries import entry_names
from ...core.notation.units import format_complex
from ...core.sets import ParameterSet, PortVariable
from ...core.waves import WAVES, Weights, express, weights_of
from ...errors import TwoportError
from ..algebra import LIBRARY, exact, impedance_symbol, sympy

SIDES = ((1,), (2,))


class Rule(NamedTuple):
    source: ParameterSet
    target: ParameterSet
    wave: str
    references: list[Any]  # of side 1 and side 2
    given: list[Any]  # the source's four entries or blocks
    gains: list[Any]  # of the four target variables
    rows: list[list[Any]]  # upper's two, then lower's two, without their gains
    flip: bool

    @property
    def uses_waves(self) -> bool:
        return self.source.uses_waves or self.target.uses_waves

    @property
    def scaled_rows(self) -> list[list[Any]]:
        return [[gain * x for x in row] for gain, row in zip(self.gains, self.rows, strict=True)]


def derive(
    source: ParameterSet,
    target: ParameterSet,
    references: Sequence[str | complex],
    wave: str,
    one: Any = None,
    flip: bool = False,
) -> Rule:
    """With `one`, a symbol for the identity, the entries are blocks that do not commute.

    With `flip` the target's sides are the source's, exchanged. Each keeps its reference.
    """
    z = [_reference(value, wave) for value in (references[0], references[-1])]
    given = [sympy.Symbol(name, commutative=one is None) for name in two_port_names(source, "M")]
    unit = 1 if one is None else one
    basis = [given[:2], given[2:], [unit, 0], [0, unit]]
    known = source.variables(2, SIDES)

    def weights(variable: PortVariable) -> Weights:
        own = weights_of(variable.kind, z[variable.port], wave, LIBRARY)
        return own._replace(k=sympy.Integer(variable.sign) * own.k)

    gains, rows = [], []
    for own in target.variables(2, SIDES):
        variable = own._replace(port=1 - own.port) if flip else own
        pair = [n for n, candidate in enumerate(known) if candidate.port == variable.port]
        wanted, first, second = map(weights, (variable, known[pair[0]], known[pair[1]]))
        gain, x, y = express(wanted, first, second, first.k / second.k)
        if x == 0 or y == 0:
            gain, x, y = gain * (x + y), int(x != 0), int(y != 0)
        gains.append(_tidy(gain))
        rows.append([x * a + y * b for a, b in zip(basis[pair[0]], basis[pair[1]], strict=True)])
    return Rule(source, target, wave, z, given, gains, rows, flip)


def two_port_names(parameter_set: ParameterSet, letter: str) -> list[str]:
    """The four entries; those of a typed equation go by `letter`."""
    if parameter_set.is_named:
        return entry_names(parameter_set, 2, SIDES)
    return [f"{letter}{index}" for index in (11, 12, 21, 22)]


def two_port_entries(rule: Rule) -> tuple[dict[str, Any], Any]:
    """Each entry of the target, and what must not be zero for it to exist."""
    upper, ((a, b), (c, d)) = rule.rows[:2], rule.rows[2:]
    adjugate, determinant = [[d, -b], [-c, a]], _shortest(a * d - b * c)
    entries = {}
    for n, name in enumerate(two_port_names(rule.target, "N")):
        i, j = divmod(n, 2)
        numerator = _shortest(upper[i][0] * adjugate[0][j] + upper[i][1] * adjugate[1][j])
        gain = _tidy(rule.gains[i] / rule.gains[2 + j])
        entries[name] = unsigned(real_parts(gain * numerator / determinant))
    factors = [f for f in sympy.Mul.make_args(determinant) if f.has(*rule.given)]
    return entries, sympy.Mul(*factors)


def _reference(value: str | complex, wave: str) -> Any:
    if isinstance(value, str):
        return impedance_symbol(value)
    if value == 0 or (WAVES[wave].needs_resistance and value.real <= 0):
        raise TwoportError(f"{wave} waves do not exist at {format_complex(value)} ohm")
    return exact(value)


def real_parts(expression: Any) -> Any:
    for z in expression.atoms(sympy.conjugate):
        expression = expression.xreplace({z + z.args[0]: 2 * sympy.re(z.args[0])})
    return expression


def _tidy(constant: Any) -> Any:
    if constant.is_number:
        return sympy.simplify(constant)
    return real_parts(sympy.factor_terms(sympy.signsimp(constant)))


def _shortest(expression: Any) -> Any:
    """Long expansions read worse than products such as (1 - S11)(1 - S22) - S12 S21."""
    expression = sympy.Integer(0) + expression  # it may be a plain int
    expanded = sympy.factor_terms(sympy.expand(expression))
    candidates = [expanded, sympy.factor_terms(expression), sympy.factor(expanded)]
    flat = max(len(sympy.Add.make_args(factor)) for factor in sympy.Mul.make_args(expanded)) <= 4
    return real_parts(expanded if flat else min(candidates, key=sympy.count_ops))


def unsigned(entry: Any) -> Any:
    """Take a leading minus into a difference: -(b - a) becomes (a - b)."""
    number, rest = entry.as_coeff_Mul()
    factors = sympy.Mul.make_args(rest)
    for factor in factors if number < 0 else ():
        if factor.is_Add and any(term.could_extract_minus_sign() for term in factor.args):
            return sympy.Mul(-number, -factor, *(f for f in factors if f is not factor))
    return entry
