"""What a plot needs of each network: the values to draw, at its markers too, and its findings."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ...analysis.judging.limits import DEFAULT_TOLERANCE, Finding, judge_with
from ...analysis.language.band_edges import BeyondSweepError
from ...analysis.language.comparisons import compare
from ...analysis.language.evaluation import Evaluator
from ...analysis.language.functions import FUNCTIONS
from ...analysis.language.quantities import EVERYWHERE, Trace, is_in_sweep, metric_named
from ...analysis.language.setup import BARE, Setup
from ...analysis.language.specs import Limit
from ...analysis.language.syntax.tree import Node, branch, named_quantity
from ...core.arrays import Array
from ...core.engine.conversion import convert
from ...core.entries import Entry, all_entries
from ...core.network import Network
from ...core.sets import ParameterSet
from ...core.units import Band, format_frequency
from ...errors import TwoportError, UsageError, quietly, shorten, warn

KINDS = ("db", "mag", "phase", "real", "imag", "bode", "smith", "nyquist", "dispersion")

_MOST_ENTRIES = 6
_PART_DRAWN = {"": "db", "db": "db", "mag": "mag", "phase": "phase"}


class Quantity(NamedTuple):
    """What a line shows: a part of a complex quantity, if one was asked for, and a given name."""

    node: Node
    part: str = ""
    name: str = ""

    def label(self, column: str) -> str:
        return f"{self.part}({column})" if self.part else column

    def __str__(self) -> str:
        return self.name or self.label(self.node.text)


class CurvedBound(NamedTuple):
    is_upper: bool
    x: Array
    y: Array


class Request(NamedTuple):
    """What to draw. Without `quantities`: those of the limits, else entries of the set `to`."""

    quantities: tuple[Node, ...] = ()
    kind: str | None = None
    limits: tuple[Limit, ...] = ()
    markers: tuple[float, ...] = ()
    unwrap: bool = False
    log: bool | None = None
    y_ranges: tuple[tuple[str, str], ...] = ()
    unit: str | None = None
    to: ParameterSet | None = None
    overlaid: bool = False
    setup: Setup = BARE
    singular: str = "error"
    tolerance: float = DEFAULT_TOLERANCE


class Line(NamedTuple):
    """One column of a quantity, and its values at the markers: NaN where it has none."""

    quantity: Quantity
    label: str
    trace: Trace
    marked: Trace
    reference: float | None = None  # ohms at the centre of a Smith chart, where that is one number
    curved: Mapping[str, Sequence[CurvedBound]] = {}  # of this network, by the limit's text


class Traces(NamedTuple):
    """All that a plot or a report keeps of one network."""

    lines: list[Line]
    findings: list[Finding]
    comments: tuple[str, ...] = ()


NamedTraces = Sequence[tuple[str, Traces]]


def traces_of(network: Network, request: Request) -> Traces:
    wanted = tuple(map(_drawn, request.quantities)) or _implied(request)
    if not wanted:
        network = convert(network, request.to, singular=request.singular)
        phases = network.known.phase_only if not request.kind else ()
        wanted = tuple(
            Quantity(named_quantity(e.name), "phase" * ((e.row, e.column) in phases))
            for e in _default_entries(network, request)
        )
    evaluator = Evaluator(network, request.setup, request.singular)
    findings = judge_with(evaluator, request.limits, request.tolerance)
    curved = {
        limit.text: list(_curved_bounds(evaluator, limit))
        for limit, finding in zip(request.limits, findings, strict=True)
        if finding.margin is not None and limit.subject.axis
    }
    for hertz in request.markers:
        if not is_in_sweep(network, hertz):
            warn(f"the marker {format_frequency(hertz)} is outside the {network.describe_sweep()}")
    lines: list[Line] = []
    for quantity in wanted:
        try:
            lines += (e._replace(curved=curved) for e in _lines(evaluator, quantity, request))
        except TwoportError as error:
            if isinstance(error, UsageError) or not (wanted[1:] or findings):
                raise
            warn(f"{quantity} is left out: {error}")
    if not (lines or findings):
        raise TwoportError("nothing is left to draw")
    return Traces(lines, findings, network.comments)


def _drawn(node: Node) -> Quantity:
    return Quantity(*node.without_part(), node.name)


def _implied(request: Request) -> tuple[Quantity, ...]:
    if request.kind == "dispersion":
        names = ("beta", "alpha") if request.setup.length else ("phase-constant", "attenuation")
        return tuple(Quantity(named_quantity(name)) for name in names)
    found = {}
    for limit in request.limits:
        if not (comparison := limit.comparison):
            continue
        bounds = (side.value for side in comparison.arguments[1:] if side.kind == "number")
        is_direct = limit.function[0] in ("", "at", "min", "max", "mean", "ripple")
        in_degrees = is_direct and any(bound.own()[1] == "deg" for bound in bounds)
        for quantity in map(_drawn, comparison.quantities):
            if in_degrees and not quantity.part:
                quantity = quantity._replace(part="phase")
            found[quantity.node.key, quantity.part] = quantity
    return tuple(found.values())


def _curved_bounds(evaluator: Evaluator, limit: Limit) -> Iterator[CurvedBound]:
    assert limit.comparison
    with quietly():  # it has just been judged
        own = evaluator.of(limit.comparison)
        trace, bounds, _ = compare(own, limit.comparison, limit.band, limit.text)
    for bound in bounds:
        for column in () if isinstance(bound.level, float) else bound.level.T:
            yield CurvedBound(bound.is_upper, trace.frequency_hz, column)


def _drawn_band(node: Node, request: Request) -> Band:
    """A delay that only limits ask for is drawn over their ranges: in a stop band it is noise.

    An impedance profile is drawn at least as far as its limits reach.
    """
    bands = [
        limit.function[1]
        for limit in request.limits
        if limit.comparison and any(each.key == node.key for each in limit.comparison.quantities)
    ]
    if not bands:
        return EVERYWHERE
    low, high = min(band.low for band in bands), max(band.high for band in bands)
    if node.axis == "s":
        return Band(0, 1.25 * high) if high else EVERYWHERE
    is_delay = any((metric := metric_named(n)[0]) and metric.unit == "s" for n in node.names)
    is_cut = is_delay and low < high and not (request.quantities or request.markers)
    return Band(low, high) if is_cut else EVERYWHERE


def _lines(evaluator: Evaluator, quantity: Quantity, request: Request) -> Iterator[Line]:
    node, missing = quantity.node, complex(np.nan, np.nan)
    evaluator, name = evaluator.of(node), node.value if node.kind == "name" else ""
    try:
        whole = evaluator.trace(node, _drawn_band(node, request))
    except BeyondSweepError:
        whole = evaluator.trace(node)
    if quantity.part and not whole.is_complex:  # an error, or such as the dB of nepers
        if quantity.part != "phase" or whole.unit != "deg":
            node = branch(quantity.part, node.span, (node,), FUNCTIONS[quantity.part])
            whole = evaluator.trace(node)
        quantity = quantity._replace(part="")
    if whole.is_complex and not (whole.has_phase and whole.has_magnitude):  # may refuse the part
        whole.real(quantity.part or _PART_DRAWN.get(request.kind or "", "re"))
    values = np.full(
        (len(request.markers), len(whole.columns)), missing if whole.is_complex else np.nan
    )
    for at_marker, hertz in zip(values, request.markers, strict=True):
        if node.axis == "Hz" and is_in_sweep(evaluator.network, hertz):
            at_marker[:] = evaluator.trace(node, hertz).values[0]
    marked = whole._replace(frequency_hz=np.array(request.markers), values=values)
    network, reference = evaluator.quantities.network_for(name) if name else evaluator.network, None
    path = _path(network, *whole.ports) if whole.ports else ""
    if request.kind == "smith" and whole.is_complex:
        at_side_2 = name.lower().replace("_", "-") in ("zout", "image-out", "optimal-load")
        row, column = whole.ports or [network.ports - 1 if at_side_2 else 0] * 2
        z0 = network.z0[:, row]
        is_impedance = whole.unit in ("ohm", "S") or (name.startswith(("S", "s")) and row == column)
        is_impedance |= node.kind == "reflection"
        if is_impedance and not network.unknown_references and (z0 == z0[0].real).all():
            reference = float(z0[0].real)
        whole, marked = (
            _as_reflection(t, network.frequency_hz, np.abs(z0)) for t in (whole, marked)
        )
    for n, own_name in enumerate(whole.columns):
        one, its_marks = (
            t._replace(values=t.values[:, n, None], columns=(own_name,)) for t in (whole, marked)
        )
        label = (
            quantity.name + own_name.removeprefix(whole.name)
            if quantity.name
            else quantity.label(own_name) + path
        )
        yield Line(quantity, label, one, its_marks, reference)


def _default_entries(network: Network, request: Request) -> list[Entry]:
    """Reflections on a Smith chart. Else all of a lone two-port, or the strongest of column 1."""
    entries, ports = all_entries(network), network.ports
    known = network.known
    if known.incomplete or known.placeholders:
        held = [e for e in entries if (e.row, e.column) not in known.absent | known.placeholders]
        reflections = [e for e in held if e.row == e.column and request.kind == "smith"]
        return (reflections or held)[:_MOST_ENTRIES]
    if request.kind == "smith":
        return entries[:: ports + 1][: 1 if request.overlaid and ports > 2 else _MOST_ENTRIES]
    if ports <= 2 and (not request.overlaid or network.set.is_sided):
        return entries
    strength = np.nansum(np.abs(network.matrix[:, :, 0]), axis=0)
    strength[0] = np.inf
    rows = np.sort(np.argsort(-strength, kind="stable")[: 2 if request.overlaid else _MOST_ENTRIES])
    return [entries[row * ports] for row in rows]


def _path(network: Network, row: int, column: int) -> str:
    names = network.port_names
    if not (names[row] and names[column]):
        return ""
    return f" ({' to '.join(dict.fromkeys(shorten(names[port], 16) for port in (column, row)))})"


def _as_reflection(trace: Trace, frequency_hz: Array, ohms: Array) -> Trace:
    """(Z - R) / (Z + R) against R = |Z0|, so that the chart's grid reads Z / R."""
    if trace.unit not in ("ohm", "S"):
        return trace
    values, resistance = trace.values, np.interp(trace.frequency_hz, frequency_hz, ohms)[:, None]
    with np.errstate(all="ignore"):
        if trace.unit == "ohm":
            return trace._replace(values=(values - resistance) / (values + resistance), unit="")
        return trace._replace(values=(1 - values * resistance) / (1 + values * resistance), unit="")
