"""What splitting a 2x-thru assumes, tested on the data.

The functions take one mode at a time: S (F, 2, 2) on an even sweep.
"""

from __future__ import annotations

import numpy as np

from ...core.arrays import Array, Real
from ...core.notation.units import format_frequency
from ...core.phase import from_zero_hz, phase_turns
from ...errors import TwoportError, warn

_QUARTER_TURN = np.pi / 2
_FEWEST_CYCLES = 2
_MEASURED = 0.02


def thru_delay(frequency_hz: Real, s: Array) -> float:
    """The delay in seconds, if the sweep is fine enough to show it; else an error.

    The echo of the far end takes twice the delay, and must fit in half of the period 1 / step.
    """
    through = s[:, 1, :1]
    turns = phase_turns(frequency_hz, through).radians
    step = float(np.diff(frequency_hz).mean())
    weights = np.abs(through[1:] * through[:-1])
    turn = -float(np.angle((weights * np.exp(1j * turns)).sum()))
    if turn < -np.pi / len(turns):
        raise TwoportError(
            "the 2x-thru's phase rises with frequency. Either it is no 2x-thru, or the sweep is "
            "too coarse: IEEE 370 needs the phase to turn by less than 90 degrees a step"
        )
    delay = max(turn, 0) / (2 * np.pi * step)
    for width, where, remedy in (
        (step, "a step", "Measure with a step"),
        (frequency_hz[0], "from 0 Hz to the first point", "Start the sweep"),
    ):
        if (radians := 2 * np.pi * delay * width) >= _QUARTER_TURN:
            raise TwoportError(
                f"the 2x-thru turns by {np.degrees(radians):.0f} degrees {where}, and IEEE 370 "
                f"needs less than 90. {remedy} below {format_frequency(1 / (4 * delay), 3)}"
            )
    offset = float(from_zero_hz(frequency_hz, through, turns).offset[0])
    if abs(offset) > _QUARTER_TURN:
        raise TwoportError(
            f"the 2x-thru's phase tends to {np.degrees(offset):.0f} degrees at 0 Hz, not to 0. Its "
            "lines may be crossed (see --sides), or the sweep too coarse: IEEE 370 needs the phase "
            "to turn by less than 90 degrees a step"
        )
    return delay


def warn_of_construction(frequency_hz: Real, s: Array, delay: float, corrected: bool) -> None:
    """The halves must be reciprocal, and long enough for their echoes to come apart in time."""
    if (difference := np.abs(s[:, 0, 1] - s[:, 1, 0]).max()) > 2.5 * _MEASURED:
        warn(
            f"the 2x-thru's S12 and S21 differ by up to {difference:.2g}, but IEEE 370 assumes a "
            "reciprocal one. Check the calibration, and that both directions were measured"
        )
    cycles = delay * frequency_hz[-1]
    if cycles < _FEWEST_CYCLES and (corrected or _reflection(s).max() > _MEASURED):
        warn(
            f"the 2x-thru is only {cycles:.2g} wavelengths long at the top of the sweep, and IEEE "
            f"370 needs {_FEWEST_CYCLES} to tell the reflections of its halves apart. Sweep "
            "higher, or use a longer fixture"
        )


def noise_of(s: Array) -> float:
    """The rms noise of an entry, from how the departure from reciprocity jumps between points."""
    n = s.shape[1] // 2
    return float(np.median(np.abs(np.diff(s[:, n, 0] - s[:, 0, n]))) / (2 * np.log(2) ** 0.5))


def launch_mismatch(frequency_hz: Real, thru: Array, measured: Array, delay: float) -> float:
    """The largest echo from inside the fixtures that the thru and the measurement do not share.

    It is 0 where it does not stand out from what precedes time zero, which no fixture causes.
    """
    window = np.blackman(len(thru))
    difference = np.diagonal(measured - thru, axis1=1, axis2=2) * window[:, None]
    size = 1 << (2 * len(thru) - 1).bit_length()  # a sweep's own length may be a slow prime
    echoes = np.abs(np.fft.ifft(difference, size, axis=0)).max(axis=1) * size / window.sum()
    seconds = np.fft.fftfreq(len(echoes), np.diff(frequency_hz).mean())
    blur = 3 / (frequency_hz[-1] - frequency_hz[0])
    inside = echoes[(seconds >= 0) & (seconds < 0.9 * delay - blur)].max(initial=0)
    before = echoes[(seconds < -blur) & (seconds > -blur - delay)].max(initial=0)
    return float(inside) if inside > max(_MEASURED, 3 * before) else 0.0


def _reflection(s: Array) -> Real:
    return np.asarray(np.maximum(np.abs(s[:, 0, 0]), np.abs(s[:, 1, 1])))
