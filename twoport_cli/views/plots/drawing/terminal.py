"""Panels as text."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from ....core.arrays import Array
from ....errors import printable, shorten
from ...tables.grid import table_text
from ..panels import (
    COMPLEX_PLANES,
    Mask,
    Panel,
    extent,
    legend_of,
    square_extent,
    thinned,
    ticks,
    together,
    y_ticks,
)
from .braille import Canvas, Pen

_COLOURS = (94, 92, 95, 96, 93, 34, 32, 35, 36, 33)
_RED, _GREY, _BOLD = 91, 90, 1
_CHARACTERS = "*o+#@%&~$?"
_UNSTABLE = "/"
_LEGEND_ROWS = 4
_FRAME_ROWS = 4  # the two rules, the ticks and the names of the axes
_FEWEST_ROWS, _FEWEST_ROWS_OF_A_CHART = 6, 21

Scale = Callable[[Any], Any]


def draw_text(panels: Sequence[Panel], title: str, width: int, height: int, colour: bool) -> str:
    """In fewer than `height` lines where possible. Without colour, characters tell curves apart."""
    pens = _pens(panels, colour)
    head = [shorten(printable(title), width)] if title else []
    shaded = {"unstable": Pen(_GREY * colour, _UNSTABLE)} if any(p.unstable for p in panels) else {}
    foot = _legend(pens | shaded, width)
    for table in (table for panel in panels for table in panel.tables):
        foot += ["", *table_text(table, width, colour).splitlines()]
    room, is_square = height - 1 - len(head) - len(foot), panels[0].shape in COMPLEX_PLANES
    if is_square:
        # A chart is no use when small, so a long table or a second chart may scroll.
        rows = max(room - _FRAME_ROWS * (panels[0].shape != "smith"), _FEWEST_ROWS_OF_A_CHART)
        rows = min(rows, (width - 10) // 2)
        rows -= 1 - rows % 2  # so that the real axis has a row of its own
        each_x_ends, each_y_ends = ([square_extent(p)[n] for p in panels] for n in (0, 1))
        each_ticks = [ticks(low, high, max(rows // 2, 4), False) for low, high in each_y_ends]
    else:
        rows = max(room // len(panels) - _FRAME_ROWS, _FEWEST_ROWS)
        each_x_ends = [extent(together(panels, panel), "x") for panel in panels]
        each_y_ends = [extent(panel, "y") for panel in panels]
        each_ticks = [y_ticks(panel, max(rows // 2, 4)) for panel in panels]
    margin = max((len(text) for found in each_ticks for text in found.values()), default=0)
    # A character is twice as tall as wide.
    columns = 2 * rows if is_square else max(width - margin - 2, 8)
    body = []
    for panel, x_ends, y_ends, own_ticks in zip(
        panels, each_x_ends, each_y_ends, each_ticks, strict=True
    ):
        x_ticks = ticks(*x_ends, max(columns // 9, 3), panel.shape == "log")
        across = _scale(x_ends, panel.shape == "log")
        canvas, up = Canvas(columns, rows), _scale(y_ends, panel.log_y)
        with np.errstate(all="ignore"):
            if panel.shape == "smith":
                _draw_smith_grid(canvas, panel, x_ends[1], colour)
            _draw(canvas, panel, across, up, pens, colour)
        at_rows = {canvas.row(up(value)): text for value, text in own_ticks.items()}
        at_columns = {canvas.column(across(value)): text for value, text in x_ticks.items()}
        body += _framed(canvas, panel, at_columns, at_rows, margin)
    return "".join(line.rstrip() + "\n" for line in [*head, *body, *foot])


def _scale(ends: tuple[float, float], log: bool) -> Scale:
    """From values to shares of the axis."""
    place: Any = np.log10 if log else np.asarray
    low, high = place(ends)
    return lambda values: (place(values) - low) / (high - low)


def _pens(panels: Sequence[Panel], colour: bool) -> dict[str, Pen]:
    """Without colour, a circle is drawn in its initial, and a line that is alone in fine dots."""
    pens: dict[str, Pen] = {}
    alone = all(len({c.label for c in panel.curves if not c.circle}) <= 1 for panel in panels)
    for n, (label, curve) in enumerate(
        sorted(legend_of(panels).items(), key=lambda i: i[1].failed)
    ):
        if curve.failed:
            pens[label] = Pen(_RED) if colour else Pen(0, "!")
        elif colour:
            pens[label] = Pen(_COLOURS[n % len(_COLOURS)])
        elif curve.circle:
            free = (
                c
                for c in curve.circle[0] + curve.circle[0].upper()
                if Pen(0, c) not in pens.values()
            )
            pens[label] = Pen(0, next(free, _CHARACTERS[n % len(_CHARACTERS)]))
        else:
            is_fine = alone or (not n and panels[0].shape == "smith")
            pens[label] = Pen(0, "" if is_fine else _CHARACTERS[n % len(_CHARACTERS)])
    return pens


def _draw(
    canvas: Canvas, panel: Panel, across: Scale, up: Scale, pens: dict[str, Pen], colour: bool
) -> None:
    for guide in panel.guides:
        canvas.draw(np.array([0, 1]), up(np.full(2, guide)), Pen(_GREY * colour, "\N{MIDDLE DOT}"))
    for mask in panel.masks:
        x, y, character = _mask_line(mask, across, up)
        canvas.draw(x, y, Pen(0, character))
    # The first of the legend is drawn last, so that it lies on top; failures lie above all.
    for curve in sorted(panel.curves, key=lambda curve: (not curve.failed, curve.behind))[::-1]:
        x, y = thinned(curve, 2 * canvas.columns, panel.shape == "log")
        canvas.draw(across(x), up(y), pens[curve.label], joined=not curve.dotted)
    for mark in sorted(panel.marks, key=lambda mark: mark.kind != "marker"):
        place = float(across(mark.x)), float(up(mark.y))
        if mark.kind == "failure":
            canvas.write(*place, "X", _BOLD * colour)
        elif mark.kind == "marker":
            # In brackets, so that it is not read as part of a curve; the digit lies on the point.
            left = place[0] - 1 / canvas.columns
            if not canvas.write(left, place[1], f"[{mark.text}]", _BOLD * colour):
                canvas.write(*place, mark.text, _BOLD * colour)
        elif panel.shape != "smith" or not panel.title:  # circles leave no room for these
            _write_tick(canvas, *place, mark.text)


def _write_tick(canvas: Canvas, x: float, y: float, text: str) -> None:
    if not canvas.write(x, y, f"\N{BULLET} {text} "):
        canvas.write(x, y, f" {text} \N{BULLET}", leftward=True)


def _mask_line(mask: Mask, across: Scale, up: Scale) -> tuple[Array, Array, str]:
    if mask.axis == "radius":
        circle = mask.value * np.exp(2j * np.pi * np.linspace(0, 1, 91))
        return across(circle.real), up(circle.imag), "="
    if mask.axis == "x":
        return (
            across(np.full(2, mask.value)),
            np.array([0, 1]),
            "\N{BOX DRAWINGS LIGHT TRIPLE DASH VERTICAL}",
        )
    x, y = np.array(mask.curve or [(mask.start, mask.value), (mask.stop, mask.value)]).T
    # The teeth point to the side that fails.
    return np.nan_to_num(across(x), nan=-1).clip(-1, 2), up(y), "┴" if mask.is_upper else "┬"


def _framed(
    canvas: Canvas, panel: Panel, x_ticks: dict[int, str], y_ticks: dict[int, str], margin: int
) -> list[str]:
    if panel.shape == "smith":
        return [shorten(panel.title, canvas.columns + 10)] * bool(panel.title) + canvas.lines()
    indent, name = " " * margin, shorten(f" {printable(panel.y_label)} ", canvas.columns)
    lines = [f"{indent}┌{(name if panel.y_label else '').ljust(canvas.columns, '─')}┐"]
    for row, line in enumerate(canvas.lines()):
        lines.append(f"{y_ticks.get(row, ''):>{margin}}{'┤' if row in y_ticks else '│'}{line}│")
    rule = "".join("┬" if column in x_ticks else "─" for column in range(canvas.columns))
    numbers, width = "", margin + canvas.columns + 2
    for column, text in sorted(x_ticks.items()):
        start = max(min(margin + 1 + column - len(text) // 2, width - len(text)), 0)
        if start > len(numbers) or not numbers:
            numbers = numbers.ljust(start) + text
    centred = shorten(printable(panel.x_label), width).center(width)
    return [*lines, f"{indent}└{rule}┘", numbers, centred]


def _draw_smith_grid(canvas: Canvas, panel: Panel, reach: float, colour: bool) -> None:
    """The rim, the real axis, the circle r = 1, and in colour x = 1 and -1."""
    place = _scale((-reach, reach), log=False)
    x, y = np.meshgrid(*(np.linspace(-reach, reach, n) for n in (canvas.columns, canvas.rows)))
    cells = (x + 1j * y)[np.hypot(x, y) <= 1]
    for circle in panel.unstable:
        bad = cells[[not circle.is_good(cell) for cell in cells.tolist()]]
        canvas.draw(place(bad.real), place(bad.imag), Pen(_GREY * colour, _UNSTABLE), joined=False)
    turn = np.exp(2j * np.pi * np.linspace(0, 1, 8 * canvas.rows))
    arcs = [turn[::3] + 1 + 1j, turn[::3] + 1 - 1j] if colour else []
    inner = np.concatenate([(1 + turn[::6]) / 2, *arcs])
    for points, character in (
        (inner[np.abs(inner) < 1], "\N{MIDDLE DOT}"),
        (np.linspace(-1, 1, canvas.columns) + 1e-9j, "\N{BOX DRAWINGS LIGHT HORIZONTAL}"),
        (np.array([1e-9j]), "\N{BOX DRAWINGS LIGHT VERTICAL AND HORIZONTAL}"),
        (turn, "" if colour else "\N{MIDDLE DOT}"),
    ):
        pen = Pen(_GREY * colour, character)
        canvas.draw(place(points.real), place(points.imag), pen, joined=False)


def _legend(pens: dict[str, Pen], width: int) -> list[str]:
    lines, used = [""], 0
    for n, (label, pen) in enumerate(pens.items()):
        label = shorten(printable(label), width - 3)
        if used and used + len(label) + 3 > width:
            if len(lines) == _LEGEND_ROWS:
                return [*lines, f"and {len(pens) - n:,} more"]
            lines, used = [*lines, ""], 0
        lines[-1] += f"{pen.coloured(2 * (pen.character or '⠒'))} {label}   "
        used += len(label) + 6
    return lines
