"""Group and phase delay, from power-wave S against the source and the load.

Results are in seconds, with shape (F, M2, M1): of S21, or of S11 where there is only one side.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...core.arrays import Array, Complex, Real, submatrix
from ...core.notation.prefixes import format_value
from ...core.notation.units import format_frequency
from ...core.phase import Turns, from_zero_hz, phase_turns, runs_backward, wrapped
from ...errors import NotApplicableError, warn
from .terminated import Terminated

_KINK = np.radians(45)
_SMOOTH = np.radians(20)
_FLOOR = 0.01  # of the strongest entry; below it, ragged phase is the analyser's noise
_SURE_OFFSET = np.radians(60)
_STRONG = 0.1  # of the strongest value; noise is judged in the pass band
_NOISY, _NEGLIGIBLE = 1 / 3, 0.002  # of the delay: three deviations are all of it, or under 1 %
_MOST_OF_RIPPLE = 0.7  # of the deviation, and so half the variance
_QUIET = 1e-4  # radians; below it, a delay near 0 only shows rounding
_BLUNTED = 0.03  # of the peak delay
_FEWEST_FOR_NOISE = 5
_RAGGED = 0.05  # of a range; a few nulls bend fewer steps
_STEPS_ADVISED = 40


class Phase(NamedTuple):
    frequency_hz: Real
    values: Complex  # (F, E)
    turns: Real  # (F - 1, E); NaN beside a zero
    has_lost_cycles: bool  # which make a delay ragged without any noise
    is_in_doubt: bool  # a warning has said so


def group_delay(terminated: Terminated) -> Array:
    phase, shape = terminated.once(_through)
    return of_slope(phase).reshape(shape)


def phase_delay(terminated: Terminated) -> Array:
    phase, shape = terminated.once(_through)
    return of_phase(phase).reshape(shape)


def of_slope(phase: Phase) -> Real:
    """-d(phase)/d(omega), (F, E), by central differences (one-sided at the ends)."""
    widths = np.diff(2 * np.pi * phase.frequency_hz)[:, None]
    slopes = -phase.turns / widths
    inner = (slopes[:-1] * widths[1:] + slopes[1:] * widths[:-1]) / (widths[1:] + widths[:-1])
    seconds = np.concatenate([slopes[:1], inner, slopes[-1:]])
    level = np.nan_to_num(np.abs(phase.values))
    column = int(level.max(axis=0).argmax())
    strong = seconds[level[:, column] > _STRONG * level.max(), column]
    noise, typical = _noise_of(strong)
    if not phase.has_lost_cycles and noise > max(_NOISY * typical, _QUIET / widths.min()):
        _warn_of_noise("group delay", noise, phase.frequency_hz)
    elif not phase.is_in_doubt:
        _warn_of_blunted_peak(phase.frequency_hz, seconds[:, column], level[:, column])
    return seconds


def _warn_of_blunted_peak(frequency_hz: Real, seconds: Real, level: Real) -> None:
    """A central difference is off by a sixth of its own second difference.

    At a resonance the level in nepers bends by more than that share; at a glitch it does not.
    """
    delays = np.nan_to_num(seconds) * (level > _STRONG * level.max())
    around = slice(max((peak := int(delays.argmax())) - 1, 0), peak + 2)
    if np.count_nonzero(delays[around] > 0) == 3:
        lost = -np.diff(delays[around], 2).item() / (6 * delays[peak])
        if _BLUNTED < lost < abs(np.diff(np.log(level[around]), 2).item()):
            warn(
                f"the group delay peaks too sharply at {format_frequency(frequency_hz[peak])} for "
                f"these steps, and may be {lost:.0%} or more too low. Use finer ones"
            )


def of_aperture(phase: Phase, aperture_hz: float) -> Real:
    """-(phase(f + a/2) - phase(f - a/2)) / (2 pi a), (F, E), as analysers take it.

    The phase runs straight between the points, and the ends of the sweep cut the aperture short.
    """
    hertz = phase.frequency_hz
    if aperture_hz < np.diff(hertz).min() * (1 - 1e-9):
        warn("the aperture is narrower than a step of the sweep, so it smooths nothing")
        return of_slope(phase)
    low, high = (np.clip(hertz + way * aperture_hz / 2, hertz[0], hertz[-1]) for way in (-1, 1))

    def change(steps: Array) -> Real:
        climbed = np.cumsum(np.insert(steps, 0, 0, axis=0), axis=0).T
        return np.array([np.interp(high, hertz, y) - np.interp(low, hertz, y) for y in climbed]).T

    seconds = -change(np.nan_to_num(phase.turns)) / (2 * np.pi * (high - low))[:, None]
    return np.where(change(np.isnan(phase.turns)) > 0, np.nan, seconds)


def warn_of_noisy_ripple(frequency_hz: Real, seconds: Real) -> None:
    """Noise that is slight beside the delay may still be all of its ripple."""
    noise, typical = _noise_of(seconds)
    is_slight = _NEGLIGIBLE * typical < noise <= _NOISY * typical
    if is_slight and noise > _MOST_OF_RIPPLE * seconds.std():
        _warn_of_noise("ripple", noise, frequency_hz)


def warn_of_noise_floor(figure: str, frequency_hz: Real, values: Complex) -> None:
    """Traces (F, K) may sink into noise: a curve shows that, but a figure of its delay does not."""
    level = np.abs(values)
    weak = level[1:-1] < _FLOOR * level.max(axis=0)
    fewest = max(_RAGGED * len(values), 2 * _FEWEST_FOR_NOISE)
    if np.count_nonzero(weak) <= fewest:
        return
    bends = np.angle(values[2:] * values[:-2] * values[1:-1].conj() ** 2)
    ragged = weak & (np.abs(bends) > _KINK)
    if (counts := ragged.sum(axis=0)).max() > fewest:
        first, last = frequency_hz[1:-1][ragged[:, counts.argmax()]][[0, -1]]
        warn(
            f"{figure} includes {counts.max():,} weak points with a ragged phase, as of noise, "
            f"from {format_frequency(first)} to {format_frequency(last)}. Give it a range with @"
        )


def _noise_of(seconds: Real) -> tuple[float, float]:
    """The deviation that white noise in the phase gives a delay (F,), and the rms delay.

    The delay's second difference then has 5 times its variance, and 1.48 turns the median of a
    magnitude into a deviation.
    """
    seconds = seconds[np.isfinite(seconds)]
    if len(seconds) < _FEWEST_FOR_NOISE:
        return 0.0, 0.0
    bends, size = np.sort(np.abs(np.diff(seconds, 2))), (seconds @ seconds / len(seconds)) ** 0.5
    return 1.48 * bends.item(len(bends) // 2) / 5**0.5, float(size)


def _warn_of_noise(what: str, noise: float, frequency_hz: Real) -> None:
    aperture = format_value(_STEPS_ADVISED * np.median(np.diff(frequency_hz)), "Hz", 1)
    warn(
        f"noise of about {format_value(noise, 's', 2)} rms swamps this {what}. Take the slope over "
        f"an aperture of many steps, as in group-delay(S21,{aperture.replace(' ', '')})"
    )


def of_phase(phase: Phase) -> Real:
    """-phase/omega, (F, E), with the phase followed up from 0 Hz; at 0 Hz, its limit."""
    frequency, omega = phase.frequency_hz, 2 * np.pi * phase.frequency_hz[:, None]
    values, turns = phase.values, np.nan_to_num(phase.turns)
    # A trace has no phase where it is zero, as a high-pass is at 0 Hz.
    skipped = int(frequency[0] == 0 and len(frequency) > 2 and not values[0].all())
    start = from_zero_hz(frequency[skipped:], values[skipped:], turns[skipped:])
    climbed = np.cumsum(np.insert(turns, 0, 0, axis=0), axis=0)
    radians = start.first + climbed - climbed[skipped]
    radians += wrapped(np.angle(values) - radians)  # what it turned beside a zero
    seconds = np.where(np.abs(values) > 0, -radians / omega, np.nan)
    if frequency[0] == 0:
        seconds[0] = np.where(np.abs(radians[0]) < 1e-3, -phase.turns[0] / omega[1], np.nan)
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
    return seconds


def _through(terminated: Terminated) -> tuple[Phase, tuple[int, ...]]:
    frequency = terminated.network.frequency_hz
    outputs = terminated.ports(2 if terminated.sides[1] else 1)
    through = submatrix(terminated.scattering, outputs, terminated.ports(1))
    return follow(frequency, through.reshape(len(frequency), -1), through.shape[2]), through.shape


def follow(frequency_hz: Real, values: Complex, inputs: int = 1, averaged: bool = False) -> Phase:
    """The phase of traces (F, E) from step to step. Messages count them in rows of `inputs`.

    averaged: an aperture will smooth it, so only a lost cycle matters, and no kink.
    """
    if len(frequency_hz) < 2 or not np.diff(frequency_hz).all():
        raise NotApplicableError(
            "a slope needs two or more frequencies, each given once (see --freq and --duplicates)"
        )
    turns = phase_turns(frequency_hz, values)
    turns.radians[(values[1:] == 0) | (values[:-1] == 0)] = np.nan
    if doubt := _doubt_of_sampling(frequency_hz, values, turns, inputs, averaged):
        warn(doubt)
    return Phase(frequency_hz, values, turns.radians, bool(turns.lost.any()), bool(doubt))


def _doubt_of_sampling(
    frequency: Real, values: Complex, steps: Turns, inputs: int, averaged: bool
) -> str:
    turns, lost, jumps = steps
    level = np.nan_to_num(np.abs(values))
    strong = np.minimum(level[1:], level[:-1]) > _FLOOR * level.max()
    if (runs_backward(values, turns) & strong.any(axis=0)).any():
        return (
            "the delay is negative throughout, which no causal network has. Either the sweep is "
            "too coarse, as the phase must turn by less than half a cycle a step, or more delay "
            "was removed than there was"
        )
    unsure = lost | jumps
    if len(turns) > 2:
        widths = np.diff(frequency)[:, None]
        slopes = turns / widths
        # Against the narrower step, so that a fine step's noise is not magnified.
        bends = np.abs(np.diff(slopes, axis=0)) * np.minimum(widths[1:], widths[:-1])
        kinks = (bends > _KINK) & (not averaged)
        unsure[1:-1] |= kinks[1:] & kinks[:-1]
        unsure[1:-2] |= kinks[2:] & kinks[:-2]  # a point within the jump splits it in two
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
        return (
            f"the phase{entry} jumps in the step after "
            f"{format_frequency(frequency[coarse.argmax()])}{others}: a null, noise, or too coarse "
            "a sweep for a delay there"
        )
    return ""
