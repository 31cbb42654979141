"""Frequencies that mark a curve: the edges of a band, and a resonance. All arrays are (F,)."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ...core.arrays import Complex, Real, flagged
from ...core.notation.units import format_frequency
from ...errors import TwoportError, counted, warn
from .grid import hole_steps

_FEWEST_POINTS = 5
# An edge is in doubt within a step that spans this share of the band, if that step is a hole,
# falls this far, or is wider than the band itself.
_WIDE_STEP, _CLIFF_DB = 0.05, 6.0
_ROUNDING = 1e-9
_QUIET_POINTS = 12  # fewer in a band do not tell its noise from its shape
_NOISE_SHIFT = 0.03  # of the band
_FOURTH_DIFFERENCE = np.array([1, -4, 6, -4, 1]) / (0.6745 * math.sqrt(70))
_FAINT = 0.05  # of |Z|: a reactance this small may be noise
_NOISE = 0.005  # and so may one that moves the reflection in 50 ohm this little


class BeyondSweepError(TwoportError):
    """What was looked for does not lie within the measured frequencies."""


def band_edges(
    name: str, frequency_hz: Real, decibels: Real, level: float, wanted: tuple[str, ...]
) -> list[float]:
    """The "low" and "high" edges, as `wanted`, in hertz.

    An edge is where the curve first falls `level` dB below its peak, going outward from the peak,
    on a straight line in dB between the two points around it.
    """
    peak = int(decibels.argmax())
    if not math.isfinite(decibels[peak]):
        raise TwoportError(f"{name} has no finite peak")
    band = f"the band within {level:g} dB of the peak of {name}"
    advice = f"its {level:g} dB band. Give a level above the ripple, or @LOW:HIGH"
    words = _Words(name, band, "comes back near its peak", advice)
    return _edges(frequency_hz, decibels - (decibels[peak] - level), True, wanted, words)


def holding_edges(
    condition: str, frequency_hz: Real, margins: Real, in_db: bool, wanted: tuple[str, ...]
) -> list[float]:
    """The edges of the band around the largest margin, in which it is not negative; none without.

    A point without a value lies outside the band.
    """
    if not np.count_nonzero(margins >= 0):
        if np.isnan(margins).any():
            raise TwoportError(f"{condition} has no value at some points, and holds at no other")
        return []
    band = f"the band in which {condition}"
    words = _Words(condition, band, "holds again", "its band. @LOW:HIGH chooses the band")
    return _edges(frequency_hz, margins, in_db, wanted, words)


class _Words(NamedTuple):
    name: str
    band: str
    returns: str
    advice: str


def _edges(
    frequency_hz: Real, margins: Real, in_db: bool, wanted: tuple[str, ...], words: _Words
) -> list[float]:
    """Where the margin first turns negative, going outward from its peak."""
    name, band, inside = words.name, words.band, margins >= 0
    if math.isnan(margins.item(peak := int(margins.argmax()))):
        peak = int(np.nanargmax(margins))
    hertz, outside = frequency_hz.item, flagged(~inside)
    split = int(outside.searchsorted(peak))
    below = int(outside[split - 1]) if split else -1
    above = int(outside[split]) if split < len(outside) else len(margins)
    edges, is_coarse = [], (points := above - below - 1) < _FEWEST_POINTS
    noise, width = _deviation(margins[below + 1 : above]), hertz(above - 1) - hertz(below + 1)
    # Half the peak keeps noise on the skirt from counting as a second band.
    high = flagged(margins > margins.item(peak) / 2).tolist() or [peak]
    for side in wanted:
        outer, inner = (below, below + 1) if side == "low" else (above, above - 1)
        if not 0 <= outer < len(margins):
            raise BeyondSweepError(
                f"{band} runs off the sweep or range at {format_frequency(frequency_hz[inner])}, "
                f"so it has no {side} edge"
            )
        kept, lost = margins.item(inner), margins.item(outer)
        if lost == -math.inf and in_db:
            share = 1 - 10 ** (-kept / 20)  # linear in magnitude
        elif math.isnan(share := kept / (kept - lost)):
            raise TwoportError(f"{name} has no finite value beside the {side} edge of its band")
        edges.append(hertz(inner) + share * (hertz(outer) - hertz(inner)))
        step = abs(hertz(outer) - hertz(inner))
        is_leap = not is_coarse and (step > width or (in_db and kept - lost > _CLIFF_DB))
        if step > _WIDE_STEP * width and (is_leap or min(inner, outer) in hole_steps(frequency_hz)):
            start, stop = map(format_frequency, sorted(frequency_hz[[inner, outer]]))
            warn(
                f"the {side} edge of {name} is a guess: nothing was measured from {start} to {stop}"
            )
        way = outer - inner
        if way * (high[0 if side == "low" else -1] - outer) > 0:
            again = next(point for point in high[::way] if way * (point - outer) > 0)
            place = format_frequency(hertz(again))
            warn(f"{name} {words.returns} at {place}, past the {side} edge of {words.advice}")
        elif noise and len(beyond := margins[outer::way][1:]) and beyond.item(0) > -5 * noise:
            # Noise lifts the peak, and dips below the level early: both narrow the band.
            near = np.append(beyond > -5 * noise, False).argmin()
            if near * step > max(_NOISE_SHIFT * width, step):
                warn(
                    f"noise narrows {band}, as an edge is the first point past the level. "
                    "smooth(Q,APERTURE) takes the noise out"
                )
    if is_coarse:
        warn(f"{band} holds only {counted(points, 'point')}: too coarse a sweep for its edges")
    return edges


def _deviation(values: Real) -> float:
    """That of the noise on a smooth curve, from the median of its fourth differences; or 0."""
    if len(values) < _QUIET_POINTS:
        return 0.0
    sizes = np.abs(np.convolve(values, _FOURTH_DIFFERENCE, "valid"))
    sizes.partition(middle := len(sizes) // 2)
    return float(sizes[middle]) if sizes[middle] < math.inf else 0.0


def first_resonance(frequency_hz: Real, impedance: Complex) -> float:
    """The first frequency at which the reactance X of an impedance in ohms changes sign.

    Between two points, f X is taken as linear in f^2 where X rises, and f Im(1/Z) where it falls.
    That is exact for a series and for a parallel RLC, however coarse the sweep.
    """
    with np.errstate(all="ignore"):
        sine = impedance.imag / np.abs(impedance)
    signed = flagged((np.abs(sine) > _ROUNDING) & (frequency_hz > 0))
    frequency, impedance, sine = frequency_hz[signed], impedance[signed], sine[signed]
    changes = flagged((sine[1:] > 0) != (sine[:-1] > 0)) + 1
    if not changes.size:
        ends = " to ".join(format_frequency(frequency_hz[end]) for end in (0, -1))
        raise BeyondSweepError(f"the reactance of zin does not change sign from {ends}")
    after = int(changes[0])
    (low, high), pair = frequency[after - 1 : after + 1], impedance[after - 1 : after + 1]
    start, end = (pair if sine[after] > 0 else 1 / pair).imag * (low, high)
    hertz = math.sqrt(low**2 + (high**2 - low**2) * start / (start - end))
    # Near an open or a short, the noise of the reflection alone sets the angle of Z.
    is_faint = (np.abs(sine) < _FAINT) | (np.abs((100 / (impedance + 50)).imag) < _NOISE)
    lobes = is_faint[:after], is_faint[after : changes[1] if changes[1:].size else None]
    if any(len(lobe) <= _FEWEST_POINTS and lobe.all() for lobe in lobes):
        warn(
            f"the reactance is faint and brief on one side of {format_frequency(hertz, 6)}, so "
            "that resonance may be noise. resonance@LOW:HIGH looks elsewhere"
        )
    return hertz
