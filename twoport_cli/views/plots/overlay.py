"""Arranging the lines of one network or of many into panels, with their limits and markers."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from ...core.arrays import Real
from ...core.notation.prefixes import parse_value, prefix_for
from ...errors import TwoportError, UsageError, counted
from .dispersion import as_mode, dispersion_panel
from .legends import Shown, labelled, readings_of
from .markers import Reading, marker_table
from .masks import failure_marks, failures, masks_on
from .panels import FrequencyAxis, Mark, Panel, TimeAxis, frequency_axis
from .scales import scale_for, sharing_an_axis, without_rounding
from .smith import complex_plane_panels
from .traces import Line, NamedTraces, Request

_PARTS = {"real": "re", "imag": "im"}
_WORDS = {"db": "Magnitude", "mag": "Magnitude", "phase": "Phase", "re": "Real", "im": "Imaginary"}


def panels_of(networks: NamedTraces, request: Request, by_verdict: bool = False) -> list[Panel]:
    """Panels from named networks. Quantities share one if their unit, masks and size agree.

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
        if request.kind == "dispersion":
            modes = labelled(list(map(as_mode, shown)), request.overlaid, by_verdict)
            panels = [dispersion_panel(modes, request)]
        else:
            shown = labelled(shown, request.overlaid, by_verdict)
            panels = complex_plane_panels(shown, networks, request)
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
    groups, ranges = _grouped(parts, request)
    alone = all(len({each.line.label for each in group}) == 1 for group in groups)
    every = [each for group in groups for each in group]
    named = iter(labelled(every, request.overlaid, by_verdict, names_quantity=alone))
    panels, readings = [], []
    for group, typed in zip(groups, ranges, strict=True):
        axis = axes[group[0].line.trace.axis]
        panel, own = _panel([next(named) for _ in group], axis, request, typed)
        panels.append(panel)
        readings += own
    tables = [marker_table(readings, request.markers)] if readings else []
    return [*panels[:-1], panels[-1]._replace(tables=tables)]


def _grouped(
    parts: Sequence[Shown], request: Request
) -> tuple[list[list[Shown]], list[tuple[str, str]]]:
    """The lines of each panel, and its --ylim: one for each unit, or if more, for each panel."""
    by_unit = defaultdict(list)
    for each in parts:
        by_unit[each.line.trace.axis, _units(each)].append(each)
    typed, free = request.y_ranges, ("", "")
    of_units = typed if len(typed) <= len(by_unit) else ()
    groups, ranges = [], []
    for n, ((_, (unit, _)), lines) in enumerate(by_unit.items()):
        own = of_units[n] if n < len(of_units) else free
        groups += (found := sharing_an_axis(lines, request.limits, unit, by_size=own == free))
        ranges += [own] * len(found)
    if len(typed) > len(groups):
        raise UsageError(f"--ylim is given too often for {counted(len(groups), 'panel')}")
    return groups, ranges if of_units else [*typed, *ranges[len(typed) :]]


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
) -> tuple[Panel, list[Reading]]:
    unit, relative_to = _units(group[0])
    unwrap = unit == "deg" and (request.unwrap or request.kind == "bode")
    exact, marked = zip(*(_values(each, unwrap) for each in group), strict=True)
    values = list(exact) if any(typed_range) else without_rounding(exact, group, unit)
    masks = [] if unwrap else masks_on(group, request.limits, unit)
    finite = np.concatenate(values)
    finite = finite[np.isfinite(finite)]
    low, high = (parse_value(end, unit) if end.strip() else None for end in typed_range)
    if low is not None and high is not None and low >= high:
        raise UsageError(f"--ylim {':'.join(typed_range)} must rise from LOW to HIGH")
    bounds = [y for mask in masks if mask.axis == "y" for y in mask.levels]
    low, high, log_y, guides = scale_for(finite, unit, group, (low, high), bounds)
    ends = [abs(end) for end in (low, high) if end] or [np.abs(finite).max(initial=0)]
    scale, prefixed = (1.0, unit) if log_y else prefix_for(max(ends), unit)
    curves = [
        each.curve(each.line.trace.frequency_hz, y / scale)
        for each, y in zip(group, values, strict=True)
    ]
    marks = _marks(group, marked)
    marks += [] if unwrap else failure_marks(group, unit)
    x_unit = axis.scale if isinstance(axis, TimeAxis) else axis.hertz
    suffix = " re 1 ".join(filter(None, ("degrees" if unit == "deg" else prefixed, relative_to)))
    panel = axis.panel(_y_name(group) + (f" ({suffix})" if suffix else ""), curves)._replace(
        log_y=log_y,
        y_range=(low and low / scale, high and high / scale),
        masks=[mask.scaled(x_unit, scale) for mask in masks],
        marks=[mark._replace(x=mark.x / x_unit, y=mark.y / scale) for mark in marks],
        guides=guides,
    )
    return panel, list(readings_of(group, marked, unit))


def _values(each: Shown, unwrap: bool) -> tuple[Real, Real]:
    """The line's real values, and those at the markers."""
    trace, marked = each.line.trace, each.line.marked
    values, at_markers = (t.real(each.part)[0][:, 0] for t in (trace, marked))
    if unwrap and (known := ~np.isnan(values)).any():
        values[known] = np.unwrap(values[known], period=360)
        near = np.interp(marked.frequency_hz, trace.frequency_hz[known], values[known])
        at_markers = at_markers + 360 * np.rint((near - at_markers) / 360)
    return values, at_markers


def _marks(group: list[Shown], marked: Sequence[Real]) -> list[Mark]:
    """The markers on the drawn part of each line. Of lines that share a title, the outer two."""
    found: dict[tuple[str, int], list[Mark]] = defaultdict(list)
    for each, values in zip(group, marked, strict=True):
        first, last = each.line.trace.frequency_hz[[0, -1]]
        for n, (hertz, y) in enumerate(zip(each.line.marked.frequency_hz, values, strict=True)):
            if np.isfinite(y) and first * (1 - 1e-6) <= hertz <= last * (1 + 1e-6):
                found[each.title, n].append(Mark("marker", float(hertz), float(y), str(n + 1)))
    outer = (end(marks, key=lambda mark: mark.y) for marks in found.values() for end in (min, max))
    return list(dict.fromkeys(outer))


def _y_name(group: list[Shown]) -> str:
    first, labels = group[0], list(dict.fromkeys(each.line.label for each in group))
    names = list(dict.fromkeys(each.line.trace.name for each in group))
    if len(labels) == 1 and first.part:
        name = first.line.trace.columns[0]
        return f"|{name}|" if first.part in ("db", "mag") else f"{_WORDS[first.part]} {name}"
    if all(each.part for each in group):
        return " and ".join(dict.fromkeys(_WORDS[each.part] for each in group))
    return ", ".join(names) if len(", ".join(names)) <= 30 else ""
