"""Panels as PNG, SVG or PDF, without a display."""

from __future__ import annotations

import io
import math
import re
import textwrap
from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np

from ...core.arrays import Complex
from ...errors import missing_extra, printable, shorten
from .panels import (
    COMPLEX_PLANES,
    Curve,
    Mark,
    Mask,
    Panel,
    extent,
    legend_of,
    square_extent,
    thinned,
    ticks,
    together,
)

# Names are plain text, and the same data give the same bytes.
_STYLE: Any = {"text.parse_math": False, "text.usetex": False, "svg.hashsalt": "twoport"}
_UNDATED: dict[str, dict[str, None]] = {
    "png": {},
    "svg": {"Date": None},
    "pdf": {"CreationDate": None},
}
_DASHES = ("-", "--", "-.", ":")
# Matplotlib's cycle, with its red kept for failures.
_COLOURS = ("C0", "C1", "C2", "C4", "C5", "C9", "C6", "C7", "C8", "navy")
_UNLIKE_RED = ("C0", "C2", "C4", "C9", "C7", "navy")
_FAILED = "#d01818"
_WIDTH = 8.0  # inches, as are the heights
_PANEL, _LONE_PANEL, _LOCUS, _PAGE_PANEL, _TEXT_ROW = 2.7, 4.2, 6.2, 2.5, 0.22
_LEGEND_ROWS = 5
_BUCKETS = 1000


def draw_panels(panels: Sequence[Panel], title: str, file_format: str) -> bytes:
    """The legend and the notes add to the height, so that they take no room from the axes."""
    with _style():
        lone = _LOCUS if panels[0].shape in COMPLEX_PLANES else _LONE_PANEL
        return _saved(_composed(panels, title, max(lone, _PANEL * len(panels))), file_format)


def draw_for_page(panel: Panel) -> str:
    """An <svg> element whose text stays text, in the reader's fonts."""
    with _style(
        {
            "svg.fonttype": "none",
            "font.size": 8.5,
            "font.sans-serif": ["DejaVu Sans", "Verdana", "Arial"],
        }
    ):
        buffer = io.StringIO()
        bare = dict.fromkeys(("Date", "Creator", "Format", "Type"))
        _composed([panel], "", _PAGE_PANEL).savefig(buffer, format="svg", metadata=bare)
    text = buffer.getvalue()
    # A hundredth of a point is fine enough, and keeps the page of a large lot small.
    return re.sub(r'(?<=<path d=")[^"]+', _shortened_path, text[text.index("<svg") :])


def _shortened_path(match: re.Match[str]) -> str:
    return re.sub(r"(?<=\.\d\d)\d+|\s+(?=[A-Za-z])|(?<=[A-Za-z])\s+", "", match[0])


def draw_roots(poles: Complex, zeros: Complex, title: str, file_format: str) -> bytes:
    with _style():
        from matplotlib.ticker import EngFormatter

        figure = _figure((6.5, 6), title)
        axes = figure.subplots()
        axes.axhline(0, color="0.5", linewidth=0.8)
        axes.axvline(0, color="0.5", linewidth=0.8)
        axes.plot(poles.real, poles.imag, "x", markersize=9, markeredgewidth=2, label="poles")
        axes.plot(zeros.real, zeros.imag, "o", markersize=9, fillstyle="none", label="zeros")
        reach = 1.15 * (np.abs([*poles, *zeros, 0]).max() or 1)
        axes.set(xlabel="Real (rad/s)", ylabel="Imaginary (rad/s)", aspect="equal")
        axes.set(xlim=(-reach, reach), ylim=(-reach, reach))
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_formatter(EngFormatter(sep=""))
        axes.grid(alpha=0.3)
        axes.legend()
        return _saved(figure, file_format)


def _style(more: Any = None) -> Any:
    try:
        import matplotlib
    except ImportError:
        raise missing_extra("Matplotlib", "plot") from None
    return matplotlib.rc_context(_STYLE | (more or {}))


def _figure(inches: tuple[float, float], title: str) -> Any:
    from matplotlib.figure import Figure

    figure = Figure(figsize=inches, dpi=130, layout="constrained")
    if title:
        figure.suptitle(printable(title))
    return figure


def _saved(figure: Any, file_format: str) -> bytes:
    buffer = io.BytesIO()
    figure.savefig(buffer, format=file_format, metadata=_UNDATED[file_format])
    return buffer.getvalue()


