"""Several quantities of one network over a range of frequencies, or several figures of it."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ...core.arrays import Real
from ...core.dependence import judging
from ...core.network import Network
from ...core.notation.units import Band, describe_points
from ...core.sets import Sides
from ...errors import NotApplicableError, TwoportError, UsageError, quoted, warn
from ...operations.sweep.frequencies import points_in, select_band
from ..language.arithmetic import taken
from ..language.evaluation import Evaluator
from ..language.grid import EVERYWHERE, neighbourhood
from ..language.quantities import metric_named
from ..language.setup import BARE, Setup
from ..language.syntax.parser import parse_figures
from ..language.syntax.tree import Node
from .catalogue import Metric, evaluate, warn_of_unused_ends

_TAKEN = ("file", "frequency_hz", "units")


class Tabulated(NamedTuple):
    """`values` has an array (F,), (F, M) or (F, M, M') for each column, and a list for `bands`."""

    frequency_hz: Real
    values: dict[str, Any]
    units: dict[str, str]
    sides: Sides | None  # of more than two ports


class Value(NamedTuple):
    """A figure in SI units or dB, NaN if it has none, and the frequency where it was found."""

    value: float
    unit: str
    frequency_hz: float | None = None


def names_in(nodes: Iterable[Node]) -> list[str]:
    """The entries, metrics and functions that they use."""
    return sorted({name for node in nodes for name in node.names})


def warn_of_unused(names: Sequence[str], setup: Setup) -> None:
    warn_of_unused_ends(names, setup.source, setup.load)
    uses = {use for name in names if (metric := metric_named(name)[0]) for use in metric.uses}
    for name, given in (("length", setup.length), ("golden", setup.golden)):
        if given is not None and name not in uses and name not in names:
            warn(f"nothing that was asked for depends on --{name}")
    if "golden" in names and setup.golden is None:
        raise UsageError("golden(...) needs the file of the golden unit: give --golden FILE")


def distinct(nodes: Iterable[Node]) -> list[Node]:
    """One for each column."""
    columns: dict[str, Node] = {}
    for node in nodes:
        metric = None if node.name else _whole_metric(node)
        column = metric.name if metric else node.text
        if node.name.lower() in _TAKEN or columns.setdefault(column, node).name != node.name:
            raise UsageError(f"there is already a column {quoted(column)}; choose another name")
    return list(columns.values())


def tabulate(
    network: Network, wanted: Sequence[Node], band: Band | None = None, setup: Setup = BARE
) -> Tabulated:
    """Quantities in SI units or dB. What counts in dB is given in dB, other complex values whole.

    band: a slope there still uses the points around it.
    A quantity without a value is NaN, with a warning, unless none of them has one.
    """
    evaluator = Evaluator(network, setup)
    evaluator = evaluator.of(max(wanted, key=lambda node: "golden" in node.names))
    network, place = evaluator.network, EVERYWHERE
    points = slice(0, network.points)
    if band:
        select_band(replace(network, noise=None), band)  # for its errors and warnings
        inside = points_in(network.frequency_hz, band)
        points = slice(int(inside[0]), int(inside[-1]) + 1)
        low, high = network.frequency_hz[inside[[0, -1]]].tolist()
        place = Band(low, high, band.nearest)
    frequency = network.frequency_hz[points]
    values: dict[str, Any] = {}
    units, sides = {}, None
    for node in wanted:
        metric = _whole_metric(node)
        name = node.name or (metric.name if metric else node.text)
        units[name] = metric.unit_with(setup.length) if metric else ""
        try:
            if metric:
                wide = points if metric.is_list else neighbourhood(network, metric, points)
                terminated = evaluator.quantities.terminated(wide)
                every = tuple(range(1, network.ports + 1))
                sides = terminated.sides if terminated.has_sides else (every, ())
                own = slice(points.start - wide.start, points.stop - wide.start)
                values[name] = evaluate(terminated, metric, len(wanted) == 1, own)
            else:
                values[name], units[name] = _column(evaluator, node, place)
        except NotApplicableError as error:
            if len(wanted) == 1:
                raise
            warn(str(error))
            values[name] = [] if metric and metric.is_list else np.full(len(frequency), np.nan)
    if not any(v if isinstance(v, list) else not np.isnan(v).all() for v in values.values()):
        raise NotApplicableError(f"there is no value of {' or '.join(values)} at these frequencies")
    evaluator.quantities.warn_of_estimates("this result", frequency, "--freq")
    return Tabulated(frequency, values, units, sides if network.ports > 2 else None)


def _whole_metric(node: Node) -> Metric | None:
    metric, column = metric_named(node.value) if node.kind == "name" else (None, "")
    return None if column else metric


def _column(evaluator: Evaluator, node: Node, place: Band) -> tuple[Any, str]:
    if node.axis == "s":
        raise node.error("this has a value at each time, which twoport time gives")
    trace = evaluator.trace(node, place)
    if trace.counts_in_db or not (trace.has_phase and trace.has_magnitude):
        trace = taken(node, trace)
    if node.kind != "name" and (undefined := np.isnan(trace.values).any(axis=1)).any():
        warn(f"{node.text} has no value at {describe_points(trace.frequency_hz, undefined)}")
    return trace.values.reshape(len(trace.values), *trace.modes).copy(), trace.unit


def summarise(network: Network, figures: Sequence[str | Node], setup: Setup = BARE) -> list[Value]:
    """Figures such as "bandwidth(S21)" or "vswr@1GHz", in SI units or dB.

    One that has no value is NaN, with a warning.
    """
    evaluator, values = Evaluator(network, setup), []
    for each in figures:
        node = parse_figures(each)[-1] if isinstance(each, str) else each
        try:
            with judging():
                trace = evaluator.figure(node)
        except UsageError:
            raise
        except TwoportError as error:
            warn(f"{node.text} has no value: {error}")
            values.append(Value(math.nan, ""))
            continue
        place = trace.frequency_hz.tolist() if trace.axis == "Hz" else []
        values.append(Value(float(trace.values.item()), trace.unit, *place))
        own = evaluator.of(node)
        for band in sorted(node.bands):
            own.quantities.warn_of_holes(node.text, band)
        if not all(map(own.quantities.covers, node.bands)):
            warn(f"{node.text} holds only for the {own.network.describe_sweep()}")
    return values
