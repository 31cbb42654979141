"""Poles, zeros and their shifts as tables, CSV or JSON."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from ..core.arrays import Complex
from .records.encoding import csv_line, csv_text, json_values
from .tables.grid import Column, Section

_HEADERS = {"re_rad_s": "re\nrad/s", "im_rad_s": "im\nrad/s", "re_hz": "re\nHz", "im_hz": "im\nHz"}


class RootList(NamedTuple):
    """What `circuit_poles` gives, with or without shifts. All are in rad/s."""

    transfer: str
    poles: Complex
    zeros: Complex
    pole_shifts: Mapping[str, Complex] = {}
    zero_shifts: Mapping[str, Complex] = {}

    def sections(self, title: str) -> list[Section]:
        facts = [("Circuit", title), ("Function", self.transfer)]
        if not self._kinds():
            return [([*facts, ("Roots", "none: the function is constant")], [])]
        sections: list[Section] = [(facts, self._columns(_parts(self.poles, self.zeros)))]
        for name, shifts in self._shifts().items():
            meaning = f"{name} dr/d{name}: 1% more {name} moves each root r by 1% of this"
            sections.append(([("Shift", meaning)], self._columns(shifts)))
        return sections

    def csv(self) -> str:
        fields: dict[str, list[Any]] = {"kind": self._kinds(), **_parts(self.poles, self.zeros)}
        for name, shifts in self._shifts().items():
            fields |= {f"{name}_shift_{key}": values for key, values in shifts.items()}
        rows = [dict(zip(fields, row, strict=True)) for row in zip(*fields.values(), strict=True)]
        return csv_text(rows) if rows else csv_line(list(fields)).decode() + "\n"

    def document(self) -> dict[str, Any]:
        document: dict[str, Any] = {"transfer": self.transfer}
        for kind, roots in (("poles", self.poles), ("zeros", self.zeros)):
            document |= {kind: json_values(roots), f"{kind}_hz": json_values(roots / (2 * math.pi))}
        for key, shifts in (("pole_shifts", self.pole_shifts), ("zero_shifts", self.zero_shifts)):
            if shifts:
                document[key] = {name: json_values(values) for name, values in shifts.items()}
        return document

    def _kinds(self) -> list[str]:
        return ["pole"] * len(self.poles) + ["zero"] * len(self.zeros)

    def _shifts(self) -> dict[str, dict[str, list[float]]]:
        return {name: _parts(own, self.zero_shifts[name]) for name, own in self.pole_shifts.items()}

    def _columns(self, parts: dict[str, list[float]]) -> list[Column]:
        numbers = (Column(_HEADERS[key], [f"{x:.9g}" for x in part]) for key, part in parts.items())
        return [Column("\nkind", self._kinds(), False), *numbers]


def _parts(of_poles: Complex, of_zeros: Complex) -> dict[str, list[float]]:
    radians = np.concatenate([of_poles, of_zeros])
    hertz = radians / (2 * math.pi)
    parts = (radians.real, radians.imag, hertz.real, hertz.imag)
    return {key: part.tolist() for key, part in zip(_HEADERS, parts, strict=True)}
