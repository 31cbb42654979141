"""Reflection, loss and delay between the source and the load. Shapes are (F, M) or (F, M2, M1)."""

from __future__ import annotations

import numpy as np

from ..core.arrays import Array, submatrix
from ..core.convert import convert
from ..core.sets import S
from ..core.units import format_frequency
from ..errors import NotApplicableError, warn
from .bench import Bench

_COARSE_STEP = np.radians(150)


def _reflection(bench: Bench, side: int) -> Array:
    ports = bench.ports(side)
    return np.asarray(np.abs(bench.scattering[:, ports, ports]))


def vswr(bench: Bench, side: int) -> Array:
    """(1 + |S_ii|) / (1 - |S_ii|); infinite at total reflection, NaN above it."""
    size = _reflection(bench, side)
    return np.where(size > 1 + 1e-12, np.nan, (1 + size) / np.maximum(1 - size, 0))


def return_loss(bench: Bench, side: int) -> Array:
    """-20 log10 |S_ii|, in dB."""
    return np.asarray(0.0 - 20 * np.log10(_reflection(bench, side)))


def insertion_loss(bench: Bench) -> Array:
    """-20 log10 |S21|, in dB."""
    through = submatrix(bench.scattering, bench.ports(2), bench.ports(1))
    return np.asarray(0.0 - 20 * np.log10(np.abs(through)))


def group_delay(bench: Bench) -> Array:
    """-d(arg S21)/d(omega) in seconds, by central differences (one-sided at the ends)."""
    frequency = bench.network.frequency_hz
    if len(frequency) < 2 or not np.diff(frequency).all():
        raise NotApplicableError(
            "a slope needs two or more frequencies, each given once (see --freq and --duplicates)"
        )
    matrix = convert(bench.network, S).matrix if bench.is_at_references else bench.scattering
    through = submatrix(matrix, bench.ports(2 if bench.sides[1] else 1), bench.ports(1))
    steps = np.angle(through[1:] * through[:-1].conj())
    steps[(through[1:] == 0) | (through[:-1] == 0)] = np.nan
    if (coarse := (np.abs(steps) > _COARSE_STEP).any(axis=(1, 2))).any():
        warn(
            "the phase jumps by almost half a cycle after "
            f"{format_frequency(frequency[coarse.argmax()])}: "
            "a null, or too coarse a sweep for a group delay"
        )
    widths = np.diff(bench.omega, axis=0)[:, :, None]
    slopes = -steps / widths
    inner = (slopes[:-1] * widths[1:] + slopes[1:] * widths[:-1]) / (widths[1:] + widths[:-1])
    return np.concatenate([slopes[:1], inner, slopes[-1:]])
