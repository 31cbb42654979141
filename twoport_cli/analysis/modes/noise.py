"""The noise of a cell's S: what the data show of it, and how much they could hide."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ...core.arrays import Array, Complex, Real
from ...core.engine.solves import product, solve
from ...core.phase import wrapped
from .bloch import RECIPROCAL, Modes

ROUNDING = 1e-10  # the least error of S
EXACT = 1e-6  # an equality that holds so well was computed or enforced
REACH = 3  # noise seldom exceeds this many times its median size
_USUAL = 10 ** (-50 / 20)  # the noise of data that say nothing of their own
_FEWEST = 16  # points that can show their scatter
_ORDER = 6  # of the differences, in which a smooth curve vanishes
_STRETCH = 40  # points that share one estimate, and the most such stretches in a sweep


class Noise(NamedTuple):
    """Bounds (2, F) on the errors in S: those that the data show, and those that they may hold."""

    through: Real  # of a transmission
    echo: Real  # of a reflection


@np.errstate(all="ignore")
def noise_of(frequency: Real, s: Complex, modes: Modes) -> Noise:
    """Of S (F, 2M, 2M), whose modes may be in any order.

    Noise shows as scatter along the sweep, in each stretch for itself. Where it does not, it is
    at most what any witness allows.
    """
    count, m = len(frequency), s.shape[1] // 2
    width = min(_STRETCH, count)
    starts = np.linspace(0, count - width, min(-(-count // width), _STRETCH)).astype(int)
    points = starts[:, None] + np.arange(width)
    hertz, s = frequency[points], s[points]
    few = Modes._make(part[points.ravel()] for part in modes)
    lossy = np.abs(s.conj().swapaxes(2, 3) @ s - np.eye(2 * m)).max()
    if lossy < REACH * ROUNDING:
        return Noise(*np.zeros((2, 2, count)))

    # A line has a smooth g, a lumped cell a smooth cosh g or f^2 cosh g, a fine sweep a smooth S21.
    gamma = few.forward.reshape(*points.shape, m)
    gain = np.hypot(*exponent_gains(few, few.forward)).reshape(gamma.shape)
    total = gamma.real.sum(axis=2) + 1j * np.unwrap(gamma.imag.sum(axis=2))
    cosh, slope = np.cosh(gamma).sum(axis=2), np.linalg.norm(gain * np.sinh(gamma), axis=2)
    curves = [total, cosh, hertz**2 * cosh, s[:, :, m, 0]]
    gains = [np.linalg.norm(gain, axis=2), slope, hertz**2 * slope, np.ones(points.shape)]
    rough, is_white = _scatter(hertz, np.array(curves), np.array(gains))
    is_white, rough = is_white[rough.argmin(axis=0), np.arange(len(starts))], rough.min(axis=0)
    # More is the ripple of a coarse sweep, or else a noise floor, which other stretches show too.
    is_white &= rough < RECIPROCAL * np.median(np.abs(s[:, :, m:, :m]).max(axis=(2, 3)), axis=1)
    echo, echo_is_white = _scatter(hertz, s[None, :, :, 0, 0], np.ones((1, *points.shape)))

    def along(levels: Real, where: Array) -> Real:
        if not where.any():
            return np.zeros(count)
        return np.asarray(np.interp(np.arange(count), starts[where] + width / 2, levels[where]))

    one_way = _size(s[:, :, m:, :m] - s[:, :, :m, m:].swapaxes(2, 3))
    # Smoothing and interpolation hide the scatter, but not how the two directions wander apart.
    apart = (few.forward - few.reverse).sum(axis=1).reshape(points.shape)
    apart = np.nan_to_num(apart.real + 1j * wrapped(apart.imag), posinf=0, neginf=0)
    wander = _wander(hertz, apart, gains[0]) * (np.median(one_way) <= RECIPROCAL)
    skew = REACH / np.sqrt(2) * along(wander, np.isfinite(wander))
    shown = REACH * along(rough, is_white)
    # A reflection may be noisier, but in coarse steps its ripple looks like noise too.
    is_fine = (np.abs(total[:, -1] - total[:, 0]) < width / 2) & (echo[0] < 100 * rough)
    echoes = REACH * along(echo[0], is_white & echo_is_white[0] & is_fine)
    if is_white.mean() > 0.5:
        through = np.stack([np.maximum(shown, skew)] * 2)
    else:
        readings = max((width - _ORDER) / 3, 1)  # neighbouring differences share their points
        hidden = min(_allowed(s, gamma, one_way, lossy), np.median(rough) * _unlucky(readings))
        through = np.stack([shown, np.maximum(shown, np.maximum(REACH * hidden, skew))])
    bounds = np.array([through, np.maximum(through, echoes)])
    return Noise(*bounds * (bounds.max() > REACH**2 * ROUNDING))


def _wander(hertz: Real, curve: Complex, gain: Real) -> Real:
    """The median noise (S,) that would move a curve (S, W) so far off its parabolas."""
    x = hertz / np.fmax(hertz[:, -1:], 1) - 1
    terms = np.linalg.qr(np.nan_to_num(x[:, :, None] ** np.arange(3) / gain[:, :, None]))[0]
    scaled = (curve / gain)[:, :, None]
    return np.asarray(np.median(np.abs(scaled - terms @ (terms.swapaxes(1, 2) @ scaled)), (1, 2)))


def _allowed(s: Complex, gamma: Complex, one_way: Real, lossy: float) -> float:
    """The most noise that data without visible scatter can hold.

    That is their small departure from reciprocity or else from symmetry, or else the usual level.
    Noise also leaves no entry or mode smaller than itself, and no network lossless.
    """
    luck, m = _unlucky(one_way.size), gamma.shape[2]
    departures = np.median(one_way), np.median(_size(s[:, :, :m, :m] - s[:, :, m:, m:]))
    guess = next((luck * each for each in departures if EXACT < each <= RECIPROCAL), _USUAL)
    sizes = np.append(np.abs(s).mean(axis=(0, 1)), np.exp(-gamma.real.max(axis=2)).mean())
    return float(min(guess, luck * sizes[sizes > 0].min(initial=lossy)))


def _size(matrices: Complex) -> Real:
    return np.asarray(np.sqrt(np.mean(np.abs(matrices) ** 2, axis=(2, 3))))


def _unlucky(readings: float) -> float:
    """By this factor so few readings may understate their noise."""
    return 1 + 6 / readings


def _scatter(hertz: Real, curves: Complex, gains: Real) -> tuple[Real, Array]:
    """The median noise (K, S) that would make curves (K, S, W) so rough, and whether it is noise.

    They have S stretches of W points, and `gains` times the noise of the data. Noise is as large
    in divided differences of any order, while what is smooth shrinks in the higher ones.
    """

    def level(order: int) -> Real:
        x, y, gain = (sliding_window_view(a, order + 1, axis=-1) for a in (hertz, curves, gains))
        x = (x - x[..., :1]) / (x[..., -1:] - x[..., :1])
        weights = 1 / (x[..., None] - x[..., None, :] + np.eye(order + 1)).prod(axis=-1)
        misses = np.abs((weights * y).sum(axis=-1)) / np.linalg.norm(weights * gain, axis=-1)
        return np.asarray(np.median(np.where(np.isnan(misses), np.inf, misses), axis=-1))

    width = hertz.shape[1]
    high = level(min(_ORDER, width - 1))
    if width < _FEWEST:
        return high, np.zeros(high.shape, bool)
    return high, high > 0.7 * level(_ORDER - 2)


def exponent_gains(modes: Modes, gamma: Complex) -> tuple[Real, Real]:
    """How far unit noise in the transmissions, and in the reflections, moves each g; (F, M).

    With x = exp(-g), the chain's reflections G1 and G2, and a mode's incident waves a,
    dx = w (dS21 + x dS22 G1 + x G2 dS11 + x^2 G2 dS12 G1) a. The w are the rows of
    inv((1 - G2 G1) A), where A has the columns a.
    """
    near, far = modes.reflection[:, 0], modes.reflection[:, 1]
    waves = modes.pattern.transpose(0, 2, 1)
    back = product(near, waves)
    loop = waves - product(far, back)
    rows = 1 / loop if loop.shape[1] == 1 else solve(loop, None)
    # At a band edge this has a pole, but g moves only by the root of the noise.
    own, echoed = (
        np.linalg.norm(w, axis=2).clip(max=1 / EXACT) for w in (rows, product(rows, far))
    )
    returned, x = np.linalg.norm(back, axis=1), np.exp(-gamma.real)
    return np.hypot(own / x, x * echoed * returned), np.hypot(own * returned, echoed)
