"""Formulas for a two-port under load, and for several that are connected.

Each network brings two unknowns, the inputs of its set. Each joint adds two equations, and what is
asked adds two more; Cramer's rule then gives the entries, with no other set on the way. The terms
multiply with each network, so a long formula joins one network at a time instead.
"""

from __future__ import annotations

import math
import operator
from collections.abc import Sequence
from contextlib import suppress
from string import ascii_lowercase
from typing import Any, NamedTuple

from ...circuits.solving.probes import Probe, Row, loaded_probe, set_probe
from ...core.sets import SETS, ParameterSet
from ...errors import SingularError
from ...operations.connecting.combine import CONNECTIONS
from ..algebra import LIBRARY, exact, impedance_symbol, sympy
from ..determinants import TooLargeError, cramer
from ..polynomials import Polynomials, lowest_terms
from .rules import SIDES, Rule, derive, real_parts, two_port_names, unsigned

MAX_NETWORKS = 100
_MOST_NETWORKS_AT_ONCE = 4
_MOST_TERMS_AT_ONCE = 100
_MOST_TERMS_TO_FACTOR = 12
_MOST_TERMS_TO_REPEAT = 5
Parts = list[tuple[int, int, Any]]  # of a sum of unknowns: the column, a sign and a factor


class Formulas(NamedTuple):
    steps: dict[str, Any]  # long denominators and partial results, by the names that later ones use
    entries: dict[str, Any]
    nonzero: Any  # where they exist
    description: str
    given: dict[str, list[Any]]  # each network's entries, by its name in code
    references: list[Any]
    terminations: list[Any]  # those that are symbols

    @property
    def is_stepwise(self) -> bool:
        return len(self.steps) > 1


class _Solution(NamedTuple):
    steps: dict[str, Any]
    entries: dict[str, Any]
    nonzero: Any


def derive_formulas(
    source: ParameterSet,
    target: ParameterSet | str,
    connection: str | None,
    references: Sequence[str | complex],
    wave: str,
    terminations: Sequence[str | complex | None],
    networks: int = 1,
    flip: bool = False,
) -> Formulas:
    """`target` is a set, or the name of a loaded function with its source and load.

    With `flip` the whole is turned round, after it is connected and before it is loaded.
    """
    rule = derive(source, SETS["z"], references, wave)
    letters = [f"{ascii_lowercase[n % 26]}{n // 26 or ''}" for n in range(networks)]
    given = {x: _entries(rule, x) for x in letters} if connection else {"m": rule.given}
    ends = [_termination(z) for z in terminations]
    symbols = [z for z in ends if getattr(z, "is_Symbol", False)]
    if isinstance(target, str):
        probe = loaded_probe(target, SIDES, *ends)
    else:
        probe = set_probe(target, SIDES, rule.references[:: -1 if flip else 1], wave, LIBRARY)
        probe = probe._replace(names=two_port_names(target, "N"))

    def solution(parts: Sequence[list[Any]], asked: Probe = probe, turn: bool = flip) -> _Solution:
        whole, *others = (_port_variables(rule, own, 2 * n) for n, own in enumerate(parts))
        joints: list[Parts] = []
        for other in others:
            added, whole = _joined(str(connection), whole, other)
            joints += added
        if turn:
            whole = {f"{name[0]}{1 - int(name[1])}": each for name, each in whole.items()}
        unknowns = [*symbols, *(entry for own in parts for entry in own)]
        return _shortened(*_solved(joints, whole, asked, unknowns), unknowns)

    parts, found = list(given.values()), None
    if networks <= _MOST_NETWORKS_AT_ONCE:
        with suppress(*[TooLargeError] * (networks > 2)):
            found = solution(parts)
    if found is None:
        pair = solution(parts[:2], set_probe(source, SIDES, rule.references, wave, LIBRARY), False)
        found = _one_at_a_time(rule, parts, pair, solution(parts[:2]))
    return Formulas(*found, probe.description, given, rule.references, symbols)


def _entries(rule: Rule, suffix: object) -> list[Any]:
    return [sympy.Symbol(f"{entry}_{suffix}") for entry in rule.given]


def _shortened(fractions: dict[str, Any], determinant: Any, unknowns: list[Any]) -> _Solution:
    """A long denominator gets a name."""
    factors = [f for f in sympy.Mul.make_args(determinant) if f.has(*unknowns)]
    long = [f for f in factors if len(sympy.Add.make_args(f)) > _MOST_TERMS_TO_REPEAT]
    names = dict.fromkeys(long[:1], sympy.Symbol("den"))
    entries = {
        name: unsigned(top / bottom.xreplace(names)) for name, (top, bottom) in fractions.items()
    }
    steps = {str(name): factor for factor, name in names.items()}
    return _Solution(steps, entries, sympy.Mul(*factors).xreplace(names))


