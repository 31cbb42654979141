"""Following modes across frequency by their eigenvectors, so that each keeps its column."""

from __future__ import annotations

import numpy as np

from ...core.arrays import Array, Complex, blocks
from ...core.phase import wrapped

_CLEAR_OVERLAP = 0.5  # of power: below it, a mode is more unlike than like its former self
_TIE_BREAK = 1e-3


def follow(
    gamma: Complex, pattern: Complex, first: Array, resolution: float
) -> tuple[Array, Array]:
    """Match the modes of each point to those before, by the overlap of their patterns.

    gamma (F, M) are the exponents of the eigenvalues, and pattern (F, M, M) has unit eigenvectors
    in its rows. `first` (F, M) is the order that a point would have alone; the lowest keeps it.
    Eigenvalues within `resolution` have arbitrary eigenvectors, so a point with more of those than
    usual, such as a crossing, is matched to its neighbour but nothing is matched to it.
    It gives the mode for each column (F, M), and flags (F,) where the patterns changed too much.
    """
    points, modes = gamma.shape
    gamma = np.nan_to_num(gamma, posinf=1e3)
    twinned = np.empty(gamma.shape, bool)
    for block in blocks(points, modes**2):
        own, other = gamma[block, :, None], gamma[block, None, :]
        alike = (distance(own, other) < resolution).sum(axis=2) > 1
        # A mode may also meet one that runs the other way, its own twin among them.
        twinned[block] = alike | (distance(own, -other) < resolution).any(axis=2)
    count = twinned.sum(axis=1)
    anchors = np.flatnonzero(count <= np.sort(count)[(points - 1) // 2])
    parent = anchors[(np.searchsorted(anchors, np.arange(points)) - 1).clip(0)]
    link, unsure = np.empty(gamma.shape, int), np.empty(points, bool)
    for block in blocks(points, modes**2):
        before = parent[block]
        overlap = np.abs(pattern[before].conj() @ pattern[block].transpose(0, 2, 1)) ** 2
        apart = distance(gamma[before, :, None], gamma[block, None, :])
        link[block] = assigned(overlap - _TIE_BREAK * apart / (1 + apart))
        found = np.take_along_axis(overlap, link[block, :, None], axis=2)[:, :, 0]
        distinct = ~twinned[before] & ~np.take_along_axis(twinned[block], link[block], axis=1)
        distinct &= np.exp(-gamma[before].real) > 10 * resolution  # else it is lost in the noise
        unsure[block] = ((found < _CLEAR_OVERLAP) & distinct).any(axis=1)
    root = anchors[0]
    link[root] = np.arange(modes)
    # Each round doubles the stretch that a link spans, until all start at the root.
    while (parent != root).any():
        link, parent = np.take_along_axis(link, link[parent], axis=1), parent[parent]
    return link[:, first[root]], unsure


def distance(first: Array, second: Array) -> Array:
    """Between exponents, for which a whole cycle makes no difference."""
    return np.asarray(np.abs(first.real - second.real) + np.abs(wrapped(first.imag - second.imag)))


def assigned(merit: Array) -> Array:
    """For each row of (F, M, M) a column of its own, with the highest total merit; (F, M)."""
    best = merit.argmax(axis=2)
    contested = np.flatnonzero((np.sort(best, axis=1) != np.arange(best.shape[1])).any(axis=1))
    if contested.size:
        from scipy.optimize import linear_sum_assignment

        for point in contested:
            best[point] = linear_sum_assignment(merit[point], maximize=True)[1]
    return np.asarray(best)
