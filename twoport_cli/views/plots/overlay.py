"""Arranging the lines of one network or of many into panels, with their limits and markers."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from ...core.arrays import Real
from ...core.prefixes import format_value, parse_value, prefix_for
from ...errors import TwoportError, UsageError, counted
from .dispersion import as_mode, dispersion_panel
from .legends import Shown, labelled, readout
from .masks import failure_marks, failures, masks_on
from .panels import Curve, FrequencyAxis, Mark, Panel, TimeAxis, frequency_axis
from .smith import complex_plane_panel
from .traces import Line, NamedTraces, Request

_PARTS = {"real": "re", "imag": "im"}
_WORDS = {"db": "Magnitude", "mag": "Magnitude", "phase": "Phase", "re": "Real", "im": "Imaginary"}


def panels_of(networks: NamedTraces, request: Request, by_verdict: bool = False) -> list[Panel]:
    """A panel for each unit of measure, from named networks.

    Past ten curves, or with `by_verdict`, those of one quantity share a colour: red if they fail.
    """
    shown = [
        Shown(name, line, traces.findings, failures(request.limits, traces.findings, line))
        for name, traces in networks
        for line in traces.lines
    ]
    if not shown:
        panels = []
    elif request.kind in ("smith", "nyquist", "dispersion"):
        if request.y_ranges:
            raise UsageError(f"--ylim does not apply to --kind {request.kind}")
        arrange = dispersion_panel if request.kind == "dispersion" else complex_plane_panel
        shown = list(map(as_mode, shown)) if request.kind == "dispersion" else shown
        panels = [arrange(labelled(shown, request.overlaid, by_verdict), request)]
    else:
        panels = _over_frequency(shown, request, by_verdict)
    if not any(np.isfinite(curve.y).any() for panel in panels for curve in panel.curves):
        raise TwoportError(
            "there is nothing to draw: these values are zero or missing; try --kind mag"
        )
    return panels


def _over_frequency(shown: list[Shown], request: Request, by_verdict: bool) -> list[Panel]:
    log = True if request.log is None and request.kind == "bode" else request.log
    axes: dict[str, FrequencyAxis | TimeAxis] = {}
    for kind in {each.line.trace.axis for each in shown}:
        sweeps = [each.line.trace.frequency_hz for each in shown if each.line.trace.axis == kind]
        if kind == "Hz":
            axes[kind] = frequency_axis(sweeps, request.unit, log)
        else:
            axes[kind] = TimeAxis(*prefix_for(max(sweep[-1] for sweep in sweeps), "s"))
    parts = [each._replace(part=part) for each in shown for part in _parts(each.line, request.kind)]
    parts.sort(key=lambda each: (each.line.trace.axis == "s", each.part == "phase"))
    alone = len({(_units(e), e.line.label) for e in parts}) == len(set(map(_units, parts)))
    groups = defaultdict(list)
    for each in labelled(parts, request.overlaid, by_verdict, names_quantity=alone):
        groups[each.line.trace.axis, _units(each)].append(each)
    if len(request.y_ranges) > len(groups):
        raise UsageError(f"--ylim is given too often for {counted(len(groups), 'panel')}")
    typed = [*request.y_ranges, *[("", "")] * len(groups)]
    return [
        _panel(group, axes[key[0]], request, typed[n])
        for n, (key, group) in enumerate(groups.items())
    ]


def _units(each: Shown) -> tuple[str, str]:
    """The unit of the line's axis, and what its decibels are relative to."""
    own = each.line.trace.unit
    return {"db": ("dB", own), "phase": ("deg", "")}.get(each.part, (own, ""))


def _parts(line: Line, kind: str | None) -> tuple[str, ...]:
    if line.quantity.part or not line.trace.is_complex:
        return (line.quantity.part,)
    natural = "mag" if line.trace.unit else "db"
    if kind == "bode":
        return natural, "phase"
    return (_PARTS.get(kind, kind) if kind else natural,)


