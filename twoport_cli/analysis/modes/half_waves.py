"""Where a line is whole half waves long, it reflects nothing and hides its impedance."""

from __future__ import annotations

import numpy as np

from ...core.arrays import Array, Complex, Real
from .bloch import Modes

TOLERANCE = 0.03  # a result with a larger relative error has no value
ROUNDING = 1e-10  # the least error of S
NO_VALUE = complex(np.nan, np.nan)
_CLEAR = 0.7  # |sinh g| an eighth of a wave from a half wave


def impedance_error(modes: Modes, noise: Real | float) -> Real:
    """The relative error (F,) that this error in S gives the chain's impedance.

    It is 2 noise / |1 - x y|, for the factors x and y of the forward and the backward mode that
    are closest to undoing each other.
    """
    trips = np.exp(-modes.forward)[:, :, None] * np.exp(-modes.reverse)[:, None]
    return np.asarray(2 * (noise + ROUNDING) / np.abs(1 - trips).min(axis=(1, 2)))


def spikes(
    frequency: Real, gamma: Complex, has_turned: Array, values: Array, most: float = TOLERANCE
) -> Array:
    """(F,) flags: near half waves, values (F, M, M) that leave the line between clear points.

    An error that both ends share, such as a launch's capacitance, shows in no other way.
    has_turned (F, M): where a mode is past its first quarter wave.
    """
    flat = values.reshape(len(values), -1)
    clear = np.hypot(np.sinh(gamma.real.clip(0, 1)), np.sin(gamma.imag))  # |sinh g|
    clear = np.nan_to_num(np.where(has_turned, clear, 1).min(axis=1), nan=1)
    exists, flags = np.isfinite(flat).all(axis=1), np.zeros(len(flat), bool)
    if exists.any():
        # Of several modes, one or another is nearly always close to a half wave.
        is_clear = exists & (clear >= min(_CLEAR, np.quantile(clear[exists], 0.75)))
        near, far = frequency[~is_clear], frequency[is_clear]
        line = np.array([np.interp(near, far, entry) for entry in flat[is_clear].T])
        miss = np.abs(flat[~is_clear].T - line).max(axis=0)
        flags[~is_clear] = miss > most * np.abs(line).max(axis=0)
    return flags
