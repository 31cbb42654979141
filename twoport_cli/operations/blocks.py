"""The numerical part of an operation on networks, block by block of their common sweep."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from ..core.arrays import BLOCK_ENTRIES, Array
from ..core.engine.solves import along_sweep
from ..core.network import Network
from ..core.parallel.blockwise import fill_blocks


def in_blocks(
    stage: str, work: Callable[..., Sequence[Array]], networks: Sequence[Network]
) -> Sequence[Array]:
    """The arrays of work(*networks), whose first axis is frequency."""
    points, entries = networks[0].points, max(network.ports for network in networks) ** 2

    def at(block: slice) -> Sequence[Array]:
        parts = (network.take(block) for network in networks)
        with np.errstate(all="ignore"):
            return work(*(replace(part, matrix=along_sweep(part.matrix)) for part in parts))

    if points * entries <= BLOCK_ENTRIES:
        return at(slice(None))
    return fill_blocks(stage, at, points, entries)
