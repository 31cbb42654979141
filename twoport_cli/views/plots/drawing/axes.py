"""One panel on Matplotlib's axes: its grid, curves, masks and marks."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from ....errors import printable
from ..panels import (
    COMPLEX_PLANES,
    Curve,
    Mark,
    Mask,
    Panel,
    extent,
    square_extent,
    thinned,
    ticks,
    y_ticks,
)

FAILED = "#d01818"
# Opaque, so that shades which overlap look like one.
_SHADE, UNSTABLE = "0.88", "#f6d9d4"
_BUCKETS = 1000


def draw_panel(axes: Any, panel: Panel, looks: dict[str, dict[str, Any]], can_zoom: bool) -> None:
    from matplotlib.collections import LineCollection

    if panel.shape == "smith":
        from skrf.plotting import smith

        smith(ax=axes, draw_labels=True)
        for label in axes.texts:  # scikit-rf writes this one as mathematics, which is switched off
            label.set_text(label.get_text().replace(r"$\infty$", "\N{INFINITY}"))
            label.set(color="0.45", fontsize="small")
        for circle in axes.patches:
            circle.set(edgecolor="0.75", linewidth=0.7)
        axes.set_axis_off()
        axes.set_title(panel.title, fontsize="medium")
        for outline in (circle.bad_side() for circle in panel.unstable):
            axes.fill(outline.real, outline.imag, color=UNSTABLE, linewidth=0, zorder=0)
    else:
        axes.set(xlabel=printable(panel.x_label), ylabel=printable(panel.y_label))
        axes.grid(alpha=0.3)
        axes.grid(alpha=0.12, which="minor")
    if panel.shape in COMPLEX_PLANES:
        room = 1.15 if panel.shape == "smith" else 1
        x_ends, y_ends = np.array(square_extent(panel)) * room
        axes.set(xlim=x_ends, ylim=y_ends)
        axes.set_aspect("equal", "box")
    else:
        set_scale(axes, "y", panel, can_zoom)
    for guide in panel.guides:
        axes.axhline(guide, color="0.35", linewidth=0.8, linestyle=":")
    buckets = max(_BUCKETS // math.isqrt(len(panel.curves) // 10 + 1), 50)
    bundles: dict[str, list[Any]] = {}
    for curve in panel.curves:
        x, y = thinned(curve, len(curve.x) if can_zoom else buckets, panel.shape == "log")
        if curve.filled:
            axes.fill_between(x, y, color=FAILED if curve.failed else "C0", linewidth=0, zorder=2)
        elif curve.dotted or len(x) == 1:
            axes.plot(x, y, **{"marker": "o", "markersize": 4} | looks[curve.label])
        else:
            bundles.setdefault(curve.label, []).append(np.column_stack([x, y]))
    for label, lines in bundles.items():
        axes.add_collection(LineCollection(lines, **looks[label]), autolim=False)
    for mask in panel.masks:
        _draw_mask(axes, mask, panel)
    _draw_marks(axes, panel)


def set_scale(axes: Any, name: str, panel: Panel, can_zoom: bool) -> None:
    from matplotlib.ticker import LogFormatter, NullFormatter

    log = panel.log_y if name == "y" else panel.shape == "log"
    low, high = extent(panel, name)
    most = min(round(1.6 * axes.figure.get_figwidth()), 9)
    found = y_ticks(panel, most) if name == "y" else ticks(low, high, most, log)
    if name == panel.counts:
        found = {place: text for place, text in found.items() if abs(place - round(place)) < 1e-6}
    axes.set(**{f"{name}scale": "log" if log else "linear"})
    axis = getattr(axes, f"{name}axis")
    if can_zoom and log:  # the default writes mathematics, which is switched off
        axis.set(major_formatter=LogFormatter(), minor_formatter=LogFormatter())
    elif not can_zoom:
        axis.set_ticks(list(found), list(found.values()))
        axis.set_minor_formatter(NullFormatter())
    axes.set(**{f"{name}lim": (low, high)})


def _draw_mask(axes: Any, mask: Mask, panel: Panel) -> None:
    """A black line, shaded on the side that fails."""
    line = {"color": "black", "linewidth": 1.2, "zorder": 3}
    if mask.axis == "radius":
        circle = mask.value * np.exp(2j * np.pi * np.linspace(0, 1, 181))
        axes.plot(circle.real, circle.imag, linestyle="--", **line)
    elif mask.axis == "x":
        axes.axvline(mask.value, linestyle="--", **line | {"linewidth": 0.8})
    elif mask.start == mask.stop:
        axes.plot(mask.start, mask.value, marker="v" if mask.is_upper else "^", **line)
    elif mask.curve:
        points = np.array(mask.curve)
        x, y = thinned(Curve("", points[:, 0], points[:, 1]), _BUCKETS // 4, False)
        edge = extent(panel, "y")[mask.is_upper]
        axes.fill_between(x, y, edge, color=_SHADE, linewidth=0, zorder=0)
        axes.plot(x, y, solid_capstyle="butt", **line)
    else:
        left, right = extent(panel, "x")
        if (start := max(mask.start, left)) < (stop := min(mask.stop, right)):
            edge = extent(panel, "y")[mask.is_upper]
            axes.fill_between([start, stop], mask.value, edge, color=_SHADE, linewidth=0, zorder=0)
            axes.plot([start, stop], [mask.value] * 2, solid_capstyle="butt", **line)


def _draw_marks(axes: Any, panel: Panel) -> None:
    looks = {
        "failure": {"marker": "x", "color": "#700000", "markersize": 5},
        "marker": {"marker": "o", "color": "black", "markersize": 5, "fillstyle": "none"},
        "tick": {"marker": "o", "color": "black", "markersize": 2.5},
    }
    for kind, look in looks.items():
        if marks := [mark for mark in panel.marks if mark.kind == kind]:
            axes.plot(
                [m.x for m in marks], [m.y for m in marks], linestyle="none", zorder=4, **look
            )
    highest: dict[str, Mark] = {m.text: m for m in sorted(panel.marks, key=lambda m: m.y) if m.text}
    for mark in [m for m in panel.marks if m.kind == "tick" or highest.get(m.text) is m]:
        inward = -1 if panel.shape in COMPLEX_PLANES and mark.x > sum(axes.get_xlim()) / 2 else 1
        axes.annotate(
            mark.text,
            (mark.x, mark.y),
            (5 * inward, 5),
            textcoords="offset points",
            ha="left" if inward > 0 else "right",
            fontsize="small",
            fontweight="bold" if mark.kind == "marker" else "normal",
            bbox={"facecolor": "white", "alpha": 0.7, "linewidth": 0, "pad": 0.5},
            zorder=5,
        )
