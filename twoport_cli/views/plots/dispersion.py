"""Dispersion diagrams of periodic structures."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from ...analysis.language.quantities import metric_named
from ...core.notation.units import LIGHT
from ...errors import UsageError
from .legends import Shown, readings_of
from .markers import Reading, marker_table
from .panels import Curve, Mark, Panel, frequency_axis
from .traces import Request

# The way in which each is drawn from the middle. Modes toward side 1 have a negative wavenumber.
_SIDEWAYS = {"phase-constant": 1, "attenuation": -1, "beta": 1, "alpha": -1, "beta-rev": -1}
_DECAYS = ("attenuation", "alpha")
_DEEPEST = 2 * math.pi  # nepers; more would squeeze the pass bands into a corner


def as_mode(each: Shown) -> Shown:
    """The attenuation and the phase constant of one mode share their colour."""
    metric, column = metric_named(each.line.trace.columns[0])
    # A negative beta lies on the side of alpha, so there only the colour can tell them apart.
    own = f" {metric.name}" if metric and metric.name in ("alpha", "beta-rev") else ""
    return each._replace(line=each.line._replace(label=f"mode {column[1:] or 1}{own}"))


def dispersion_panel(shown: Sequence[Shown], request: Request) -> Panel:
    """Frequency upward; the phase constant to the right, and the attenuation to the left.

    Per metre, the light line is drawn too: a mode between it and the middle can radiate.
    """
    axis = frequency_axis(
        [each.line.trace.frequency_hz for each in shown], request.unit, request.log
    )
    curves, marks = [], []
    units = {each.line.trace.unit.endswith("/m") for each in shown}
    if len(units) > 1:
        raise UsageError("phase-constant and attenuation are per cell; use beta,alpha here")
    per_metre = units.pop()
    phases = [np.abs(e.line.trace.values) for e in shown if e.line.trace.unit.startswith("rad")]
    widest = max((np.nan_to_num(phase).max() for phase in phases), default=math.inf)
    deepest = 2 * widest if per_metre else _DEEPEST
    for each in shown:
        trace, (metric, _) = each.line.trace, metric_named(each.line.trace.name)
        if not metric or metric.name not in _SIDEWAYS:
            raise UsageError(f"--kind dispersion shows only {', '.join(_SIDEWAYS)}")
        x, marked = (_SIDEWAYS[metric.name] * t.values[:, 0] for t in (trace, each.line.marked))
        x = np.where(x < -deepest, np.nan, x) if metric.name in _DECAYS else x
        curves.append(each.curve(x, trace.frequency_hz / axis.hertz))
        marks += [
            Mark("marker", marked[n], hertz / axis.hertz, str(n + 1))
            for n, hertz in enumerate(each.line.marked.frequency_hz)
            if not math.isnan(marked[n])
        ]
    readings: list[Reading] = []
    for unit in dict.fromkeys(each.line.trace.unit for each in shown):
        own = [each for each in shown if each.line.trace.unit == unit]
        readings += readings_of(own, [each.line.marked.values[:, 0] for each in own], unit)
    tables = [marker_table(readings, request.markers)] if readings else []
    if per_metre:
        hertz_drawn = np.unique(np.concatenate([e.line.trace.frequency_hz for e in shown]))
        k = 2 * np.pi * hertz_drawn / LIGHT
        drawn = (c.x for c, e in zip(curves, shown, strict=True) if "rad" in e.line.trace.unit)
        ways = [1, -1] if any((x < -0.01 * widest).any() for x in drawn) else [1]
        curves += [Curve("light line", way * k, hertz_drawn / axis.hertz) for way in ways]
    x_label = f"-attenuation (Np) and phase constant (rad), per {'metre' if per_metre else 'cell'}"
    return Panel(
        x_label, f"Frequency ({axis.unit})", curves, log_y=axis.log, marks=marks, tables=tables
    )
