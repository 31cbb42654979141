"""Array types, and the blocks of frequencies that keep work in the cache."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

# Spelled out, because numpy.typing takes longer to import than a small file takes to convert.
Array = np.ndarray[tuple[Any, ...], np.dtype[Any]]
Real = np.ndarray[tuple[Any, ...], np.dtype[np.float64]]
Complex = np.ndarray[tuple[Any, ...], np.dtype[np.complex128]]

BLOCK_ENTRIES = 32_768
_LONG_TEXT = 65_536


def blocks(points: int, entries_per_point: int) -> Iterator[slice]:
    """Consecutive runs of frequencies that hold about BLOCK_ENTRIES matrix entries each."""
    step = max(BLOCK_ENTRIES // entries_per_point, 1)
    for start in range(0, points, step):
        yield slice(start, min(start + step, points))


def compact(rows: Array) -> Array:
    """The first row alone, shape (1, N), if all F rows are the same; else the (F, N) array."""
    return rows[:1] if rows.strides[0] == 0 or (rows == rows[:1]).all() else rows


def flagged(flags: Array) -> Array:
    """np.flatnonzero for one axis, without the overhead that shows in batches of small files."""
    return flags.nonzero()[0]


def is_any(flags: Array) -> bool:
    """flags.any(), at a third of its overhead."""
    return bool(np.count_nonzero(flags))


def is_all(flags: Array) -> bool:
    return bool(np.count_nonzero(flags) == flags.size)


def sparse_flagged(flags: Array) -> Array:
    """The same, twice as fast if no eight flags in a row hold two, as among long numbers."""
    whole = len(flags) // 8 * 8
    if whole < _LONG_TEXT:
        return flagged(flags)
    words = flags[:whole].view("<u8")
    at = flagged(words != 0)
    if len(at) != np.count_nonzero(flags[:whole]):
        return flagged(flags)
    # A word is 256**k, so this product has k in its top byte.
    offsets = (words.take(at) * np.uint64(0x0001020304050607)) >> np.uint64(56)
    return np.concatenate([8 * at + offsets.view(np.int64), whole + flagged(flags[whole:])])


def take_rows(rows: Array, index: slice | Array) -> Array:
    """Index the frequency axis of an array that may be compact."""
    return rows if len(rows) == 1 else rows[index]


def ratio(top: Array, bottom: Array) -> Array:
    """top / bottom, exactly 1 where they are equal: complex division does not promise that."""
    return np.where(top == bottom, 1, top / bottom)


def submatrix(matrix: Array, rows: Any, columns: Any) -> Array:
    """The given rows and columns of every matrix in a (F, R, C) stack."""
    return matrix[:, np.asarray(rows, int)[:, None], np.asarray(columns, int)]


def diagonal(values: Array) -> Array:
    """(F, N) values as (F, N, N) diagonal matrices."""
    return values[:, :, None] * np.eye(values.shape[1])


def is_rising(frequency_hz: Real) -> bool:
    """Whether each is above the one before it."""
    return is_all(frequency_hz[1:] > frequency_hz[:-1])


def first_of_each(frequency_hz: Real) -> Array:
    is_first = np.ones(len(frequency_hz), bool)
    is_first[1:] = frequency_hz[1:] != frequency_hz[:-1]
    return is_first
