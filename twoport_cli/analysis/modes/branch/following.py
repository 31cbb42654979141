"""Following beta along the sweep, and saying where a step may have lost a turn."""

from __future__ import annotations

import numpy as np

from ....core.arrays import Array, Complex, Real, first_of_each
from ....core.notation.units import format_frequency
from ....core.phase import phase_turns, wrapped
from ....errors import warn
from .counting import CLEARLY, FALLING, TURN, turns_to, whole_turns

_FUNNEL = 1.0  # nepers a step; beside a narrow band of a whole turn, alpha moves by about 2 ln 2


def unfolded(
    frequency: Real,
    gamma: Complex,
    passes: Array,
    cutoff: float | None,
    noise: float = 0,
    likely: Complex | None = None,
    shows: Array | None = None,
) -> Complex:
    """Followed modes g (F, M), with beta continued through the zones; NaN where it has none.

    passes (F, M): where each mode travels. cutoff: kc l in radians, where it is known.
    noise: that of S, below which a mode has no phase.
    likely (F,): a guess at the whole g, which settles the count if it fits.
    shows (F, M): where each mode stands above the noise, though it may not travel.
    """
    shows = passes if shows is None else shows
    result, distinct = gamma.copy(), first_of_each(frequency)
    result.imag[~np.isfinite(gamma)] = np.nan
    uncounted, lost = [], []
    for mode, own in enumerate(gamma.T):
        usable = distinct & np.isfinite(own)
        if not usable.any():
            continue
        hertz, travels = frequency[usable], passes[usable, mode]
        beta, unsure = _continued(hertz, own[usable], travels)
        # Phase that wanders in the noise spoils the count of all that comes out of it again.
        for matters, floor in ((travels, CLEARLY * noise), (shows[usable, mode], noise)):
            later = np.logical_or.accumulate(matters[::-1])[::-1]
            unsure |= (later & (np.exp(-own[usable].real) < floor))[1:]
        joined = own[usable].real + 1j * beta
        # Where the sweep starts in the noise, its first phases are random and anchor no count.
        is_clear = shows[usable, mode] & (travels | (np.exp(-joined.real) >= CLEARLY * noise))
        first = np.argmax(is_clear | (travels & (hertz == 0)))
        count, is_sure = (likely is not None and turns_to(likely[usable] - joined)) or (
            whole_turns(hertz[first:], joined[first:], travels[first:], cutoff)
        )
        beta = beta + TURN * count
        # A step that falls far short of the delay so far has lost a turn.
        ahead = beta[:-1] * hertz[1:] / np.where(hertz > 0, hertz, np.inf)[:-1]
        unsure |= is_sure & travels[:-1] & travels[1:] & (ahead > beta[1:].clip(0) + np.pi)
        near = np.interp(frequency, hertz, beta)
        result.imag[:, mode] += TURN * np.rint((near - own.imag) / TURN)
        uncounted += [] if is_sure or unsure[:1].any() else [mode]
        lost += [(hertz[:-1][unsure][0], mode)] if unsure.any() else []

    def named(mode: int) -> str:
        return f"beta of mode {mode + 1}" if gamma.shape[1] > 1 else "beta"

    if lost:
        start, mode = min(lost)
        warn(
            f"{named(mode)} cannot be followed above {format_frequency(start)}, so it may be off "
            "by whole turns of 2 pi. The sweep is too coarse there, or the mode is lost in noise"
        )
    if uncounted:
        warn(
            f"{named(uncounted[0])} may be off by whole turns of 2 pi, which this sweep cannot "
            "count. Start it where the network is shorter than half a wave"
        )
    return result


def _continued(hertz: Real, gamma: Complex, passes: Array) -> tuple[Real, Array]:
    """beta (F,) without jumps, and flags (F - 1,) for the steps that may have lost a turn."""
    if len(hertz) == 1:
        return gamma.imag, np.zeros(0, bool)
    steps = phase_turns(hertz, np.exp(1j * gamma.imag)[:, None])
    turns, unsure = steps.radians[:, 0], (steps.lost | steps.near_half)[:, 0]
    # At a transmission zero beta drops by pi, as it does with any loss.
    rise = np.diff(gamma.real, prepend=-np.inf, append=-np.inf)
    null = steps.near_half[:, 0] & (rise[:-2] > 0) & (rise[2:] < 0)
    null &= ~passes[1:] & ~passes[:-1]
    turns = np.where(null, wrapped(turns + np.pi) - np.pi, turns)
    # The beta of a passing mode rises, in a backward wave too. A steady fall is an alias.
    passive = passes & (gamma.real > FALLING)
    passing = np.where(passive[1:] & passive[:-1], turns, 0)
    is_alias = passing.sum() < (FALLING if passes.all() else FALLING / 10)
    falls = passing < (0 if is_alias else FALLING - np.abs(gamma.real[1:]))
    unsure = (unsure & ~null) | falls | _skips_band(np.diff(hertz), gamma.real, turns, passes)
    return gamma.imag[0] + np.cumsum(np.append(0, turns)), unsure


def _skips_band(widths: Real, alpha: Real, turns: Real, passes: Array) -> Array:
    """Flags (F - 1,) for the steps that jump into, out of or over a pass band.

    Beta rises from a band edge as steeply as alpha does on its other side. So a step across an
    edge has lost a turn if beta falls, and may have if alpha moves by pi, or beta would at its
    slope in the band. A band between two stopped points shows as a funnel in alpha.
    """
    rise, least = np.diff(alpha), np.minimum(alpha[1:], alpha[:-1])
    slopes = np.pad(turns / widths * (passes[1:] & passes[:-1]), 1)
    steepest = np.maximum(np.abs(rise), np.maximum(slopes[:-2], slopes[2:]) * widths)
    jumps = (steepest > np.pi) | ((turns < FALLING - least) & (least > FALLING))
    walls = np.minimum(-np.append(0, rise[:-1]), np.append(rise[1:], 0))
    return np.where(passes[1:] != passes[:-1], jumps, ~passes[1:] & (walls > _FUNNEL))
