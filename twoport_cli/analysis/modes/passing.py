"""Whether a Bloch mode passes along an endless chain, or is turned back."""

from __future__ import annotations

import numpy as np

from ...core.arrays import Complex, Real

MEASURED = 0.01  # the usual error in S of a calibrated measurement
_LEAST_ADVANCE = 0.25  # radians per neper
_SOME_POWER = 0.1
_STEPS = 100  # in a sweep, for slopes; over finer ones noise hides the phase
_POWER_FACTOR = 0.7  # just under that of an RC line, cos 45 degrees
_ROUNDING = 1e-9
_NO_DECAY = 1e-5  # nepers; at a band edge, g has the root of the rounding of S
_STRETCHES = 8  # of a sweep, in each of which a line must advance


def advance(frequency: Real, gamma: Complex, noise: float = 0) -> Real:
    """The phase per cell in radians, (F, M), of followed modes g (F, M).

    It is the distance of beta from 0 or pi, or f |d beta/df| if that is more: the slope tells a
    whole number of half waves from no wave at all. That is the lesser of the two steps at a point,
    less the step in alpha, as beside a cut-off, and less what noise in S could give.
    """
    folded = np.pi / 2 - np.abs(np.pi / 2 - np.abs(gamma.imag))
    if len(frequency) == 1:
        return np.asarray(folded)
    beta, here = np.unwrap(np.nan_to_num(gamma.imag), axis=0), np.arange(len(frequency))
    slopes, stride = [], -(-len(here) // _STEPS)
    for there in (np.maximum(here - stride, 0), np.minimum(here + stride, here[-1])):
        turn = np.abs(beta[there] - beta) - np.abs(gamma.real[there] - gamma.real)
        turn -= 3 * noise * np.exp(gamma.real)
        # A step up through a cut-off shows only the phase of its far end.
        turn[(there > here)[:, None] & (gamma.real[there] < gamma.real / 2)] = 0
        scale = np.maximum(frequency[there], frequency) / np.abs(frequency[there] - frequency)
        scale[np.abs(there - here) < stride] = np.nan  # the sweep ends on this side
        slopes.append(turn * scale[:, None])
    return np.asarray(np.fmax(folded, np.fmin(*slopes)))


def margins(gamma: Complex, power_factor: Real, radians: Real, noise: float) -> tuple[Real, Real]:
    """A mode passes if it does not decay, or if it advances and carries power as it decays.

    Its power must be mostly real, and the more so the more it decays, as on a long line but not
    in the stop band of a lossy filter. Where |cosh g| <= 1 some will do; complex modes have none.
    """
    alpha = gamma.real
    lossless = np.where(np.isinf(alpha), np.inf, np.abs(np.cosh(gamma))) - 1 - _ROUNDING
    least = 1 - (1 - _POWER_FACTOR) / np.maximum(alpha, 1) ** 2
    carries = np.minimum(least - power_factor, np.maximum(lossless, _SOME_POWER - power_factor))
    travels = np.fmax(carries, _LEAST_ADVANCE * alpha - radians)
    floor = min(3 * noise, MEASURED) + _NO_DECAY
    return lossless, np.minimum(travels, alpha - floor)


def is_lossy_line(frequency: Real, gamma: Complex, power_factor: Real, noise: float) -> bool:
    """Whether one followed mode (F,) is a line's, which passes however much it decays.

    Its power is mostly real at every point, its alpha never falls, and its beta rises in every
    stretch of the sweep. A lossy stop band, a notch and a cut-off each break one of these.
    """
    alpha = gamma.real
    error = 3 * noise * np.exp(alpha)
    if len(alpha) < 2 or power_factor.min() < 0.85 * _POWER_FACTOR:
        return False
    if (alpha + error < 0.9 * np.maximum.accumulate(alpha - error)).any():
        return False
    turns, widths = np.diff(np.unwrap(gamma.imag)), np.diff(frequency)
    needed = _LEAST_ADVANCE * alpha[1:] * widths / frequency[1:]
    stretches = np.clip(int(turns.sum() / (np.median(error) + _ROUNDING) / 3), 1, _STRETCHES)
    for steps in np.array_split(np.arange(len(turns)), min(stretches, len(turns))):
        steps = steps[widths[steps] <= 3 * np.median(widths[steps])]  # a gap may hide turns
        if not turns[steps].sum() > needed[steps].sum():
            return False
    return True


def without_slivers(gamma: Complex, margin: Real) -> Real:
    """The margins (F, M) of followed modes, with the false pass bands of a lossy stop band closed.

    Behind a lead, the chain's impedance turns through the real axis again and again. A true pass
    band turns the phase by about pi; these decay by over a neper and turn it by under half that.
    """
    margin, beta = margin.copy(), np.unwrap(np.nan_to_num(gamma.imag), axis=0)
    for mode in np.flatnonzero(((margin <= 0) & (gamma.real > 1)).any(axis=0)):
        passes = margin[:, mode] <= 0
        edges = np.flatnonzero(passes[1:] != passes[:-1])[int(passes[0]) :] + 1
        for start, stop in zip(edges[::2], edges[1::2], strict=False):
            turn = abs(beta[stop, mode] - beta[start - 1, mode])
            if turn < np.pi / 2 and gamma[start:stop, mode].real.min() > 1:
                margin[start:stop, mode] = np.pi / 2 - turn
    return margin
