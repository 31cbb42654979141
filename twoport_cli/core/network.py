"""The one data class."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import lru_cache
from operator import attrgetter
from typing import TYPE_CHECKING, Any

import numpy as np

from ..errors import TwoportError, UsageError, counted, warn
from .arrays import Array, Complex, Real, compact, first_of_each, is_all, is_rising, take_rows
from .known import EVERYTHING, Known, claims_zeros
from .noise import Noise
from .notation.units import describe_points, format_frequency
from .ports.layout import Layout
from .ports.pairs import Mode, check_modes
from .ports.sides import check_sides
from .sets import ParameterSet, PortVariable, S, Sides, parse_set
from .waves import parse_wave

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

_layout_fields = attrgetter(*Layout._fields)


@dataclass(frozen=True, eq=False, repr=False)
class Network:
    """A linear N-port at F frequencies. Ports count from 1.

    frequency_hz: (F,), never falling.
    matrix: (F, N, N) in ohms, siemens or plain ratios; all NaN where the set does not exist.
        Where `known` says that data are lacking it holds fillers; `measured()` has NaN there.
    z0: (F, N) reference impedances in ohms, in port order; one value or one row is broadcast.
    sides: the ports of side 1 and side 2, where known. A sided matrix lists them in that order.
    labels: a name for each port, or none. With `mixed_mode` they name the single-ended ports.
    mixed_mode: what each row and column is, or nothing for a single-ended network.
    sides_assumed: the sides are only a guess, which is made afresh wherever sides matter.
    through_paths: the two ends of each line, noted before the sweep lost the band that shows them.
    known: which entries, references and points are not measured fact.
    paths_doubt: why the `through_paths` are no finding: "weak", "echo", "two readings" or empty.
    """

    frequency_hz: Real
    matrix: Complex
    z0: Complex = field(default_factory=lambda: np.array(50, complex))
    set: ParameterSet = S
    wave: str = "power"
    sides: Sides | None = None
    labels: tuple[str, ...] = ()
    mixed_mode: tuple[Mode, ...] = ()
    comments: tuple[str, ...] = ()
    noise: Noise | None = None
    sides_assumed: bool = False
    through_paths: Sides | None = None
    known: Known = EVERYTHING
    paths_doubt: str = ""

    def __post_init__(self) -> None:
        frequency, matrix = np.asarray(self.frequency_hz, float), np.asarray(self.matrix, complex)
        _check_shapes(frequency, matrix)
        points, ports, _ = matrix.shape
        z0, parameter_set = references(self.z0, points, ports), parse_set(self.set)
        if not isinstance(self.known, Known):
            raise UsageError("known must be the account of a network, as in known=network.known")
        if self.known.unknown_references:
            z0 = z0.view()  # its own, so that equal references from elsewhere count as stated
        # A mode, unlike an analyser's port, may well send nothing anywhere.
        is_plain = ports > 2 and not (self.mixed_mode or any(self.labels))
        suspects_zeros = (ports == 2 or is_plain) and parameter_set == S
        suspects_zeros &= not any(map(claims_zeros, self.comments))
        normalised = {
            "frequency_hz": _read_only(frequency),
            "matrix": _read_only(matrix),
            "z0": z0,
            "set": parameter_set,
            "known": self.known.fitted(matrix, suspects_zeros, self.z0, z0),
            "wave": parse_wave(self.wave),
            "sides": None if self.sides is None else check_sides(self.sides, ports),
            "labels": tuple(self.labels) if any(self.labels) else (),
            "comments": tuple(self.comments),
        }
        vars(self).update(normalised)
        if self.set.is_sided:
            self.set.checked_sides(self.sides)
        if self.labels and len(self.labels) != ports:
            raise UsageError(f"{counted(len(self.labels), 'label')} for {counted(ports, 'port')}")
        if self.mixed_mode:
            check_modes(self.mixed_mode, ports)
        if self.noise and ports != 2:
            raise UsageError("only a two-port has noise parameters")

    @property
    def ports(self) -> int:
        return int(self.matrix.shape[1])

    @property
    def points(self) -> int:
        return len(self.frequency_hz)

    @property
    def layout(self) -> Layout:
        return Layout(*_layout_fields(self))

    @property
    def port_names(self) -> tuple[str, ...]:
        return self.layout.names

    @property
    def unknown_references(self) -> tuple[int, ...]:
        """The ports whose z0 is only a placeholder, as in data that are "not renormalized"."""
        return self.known.unknown_references

    def knowing(self, known: Known) -> Network:
        """The network with this account, and without the values that it calls unknown."""
        if known is self.known:
            return self
        return replace(self, matrix=known.blanked(self.matrix), known=replace(known))

    def measured(self) -> tuple[Complex, Real, Real]:
        """The matrix, its magnitudes and its phases in degrees, with NaN for what is lacking."""
        return self.known.parts(self.matrix)

    def laid_out(self, layout: Layout, **changes: Any) -> Network:
        """The network with this layout, and with other fields changed to match."""
        return replace(self, **layout.fields | changes)

    def variables(self) -> list[PortVariable]:
        return self.set.variables(self.ports, self.sides)

    def missing(self) -> Array:
        """(F,) flags: the points that hold no matrix."""
        return np.isnan(self.matrix[:, 0, 0])

    def take(self, index: slice | Array) -> Network:
        """The network at some of its points."""
        return replace(
            self,
            frequency_hz=self.frequency_hz[index],
            matrix=self.matrix[index],
            z0=take_rows(compact(self.z0), index),
            known=self.known if self.known is EVERYTHING else replace(self.known),
        )

    def without_noise(self, operation: str) -> Network:
        if self.noise is None:
            return self
        warn(f"noise data are dropped: they do not hold after {operation}")
        return replace(self, noise=None)

    def without_repeats(self, reason: str) -> Network:
        """Each frequency once. Only the user can choose between repeats that differ."""
        if is_rising(self.frequency_hz):
            return self
        is_first = first_of_each(self.frequency_hz)
        again = np.flatnonzero(~is_first)
        differs = np.zeros(self.points, bool)
        differs[again] = (self.matrix[again] != self.matrix[again - 1]).any(axis=(1, 2))
        differs[again] |= (self.z0[again] != self.z0[again - 1]).any(axis=1)
        if differs.any():
            raise TwoportError(
                f"{reason}, but there are differing values at "
                f"{describe_points(self.frequency_hz, differs)}. Say which to keep with "
                "--duplicates first, last or mean"
            )
        return self.take(is_first)

    def describe_sweep(self) -> str:
        first, last = map(format_frequency, self.frequency_hz[[0, -1]])
        span = f"at {first}" if self.points == 1 else f"from {first} to {last}"
        return f"{counted(self.points, 'point')} {span}"

    def __repr__(self) -> str:
        partial = "partial " * bool(self.known.incomplete)
        return f"<Network: {partial}{self.ports}-port {self.set.title}, {self.describe_sweep()}>"


def references(z0: ArrayLike, points: int, ports: int) -> Complex:
    """One impedance, one per port, or one per point and port, as a read-only (F, N) view."""
    values = np.atleast_2d(np.asarray(z0, complex))
    if values.shape[-1] not in (1, ports):
        raise UsageError(
            f"{counted(values.shape[-1], 'reference impedance')} for {counted(ports, 'port')}; "
            "give one for all ports, or one for each"
        )
    if values.ndim != 2 or len(values) not in (1, points):
        raise UsageError(f"references of shape {values.shape} do not fit {points} points")
    values = compact(values)
    if len(values) == 1:
        return _fixed_references(values.tobytes(), points, ports)
    return _spread(values, points, ports)


@lru_cache(maxsize=4)
def _fixed_references(row: bytes, points: int, ports: int) -> Complex:
    """Every step on every file of a batch asks for the same ones."""
    return _spread(np.frombuffer(row, complex), points, ports)


def _spread(values: Complex, points: int, ports: int) -> Complex:
    if not np.isfinite(values).all() or not values.all():
        raise UsageError("a reference impedance must be finite and not zero")
    return np.broadcast_to(values, (points, ports))


def _read_only(values: Array) -> Array:
    view = values.view()
    view.setflags(write=False)
    return view


def _check_shapes(frequency: Real, matrix: Complex) -> None:
    square = matrix.ndim == 3 and matrix.shape[1] == matrix.shape[2] and matrix.size
    if not square or frequency.shape != matrix.shape[:1]:
        raise UsageError(
            "a network needs F frequencies and a matrix of shape (F, N, N), "
            f"not {frequency.shape} and {matrix.shape}"
        )
    ordered = is_all(frequency[1:] >= frequency[:-1])
    if not (ordered and frequency[0] >= 0 and frequency[-1] < np.inf):
        raise UsageError("frequencies must be finite, at least 0 Hz, and in rising order")
