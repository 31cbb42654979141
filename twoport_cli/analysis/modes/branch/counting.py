"""Counting the whole turns of 2 pi that a followed beta has made below the sweep."""

from __future__ import annotations

import numpy as np

from ....core.arrays import Array, Complex, Real
from ....core.phase import wrapped
from ..noise import EXACT, ROUNDING

TURN = 2 * np.pi
_SLACK = 0.1  # radians; so close, beta is at the edge of a zone, and a tangent meets 0
FALLING = -0.3  # radians; more than noise takes from a passing mode
_LEAD = 1.5  # radians by which the phase of a lossless line may exceed f d(beta)/df
_ABSORBED = 0.5  # nepers; more than a passing mode loses at the edge of a usual band
_FEWEST, _MOST = 5, 200  # points in a fit
_MOST_CELLS = 16  # in a row; more are like a line
CLEARLY = 3.0  # times the misfit of a rival, or the noise
_DISPERSION = 3e-3  # of beta, over an octave: how far a line may leave its shape
_NARROW = 0.2  # of the frequency; over less, a curve shows little of its shape
_LONGEST = 150.0  # radians; past this, the dispersion of a dielectric can hide a turn


def turns_to(gap: Complex) -> tuple[int, bool] | None:
    """The sure count of whole turns that this difference of exponents (F,) mostly is, if any."""
    gap = np.where(np.isfinite(gap), gap, 1)
    count = round(float(np.median(gap.imag)) / TURN)
    return (count, True) if np.median(np.abs(gap - 1j * TURN * count)) < _SLACK / 2 else None


