"""What is known of a network: which entries, which references, and which points."""

from __future__ import annotations

from dataclasses import field, replace

import numpy as np

from ..errors import UsageError
from .arrays import Array, Complex, Real
from .records import Frozen

# (row, column) of the matrix as it is stored, from 0.
Cells = frozenset[tuple[int, int]]

# Comments which say that zeros are data, so that they are not taken for placeholders.
TRUE_ZEROS, FILLED_ZEROS = "Zeros are data", "Not measured, and taken as zero"

_ZERO = 1e-14  # -280 dB
_PLACEHOLDER = 1.001e-10  # -200 dB
_FILLER = 1.001e-4  # -80 dB; up to here a placeholder is told by being one number


class Known(Frozen):
    """The exceptions to "everything was measured".

    absent: entries that are not there. The matrix holds 0 for them.
    magnitude_only: entries without a phase. The matrix holds their magnitude.
    phase_only: entries without a magnitude. The matrix holds their phase, at magnitude 1.
    placeholders: the columns of S that an analyser did not drive, and fills with a tiny number.
        They are only suspected, from the values, since a unilateral amplifier has one too.
    unknown_references: the ports, from 1, whose z0 only holds the place of the true one.
    estimated_hz: the open ranges (low, high) whose points are estimates. Unlike flags, ranges
        hold for any choice of points, and for those interpolated from an estimate.
    is_cleared: a sweep showed no placeholders. Its single points, where every faint entry is
        one number, then show none either.
    """

    absent: Cells = frozenset()
    magnitude_only: Cells = frozenset()
    placeholders: Cells = frozenset()
    unknown_references: tuple[int, ...] = ()
    estimated_hz: tuple[tuple[float, float], ...] = ()
    phase_only: Cells = frozenset()
    is_cleared: bool = field(default=False, compare=False, repr=False)
    # The z0 of the network that has this account. `replace` leaves it out.
    _z0: Array | None = field(default=None, init=False, compare=False, repr=False)

    @property
    def incomplete(self) -> Cells:
        """The entries that lack their magnitude, their phase or both."""
        return self.absent | self.magnitude_only | self.phase_only

    def parts(self, matrix: Complex) -> tuple[Complex, Real, Real]:
        """The values, the magnitudes and the degrees, each (F, N, N), with NaN for the unknown."""
        parts = matrix.copy(), np.abs(matrix), np.degrees(np.angle(matrix))
        for cell in self.incomplete:
            parts[0][:, *cell] = complex(np.nan, np.nan)
        for part, given in zip(parts[1:], (self.magnitude_only, self.phase_only), strict=True):
            for cell in self.incomplete - given:
                part[:, *cell] = np.nan
        return parts

    def filler(self, matrix: Complex) -> str:
        """What the placeholders hold, in words: "zero", or a level such as "-100 dB"."""
        sizes = np.abs([matrix[:, *cell] for cell in self.placeholders])
        largest = np.nan_to_num(sizes).max()
        if largest < _ZERO:
            return "zero"
        level = f"{20 * np.log10(largest):.0f} dB"
        return f"at most {level}" if (sizes < 0.99 * largest).any() else level

    def estimates(self, frequency_hz: Real) -> Array:
        """(F,) flags: the points that are estimates."""
        low, high = np.reshape(self.estimated_hz, (-1, 2, 1)).transpose(1, 0, 2)
        return np.asarray(((low < frequency_hz) & (frequency_hz < high)).any(axis=0))

    def blanked(self, matrix: Complex) -> Complex:
        """The matrix (F, N, N) without the values and phases that are not known."""
        # Placeholders are told by being one number, which estimates made from them are not.
        blurred = self.placeholders and self.placeholders - _undriven(matrix, self.absent)
        if self.incomplete or blurred:
            matrix = matrix.copy()
        for row, column in self.magnitude_only:
            matrix[:, row, column] = np.abs(matrix[:, row, column])
        for row, column in self.phase_only:
            matrix[:, row, column] = np.exp(1j * np.angle(matrix[:, row, column]))
        for row, column in self.absent | (self.placeholders if blurred else frozenset()):
            matrix[:, row, column] *= 0  # a missing point stays NaN
        return matrix

    def fitted(self, matrix: Complex, suspects_zeros: bool, given_z0: object, z0: Array) -> Known:
        """The account for a new network, whose references `given_z0` have become `z0`.

        One that comes from another network loses what the new values replace: the references if
        they are given anew, and the mark of each entry that now has a value or a phase.
        """
        is_sweep = len(matrix) > 1
        suspects_zeros &= is_sweep or not self.is_cleared
        placeholders = _undriven(matrix, self.absent) if suspects_zeros else frozenset()
        if self is EVERYTHING and not placeholders:
            return self
        is_cleared = not placeholders and (is_sweep or self.is_cleared)
        known = replace(self, placeholders=placeholders, is_cleared=is_cleared)
        cells, ports = self.incomplete, matrix.shape[1]
        if self._z0 is not None:
            values = {c: np.nan_to_num(matrix[:, *c]) for c in cells if max(c) < ports}
            known = replace(
                known,
                absent=self.absent & {c for c, v in values.items() if not v.any()},
                magnitude_only=self.magnitude_only
                & {c for c, v in values.items() if (v == abs(v)).all()},
                phase_only=self.phase_only
                & {c for c, v in values.items() if np.allclose(abs(v[v != 0]), 1)},
                unknown_references=self.unknown_references if given_z0 is self._z0 else (),
            )
        elif set().union(*cells, (p - 1 for p in self.unknown_references)) - set(range(ports)):
            raise UsageError(f"what is known names other ports than these {ports}")
        object.__setattr__(known, "_z0", z0)
        return EVERYTHING if known == EVERYTHING else known


