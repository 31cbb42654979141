"""The Bloch modes of a cell: the waves that an endless chain of it only multiplies."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...core.arrays import Array, Complex, Real
from ...core.engine.solves import SINGULAR, solve
from ...core.parallel.blockwise import fill_blocks
from ...core.phase import wrapped
from .tracking import assigned

# Nepers per cell. Past this, exp(-g) drowns in the rounding of the passing modes.
DEEP = 12.0
RECIPROCAL = 0.05  # in S; generous, so that measured cells qualify
# Any number that is seldom near an eigenvalue will do.
_SHIFT = -0.3183 + 0.5772j
_COST = 4  # conversions for an eigenproblem, at least; so a second core pays sooner
_STIFF = 1e3  # the shifted problem loses the square of its size


class Modes(NamedTuple):
    """The M modes at each of F frequencies. An exponent is alpha + j beta, with |beta| <= pi."""

    gamma: Complex  # (F, M): the mean of both directions; `forward` where they are not reciprocal
    forward: Complex  # (F, M): of the mode that decays or carries power toward side 2
    reverse: Complex  # (F, M): of its twin, on its way toward side 1
    pattern: Complex  # (F, M, M): row m holds the waves that mode m sends into side 1, at length 1
    power_factor: Real  # (F, M): real over apparent power; without loss, 1 or 0
    reflection: Complex  # (F, 2, M, M): S of an endless chain, seen from side 1 and from side 2
    blurred: Array  # (F,): rounding has taken the digits of a deeply decaying mode

    def in_order(self, order: Array) -> Modes:
        """With mode order[f, m] in column m."""
        rows = np.arange(len(order))[:, None]
        moved = [part[rows, order] for part in self[:-2]]
        return Modes._make([*moved, self.reflection, self.blurred])


@np.errstate(all="ignore")
def bloch_modes(s: Array) -> Modes:
    """The modes of S (F, 2M, 2M), side 1 first, with the same real references on both sides.

    A mode has b2 = x a1 and a2 = x b1, with x = exp(-g). Its twin runs the other way, in a
    reciprocal cell with 1/x. Measured twins differ a little.
    """
    if s.shape[1] == 2:
        return _single_mode(s)
    work = _COST * s[0].size
    return Modes(*fill_blocks("Bloch modes", lambda part: _several_modes(s[part]), len(s), work))


def _is_reciprocal(s: Array) -> Array:
    return np.asarray(np.abs(s - s.transpose(0, 2, 1)).max(axis=(1, 2)) <= RECIPROCAL)


def _single_mode(s: Array) -> Modes:
    """cosh g = (A + D) / (2 sqrt(AD - BC)), as sinh^2(g/2) = ((1 - t)^2 - S11 S22) / 4t.

    Here t = sqrt(S12 S21). This form keeps the digits of a cell much shorter than a wavelength.
    The two directions have g + d and g - d, with d = ln(S12 / S21) / 2.
    """
    s11, s12, s21, s22 = s.reshape(-1, 4).T
    blocked = (s21 == 0) | (s12 == 0)
    t = s21 * np.sqrt(s12 / s21)
    gamma = 2 * np.arcsinh(np.sqrt(((1 - t) ** 2 - s11 * s22) / (4 * t)))
    # The ratio of these two is the product of the chain's reflections, and so shows the power.
    own, other = (np.abs(1 - t * np.exp(sign * gamma)) for sign in (-1, 1))
    gamma = np.where(np.nan_to_num((own - other) / (own + other)) + gamma.real < 0, -gamma, gamma)
    echo = np.where(blocked, 1, 1 - t * np.exp(-gamma))
    near, far = s11 / echo, s22 / echo
    flows = (1 - np.abs(near) ** 2) * (1 - np.abs(far) ** 2)
    factor = np.sqrt(np.maximum(flows, 0)) / np.abs(1 - near * far)
    skew, one_way = np.log(s12 / s21) / 2, 1 - s11 * s22
    forward, reverse = (
        _folded(np.where(blocked, _exponent(np.nan_to_num(through / one_way)), exponent))
        for through, exponent in ((s21, gamma + skew), (s12, gamma - skew))
    )
    gamma = np.where(_is_reciprocal(s), np.where(blocked, np.inf, gamma), forward)
    return Modes(
        gamma[:, None],
        forward[:, None],
        reverse[:, None],
        np.ones((len(s), 1, 1), complex),
        np.nan_to_num(factor)[:, None],
        np.stack([near, far], axis=1, dtype=complex)[:, :, None, None],
        np.zeros(len(s), bool),
    )


@np.errstate(all="ignore")
def _several_modes(s: Array) -> Modes:
    m, points = s.shape[1] // 2, np.arange(len(s))[:, None]
    x, states = _eigenmodes(s)
    flow = (np.abs(states) ** 2 * np.repeat([1, -1], m)).sum(axis=2)
    merit, reciprocal = flow - np.log(np.abs(x) + 1e-300), _is_reciprocal(s)
    ahead, back = _twins(x, merit)
    if not reciprocal.all():
        ahead[~reciprocal], back[~reciprocal] = _alike(states[~reciprocal], merit[~reciprocal])
    forward, reverse = _exponent(x[points, ahead]), _exponent(1 / x[points, back])
    a, b = states[points, ahead, :m], states[points, ahead, m:]
    twin_a, twin_b = states[points, back, :m], states[points, back, m:]
    crossed = a @ twin_b.transpose(0, 2, 1) - b @ twin_a.transpose(0, 2, 1)
    real = np.sqrt(np.maximum(-flow[points, ahead] * flow[points, back], 0))
    near, far = solve(a, b).transpose(0, 2, 1), solve(twin_b, twin_a).transpose(0, 2, 1)
    pattern = np.nan_to_num(a / np.linalg.norm(a, axis=2, keepdims=True))
    blurred = np.zeros(len(s), bool)
    if (deep := (forward.real > DEEP).any(axis=1)).any():
        forward[deep], pattern[deep], blurred[deep] = _resolve_deep(
            s[deep], near[deep], forward[deep], pattern[deep]
        )
    if (deep := (reverse.real > DEEP).any(axis=1)).any():
        # Deep twins are paired by their rank.
        rough = np.where((reverse.real > DEEP) & (forward.real > DEEP), forward, reverse)[deep]
        flipped = np.roll(s[deep], m, axis=(1, 2))
        reverse[deep] = _resolve_deep(flipped, far[deep], rough, pattern[deep])[0]
    mean = _folded(forward + _folded(reverse - forward) / 2)
    has_mean = reciprocal[:, None] & (mean.real <= DEEP) & np.isfinite(mean)
    return Modes(
        np.where(has_mean, mean, forward),
        forward,
        reverse,
        pattern,
        np.nan_to_num(real / np.linalg.norm(crossed, axis=2)),
        np.stack([near, far], axis=1),
        blurred,
    )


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


def _twins(x: Complex, merit: Real) -> tuple[Array, Array]:
    """The indices (F, M) of the forward modes, and of the twin of each.

    Forward modes have the merit that they decay or carry power toward side 2; in a passive cell
    these never disagree. A twin has 1/x, as a forward mode may too where two of them cross.
    """
    points, taken = np.arange(len(x)), np.zeros(x.shape, bool)
    reverse, handicap = 1 / (x + 1e-300), 0.1 * merit.clip(0, 1)
    forward, backward = [], []
    for _ in range(x.shape[1] // 2):
        forward.append(np.where(taken, -np.inf, merit).argmax(axis=1))
        taken[points, forward[-1]] = True
        distance = np.abs(reverse - x[points, forward[-1], None]) + handicap
        backward.append(np.where(taken, np.inf, distance).argmin(axis=1))
        taken[points, backward[-1]] = True
    return np.stack(forward, axis=1), np.stack(backward, axis=1)


def _alike(states: Array, merit: Real) -> tuple[Array, Array]:
    """As `_twins`, without reciprocity: a twin is the backward mode with the most similar waves."""
    m, points = merit.shape[1] // 2, np.arange(len(merit))[:, None]
    backward, forward = np.split(np.argsort(merit, axis=1), 2, axis=1)
    overlap = states[points, forward, :m].conj() @ states[points, backward, m:].transpose(0, 2, 1)
    return forward, backward[points, assigned(np.nan_to_num(np.abs(overlap) ** 2))]


def _resolve_deep(
    s: Array, reflection: Array, rough: Complex, rough_pattern: Complex
) -> tuple[Array, Array, Array]:
    """The exponents, the patterns, and flags (F,) where rounding has taken them even so.

    The deep ones come from P = inv(1 - S22 G) S21, which moves the forward modes one cell on; G is
    the chain's reflection. Where S21 has tiny rows, P keeps them apart from the large ones, and
    its determinant shows whether its small eigenvalues have survived.
    """
    m, points = rough.shape[1], np.arange(len(s))[:, None]
    one, two = slice(m), slice(m, None)
    echo = np.eye(m) - s[:, two, two] @ reflection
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
    # The nth deepest of these is the nth deepest of those found before.
    rank = np.argsort(np.argsort(rough.real, axis=1), axis=1)
    same, deep = np.argsort(gamma.real, axis=1)[points, rank], rough.real > DEEP
    return (
        np.where(deep, gamma[points, same], rough),
        np.where(deep[:, :, None], pattern[points, same], rough_pattern),
        (differs | (spread > SINGULAR)) & (level > 1e-300).all(axis=1),
    )


def _exponent(x: Array) -> Complex:
    """g = -log x, which is infinite where nothing is transmitted."""
    result = np.empty(x.shape, complex)
    result.real, result.imag = -np.log(np.abs(x)), -np.angle(x)
    return result


def _folded(gamma: Array) -> Complex:
    return np.asarray(gamma.real + 1j * wrapped(gamma.imag))
