"""Work on a sweep block by block: in the cache, and on several cores."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from typing import TypeVar

import numpy as np

from .. import arrays
from ..arrays import Array, blocks
from . import progress
from .workers import in_order, workers_for

Result = TypeVar("Result")
# What it takes to repay a fork: converting a block is much cheaper than printing it.
_BLOCKS_PER_WORKER, _TEXTS_PER_WORKER = 16, 32
# Text takes more room than numbers, and a worker stalls on an answer that does not fit its pipe.
_TEXT_SIZE = 4


def over_blocks(
    stage: str, work: Callable[[slice], Result], points: int, entries_per_point: int
) -> Iterator[Result]:
    """The text that `work` gives for each block of frequencies, on several cores if it pays.

    The blocks, and so the results, are the same however many work on them. `work` must not warn.
    """
    if points * (size := _TEXT_SIZE * entries_per_point) <= arrays.BLOCK_ENTRIES:
        progress.report(stage, 0, points)
        return map(work, [slice(0, points)])
    return _in_turn(stage, work, points, size, _TEXTS_PER_WORKER)


def _in_turn(
    stage: str, work: Callable[[slice], Result], points: int, per_point: int, blocks_per_worker: int
) -> Iterator[Result]:
    ranges = list(blocks(points, per_point))
    with closing(in_order(work, ranges, workers_for(len(ranges), blocks_per_worker))) as results:
        for block in ranges:
            progress.report(stage, block.start, points)
            yield next(results)


def fill_blocks(
    stage: str, work: Callable[[slice], Sequence[Array]], points: int, entries_per_point: int
) -> list[Array]:
    """The arrays that `work` gives for each block, joined along frequency."""
    if points * entries_per_point <= arrays.BLOCK_ENTRIES:
        return [np.ascontiguousarray(part) for part in work(slice(0, points))]
    whole, start = list[Array](), 0
    for parts in _in_turn(stage, work, points, entries_per_point, _BLOCKS_PER_WORKER):
        whole = whole or [np.empty((points, *part.shape[1:]), part.dtype) for part in parts]
        for array, part in zip(whole, parts, strict=True):
            array[start : start + len(part)] = part
        start += len(parts[0])
    return whole
