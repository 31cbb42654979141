"""From a network to a subcircuit whose error has been measured."""

from __future__ import annotations

import math
import textwrap
from typing import NamedTuple

import numpy as np

from ...core.arrays import Array, Complex, Real
from ...core.dependence import hand_on
from ...core.engine.singular import require_complete
from ...core.entries import entry_names
from ...core.network import Network
from ...core.notation.units import describe_points, format_frequency
from ...core.sets import S
from ...errors import TwoportError, UsageError, counted, listing, note, printable, warn
from ...operations.ports.mixed_mode import to_single_ended
from ...operations.ports.real_references import against_resistances
from ..solving.nodal import nodal_equations
from ..solving.probes import set_probe
from ..spice.netlist import parse_netlist
from ..studies.sweep import respond
from .diagnostics import (
    stray_first_point,
    warn_of_dc,
    warn_of_extreme_impedances,
    warn_of_q,
    warn_of_swings,
)
from .operating_point import samples_from_dc
from .passivity import Ceiling, gains
from .poles import spread
from .quality_factor import lumped_part
from .rational import Rational
from .search import find_model, model_of_order, orders_to_try
from .writing import check_name, pins, subcircuit_text

_FEWEST_POINTS = 3
_MOST_SWEPT = 200
_CALIBRATION_ERROR = 0.02  # the most gain that is taken for one
_ROUNDING = "The rest is the rounding of the netlist's numbers; give a larger --tol"


class Subcircuit(NamedTuple):
    """text: the SPICE netlist.
    error: the largest |difference| in S between the data and a sweep of `text`; it lies in
        `worst_entry` at `worst_hz`.
    passive: whether the model is proven passive at every frequency. It is always stable.
    obstacle: what kept the error above the tolerance; empty if it is within it.
    """

    text: str
    name: str
    poles: int
    error: float
    worst_entry: str
    worst_hz: float
    passive: bool
    obstacle: str

    def describe(self) -> str:
        return (
            f"{counted(self.poles, 'pole')}, stable, "
            f"{'passive at all frequencies' if self.passive else 'not made passive'}; the largest "
            f"error of the netlist is {self.error:.3g}, in {self.worst_entry} at "
            f"{format_frequency(self.worst_hz, 5)}"
        )


def fit_subcircuit(
    network: Network,
    tol: float = 0.01,
    poles: int | None = None,
    *,
    passive: bool | None = None,
    name: str = "model",
    source: str = "",
) -> Subcircuit:
    """A stable rational model of S, as a SPICE subcircuit with a pin for each port.

    tol: the largest |error| in any entry of S at which the search for an order stops. If no order
        reaches it, the best model is returned, with an `obstacle`.
    poles: this order instead; a complex pair counts as two.
    passive: True for a model that is passive everywhere, False to leave it as fitted. By default
        it is passive except next to points at which the data have gain.
    source: where the data come from, for a comment.
    """
    check_name(name)
    if not 0 < tol < math.inf or (poles or 0) < 0:
        raise UsageError("the tolerance must be above 0, and the number of poles 0 or more")
    data = _prepared(network)
    frequency, matrix, ohms = data.frequency_hz, data.matrix, data.z0[0].real
    ceiling = None if passive is False else _ceiling(data, tol, bool(passive))
    orders, part = orders_to_try(matrix, tol, poles), lumped_part(frequency, matrix)
    samples, assumed = samples_from_dc(data, tol, ceiling)
    search = find_model if poles is None else model_of_order
    model, obstacle = search(samples, tol, orders, ceiling, part)
    if ceiling:
        _tell_of_gain(data, ceiling)
    if assumed:
        note(assumed)
    body = subcircuit_text(model, ohms, name)
    swept = _points_to_sweep(model, data)
    errors = np.abs(_sweep(body, ohms, frequency[swept]) - matrix[swept])
    point, entry = divmod(int(errors.argmax()), data.ports**2)
    error = float(errors.max())
    if not math.isfinite(error):
        raise TwoportError("the fitted netlist has no solution at some points; try other --poles")
    warn_of_swings(model, data, error)
    warn_of_dc(model, samples.held)
    if part:
        warn_of_q(model, part)
    if error <= tol:
        warn_of_extreme_impedances(matrix, model.at(frequency) - matrix)
    result = Subcircuit(
        body,
        name,
        model.order,
        error,
        entry_names(S, data.ports, None)[entry],
        float(frequency[swept][point]),
        ceiling is not None and not ceiling.active.any(),
        (obstacle or _ROUNDING) + stray_first_point(data, tol) if error > tol else "",
    )
    return result._replace(text=_header(result, data, source, tol, assumed) + body)


