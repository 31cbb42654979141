"""How much a transfer function changes with each element or parameter."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cache, partial
from operator import mul
from typing import NamedTuple

import numpy as np

from ...core.arrays import Array, Complex, Real
from ...core.engine.singular import warn_of_lost_digits
from ...core.notation.units import describe_points
from ...core.ports.sides import SidesChoice
from ...errors import TwoportError, UsageError, warn
from ..names import chosen_names
from ..solving.accuracy import Solved
from ..solving.system import System
from ..solving.terms import Terms
from ..spice.files import Netlist
from ..spice.overrides import Params
from ..values import Value
from ..wiring import Frequencies, Ports, Transfer, Wiring

_IMAGINARY_STEP = 1e-30  # f(x + jh) = f(x) + jh f'(x), and nothing cancels
_REAL_STEP = 1e-6


class Sensitivity(NamedTuple):
    """(x / H) dH/dx, shape (F,), for each x by name, the highest peak first; and each x."""

    frequency_hz: Real
    transfer: str
    ranked: dict[str, Complex]
    values: dict[str, float]


def circuit_sensitivity(
    netlist: Netlist,
    frequencies: Frequencies = None,
    *,
    ports: Ports = (),
    sides: SidesChoice | None = None,
    transfer: Transfer | str | None = None,
    of: str | Sequence[str] = "all",
    params: Params | None = None,
) -> Sensitivity:
    """The relative sensitivities of a transfer function H. Where H is zero or infinite, NaN.

    of: elements and parameters by name, patterns such as "C*", "all" (elements) or "params".
    The other arguments are as in `sweep_circuit`.
    """
    wiring = Wiring(netlist, ports, sides, params)
    frequency_hz, equations = wiring.frequencies(frequencies), wiring.equations()
    wiring.warn_of_estimates(frequency_hz)
    probe = wiring.transfer_probe(Transfer.of(transfer))
    if not (names := chosen_names(of, equations)):
        raise UsageError("there is no element or parameter to rank")
    result, loss = sensitivities(System(equations, probe, frequency_hz), names)
    warn_of_lost_digits(frequency_hz, loss, probe.names[0])
    blank_undefined(result, frequency_hz, f"{probe.names[0]} is", "relative sensitivity")
    peaks = np.nanmax(np.abs(result), axis=1)
    ranked = {names[n]: result[n] for n in np.argsort(-peaks.round(12), kind="stable")}
    values = equations.values | equations.parameters
    numbers = {name: float(values[name].number) for name in ranked}
    return Sensitivity(frequency_hz, probe.description, ranked, numbers)


def blank_undefined(rows: Array, frequency_hz: Real, subject: str, what: str) -> None:
    """Make NaN of each point of (R, F) that is not finite throughout, and say so."""
    if (undefined := ~np.isfinite(rows).all(axis=0)).any():
        where = describe_points(frequency_hz, undefined)
        problem = f"{subject} zero, infinite or undetermined at {where}"
        if undefined.all():
            raise TwoportError(f"{problem}, so it has no {what}")
        warn(f"{problem}; those points have no {what}")
        rows[:, undefined] *= np.nan


def sensitivities(system: System, names: Sequence[str]) -> tuple[Complex, Real]:
    """(x / H) dH/dx, shape (names, F), and the loss (F,) of H.

    By the adjoint method: with K u = drive and K^T w = observe^T, dH = -w^T dK u. For an element,
    x dK/dx is each term times the exponent of x in it.
    """
    prepared = cache(partial(_by_adjoint, names))
    result, loss = system.measured(lambda own, points, solved: prepared(own.terms)(points, solved))
    return np.ascontiguousarray(result.T), loss


def _by_adjoint(names: Sequence[str], terms: Terms) -> Callable[[Array, Solved], Complex]:
    """The sensitivities (F, names) from the solution at some points."""
    nominal = terms.nominal
    equations, position = terms.equations, {name: n for n, name in enumerate(names)}
    rates = [  # the row of the result, the term, and the rates of its weight and of its delay
        (position[name], n, float(exponent) * nominal.weights[n], 0.0)
        for n, term in enumerate(equations.terms)
        for name, exponent in term.factors
        if name in position
    ]
    rates += [
        (position[term.delay], n, 0.0, nominal.delays[n])
        for n, term in enumerate(equations.terms)
        if term.delay and term.delay in position
    ]
    parameters = {position[n]: equations.parameters[n] for n in names if n not in equations.values}
    for row, parameter in parameters.items():
        moved = terms.coefficients({parameter: lambda x: x * (1 + 1j * _IMAGINARY_STEP)})
        weights, delays = (part.imag / _IMAGINARY_STEP for part in moved[:2])
        rates += [
            (row, int(n), weights[n], delays[n]) for n in np.flatnonzero(abs(weights) + abs(delays))
        ]
    table = np.array(rates, float).reshape(-1, 4).T
    (rows, used), (weight_rates, delay_rates) = table[:2].astype(int), table[2:]

    def measure(points: Array, solved: Solved) -> Complex:
        result = np.zeros((len(names), len(points)), complex)
        s = 2j * np.pi * terms.frequency_hz[points, None]
        shares = -solved.adjoint[:, terms.rows, 0] * solved.states[:, terms.columns, 0]
        changes = weight_rates - s * delay_rates * nominal.weights[used]
        shaped = shares * terms.shapes(points, nominal)
        np.add.at(result, rows, (shaped[:, used] * changes).T)
        for row, parameter in parameters.items():
            if any(e.laplace and parameter in e.laplace.depends for e in equations.responses):
                result[row] += (shares * _gain_rates(terms, points, parameter)).sum(axis=1)
        return np.asarray(result / solved.matrix[:, 0, 0]).T

    return measure


def _gain_rates(terms: Terms, points: Array, parameter: Value) -> Complex:
    """Of Laplace gains, which are complex already, and so take a central difference."""
    up, down = (
        terms.shapes(points, terms.nominal._replace(changes={parameter: partial(mul, factor)}))
        for factor in (1 + _REAL_STEP, 1 - _REAL_STEP)
    )
    return np.asarray((up - down) * terms.nominal.weights / (2 * _REAL_STEP))
