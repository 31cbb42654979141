"""Unfolding beta: the matrix of a cell gives it only up to whole turns of 2 pi."""

from __future__ import annotations

import numpy as np

from ...core.arrays import Array, Complex, Real, first_of_each
from ...core.phase import phase_turns, wrapped
from ...core.units import format_frequency
from ...errors import warn

_TURN = 2 * np.pi
_NEAR_HALF_TURN = np.radians(150)
_FALLING = -0.3  # radians; more than noise takes from a passing mode
_LEAD = 1.5  # radians by which the phase of a lossless line may exceed f d(beta)/df
_FEWEST, _MOST = 5, 200  # points in a fit
_CLEARLY = 3.0  # times the misfit of the best count
_EXACT = 1e-8  # radians, the misfit of a simulation's own model
# Past these, in radians and nepers, the dispersion of a dielectric can hide a turn.
_LONGEST, _LOSSIEST = 150.0, 2.0


def unfolded(frequency: Real, gamma: Complex, passes: Array, cutoff: float | None) -> Complex:
    """Followed modes g (F, M), with beta continued through the zones; NaN where it has none.

    passes (F, M): where each mode travels. cutoff: kc l in radians, where it is known.
    """
    result, distinct = gamma.copy(), first_of_each(frequency)
    result.imag[~np.isfinite(gamma)] = np.nan
    uncounted, lost = [], []
    for mode, own in enumerate(gamma.T):
        usable = distinct & np.isfinite(own)
        if not usable.any():
            continue
        hertz, travels = frequency[usable], passes[usable, mode]
        beta, unsure = _continued(hertz, own[usable], travels)
        count, is_sure = _whole_turns(hertz, own[usable].real + 1j * beta, travels, cutoff)
        near = np.interp(frequency, hertz, beta + _TURN * count)
        result.imag[:, mode] += _TURN * np.rint((near - own.imag) / _TURN)
        uncounted += [] if is_sure else [mode]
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
    null = (np.abs(turns) > _NEAR_HALF_TURN) & (rise[:-2] > 0) & (rise[2:] < 0)
    null &= ~passes[1:] & ~passes[:-1]
    turns = np.where(null, wrapped(turns + np.pi) - np.pi, turns)
    # The beta of a passing mode rises, in a backward wave too. A steady fall is an alias.
    passive = passes & (gamma.real > _FALLING)
    passing = np.where(passive[1:] & passive[:-1], turns, 0)
    falls = passing < (0 if passing.sum() < _FALLING else _FALLING - np.abs(gamma.real[1:]))
    return gamma.imag[0] + np.cumsum(np.append(0, turns)), (unsure & ~null) | falls


