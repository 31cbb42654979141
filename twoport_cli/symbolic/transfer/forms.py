"""The forms in which a circuit's function can be written, and the choice of one that holds.

The first that passes the check is taken: one fraction in powers of s; then a product of factors,
if s is the only symbol; then steps. Text, LaTeX and Python get the same form and digits.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from fractions import Fraction
from functools import cached_property, partial
from itertools import chain
from typing import Any, NamedTuple

from ...circuits.solving.nodal import Equations
from ...circuits.solving.probes import Probe
from ...circuits.solving.system import System
from ...circuits.studies.sensitivity import sensitivities
from ...errors import TwoportError, quietly
from ..algebra import sympy
from ..determinants import TooLargeError
from .checking import Form, Truth, first_that_holds, telling_frequencies
from .derivatives import sensitivity_ratio, sensitivity_steps
from .expanded import expanded_form
from .factored import factored_form
from .precise import precise_entries, precise_sensitivity
from .roots import polynomial_of, roots_of
from .stepwise import stepwise
from .system import ExactSystem, Ratio, s

_NEGLIGIBLE_SENSITIVITY = 1e-9


class Probes(NamedTuple):
    """One question, with its ohms held in three ways."""

    symbolic: Probe
    nominal: Probe  # exact, with each symbol at its default
    numeric: Probe
    ohms: Collection[str]  # the symbols among them, which an element's name may equal


class Derivation:
    def __init__(
        self,
        equations: Equations,
        probes: Probes,
        symbols: Mapping[str, Fraction],
        varied: str | None,
    ) -> None:
        """`symbols` has the value of each. With `varied`, the sensitivity to it is derived."""
        self._equations, self._probes, self._varied = equations, probes, varied
        self._symbols, self._values = symbols, dict(symbols)
        if varied:
            self._values[varied] = (equations.values | equations.parameters)[varied].number
        symbolic = self._values.keys() - set(probes.ohms)
        self._exact_system = partial(ExactSystem, equations, probes.symbolic, symbolic)
        self._system = self._exact_system()

    def checked_form(self) -> Form:
        forms = self._forms()
        if (first := next(forms, None)) is None:
            raise TooLargeError
        return first_that_holds(chain([first], forms), self._truth())

    def _forms(self) -> Iterator[Form]:
        """The most familiar first."""
        reason = "is too long to multiply out"
        with suppress(TooLargeError):
            ratios = self._ratios
            if self._varied:
                ratios = [sensitivity_ratio(ratios[0], *self._variable(self._varied))]
            yield Form({}, list(map(expanded_form, ratios)), [])
            reason = "would lose its digits if multiplied out"
            if all(part.free_symbols <= {s} for ratio in ratios for part in ratio):
                with suppress(TwoportError):  # it has delays, or too many roots
                    yield Form(
                        {}, list(map(factored_form, ratios)), [f"in factors, as it {reason}"]
                    )
        for tableau in (False, True):
            try:
                with quietly():  # the first system has told what there is to tell
                    system = self._exact_system(tableau=True) if tableau else self._system
                steps, entries = stepwise(system, self._values)
            except TooLargeError:
                return
            if self._varied:
                steps, entries = sensitivity_steps(steps, entries[0], *self._variable(self._varied))
            yield Form(steps, entries, [f"in steps, as it {reason}; common factors may remain"])

    @cached_property
    def _ratios(self) -> list[Ratio]:
        return self._system.ratios()

    def _variable(self, name: str) -> tuple[Any, dict[Any, Any]]:
        """Its symbol; and what it stands for, if it is not to stay a symbol."""
        x = self._system.symbols[name]
        return x, {} if name in self._symbols else {x: self._system.definition(name)}

    def _truth(self) -> Truth:
        hertz = telling_frequencies(self._roots())
        sweep = System(self._equations, self._probes.numeric, hertz)
        if self._varied:
            precise = partial(precise_sensitivity, self._system, name=self._varied)
            swept = sensitivities(sweep, [self._varied])[0]
            return Truth(hertz, swept, precise, self._values, _NEGLIGIBLE_SENSITIVITY)
        swept = sweep.respond()[0].reshape(len(hertz), -1).T
        return Truth(hertz, swept, partial(precise_entries, self._system), self._values, 0)

    def _roots(self) -> list[complex]:
        """The poles and zeros at the netlist's values, with any lines at zero length, in rad/s.

        Where those cannot be had, the resonances of coils with capacitors stand in.
        """
        equations, roots = self._equations, list[complex]()
        values = {name: abs(float(value.number)) for name, value in equations.values.items()}
        delays = {values[term.delay] for term in equations.terms if term.delay}
        roots += [-1 / delay for delay in delays if delay]
        with suppress(TwoportError):
            nominal = partial(ExactSystem, equations, self._probes.nominal, ())
            ratios = nominal().ratios() if self._values else self._ratios
            for part in {part for ratio in ratios for part in ratio[:2]}:
                lumped = part.xreplace({x: sympy.S.One for x in part.atoms(sympy.exp) if x.has(s)})
                if lumped != 0:
                    roots += roots_of(polynomial_of(lumped), polished=False)
            return roots
        return roots + _resonances(equations, values)


def _resonances(equations: Equations, values: Mapping[str, float]) -> list[complex]:
    """j / sqrt(L C) for each coil and capacitor that share a node."""
    stores = {
        (term.row, values[term.factors[0][0]])
        for term in equations.terms
        if term.order and len(term.factors) == 1
    }
    meeting = {(term.row, term.column) for term in equations.terms if not term.factors}
    products = {a * b for row, a in stores for other, b in stores if (row, other) in meeting}
    return [1j / product**0.5 for product in products if product]
