"""Lines on a grid of characters, each of which holds two by four Braille dots.

plotext takes 13 ms for a curve, and longer than a conversion to load: too slow for a lot.
"""

from __future__ import annotations

from itertools import groupby
from typing import NamedTuple

import numpy as np

from ....core.arrays import Array

_BRAILLE = 0x2800
_DOT_BITS = np.array([[1, 8], [2, 16], [4, 32], [64, 128]])


class Pen(NamedTuple):
    """`colour` is the number of an ANSI code, or 0. Without a `character` it draws Braille dots."""

    colour: int = 0
    character: str = ""

    def coloured(self, text: str) -> str:
        return f"\x1b[{self.colour}m{text}\x1b[0m" if self.colour else text


class Canvas:
    """x and y run from 0 to 1, from the bottom left. What is drawn later covers what was there."""

    def __init__(self, columns: int, rows: int) -> None:
        self.columns, self.rows = columns, rows
        self._codes = np.full((rows, columns), ord(" "))
        self._colours = np.zeros((rows, columns), int)
        self._written = np.zeros((rows, columns), bool)

    def column(self, x: float) -> int:
        return round(x * (2 * self.columns - 1)) // 2

    def row(self, y: float) -> int:
        return round((1 - y) * (4 * self.rows - 1)) // 4

    def draw(self, x: Array, y: Array, pen: Pen, joined: bool = True) -> None:
        """NaN breaks the line, and what lies off the canvas is left out."""
        x, y = x * (2 * self.columns - 1), (1 - y) * (4 * self.rows - 1)
        if joined:
            x, y = self._between(x, y)
        x, y = np.rint(x), np.rint(y)
        inside = (x >= 0) & (x < 2 * self.columns) & (y >= 0) & (y < 4 * self.rows)
        (columns, across), (rows, down) = (
            divmod(x[inside].astype(int), 2),
            divmod(y[inside].astype(int), 4),
        )
        if pen.character:
            self._codes[rows, columns] = ord(pen.character)
        else:
            there = self._codes[rows, columns]
            shared = (there >> 8 == _BRAILLE >> 8) & (self._colours[rows, columns] == pen.colour)
            self._codes[rows, columns] = np.where(shared, there, _BRAILLE)
            np.bitwise_or.at(self._codes, (rows, columns), _DOT_BITS[down, across])
        self._colours[rows, columns] = pen.colour

    def write(self, x: float, y: float, text: str, colour: int = 0, leftward: bool = False) -> bool:
        """Text that starts at a point, or ends there; False if it finds no free room."""
        if not (0 <= x <= 1 and 0 <= y <= 1):
            return False
        start = self.column(x) - (len(text) - 1) * leftward
        place = self.row(y), slice(start, start + len(text))
        if not 0 <= start <= self.columns - len(text) or self._written[place].any():
            return False
        self._codes[place], self._colours[place] = list(map(ord, text)), colour
        self._written[place] = True
        return True

    def lines(self) -> list[str]:
        lines = []
        for codes, colours in zip(self._codes.tolist(), self._colours.tolist(), strict=True):
            runs = groupby(zip(colours, map(chr, codes), strict=True), lambda cell: cell[0])
            lines.append("".join(Pen(c).coloured("".join(t for _, t in run)) for c, run in runs))
        return lines

    def _between(self, x: Array, y: Array) -> tuple[Array, Array]:
        """The points, and a point for each dot on the way from one to the next."""
        whole = np.isfinite(x[:-1] + y[:-1] + x[1:] + y[1:])
        # A line to a point far off the canvas is as good as upright.
        y = y.clip(-20 * self.rows, 24 * self.rows)
        x0, y0, dx, dy = x[:-1][whole], y[:-1][whole], np.diff(x)[whole], np.diff(y)[whole]
        steps = np.ceil(np.maximum(np.abs(dx), np.abs(dy)).clip(0, 1e4)).astype(int)
        segment = np.repeat(np.arange(len(steps)), steps)
        share = (np.arange(len(segment)) - (np.cumsum(steps) - steps)[segment]) / steps[segment]
        return (
            np.concatenate([x, x0[segment] + share * dx[segment]]),
            np.concatenate([y, y0[segment] + share * dy[segment]]),
        )
