"""Smith charts with their circles, and Nyquist plots on the bare complex plane."""

from __future__ import annotations

import cmath
import math
from collections.abc import Iterator, Sequence

import numpy as np

from ...analysis.metrics.circle_levels import Placed
from ...analysis.metrics.circles import Circle, vswr_circle
from ...core.notation.prefixes import format_value
from ...core.notation.units import format_complex
from ...errors import UsageError, printable
from ..tables.grid import Column, columns_from
from .legends import Shown
from .markers import place_text
from .masks import masks_on
from .panels import Curve, Mark, Mask, Panel, square_extent
from .traces import Line, NamedTraces, Request

_FREQUENCY_TICKS = 7
_TICK_ROOM = 0.1  # of the plot's width
_PLANES = {1: "source", 2: "load"}
_GAINS = {1: "available gain", 2: "operating gain"}
_ROUNDING = 1e-9


def complex_plane_panels(
    shown: Sequence[Shown], networks: NamedTraces, request: Request
) -> list[Panel]:
    """One chart; or with circles, one for the source and one for the load."""
    if real := [each.line.label for each in shown if not each.line.trace.is_complex]:
        raise UsageError(
            f"{real[0]} is a real number, so --kind {request.kind} cannot show it. Leave --kind "
            "out, or draw an entry such as S11"
        )
    circles = _named_circles(networks, request)
    if len(sides := sorted({placed.side for _, placed in circles})) == 2:
        charts = [_chart([e for e in shown if e.line.side == side], request) for side in sides]
    else:
        charts = [_chart(shown, request)]
    for n, side in enumerate(sides):
        charts[n] = _with_circles(charts[n], [pair for pair in circles if pair[1].side == side])
    for level in (level for level in request.circles if not level.sides):
        points = vswr_circle(level.value).points()
        ring = Curve(str(level), points.real, points.imag, circle=level.kind)
        charts = [chart._replace(curves=[*chart.curves, ring]) for chart in charts]
    tables = [_marker_table(shown, request), _stability_table(circles)]
    return [*charts[:-1], charts[-1]._replace(tables=[table for table in tables if table])]


def _chart(shown: Sequence[Shown], request: Request) -> Panel:
    units = {each.line.trace.unit for each in shown}
    shared = next(iter(units)) if len(units) == 1 else ""
    curves, marks = [], []
    for each in shown:
        unit, values = each.line.trace.unit, each.line.trace.values[:, 0]
        label = each.label + (f" ({unit})" if unit and not shared else "")
        curves.append(each.curve(values.real, values.imag)._replace(label=label))
        at_markers = enumerate(each.line.marked.values[:, 0], 1)
        marks += [Mark("marker", z.real, z.imag, str(n)) for n, z in at_markers if np.isfinite(z)]
    ratios = [each._replace(part="mag") for each in shown if each.line.trace.counts_in_db]
    bounds = [mask for mask in masks_on(ratios, request.limits, "") if mask.axis == "y"]
    rings = [Mask("radius", mask.value, mask.is_upper) for mask in bounds if not mask.curve]
    suffix = f" ({shared})" if shared else ""
    shape = "smith" if request.kind == "smith" else "plane"
    panel = Panel(f"Real{suffix}", f"Imaginary{suffix}", curves, shape, masks=rings)
    (left, right), _ = square_extent(panel)
    for each in shown[: 1 if request.overlaid else 2]:
        marks += _frequency_ticks(each.line, _TICK_ROOM * (right - left), marks)
    return panel._replace(marks=marks)


def _named_circles(networks: NamedTraces, request: Request) -> list[tuple[str, Placed]]:
    """Each with its label, which names the file and the frequency where there are several."""
    found = [(name, placed) for name, traces in networks for placed in traces.circles]
    return [
        (
            printable(f"{name} " * request.overlaid + str(placed.level))
            + f" at {format_value(placed.hertz, 'Hz', 7)}" * (len(request.markers) > 1),
            placed,
        )
        for name, placed in found
    ]


def _with_circles(chart: Panel, circles: Sequence[tuple[str, Placed]]) -> Panel:
    curves = [
        Curve(label, points.real, points.imag, circle=placed.level.kind)
        for label, placed in circles
        if (points := placed.circle.points()).size
    ]
    every = [placed for _, placed in circles]
    side, title = every[0].side, [f"{_PLANES[every[0].side].capitalize()} plane"]
    if len(ohms := {placed.reference_ohm for placed in every}) == 1:
        title.append(format_value(ohms.pop(), "ohm", 4))
    if len(places := {placed.hertz for placed in every}) == 1:
        title.append(format_value(places.pop(), "Hz", 7))
    title += [_GAINS[side]] * any(placed.level.kind == "gain" for placed in every)
    stability = [placed.circle for placed in every if placed.level.kind == "stability"]
    return chart._replace(
        curves=[*chart.curves, *curves],
        title=", ".join(title),
        unstable=[circle for circle in stability if circle.bad_side().size],
    )


