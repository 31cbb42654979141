"""Panels as PNG, SVG or PDF, without a display."""

from __future__ import annotations

import io
import math
import re
import warnings
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np

from ....core.arrays import Complex
from ....errors import missing_extra, printable, shorten
from ...tables.grid import table_text
from ..panels import (
    COMPLEX_PLANES,
    Curve,
    Panel,
    legend_of,
    together,
)
from .axes import FAILED, UNSTABLE, draw_panel, set_scale
from .fonts import add_fallback_fonts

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
_WIDTH = 8.0  # inches, as are the heights
_PANEL, _LONE_PANEL, _LOCUS, _PAGE_PANEL, _TEXT_ROW = 2.7, 4.2, 6.2, 2.5, 0.22
_SMALL, _CHART_BESIDE_ANOTHER = (3.9, 1.7), 4.9
_TABLE_ROW, _TABLE_WIDTH = 0.165, 104  # inches, and characters
_LEGEND_ROWS = 5


def draw_panels(panels: Sequence[Panel], title: str, file_format: str) -> bytes:
    with style():
        return _saved(composed(panels, title), file_format)


def draw_for_page(panel: Panel, is_small: bool = False) -> str:
    """An <svg> element whose text stays text, in the reader's fonts."""
    with style(
        {
            "svg.fonttype": "none",
            "font.size": 8.5,
            "font.sans-serif": ["DejaVu Sans", "Verdana", "Arial"],
        }
    ):
        buffer = io.StringIO()
        bare = dict.fromkeys(("Date", "Creator", "Format", "Type"))
        inches = _SMALL if is_small else (_WIDTH, _PAGE_PANEL)
        composed([panel], "", inches).savefig(buffer, format="svg", metadata=bare)
    text = buffer.getvalue()
    # A hundredth of a point is fine enough, and keeps the page of a large lot small.
    return re.sub(r'(?<=<path d=")[^"]+', _shortened_path, text[text.index("<svg") :])


def _shortened_path(match: re.Match[str]) -> str:
    return re.sub(r"(?<=\.\d\d)\d+|\s+(?=[A-Za-z])|(?<=[A-Za-z])\s+", "", match[0])


def draw_roots(poles: Complex, zeros: Complex, title: str, file_format: str) -> bytes:
    with style():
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


@contextmanager
def style(more: Any = None) -> Iterator[None]:
    try:
        import matplotlib
    except ImportError:
        raise missing_extra("Matplotlib", "plot") from None
    with matplotlib.rc_context(_STYLE | (more or {})), warnings.catch_warnings():
        # A picture has its own, shorter warning, and a page is set in the reader's fonts.
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        yield


def _figure(inches: tuple[float, float], title: str, window: Any = None) -> Any:
    from matplotlib.figure import Figure

    figure = window or Figure(dpi=130, layout="constrained")
    figure.set_size_inches(inches)
    if title:
        figure.suptitle(printable(title))
    return figure


def _saved(figure: Any, file_format: str) -> bytes:
    add_fallback_fonts(figure)
    buffer = io.BytesIO()
    figure.savefig(buffer, format=file_format, metadata=_UNDATED[file_format])
    return buffer.getvalue()


def composed(
    panels: Sequence[Panel],
    title: str,
    inches: tuple[float, float] | None = None,
    window: Any = None,
) -> Any:
    """The legend and the tables add to the height, so that they take no room from the axes.

    In a `window` every point is drawn, and the ticks follow the zoom.
    """
    from matplotlib.lines import Line2D
    from matplotlib.patches import Patch

    is_square, looks = panels[0].shape in COMPLEX_PLANES, _looks(panels)
    width, height = inches or _size(panels)
    named = {label: look for label, look in looks.items() if label}
    labels = [shorten(printable(label), 90) for label in named]
    handles: list[Any] = [
        Line2D([], [], **look | {"alpha": 1, "linewidth": 1.6}) for look in named.values()
    ]
    if any(panel.unstable for panel in panels):
        labels, handles = ["unstable", *labels], [Patch(color=UNSTABLE), *handles]
    columns = max(min(90 // (max(map(len, labels), default=0) + 8), len(labels), 6), 1)
    if sum(len(label) + 8 for label in labels) <= 90:
        columns = max(len(labels), 1)
    if len(labels) > (room := columns * max(_LEGEND_ROWS, 10 // columns)):
        labels[room - 1 :] = [f"and {len(labels) - room + 1:,} more"]
        handles[room - 1 :] = [Line2D([], [], linestyle="none")]
    tables = (table_text(table, _TABLE_WIDTH, False) for p in panels for table in p.tables)
    rows = "\n".join(tables).splitlines()
    legend_height = _TEXT_ROW * (math.ceil(len(labels) / columns) + 0.5) * bool(labels)
    tables_height = _TABLE_ROW * (len(rows) + 1) * bool(rows)
    height += legend_height + tables_height
    figure = _figure((width, height), title, window)
    tables_top = tables_height / height
    legend_top = tables_top + legend_height / height
    figure.get_layout_engine().set(rect=(0, legend_top, 1, 1 - legend_top))
    is_shared = len({panel.x_label for panel in panels}) == 1 and not is_square
    grid = (1, len(panels)) if is_square else (len(panels), 1)
    every = figure.subplots(*grid, sharex=is_shared, squeeze=False).ravel()
    for axes, panel in zip(every, panels, strict=True):
        draw_panel(axes, panel, looks, window is not None)
        if is_shared:
            axes.label_outer()
        if not is_square and (not is_shared or panel is panels[-1]):
            set_scale(axes, "x", together(panels, panel), window is not None)
    place = {"loc": "upper center", "bbox_to_anchor": (0.5, legend_top), "borderaxespad": 0}
    if labels:
        figure.legend(handles, labels, ncols=columns, frameon=False, **place)
    for n, row in enumerate(rows):
        y = tables_top - _TABLE_ROW * (n + 1) / height
        figure.text(
            0.5 - 0.0345 * max(map(len, rows)) / width, y, row, family="monospace", size=8.3
        )
    return figure


def _size(panels: Sequence[Panel]) -> tuple[float, float]:
    if panels[0].shape not in COMPLEX_PLANES:
        return _WIDTH, max(_LONE_PANEL, min(_PANEL, 1.2 + 4 / len(panels)) * len(panels))
    return (
        (2 * _CHART_BESIDE_ANOTHER, _CHART_BESIDE_ANOTHER + 0.4) if panels[1:] else (_WIDTH, _LOCUS)
    )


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
            "color": FAILED if curve.failed else colours[n % len(colours)],
            "linestyle": "none" if curve.dotted else _DASHES[(covers + n // len(colours)) % 4],
            "linewidth": 1.4 if count < 4 else 0.7,
            "alpha": max(min((2 if curve.failed else 3) / math.sqrt(count), 1), 0.15)
            if not curve.dotted
            else 1,
            "zorder": 2.5 if curve.failed else 2,
        }
        if curve.circle:
            looks[label] |= {"linestyle": "--", "linewidth": 1.2}
        if curve.dotted:
            looks[label] |= {"marker": "x" if curve.failed else "o", "markersize": 4}
    return dict(sorted(looks.items(), key=lambda item: item[1]["color"] == FAILED))


def _coincide(first: Curve, second: Curve) -> bool:
    return first.y.shape == second.y.shape and all(
        np.allclose(a, b, 1e-2, 0, equal_nan=True)
        for a, b in ((first.y, second.y), (first.x, second.x))
    )
