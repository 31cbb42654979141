"""The values of an expression, with their unit and what is known of them."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...core.arrays import Array, Real
from ...errors import NotApplicableError, UsageError

ENDLESS_DB = 280.0  # beyond this lies a zero or its rounding, which would carry a mean away


class Trace(NamedTuple):
    """A quantity's values, (F, K), real or complex. K is above 1 for a metric of several modes."""

    name: str
    unit: str
    frequency_hz: Real
    values: Array
    columns: tuple[str, ...]
    counts_in_db: bool = False
    ports: tuple[int, int] | None = None  # of the row and the column of S, Z or Y, from 0
    has_phase: bool = True
    has_magnitude: bool = True
    modes: tuple[int, ...] = ()  # the shape of the K columns
    axis: str = "Hz"  # "s" for an impedance profile, whose `frequency_hz` holds times
    is_figure: bool = False  # one number, with the one frequency where it was found, or none
    part: str = ""  # what was taken of a complex value where the text did not say
    wraps: bool = False  # a phase from -180 to 180 degrees

    @property
    def is_complex(self) -> bool:
        return self.values.dtype.kind == "c"

    def cut(self, points: slice) -> Trace:
        return self.holding(self.values[points], self.unit, self.frequency_hz[points])

    def holding(self, values: Array, unit: str, frequency_hz: Real) -> Trace:
        """Faster than `_replace`, which a lot would feel."""
        return tuple.__new__(Trace, (self.name, unit, frequency_hz, values, *self[4:]))

    def renamed(self, name: str) -> Trace:
        return self._replace(name=name, columns=column_names(name, self.modes))

    def real(self, part: str = "") -> tuple[Real, str]:
        """Its db, mag, phase, re or im, and the unit. The default is dB or the magnitude."""
        if not self.is_complex:
            if part:
                raise UsageError(f"{self.name} is a real number, so it has no {part}()")
            return self.values, self.unit
        if part in ("phase", "re", "im") and not self.has_phase:
            raise NotApplicableError(f"the data hold only the magnitude of {self.name}, no phase")
        if part != "phase" and not self.has_magnitude:
            raise NotApplicableError(f"the data hold only the phase of {self.name}, no magnitude")
        if part == "phase":
            degrees = np.degrees(np.arctan2(self.values.imag, self.values.real))
            degrees[self.values == 0] = np.nan
            return degrees, "deg"
        if part in ("re", "im"):
            return (self.values.real if part == "re" else self.values.imag), self.unit
        if part == "db" or (not part and self.counts_in_db):
            with np.errstate(divide="ignore"):
                return 20 * np.log10(np.abs(self.values)), "dB"
        return np.abs(self.values), self.unit


def column_names(name: str, modes: tuple[int, ...]) -> tuple[str, ...]:
    """`zin`, or `zin_1_1`, `zin_1_2` and so on."""
    if not modes:
        return (name,)
    return tuple("_".join([name, *(str(n + 1) for n in index)]) for index in np.ndindex(modes))