def _whole_turns(
    hertz: Real, gamma: Complex, passes: Array, cutoff: float | None
) -> tuple[int, bool]:
    """The turns to add to a continued beta, and whether the sweep rules the other counts out.

    A mode is in the first zone where it begins to pass, unless a line or guide with more turns
    could have its slope: their beta is at most f d(beta)/df. Then the shape of the lowest octave
    decides. The other shapes that are tried are a lumped cell of the first zone, and a backward
    wave of any length. A sweep that starts far down in a stop band is counted from there.
    """
    alpha, beta, passing = gamma.real, gamma.imag, np.flatnonzero(passes)
    if not passing.size:  # at pi, the stop band lies below a backward wave or above a forward one
        lean = 0.1 if alpha[-1] < alpha[0] else -0.1
        is_sure = hertz[-1] >= 2 * hertz[0] or abs(beta[0]) < min(alpha[0], np.pi / 2)
        return -round((beta[0] + lean) / _TURN), bool(is_sure and len(hertz) > 1)
    start = passing[0]
    first_zone = -round((beta[start] + 0.05 * (len(hertz) > 1)) / _TURN)
    if hertz[0] == 0 and start == 0:
        return first_zone, True
    if start and hertz[start] >= 2 * hertz[0]:  # a stop band reaches down toward 0 Hz
        if abs(beta[0] + _TURN * first_zone) > 1.5 * np.pi:  # beta turned in it, at a resonance
            return -round((beta[0] + 0.1) / _TURN), bool(abs(wrapped(beta[0])) < np.pi / 2)
        if (np.diff(alpha[: start + 1]) < 0).all():
            return first_zone, True
    if len(passing) == 1:
        return first_zone, False
    octave = passing[: max(int(np.searchsorted(hertz[passing], 2 * hertz[start])), _FEWEST)]
    octave = octave[:: -(-len(octave) // _MOST)]
    x, gamma = hertz[octave] / hertz[octave].mean(), gamma[octave]
    slope, phase = np.polyfit(x - 1, gamma.imag, 1)
    most = np.floor((slope + _LEAD + gamma.real.mean() - phase) / _TURN)
    least = np.ceil(-(gamma.imag[0] + 0.05) / _TURN)
    counts = np.arange(max(least, most - _MOST), most + 1).astype(int)
    fewer, backward = _backward_fit(x, gamma.imag, -slope - _LEAD - phase)
    if (counts == first_zone).all():
        own = _guide_misfit(x, gamma.real, gamma.imag[None] + _TURN * first_zone, None)[0]
        if fewer >= first_zone or len(x) < _FEWEST or _CLEARLY * backward > own:
            return first_zone, True
        counts = np.array([first_zone])
    misfits = _guide_misfit(x, gamma.real, gamma.imag + _TURN * counts[:, None], cutoff)
    offsets = np.abs(phase + _TURN * counts - slope)  # of the tangent at 0 Hz; 0 for a line
    best, straight = misfits.argmin(), offsets.argmin()
    is_straight = not cutoff and offsets[straight] < 1
    if is_straight and misfits[straight] < _CLEARLY * misfits[best]:
        best = straight
    count, own, others = int(counts[best]), misfits[best], np.delete(misfits, best)
    is_modest = phase + _TURN * count < _LONGEST and gamma.real.mean() < _LOSSIEST
    if len(x) < _FEWEST:  # too few for a shape, but enough for a straight line through 0 Hz
        is_clear = len(x) > 2 and x[-1] >= 2 * x[0] and (others > _CLEARLY**2 * own).all()
        return count, bool(is_clear and is_modest)
    lumped = _lumped_misfit(x, gamma)
    if fewer < count and _CLEARLY * backward < min(own, lumped):
        return fewer, backward < _EXACT
    # It has a term more, so against a likely line or guide it must win by far.
    if lumped * (_CLEARLY**3 if cutoff or is_straight else 1) < own:
        return first_zone, bool(lumped < _EXACT and _CLEARLY**3 * lumped < own)
    rivals = others if count == first_zone else np.append(others, lumped)
    if fewer < count and cutoff is None and not is_straight:
        rivals = np.append(rivals, backward)
    return count, bool((rivals > _CLEARLY * own).all() and (is_modest or own < _EXACT))


def _guide_misfit(x: Real, alpha: Real, beta: Real, cutoff: float | None) -> Real:
    """In radians rms, (K,): that of Re g^2 = (kc l)^2 - a f^2 for each row of beta (K, F)."""
    known = (cutoff or 0) ** 2 - alpha**2
    terms = np.stack([x**2, np.ones_like(x)][: 2 if cutoff is None else 1], axis=1)
    fitted = (beta**2 + known) @ np.linalg.pinv(terms).T @ terms.T - known
    return np.asarray(np.sqrt(np.mean((np.sqrt(fitted.clip(0)) - beta) ** 2, axis=1)) + 1e-12)


def _backward_fit(x: Real, beta: Real, least: float) -> tuple[int, float]:
    """The turns to add, and the misfit in radians rms, for beta = a f - b / f: a CRLH line.

    least: the fewest radians that may be added, as -beta is at most f d(beta)/df.
    """
    terms = np.stack([x, 1 / x, np.ones_like(x)], axis=1)
    count = max(-round(np.linalg.lstsq(terms, beta)[0][2] / _TURN), int(np.ceil(least / _TURN)))
    terms, beta = terms[:, :2], beta + _TURN * count
    miss = beta - terms @ np.linalg.lstsq(terms, beta)[0]
    return count, float(np.sqrt(np.mean(miss**2)) + 1e-12) if beta[0] < 0 else np.inf


def _lumped_misfit(x: Real, gamma: Complex) -> float:
    """In radians rms: that of cosh g = a f^2 + b + c / f^2, as in a tee or pi of RLC arms."""
    cosh = np.cosh(gamma)
    terms = np.stack([x**2, np.ones_like(x), x**-2], axis=1)
    miss = cosh.real - terms @ np.linalg.lstsq(terms, cosh.real)[0]
    return float(np.sqrt(np.mean(miss**2) / np.mean(np.abs(np.sinh(gamma)) ** 2)))
