"""Figures: one number from a quantity, such as `bandwidth(S21)`. Each is a row of `FIGURES`."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import partial, reduce
from itertools import chain

import numpy as np

from ...core.arrays import Real
from ...core.engine.conversion import convert
from ...core.entries import set_of_entry
from ...core.notation.prefixes import format_value
from ...core.notation.units import Band, format_frequency
from ...core.sets import S
from ...errors import TwoportError, UsageError, quietly, warn
from ..metrics.delays import warn_of_noise_floor, warn_of_noisy_ripple
from ..resonators.q_factors import RESONATOR_FIGURES, Resonator
from .arithmetic import NOWHERE, one_number, require_whole, taken
from .band_edges import BeyondSweepError, band_edges, first_resonance, holding_edges
from .comparisons import compare
from .evaluation import Evaluator, Place, defined, one_column, where
from .grid import EVERYWHERE
from .hidden_extremes import warn_of_hidden_extreme
from .syntax.tree import Function, Node, named_quantity
from .trace import ENDLESS_DB, Trace

_LEVEL_DB = 3.0
_S11, _S21 = map(named_quantity, ("S11", "S21"))
_DELAYS = ("group-delay", "phase-delay")
_SPANNED = 0.75  # of a range, by its points
_OF_A_MATCH = ". A band is that of a peak; for a match, write bandwidth(vswr<2)"
_OF_A_DIP = ". For the loaded Q of a dip, fit its circle: resonator-q(S21) or resonator-q(S11)"


def _real(evaluator: Evaluator, node: Node, place: Place, part: str) -> Trace:
    argument = node.arguments[0]
    trace = defined(taken(argument, one_column(evaluator.trace(argument, place)), part))
    if trace.wraps and (wraps := np.abs(np.diff(trace.values, axis=0)) > 180).any():
        after = where(trace.cut(slice(-1)), wraps).replace(" at ", " after ", 1)
        raise TwoportError(f"the phase wraps{after}. unwrap(...) lets it run on")
    if len(trace.values) <= 2 and argument.axis:
        x, span = trace.frequency_hz, place.high - place.low if isinstance(place, Band) else 0
        if x[-1] - x[0] < _SPANNED * span < math.inf or (node.kind == "ripple" and len(x) == 1):
            few = "two points" if x[1:].size else "one point"
            warn(f"{node.text} is taken from only {few}: too coarse a sweep for its range")
    evaluator.warn_of_estimates(node.text, trace)
    if source := _delayed(evaluator, argument):
        found = evaluator.trace(source, place)
        warn_of_noise_floor(node.text, found.frequency_hz, found.values)
    if evaluator.reaches_ends and isinstance(place, Band) and trace.axis == "Hz":
        return _carried(trace, place)
    return trace


def _delayed(evaluator: Evaluator, node: Node) -> Node | None:
    """The quantity that it is a delay of, if it is one."""
    if node.kind == "name" and node.value in _DELAYS:
        return {1: _S11, 2: _S21}.get(evaluator.network.ports)
    return node.arguments[0] if node.kind in _DELAYS else None


def _carried(trace: Trace, band: Band) -> Trace:
    """With a point at either end of the range, at most a step away, in line with the last two."""
    x, y = trace.frequency_hz, trace.values
    if len(x) < 2 or x[0] == x[1] or x[-2] == x[-1]:
        return trace
    last, before = [0, -1], [1, -2]
    ends = np.array([band.low or x[0], band.high if band.high < math.inf else x[-1]])
    steps = x[last] - x[before]
    shares = ((ends - x[last]) / steps).clip(0, 1)
    at, values = x[last] + shares * steps, y[last] + shares[:, None] * (y[last] - y[before])
    return trace.holding(np.r_[values[:1], y, values[1:]], trace.unit, np.r_[at[0], x, at[1]])


def _single(trace: Trace, values: list[float], place: Real = NOWHERE) -> Trace:
    return trace._replace(frequency_hz=place, values=np.array([values]), is_figure=True)


def _warn_of_tips(node: Node, trace: Trace, is_peak: bool) -> None:
    points = trace.values.argmax(axis=0) if is_peak else trace.values.argmin(axis=0)
    for column, point in enumerate(points.tolist()):
        warn_of_hidden_extreme(node.text, trace, point, column, is_peak)


def _extreme(evaluator: Evaluator, node: Node, place: Place, part: str) -> Trace:
    is_place = node.kind[0] == "f"
    trace = _real(evaluator, node, place, "" if is_place else part)
    values, x = trace.values, trace.frequency_hz
    points = values.argmin(axis=0) if node.kind.endswith("min") else values.argmax(axis=0)
    if not is_place:
        _warn_of_tips(node, trace, node.kind == "max")
        return _single(trace, [values.item(p, n) for n, p in enumerate(points.tolist())], x[points])
    for point in (p for p in points.tolist() if p in (0, len(values) - 1) and x[p]):
        end = format_frequency(x[point]) if trace.axis == "Hz" else format_value(x[point], "s")
        warn(
            f"{node.text} lies at the end of the sweep or range, {end}, so the true extreme may "
            "lie beyond it"
        )
    return one_number(node.text, x[points].tolist(), trace.axis)


def _shares(x: Real) -> Real:
    """The weights (F,) of a mean: half the step on either side, so a dense segment counts no more.

    Past the ends the finest step stands in. Thus an even sweep gives the plain mean, and the long
    last step of a logarithmic one does not count twice.
    """
    steps = np.diff(x)
    finest = steps.min(keepdims=True)
    steps = np.concatenate([finest, steps, finest])
    return (steps[:-1] + steps[1:]) / 2


def _mean(evaluator: Evaluator, node: Node, place: Place, part: str) -> Trace:
    trace = _real(evaluator, node, place, part)
    x = trace.frequency_hz
    if place == EVERYWHERE and trace.axis == "Hz":  # a range tells of its own holes
        evaluator.quantities.warn_of_holes(node.text, Band(x.item(0), x.item(-1)))
    if trace.unit == "dB" and (lost := np.abs(trace.values) > ENDLESS_DB).any() and not lost.all():
        raise TwoportError(f"it is infinite in dB, or nearly so,{where(trace, lost)}; give a range")
    mean = float(np.average(trace.values[:, 0], weights=None if x[0] == x[-1] else _shares(x)))
    if math.isnan(mean):
        raise TwoportError("it is infinite at some points")
    return _single(trace, [mean])


def _ripple(evaluator: Evaluator, node: Node, place: Place, part: str) -> Trace:
    trace, argument = _real(evaluator, node, place, part), node.arguments[0]
    if "group-delay" in (trace.name, argument.kind) and not argument.arguments[1:]:
        for column in trace.values.T:
            warn_of_noisy_ripple(trace.frequency_hz, column)
    for is_peak in (False, True):
        _warn_of_tips(node, trace, is_peak)
    values = trace.values
    ends = zip(values.min(axis=0).tolist(), values.max(axis=0).tolist(), strict=True)
    ripples = [high - low if high > low else 0.0 for low, high in ends]
    return _single(trace, ripples)._replace(wraps=False)


def _at_figure(evaluator: Evaluator, node: Node, place: Place, part: str) -> Trace:
    figure = node.arguments[1]
    found = evaluator.trace(figure, place)
    if found.unit != "Hz" or found.is_complex:
        raise figure.error("this is not a frequency, as fmin(S11) or centre(S21) is")
    return evaluator.at_point(node, defined(found).values.item(), part)


def _resonance(evaluator: Evaluator, node: Node, place: Place, _: str) -> Trace:
    trace = evaluator.trace(node.arguments[0], place)
    if len(trace.columns) > 1:
        raise UsageError("resonance needs one port on side 1; pick it with --ports")
    if trace.unit != "ohm" or not trace.is_complex:
        raise node.arguments[0].error("resonance needs a complex impedance, such as zin")
    require_whole(trace)
    hertz = first_resonance(trace.frequency_hz, trace.values[:, 0])
    evaluator.quantities.warn_of_estimates(node.text, np.array([hertz]))
    return one_number(node.text, hertz, "Hz")


def _resonator(evaluator: Evaluator, node: Node, place: Band, _: str) -> Trace:
    argument, quantities = node.arguments[0], evaluator.quantities
    trace, names = evaluator.trace(argument, place), argument.names - {"golden"}
    name = min(names, default="")
    is_entry = len(names) == 1 and set_of_entry(name, 2) == S and argument.is_measured
    if not (is_entry and trace.is_complex and (entry := quantities.over(name, place).ports)):
        raise argument.error(f"{node.kind} needs one complex entry of S, such as S11 or S21/0.9")
    require_whole(trace)
    network = quantities.network_for(name)
    z0 = network.z0[:, list(entry)]
    differs = z0.imag.any() or (network.wave == "voltage" and (z0[:, 0] != z0[:, 1]).any())
    if node.kind in ("resonator-q0", "coupling") and network.wave != "power" and differs:
        raise TwoportError(f"{node.kind} needs power waves at these references; add --wave power")
    if (key := (argument.key, place)) not in evaluator.resonators:
        with quietly():
            network = network if network.set == S else convert(network, S, singular="nan")
        matrix = network.measured()[0][quantities.points(place)]
        evaluator.resonators[key] = Resonator(trace.frequency_hz, trace.values[:, 0], entry, matrix)
    value = evaluator.resonators[key].figure(node.kind)
    return one_number(node.text, value, RESONATOR_FIGURES[node.kind][0])


def _band(evaluator: Evaluator, node: Node, place: Place, _: str) -> Trace:
    function, argument = node.kind, node.arguments[0]
    if argument.axis != "Hz":
        raise argument.error(f"{function} needs a quantity with a value at each frequency")
    wanted = (function.removesuffix("-edge"),) if function.endswith("edge") else ("low", "high")
    find = _where_it_holds if argument.kind == "compare" else _around_peak
    found = find(evaluator, node, place, wanted)
    evaluator.quantities.warn_of_estimates(node.text, np.array([*chain(*found)]))
    values = [_of_edges(function, argument, edges) for edges in found]
    return one_number(node.text, values, "" if function == "loaded-q" else "Hz")


def _of_edges(function: str, argument: Node, edges: list[float]) -> float:
    if not edges:
        if function != "bandwidth":
            raise TwoportError(f"{argument.text} holds at no measured point")
        warn(f"{argument.text} holds at no measured point, so its bandwidth is 0")
        return 0.0
    centre, width = (edges[0] + edges[-1]) / 2, edges[-1] - edges[0]
    if function == "loaded-q":
        return centre / width if width else math.inf
    return width if function == "bandwidth" else centre


def _where_it_holds(
    evaluator: Evaluator, node: Node, place: Place, wanted: tuple[str, ...]
) -> list[list[float]]:
    condition = node.arguments[0]
    trace, bounds, _ = compare(evaluator, condition, place, condition.text)
    margins = reduce(np.minimum, [bound.margins(one_column(trace).values) for bound in bounds])
    one_column(trace._replace(columns=trace.columns * (margins.size // trace.values.size)))
    hertz, in_db = trace.frequency_hz, trace.unit == "dB"
    return [holding_edges(condition.text, hertz, each, in_db, wanted) for each in margins.T]


def _around_peak(
    evaluator: Evaluator, node: Node, place: Place, wanted: tuple[str, ...]
) -> list[list[float]]:
    argument, *typed = node.arguments
    if not (level := abs(evaluator.constant(typed[0], "dB")) if typed else _LEVEL_DB):
        raise typed[0].error("the level of a band cannot be 0 dB")
    inner = argument.arguments[0] if argument.kind in ("mag", "abs") else argument
    inner = inner if evaluator.trace(inner, place).is_complex else argument
    trace = defined(taken(inner, one_column(evaluator.trace(inner, place)), "db"))
    if trace.unit != "dB":
        raise argument.error(
            f"{node.kind} needs a complex quantity or one in dB, and {argument.text} is neither"
            + _OF_A_MATCH * trace.name.startswith("vswr")
        )
    try:
        edges = [
            band_edges(trace.name, trace.frequency_hz, y, level, wanted) for y in trace.values.T
        ]
    except BeyondSweepError as error:
        is_reflection = trace.counts_in_db and trace.ports and trace.ports[0] == trace.ports[1]
        advice = _OF_A_DIP if node.kind == "loaded-q" else _OF_A_MATCH * bool(is_reflection)
        if not advice and len(wanted) == 2 and trace.values[0, 0] > trace.values[-1, 0] + level:
            advice = f". For a low-pass, write high-edge({argument.text})"
        raise BeyondSweepError(f"{error}{advice}") from None
    _warn_of_tips(node, trace, True)
    if "-loss" in trace.name and argument.kind == "name":
        peak = trace.values.max()
        advice = f". Is {node.kind}({trace.name}>{level:g}dB) meant?"
        advice = "; for the pass band take S21" if trace.name.startswith("insertion") else advice
        advice = _OF_A_DIP if node.kind == "loaded-q" else advice
        warn(
            f"{node.text} counts from the highest {trace.name}, {peak:.4g} dB, so its edges lie "
            f"at {peak - level:.4g} dB{advice}"
        )
    return edges


def _figure(compute: Callable[..., Trace], definition: str = "", usage: str = "Q") -> Function:
    return Function(compute, usage, definition, is_figure=True)


_by_column = partial(Function, usage="Q", definition="", is_figure=True, is_by_column=True)


def _of_band(definition: str) -> Function:
    return _by_column(_band, definition=definition, counts=range(1, 3), takes_condition=True)


AT_FIGURE = _figure(_at_figure)  # as in zin@fmin(S11)

# A row without a definition shares that of the next one.
FIGURES = {
    "min": _by_column(_extreme),
    "max": _by_column(_extreme, definition="The extremes of the measured points."),
    "mean": _figure(_mean, "The mean over frequency."),
    "ripple": _by_column(_ripple, definition="max - min."),
    "fmin": _by_column(_extreme),
    "fmax": _by_column(_extreme, definition="The frequency of the extreme."),
    "low-edge": _of_band(""),
    "high-edge": _of_band(
        "Where it first falls 3 dB below its peak, interpolated. (S21,1dB) takes another level, "
        "and (vswr<2) the band around the best point in which that holds."
    ),
    "centre": _of_band(""),
    "bandwidth": _of_band("The mean and the difference of those edges."),
    "loaded-q": _of_band("centre / bandwidth."),
    "resonance": _figure(
        _resonance, "The first frequency at which the reactance changes sign; alone, of zin.", "Z"
    ),
    **{name: _figure(_resonator, row[1], "S11") for name, row in RESONATOR_FIGURES.items()},
}
