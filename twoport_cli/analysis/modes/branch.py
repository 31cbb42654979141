"""Unfolding beta: the matrix of a cell gives it only up to whole turns of 2 pi."""

from __future__ import annotations

import numpy as np

from ...core.arrays import Array, Complex, Real, first_of_each
from ...core.notation.units import format_frequency
from ...core.phase import phase_turns, wrapped
from ...errors import warn

_TURN = 2 * np.pi
_NEAR_HALF_TURN = np.radians(150)
_FALLING = -0.3  # radians; more than noise takes from a passing mode
_LEAD = 1.5  # radians by which the phase of a lossless line may exceed f d(beta)/df
_FEWEST, _MOST = 5, 200  # points in a fit
_CLEARLY = 3.0  # times the misfit of the best count
_SIGMAS = 4.0  # standard errors that noise does not reach
_THROUGH_ZERO = 0.1  # radians; a tangent seldom comes this close to 0 at 0 Hz by chance
_DISPERSION = 3e-3  # of beta, over an octave: how far a line may leave its shape
_EXACT = 1e-8  # radians, the misfit of a simulation's own model
# Past these, in radians and nepers, the dispersion of a dielectric can hide a turn.
_LONGEST, _LOSSIEST = 150.0, 2.0


def unfolded(
    frequency: Real, gamma: Complex, passes: Array, cutoff: float | None, noise: float = 0
) -> Complex:
    """Followed modes g (F, M), with beta continued through the zones; NaN where it has none.

    passes (F, M): where each mode travels. cutoff: kc l in radians, where it is known.
    noise: that of S, below which a mode has no phase.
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
        passes_later = np.logical_or.accumulate(travels[::-1])[::-1]
        unsure |= (passes_later & (np.exp(-own[usable].real) < _CLEARLY * noise))[1:]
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

    They are counted over the lowest octave in which the mode passes, unless the sweep starts at
    0 Hz, or far below a resonance that turns beta inside a stop band.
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
    is_stopped = start and hertz[start] >= 2 * hertz[0]  # a stop band reaches down toward 0 Hz
    if is_stopped and abs(beta[0] + _TURN * first_zone) > 1.5 * np.pi:
        return -round((beta[0] + 0.1) / _TURN), bool(abs(wrapped(beta[0])) < np.pi / 2)
    is_cut_off = is_stopped and (np.diff(alpha[: start + 1]) < 0).all()
    # Toward 0 Hz the alpha of a guide levels off. That of a left-handed cell grows as -2 ln f.
    if is_cut_off and hertz[1] * np.exp(alpha[1] - alpha[0]) >= hertz[0]:
        return first_zone, True
    if len(passing) == 1:
        return first_zone, False
    octave = passing[: max(int(np.searchsorted(hertz[passing], 2 * hertz[start])), _FEWEST)]
    # No smooth curve spans a stop band, so the band below one may say more than the octave.
    gaps = np.flatnonzero(np.diff(octave)[_FEWEST:] > 1)
    band = octave[: _FEWEST + gaps[0] + 1] if gaps.size else octave
    fewest, most = _possible_counts(hertz[band] / hertz[band].mean(), gamma[band])
    if is_cut_off or fewest >= first_zone >= most:  # a forward wave leaves its cut-off at 0
        return first_zone, fewest >= first_zone
    octave = octave[:: -(-len(octave) // _MOST)]
    return _by_shape(hertz[octave] / hertz[octave].mean(), gamma[octave], first_zone, cutoff)


def _possible_counts(x: Real, gamma: Complex) -> tuple[int, int]:
    """The fewest and most turns that a passing mode of any shape may need, at frequencies x.

    Without loss, |beta| is at most f beta'. A backward wave must also bend: its beta is at least
    f beta' + f^2 beta'', which is a f - b / f for the a and b of its slope and curvature.
    """
    beta = gamma.imag
    slope, phase = np.polyfit(x - 1, beta, 1)
    reach = slope + _LEAD + gamma.real.mean()
    least = -reach - phase
    if len(x) >= _FEWEST:
        terms = np.stack([x, 1 / x, np.ones_like(x)], axis=1)
        solver = np.linalg.pinv(terms)
        error = _roughness(x, beta) * np.linalg.norm(solver[2])
        bent = -solver[2] @ beta - _SIGMAS * error - _LEAD
        least = max(least, min(bent, -phase - 0.05))
    return int(np.ceil(least / _TURN)), int((reach - phase) // _TURN)


def _by_shape(x: Real, gamma: Complex, first_zone: int, cutoff: float | None) -> tuple[int, bool]:
    """The likeliest count for a passing mode at relative frequencies x, and whether it is sure.

    Of several possible counts, one is sure only if it gives a known shape as well as any smooth
    curve would, and the others do not. The best of several poor fits proves nothing.
    """
    fewest, most = _possible_counts(x, gamma)
    if fewest >= first_zone >= most:
        return first_zone, True
    beta = gamma.imag
    slope, phase = np.polyfit(x - 1, beta, 1)
    forward = int(np.ceil(-(beta[0] + 0.05) / _TURN))
    counts = np.arange(max(forward, most - _MOST), max(forward, most) + 1)
    misfits = _guide_misfit(x, gamma.real, beta + _TURN * counts[:, None], cutoff)
    offsets = np.abs(phase + _TURN * counts - slope)  # of the tangent at 0 Hz; 0 for a line
    best, straight = misfits.argmin(), offsets.argmin()
    is_line = not cutoff and offsets[straight] < 1 and misfits[straight] < _CLEARLY * misfits[best]
    best = straight if is_line else best
    count, own, others = int(counts[best]), misfits[best], np.delete(misfits, best)
    is_modest = phase + _TURN * count < _LONGEST and gamma.real.mean() < _LOSSIEST
    if len(x) < _FEWEST:  # too few for a shape, but enough for a straight line through 0 Hz
        is_clear = len(x) > 2 and x[-1] >= 2 * x[0] and (others > _CLEARLY**2 * own).all()
        return count, bool(is_clear and is_modest)
    fewer, backward = _backward_fit(x, beta, fewest)
    lumped = _lumped_misfit(x, gamma)
    if fewer < count and _CLEARLY * backward < min(own, lumped):
        return fewer, backward < _EXACT
    # It has a term more, so against a likely line or guide it must win by far.
    if lumped * (_CLEARLY**3 if cutoff or is_line else 1) < own:
        return first_zone, bool(lumped < _EXACT and _CLEARLY**3 * lumped < own)
    if own < _EXACT:
        return count, bool((others > _CLEARLY * own).all())
    smooth = _roughness(x, beta)
    rivals = np.append(others, lumped) if count != first_zone else others
    tie = np.sqrt(1 + _SIGMAS**2 / len(x))  # noise alone can favour one fit by this factor
    if is_line or cutoff:  # the phase and its slope agree, which is evidence too
        fits = own < _CLEARLY * smooth + _DISPERSION * slope * np.ptp(x) ** 2
        margin = 1 / tie if cutoff or offsets[best] < _THROUGH_ZERO else tie
    else:
        fits, margin = own < tie * smooth, tie
    fits &= fewer >= count or backward > margin * own
    return count, bool(fits and is_modest and (rivals > _CLEARLY * own).all())


def _roughness(x: Real, beta: Real) -> float:
    """In radians rms: the misfit of a cubic, which stands for any smooth curve."""
    terms = np.vander((x - 1) / np.ptp(x), 4)
    return float(np.std(beta - terms @ np.linalg.lstsq(terms, beta, rcond=None)[0]))


def _guide_misfit(x: Real, alpha: Real, beta: Real, cutoff: float | None) -> Real:
    """In radians rms, (K,): that of Re g^2 = (kc l)^2 - a f^2 for each row of beta (K, F)."""
    known = (cutoff or 0) ** 2 - alpha**2
    terms = np.stack([x**2, np.ones_like(x)][: 2 if cutoff is None else 1], axis=1)
    fitted = (beta**2 + known) @ np.linalg.pinv(terms).T @ terms.T - known
    return np.asarray(np.sqrt(np.mean((np.sqrt(fitted.clip(0)) - beta) ** 2, axis=1)) + 1e-12)


def _backward_fit(x: Real, beta: Real, fewest: int) -> tuple[int, float]:
    """The turns to add, and the misfit in radians rms, for beta = a f - b / f: a CRLH line."""
    terms = np.stack([x, 1 / x, np.ones_like(x)], axis=1)
    count = max(-round(np.linalg.lstsq(terms, beta, rcond=None)[0][2] / _TURN), fewest)
    terms, beta = terms[:, :2], beta + _TURN * count
    miss = beta - terms @ np.linalg.lstsq(terms, beta, rcond=None)[0]
    return count, float(np.sqrt(np.mean(miss**2)) + 1e-12) if beta[0] < 0 else np.inf


def _lumped_misfit(x: Real, gamma: Complex) -> float:
    """In radians rms: that of cosh g = a f^2 + b + c / f^2, as in a tee or pi of RLC arms."""
    cosh = np.cosh(gamma)
    terms = np.stack([x**2, np.ones_like(x), x**-2], axis=1)
    miss = cosh.real - terms @ np.linalg.lstsq(terms, cosh.real, rcond=None)[0]
    return float(np.sqrt(np.mean(miss**2) / np.mean(np.abs(np.sinh(gamma)) ** 2)))
