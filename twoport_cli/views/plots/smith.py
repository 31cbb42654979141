"""Smith charts, and Nyquist plots on the bare complex plane."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

import numpy as np

from ...core.prefixes import format_value
from ...core.units import format_complex
from ...errors import UsageError
from .legends import Shown, readout
from .masks import masks_on
from .panels import Curve, Mark, Mask, Panel, square_extent
from .traces import Line, Request

_FREQUENCY_TICKS = 7
_TICK_ROOM = 0.1  # of the plot's width


def complex_plane_panel(shown: Sequence[Shown], request: Request) -> Panel:
    if real := [each.line.label for each in shown if not each.line.trace.is_complex]:
        raise UsageError(
            f"{real[0]} is a real number, so --kind {request.kind} cannot show it. Leave --kind "
            "out, or draw an entry such as S11"
        )
    units = {each.line.trace.unit for each in shown}
    shared = next(iter(units)) if len(units) == 1 else ""
    curves, marks, notes = [], [], []
    for each in shown:
        unit, values = each.line.trace.unit, each.line.trace.values[:, 0]
        label = each.label + (f" ({unit})" if unit and not shared else "")
        curves.append(Curve(label, values.real, values.imag, each.red))
    for n, hertz in enumerate(request.markers):
        points = [(each, z) for each in shown if np.isfinite(z := each.line.marked.values[n, 0])]
        marks += [Mark("marker", z.real, z.imag, str(n + 1)) for _, z in points]
        apart = len({each.title for each, _ in points}) == len(points)
        texts = [f"{each.title} {_complex_text(each.line, z)}" for each, z in points if apart]
        notes += [readout(n, hertz, texts)] if points else []
    ratios = [each._replace(part="mag") for each in shown if each.line.trace.counts_in_db]
    bounds = [mask for mask in masks_on(ratios, request.limits, "") if mask.axis == "y"]
    circles = [Mask("radius", mask.value, mask.is_upper) for mask in bounds if not mask.curve]
    suffix = f" ({shared})" if shared else ""
    shape = "smith" if request.kind == "smith" else "plane"
    panel = Panel(f"Real{suffix}", f"Imaginary{suffix}", curves, shape, masks=circles, notes=notes)
    (left, right), _ = square_extent(panel)
    for each in shown[: 1 if request.overlaid else 2]:
        marks += _frequency_ticks(each.line, _TICK_ROOM * (right - left), marks)
    return panel._replace(marks=marks)


def _complex_text(line: Line, value: complex) -> str:
    if line.reference and value != 1:
        return f"{format_complex(line.reference * (1 + value) / (1 - value), 4)} ohm"
    return f"{format_complex(value, 4)} {line.trace.unit}".strip()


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