def _composed(panels: Sequence[Panel], title: str, height: float) -> Any:
    from matplotlib.lines import Line2D

    looks = _looks(panels)
    labels = [shorten(printable(label), 90) for label in looks]
    columns = max(min(90 // (max(map(len, labels), default=0) + 8), len(labels), 6), 1)
    if sum(len(label) + 8 for label in labels) <= 90:
        columns = max(len(labels), 1)
    handles = [Line2D([], [], **look | {"alpha": 1, "linewidth": 1.6}) for look in looks.values()]
    if len(labels) > (room := columns * max(_LEGEND_ROWS, 10 // columns)):
        labels[room - 1 :] = [f"and {len(labels) - room + 1:,} more"]
        handles[room - 1 :] = [Line2D([], [], linestyle="none")]
    notes = [
        row
        for panel in panels
        for note in panel.notes
        for row in textwrap.wrap(note, 100, subsequent_indent="     ")
    ]
    legend_height = _TEXT_ROW * math.ceil(len(labels) / columns) + _TEXT_ROW / 2
    height += legend_height + _TEXT_ROW * len(notes)
    figure = _figure((_WIDTH, height), title)
    notes_top = _TEXT_ROW * len(notes) / height
    legend_top = notes_top + legend_height / height
    figure.get_layout_engine().set(rect=(0, legend_top, 1, 1 - legend_top))
    is_shared = len({panel.x_label for panel in panels}) == 1
    column = figure.subplots(len(panels), 1, sharex=is_shared, squeeze=False)[:, 0]
    for axes, panel in zip(column, panels, strict=True):
        _draw(axes, panel, looks)
        if is_shared:
            axes.label_outer()
        if panel.shape not in COMPLEX_PLANES and (not is_shared or panel is panels[-1]):
            _scale(axes, "x", together(panels, panel))
    place = {"loc": "upper center", "bbox_to_anchor": (0.5, legend_top), "borderaxespad": 0}
    figure.legend(handles, labels, ncols=columns, frameon=False, **place)
    figure.text(0.08, notes_top, "\n".join(notes), va="top", fontsize="small", linespacing=1.6)
    return figure


def _looks(panels: Sequence[Panel]) -> dict[str, dict[str, Any]]:
    """The line of each label. Dashes keep equal curves, such as S12 and S21, both visible."""
    looks: dict[str, dict[str, Any]] = {}
    coloured: list[Curve] = []
    colours = _UNLIKE_RED if any(c.failed for panel in panels for c in panel.curves) else _COLOURS
    for label, curve in legend_of(panels).items():
        count = max(Counter(c.label for c in panel.curves)[label] for panel in panels)
        n, covers = len(coloured), 0
        if not curve.failed:
            covers = sum(_coincide(curve, other) for other in coloured[: _LEGEND_ROWS * 4])
            coloured.append(curve)
        looks[label] = {
            "color": _FAILED if curve.failed else colours[n % len(colours)],
            "linestyle": "none" if curve.dotted else _DASHES[(covers + n // len(colours)) % 4],
            "linewidth": 1.4 if count < 4 else 0.7,
            "alpha": max(min((2 if curve.failed else 3) / math.sqrt(count), 1), 0.15)
            if not curve.dotted
            else 1,
            "zorder": 2.5 if curve.failed else 2,
        }
        if curve.dotted:
            looks[label] |= {"marker": "x" if curve.failed else "o", "markersize": 4}
    return dict(sorted(looks.items(), key=lambda item: item[1]["color"] == _FAILED))


def _coincide(first: Curve, second: Curve) -> bool:
    return first.y.shape == second.y.shape and all(
        np.allclose(a, b, 1e-2, 0, equal_nan=True)
        for a, b in ((first.y, second.y), (first.x, second.x))
    )


def _draw(axes: Any, panel: Panel, looks: dict[str, dict[str, Any]]) -> None:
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
        _scale(axes, "y", panel)
    buckets = max(_BUCKETS // math.isqrt(len(panel.curves) // 10 + 1), 50)
    bundles: dict[str, list[Any]] = {}
    for curve in panel.curves:
        x, y = thinned(curve, buckets, panel.shape == "log")
        if curve.dotted or len(x) == 1:
            axes.plot(x, y, **{"marker": "o", "markersize": 4} | looks[curve.label])
        else:
            bundles.setdefault(curve.label, []).append(np.column_stack([x, y]))
    for label, lines in bundles.items():
        axes.add_collection(LineCollection(lines, **looks[label]), autolim=False)
    for mask in panel.masks:
        _draw_mask(axes, mask, panel)
    _draw_marks(axes, panel)


def _scale(axes: Any, name: str, panel: Panel) -> None:
    from matplotlib.ticker import NullFormatter

    log = panel.log_y if name == "y" else panel.shape == "log"
    low, high = extent(panel, name)
    axis, found = getattr(axes, f"{name}axis"), ticks(low, high, 9, log)
    if name == "x" and panel.counts:
        found = {place: text for place, text in found.items() if abs(place - round(place)) < 1e-6}
    axes.set(**{f"{name}scale": "log" if log else "linear"})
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
        axes.fill_between(x, y, edge, color="0.4", alpha=0.18, linewidth=0)
        axes.plot(x, y, solid_capstyle="butt", **line)
    else:
        left, right = extent(panel, "x")
        if (start := max(mask.start, left)) < (stop := min(mask.stop, right)):
            edge = extent(panel, "y")[mask.is_upper]
            axes.fill_between([start, stop], mask.value, edge, color="0.4", alpha=0.18, linewidth=0)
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