def _stability_table(circles: Sequence[tuple[str, Placed]]) -> list[Column]:
    rows = [
        (label, _PLANES[placed.side], *_geometry(placed.circle), _stable_side(placed.circle))
        for label, placed in circles
        if placed.level.kind == "stability"
    ]
    headers = ("circle", "plane", "centre", "radius", "stable")
    return columns_from(headers, rows, numeric=("centre", "radius"))


def _geometry(circle: Circle) -> tuple[str, str]:
    return ("", "") if circle.is_line else (_polar(circle.centre), f"{circle.radius:.4g}")


def _stable_side(circle: Circle) -> str:
    if not circle.points().size:
        return "the whole chart" if circle.is_good(0j) else "nowhere on the chart"
    if circle.is_line:
        return "where not shaded"
    return "inside" if circle.is_good_inside else "outside"


def _marker_table(shown: Sequence[Shown], request: Request) -> list[Column]:
    """A row for each marker and line. Lines that share a title, as in a lot, are too many."""
    rows = []
    apart = len({each.title for each in shown}) == len(shown)
    for n, marker in enumerate(request.markers if apart else ()):
        for each in (each for each in shown if np.isfinite(each.line.marked.values[n, 0])):
            hertz = each.line.marked.frequency_hz[n]
            place = f"{n + 1}: {place_text(hertz, marker)}"
            rows.append((place, each.title, *_reading(each.line, n, hertz)))
    headers = ("marker", "trace", "reflection", "Z (ohm)", "VSWR", "series L or C", "value")
    return columns_from(headers, rows, numeric=headers[2:])


def _reading(line: Line, n: int, hertz: float) -> tuple[str, ...]:
    """The reflection, Z, VSWR and L or C; or of what is no reflection, only its value."""
    if line.ohms is None:
        own = line.marked if line.unmapped is None else line.unmapped
        value = complex(own.values[n, 0])
        return "", "", "", "", f"{_cartesian(value)} {own.unit}" if own.unit else _polar(value)
    reflection, z = complex(line.marked.values[n, 0]), complex(line.ohms[n])
    size = abs(reflection)
    vswr = "none" if size > 1 + _ROUNDING else "inf"
    vswr = f"{(1 + size) / (1 - size):.4g}" if size < 1 - _ROUNDING else vswr
    if not cmath.isfinite(z):
        return _polar(reflection), "open" if cmath.isinf(z) else "unknown", vswr, "", ""
    part, omega = "", 2 * math.pi * hertz
    if omega and abs(z.imag) > _ROUNDING * abs(z):
        value, unit = (z.imag / omega, "H") if z.imag > 0 else (-1 / (omega * z.imag), "F")
        part = format_value(value, unit, 4)
    return _polar(reflection), _cartesian(z), vswr, part, ""


def _polar(value: complex) -> str:
    return f"{abs(value):.4g} \N{ANGLE} {math.degrees(cmath.phase(value)):z.1f}\N{DEGREE SIGN}"


def _cartesian(value: complex) -> str:
    real, imaginary = (x * (abs(x) > _ROUNDING * abs(value)) for x in (value.real, value.imag))
    return format_complex(complex(real, imaginary), 4)


def _frequency_ticks(line: Line, room: float, others: list[Mark]) -> Iterator[Mark]:
    """The ends of a locus and points evenly along it, wherever a text has room."""
    known = np.isfinite(line.trace.values[:, 0])
    values, frequency = line.trace.values[known, 0], line.trace.frequency_hz[known]
    if not values.size:
        return
    along = np.concatenate([[0], np.cumsum(np.abs(np.diff(values)))])
    inner = np.searchsorted(along, np.linspace(0, along[-1], _FREQUENCY_TICKS)[1:-1])
    taken, points = [complex(mark.x, mark.y) for mark in others], []
    for point in (0, -1, *inner):
        if all(abs(values[point] - other) > room for other in taken):
            taken.append(values[point])
            points.append(point)
    # Around a sharp resonance, the frequencies differ only in their late digits.
    chosen = np.unique(frequency[points])
    finest = (np.diff(chosen) / chosen[1:]).min(initial=1)
    digits = max(3, 2 - math.floor(math.log10(finest)))
    for point in points:
        text = format_value(frequency[point], "Hz", digits)
        yield Mark("tick", values[point].real, values[point].imag, text)
