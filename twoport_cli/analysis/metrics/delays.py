"""Group and phase delay, from power-wave S against the source and the load.

Results are in seconds, with shape (F, M2, M1): of S21, or of S11 where there is only one side.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...core.arrays import Array, Complex, Real, submatrix
from ...core.phase import Turns, from_zero_hz, phase_turns, runs_backward
from ...core.units import format_frequency
from ...errors import NotApplicableError, warn
from .terminated import Terminated

_KINK = np.radians(45)
_SMOOTH = np.radians(20)
_FLOOR = 0.01  # of the strongest entry; below it, ragged phase is the analyser's noise
_SURE_OFFSET = np.radians(60)


class _Phase(NamedTuple):
    values: Complex  # (F, E)
    turns: Real  # (F - 1, E); NaN beside a zero
    shape: tuple[int, ...]


def group_delay(terminated: Terminated) -> Array:
    """-d(arg S21)/d(omega), by central differences (one-sided at the ends)."""
    phase, widths = terminated.once(_phase), np.diff(terminated.omega, axis=0)
    slopes = -phase.turns / widths
    inner = (slopes[:-1] * widths[1:] + slopes[1:] * widths[:-1]) / (widths[1:] + widths[:-1])
    return np.concatenate([slopes[:1], inner, slopes[-1:]]).reshape(phase.shape)


def phase_delay(terminated: Terminated) -> Array:
    """-arg(S21)/omega, with the phase followed up from 0 Hz; at 0 Hz, its limit."""
    frequency, phase = terminated.network.frequency_hz, terminated.once(_phase)
    values, turns = phase.values, np.nan_to_num(phase.turns)
    # A trace has no phase where it is zero, as a high-pass is at 0 Hz.
    skipped = int(frequency[0] == 0 and len(frequency) > 2 and not values[0].all())
    start = from_zero_hz(frequency[skipped:], values[skipped:], turns[skipped:])
    climbed = np.cumsum(np.insert(turns, 0, 0, axis=0), axis=0)
    radians = start.first + climbed - climbed[skipped]
    seconds = np.where(np.abs(values) > 0, -radians / terminated.omega, np.nan)
    if frequency[0] == 0:
        seconds[0] = np.where(
            np.abs(radians[0]) < 1e-3, -phase.turns[0] / terminated.omega[1], np.nan
        )
    level = np.nan_to_num(np.abs(values)).max(axis=0)
    main = level > level.max() / 2
    if (offset := np.abs(start.offset[main])).max(initial=0) > _SURE_OFFSET:
        warn(
            f"the phase tends to {np.degrees(start.offset[main][offset.argmax()]):.0f} degrees at "
            "0 Hz, not to 0 as a line's does. phase-delay includes that offset, and may be off by "
            "whole periods; group-delay is free of both"
        )
    elif (start.doubt[main] > _SURE_OFFSET).any():
        warn(
            "the sweep starts too far from 0 Hz to count the phase's cycles, so phase-delay may be "
            "off by whole periods. Start the sweep lower"
        )
    return seconds.reshape(phase.shape)


def _phase(terminated: Terminated) -> _Phase:
    frequency = terminated.network.frequency_hz
    if len(frequency) < 2 or not np.diff(frequency).all():
        raise NotApplicableError(
            "a slope needs two or more frequencies, each given once (see --freq and --duplicates)"
        )
    outputs = terminated.ports(2 if terminated.sides[1] else 1)
    through = submatrix(terminated.scattering, outputs, terminated.ports(1))
    values = through.reshape(len(frequency), -1)
    turns = phase_turns(frequency, values)
    turns.radians[(values[1:] == 0) | (values[:-1] == 0)] = np.nan
    _warn_of_sampling(frequency, values, turns, through.shape[2])
    return _Phase(values, turns.radians, through.shape)


def _warn_of_sampling(frequency: Real, values: Complex, steps: Turns, inputs: int) -> None:
    turns, lost, jumps = steps
    level = np.nan_to_num(np.abs(values))
    strong = np.minimum(level[1:], level[:-1]) > _FLOOR * level.max()
    if (runs_backward(values, turns) & strong.any(axis=0)).any():
        warn(
            "the delay is negative throughout, which no causal network has. Either the sweep is "
            "too coarse, as the phase must turn by less than half a cycle a step, or more delay "
            "was removed than there was"
        )
        return
    unsure = lost | jumps
    if len(turns) > 2:
        widths = np.diff(frequency)[:, None]
        slopes = turns / widths
        # Against the narrower step, so that a fine step's noise is not magnified.
        bends = np.abs(np.diff(slopes, axis=0)) * np.minimum(widths[1:], widths[:-1])
        unsure[1:-1] |= (bends[1:] > _KINK) & (bends[:-1] > _KINK)
        if unsure.any():
            # A null is weak too, but unlike noise it has smooth phase on both sides.
            calm = np.pad(bends < _SMOOTH, ((4, 4), (0, 0)), constant_values=True)
            strong |= calm[:-7] & calm[1:-6] & calm[2:-5] & calm[5:-2] & calm[6:-1] & calm[7:]
    else:
        strong |= jumps
    if (coarse := (unsure & strong).any(axis=1)).any():
        count = int(coarse.sum())
        others = f" (the first of {count:,} such steps)" if count > 1 else ""
        row, column = divmod(int((unsure & strong)[coarse.argmax()].argmax()), inputs)
        entry = f" of entry {row + 1},{column + 1}" if values.shape[1] > 1 else ""
        warn(
            f"the phase{entry} jumps in the step after "
            f"{format_frequency(frequency[coarse.argmax()])}{others}: a null, noise, or too coarse "
            "a sweep for a delay there"
        )
