"""The noise of a cell's S: what the data show of it, and how much they could hide."""

from __future__ import annotations

from typing import Any, NamedTuple, cast

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ...core.arrays import Array, Complex, Real
from ...core.engine.solves import inverse, product
from ...core.phase import wrapped
from .bloch import RECIPROCAL, Modes

ROUNDING = 1e-10  # the least error of S
EXACT = 1e-6  # an equality that holds so well was computed or enforced
REACH = 3  # noise seldom exceeds this many times its median size
_USUAL = 10 ** (-50 / 20)  # the noise of data that say nothing of their own
_FEWEST = 16  # points that can show their scatter
_ORDER = 6  # of the differences, in which a smooth curve vanishes
_BURST = 20  # a run of up to so many bad points stands out from those around it
_STRETCH = 40  # points that share one estimate, and the most such stretches in a sweep


class Noise(NamedTuple):
    """Bounds (2, F) on the errors in S: those that the data show, and those that they may hold."""

    through: Real  # of a transmission
    echo: Real  # of a reflection
    level: float = 0.0  # the median size of the noise, if most of the sweep shows it


@np.errstate(all="ignore")
def noise_of(frequency: Real, s: Complex, modes: Modes, stride: int = 1) -> Noise:
    """Of S (F, 2M, 2M), whose modes may be in any order, from points so far apart.

    Noise shows as scatter along the sweep, in each stretch for itself. Where it does not, it is
    at most what any witness allows.
    """
    count, m, every = len(frequency), s.shape[1] // 2, np.arange(0, len(frequency), stride)
    width = min(_STRETCH, len(every))
    starts = np.linspace(0, len(every) - width, min(-(-len(every) // width), _STRETCH))
    points = every[starts.astype(int)[:, None] + np.arange(width)]
    hertz, own = frequency[points], s[points]
    lossy = np.abs(own.conj().swapaxes(2, 3) @ own - np.eye(2 * m)).max()
    if lossy < REACH * ROUNDING:
        return Noise(*np.zeros((2, 2, count)))

    def along(levels: Real, where: Array) -> Real:
        if not where.any():
            return np.zeros(count)
        return np.asarray(REACH * np.interp(range(count), points[where].mean(1), levels[where]))

    few = Modes._make(part[points.ravel()] for part in modes)
    curves, gains = _smooth_curves(hertz, own, few)
    rough, is_white = _scatter(hertz, curves, gains)
    is_white, rough = is_white[rough.argmin(axis=0), np.arange(len(starts))], rough.min(axis=0)
    # More is the ripple of a coarse sweep, or else a noise floor, which other stretches show too.
    is_white &= rough < RECIPROCAL * np.median(np.abs(own[:, :, m:, :m]).max(axis=(2, 3)), axis=1)
    shown = along(rough, is_white)

    # A reflection may be noisier, but in coarse steps its ripple looks like noise too.
    echo, is_noise = _scatter(hertz, own[:, :, 0, 0], np.ones(points.shape))
    is_noise &= (np.abs(curves[0, :, -1] - curves[0, :, 0]) < width / 2) & (echo < 100 * rough)

    # Neither smoothing nor a lone bad point hides how the two directions wander apart.
    one_way = _size(own[:, :, m:, :m] - own[:, :, :m, m:].swapaxes(2, 3))
    wander = _wander(hertz, few, gains[0]) * (np.median(one_way) <= RECIPROCAL)
    possible = np.maximum(
        shown, along(np.median(wander, axis=1) / np.sqrt(2), wander.max(axis=1) > 0)
    )
    possible[points] = np.maximum(possible[points], wander)

    if np.median(one_way) > EXACT and count >= _FEWEST:
        possible = np.maximum(possible, _bursts(s))

    if is_seen := is_white.mean() > 0.5:
        shown = possible
    else:
        readings = max((width - _ORDER) / 3, 1)  # neighbouring differences share their points
        hidden = min(_allowed(own, few, one_way, lossy), np.median(rough) * _unlucky(readings))
        possible = np.maximum(possible, REACH * hidden)
        # Interpolated noise is smooth from point to point, but not over several.
        for wider in (4, 16) if stride == 1 and hidden > ROUNDING else ():
            if count >= wider * _FEWEST:
                possible = np.maximum(possible, REACH * noise_of(frequency, s, modes, wider).level)
    through = np.array([shown, possible])
    bounds = np.array([through, np.maximum(through, along(echo, is_white & is_noise))])
    through, echo = bounds * (bounds.max() > REACH**2 * ROUNDING)
    return Noise(through, echo, float(np.median(rough[is_white])) if is_seen else 0.0)


def _smooth_curves(hertz: Real, s: Complex, modes: Modes) -> tuple[Complex, Real]:
    """Curves (K, S, W) over S stretches of W points, and how far unit noise moves each.

    A line has a smooth g, a lumped cell a smooth cosh g or f^2 cosh g, a fine sweep a smooth S21.
    """
    gamma = modes.forward.reshape(*hertz.shape, -1)
    gain = np.hypot(*exponent_gains(modes, modes.forward)).reshape(gamma.shape)
    total = gamma.real.sum(axis=2) + 1j * np.unwrap(gamma.imag.sum(axis=2))
    cosh, slope = np.cosh(gamma).sum(axis=2), np.linalg.norm(gain * np.sinh(gamma), axis=2)
    curves = [total, cosh, hertz**2 * cosh, s[:, :, gamma.shape[2], 0]]
    gains = [np.linalg.norm(gain, axis=2), slope, hertz**2 * slope, np.ones(hertz.shape)]
    return np.array(curves), np.array(gains)


def _wander(hertz: Real, modes: Modes, gain: Real) -> Real:
    """The noise (S, W) that would move the difference of the two directions off its parabola."""
    apart = (modes.forward - modes.reverse).sum(axis=1).reshape(hertz.shape)
    scaled = np.nan_to_num((apart.real + 1j * wrapped(apart.imag)) / gain, posinf=0, neginf=0)
    x = hertz / np.fmax(hertz[:, -1:], 1) - 1
    terms = np.linalg.qr(np.nan_to_num(x[:, :, None] ** np.arange(3) / gain[:, :, None]))[0]
    return np.asarray(np.abs(scaled - (scaled[:, None] @ terms @ terms.swapaxes(1, 2))[:, 0]))


def _bursts(s: Complex) -> Real:
    """The error (F,) of points that are far worse than most, which the median of a stretch hides.

    In a measured cell that is nearly reciprocal or symmetric, they break that equality abruptly.
    """
    m, found = s.shape[1] // 2, np.zeros(len(s))
    directions, ends = s[:, m:, :m] - s[:, :m, m:].swapaxes(1, 2), s[:, :m, :m] - s[:, m:, m:]
    # The ends may truly differ over a resonance, or toward either limit of the sweep.
    for unlike, run, beyond in ((directions, _BURST, "median"), (ends, 2, "reflect")):
        size = np.abs(unlike).max(axis=(1, 2))
        if np.median(size) <= RECIPROCAL:
            around = sliding_window_view(np.pad(size, run, cast("Any", beyond)), 2 * run + 1)
            found = np.maximum(found, size * (size > REACH**2 * np.median(around, axis=1)))
    # Within a run, a point may look sound by chance.
    beside = sliding_window_view(np.pad(found, 3), 7)
    return np.maximum(found, REACH / 2 * np.sort(beside, axis=1)[:, -3])


def _allowed(s: Complex, modes: Modes, one_way: Real, lossy: float) -> float:
    """The most noise that data without visible scatter can hold.

    That is their small departure from reciprocity or else from symmetry, or else the usual level.
    A few passive points that depart from neither were computed, and hold only their rounding.
    Noise also leaves no entry or mode smaller than itself, and no network lossless.
    """
    luck, m = _unlucky(one_way.size), s.shape[2] // 2
    departures = np.median(one_way), np.median(_size(s[:, :, :m, :m] - s[:, :, m:, m:]))
    guess = next((luck * each for each in departures if EXACT < each <= RECIPROCAL), _USUAL)
    if s.shape[1] < _FEWEST and max(departures) <= EXACT:
        rounding = _last_digit(s[0, :, m, 0])
        if np.linalg.norm(s, 2, axis=(2, 3)).max() < 1 + REACH * (rounding + EXACT):
            guess = min(guess, rounding)
    sizes = np.append(np.abs(s).mean(axis=(0, 1)), np.exp(-modes.forward.real.max(axis=1)).mean())
    return float(min(guess, luck * sizes[sizes > 0].min(initial=lossy)))


def _last_digit(values: Complex) -> float:
    """Half the decimal step that most values were rounded to, in any of a file's forms."""
    size = np.abs(values)
    forms = np.array([values.real, size, np.angle(values, deg=True), 20 * np.log10(size)])
    units = np.array([1, 1, size.max() * np.pi / 180, size.max() * np.log(10) / 20])
    for places in range(10):
        rounded = forms.round(places)
        is_round = ((np.abs(forms - rounded) < 1e-12) & (rounded != 0)).mean(axis=1) > 0.5
        if is_round.any():
            return float(units[is_round].max() * 10.0**-places / 2)
    return 0.0


def _size(matrices: Complex) -> Real:
    return np.asarray(np.sqrt(np.mean(np.abs(matrices) ** 2, axis=(2, 3))))


def _unlucky(readings: float) -> float:
    """By this factor so few readings may understate their noise."""
    return 1 + 6 / readings


def _scatter(hertz: Real, curves: Complex, gains: Real) -> tuple[Real, Array]:
    """The median noise that would make each stretch of the curves so rough, and whether it is.

    Noise is as large in divided differences of any order. What is smooth shrinks in higher ones,
    and what is sharp, such as a resonance, leaves a part of the stretch calm.
    """

    def levels(order: int) -> Real:
        x, y, gain = (sliding_window_view(a, order + 1, axis=-1) for a in (hertz, curves, gains))
        x = (x - x[..., :1]) / (x[..., -1:] - x[..., :1])
        weights = 1 / (x[..., None] - x[..., None, :] + np.eye(order + 1)).prod(axis=-1)
        misses = np.abs((weights * y).sum(axis=-1)) / np.linalg.norm(weights * gain, axis=-1)
        misses = np.sort(np.where(np.isnan(misses), np.inf, misses), axis=-1)
        return np.array([misses[..., misses.shape[-1] // 4], np.median(misses, axis=-1)])

    width = hertz.shape[1]
    calm, high = levels(min(_ORDER, width - 1))
    if width < _FEWEST:
        return high, np.zeros(high.shape, bool)
    return high, (high > 0.7 * levels(_ORDER - 2)[1]) & (calm > 0.2 * high)


def exponent_gains(modes: Modes, gamma: Complex) -> tuple[Real, Real]:
    """How far unit noise in the transmissions, and in the reflections, moves each g; (F, M).

    With x = exp(-g), the chain's reflections G1 and G2, and a mode's incident waves a,
    dx = w (dS21 + x dS22 G1 + x G2 dS11 + x^2 G2 dS12 G1) a. The w are the rows of
    inv((1 - G2 G1) A), where A has the columns a.
    """
    near, far = np.nan_to_num(modes.reflection).swapaxes(0, 1)  # a plain thru has none
    waves = modes.pattern.transpose(0, 2, 1)
    back = product(near, waves)
    loop = waves - product(far, back)
    rows = inverse(loop)
    # At a band edge this has a pole, but g moves only by the root of the noise.
    own, echoed = (
        np.fmin(np.linalg.norm(w, axis=2), 1 / EXACT) for w in (rows, product(rows, far))
    )
    returned, x = np.linalg.norm(back, axis=1), np.exp(-gamma.real)
    return np.hypot(own / x, x * echoed * returned), np.hypot(own * returned, echoed)
