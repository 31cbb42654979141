"""A row of the table of metrics."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, Literal, NamedTuple

from .terminated import Terminated


class Metric(NamedTuple):
    name: str
    unit: str
    definition: str
    function: Callable[[Terminated], Any]
    why_undefined: str = "it is infinite or undetermined"
    is_list: bool = False  # it gives rows of its own, not a value at each frequency
    # What a value depends on: its own "point", its "neighbours" too, or the whole "sweep".
    reach: Literal["point", "neighbours", "sweep"] = "point"
    repeats: bool = False  # side 2 meets side 1, so their references are taken to be alike
    per_length: bool = False  # it is per cell, or per metre if there is a length
    uses: tuple[str, ...] = ()  # which of "length" and "cutoff" it depends on

    def unit_with(self, length: float | None) -> str:
        return f"{self.unit}/m" if self.per_length and length else self.unit
