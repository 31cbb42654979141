"""A circuit's exact functions of s, with any of its values and parameters left as symbols."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Collection
from functools import partial
from typing import Any, NamedTuple

from ...circuits.solving.nodal import Equations, Term, nodal_equations
from ...circuits.solving.probes import Probe, Row
from ...circuits.values import ARITHMETIC, LAPLACE, SMOOTH, Value, recompute
from ...errors import SingularError, warn
from ..algebra import exact, sympy
from ..determinants import SparseRow, TooLargeError, cramer
from ..polynomials import Polynomials, lowest_terms

MAX_TERMS = 3000
MAX_UNKNOWNS = 500
s = sympy.Symbol("s")

_OPERATIONS: dict[str, Callable[..., Any]] = {
    **{name: getattr(sympy, name) for name in (*SMOOTH, "sqrt") if name != "log10"},
    **ARITHMETIC,
    "**": operator.pow,
    "parameter": operator.pos,
    "log10": lambda x: sympy.log(x, 10),
}


class Ratio(NamedTuple):
    """Expanded polynomials in s, the symbols, and the delays exp(-s T)."""

    numerator: Any
    denominator: Any
    gain: Any  # free of s; it holds the roots that wave definitions bring in


class ExactSystem:
    """The closed equations as rows of polynomials. The probe's weights are SymPy's."""

    def __init__(
        self, equations: Equations, probe: Probe, symbolic: Collection[str], tableau: bool = False
    ) -> None:
        """With `tableau`, each capacitor's current is an unknown too.

        Stamped into two nodes, a large capacitor's s C cancels in a minor and takes digits along.
        """
        if equations.unknowns > MAX_UNKNOWNS:
            raise TooLargeError(
                f"exact results take at most {MAX_UNKNOWNS} nodes and branches; use 'circuit sweep'"
            )
        if tableau:
            equations = nodal_equations(equations.circuit, equations.ports, tableau=True)
        self.probe, terms = probe, _Terms(equations, symbolic)
        self.symbols, self.definition = terms.symbols, terms.definition
        by_row: list[list[Any]] = [[] for _ in range(equations.unknowns - len(probe.inputs))]
        for term in equations.terms:
            by_row[term.row].append((term.column, term.sign, terms.expression(term)))
        ports = [_port_parts(equations, row) for row in probe.inputs + probe.outputs]
        every = (expression for parts in by_row + ports for *_, expression in parts)
        self.polynomials = Polynomials([s, *every], terms.delays)
        self.rows = [self.polynomials.row(parts) for parts in by_row + ports]

    def determinants(
        self,
        one: Any,
        settle: Callable[[Any], Any],
        rescale: Callable[[SparseRow, Any], tuple[SparseRow, Any]] = lambda *row: row,
    ) -> tuple[list[tuple[Any, Any]], Any]:
        """Each entry's numerator and gain, and their denominator, in the algebra of `one`."""
        probe, count = self.probe, len(self.probe.inputs)
        rows, scales = zip(*(rescale(*row) for row in self.rows), strict=True)
        first = len(rows) - count - len(probe.outputs)
        gains = [
            row.weights.k / self.polynomials.expression(scale)
            for row, scale in zip(probe.inputs + probe.outputs, scales[first:], strict=True)
        ]
        numerators, denominator = cramer(rows, probe, one, settle)
        if not denominator:
            raise self._singular()
        ratios = [output / gain for output in gains[count:] for gain in gains[: probe.driven]]
        return list(zip(numerators, ratios, strict=True)), denominator

    def _singular(self) -> SingularError:
        return SingularError(
            f"{self.probe.description} does not exist for this circuit: these inputs cannot be set "
            "freely, or leave a voltage or current undetermined. S exists for most circuits"
        )

    def ratios(self) -> list[Ratio]:
        """The entries of X, row by row, in lowest terms."""
        numerators, denominator = self.determinants(self.polynomials.ring.one, _of_bounded_size)
        if sum(len(numerator) + len(denominator) for numerator, _ in numerators) > MAX_TERMS:
            raise TooLargeError
        # The root of a number is a variable here, so a zero can pass for a common factor.
        has_roots = any(meaning.is_number for meaning in self.polynomials.meanings)
        if has_roots and self.polynomials.expression(denominator) == 0:
            raise self._singular()
        return [
            Ratio(self.polynomials.expression(top), self.polynomials.expression(bottom), gain)
            for numerator, gain in numerators
            for top, bottom in [lowest_terms(numerator, denominator)]
        ]


def _of_bounded_size(minor: Any) -> Any:
    if len(minor) > 2 * MAX_TERMS:
        raise TooLargeError
    return minor


def _port_parts(equations: Equations, row: Row) -> list[tuple[int, int, Any]]:
    parts = [(node, sign, row.weights.p) for node, sign in equations.voltages[row.port]]
    return [*parts, (equations.currents[row.port], 1, row.weights.q)]


class _Terms:
    """Terms as expressions. A delay hides behind a symbol, or it would be taken for 1/exp(s T)."""

    def __init__(self, equations: Equations, symbolic: Collection[str]) -> None:
        self._equations, self._is_piecewise = equations, False
        self._changes: dict[Value, Any] = {LAPLACE: lambda _: s}
        self.symbols = {
            n: sympy.Symbol(n, positive=True) for n in equations.values if n in symbolic
        }
        for name, value in equations.parameters.items():
            if name in symbolic:
                kind = {"positive" if value.number > 0 else "real": True}
                self.symbols[name] = sympy.Symbol(name, **kind)
                self._changes[value] = partial(lambda own, _: own, self.symbols[name])
        self._values = {
            name: self.symbols[name] if name in symbolic else self._formula(value)
            for name, value in equations.values.items()
        }
        self.delays: dict[Any, Any] = {}

    def definition(self, name: str) -> Any:
        """What a symbol is in the netlist: a number, or a formula in the other symbols."""
        if name in self._equations.values:
            return self._formula(self._equations.values[name])
        return self._formula(self._equations.parameters[name].operands[0])

    def _formula(self, value: Value) -> Any:
        return recompute(value, self._changes, exact, self._operate)

    def _operate(self, node: Value, *operands: Any) -> Any:
        if node.operation in _OPERATIONS:
            return _OPERATIONS[node.operation](*operands)
        if node.operation == "if" and LAPLACE not in node.operands[0].depends:
            return operands[1 if node.operands[0].number else 2]
        if LAPLACE in node.depends:
            return sympy.Function("piecewise")(s)  # refused below, with its card
        if not self._is_piecewise:
            warn(
                "a symbol passes through if, abs, min or the like, so the formula holds only near "
                "its value in the netlist"
            )
        self._is_piecewise = True
        return exact(node.number)

    def expression(self, term: Term) -> Any:
        if term.response:
            element = self._equations.responses[term.response[0]]
            gain = self._formula(element.laplace) if element.laplace else None
            if gain is None or not gain.is_rational_function(s):
                what = "a measured block" if gain is None else "this gain"
                raise element.card.error(
                    f"{what} is no ratio of polynomials in s; use 'circuit sweep'"
                )
            return gain
        factors = [self._values[name] ** sympy.Rational(power) for name, power in term.factors]
        if term.delay:
            delay = sympy.exp(-s * self._values[term.delay])
            factors.append(stand_in := sympy.Symbol(f"<{delay}>"))
            self.delays[stand_in] = delay
        return math.prod(factors, start=s**term.order)
