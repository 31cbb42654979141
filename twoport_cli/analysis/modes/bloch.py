"""The Bloch modes of a reciprocal cell: the waves that an endless chain of it only multiplies."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...core.arrays import Array, Complex, Real
from ...core.engine.solves import SINGULAR, solve
from ...core.parallel.blockwise import fill_blocks

# Nepers per cell. Past this, exp(-g) drowns in the rounding of the passing modes.
DEEP = 12.0
# Any number that is seldom near an eigenvalue will do.
_SHIFT = -0.3183 + 0.5772j
_STIFF = 1e3  # the shifted problem loses the square of its size


class Modes(NamedTuple):
    """The M forward modes at each of F frequencies."""

    gamma: Complex  # (F, M): alpha + j beta per cell, with alpha >= 0 and |beta| <= pi
    pattern: Complex  # (F, M, M): row m holds the waves that mode m sends into side 1, at length 1
    power_factor: Real  # (F, M): real over apparent power; without loss, 1 or 0
    blurred: Array  # (F,): rounding has taken the digits of a deeply decaying mode


def bloch_modes(s: Array) -> Modes:
    """The modes of S (F, 2M, 2M), side 1 first, with the same real references on both sides.

    A mode has b2 = x a1 and a2 = x b1, with x = exp(-g). Its twin runs the other way with 1/x.
    Measured twins differ a little, and g is their mean.
    """
    if s.shape[1] == 2:
        return _single_mode(s)
    return Modes(
        *fill_blocks("Bloch modes", lambda part: _several_modes(s[part]), len(s), s[0].size)
    )


def _single_mode(s: Array) -> Modes:
    """cosh g = (A + D) / (2 sqrt(AD - BC)), as sinh^2(g/2) = ((1 - t)^2 - S11 S22) / 4t.

    Here t = sqrt(S12 S21). This form keeps the digits of a cell much shorter than a wavelength.
    """
    s11, s12, s21, s22 = s.reshape(-1, 4).T
    blocked = (s21 == 0) | (s12 == 0)
    t = s21 * np.sqrt(s12 / s21)
    gamma = 2 * np.arcsinh(np.sqrt(((1 - t) ** 2 - s11 * s22) / (4 * t)))
    gamma = np.where(gamma.real < 0, -gamma, gamma)
    # b/a of the decaying mode at side 1, and of its twin at side 2.
    near, far = (own / (1 - t * np.exp(-gamma)) for own in (s11, s22))
    flows = (1 - np.abs(near) ** 2) * (1 - np.abs(far) ** 2)
    factor = np.sqrt(np.maximum(flows, 0)) / np.abs(1 - near * far)
    gamma, factor = np.where(blocked, np.inf, gamma)[:, None], np.nan_to_num(factor)[:, None]
    return Modes(gamma, np.ones((len(s), 1, 1), complex), factor, np.zeros(len(s), bool))


@np.errstate(all="ignore")
def _several_modes(s: Array) -> Modes:
    m, points = s.shape[1] // 2, np.arange(len(s))[:, None]
    x, states = _eigenmodes(s)
    flow = (np.abs(states) ** 2 * np.repeat([1, -1], m)).sum(axis=2)
    forward, backward = _twins(x, flow)
    ahead, back = x[points, forward], 1 / x[points, backward]
    mean = ahead * np.sqrt(back / ahead)
    gamma = _exponent(np.where(np.isfinite(mean), mean, 0))
    a, b = states[points, forward, :m], states[points, forward, m:]
    twin_a, twin_b = np.split(states[points, backward].transpose(0, 2, 1), 2, axis=1)
    apparent = np.linalg.norm(a @ twin_b - b @ twin_a, axis=2)
    real = np.sqrt(np.maximum(-flow[points, forward] * flow[points, backward], 0))
    size = np.linalg.norm(a, axis=2)
    modes = Modes(
        gamma,
        np.nan_to_num(a / size[:, :, None]),
        np.nan_to_num(real / apparent),
        np.zeros(len(s), bool),
    )
    if (deep := (gamma.real > DEEP).any(axis=1)).any():
        _resolve_deep(modes, np.flatnonzero(deep), s[deep], a[deep], b[deep])
    return modes


def _eigenmodes(s: Array) -> tuple[Array, Array]:
    """Every x (F, 2M), and its (a1, b1) as a row of (F, 2M, 2M).

    They solve [[S21, 0], [S11, -1]] v = x [[1, -S22], [0, -S12]] v. That keeps passing modes exact
    beside strongly decaying ones, where T loses them. A shift makes it an ordinary eigenproblem.
    """
    left, right = _pencil(s)
    shifted = solve(left - _SHIFT * right, right)
    size = np.abs(shifted).max(axis=(1, 2))
    values, vectors = np.linalg.eig(np.where((size < _STIFF)[:, None, None], shifted, 0))
    x = _SHIFT + 1 / np.where(values == 0, 1e-300, values)
    for point in np.flatnonzero(~(size < _STIFF)):
        x[point], vectors[point] = _by_qz(s[point], is_cut=not size[point] < SINGULAR)
    return x, vectors.transpose(0, 2, 1)


def _pencil(s: Array) -> tuple[Array, Array]:
    m = s.shape[1] // 2
    one, two = slice(m), slice(m, None)
    left, right = np.zeros_like(s), np.zeros_like(s)
    left[:, one, one], left[:, two, one] = s[:, two, one], s[:, one, one]
    right[:, one, two], right[:, two, two] = -s[:, two, two], -s[:, one, two]
    left[:, two, two], right[:, one, one] = -np.eye(m), np.eye(m)
    return left, right


def _by_qz(s: Array, is_cut: bool) -> tuple[Array, Array]:
    """One point, without the shift: slower, but sound for a line nearly open at both faces.

    One that is cut or shorted at both fits any x; a trace of loss settles that.
    """
    from scipy.linalg import eig

    m = len(s) // 2
    loss = 1e-9 * is_cut * np.kron(np.eye(2), np.ones((m, m)))
    left, right = _pencil((s * (1 - loss))[None])
    (top, bottom), vectors = eig(left[0], right[0], homogeneous_eigvals=True, check_finite=False)
    return np.where(bottom == 0, 1e300, top / bottom), vectors / np.linalg.norm(vectors, axis=0)


def _twins(x: Complex, flow: Real) -> tuple[Array, Array]:
    """The indices (F, M) of the forward modes, and of the twin of each.

    Forward modes decay or carry power toward side 2; in a passive cell these never disagree.
    """
    points, taken = np.arange(len(x)), np.zeros(x.shape, bool)
    merit, reverse = flow - np.log(np.abs(x) + 1e-300), 1 / (x + 1e-300)
    forward, backward = [], []
    for _ in range(x.shape[1] // 2):
        forward.append(np.where(taken, -np.inf, merit).argmax(axis=1))
        taken[points, forward[-1]] = True
        distance = np.abs(reverse - x[points, forward[-1], None])
        backward.append(np.where(taken, np.inf, distance).argmin(axis=1))
        taken[points, backward[-1]] = True
    return np.stack(forward, axis=1), np.stack(backward, axis=1)


def _resolve_deep(modes: Modes, rows: Array, s: Array, a: Array, b: Array) -> None:
    """Take the deep modes from P = inv(1 - S22 G) S21, which moves the forward modes one cell on.

    G gives their b1 = G a1. Where S21 has tiny rows, P keeps them apart from the large ones, and
    its determinant shows whether its small eigenvalues have survived.
    """
    m, points = a.shape[1], np.arange(len(s))[:, None]
    one, two = slice(m), slice(m, None)
    echo = np.eye(m) - s[:, two, two] @ solve(a, b).transpose(0, 2, 1)
    through = s[:, two, one]
    onward, level = np.nan_to_num(solve(echo, through)), np.abs(through).max(axis=2) + 1e-300
    order = np.argsort(-level, axis=1)  # QR finds small eigenvalues best if large rows come first
    x, vectors = np.linalg.eig(onward[points[:, :, None], order[:, :, None], order[:, None, :]])
    pattern = vectors[points, np.argsort(order, axis=1)].transpose(0, 2, 1)
    gamma = _exponent(x)
    balanced = through / level[:, :, None]
    total = np.linalg.slogdet(balanced)[1] + np.log(level).sum(axis=1) - np.linalg.slogdet(echo)[1]
    spread = np.linalg.cond(balanced / (np.abs(balanced).max(axis=1, keepdims=True) + 1e-300))
    differs = np.abs(np.log(np.abs(x)).sum(axis=1) - total) > 0.1
    modes.blurred[rows] = (differs | (spread > SINGULAR)) & (level > 1e-300).all(axis=1)
    # The nth deepest of these is the nth deepest of those found before.
    rank = np.argsort(np.argsort(modes.gamma[rows].real, axis=1), axis=1)
    same = np.argsort(gamma.real, axis=1)[points, rank]
    deep = modes.gamma[rows].real > DEEP
    modes.gamma[rows] = np.where(deep, gamma[points, same], modes.gamma[rows])
    modes.pattern[rows] = np.where(deep[:, :, None], pattern[points, same], modes.pattern[rows])


def _exponent(x: Array) -> Complex:
    """g = -log x, without the sign that noise may give to the alpha of a passing mode."""
    result = np.empty(x.shape, complex)
    result.real, result.imag = np.abs(np.log(np.abs(x))), -np.angle(x)
    return result
