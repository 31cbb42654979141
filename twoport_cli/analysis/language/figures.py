"""Figures: one number from a quantity, such as `bandwidth(S21)` or `S21@550MHz`."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...core.arrays import Real
from ...core.dependence import judging
from ...core.network import Network
from ...core.prefixes import parse_value
from ...core.units import Band, describe_points, format_frequency, parse_band
from ...errors import TwoportError, UsageError, listing, quoted, unknown_name, warn
from .band_edges import BeyondSweepError, band_edges, first_resonance
from .quantities import (
    EVERYWHERE,
    PARTS,
    Quantities,
    Quantity,
    Trace,
    is_covered,
    metric_named,
    parse_quantity,
)
from .setup import BARE, Setup

DEFINITIONS = {
    "Q@FREQUENCY": "The value there, interpolated.",
    "min(Q), max(Q)": "The extremes of the measured points.",
    "mean(Q)": "The mean over frequency.",
    "ripple(Q)": "max - min.",
    "fmin(Q), fmax(Q)": "The frequency of the extreme.",
    "low-edge(Q), high-edge(Q)": "Where it first falls 3 dB below its peak, interpolated.",
    "centre(Q), bandwidth(Q)": "The mean and the difference of those edges.",
    "loaded-q(Q)": "centre / bandwidth.",
    "resonance": "The first frequency at which the reactance of zin changes sign.",
}
OF_VALUES = ("min", "max", "mean", "ripple")
OF_EXTREMES = ("fmin", "fmax")
OF_BAND = ("low-edge", "high-edge", "centre", "bandwidth", "loaded-q")
FUNCTIONS = (*OF_VALUES, *OF_EXTREMES, *OF_BAND)

_LEVEL_DB = 3.0
_OF_A_MATCH = ". A band is that of a peak; for a match, check a limit such as 'vswr<2@LOW:HIGH'"


class Figure(NamedTuple):
    """`function` is one of FUNCTIONS, "resonance", "at", or "" for the quantity at every point."""

    text: str
    function: str
    quantity: Quantity
    band: Band = EVERYWHERE
    level_db: float = _LEVEL_DB

    @property
    def own_unit(self) -> str | None:
        """None where the figure has the unit of its quantity."""
        if self.function in ("", "at", *OF_VALUES):
            return None
        return "" if self.function == "loaded-q" else "Hz"


class Value(NamedTuple):
    """A figure in SI units or dB, NaN if it has none, and the frequency where it was found."""

    value: float
    unit: str
    frequency_hz: float | None = None


def parse_figure(text: str) -> Figure:
    figure = parse_measure(text)
    if not figure.function:
        name = figure.quantity
        raise UsageError(
            f"{quoted(text)} has a value at each frequency; write {name}@1GHz, or a figure such "
            f"as max({name}) or max({name})@1GHz:2GHz"
        )
    return figure


def parse_figures(text: str) -> tuple[Figure, ...]:
    """One figure, or several with commas between them."""
    return tuple(map(parse_figure, re.split(r",(?![^()]*\))", text)))


def parse_measure(text: str) -> Figure:
    """A figure, or a quantity alone; either with `@` and a range."""
    head, at, place = (part.strip() for part in text.partition("@"))
    if head.count("(") != head.count(")"):
        hint = "; a range goes after them, as in min(S21)@1GHz:2GHz" if ")" in place else ""
        raise UsageError(f"the brackets of {quoted(head)} do not match{hint}")
    band = parse_band(place) if at else EVERYWHERE
    name, bracket, inside = head.partition("(")
    function = name.strip().lower().replace("_", "-").replace("center", "centre")
    level = _LEVEL_DB
    if head.lower() == "resonance":
        quantity = Quantity("zin")
    elif not bracket or function in PARTS:
        if function in FUNCTIONS:
            raise UsageError(f"{function} needs a quantity, as in {function}(S21)")
        function, quantity = "at" if band.nearest else "", parse_quantity(head)
    elif function in FUNCTIONS and inside.endswith(")"):
        argument, comma, typed_level = inside[:-1].partition(",")
        quantity, level = (
            parse_quantity(argument),
            _level(function, typed_level) if comma else level,
        )
    elif function in FUNCTIONS:
        raise UsageError(f"expected @ and a range after the bracket in {quoted(text)}")
    elif metric_named(function)[0]:
        raise UsageError(
            f"{function} takes no entry; keep the path that is meant with --ports, or with "
            "--mixed-mode 'D1,3 D2,4'"
        )
    else:
        raise unknown_name("figure", name.strip(), (*FUNCTIONS, "resonance"))
    if band.nearest and function != "at":
        raise UsageError(f"{function} needs a range such as @1GHz:2GHz, not one frequency")
    return Figure(text.strip(), function, quantity, band, level)


def _level(function: str, text: str) -> float:
    if function not in OF_BAND:
        raise UsageError(f"{function} takes one quantity, and no level")
    if not (level := abs(parse_value(text, "dB"))):
        raise UsageError("the level of a band cannot be 0 dB")
    return level


def summarise(
    network: Network,
    figures: Sequence[str | Figure],
    setup: Setup = BARE,
) -> list[Value]:
    """Figures such as "bandwidth(S21)" or "vswr@1GHz", in SI units or dB.

    One that has no value is NaN, with a warning.
    """
    quantities, values = Quantities(network, setup), []
    for each in figures:
        figure = parse_figure(each) if isinstance(each, str) else each
        try:
            with judging():
                values.append(figure_value(quantities, figure))
        except UsageError:
            raise
        except TwoportError as error:
            warn(f"{figure.text} has no value: {error}")
            values.append(Value(math.nan, figure.own_unit or ""))
        else:
            if figure.function != "at":  # interpolation tests itself
                quantities.warn_of_holes(figure.text, figure.band)
            if not is_covered(network, figure.band):
                warn(f"{figure.text} holds only for the {network.describe_sweep()}")
    return values


def trace_of(quantities: Quantities, figure: Figure) -> Trace:
    """The values that a figure is taken from."""
    if figure.function == "at":
        return quantities.at(figure.quantity.name, figure.band.low)
    return quantities.over(figure.quantity.name, figure.band)


def figure_value(quantities: Quantities, figure: Figure, part: str = "") -> Value:
    """`part` is that of a complex quantity, unless the figure names its own."""
    function, trace = figure.function, trace_of(quantities, figure)
    frequency = trace.frequency_hz
    if len(trace.columns) > 1:
        if function == "resonance":
            raise UsageError("resonance needs one port on side 1; pick it with --ports")
        legend = ". _2_1 is row 2 and column 1: from mode 1 to mode 2"
        raise UsageError(
            f"{trace.name} has several modes here; name one of {listing(trace.columns)}"
            + legend * (f"{trace.name}_2_1" in trace.columns)
        )
    if function == "resonance":
        return Value(first_resonance(frequency, trace.values[:, 0]), "Hz")
    if function in OF_BAND:
        return _of_band(figure, trace)
    values, unit = defined_values(trace, figure.quantity.part or part)
    values = values[:, 0]
    if function == "at":
        return Value(float(values[0]), unit, float(frequency[0]))
    if unit == "deg" and (wraps := np.abs(np.diff(values)) > 180).any():
        raise TwoportError(f"the phase wraps after {describe_points(frequency[:-1], wraps)}")
    if function == "mean":
        return Value(_mean(frequency, values), unit)
    if function == "ripple":
        low, high = float(values.min()), float(values.max())
        return Value(high - low if high > low else 0.0, unit)
    point = values.argmin() if function.endswith("min") else values.argmax()
    if function in OF_EXTREMES:
        if point in (0, len(values) - 1) and frequency[point]:
            warn(
                f"{figure.text} lies at the end of the sweep or range, "
                f"{format_frequency(frequency[point])}, so the true extreme may lie beyond it"
            )
        return Value(float(frequency[point]), "Hz")
    return Value(float(values[point]), unit, float(frequency[point]))


def defined_values(trace: Trace, part: str) -> tuple[Real, str]:
    """Like `Trace.real`, but a point without a value could hide the extreme, and is refused."""
    values, unit = trace.real(part)
    if math.isnan(values.item(values.argmax())):  # argmax stops at the first NaN
        where = describe_points(trace.frequency_hz, np.isnan(values).any(axis=1))
        raise TwoportError(f"{trace.name} has no value to judge at {where}")
    return values, unit


def _mean(frequency_hz: Real, values: Real) -> float:
    """Each point weighs as much as the step around it, so that a dense segment counts no more."""
    even = frequency_hz[0] == frequency_hz[-1]
    with np.errstate(invalid="ignore"):
        mean = float(np.average(values, weights=None if even else np.gradient(frequency_hz)))
    if math.isnan(mean):
        raise TwoportError("it is infinite at some points")
    return mean


def _of_band(figure: Figure, trace: Trace) -> Value:
    function, part = figure.function, figure.quantity.part
    decibels, unit = defined_values(
        trace, "db" if trace.is_complex and part in ("", "mag") else part
    )
    if unit != "dB":
        raise UsageError(
            f"{function} needs a complex quantity or one in dB, and {figure.quantity} is neither"
            + _OF_A_MATCH * trace.name.startswith("vswr")
        )
    wanted = (function.removesuffix("-edge"),) if function.endswith("edge") else ("low", "high")
    try:
        edges = band_edges(trace.name, trace.frequency_hz, decibels[:, 0], figure.level_db, wanted)
    except BeyondSweepError as error:
        is_reflection = trace.counts_in_db and trace.ports and trace.ports[0] == trace.ports[1]
        raise BeyondSweepError(f"{error}{_OF_A_MATCH * bool(is_reflection)}") from None
    if "-loss" in trace.name:
        peak = decibels.max()
        advice = "; for the pass band take S21" * trace.name.startswith("insertion")
        warn(
            f"{figure.text} counts from the highest {trace.name}, {peak:.4g} dB, so its edges lie "
            f"at {peak - figure.level_db:.4g} dB{advice}"
        )
    centre, width = (edges[0] + edges[-1]) / 2, edges[-1] - edges[0]
    if function == "loaded-q":
        return Value(centre / width if width else math.inf, "")
    return Value(width if function == "bandwidth" else centre, "Hz")
