"""Columns of text as a table that fits the terminal, or as Markdown."""

from __future__ import annotations

import io
import re
from collections.abc import Container, Sequence
from itertools import groupby
from textwrap import wrap
from typing import Any, NamedTuple

import numpy as np

from ...core.arrays import Array, Real
from ...core.notation.units import FREQUENCY_UNITS, best_unit
from ...errors import printable
from .numerals import as_lines, as_texts, numerals, widened

ASCII_SIGNS = {"─": "-", "│": "|", "┼": "+", "∠": "@"}
GAP = 2
DIGITS = 5

# rich takes a millisecond to wrap a row. Longer tables keep their lines whole, for the pager.
_MOST_WRAPPED_ROWS = 40
_NARROWEST = 8  # characters that a value keeps, however narrow the terminal
_BOLD, _PLAIN = "\x1b[1m", "\x1b[0m"
_STYLES = {
    "pass": ("green", "\x1b[32m"),
    "FAIL": ("bold red", "\x1b[1;31m"),
    **dict.fromkeys(("incomplete", "no value", "error"), ("bold yellow", "\x1b[1;33m")),
}


class Column(NamedTuple):
    header: str  # may have several lines
    cells: Sequence[str] | Array  # an array holds the codes that `numerals` gives
    numeric: bool = True

    @property
    def texts(self) -> list[str]:
        if isinstance(self.cells, np.ndarray):
            return as_texts(self.cells)
        return list(map(printable, self.cells))

    @property
    def width(self) -> int:
        header = max(_length(printable(line)) for line in self.header.split("\n"))
        if isinstance(self.cells, np.ndarray):
            return max(header, int(self.cells.shape[1]))
        return max([header, *map(_length, self.texts)])


# Facts above a table; either may be empty.
Section = tuple[Sequence[tuple[str, str]], Sequence[Column]]


def columns_from(
    headers: Sequence[str], rows: Sequence[Sequence[str]], numeric: Container[str]
) -> list[Column]:
    """Those columns of the rows that hold any text. `numeric` has the headers of numbers."""
    columns = zip(headers, zip(*rows, strict=True), strict=bool(rows))
    return [Column(header, cells, header in numeric) for header, cells in columns if any(cells)]


def number_column(header: str, values: Real, digits: int | None = None) -> Column:
    """For many numbers, this is much faster to make and to print than a list of texts."""
    return Column(header, numerals(values, digits or DIGITS))


def frequency_column(frequency_hz: Real, unit: str | None) -> Column:
    """With as few digits as keep different frequencies apart."""
    unit = unit or best_unit(frequency_hz[-1])
    values = frequency_hz / 10 ** FREQUENCY_UNITS[unit]
    steps = np.diff(values)
    for digits in (7, 10, 13, 17):
        close = np.flatnonzero((steps > 0) & (steps < values[1:] * 10.0 ** (1 - digits)))
        texts = numerals(np.concatenate([values[close], values[close + 1]]), digits)
        if (texts[: len(close)] != texts[len(close) :]).any(axis=1).all():
            break
    exact = (n for n in range(7) if (np.abs(values.round(n) - values) <= 1e-9 * values).all())
    if digits == 7 and (places := next(exact, None)) is not None:
        return Column(f"f\n{unit}", numerals(values, places, fixed=True))
    return Column(f"f\n{unit}", numerals(values, digits))


def total_width(columns: Sequence[Column]) -> int:
    return sum(column.width + GAP for column in columns) - GAP


