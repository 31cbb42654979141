"""The terms of a circuit's equations as numbers."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np

from ...core.arrays import Array, Complex, Real
from ...core.engine.solves import Tracked
from ...errors import TwoportError
from ..measured import at_frequencies, port_states
from ..values import LAPLACE, Value, recompute
from .nodal import Equations

Changes = Mapping[Value, Callable[[Any], Any]]


class Coefficients(NamedTuple):
    """Each term's constant factor and its delay in seconds; and what they follow from."""

    weights: Array
    delays: Array
    changes: Changes
    values: dict[str, Any]


class Terms:
    """Each term is its weight times a shape: 1, s, or something else that varies with frequency."""

    def __init__(self, equations: Equations, frequency_hz: Real) -> None:
        self.equations, self.frequency_hz, terms = equations, frequency_hz, equations.terms
        self.rows = np.array([term.row for term in terms], int)
        self.columns = np.array([term.column for term in terms], int)
        self.orders = np.array([term.order for term in terms], bool)
        self.varies = np.array([bool(term.delay or term.response) for term in terms], bool)
        varying = [terms[n].response or (-1, 0) for n in np.flatnonzero(self.varies)]
        owners, self._entries = np.array(varying, int).reshape(-1, 2).T
        self._owned = [np.flatnonzero(owners == n) for n in range(len(equations.responses))]
        self._networks = [
            e.network and at_frequencies(e, frequency_hz) for e in equations.responses
        ]
        self.nominal = self.coefficients({})

    def values(self, changes: Changes) -> dict[str, Any]:
        """The elements' values once these parameters have changed."""
        with np.errstate(all="ignore"):
            return {name: recompute(v, changes) for name, v in self.equations.values.items()}

    def coefficients(self, changes: Changes, values: dict[str, Any] | None = None) -> Coefficients:
        """`values`, if given, replace those that follow from `changes`."""
        own, terms = values or self.values(changes), self.equations.terms
        with np.errstate(all="ignore"):
            weights = [
                term.sign * math.prod([own[name] ** float(power) for name, power in term.factors])
                if term.factors
                else float(term.sign)
                for term in terms
            ]
        delays = [own[term.delay] if term.delay else 0.0 for term in terms]
        return Coefficients(np.array(weights), np.array(delays), changes, own)

    def varying(self, points: Array, coefficients: Coefficients) -> Tracked:
        """(F, varying terms): their shapes, and the size of what was summed to make each."""
        s = 2j * np.pi * self.frequency_hz[points]
        value = np.exp(-s[:, None] * coefficients.delays[self.varies])
        size = np.ones(value.shape)
        responses = zip(self.equations.responses, self._networks, self._owned, strict=True)
        for element, network, owned in responses:
            if network:
                states = port_states(network.take(points))
            else:
                assert element.laplace
                changes = {**coefficients.changes, LAPLACE: lambda _: s}
                try:
                    gain = recompute(element.laplace, changes)
                except TwoportError as error:
                    raise element.card.error(str(error)) from None
                states = Tracked.exact(gain)
            for whole, part in zip((value, size), states, strict=True):
                whole[:, owned] = part.reshape(len(s), -1)[:, self._entries[owned]]
        return Tracked(value, size)

    def shapes(self, points: Array, coefficients: Coefficients) -> Complex:
        """(F, terms): what multiplies each term's weight."""
        shapes = np.where(self.orders, 2j * np.pi * self.frequency_hz[points, None], 1)
        shapes[:, self.varies] = self.varying(points, coefficients).value
        return shapes