def _prepared(network: Network) -> Network:
    require_complete(network)
    hand_on(network, references=True)
    network = network.without_repeats("a fit needs one value at each frequency")
    if network.points < _FEWEST_POINTS:
        raise TwoportError(
            f"a fit needs at least {_FEWEST_POINTS} frequencies, not {network.describe_sweep()}"
        )
    if network.noise:
        warn("noise data are dropped: the subcircuit's noise is not that of the device")
    if network.mixed_mode:
        warn("the data are mixed-mode, but the pins are the single-ended ports")
        network = to_single_ended(network)
    return against_resistances(network)


def _ceiling(data: Network, tol: float, everywhere: bool) -> Ceiling:
    """Gain that a passive model can still come within `tol` of is taken for an error."""
    gain = gains(data.matrix)
    active = gain > 1 + 0.8 * min(tol, _CALIBRATION_ERROR)
    return Ceiling(data.frequency_hz, active & (not everywhere), 2 * float(gain.max()))


def _tell_of_gain(data: Network, ceiling: Ceiling) -> None:
    if ceiling.active.any():
        gain = 20 * math.log10(ceiling.active_gain / 2)
        if ceiling.active.all():
            where = "every point, so the model is not passive"
        else:
            points = describe_points(data.frequency_hz, ceiling.active)
            where = f"{points}, so the model is passive only away from those"
        advice = ". If that is an error of measurement, --passive removes it" * (gain < 3)
        warn(f"the data have gain, up to {gain:.2g} dB, at {where}{advice}")


def _points_to_sweep(model: Rational, data: Network) -> Array:
    """All; or of a long sweep, a spread and those where the model is worst."""
    if data.points <= _MOST_SWEPT:
        return np.arange(data.points)
    worst = np.argsort(model.errors(data.frequency_hz, data.matrix))[-_MOST_SWEPT // 2 :]
    return np.union1d(worst, spread(data.points, _MOST_SWEPT // 2))


def _sweep(body: str, ohms: Real, frequency_hz: Real) -> Complex:
    circuit = parse_netlist(f"*\n{body}", "the fitted netlist")
    equations = nodal_equations(circuit, circuit.ports)
    return respond(equations, set_probe(S, None, list(ohms), "power", np), frequency_hz)[0]


def _header(result: Subcircuit, data: Network, source: str, tol: float, assumed: str) -> str:
    ohms = listing((f"{each:g}" for each in dict.fromkeys(data.z0[0].real)), 8)
    lines = [
        f"Rational model{' of ' * bool(source)}{source}, fitted by twoport",
        f"It holds for {data.describe_sweep()}; outside that it is a guess.",
        f"{result.describe()} (S against {ohms} ohm).",
        *[f"That is NOT within the tolerance of {tol:g}."] * bool(result.obstacle),
        *[f"{assumed[:1].upper()}{assumed[1:]}."] * bool(assumed),
        "Each pin is a port, against ground. The resistors' noise is not that of the device.",
        *(f"{pin}: {label}" for pin, label in zip(pins(data.ports), data.labels, strict=False)),
    ]
    return "".join(f"* {part}\n" for line in lines for part in textwrap.wrap(printable(line), 98))