EVERYTHING = Known()


def claims_zeros(comment: str) -> bool:
    return comment.startswith((TRUE_ZEROS, FILLED_ZEROS))


def cells_of(flags: Array) -> Cells:
    return frozenset((row, column) for row, column in np.argwhere(np.atleast_2d(flags)).tolist())


def holding(has_magnitude: Array, has_phase: Array) -> Known:
    """The account of a matrix from two sets of flags, each (N, N)."""
    return Known(
        absent=cells_of(~has_magnitude & ~has_phase),
        magnitude_only=cells_of(has_magnitude & ~has_phase),
        phase_only=cells_of(~has_magnitude & has_phase),
    )


def _undriven(s: Complex, absent: Cells) -> Cells:
    """The held entries that are empty throughout, if some columns are, but not all."""
    if min(np.abs(s[0].diagonal()).tolist()) > _FILLER:
        return frozenset()
    if (np.abs(s[-1]) > _FILLER).any(axis=0).all():
        return frozenset()
    is_ideal = len(s) > 1 and (s == s[0]).all()  # no measurement is the same at every point
    held = np.ones(s.shape[1:], bool)
    for cell in absent:
        if max(cell) < len(held):
            held[cell] = False
    return _empty_columns(s, held, _PLACEHOLDER) or _empty_columns(
        s, held, _FILLER * (not is_ideal)
    )


def _empty_columns(s: Complex, held: Array, floor: float) -> Cells:
    empty = np.asarray(~(np.abs(s) > floor).any(axis=0))
    undriven, filled = empty.all(axis=0), empty & held
    if not undriven.any() or undriven.all() or not filled.any():
        return frozenset()
    # In a measurement nothing is zero between the driven ports, and one number fills the rest.
    fillers = np.abs(s[:, filled])
    is_one_number = np.allclose(fillers, fillers[0, 0], atol=0)
    # A column that is only absent shows no port to be undriven.
    gaps = filled if filled[:, undriven].any() else empty
    is_measured = is_one_number and not gaps[np.ix_(~undriven, ~undriven)].any()
    is_one_path = len(empty) == 2 and (is_one_number or floor == _PLACEHOLDER)
    return cells_of(filled) if is_one_path or is_measured else frozenset()