def whole_turns(
    hertz: Real, gamma: Complex, passes: Array, cutoff: float | None
) -> tuple[int, bool]:
    """The turns to add to a continued beta, and whether the sweep rules the other counts out.

    They are counted over the lowest octave of the first pass band, unless the sweep starts at
    0 Hz or far below a cut-off, where beta is 0.
    """
    alpha, beta = gamma.real, gamma.imag

    def first_zone(point: int, lean: float = _SLACK) -> int:
        return -round(float(beta[point] + lean * (len(hertz) > 1)) / TURN)

    # A mode whose beta keeps rising travels, however strongly it decays, as in a thick absorber.
    # Such loss brings dispersion, so the shape of beta proves nothing.
    if not passes[0] and _is_rising(hertz, beta):
        return whole_turns(hertz, gamma, np.ones_like(passes), cutoff)[0], False
    if not passes.any():  # at pi, the stop band lies below a backward wave or above a forward one
        count = first_zone(0, _SLACK if alpha[-1] < alpha[0] else -_SLACK)
        return count, _is_first_gap(hertz, gamma + 1j * TURN * count)
    if hertz[0] == 0 and passes[0]:
        return first_zone(0), True
    band = _first_band(passes)
    start = band[0]
    is_cut_off = start and hertz[start] >= 2 * hertz[0] and abs(wrapped(beta[0])) < 1
    # Toward 0 Hz the alpha of a guide levels off. That of a left-handed cell grows as -2 ln f.
    later = min(int(np.searchsorted(hertz, np.sqrt(2) * hertz[0])), max(start - 1, 1))
    if is_cut_off and hertz[later] * np.exp(alpha[later] - alpha[0]) >= hertz[0]:
        return first_zone(0), True
    if len(band) == 1:
        return first_zone(start), False
    # Beside an absorption line beta may take any slope and shape. Its alpha is large in a mode
    # that passes, and falls again.
    octave = hertz <= 2 * hertz[0]
    absorbs = passes[0] and alpha[octave & passes].max() > _ABSORBED
    if absorbs and (np.maximum.accumulate(alpha) - alpha)[octave].max() > _ABSORBED / 2:
        return first_zone(0, -np.pi / 2), False  # it is more likely a forward wave
    # No smooth curve spans a stop band, but the bands beyond a narrow one still bound the count.
    for points in (start + np.flatnonzero(passes[start:]), band):
        points = points[: max(int(np.searchsorted(hertz[points], 2 * hertz[start])), _FEWEST)]
        points = points[:: -(-len(points) // _MOST)]
        x = hertz[points] / hertz[points].mean()
        counts = _possible_counts(x, gamma[points])
        if counts.tolist() == [first_zone(start)] and np.diff(beta[points]).min() > FALLING:
            return first_zone(start), True
    if not counts.size:  # no lossless mode is like this, as beside the resonance of a material
        return first_zone(start), False
    count, is_sure = _by_shape(x, gamma[points], counts, cutoff)
    # Below a higher Bragg gap, a short stretch mimics a backward wave. The band above does not.
    both = np.flatnonzero(passes & (hertz <= 2 * hertz[start]))
    if is_sure and both[-1] > band[-1] and beta[start] + TURN * count < 0 and np.ptp(x) < _NARROW:
        row = _row_misfit(hertz[both] / hertz[both].mean(), gamma[None, both] + 1j * TURN * count)
        is_sure = bool(row[0] < CLEARLY * _roughness(x, beta[points]) + EXACT)
    return count, is_sure


def _slopes(hertz: Real, values: Real) -> Real:
    """f d/df of the values, in a few steps over the lowest octave."""
    last = min(int(np.searchsorted(hertz, 2 * hertz[0])), len(hertz) - 1)
    points = np.unique(np.linspace(0, last, _FEWEST).astype(int))
    return np.asarray(np.diff(values[points]) / np.diff(np.log(hertz[points])))


def _is_rising(hertz: Real, beta: Real) -> bool:
    """Whether f beta' is past a quarter turn all over the lowest octave."""
    slopes = _slopes(hertz, beta)
    return bool(slopes.size and slopes.min() > np.pi / 2)


def _is_first_gap(hertz: Real, gamma: Complex) -> bool:
    """Whether a mode that never passes has this g (F,), and not one with whole turns more.

    Those take two lumped cells or more, and each gives |f alpha'| at least 2. So alpha must be
    flatter, over a sweep that is wider than a higher Bragg gap, or else fall as that of a guide.
    """
    if len(hertz) == 1:
        return False
    alpha, slopes = gamma.real, _slopes(hertz, gamma.real)
    is_cut_off = abs(gamma[0].imag) < min(alpha[0], np.pi / 2) and slopes.max() < _SLACK
    if np.abs(slopes).max() < 4 and hertz[-1] >= (1.4 if is_cut_off else 2) * hertz[0]:
        return True
    x = hertz / hertz.mean()
    guide = _misfit(x, (gamma**2).real[None], 2 * gamma[None], (2, 0))[0]
    slack = (
        2 * _roughness(x, alpha) + EXACT if np.ptp(x) > _NARROW else ROUNDING
    )  # or anything fits
    return bool(is_cut_off and len(x) > 2 and guide < slack)


def _first_band(passes: Array) -> Array:
    """The first run of passing points that is long enough for a fit, or else all of them."""
    points = np.flatnonzero(passes)
    edges = np.flatnonzero(np.diff(points, prepend=-2, append=-2) != 1)
    long = np.flatnonzero(np.diff(edges) >= _FEWEST)
    return points[edges[long[0]] : edges[long[0] + 1]] if long.size else points


def _possible_counts(x: Real, gamma: Complex) -> Array:
    """The turns that a passing mode of any shape may need, at relative frequencies x.

    Without loss, |beta| is at most f beta'. An absorption line takes about as much from that slope
    as it gives to alpha's. A backward wave must also bend: its beta is at least f beta' +
    f^2 beta'', which is a f - b / f for the a and b of its slope and curvature. Below a gap it
    bends the other way, so a count also stands if it alone gives a row of lumped cells.
    """
    beta = gamma.imag
    slope, phase = np.polyfit(x - 1, beta, 1)
    reach = slope + _LEAD + max(gamma.real.mean(), _slopes(x, gamma.real).max())
    most = int((reach - phase) // TURN)
    counts = np.arange(max(int(np.ceil((-reach - phase) / TURN)), most - _MOST), most + 1)
    if len(x) < _FEWEST:
        return counts
    offset, smooth = np.linalg.pinv(x[:, None] ** np.array([0, 1, -1]))[0], _roughness(x, beta)
    bent = -offset @ beta - CLEARLY * smooth * np.linalg.norm(offset) - _LEAD
    stands = TURN * counts >= min(bent, -phase - _SLACK)
    if not stands.all():
        row = _row_misfit(x, gamma + 1j * TURN * counts[:, None])
        stands |= (row < CLEARLY * smooth) & (_tie(x) * row < row[stands].min(initial=np.inf))
    return np.asarray(counts[stands])


def _by_shape(x: Real, gamma: Complex, counts: Array, cutoff: float | None) -> tuple[int, bool]:
    """The likeliest of the counts at relative frequencies x, and whether it is sure.

    A count scores by the known shape that fits it best, where a shape with a term more must fit
    clearly better. The best count is sure if it fits as well as any smooth curve would, and no
    other comes close. The best of several poor fits proves nothing.
    """
    whole = gamma + 1j * TURN * counts[:, None]
    beta, smooth = whole.imag, _roughness(x, gamma.imag)
    slope, phase = np.polyfit(x - 1, gamma.imag, 1)
    squares = (whole**2).real - (cutoff or 0) ** 2
    guide = _misfit(x, squares, 2 * whole, (2, 0) if cutoff is None else (2,))
    line = np.clip(smooth, guide - _DISPERSION * slope * np.ptp(x) ** 2, guide)
    offset = np.abs(phase + TURN * counts - slope) * (not cutoff)  # of the tangent at 0 Hz
    row = _row_misfit(x, whole) if len(x) >= _FEWEST else np.full(len(counts), np.inf)
    tie = _tie(x)
    backward = np.minimum(_misfit(x, beta, np.ones_like(beta), (1, -1)), tie * row)
    is_forward = beta[:, 0] > -_SLACK
    is_line = is_forward & (offset < 1)
    # A narrow sweep shows little else, so its tangent must come the closer to 0.
    shapes = [
        np.where(is_line & (offset < min(_SLACK, np.ptp(x) / 2)), line, np.inf),
        np.where(is_line, line, np.where(is_forward, guide, backward)),
        row,
    ]
    misfits = np.stack(shapes, axis=1) + ROUNDING
    scores = misfits * CLEARLY ** np.arange(len(shapes))
    best, shape = divmod(int(scores.argmin()), len(shapes))
    own, is_alone = misfits[best, shape], (scores.min(axis=1) < 2 * scores.min()).sum() == 1
    if len(x) < _FEWEST:  # too few for a shape, but enough for a straight line through 0 Hz
        fits = len(x) > 2 and x[-1] >= 2 * x[0] and is_line[best]
    else:  # a line with slight echoes can mimic any shape, but not exactly
        if not is_forward[best]:
            # No polynomial follows beta into a band edge, so a poor row would do. cosh g is smooth.
            curve, slopes = np.cosh(gamma).real[None], np.sinh(gamma)[None]
            least = _misfit((x - 1) / np.ptp(x), curve, slopes, tuple(range(5)))[0]
            smooth = min(smooth, CLEARLY * least)
        fits = own < tie * smooth + EXACT and (is_forward[best] or not is_line.any() or own < EXACT)
        # A dielectric can mimic a row of cells in another zone, at a few points or with much loss.
        # Past a resonance it can mimic any shape, but its alpha falls there.
        is_past = is_forward[best] and gamma.real.max() - gamma.real[-1] > _SLACK
        is_weak = shapes[shape] is row and (gamma.real.max() >= slope / 10 or len(x) < 2 * _FEWEST)
        fits &= not (is_weak or is_past) or own < EXACT
    return int(counts[best]), bool(is_alone and fits and beta[best].mean() < _LONGEST)


def _tie(x: Real) -> float:
    """The factor by which noise alone can favour one fit at these points over another."""
    return float(np.sqrt(1 + CLEARLY**2 / len(x)))


def _roughness(x: Real, beta: Real) -> float:
    """In radians rms: the misfit of a polynomial, which stands for any smooth curve."""
    powers = tuple(range(np.clip(len(x) // 3, 4, 6)))
    return float(_misfit((x - 1) / np.ptp(x), beta[None], np.ones((1, len(x))), powers)[0])


def _misfit(x: Real, curves: Real, slopes: Array, powers: tuple[int, ...]) -> Real:
    """In radians rms, (K,): that of curves (K, F) to powers of x; slopes are d curve / dg."""
    terms = np.linalg.qr(x[:, None] ** np.array(powers))[0]
    misses = curves - curves @ terms @ terms.T
    return np.asarray(np.linalg.norm(misses, axis=1) / np.linalg.norm(slopes, axis=1))


def _row_misfit(x: Real, gamma: Complex) -> Real:
    """That of g (K, F) to a row of N tees or pis of RLC arms: cosh(g / N) = b - a f^2 - c / f^2."""
    best, powers = np.full(len(gamma), np.inf), (2, 0, -2)
    for cells in range(1, _MOST_CELLS + 1):
        within = np.flatnonzero(np.abs(gamma.imag).max(axis=1) < (cells + 0.1) * np.pi)
        own = gamma[within] / cells
        curves = np.cosh(own).real
        a, _, c = np.linalg.pinv(x[:, None] ** np.array(powers)) @ curves.T
        misfit = np.where(a + c < 0, _misfit(x, curves, np.sinh(own) / cells, powers), np.inf)
        best[within] = np.fmin(best[within], misfit)
    return best
