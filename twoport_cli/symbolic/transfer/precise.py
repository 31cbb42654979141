"""A circuit's equations solved at one point in high precision, to judge formulas by."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from ..algebra import mpmath, sympy
from ..determinants import SparseRow
from .system import ExactSystem

DIGITS = 130
_CANCELLED = 1e-110
_STEP = sympy.Rational(1, 10**30)


def precise_entries(system: ExactSystem, point: Mapping[str, Any]) -> list[Any]:
    """X row by row, with s and each symbol at its exact value in `point`.

    Raises ZeroDivisionError where X does not exist.
    """

    def number(expression: Any) -> Any:
        expression = sympy.S.One * expression
        value = expression.xreplace({x: point[x.name] for x in expression.free_symbols})
        if not (value := value.evalf(DIGITS)).is_finite:
            raise ZeroDivisionError
        return mpmath.mpmathify(value)

    variables = list(map(number, system.polynomials.meanings))

    def at_point(polynomial: Any) -> Any:
        return mpmath.fsum(
            int(weight) * mpmath.fprod(x**e for x, e in zip(variables, powers, strict=False) if e)
            for powers, weight in polynomial.items()
        )

    probe, rows = system.probe, []
    for row, scale in system.rows:
        divisor = at_point(scale)
        rows.append({c: x / divisor for c, entry in row.items() if (x := at_point(entry))})
    last = len(rows) - len(probe.outputs)
    # Input j is the unknown of column -1 - j. Eliminating all others leaves the outputs in those.
    for j, own in enumerate(probe.inputs[: probe.driven]):
        rows[last - len(probe.inputs) + j][-1 - j] = -1 / number(own.weights.k)
    waiting, outputs = rows[:last], rows[last:]
    while waiting:
        _eliminate(waiting.pop(min(range(len(waiting)), key=lambda n: len(waiting[n]))), rows)
    return [
        number(own.weights.k) * row.get(-1 - j, 0)
        for own, row in zip(probe.outputs, outputs, strict=True)
        for j in range(probe.driven)
    ]


def precise_sensitivity(system: ExactSystem, point: Mapping[str, Any], name: str) -> list[Any]:
    """(x / H) dH/dx by a central difference, which is right to about 60 digits."""
    (up,), (down,) = (
        precise_entries(system, {**point, name: point[name] * (1 + step)})
        for step in (_STEP, -_STEP)
    )
    return [(up - down) / (up + down) * _STEP.q]


def _eliminate(row: SparseRow, rows: list[SparseRow]) -> None:
    """Use up the row to take its largest unknown out of all others."""
    column = max((c for c in row if c >= 0), key=lambda c: mpmath.mag(row[c]), default=None)
    if column is None:
        raise ZeroDivisionError
    pivot = row.pop(column)
    for other in rows:
        if column in other:
            factor = other.pop(column) / pivot
            for c, entry in row.items():
                before = other.pop(c, 0)
                after = before - factor * entry
                if not before or abs(after) > _CANCELLED * abs(before):
                    other[c] = after
    row.clear()
