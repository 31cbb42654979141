"""Dispersion diagrams of periodic structures."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from ...analysis.language.quantities import metric_named
from ...core.prefixes import format_value
from ...errors import UsageError
from .legends import Shown, readout
from .panels import Curve, Mark, Panel, frequency_axis
from .traces import Request

_SIDEWAYS = {"phase-constant": 1, "attenuation": -1}
_DEEPEST = 2 * math.pi  # nepers; more would squeeze the pass bands into a corner


def as_mode(each: Shown) -> Shown:
    """The attenuation and the phase constant of one mode share their colour."""
    column = metric_named(each.line.trace.columns[0])[1]
    return each._replace(line=each.line._replace(label=f"mode {column[1:] or 1}"))


def dispersion_panel(shown: Sequence[Shown], request: Request) -> Panel:
    """Frequency upward; the phase constant to the right, and the attenuation to the left."""
    axis = frequency_axis(
        [each.line.trace.frequency_hz for each in shown], request.unit, request.log
    )
    curves, marks, notes = [], [], []
    for each in shown:
        trace, (metric, _) = each.line.trace, metric_named(each.line.trace.name)
        if not metric or metric.name not in _SIDEWAYS:
            raise UsageError("--kind dispersion shows only phase-constant and attenuation")
        x, marked = (_SIDEWAYS[metric.name] * t.values[:, 0] for t in (trace, each.line.marked))
        x = np.where(x < -_DEEPEST, np.nan, x)
        curves.append(Curve(each.label, x, trace.frequency_hz / axis.hertz, each.red))
        marks += [
            Mark("marker", marked[n], hertz / axis.hertz, str(n + 1))
            for n, hertz in enumerate(request.markers)
            if not math.isnan(marked[n])
        ]
    for n, hertz in enumerate(request.markers):
        pairs = (
            (e.title, e.line.marked) for e in shown if not np.isnan(e.line.marked.values[n, 0])
        )
        texts = [f"{title} {format_value(t.values[n, 0], t.unit, 4)}" for title, t in pairs]
        notes += [readout(n, hertz, texts)] if texts else []
    x_label = "-attenuation (Np) and phase constant (rad), per cell"
    return Panel(
        x_label, f"Frequency ({axis.unit})", curves, log_y=axis.log, marks=marks, notes=notes
    )
