"""What a plot needs of each network: the values to draw, at its markers too, and its findings."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ...analysis.judging.limits import DEFAULT_TOLERANCE, Finding, judge_with
from ...analysis.language.band_edges import BeyondSweepError
from ...analysis.language.comparisons import compare
from ...analysis.language.evaluation import Evaluator
from ...analysis.language.functions import FUNCTIONS
from ...analysis.language.grid import EVERYWHERE, is_in_sweep
from ...analysis.language.quantities import metric_named
from ...analysis.language.setup import BARE, Setup
from ...analysis.language.specs import Limit
from ...analysis.language.syntax.tree import Node, branch, named_quantity
from ...analysis.language.trace import Trace
from ...analysis.metrics.circle_levels import Level, Placed, circles_of
from ...analysis.metrics.loaded import LOADED_FUNCTIONS
from ...core.arrays import Array, Complex, Real
from ...core.engine.conversion import convert
from ...core.entries import Entry, all_entries
from ...core.network import Network
from ...core.notation.units import Band
from ...core.sets import ParameterSet
from ...errors import TwoportError, UsageError, quietly, shorten, warn
from .markers import Marker, marker_frequencies

PARTS = ("db", "mag", "phase", "real", "imag")
KINDS = (*PARTS, "bode", "smith", "nyquist", "dispersion")

_MOST_ENTRIES = 6
_PART_DRAWN = {"": "db", "db": "db", "mag": "mag", "phase": "phase"}


class Quantity(NamedTuple):
    """What a line shows: a part of a complex quantity, if one was asked for, and a given name."""

    node: Node
    part: str = ""
    name: str = ""
    behind: bool = False  # as in `Curve`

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
    markers: tuple[Marker, ...] = ()
    unwrap: bool = False
    log: bool | None = None
    y_ranges: tuple[tuple[str, str], ...] = ()
    unit: str | None = None
    to: ParameterSet | None = None
    overlaid: bool = False
    setup: Setup = BARE
    singular: str = "error"
    tolerance: float = DEFAULT_TOLERANCE
    circles: tuple[Level, ...] = ()


class Line(NamedTuple):
    """One column of a quantity, and its values at the markers: NaN where it has none."""

    quantity: Quantity
    label: str
    trace: Trace
    marked: Trace
    # On a Smith chart:
    ohms: Complex | None = None  # what a reflection stands for at each marker; NaN if unknown
    unmapped: Trace | None = None  # `marked` in its own unit
    side: int = 1
    curved: Mapping[str, Sequence[CurvedBound]] = {}  # of this network, by the limit's text


class Traces(NamedTuple):
    """All that a plot or a report keeps of one network."""

    lines: list[Line]
    findings: list[Finding]
    comments: tuple[str, ...] = ()
    circles: Sequence[Placed] = ()


NamedTraces = Sequence[tuple[str, Traces]]


def traces_of(network: Network, request: Request) -> Traces:
    wanted = tuple(map(_drawn, request.quantities)) or _implied(request)
    if not wanted:
        network = convert(network, request.to, singular=request.singular)
        phases = network.known.phase_only if not request.kind else ()
        wanted = tuple(
            Quantity(
                named_quantity(e.name), "phase" * ((e.row, e.column) in phases), behind=e.column > 0
            )
            for e in _default_entries(network, request)
        )
    evaluator = Evaluator(network, request.setup, request.singular)
    findings = judge_with(evaluator, request.limits, request.tolerance)
    curved = {
        limit.text: list(_curved_bounds(evaluator, limit))
        for limit, finding in zip(request.limits, findings, strict=True)
        if finding.margin is not None and limit.subject.axis
    }
    markers_hz = marker_frequencies(evaluator, request.markers)
    ends = request.setup.source, request.setup.load
    circles = list(circles_of(network, request.circles, markers_hz, *ends))
    lines: list[Line] = []
    for quantity in wanted:
        try:
            own = _lines(evaluator, quantity, request, markers_hz)
            lines += (line._replace(curved=curved) for line in own)
        except TwoportError as error:
            if isinstance(error, UsageError) or not (wanted[1:] or findings):
                raise
            warn(f"{quantity} is left out: {error}")
    if not (lines or findings):
        raise TwoportError("nothing is left to draw")
    return Traces(lines, findings, network.comments, circles)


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
    is_cut = is_delay and low < high and not request.quantities
    return Band(low, high) if is_cut else EVERYWHERE


def _lines(
    evaluator: Evaluator, quantity: Quantity, request: Request, markers_hz: Real
) -> Iterator[Line]:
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
    for at_marker, hertz in zip(values, markers_hz.tolist(), strict=True):
        if node.axis == "Hz" and is_in_sweep(evaluator.network, hertz):
            at_marker[:] = evaluator.trace(node, hertz).values[0]
            evaluator.quantities.warn_of_estimates("a marker", np.array([hertz]))
    marked = whole._replace(frequency_hz=markers_hz, values=values)
    # An expression of mixed-mode entries has the ports of the pairs too.
    name = name or next((n for n in sorted(node.names) if n[1:3].lower() in ("dd", "cc")), "")
    network = evaluator.quantities.network_for(name) if name else evaluator.network
    path = _path(network, *whole.ports) if whole.ports else ""
    for n, own_name in enumerate(whole.columns):
        one, its_marks = (
            t._replace(values=t.values[:, n, None], columns=(own_name,)) for t in (whole, marked)
        )
        label = (
            quantity.name + own_name.removeprefix(whole.name)
            if quantity.name
            else quantity.label(own_name) + path
        )
        line = Line(quantity, label, one, its_marks)
        yield _on_smith_chart(line, network) if request.kind == "smith" and one.is_complex else line


def _on_smith_chart(line: Line, network: Network) -> Line:
    """Ohms and siemens move to where the grid reads them, and a reflection learns its impedance."""
    node, trace, marked = line.quantity.node, line.trace, line.marked
    metric, column = metric_named(trace.columns[0])
    name = metric.name if metric else ""
    second = network.sides[1] if network.sides else range(network.ports // 2 + 1, network.ports + 1)
    first = network.sides[0] if network.sides else (1,)
    ends = second if name in ("zout", "image-out", "optimal-load") and second else first
    modes = [int(number) for number in re.findall("[0-9]+", column)] or [1]
    row, driven = trace.ports or [ends[min(modes[0], len(ends)) - 1] - 1] * 2
    row, driven = (0, 0) if node.kind == "reflection" else (row, driven)
    loaded = LOADED_FUNCTIONS.get(name)
    is_transfer = row != driven or len(set(modes)) > 1
    is_transfer |= bool(loaded and loaded.output.side != loaded.drive.side)
    is_transfer |= node.kind == "name" and not (metric or trace.ports)  # such as B of ABCD
    z0, ohms = network.z0[:, row], None
    if trace.unit in ("ohm", "S") and not is_transfer:
        with np.errstate(all="ignore"):
            ohms = marked.values[:, 0] ** (1 if trace.unit == "ohm" else -1)
    elif node.kind == "reflection" or (
        node.kind == "name" and trace.counts_in_db and not is_transfer
    ):
        references = np.interp(marked.frequency_hz, network.frequency_hz, z0 + 0j)
        ohms = _impedance(marked.values[:, 0], references, network.wave)
        ohms[:] = np.nan if network.unknown_references else ohms
    trace, mapped = (_as_reflection(t, network.frequency_hz, np.abs(z0)) for t in (trace, marked))
    side = 2 if row + 1 in second and network.ports > 1 else 1
    return line._replace(trace=trace, marked=mapped, ohms=ohms, unmapped=marked, side=side)


def _impedance(reflection: Complex, z0: Complex, wave: str) -> Complex:
    """Z0 (1 + G) / (1 - G); in power waves, (conj(Z0) + Z0 G) / (1 - G)."""
    with np.errstate(all="ignore"):
        ohms = ((z0.conj() if wave == "power" else z0) + z0 * reflection) / (1 - reflection)
    return np.where(reflection == 1, np.inf, ohms)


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
