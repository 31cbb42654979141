"""Two networks in a chain, on their scattering blocks."""

from __future__ import annotations

import numpy as np

from ...core.arrays import compact
from ...core.engine.solves import Solution, Tracked, along_sweep, eliminate, inverse, product
from ...core.network import Network
from .junctions import passes_waves, split, waves_beyond

_RESONANT = 1e4  # a joint that magnifies more gets the careful solve


def star_product(left: Network, right: Network) -> Solution:
    """S of side 2 of A on side 1 of B, shape (F, N1 + N2, N1 + N2); both are `lined_up`.

    Where the waves cross the joint unchanged, those into side 2 of A are
    x = inv(1 - B11 A22) (B11 A21 a1 + B12 a2).
    """
    n, m = split(left), split(right)
    if not passes_waves(left, compact(right.z0)[:, :m]):
        return _by_elimination(left, right)
    a, b = left.matrix, right.matrix
    both = product(b[:, :, :m], a[:, n:])
    echoes = inverse(np.eye(m) - both[:, :m, n:])
    x = product(echoes, np.concatenate([both[:, :m, :n], b[:, :m, m:]], axis=2))
    matrix = along_sweep(product(np.concatenate([a[:, :n, n:], both[:, m:, n:]], axis=1), x))
    matrix[:, :n, :n] += a[:, :n, :n]
    matrix[:, n:, :n] += both[:, m:, :n]
    matrix[:, n:, n:] += b[:, m:, m:]
    loss = np.abs(echoes).max(axis=(1, 2)) * (1 + np.abs(both[:, :m, n:]).max(axis=(1, 2)))
    if (doubtful := ~(loss < _RESONANT)).any():
        matrix[doubtful], loss[doubtful] = _by_elimination(
            left.take(doubtful), right.take(doubtful)
        )
    return Solution(matrix, loss)


def _by_elimination(left: Network, right: Network) -> Solution:
    """The same at any references, and also where a resonance stays hidden.

    With x the waves into side 2 of A, B's waves at the joint are p = P [a1; x] and q = Q [a1; x],
    and B demands q = B11 p + B12 a2. Solving for x gives b1 = A11 a1 + A12 x and
    b2 = B21 p + B22 a2. No transmission is ever inverted, so a decayed mode keeps its digits.
    """
    n, m = split(left), split(right)
    a, b = left.matrix, right.matrix
    into, back = waves_beyond(left, compact(right.z0)[:, :m])
    both = product(b[:, :, :m], into.value)
    balance, onward = back.value - both[:, :m], both[:, m:]
    size = back.size[:, :, n:] + product(np.abs(b[:, :m, :m]), into.size[:, :, n:])
    matrix, loss = eliminate(
        Tracked(balance[:, :, n:], size),
        np.concatenate([-balance[:, :, :n], b[:, :m, m:]], axis=2),
        np.concatenate([a[:, :n, n:], onward[:, :, n:]], axis=1),
    )
    matrix[:, :n, :n] += a[:, :n, :n]
    matrix[:, n:, :n] += onward[:, :, :n]
    matrix[:, n:, n:] += b[:, m:, m:]
    return Solution(matrix, loss)
