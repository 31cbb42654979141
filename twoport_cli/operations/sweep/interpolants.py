"""Complex traces between their samples, each value with an estimate of its error.

No one curve suits all data. A polynomial suits a smooth response, a ratio of polynomials a
resonance, either of them in a turning frame a delay, and a straight line noise. So each is drawn
through the nearest samples, and weighed by how little its last samples still changed it.
Higher orders must win by a margin, so that noise and steps do not ring.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from ...core.arrays import Array, Complex, Real, blocks

_NODES = 8
# Higher orders ring at noise and steps, so they must beat a straight line by these factors.
_CUBIC_HANDICAP, _POLYNOMIAL_HANDICAP, _RATIONAL_HANDICAP = 2.0, 3.0, 20.0
_SETTLED = 1e-9  # relative; no other curve is tried past this
_PROBED_STEPS = 48
_PLAIN_NOISE = 5.0  # times the median error of a trace, which noise alone hardly ever reaches


class Estimate(NamedTuple):
    value: Complex
    error: Real


class _Curve(NamedTuple):
    value: Complex
    error: Real
    handicap: float


class _Stencil(NamedTuple):
    """K samples around each of S steps, and P points in those steps. Frequency is the last axis."""

    x: Real  # (K, 1, S), in steps from the start of the step
    y: Array  # (K, E, S)
    step_of: Array  # (P,)
    t: Real  # (P,), like x

    def at_points(self, of_steps: Array) -> Array:
        return of_steps if len(self.t) == of_steps.shape[-1] else of_steps.take(self.step_of, -1)


def interpolate(known: Real, values: Array, turns: Real, at: Real) -> Estimate:
    """Traces (F, E) at P rising frequencies inside `known` (F,), as (P, E).

    `turns` (F - 1, E) is the change of each trace's phase over each step, in radians.
    """
    noise = np.zeros(values.shape[1])
    with np.errstate(all="ignore"):
        if min(len(at), len(known)) > 10 * _PROBED_STEPS:
            # Where the costly curves gain nothing on a trace, its noise is what limits them.
            steps = np.linspace(0, len(known) - 2, _PROBED_STEPS).astype(int)
            middles = (known[steps] + known[steps + 1]) / 2
            plain, best = (
                np.median(_interpolate(known, values, turns, middles, enough).error, axis=0)
                for enough in (noise + np.inf, noise)
            )
            noise = np.where(best > plain / 2, plain, 0)
        return _interpolate(known, values, turns, at, _PLAIN_NOISE * noise)


def _interpolate(known: Real, values: Array, turns: Real, at: Real, enough: Real) -> Estimate:
    """Only polynomials are tried where their error is below `enough` (E,)."""
    below = (np.searchsorted(known, at) - 1).clip(0, len(known) - 2)
    traces = np.ascontiguousarray(values.T, complex)
    value, error = (np.empty((len(traces), len(at)), kind) for kind in (complex, float))
    for block in blocks(len(at), 16):
        steps, step_of = np.unique(below[block], return_inverse=True)
        nodes = _nodes(known, steps)
        start, width = known[steps], known[steps + 1] - known[steps]
        x, t = (known[nodes] - start) / width, (at[block] - start[step_of]) / width[step_of]
        for group in blocks(len(traces), 8 * len(t)):
            y = traces[group].take(nodes, axis=1).transpose(1, 0, 2)
            turn = steady_turn(known, turns[:, group], steps).T
            stencil = _Stencil(x[:, None], y, step_of, t)
            value[group, block], error[group, block] = _unaliased(
                stencil, turn, enough[group, None]
            )
    return Estimate(value.T, error.T)


def steady_turn(known: Real, turns: Real, steps: Array) -> Real:
    """The turn over some steps at the median slope of each and its two neighbours; (S, E).

    That follows a delay exactly, and ignores the half-turn of a trace that passes through zero.
    """
    last = len(turns) - 1
    around = np.abs(steps - 1).clip(0, last), steps, (last - np.abs(last - steps - 1)).clip(0)
    a, b, c = (turns[n] / (known[n + 1] - known[n])[:, None] for n in around)
    median = np.maximum(np.minimum(a, b), np.minimum(np.maximum(a, b), c))
    return np.asarray(median * (known[steps + 1] - known[steps])[:, None])


def _nodes(known: Real, steps: Array, spacing: float = 0.4) -> Array:
    """(K, S) indices: the two ends of each step, then other points from near to far.

    They lie `spacing` steps apart where they can, as crowded points magnify their noise.
    """
    count, last = min(_NODES, len(known)), len(known) - 1
    near = np.diff(known[max(steps[0] - count, 0) : steps[-1] + count])
    if steps[0] >= count and steps[-1] + count <= last and near.min() > spacing * near.max():
        return np.asarray(steps + np.array([0, 1, -1, 2, -2, 3, -3, 4])[:, None])
    gap = spacing * (known[steps + 1] - known[steps])
    left, right = [steps], [steps + 1]
    for _ in range(count - 2):
        further = np.searchsorted(known, known[left[-1].clip(0)] - gap, "right") - 1
        left.append(np.minimum(left[-1] - 1, further))
        further = np.searchsorted(known, known[right[-1].clip(0, last)] + gap)
        right.append(np.maximum(right[-1] + 1, further))
    offered = np.array([side[n] for n in range(count - 1) for side in (left, right)])
    exists = (offered >= 0) & (offered <= last)
    order = np.argsort(~exists, axis=0, kind="stable")[:count]
    nodes = np.take_along_axis(offered, order, axis=0)
    if (short := exists.sum(axis=0) < count).any():
        nodes[:, short] = _nodes(known, steps[short], 0)
    return nodes


def _unaliased(stencil: _Stencil, turn: Real, enough: Real) -> Estimate:
    """`_blend`, without the whole cycles of `turn`: a curve that skips them looks as smooth."""
    whole = 2 * np.pi * np.rint(np.nan_to_num(turn) / (2 * np.pi))
    if not whole.any():
        return _blend(stencil, turn, enough)
    slower = stencil._replace(y=stencil.y * _phasor(-whole * stencil.x))
    value, error = _blend(slower, turn - whole, enough)
    return Estimate(value * _phasor(stencil.at_points(whole) * stencil.t), error)


def _blend(stencil: _Stencil, turn: Real, enough: Real) -> Estimate:
    """The mean (E, P) of all curves, weighted by (handicap * error)^-4."""
    x, y, step_of, t = stencil
    size = stencil.at_points(np.maximum(np.abs(y[0]), np.abs(y[1]))) + 1e-300
    value, error, total = _weighted_sums(_polynomials(stencil), size)
    unsettled = error > total * np.maximum(enough, _SETTLED * size)
    if unsettled.any():
        # Each step of each trace that needs more becomes a step of one long trace.
        trace, point = unsettled.nonzero()
        pairs, pair_of = np.unique(trace * y.shape[2] + step_of[point], return_inverse=True)
        row, step = np.divmod(pairs, y.shape[2])
        rest = _Stencil(x.take(step, -1), y[:, row, step][:, None].copy(), pair_of, t[point])
        more = _weighted_sums(_costly_curves(rest, turn[row, step]), size[unsettled][None])
        for whole, part in zip((value, error, total), more, strict=True):
            whole[unsettled] += part[0]
    return Estimate(np.asarray(value * (1 / total), complex), error / total)


def _weighted_sums(curves: Iterable[_Curve], size: Real) -> tuple[Array, Array, Array]:
    """The sums of weight * value, weight * error and weight."""
    value, error, total = np.zeros(size.shape, complex), np.zeros(size.shape), np.zeros(size.shape)
    for curve in curves:
        weight = 1 / (np.minimum(curve.error / size * curve.handicap, 1e30) + 1e-17)
        weight *= weight
        weight *= weight
        if (broken := ~np.isfinite(curve.error)).any():
            weight[broken] = curve.value[broken] = curve.error[broken] = 0
        value += weight * curve.value
        error += weight * curve.error
        total += weight
    return value, error, total


def _costly_curves(stencil: _Stencil, turn: Real) -> Iterator[_Curve]:
    unturned = stencil._replace(y=stencil.y * _phasor(-turn * stencil.x))
    onward = _phasor(stencil.at_points(turn) * stencil.t)
    turning = list(_polynomials(unturned))
    if len(stencil.x) > 4:
        yield _rational(stencil)
        turning.append(_rational(unturned))
    for curve in turning:
        yield curve._replace(value=curve.value * onward)


def _phasor(radians: Real) -> Complex:
    result = np.empty(radians.shape, complex)
    result.real, result.imag = np.cos(radians), np.sin(radians)
    return result


def _polynomials(stencil: _Stencil) -> Iterator[_Curve]:
    """Newton's series to 2, 4 and all nodes. The error is the larger of two further terms."""
    x, table = stencil.x, stencil.y.copy()
    distances = stencil.t - stencil.at_points(x)
    for n in range(1, len(x)):
        table[n:] -= table[n - 1]
        table[n:] *= 1 / (x[n:] - x[n - 1])
    terms = stencil.at_points(table)
    terms[1:] *= np.cumprod(distances[:-1], axis=0)
    if len(x) == 2:
        yield _Curve(terms[0] + terms[1], np.abs(terms[1] * distances[1]), 1)
        return
    sizes = np.abs(terms[2:])
    yield _Curve(terms[0] + terms[1], sizes[:2].max(axis=0), 1)
    if len(x) > 5:
        yield _Curve(terms[:4].sum(axis=0), sizes[2:4].max(axis=0), _CUBIC_HANDICAP)
    # With few nodes the last terms are also the first, and show no convergence.
    last, handicap = (2, _POLYNOMIAL_HANDICAP) if len(x) > 5 else (1, 2.0)
    yield _Curve(terms.sum(axis=0), sizes[-last:].max(axis=0), handicap)


def _rational(stencil: _Stencil) -> _Curve:
    """Thiele's continued fraction. The error is how far its last two nodes moved it."""
    x, table = stencil.x, stencil.y.copy()
    distances = stencil.t - stencil.at_points(x)
    for n in range(1, len(x)):
        table[n:] -= table[n - 1]
        np.divide(x[n:] - x[n - 1], table[n:], out=table[n:])
    parts = stencil.at_points(table)
    top, bottom, convergents = (1, parts[0]), (0, 1), []
    for n in range(1, len(x)):
        top = top[1], parts[n] * top[1] + distances[n - 1] * top[0]
        bottom = bottom[1], parts[n] * bottom[1] + distances[n - 1] * bottom[0]
        if n >= len(x) - 3:
            convergents.append(top[1] / bottom[1])
    earlier, previous, value = convergents
    error = np.maximum(np.abs(value - previous), np.abs(value - earlier))
    return _Curve(value, error, _RATIONAL_HANDICAP)
