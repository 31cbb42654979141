"""Frequencies that occur more than once, as they do where the segments of a sweep overlap."""

from __future__ import annotations

import numpy as np

from ..errors import TwoportError
from .arrays import Array, Real
from .network import Network
from .singular import describe_points


def first_of_each(frequency_hz: Real) -> Array:
    is_first = np.ones(len(frequency_hz), bool)
    is_first[1:] = frequency_hz[1:] != frequency_hz[:-1]
    return is_first


def without_repeats(network: Network, reason: str) -> Network:
    """Each frequency once. Only the user can choose between repeats that differ."""
    is_first = first_of_each(network.frequency_hz)
    if is_first.all():
        return network
    again = np.flatnonzero(~is_first)
    differs = np.zeros(network.points, bool)
    differs[again] = (network.matrix[again] != network.matrix[again - 1]).any(axis=(1, 2))
    differs[again] |= (network.z0[again] != network.z0[again - 1]).any(axis=1)
    if differs.any():
        raise TwoportError(
            f"{reason}, but there are differing values at "
            f"{describe_points(network.frequency_hz, differs)}. Say which to keep with "
            "--duplicates first, last or mean"
        )
    return network.take(is_first)
