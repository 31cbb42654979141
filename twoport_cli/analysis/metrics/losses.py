"""Reflection and loss between the source and the load. Shapes are (F, M) or (F, M2, M1)."""

from __future__ import annotations

import numpy as np

from ...core.arrays import Array, submatrix
from .terminated import Terminated


def _reflection(terminated: Terminated, side: int) -> Array:
    """Without sides, as for three ports, the input's is that of every port."""
    every = side == 1 and not terminated.has_sides
    ports = list(range(terminated.network.ports)) if every else terminated.ports(side)
    return np.asarray(np.abs(terminated.scattering[:, ports, ports]))


def vswr(terminated: Terminated, side: int) -> Array:
    """(1 + |S_ii|) / (1 - |S_ii|); infinite at total reflection, NaN above it."""
    size = _reflection(terminated, side)
    return np.where(size > 1 + 1e-12, np.nan, (1 + size) / np.maximum(1 - size, 0))


def return_loss(terminated: Terminated, side: int) -> Array:
    """-20 log10 |S_ii|, in dB."""
    return np.asarray(0.0 - 20 * np.log10(_reflection(terminated, side)))


def insertion_loss(terminated: Terminated) -> Array:
    """-20 log10 |S21|, in dB."""
    through = submatrix(terminated.scattering, terminated.ports(2), terminated.ports(1))
    return np.asarray(0.0 - 20 * np.log10(np.abs(through)))
