"""What a plot shows, apart from how it is drawn."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...analysis.metrics.circles import Circle
from ...core.arrays import Array, Real
from ...core.notation.prefixes import prefix_for
from ...core.notation.units import FREQUENCY_UNITS, best_unit
from ..tables.grid import Column

COMPLEX_PLANES = ("plane", "smith")


class Curve(NamedTuple):
    """Curves with the same label look alike, and share an entry of the legend. NaN is a gap."""

    label: str
    x: Array
    y: Array
    failed: bool = False  # drawn in red
    dotted: bool = False  # points without a line
    filled: bool = False  # down to zero, as the bars of a histogram
    circle: str = ""  # its kind, if it is a circle on a Smith chart and no measured line
    behind: bool = False  # where curves hide each other, as S12 would hide S21, this one gives way


class Mask(NamedTuple):
    """A bound on "y" between two values of x, on "x", or on the "radius" of a locus."""

    axis: str
    value: float
    is_upper: bool
    start: float = -math.inf
    stop: float = math.inf
    curve: tuple[tuple[float, float], ...] = ()  # x and y, of a bound that is not level

    @property
    def levels(self) -> list[float]:
        return [y for _, y in self.curve] or [self.value]

    def scaled(self, x_unit: float, y_unit: float) -> Mask:
        if self.axis == "x":
            return self._replace(value=self.value / x_unit)
        curve = tuple((x / x_unit, y / y_unit) for x, y in self.curve)
        ends = self.start / x_unit, self.stop / x_unit
        return Mask(self.axis, self.value / y_unit, self.is_upper, *ends, curve)


class Mark(NamedTuple):
    """A "marker" that was asked for, a "tick" that names a frequency, or a "failure"."""

    kind: str
    x: float
    y: float
    text: str = ""


class Panel(NamedTuple):
    x_label: str
    y_label: str
    curves: list[Curve]
    shape: str = "linear"  # or "log" (in x), "plane" (equal scales) or "smith"
    log_y: bool = False
    y_range: tuple[float | None, float | None] = (None, None)
    masks: Sequence[Mask] = ()
    marks: Sequence[Mark] = ()
    tables: Sequence[Sequence[Column]] = ()  # below the legend
    counts: str = ""  # the axis, "x" or "y", that has only whole numbers
    guides: Sequence[float] = ()  # values of y that get a tick and a line
    title: str = ""
    unstable: Sequence[Circle] = ()  # their bad sides are shaded


class FrequencyAxis(NamedTuple):
    unit: str
    log: bool

    @property
    def hertz(self) -> float:
        return float(10 ** FREQUENCY_UNITS[self.unit])

    def panel(self, y_label: str, curves: Sequence[Curve]) -> Panel:
        """From curves whose x is in hertz."""
        scaled = []
        for curve in curves:
            first = int(np.searchsorted(curve.x, 0, "right")) if self.log else 0
            scaled.append(curve._replace(x=curve.x[first:] / self.hertz, y=curve.y[first:]))
        return Panel(f"Frequency ({self.unit})", y_label, scaled, "log" if self.log else "linear")


class TimeAxis(NamedTuple):
    scale: float  # seconds
    unit: str

    def panel(self, y_label: str, curves: Sequence[Curve]) -> Panel:
        scaled = [curve._replace(x=curve.x / self.scale) for curve in curves]
        return Panel(f"Time ({self.unit})", y_label, scaled)


def frequency_axis(sweeps: Sequence[Real], unit: str | None, log: bool | None) -> FrequencyAxis:
    """By default logarithmic for a log sweep. Over many decades each tick has its own prefix."""
    highest = max(sweep[-1] for sweep in sweeps)
    log = all(map(is_log_sweep, sweeps)) if log is None else log
    wide = log and highest > 100 * min(sweep[sweep > 0].min(initial=highest) for sweep in sweeps)
    return FrequencyAxis(unit or ("Hz" if wide else best_unit(highest)), log)


def frequency_panel(y_label: str, curves: Sequence[Curve]) -> Panel:
    """Curves whose x is in hertz. The axis is logarithmic for a log sweep."""
    return frequency_axis([curve.x for curve in curves], None, None).panel(y_label, curves)


def is_log_sweep(frequency_hz: Real) -> bool:
    """Whether the sweep spans a decade, and its points lie more evenly on a logarithmic axis."""
    positive = frequency_hz[frequency_hz > 0]
    if len(positive) < 4 or positive[-1] < 10 * positive[0]:
        return False
    even = np.linspace(0, 1, len(positive))
    linear, logarithmic = (
        np.abs((x - x[0]) / (x[-1] - x[0]) - even).mean() for x in (positive, np.log(positive))
    )
    return bool(2 * logarithmic < linear)


def legend_of(panels: Sequence[Panel]) -> dict[str, Curve]:
    """The first curve of each label, in order."""
    first: dict[str, Curve] = {}
    for panel in panels:
        for curve in panel.curves:
            first.setdefault(curve.label, curve)
    return first


def together(panels: Sequence[Panel], like: Panel) -> Panel:
    """One panel with the curves and masks of all that share their x axis with this one."""
    panels = [panel for panel in panels if panel.x_label == like.x_label]
    curves = [curve for panel in panels for curve in panel.curves]
    return panels[0]._replace(curves=curves, masks=[mask for p in panels for mask in p.masks])


def extent(panel: Panel, axis: str) -> tuple[float, float]:
    """The ends of the "x" or "y" axis: round the curves and the masks, or as `y_range` says."""
    log = panel.log_y if axis == "y" else panel.shape == "log"
    bounds = [level for mask in panel.masks if mask.axis == axis for level in mask.levels]
    bounds += panel.guides if axis == "y" else ()
    values = np.concatenate([*(getattr(curve, axis) for curve in panel.curves), bounds])
    values = values[np.isfinite(values) & ((values > 0) | (not log))]
    low, high = (values.min(), values.max()) if values.size else (1.0, 1.0)
    typed = panel.y_range if axis == "y" else (None, None)
    low, high = low if typed[0] is None else typed[0], high if typed[1] is None else typed[1]
    low, high = (math.log10(low), math.log10(high)) if log else (float(low), float(high))
    if typed[0] is None:
        low = min(low, high)
    high = max(low, high)
    flat = high - low <= 1e-9 * abs(high)
    roomy = (
        axis == "y"
        or panel.shape in COMPLEX_PLANES
        or any(c.dotted or c.filled or not (c.x[1:] >= c.x[:-1]).all() for c in panel.curves)
    )
    margin = (0.3 if log else abs(high) / 10 or 1) if flat else (high - low) * 0.05 * roomy
    low, high = low - margin * (typed[0] is None), high + margin * (typed[1] is None)
    return (10**low, 10**high) if log else (low, high)


def square_extent(panel: Panel) -> tuple[tuple[float, float], tuple[float, float]]:
    """The x and y axes of a square that holds the curves, and a Smith chart's circle."""
    if panel.shape == "smith":
        sizes = np.concatenate([[1], *(np.hypot(curve.x, curve.y) for curve in panel.curves)])
        reach = float(sizes[np.isfinite(sizes)].max(initial=1))
        return (-reach, reach), (-reach, reach)
    (left, right), (bottom, top) = extent(panel, "x"), extent(panel, "y")
    x, y, reach = (left + right) / 2, (bottom + top) / 2, max(right - left, top - bottom) / 2
    return (x - reach, x + reach), (y - reach, y + reach)


