"""How far a solution can be trusted, and what a singular system still determines.

A system is F matrices K (K, K), with drives (F, K, C) and what is sensed of the states (F, K, R).
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...core.arrays import Array, Complex, Real
from ...core.engine.solves import ILL_CONDITIONED, SINGULAR

EPSILON = float(np.finfo(float).eps)
TINY = 1 / SINGULAR
_NEGLIGIBLE = 1e-9
_REFINEMENTS = 3
_USUAL_RESIDUAL = 16 * EPSILON  # of the size of a row's terms
Linear = Callable[[Array], Array]


class Solved(NamedTuple):
    """X (F, R, C), the error of each entry in roundings, and the loss (F,) of the whole.

    K states = drives, and K^T adjoint = sensed.
    """

    matrix: Complex
    error: Real
    loss: Real
    states: Complex
    adjoint: Complex

    def singular_points(self) -> Array:
        return np.flatnonzero(~(self.loss < SINGULAR))

    def put(self, points: Array | slice, found: Solved) -> None:
        """Take a second solution at these points. Where the two differ, that counts as error."""
        differs = np.nan_to_num(np.abs(found.matrix - self.matrix[points]), posinf=0) / EPSILON
        error = np.maximum(found.error, differs)
        loss = np.maximum(found.loss, loss_of(found.matrix, error))
        found = found._replace(error=error, loss=loss)
        for whole, part in zip(self, found, strict=True):
            whole[points] = part


class Products(NamedTuple):
    """With K, with its transpose, and with the summed magnitudes of its terms."""

    times: Linear
    transposed: Linear
    sizes: Linear


def refined(k: Products, solve: Linear, solve_transposed: Linear, *sides: Array) -> list[Array]:
    """The states and the adjoint for the drives and what is sensed, by iterative refinement.

    Pivoting alone leaves residuals that are small beside the largest term of the system. This
    makes them small beside the terms of their own row.
    """
    solutions = []
    for side, inverse, times in zip(sides, (solve, solve_transposed), k[:2], strict=True):
        solution = inverse(side)
        for _ in range(_REFINEMENTS):
            solution = solution + inverse(side - times(solution))
        solutions.append(solution)
    return solutions


def judged(k: Products, drives: Array, sensed: Array, states: Array, adjoint: Array) -> Solved:
    """X = sensed^T states. Its error is |adjoint|^T size |states|, and what the residuals add.

    That counts the rounding of each term. But elimination also leaves rounding in cells that have
    no terms, which can pass for a pivot where there is none. The residuals show it, and such a
    point gets an infinite loss, so that it is solved again as a singular one.
    """
    weights, sizes = np.abs(adjoint).swapaxes(1, 2), np.abs(states)
    matrix = sensed.swapaxes(1, 2) @ states
    unmet, unseen = drives - k.times(states), sensed - k.transposed(adjoint)
    left = (weights @ np.abs(unmet) + np.abs(unseen).swapaxes(1, 2) @ sizes) / _USUAL_RESIDUAL
    error = weights @ k.sizes(sizes)
    loss, found = loss_of(matrix, error), loss_of(matrix, left)
    loss[found > np.maximum(loss, ILL_CONDITIONED)] = np.inf
    error += np.abs(adjoint.swapaxes(1, 2) @ unmet) / EPSILON
    return Solved(matrix, error, np.maximum(loss, loss_of(matrix, error)), states, adjoint)


def loss_of(matrix: Array, error: Array) -> Real:
    """The largest error against the largest entry, or against 1, the size of a scattered wave."""
    return np.asarray(error.max(axis=(1, 2)) / np.maximum(np.abs(matrix).max(axis=(1, 2)), 1))


def judged_singular(k: Products, augmented: Linear, drives: Array, sensed: Array) -> Solved:
    """By the pseudo-inverse of K, with singular values below e = TINY taken for zero.

    `augmented` solves [[e, K], [K^H, -e]] [y; x] = [b; 0], which is never singular. Its x solves
    K x = b as far as that can be done, and e y is what is left of b. The adjoint likewise leaves
    the part of `sensed` that looks at an undetermined state. X exists if both leave nothing.
    """
    count, unmet, unseen = drives.shape[1], drives, sensed.conj()
    states, adjoint = np.zeros_like(unmet), np.zeros_like(unseen)
    for _ in range(_REFINEMENTS):
        step = augmented(np.concatenate([unmet, 0 * unmet], axis=1))
        states, unmet = states + step[:, count:], TINY * step[:, :count]
        step = augmented(np.concatenate([0 * unseen, unseen], axis=1))
        adjoint, unseen = adjoint + step[:, :count].conj(), -TINY * step[:, count:]
    solved = judged(k, drives, sensed, states, adjoint)
    for left, whole in ((unmet, drives), (unseen, sensed)):
        is_met = np.abs(left).max(axis=1) <= _NEGLIGIBLE * np.abs(whole).max(axis=1)
        solved.loss[~is_met.all(axis=1)] = np.inf
    return solved
