"""Time responses as the panels of a plot, or the columns of a table."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from ..analysis.time_domain.responses import IN_OHMS, TimeResponse, TimeTrace
from ..core.notation.prefixes import format_value, parse_value, prefix_for
from ..errors import UsageError, counted, printable, quoted
from .plots.panels import Curve, Mark, Panel
from .tables.grid import Column

Named = Mapping[str, TimeResponse]  # by file; all on one time axis
Range = tuple[float | None, float | None]

_LABELS = {
    "impedance": "Impedance (ohm)",
    "peeled": "Peeled impedance (ohm)",
    "step": "Step response",
    "impulse": "Impulse response",
    "envelope": "Impulse envelope",
}
_HIGHEST_DRAWN = 6  # times the impedance before the edge, which is the reference


def named_traces(responses: Named) -> Iterator[tuple[str, TimeTrace]]:
    """Each trace under its entry's name, after that of its file if there are several."""
    for file, response in responses.items():
        for trace in response.traces:
            yield printable(f"{file} {trace.entry}" if len(responses) > 1 else trace.entry), trace


def _readings(responses: Named) -> Iterator[tuple[str, list[str]]]:
    """For each marker, where it is and what each trace reads there."""
    units = [" ohm" * (trace.response in IN_OHMS) for _, trace in named_traces(responses)]
    for markers in zip(*(response.markers for response in responses.values()), strict=True):
        time_s, distance_m, _ = markers[0]
        place = format_value(time_s, "s", 4)
        place += "" if distance_m is None else f", {format_value(distance_m, 'm', 4)}"
        values = (value for marker in markers for value in marker.values)
        yield place, [f"{value:z.4g}{unit}" for value, unit in zip(values, units, strict=True)]


def marker_lines(responses: Named) -> list[str]:
    names = [name for name, _ in named_traces(responses)]
    return [
        f"marker {n} at {place}: {', '.join(map(' '.join, zip(names, readings, strict=True)))}"
        for n, (place, readings) in enumerate(_readings(responses), 1)
    ]


def _marker_table(responses: Named) -> list[Column]:
    """A row for each trace, and a column for each marker."""
    names = [name for name, _ in named_traces(responses)]
    columns = [Column("marker", names, numeric=False)]
    for n, (place, readings) in enumerate(_readings(responses), 1):
        columns.append(Column(f"{n}: {place}", readings))
    return columns


def parse_range(text: str) -> Range:
    """`40:60`, or `:0.1` with one end left to the data."""
    typed = text.split(":") if ":" in text else ()
    ends = [parse_value(end, "ohm") if end.strip() else None for end in typed]
    if len(ends) != 2 or (ends[0] is not None and ends[1] is not None and ends[0] >= ends[1]):
        raise UsageError(f"{quoted(text)} is not a rising range such as 40:60")
    return ends[0], ends[1]


def time_panels(responses: Named, y_ranges: Sequence[Range] = ()) -> list[Panel]:
    """A panel for each kind of response. An impedance that runs off to an open leaves the plot."""
    first = next(iter(responses.values()))
    axis, unit, pace = (
        ("Distance", "m", first.metres_per_second) if first.velocity else ("Time", "s", 1.0)
    )
    scale, unit = prefix_for(first.time_s[-1] * pace, unit)
    x, marked = first.time_s * pace / scale, [each.time_s * pace / scale for each in first.markers]
    curves: dict[str, list[Curve]] = {}
    for name, (_, kind, values) in named_traces(responses):
        highest = max([_HIGHEST_DRAWN * values[0], *(2 * high for _, high in y_ranges if high)])
        if kind in IN_OHMS and values.max() > 10 * highest:
            values = np.where(np.abs(values) > highest, np.nan, values)
        curves.setdefault(kind, []).append(Curve(name, x, values))
    if len(y_ranges) > len(curves):
        raise UsageError(f"--ylim is given too often for {counted(len(curves), 'panel')}")
    ranges = [*y_ranges, *[(None, None)] * len(curves)]
    return [
        Panel(
            f"{axis} ({unit})",
            _LABELS[kind],
            drawn,
            y_range=ranges[n],
            marks=_marks(drawn, marked),
            tables=[_marker_table(responses)] if marked and n == len(curves) - 1 else (),
        )
        for n, (kind, drawn) in enumerate(curves.items())
    ]


def _marks(curves: Sequence[Curve], places: Sequence[float]) -> list[Mark]:
    marks = (
        Mark("marker", x, float(np.interp(x, curve.x, curve.y)), str(n))
        for curve in curves
        for n, x in enumerate(places, 1)
    )
    return [mark for mark in marks if np.isfinite(mark.y)]


def time_columns(responses: Named, digits: int | None) -> list[Column]:
    time_s = next(iter(responses.values())).time_s
    scale, unit = prefix_for(time_s[-1], "s")
    places = max(-int(np.floor(np.log10((time_s[1] - time_s[0]) / scale) + 1e-6)), 0)
    columns = [Column(f"t\n{unit}", [f"{t:z.{places}f}" for t in (time_s / scale).tolist()])] + [
        Column(
            f"{name}\n{'ohm' if kind in IN_OHMS else kind}",
            [f"{x:z.{digits or 5}g}" for x in values.tolist()],
        )
        for name, (_, kind, values) in named_traces(responses)
    ]
    if (distance_m := next(iter(responses.values())).distance_m) is not None:
        columns.append(
            Column("distance\nm", [f"{x:z.{digits or 5}g}" for x in distance_m.tolist()])
        )
    return columns