def ticks(low: float, high: float, most: int, log: bool) -> dict[float, str]:
    """Up to about `most` round values between the ends, with their texts."""
    if log and high > 10 * low:
        decades = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
        span = math.log10(high / low)
        digits = (1, 2, 5) if 3 * span <= most or span < 1.5 else (1,)
        every = math.ceil(span / most)
        every = 3 * math.ceil(every / 3) if every > 1 else 1
        rounds = (float(f"{d}e{e}") for e in decades if e % every == 0 for d in digits)
        values = [value for value in rounds if low <= value <= high]
        if high >= 1e4 or low < 1e-3:
            return {value: _prefixed(value) for value in values}
    else:
        decade = 10.0 ** math.floor(math.log10((high - low) / most))
        step = next(d * decade for d in (1, 2, 5, 10, 20) if (high - low) / (d * decade) <= most)
        first, last = math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9)
        values = [min(max(n * step, low), high) for n in range(first, last + 1)]
    return {value: f"{value:z.10g}" for value in values}


def y_ticks(panel: Panel, most: int) -> dict[float, str]:
    """The guides come last, and push aside the ticks that would touch them."""
    low, high = extent(panel, "y")
    place = math.log if panel.log_y else float
    room = (place(high) - place(low)) / (3 * most)
    guides = [guide for guide in panel.guides if low <= guide <= high]
    return {
        value: text
        for value, text in ticks(low, high, most, panel.log_y).items()
        if all(abs(place(value) - place(guide)) > room for guide in guides)
    } | {guide: f"{guide:g}" for guide in guides}


def _prefixed(value: float) -> str:
    scale, unit = prefix_for(value, "s")
    return f"{value / scale:g}{unit[:-1]}"


def thinned(curve: Curve, buckets: int, log: bool) -> tuple[Array, Array]:
    """The extremes of each bucket along the curve, so that no notch is lost. Gaps stay NaN."""
    drawn = np.isfinite(curve.x) & np.isfinite(curve.y)
    if drawn.sum() <= 4 * buckets or curve.dotted:
        return np.where(drawn, curve.x, np.nan), np.where(drawn, curve.y, np.nan)
    x, y, gaps = curve.x[drawn], curve.y[drawn], np.cumsum(~drawn)[drawn]
    if rising := bool((x[1:] >= x[:-1]).all()):
        edges = np.searchsorted(x, (np.geomspace if log else np.linspace)(x[0], x[-1], buckets))
    else:
        edges = np.linspace(0, len(x) - 1, buckets).astype(int)
    picks = {
        start + int(pick(values[start:stop]))
        for start, stop in pairwise(edges.tolist())
        if stop > start
        for values in ((y,) if rising else (x, y))
        for pick in (np.ndarray.argmin, np.ndarray.argmax)
    }
    kept = np.array(sorted(picks | {0, len(x) - 1}))
    breaks = np.flatnonzero(np.diff(gaps[kept])) + 1
    return np.insert(x[kept], breaks, np.nan), np.insert(y[kept], breaks, np.nan)
