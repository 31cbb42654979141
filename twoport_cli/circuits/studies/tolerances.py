"""What tolerances vary, and the values that they lead to."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial
from numbers import Real
from operator import mul
from typing import Any

import numpy as np

from ...core.arrays import Array
from ...errors import TwoportError, UsageError, listing, note, quoted, warn
from ..couplings import CoupledCoils, coupled_coils
from ..names import chosen_names
from ..solving.nodal import Equations
from ..solving.terms import Coefficients, Terms

PARTS = "RLC"  # in place of a name: every resistor, inductor and capacitor
_HALVINGS = 30


def widths_by_name(
    tolerances: float | Mapping[str, float], equations: Equations
) -> dict[str, float]:
    """Later tolerances override, also where one is a parameter's and the other its elements'."""
    elements = equations.circuit.elements.values()
    parts = [n for e in elements if e.kind in PARTS and not e.port_number for n in e.values]
    given = tolerances if isinstance(tolerances, Mapping) else {PARTS: tolerances}
    widths: dict[str, float] = {}
    followers: dict[str, set[str]] = {}
    for word, width in given.items():
        if not (isinstance(word, str) and isinstance(width, Real)):
            raise UsageError('tolerances are a number, or numbers by name, as in {"C*": 0.1}')
        if not 0 <= width < 1:
            raise UsageError(f"a tolerance lies from 0 to below 100%, unlike {width:.0%}")
        names = parts if word == PARTS else chosen_names([word], equations)
        for name in (name for name in names if name in equations.parameters):
            parameter = equations.parameters[name]
            followers[name] = {n for n, v in equations.values.items() if parameter in v.depends}
            widths = {n: w for n, w in widths.items() if n not in followers[name]}
        widths |= dict.fromkeys(names, width)
    for name, own in followers.items():
        gains = (each.laplace for each in equations.responses if each.laplace)
        moves_gain = any(equations.parameters[name] in gain.depends for gain in gains)
        if own <= widths.keys() and not moves_gain:
            del widths[name]
        elif widths[name] and (both := [n for n in widths if n in own]):
            note(f"{name} still moves {listing(both)}, whose own tolerance comes on top")
    if not any(widths.values()):
        raise UsageError("nothing varies: give a tolerance such as 5%, C*=10% or L1=2%")
    return {name: width for name, width in widths.items() if width}


class Variation:
    """Moves values within their tolerances, as far as real parts can follow."""

    def __init__(self, terms: Terms, widths: dict[str, float]) -> None:
        self._terms, self._widths, self._nominal = terms, widths, terms.nominal.values
        self._groups = coupled_coils(terms.equations.circuit.elements)
        self._held_back: dict[str, None] = {}

    def at(self, offsets: Array) -> Coefficients:
        """Each value moved by its offset, from -1 to 1, times its tolerance."""
        terms, parameters = self._terms, self._terms.equations.parameters
        factors = dict(zip(self._widths, 1 + offsets * list(self._widths.values()), strict=True))
        changes = {parameters[n]: partial(mul, f) for n, f in factors.items() if n in parameters}
        values = {
            name: value * factors.get(name, 1) for name, value in terms.values(changes).items()
        }
        if broken := [name for name, value in values.items() if not np.isfinite(value)]:
            raise TwoportError(
                f"{quoted(broken[0])} has no finite real value within these tolerances"
            )
        for group in self._groups:
            values |= self._possible(group, values)
        return terms.coefficients(changes, values)

    def _possible(self, group: CoupledCoils, values: dict[str, Any]) -> dict[str, Any]:
        """The couplings, as far from the nominal towards these as real coils can have them."""
        moved = {n: values[n] - self._nominal[n] for n in group.pairs}

        def partly(share: float) -> dict[str, Any]:
            return {name: self._nominal[name] + share * step for name, step in moved.items()}

        if not any(moved.values()) or group.is_possible(values):
            return {}
        if not group.is_possible(self._nominal):  # which has been said
            return {name: np.clip(values[name], -1, 1) for name in moved}
        self._held_back |= dict.fromkeys(name for name, step in moved.items() if step)
        share = 0.0
        for step in 0.5 ** np.arange(1, _HALVINGS + 1):
            share += step * group.is_possible(partly(share + step))
        return partly(share)

    def warn_of_limits(self) -> None:
        if self._held_back:
            warn(
                f"the tolerances of {listing(self._held_back)} reach couplings that no real coils "
                "have, so they were varied only as far as is possible"
            )
