"""Linear solves that report how many digits rounding took, and when there is no answer."""

from __future__ import annotations

import numpy as np

from ..arrays import Array, Complex, Real, flagged, take_rows
from ..records import NamedTuple

# Past this amplification of rounding, fewer than two digits of a determinant are left: it cannot
# be told from zero.
SINGULAR = 1e14
ILL_CONDITIONED = 1e8
# Up to here, arithmetic along the whole sweep is faster than a BLAS call for each frequency.
FEW_PORTS = 4
# Where errors grow this much against the largest entry, the small entries are judged one by one.
_SUSPECT = 1e4
_ALL_DIGITS = 1e16
_HUGE = 1e6  # an unknown of a scaled system, past which a pivot may have been mere rounding
_RANK_TOLERANCE = 1 / SINGULAR
_NEGLIGIBLE = 1e-9


class Tracked(NamedTuple):
    """Matrices (F, R, C), and for each entry the summed magnitudes of the terms that made it."""

    value: Array
    size: Array

    @classmethod
    def exact(cls, value: Array) -> Tracked:
        return cls(value, np.abs(value))

    def rows(self, index: object) -> Tracked:
        chosen = np.asarray(index, int)
        return Tracked(self.value[:, chosen], self.size[:, chosen])

    def scaled(self, factors: Array) -> Tracked:
        """Each row times its factor; `factors` has shape (F or 1, R)."""
        return Tracked(self.value * factors[:, :, None], self.size * np.abs(factors)[:, :, None])

    def plus(self, other: Tracked, sign: int = 1) -> Tracked:
        value = self.value + other.value if sign > 0 else self.value - other.value
        return Tracked(value, self.size + other.size)

    def times(self, other: Tracked) -> Tracked:
        return Tracked(product(self.value, other.value), product(self.size, other.size))


class Solution(NamedTuple):
    """Matrices (F, R, C) and, per point, the factor by which rounding errors were amplified.

    Where no matrix exists, its entries are NaN and the loss is infinite.
    """

    matrix: Complex
    loss: Real


def stack(*parts: Tracked, axis: int = 1) -> Tracked:
    values, sizes = zip(*parts, strict=True)
    return Tracked(np.concatenate(values, axis), np.concatenate(sizes, axis))


def divide(
    upper: Tracked,
    lower: Tracked,
    row_units: Array | None = None,
    column_units: Array | None = None,
    exact_rows: Array | None = None,
    is_immittance: bool = False,
) -> Solution:
    """X = upper @ inv(lower), each (F, N, N).

    The lower half is judged by sum |inv(L)|_ij size_ji, the condition of its determinant under
    rounding of each term. No scaling of rows or columns changes that, so units and evanescent
    modes do not matter. Cancellation in the product is judged against the largest entry of
    X_ij row_units_i / column_units_j, which is dimensionless; both have shape (F or 1, N).
    `exact_rows` (N,) flags the lower rows that hold a single term. Scattering entries have
    the natural size 1; with `is_immittance` there is none, so a matrix of tiny entries is judged
    against itself.
    """
    row_units = np.ones((1, upper.value.shape[1])) if row_units is None else row_units
    column_units = row_units if column_units is None else column_units
    with np.errstate(all="ignore"):
        inverse = _inverse(lower, exact_rows)
        spread = np.abs(inverse)
        condition = (spread * lower.size.transpose(0, 2, 1)).sum(axis=(1, 2))
        matrix = product(upper.value, inverse)
        weights = 1 / column_units
        error = (_apply(upper.size, _apply(spread, weights)) * row_units).max(axis=1)
        largest = (_apply(np.abs(matrix), weights) * row_units).max(axis=1)
        cancelled = error / np.maximum(largest, 1)
        if (suspect := flagged(cancelled > _SUSPECT)).size:
            units = take_rows(row_units, suspect)[:, :, None] * take_rows(weights, suspect)[:, None]
            errors = take_rows(upper.size, suspect) @ spread[suspect]
            marked = errors * units > _SUSPECT * np.maximum(largest[suspect], 1)[:, None, None]
            by_entry = np.where(marked, errors / np.abs(matrix[suspect]), 0).max(axis=(1, 2))
            cancelled[suspect] = np.maximum(cancelled[suspect], by_entry.clip(max=_ALL_DIGITS))
        if is_immittance:  # a matrix that cannot be told from zero is a short or an open
            cancelled = np.where(error < SINGULAR * largest, error / largest, 0).clip(min=cancelled)
        loss = np.maximum(condition, cancelled)
    return _marked(matrix, loss, ~((condition < SINGULAR) & np.isfinite(largest)))


