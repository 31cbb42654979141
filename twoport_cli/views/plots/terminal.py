"""Panels as text."""

from __future__ import annotations

import textwrap
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from ...core.arrays import Array
from ...errors import printable, shorten
from .braille import Canvas, Pen
from .panels import (
    COMPLEX_PLANES,
    Mask,
    Panel,
    extent,
    legend_of,
    square_extent,
    thinned,
    ticks,
    together,
)

_COLOURS = (94, 92, 95, 96, 93, 34, 32, 35, 36, 33)
_RED, _GREY, _BOLD = 91, 90, 1
_CHARACTERS = "*o+#@%&~$?"
_SMITH_GRID = (0.5, 1, 2)
_LEGEND_ROWS = 4
_FRAME_ROWS = 4  # the two rules, the ticks and the names of the axes
_FEWEST_ROWS = 6

Scale = Callable[[Any], Any]


def draw_text(panels: Sequence[Panel], title: str, width: int, height: int, colour: bool) -> str:
    """In fewer than `height` lines where possible. Without colour, characters tell curves apart."""
    pens = _pens(panels, colour)
    head = [shorten(printable(title), width)] if title else []
    foot = _legend(pens, width)
    for note in (note for panel in panels for note in panel.notes):
        foot += textwrap.wrap(printable(note), width, subsequent_indent="   ")
    rows = max((height - 1 - len(head) - len(foot)) // len(panels) - _FRAME_ROWS, _FEWEST_ROWS)
    if panels[0].shape in COMPLEX_PLANES:
        rows = min(rows, (width - 10) // 2)
        x_ends, y_ends = square_extent(panels[0])
        each_x_ends, each_y_ends = [x_ends], [y_ends]
    else:
        each_x_ends = [extent(together(panels, panel), "x") for panel in panels]
        each_y_ends = [extent(panel, "y") for panel in panels]
    each_ticks = [
        ticks(*ends, max(rows // 2, 4), panel.log_y)
        for panel, ends in zip(panels, each_y_ends, strict=True)
    ]
    margin = max((len(text) for found in each_ticks for text in found.values()), default=0)
    # A character is twice as tall as wide.
    columns = 2 * rows if panels[0].shape in COMPLEX_PLANES else max(width - margin - 2, 8)
    body = []
    for panel, x_ends, y_ends, y_ticks in zip(
        panels, each_x_ends, each_y_ends, each_ticks, strict=True
    ):
        x_ticks = ticks(*x_ends, max(columns // 9, 3), panel.shape == "log")
        across = _scale(x_ends, panel.shape == "log")
        canvas, up = Canvas(columns, rows), _scale(y_ends, panel.log_y)
        with np.errstate(all="ignore"):
            _draw(canvas, panel, across, up, pens, colour)
        at_rows = {canvas.row(up(value)): text for value, text in y_ticks.items()}
        at_columns = {canvas.column(across(value)): text for value, text in x_ticks.items()}
        body += _framed(canvas, panel, at_columns, at_rows, margin)
    return "".join(line.rstrip() + "\n" for line in [*head, *body, *foot])


def _scale(ends: tuple[float, float], log: bool) -> Scale:
    """From values to shares of the axis."""
    place: Any = np.log10 if log else np.asarray
    low, high = place(ends)
    return lambda values: (place(values) - low) / (high - low)


def _pens(panels: Sequence[Panel], colour: bool) -> dict[str, Pen]:
    legend, pens, n = legend_of(panels), {}, 0
    for label, curve in sorted(legend.items(), key=lambda item: item[1].failed):
        if curve.failed:
            pens[label] = Pen(_RED) if colour else Pen(0, "!")
            continue
        alone = all(len({c.label for c in panel.curves}) == 1 for panel in panels)
        character = "" if colour or alone else _CHARACTERS[n % len(_CHARACTERS)]
        pens[label], n = Pen(_COLOURS[n % len(_COLOURS)] * colour, character), n + 1
    return pens


def _draw(
    canvas: Canvas, panel: Panel, across: Scale, up: Scale, pens: dict[str, Pen], colour: bool
) -> None:
    if panel.shape == "smith":
        faint = Pen(_GREY) if colour else Pen(0, ".")
        for circle in _smith_grid():
            canvas.draw(across(circle.real), up(circle.imag), faint, joined=False)
    for mask in panel.masks:
        x, y, character = _mask_line(mask, across, up)
        canvas.draw(x, y, Pen(0, character))
    # The first of the legend is drawn last, so that it lies on top; failures lie above all.
    for curve in sorted(panel.curves, key=lambda curve: not curve.failed)[::-1]:
        x, y = thinned(curve, 2 * canvas.columns, panel.shape == "log")
        canvas.draw(across(x), up(y), pens[curve.label], joined=not curve.dotted)
    for mark in sorted(panel.marks, key=lambda mark: mark.kind != "marker"):
        place = float(across(mark.x)), float(up(mark.y))
        if mark.kind != "tick":
            canvas.write(*place, mark.text or "X", _BOLD * colour)
        elif not canvas.write(*place, f"<{mark.text}"):
            canvas.write(*place, f"{mark.text}>", leftward=True)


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
        return canvas.lines()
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


def _smith_grid() -> list[Array]:
    along = np.tan(np.linspace(-1.56, 1.56, 241))
    impedances = [r + 1j * along * (1 + r) for r in (0, *_SMITH_GRID)]
    impedances += [np.abs(along[::2]) * 2 + 1j * x for x in (0, 1, -1)]
    return [(z - 1) / (z + 1) for z in impedances]


def _legend(pens: dict[str, Pen], width: int) -> list[str]:
    lines, used = [""], 0
    for n, (label, pen) in enumerate(pens.items()):
        label = shorten(printable(label), width - 3)
        if used and used + len(label) + 3 > width:
            if len(lines) == _LEGEND_ROWS:
                return [*lines, f"and {len(pens) - n:,} more"]
            lines, used = [*lines, ""], 0
        lines[-1] += f"{pen.coloured(2 * (pen.character or '─'))} {label}   "
        used += len(label) + 6
    return lines
