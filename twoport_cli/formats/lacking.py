"""What every format that can hold it says of missing data and of estimated points."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..core.arrays import Array, Complex, Real
from ..core.known import Known, holding
from ..core.network import Network
from .text.number_forms import to_complex


def estimated_points(network: Network) -> Array | None:
    """(F,) flags, or None if no point is an estimate."""
    if not network.known.estimated_hz:
        return None
    flags = network.known.estimates(network.frequency_hz)
    return flags if flags.any() else None


def runs(flags: Array) -> list[list[int]]:
    """The start and the stop of each run of flags that are set."""
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False))
    return [[start, stop] for start, stop in edges.reshape(-1, 2).tolist()]


def with_estimates(network: Network, estimated_hz: Real) -> Network:
    """The points at these frequencies, and all up to their measured neighbours, as estimates."""
    around = [-np.inf, *network.frequency_hz.tolist(), np.inf]
    flags = np.isin(network.frequency_hz, estimated_hz)
    ranges = tuple((around[start], around[stop + 1]) for start, stop in runs(flags))
    return network.knowing(replace(network.known, estimated_hz=ranges))


def with_lacking(network: Network, held: Known) -> Network:
    """The network without the entries, magnitudes and phases that `held` lacks."""
    if not held.incomplete:
        return network
    known = network.known
    return network.knowing(
        replace(held, unknown_references=known.unknown_references, estimated_hz=known.estimated_hz)
    )


def from_parts(matrix: Complex, magnitude: Real, degrees: Real) -> tuple[Complex, Known]:
    """The inverse of `Known.parts`: what is NaN at every point is lacking."""
    is_whole, has_magnitude, has_phase = (
        np.asarray(~np.isnan(part).all(axis=0)) for part in (matrix, magnitude, degrees)
    )
    filled = to_complex(
        np.where(has_magnitude, magnitude, has_phase), np.where(has_phase, degrees, 0), "ma"
    )
    filled = np.where(is_whole, matrix, filled)
    is_gap = (np.isnan(matrix) & np.isnan(magnitude) & np.isnan(degrees)).all(axis=(1, 2))
    filled[is_gap] = complex(np.nan, np.nan)
    return filled, holding(is_whole | has_magnitude, is_whole | has_phase)