def eliminate(system: Tracked, drive: Array, observe: Array) -> Solution:
    """X = observe @ x, where system @ x = drive; shapes (F, K, K), (F, K, C) and (F, R, K).

    `drive` and `observe` may have one point only, and are scaled so that X is dimensionless.
    A singular system still has an answer if it is consistent and what it leaves open is not
    observed, such as the voltage of a node between two capacitors at 0 Hz.
    The loss is |observe inv(system)| size |x| over the largest entry of X, or what the residuals
    show if that is more.
    """
    points = len(system.value)
    if system.value.shape[1] <= 2:
        system = Tracked(*map(np.asfortranarray, system))
        drive, observe = np.asfortranarray(drive), np.asfortranarray(observe)
    with np.errstate(all="ignore"):
        scale = power_of_two(system.size.max(axis=2))[:, :, None]
        value, size, drive = system.value * scale, system.size * scale, drive * scale
        observe = np.broadcast_to(observe, (points, *observe.shape[1:]))
        if (inverse := _small_inverse(value)) is not None:
            states, adjoint = product(inverse, drive), product(observe, inverse)
        else:
            states = solve(value, drive)
            adjoint = solve(value.transpose(0, 2, 1), observe.transpose(0, 2, 1)).transpose(0, 2, 1)
        matrix, loss = _observed(observe, states, adjoint, size)
        if inverse is None and (at := flagged(_is_huge(states) | _is_huge(adjoint))).size:
            error = _residual_error(value[at], drive[at], observe[at], states[at], adjoint[at])
            loss[at] = np.maximum(loss[at], error / np.abs(matrix[at]).max(axis=(1, 2), initial=1))
        doubtful = ~(loss < SINGULAR) & np.isfinite(size).all(axis=(1, 2))
        if doubtful.any():
            matrix[doubtful], loss[doubtful] = _eliminate_singular(
                value[doubtful], size[doubtful], drive[doubtful], observe[doubtful]
            )
    return _marked(matrix, loss, ~(loss < SINGULAR))


def inverse(matrix: Array) -> Complex:
    """Of each matrix of a stack (F, N, N) whose entries are near 1; not finite if singular."""
    if matrix.shape[1] > 2:
        return solve(matrix, None)
    adjugate, determinant = cramer(matrix)
    return np.asarray(adjugate / determinant[:, None, None])


def product(left: Array, right: Array) -> Array:
    """left @ right, for stacks (F, R, K) and (F, K, C)."""
    if left.shape[2] > FEW_PORTS:
        return np.asarray(left @ right)
    total: Array = left[:, :, :1] * right[:, :1]
    for n in range(1, left.shape[2]):
        total += left[:, :, n : n + 1] * right[:, n : n + 1]
    return total


def along_sweep(matrices: Array) -> Array:
    """Few ports are stored so that NumPy loops along the sweep, not along a row."""
    return np.asfortranarray(matrices) if matrices.shape[1] <= FEW_PORTS else matrices


def _apply(matrix: Array, vector: Array) -> Array:
    return product(matrix, vector[:, :, None])[:, :, 0]


def _marked(matrix: Array, loss: Array, singular: Array) -> Solution:
    matrix = np.asarray(matrix, complex)
    matrix[singular], loss[singular] = complex(np.nan, np.nan), np.inf
    return Solution(matrix, loss)


def power_of_two(sizes: Array) -> Array:
    """A factor near 1 / size that scales without rounding."""
    return np.asarray(np.ldexp(1.0, -np.frexp(sizes)[1].clip(-800, 800)))


def cramer(value: Array) -> tuple[Array, Array]:
    """The adjugate and the determinant (F,) of 1 x 1 or 2 x 2 matrices."""
    if value.shape[1] == 1:
        return np.ones((1, 1, 1)), value[:, 0, 0]
    adjugate = value[:, ::-1, ::-1].transpose(0, 2, 1) * np.array([[1, -1], [-1, 1]])
    return adjugate, value[:, 0, 0] * value[:, 1, 1] - value[:, 0, 1] * value[:, 1, 0]


