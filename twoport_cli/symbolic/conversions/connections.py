"""Formulas for a two-port under load, and for two that are connected.

Each network brings two unknowns, the inputs of its set. A connection adds two equations, and what
is asked adds two more; Cramer's rule then gives the entries, with no other set on the way.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from ...circuits.solving.probes import Probe, Row, loaded_probe, set_probe
from ...core.sets import SETS, ParameterSet
from ...errors import SingularError
from ...operations.connecting.combine import CONNECTIONS
from ..algebra import LIBRARY, exact, impedance_symbol, sympy
from ..determinants import cramer
from ..polynomials import Polynomials, lowest_terms
from .rules import SIDES, Rule, derive, real_parts, two_port_names, unsigned

_MOST_TERMS_TO_FACTOR = 12
_MOST_TERMS_TO_REPEAT = 5
Parts = list[tuple[int, int, Any]]  # of a sum of unknowns: the column, a sign and a factor


class Formulas(NamedTuple):
    steps: dict[str, Any]  # a long denominator, by the name that the entries use
    entries: dict[str, Any]
    nonzero: Any  # where they exist
    description: str
    given: dict[str, list[Any]]  # each network's entries, by its name in code
    references: list[Any]
    terminations: list[Any]  # those that are symbols


def derive_formulas(
    source: ParameterSet,
    target: ParameterSet | str,
    connection: str | None,
    references: Sequence[str | complex],
    wave: str,
    terminations: Sequence[str | complex | None],
) -> Formulas:
    """`target` is a set, or the name of a loaded function with its source and load."""
    rule = derive(source, SETS["z"], references, wave)
    letters = ("a", "b") if connection else ("",)
    given = {
        letter or "m": [sympy.Symbol(f"{entry}_{letter}".rstrip("_")) for entry in rule.given]
        for letter in letters
    }
    networks = [_port_variables(rule, own, 2 * n) for n, own in enumerate(given.values())]
    joints, whole = _joined(connection, *networks) if connection else ([], networks[0])
    ends = [_termination(z) for z in terminations]
    if isinstance(target, str):
        probe = loaded_probe(target, SIDES, *ends)
    else:
        probe = set_probe(target, SIDES, rule.references, wave, LIBRARY)
        probe = probe._replace(names=two_port_names(target, "N"))
    fractions, determinant = _solved(joints, whole, probe)
    symbols = [z for z in ends if getattr(z, "is_Symbol", False)]
    unknowns = [*symbols, *(entry for own in given.values() for entry in own)]
    factors = [f for f in sympy.Mul.make_args(determinant) if f.has(*unknowns)]
    long = [f for f in factors if len(sympy.Add.make_args(f)) > _MOST_TERMS_TO_REPEAT]
    names = dict.fromkeys(long[:1], sympy.Symbol("den"))
    entries = {
        name: unsigned(top / bottom.xreplace(names)) for name, (top, bottom) in fractions.items()
    }
    steps = {str(name): factor for factor, name in names.items()}
    nonzero = sympy.Mul(*factors).xreplace(names)
    return Formulas(steps, entries, nonzero, probe.description, given, rule.references, symbols)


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
    joints: list[Parts], whole: dict[str, Parts], probe: Probe
) -> tuple[dict[str, Any], Any]:
    """Each entry's numerator and denominator, and the determinant."""

    def parts_of(row: Row) -> Parts:
        k, p, q = row.weights
        return _times(k * p, whole[f"V{row.port}"]) + _times(k * q, whole[f"I{row.port}"])

    sums = [*joints, *map(parts_of, probe.inputs + probe.outputs)]
    polynomials = Polynomials((factor for parts in sums for *_, factor in parts), {})
    rows, scales = zip(*map(polynomials.row, sums), strict=True)
    first = len(joints)
    numerators, denominator = cramer(rows, probe, polynomials.ring.one)
    if polynomials.expression(denominator) == 0:
        raise SingularError(f"{probe.description} never exists for this connection")

    def written(polynomial: Any) -> Any:
        expanded = polynomials.expression(polynomial)
        if 1 < len(polynomial) <= _MOST_TERMS_TO_FACTOR:
            factors = sympy.factor(expanded)
            if sum(each.is_Add for each in sympy.Mul.make_args(factors)) > 1:
                return real_parts(factors)
        return real_parts(sympy.factor_terms(expanded))

    fractions = {}
    for n, (name, numerator) in enumerate(zip(probe.names, numerators, strict=True)):
        i, j = divmod(n, probe.driven)
        top, bottom = numerator * scales[first + j], denominator * scales[first + 2 + i]
        top, bottom = lowest_terms(top, bottom)
        fractions[name] = [written(part * _sign(bottom)) for part in (top, bottom)]
    return fractions, written(denominator * _sign(denominator))


def _sign(polynomial: Any) -> int:
    """That of most terms; in a tie, of the shortest, so that 1 - S22 S11 stays as it is."""
    signs = [1 if polynomial[powers] > 0 else -1 for powers in sorted(polynomial, key=sum)]
    return 1 if (sum(signs) or signs[0]) > 0 else -1