def _panel(
    group: list[Shown],
    axis: FrequencyAxis | TimeAxis,
    request: Request,
    typed_range: tuple[str, str],
) -> Panel:
    unit, relative_to = _units(group[0])
    unwrap = unit == "deg" and (request.unwrap or request.kind == "bode")
    values, marked = zip(*(_values(each, unwrap) for each in group), strict=True)
    masks = [] if unwrap else masks_on(group, request.limits, unit)
    finite = np.concatenate(values)
    finite = finite[np.isfinite(finite)]
    low, high = (parse_value(end, unit) if end.strip() else None for end in typed_range)
    if low is not None and high is not None and low >= high:
        raise UsageError(f"--ylim {':'.join(typed_range)} must rise from LOW to HIGH")
    log_y = _wants_log(finite, unit, group) and all(y is None or y > 0 for y in (low, high))
    if low is None and high is None and not log_y and unit not in ("dB", "deg"):
        low, high = _without_poles(finite, [y for m in masks if m.axis == "y" for y in m.levels])
    ends = [abs(end) for end in (low, high) if end] or [np.abs(finite).max(initial=0)]
    scale, prefixed = (1.0, unit) if log_y else prefix_for(max(ends), unit)
    curves = [
        Curve(each.label, each.line.trace.frequency_hz, y / scale, each.red)
        for each, y in zip(group, values, strict=True)
    ]
    marks, notes = _markers(group, marked, request.markers, unit)
    marks += [] if unwrap else failure_marks(group, unit)
    x_unit = axis.scale if isinstance(axis, TimeAxis) else axis.hertz
    suffix = " re 1 ".join(filter(None, ("degrees" if unit == "deg" else prefixed, relative_to)))
    return axis.panel(_y_name(group) + (f" ({suffix})" if suffix else ""), curves)._replace(
        log_y=log_y,
        y_range=(low and low / scale, high and high / scale),
        masks=[mask.scaled(x_unit, scale) for mask in masks],
        marks=[mark._replace(x=mark.x / x_unit, y=mark.y / scale) for mark in marks],
        notes=notes,
    )


def _values(each: Shown, unwrap: bool) -> tuple[Real, Real]:
    """The line's real values, and those at the markers."""
    trace, marked = each.line.trace, each.line.marked
    values, at_markers = (t.real(each.part)[0][:, 0] for t in (trace, marked))
    if unwrap and (known := ~np.isnan(values)).any():
        values[known] = np.unwrap(values[known], period=360)
        near = np.interp(marked.frequency_hz, trace.frequency_hz[known], values[known])
        at_markers = at_markers + 360 * np.rint((near - at_markers) / 360)
    return values, at_markers


def _markers(
    group: list[Shown], marked: Sequence[Real], markers: Sequence[float], unit: str
) -> tuple[list[Mark], list[str]]:
    """Marks and their readouts. Of lines that share a title, the lowest and the highest."""
    marks, notes = [], []
    for n, hertz in enumerate(markers):
        by_title: dict[str, list[float]] = defaultdict(list)
        texts = []
        for each, values in zip(group, marked, strict=True):
            by_title[each.title] += [] if math.isnan(values[n]) else [float(values[n])]
        for title, found in by_title.items():
            if ends := sorted({min(found), max(found)} if found else ()):
                marks += [Mark("marker", hertz, y, str(n + 1)) for y in ends]
                texts.append(f"{title} {' to '.join(format_value(y, unit, 4) for y in ends)}")
        notes += [readout(n, hertz, texts)] if texts else []
    return marks, notes


def _wants_log(values: Real, unit: str, group: list[Shown]) -> bool:
    """Magnitudes of ohms and siemens past a decade; other positive values past two, if not dB."""
    positive = values[values > 0]
    if not positive.size or (values < 0).any() or unit in ("dB", "deg", "Np", "rad"):
        return False
    if unit in ("ohm", "S"):
        return bool(positive.max() > 10 * positive.min())
    return not unit and not group[0].part and bool(positive.max() > 100 * max(positive.min(), 1))


def _without_poles(values: Real, bounds: list[float]) -> tuple[float | None, float | None]:
    """A range that lets the few points at a pole run off the plot, if they flatten the rest."""
    if len(values) < 20:
        return None, None
    low, high = np.percentile(values, [5, 95]).tolist()
    if not 0 < 20 * (span := high - low) < np.ptp(values) or span < 1e-6 * np.ptp(values):
        return None, None
    low, high = min([low, *bounds]) - span, max([high, *bounds]) + span
    return low if values.min() < low else None, high if values.max() > high else None


def _y_name(group: list[Shown]) -> str:
    first, labels = group[0], list(dict.fromkeys(each.line.label for each in group))
    names = list(dict.fromkeys(each.line.trace.name for each in group))
    if len(labels) == 1 and first.part:
        name = first.line.trace.columns[0]
        return f"|{name}|" if first.part in ("db", "mag") else f"{_WORDS[first.part]} {name}"
    if all(each.part for each in group):
        return " and ".join(dict.fromkeys(_WORDS[each.part] for each in group))
    return ", ".join(names) if len(", ".join(names)) <= 30 else ""