def _by_cramer(value: Array) -> tuple[Array, Array]:
    """The inverse of 1 x 1 or 2 x 2 matrices, and the points whose determinant is too extreme."""
    adjugate, determinant = cramer(value)
    magnitude = np.abs(determinant)
    extreme = flagged(~((magnitude > 1e-150) & (magnitude < 1e150)))
    return adjugate * (1 / determinant)[:, None, None], extreme


def _small_inverse(value: Array) -> Array | None:
    if value.shape[1] not in (1, 2):
        return None
    inverse, extreme = _by_cramer(value)
    return None if extreme.size else inverse


def _inverse(lower: Tracked, exact_rows: Array | None) -> Array:
    """No point's result depends on the other points."""
    if lower.value.shape[1] != 2:
        return _by_pivots(lower, exact_rows)
    inverse, extreme = _by_cramer(lower.value)
    if extreme.size:
        inverse[extreme] = _by_pivots(Tracked(*(part[extreme] for part in lower)), exact_rows)
    return inverse


def _by_pivots(lower: Tracked, exact_rows: Array | None) -> Array:
    # Single-term rows must win every pivot search: they then eliminate without rounding, and
    # the tiny rows of an evanescent mode are never mixed with large ones.
    scale = power_of_two(lower.size.sum(axis=2)) * 2.0 ** (
        0 if exact_rows is None else 200 * exact_rows
    )
    inverse = along_sweep(solve(lower.value * scale[:, :, None], None))
    inverse *= scale[:, None, :]
    return inverse


def solve(system: Array, drive: Array | None) -> Array:
    """inv(system) @ drive, or the inverse itself; NaN at points that are exactly singular."""
    try:
        return np.linalg.inv(system) if drive is None else np.linalg.solve(system, drive)
    except np.linalg.LinAlgError:
        broken = ~np.isfinite(np.linalg.slogdet(system)[1])
        # Some builds of LAPACK round a determinant otherwise than a solve.
        broken = broken if broken.any() else np.array([*map(_is_refused, system)])
        if not broken.any():
            raise
    result = solve(np.where(broken[:, None, None], np.eye(system.shape[1]), system), drive)
    result[broken] = np.nan
    return result


def _is_refused(matrix: Array) -> bool:
    try:
        np.linalg.inv(matrix)
    except np.linalg.LinAlgError:
        return True
    return False


def _observed(observe: Array, states: Array, adjoint: Array, size: Array) -> tuple[Array, Array]:
    times = product if 0 < size.shape[1] <= 2 else np.matmul
    matrix = times(observe, states)
    error = times(np.abs(adjoint), times(size, np.abs(states))).max(axis=(1, 2))
    return matrix, error / np.maximum(np.abs(matrix).max(axis=(1, 2)), 1)


def _is_huge(matrices: Array) -> Array:
    return np.asarray((np.abs(matrices) > _HUGE).any(axis=(1, 2)))


def _residual_error(
    value: Array, drive: Array, observe: Array, states: Array, adjoint: Array
) -> Array:
    """The error of X in units of one rounding, (F,), from what the two solutions leave unmet.

    Elimination also rounds where the system has exact zeros, which their sizes do not foresee. In
    a singular system such a remainder may serve as the last pivot.
    """
    error = np.abs(adjoint) @ np.abs(drive - value @ states)
    error = np.maximum(error, np.abs(observe - adjoint @ value) @ np.abs(states))
    return np.asarray(error.max(axis=(1, 2)) / np.finfo(float).eps)


def _eliminate_singular(
    value: Array, size: Array, drive: Array, observe: Array
) -> tuple[Array, Array]:
    columns = power_of_two(size.max(axis=1))[:, None, :]
    value, size, observe = value * columns, size * columns, observe * columns
    left, singular_values, right = np.linalg.svd(value)
    left, right = left.conj().transpose(0, 2, 1), right.conj().transpose(0, 2, 1)
    null = singular_values < _RANK_TOLERANCE
    inverse = (right * np.where(null, 0, 1 / singular_values)[:, None, :]) @ left
    matrix, loss = _observed(observe, inverse @ drive, observe @ inverse, size)
    unmet = np.abs(left @ drive) * null[:, :, None]
    seen = np.abs(observe @ right) * null[:, None, :]
    consistent = (unmet.max(axis=1) <= _NEGLIGIBLE * np.abs(drive).max(axis=1)).all(axis=1)
    hidden = (seen.max(axis=2) <= _NEGLIGIBLE * np.abs(observe).max(axis=2)).all(axis=1)
    return matrix, np.where(consistent & hidden, loss, np.inf)
