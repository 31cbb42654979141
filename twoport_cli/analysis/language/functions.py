"""The functions of the language. Each is a row of `FUNCTIONS`."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from ...core.arrays import Array, Real
from ...core.dependence import hand_on
from ...core.notation.prefixes import format_value
from ...core.notation.units import Band, format_frequency
from ...core.phase import phase_turns, runs_backward
from ...errors import NotApplicableError, TwoportError, warn
from ..metrics import delays
from ..metrics.catalogue import METRICS
from .arithmetic import aligned, derived, in_unit, require_whole, taken, wrapped
from .band_edges import BeyondSweepError
from .dimensions import describe, factor, product
from .evaluation import Evaluator, Place
from .grid import EVERYWHERE, is_in_sweep, neighbourhood
from .quantities import metric_named
from .syntax.tree import Function, Node
from .trace import ENDLESS_DB, Trace

_SLACK = 1 + 1e-9  # a point on the edge of an aperture lies within it


def _at_each_point(
    work: Callable[[Node, Trace], Trace], evaluator: Evaluator, node: Node, place: Place, _: str
) -> Trace:
    return work(node, evaluator.trace(node.arguments[0], place))


def _part(node: Node, trace: Trace) -> Trace:
    if node.kind == "db" and not trace.is_complex:
        if trace.unit.startswith("Np"):
            return in_unit(node, trace, trace.unit.replace("Np", "dB"), "")
        if trace.part == "db":
            return trace._replace(part="")
    if not trace.is_complex:
        hint = "; write 20dB*log10(...) for an amplitude, or 10dB*log10(...) for a power"
        raise node.error(
            f"{node.arguments[0].text} is a real number, so it has no {node.kind}()"
            + hint * (node.kind == "db" and not trace.unit)
        )
    values, unit = trace.real(node.kind)
    return trace._replace(values=values, unit=unit, wraps=node.kind == "phase")


def _abs(node: Node, trace: Trace) -> Trace:
    values = trace.real("mag")[0] if trace.is_complex else np.abs(trace.values)
    return derived(node, values, trace.unit, trace)


def _sqrt(node: Node, trace: Trace) -> Trace:
    return derived(node, np.sqrt(trace.values), product("", trace.unit, 0.5)[1], trace)


def _log10(node: Node, trace: Trace) -> Trace:
    if trace.is_complex or trace.unit:
        kind = "complex" if trace.is_complex else describe(trace.unit)
        raise node.error(
            f"log10 needs a plain real number, as in log10(f/1MHz) or log10(mag(S21)); "
            f"{trace.name} is {kind}"
        )
    return derived(node, np.log10(trace.values), "", trace)


def _exp(node: Node, trace: Trace) -> Trace:
    require_whole(trace)
    scale = 1 if trace.unit in ("", "Np") else factor(trace.unit, "rad")
    if scale is None:
        raise node.error(f"exp needs a plain number, and {trace.name} is in {trace.unit}")
    return derived(node, np.exp(trace.values * scale), "", trace)


def _conj(node: Node, trace: Trace) -> Trace:
    result = derived(node, trace.values.conj(), trace.unit, trace)
    return result._replace(counts_in_db=trace.counts_in_db, wraps=trace.wraps)


def _power_sum(evaluator: Evaluator, node: Node, place: Place, _: str) -> Trace:
    traces = aligned(node, *(evaluator.trace(each, place) for each in node.arguments))
    total, first = np.zeros((1, 1)), traces[0]
    for argument, each in zip(node.arguments, traces, strict=True):
        if each.unit in ("dB", "Np"):
            raise argument.error(f"power-sum takes entries such as S31, not values in {each.unit}")
        total = total + _abs(node, in_unit(argument, each, first.unit, first.name)).values ** 2
    result = derived(node, np.sqrt(total), first.unit, *traces)
    if first.unit or not any(each.is_complex for each in traces):
        return result
    # Like an entry that was measured without its phase.
    return result._replace(values=result.values + 0j, counts_in_db=True, has_phase=False)


def _reflection(evaluator: Evaluator, node: Node, place: Place, _: str) -> Trace:
    """(Z - Z0) / (Z + Z0); in power waves, (Z - conj Z0) / (Z + Z0), which is S11 of that Z."""
    (argument,), network = node.arguments, evaluator.network
    trace, hertz = evaluator.trace(argument, place), evaluator.frequencies(place)
    if argument.axis == "s" or (trace.unit not in ("ohm", "S") and (argument.names or trace.unit)):
        raise argument.error("reflection needs an impedance or an admittance, such as zin")
    require_whole(trace)
    evaluator.warn_of_magnitudes(argument, place)
    for name in sorted(argument.names):
        if name[1:3].lower() in ("dd", "cc"):  # the ports are then those of the pairs
            network = evaluator.quantities.network_for(name)
    hand_on(network, (), references=True)
    z0 = np.interp(hertz, network.frequency_hz, network.z0[:, 0] + 0j)[:, None]
    volts, amperes = (1, trace.values) if trace.unit == "S" else (trace.values, 1)
    outgoing = volts - (z0.conj() if network.wave == "power" else z0) * amperes
    values = np.where(
        np.isinf(trace.values), -1 if trace.unit == "S" else 1, outgoing / (volts + z0 * amperes)
    )
    return derived(node, values, "", trace)._replace(frequency_hz=hertz, is_figure=False)


def _golden(evaluator: Evaluator, node: Node, place: Place, part: str) -> Trace:
    if not evaluator.golden:
        raise node.error("golden(...) cannot stand within another")
    try:
        trace = evaluator.golden.trace(node.arguments[0], place, part)
    except TwoportError as error:
        raise type(error)(f"in the golden unit, {error}") from None
    if node.axis:  # a figure has told of them itself
        evaluator.golden.warn_of_estimates(node.text, trace)
    return trace.renamed(node.text)._replace(ports=None)


def _unwrap(evaluator: Evaluator, node: Node, place: Place, _: str) -> Trace:
    """From the first point of the sweep, so that a range does not move it."""
    argument = _swept(node)
    source = evaluator.trace(argument.arguments[0] if argument.kind == "phase" else argument)
    trace = in_unit(node, taken(argument, evaluator.trace(argument), "phase"), "deg", "a phase")
    degrees, unsure = _unwrapped(trace, np.abs(source.values) if source.is_complex else 1)
    result = _within(evaluator, derived(node, degrees, "deg", trace), place)
    is_of_s = source.ports and source.counts_in_db  # a ratio may rise as it likes
    if is_of_s and runs_backward(source.values, np.radians(np.diff(degrees, axis=0))).any():
        warn(
            f"{node.text} rises throughout, as a delay seems to when it turns by over half a cycle "
            "a step. If so, the sweep is too coarse"
        )
    elif (jumps := unsure & (trace.frequency_hz <= result.frequency_hz[-1])).any():
        warn(
            f"the phase turns by nearly half a cycle or more after "
            f"{format_frequency(trace.frequency_hz[jumps.argmax() - 1])}, so {node.text} may be "
            "off by whole cycles from there"
        )
    return result


def _unwrapped(trace: Trace, level: Real | float = 1) -> tuple[Real, Array]:
    """Degrees (F, K) that run on as for a delay, and (F,) flags after the steps in doubt."""
    degrees, unsure = trace.values.copy(), np.zeros(len(trace.values), bool)
    for column, phasors in zip(
        degrees.T, (level * np.exp(1j * np.radians(degrees))).T, strict=True
    ):
        if len(known := np.flatnonzero(np.isfinite(column))) > 1:
            x = trace.frequency_hz[known]
            steps = phase_turns(
                x if np.diff(x).all() else known.astype(float), phasors[known, None]
            )
            cycles = np.rint((np.degrees(steps.radians[:, 0]) - np.diff(column[known])) / 360)
            column[known[1:]] += 360 * cycles.cumsum()
            unsure[known[1:]] |= (steps.lost | steps.near_half)[:, 0]
    return degrees, unsure


def _smooth(evaluator: Evaluator, node: Node, place: Place, _: str) -> Trace:
    """The mean of the points within half the aperture, each weighing as much as its step.

    It is that of the dB or the magnitude: complex values whose phase turns would cancel.
    """
    argument = _swept(node, "s")
    aperture = _aperture(evaluator, node, argument.axis)
    _warn_of_estimates_beside(evaluator, node, place, aperture)
    trace = taken(argument, evaluator.trace(argument, _around(evaluator, node, place, aperture)))
    x, values = trace.frequency_hz, _unwrapped(trace)[0] if trace.wraps else trace.values
    reach = aperture / 2 * _SLACK
    ends = np.column_stack([x.searchsorted(x - reach), x.searchsorted(x + reach, "right")]).ravel()
    if x[0] == x[-1] or np.diff(ends)[::2].max() == 1:
        warn(f"the aperture of {node.text} holds only one point, so nothing is smoothed")
    else:
        if trace.unit == "dB" and (lost := np.abs(values) > ENDLESS_DB).any():
            values = np.where(lost & ~lost.all(axis=0), np.nan, values)
        values = _moving_mean((x - x[0])[:, None] / aperture, values, ends)
    result = _within(evaluator, derived(node, values, trace.unit, trace), place)
    return result._replace(values=wrapped(result.values), wraps=True) if trace.wraps else result


def _moving_mean(x: Real, y: Real, ends: Array) -> Real:
    """The means (F, K) of y over x (F, 1), in windows whose starts and stops alternate in `ends`.

    Where the sweep ends or its step changes, a window is lopsided, and its mean belongs to mean(x).
    It is carried to x along the window's line: by r^2 (x - mean x) cov(x, y) / var(x). The squared
    correlation r^2 is 1 for a slope and near 0 for noise, which is thus not magnified.
    """

    def over(ufunc: np.ufunc, terms: Real) -> Real:
        return np.asarray(ufunc.reduceat(np.pad(terms, ((0, 1), (0, 0))), ends)[::2])

    weights = np.maximum(np.gradient(x, axis=0), 1e-12)
    total = over(np.add, weights)
    mx, my, xx, xy, yy = (over(np.add, weights * t) / total for t in (x, y, x * x, x * y, y * y))
    var_x, cov, var_y = xx - mx**2, xy - mx * my, yy - my**2
    shift = np.clip(cov**2 / (var_x * var_y), 0, 1) * (x - mx) * cov / var_x
    carried = np.clip(my + shift, over(np.minimum, y), over(np.maximum, y))
    return np.where(np.isfinite(shift), carried, my)


def _delay(evaluator: Evaluator, node: Node, place: Place, _: str) -> Trace:
    argument, network = _swept(node), evaluator.network
    aperture = _aperture(evaluator, node, "Hz") if node.arguments[1:] else 0
    _warn_of_estimates_beside(evaluator, node, place, aperture)
    points = evaluator.quantities.points(_around(evaluator, node, place, aperture))
    wide = network.frequency_hz[neighbourhood(network, METRICS[node.kind], points)]
    trace = evaluator.trace(argument, Band(wide.item(0), wide.item(-1)))
    if not trace.is_complex:
        raise argument.error(f"{node.kind} needs a complex quantity, such as S21")
    if not trace.has_phase:
        trace.real("phase")
    phase = delays.follow(trace.frequency_hz, trace.values, averaged=bool(aperture))
    if node.kind == "phase-delay":
        seconds: Array = delays.of_phase(phase)
    else:
        seconds = delays.of_aperture(phase, aperture) if aperture else delays.of_slope(phase)
    return _within(evaluator, derived(node, seconds, "s", trace), place)


def _tdr(evaluator: Evaluator, node: Node, place: Place, _: str) -> Trace:
    from ..time_domain.responses import time_response

    entry = node.arguments[0]
    if entry.kind != "name" or metric_named(entry.value)[0]:
        raise entry.error("tdr needs a reflection, such as S11 or Sdd11")
    rise = evaluator.constant(node.arguments[1], "s") if node.arguments[1:] else None
    end = place.high if isinstance(place, Band) else place
    until = end if 0 < end < math.inf else None
    network = evaluator.quantities.network_for(entry.value)
    found = time_response(network, [entry.value], "impedance", rise=rise, until=until)
    times, ohms = found.time_s, found.traces[0].values[:, None]
    start = place.low if isinstance(place, Band) else place
    if max(start, until or 0) > times[-1] + (times[-1] - times[-2]) * _SLACK:
        if until or start >= found.alias_s / 2:
            raise BeyondSweepError(f"{node.text} ends at {format_value(times[-1], 's', 3)}")
        return _tdr(evaluator, node, Band(start, 1.1 * start), "")  # past the last echo
    profile = Trace(node.text, "ohm", times, ohms, (node.text,), axis="s")
    return _within(evaluator, profile, place)


def _swept(node: Node, other_axis: str = "Hz") -> Node:
    if (argument := node.arguments[0]).axis not in ("Hz", other_axis):
        raise argument.error(f"{node.kind} needs a quantity with a value at each frequency")
    return argument


def _aperture(evaluator: Evaluator, node: Node, unit: str) -> float:
    if (width := evaluator.constant(node.arguments[1], unit)) <= 0:
        raise node.arguments[1].error("an aperture is wider than 0")
    if unit == "Hz" and width > np.ptp(evaluator.network.frequency_hz) * _SLACK:
        sweep = evaluator.network.describe_sweep()  # every point would get the same value
        raise NotApplicableError(f"the aperture of {node.text} is wider than the {sweep}")
    return width


def _warn_of_estimates_beside(
    evaluator: Evaluator, node: Node, place: Place, aperture: float
) -> None:
    """An aperture reaches past its place. Estimates at the place are told with the result."""
    known, hertz = evaluator.network.known, evaluator.network.frequency_hz
    if not (known.estimated_hz and aperture and node.axis == "Hz"):
        return
    own, reach = evaluator.frequencies(place), aperture / 2 * _SLACK
    if not known.estimates(own).any():
        reached = hertz[(own[0] - reach <= hertz) & (hertz <= own[-1] + reach)]
        evaluator.quantities.warn_of_estimates(f"the aperture of {node.text}", reached)


def _around(evaluator: Evaluator, node: Node, place: Place, aperture: float) -> Band:
    """The range whose points give the values at a place, with two more at either end."""
    low, high = place[:2] if isinstance(place, Band) else (place, place)
    if node.axis == "s":
        return Band(max(low - aperture, 0), high + aperture)
    if isinstance(place, Band):
        low, high = evaluator.frequencies(place)[[0, -1]]
    hertz = evaluator.network.frequency_hz
    if aperture or not isinstance(place, Band):
        low, high = hertz[max(int(hertz.searchsorted(low)) - 1, 0)], _above(hertz, high)
    if aperture:
        low = hertz[max(int(hertz.searchsorted(low - aperture / 2)) - 2, 0)]
        high = _above(hertz, _above(hertz, high + aperture / 2))
    return EVERYWHERE if (low, high) == (hertz[0], hertz[-1]) else Band(float(low), float(high))


def _above(hertz: Real, value: float) -> float:
    return hertz.item(min(int(hertz.searchsorted(value, "right")), len(hertz) - 1))


def _within(evaluator: Evaluator, trace: Trace, place: Place) -> Trace:
    """The part of a wider trace at a place; between two points, on a straight line."""
    x = trace.frequency_hz
    if isinstance(place, Band) and not (place.nearest and trace.axis == "s"):
        if trace.axis == "Hz":
            low, high = evaluator.frequencies(place)[[0, -1]]
        else:
            low, high = place.low / _SLACK, place.high * _SLACK
        points = slice(x.searchsorted(low), x.searchsorted(high, "right"))
        if points.start == points.stop:
            raise TwoportError(f"the range covers no point of {trace.name}")
        return trace.cut(points)
    at = place.low if isinstance(place, Band) else place
    if trace.axis == "Hz" and not is_in_sweep(evaluator.network, at):
        raise TwoportError(
            f"{format_frequency(at)} is outside the {evaluator.network.describe_sweep()}"
        )
    values = np.array([[np.interp(at, x, column) for column in trace.values.T]])
    return trace._replace(frequency_hz=np.array([at]), values=values)


def _pointwise(work: Callable[[Node, Trace], Trace], definition: str = "") -> Function:
    return Function(partial(_at_each_point, work), "Q", definition, is_by_column=True)


# A row without a definition shares that of the next one.
FUNCTIONS = {
    **dict.fromkeys(("db", "mag", "phase", "re"), _pointwise(_part)),
    "im": _pointwise(_part, "That part of a complex quantity; the phase is in degrees."),
    "abs": _pointwise(_abs),
    "sqrt": _pointwise(_sqrt),
    "log10": _pointwise(_log10),
    "exp": _pointwise(_exp),
    "conj": _pointwise(_conj, "As in mathematics, with + - * / ^, f, length, pi and j."),
    "unwrap": Function(_unwrap, "Q", "The phase, running on past 180 degrees."),
    "group-delay": Function(
        _delay, "S21[,5MHz]", "Of any entry; with an aperture, the slope over it.", range(1, 3)
    ),
    "phase-delay": Function(_delay, "S21", "Of any entry."),
    "smooth": Function(_smooth, "Q,5MHz", "The moving mean.", range(2, 3)),
    "power-sum": Function(
        _power_sum,
        "S31,S41,...",
        "The root of the sum of the squared magnitudes.",
        range(1, 4096),
        is_by_column=True,
    ),
    "reflection": Function(_reflection, "zin", "An impedance against port 1's reference."),
    "golden": Function(_golden, "Q", "Q of the --golden file, after the same steps."),
    "tdr": Function(
        _tdr,
        "S11[,100ps]",
        "The impedance profile, at that rise; its ranges are times.",
        range(1, 3),
    ),
}