def _one_at_a_time(
    rule: Rule, parts: list[list[Any]], pair: _Solution, last: _Solution
) -> _Solution:
    """`pair` gives the first two in their own set, and `last` as is asked. Both serve for any two.

    Entries with the suffix k are those of the first k networks together.
    """
    steps, conditions, so_far = dict[str, Any](), [], parts[0]
    for count, own in enumerate(parts[1:], 2):
        used = last if count == len(parts) else pair
        names = dict(zip([*parts[0], *parts[1]], [*so_far, *own], strict=True))
        names[sympy.Symbol("den")] = sympy.Symbol(f"den_{count}")
        steps |= {f"den_{count}": each.xreplace(names) for each in used.steps.values()}
        entries = {name: each.xreplace(names) for name, each in used.entries.items()}
        conditions.append(used.nonzero.xreplace(names))
        if count < len(parts):
            so_far = _entries(rule, count)
            steps |= dict(zip(map(str, so_far), entries.values(), strict=True))
    return _Solution(steps, entries, sympy.Mul(*conditions))


def _port_variables(rule: Rule, entries: list[Any], first_column: int) -> dict[str, Parts]:
    """V and I at each port of one network, in its two unknowns."""
    own = dict(zip(rule.given, entries, strict=True))
    return {
        variable: [(column, 1, x.xreplace(own)) for column, x in enumerate(row, first_column)]
        for variable, row in zip(("V0", "V1", "I0", "I1"), rule.scaled_rows, strict=True)
    }


def _termination(ohms: str | complex | None) -> Any:
    if isinstance(ohms, str):
        return impedance_symbol(ohms)
    return ohms if ohms is None or ohms == math.inf else exact(ohms)


def _joined(
    connection: str, a: dict[str, Parts], b: dict[str, Parts]
) -> tuple[list[Parts], dict[str, Parts]]:
    """The two sums that a connection makes zero, and the variables of the whole."""
    if connection == "cascade":
        outer = {"V0": a["V0"], "I0": a["I0"], "V1": b["V1"], "I1": b["I1"]}
        return [a["V1"] + _times(-1, b["V0"]), a["I1"] + b["I0"]], outer
    # The inputs of the set that adds are shared, and its outputs add.
    names = [f"{v.kind}{v.port}" for v in CONNECTIONS[connection].variables(2, SIDES)]
    joints = [a[name] + _times(-1, b[name]) for name in names[2:]]
    return joints, a | {name: a[name] + b[name] for name in names[:2]}


def _times(factor: Any, parts: Parts) -> Parts:
    return [(column, sign, factor * own) for column, sign, own in parts]


def _solved(
    joints: list[Parts], whole: dict[str, Parts], probe: Probe, unknowns: list[Any]
) -> tuple[dict[str, Any], Any]:
    """Each entry's numerator and denominator, and the determinant."""

    def parts_of(row: Row) -> Parts:
        k, p, q = row.weights
        return _times(k * p, whole[f"V{row.port}"]) + _times(k * q, whole[f"I{row.port}"])

    sums = [*joints, *map(parts_of, probe.inputs + probe.outputs)]
    polynomials = Polynomials((factor for parts in sums for *_, factor in parts), {})
    rows, scales = zip(*map(polynomials.row, sums), strict=True)
    first = len(joints)

    def bounded(minor: Any) -> Any:
        if len(joints) > 2 and len(minor) > _MOST_TERMS_AT_ONCE:
            raise TooLargeError
        return minor

    numerators, denominator = cramer(rows, probe, polynomials.ring.one, bounded)
    if polynomials.expression(denominator) == 0:
        raise SingularError(f"{probe.description} never exists for this connection")

    def written(polynomial: Any) -> Any:
        expanded = polynomials.expression(polynomial)
        if 1 < len(polynomial) <= _MOST_TERMS_TO_FACTOR:
            factors = sympy.factor(expanded)
            if sum(each.is_Add for each in sympy.Mul.make_args(factors)) > 1:
                return real_parts(factors)
        return real_parts(sympy.factor_terms(expanded))

    def upright(polynomial: Any) -> int:
        """The sign of most terms. In a tie or a longer chain, of the shortest: 1 - S22 S11."""
        signs = [1 if polynomial[powers] > 0 else -1 for powers in sorted(polynomial, key=sum)]
        majority = sum(signs) if len(joints) <= 2 else 0
        return 1 if (majority or signs[0]) > 0 else -1

    # What the references alone put into a determinant is split off: that gcd is a small one.
    of_references, denominator = polynomials.split(denominator, unknowns)
    fractions = {}
    for n, (name, numerator) in enumerate(zip(probe.names, numerators, strict=True)):
        i, j = divmod(n, probe.driven)
        gain, rest = polynomials.split(numerator * scales[first + j], unknowns)
        gains = lowest_terms(gain, of_references * scales[first + 2 + i])
        top, bottom = map(operator.mul, gains, lowest_terms(rest, denominator))
        fractions[name] = [written(part * upright(bottom)) for part in (top, bottom)]
    return fractions, written(denominator * upright(denominator))