def facts_text(facts: Sequence[tuple[str, str]], width: int, colour: bool) -> str:
    """Names beside their values, which wrap."""
    names, values = (Column("", part, False) for part in zip(*facts, strict=True))
    indent, lines = names.width + GAP, []
    room = max(width - indent, _NARROWEST)
    for name, text in zip(names.texts, values.texts, strict=True):
        start, parts = _padded(name, indent, False, _BOLD * colour), [text]
        if _length(text) > room:
            parts = wrap(text, room // max(map(_length, text)), break_on_hyphens=False)
        for part in parts:
            lines.append(start + _padded(part, 0, False, _style_of(part, colour)))
            start = " " * indent
    return "".join(line.rstrip() + "\n" for line in lines)


def table_text(columns: Sequence[Column], width: int, colour: bool) -> str:
    """One table if it fits; else prose wraps, and numbers go into panels that repeat column 1."""
    if not all(column.numeric for column in columns[1:]) or not columns[1:]:
        wraps = len(columns[0].cells) <= _MOST_WRAPPED_ROWS and total_width(columns) > width
        return _rendered(_wrapping(columns), width, colour) if wraps else _aligned(columns, colour)
    panels, first, used = [[columns[0]]], columns[0].width, 0
    for _, same_name in groupby(columns[1:], lambda column: column.header.partition("\n")[0]):
        parts = list(same_name)
        needed = GAP + total_width(parts)
        if used and first + used + needed > width:
            panels, used = [*panels, [columns[0]]], 0
        panels[-1] += parts
        used += needed
    return "\n".join(_aligned(panel, colour) for panel in panels)


def _aligned(columns: Sequence[Column], colour: bool) -> str:
    widths, gap = [column.width for column in columns], " " * GAP
    depth = max(column.header.count("\n") for column in columns) + 1
    headers, bodies = [], []
    in_bulk = all(isinstance(column.cells, np.ndarray) for column in columns)
    for column, width in zip(columns, widths, strict=True):
        lines = ([""] * depth + column.header.split("\n"))[-depth:]
        headers.append(
            [_padded(printable(t), width, column.numeric, _BOLD * colour) for t in lines]
        )
        if not in_bulk:
            bodies.append(
                [_padded(t, width, column.numeric, _style_of(t, colour)) for t in column.texts]
            )
    rule = "\N{BOX DRAWINGS LIGHT HORIZONTAL}" * (sum(widths) + GAP * (len(widths) - 1))
    rows = [*zip(*headers, strict=True), [rule], *zip(*bodies, strict=True)]
    text = "".join([gap.join(row).rstrip() + "\n" for row in rows])
    if in_bulk:
        codes = [widened(np.asarray(c.cells), w) for c, w in zip(columns, widths, strict=True)]
        text += as_lines(codes, gap.encode()).decode()
    return text


def _style_of(text: str, colour: bool) -> str:
    return _STYLES[text][1] if colour and text in _STYLES else ""


def _padded(text: str, width: int, to_right: bool, style: str) -> str:
    padding, text = " " * (width - _length(text)), text.replace("\t", " ")
    text = style + text + _PLAIN if style and text else text
    return padding + text if to_right else text + padding


def _length(text: str) -> int:
    """In cells of a terminal, where an ideograph takes two and an accent none."""
    if text.isascii():
        return len(text)
    from rich.cells import cell_len

    return cell_len(text.replace("\t", " "))


def _wrapping(columns: Sequence[Column]) -> Any:
    from rich import box
    from rich.table import Table
    from rich.text import Text

    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0))
    for column in columns:
        table.add_column(
            Text("\n".join(map(printable, column.header.split("\n")))),
            justify="right" if column.numeric else "left",
            no_wrap=column.numeric or column.width <= 14,
            overflow="fold",
        )
    for row in zip(*(column.texts for column in columns), strict=True):
        table.add_row(*(Text(cell, _STYLES.get(cell, ("",))[0]) for cell in row))
    return table


def _rendered(table: Any, width: int, colour: bool) -> str:
    from rich.console import Console

    buffer = io.StringIO()
    console = Console(
        file=buffer,
        width=width,
        force_terminal=colour,
        color_system="standard" if colour else None,
        markup=False,
        emoji=False,
        highlight=False,
        legacy_windows=False,
    )
    console.print(table)
    return "".join(line.rstrip() + "\n" for line in buffer.getvalue().splitlines())


def markdown_escaped(text: str) -> str:
    return re.sub(r"([\\`*_\[\]<>|&~$])", r"\\\1", printable(text))


def markdown_text(facts: Sequence[tuple[str, str]], columns: Sequence[Column]) -> str:
    def row(cells: Sequence[str]) -> str:
        return f"| {' | '.join(cells)} |\n"

    lines = [
        f"- **{markdown_escaped(name)}**: {markdown_escaped(value)}\n" for name, value in facts
    ]
    if columns:
        lines += ["\n"] * bool(facts)
        lines.append(row([markdown_escaped(c.header.replace("\n", " ").strip()) for c in columns]))
        lines.append(row(["---:" if column.numeric else "---" for column in columns]))
        codes = [column.cells for column in columns if isinstance(column.cells, np.ndarray)]
        if len(codes) == len(columns):
            packed = as_lines(codes, b"_|_", b"|_", b"_|")
            lines.append(packed.translate(bytes.maketrans(b"_", b" "), b" ").decode())
        else:
            cells = [list(map(markdown_escaped, column.texts)) for column in columns]
            lines += map(row, zip(*cells, strict=True))
    return "".join(lines)


def in_ascii(table: bytes) -> bytes:
    for sign, plain in () if table.isascii() else ASCII_SIGNS.items():
        code = sign.encode()
        end = table.rfind(code[-1]) + 1  # one byte is found far faster, and most lie in the header
        table = table.replace(code, plain.encode(), table.count(code, 0, end))
    return table
