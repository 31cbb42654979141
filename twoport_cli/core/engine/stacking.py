"""Small networks that wait for the same steps, converted in one call of the engine.

For a few hundred points NumPy's calls cost more than their arithmetic. Each point is solved on its
own, so a network gets the same bits in a stack as alone.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

import numpy as np

from ..arrays import Complex
from ..network import Network
from .solves import Solution

Solve = Callable[[Complex], Solution]


class _Stacks:
    def __init__(self) -> None:
        self.waiting: dict[Network, Hashable] = {}
        self.solved: dict[tuple[Network, Hashable], Solution] = {}


_stacks: ContextVar[_Stacks | None] = ContextVar("stacks", default=None)


@contextmanager
def stacking() -> Iterator[None]:
    """Within this, networks can `wait`."""
    token = _stacks.set(_Stacks())
    try:
        yield
    finally:
        _stacks.reset(token)


def wait(network: Network) -> None:
    """Offer it for the conversion of any other waiting network that has the same variables."""
    if (stacks := _stacks.get()) and network.z0.strides[0] == 0:
        stacks.waiting[network] = network.set, network.sides, network.z0[0].tobytes(), network.wave


def solved(network: Network, target: Hashable, solve: Solve) -> Solution:
    """solve(network.matrix). `target` says all that `solve` depends on but the variables."""
    if (stacks := _stacks.get()) is None:
        return solve(network.matrix)
    if variables := stacks.waiting.get(network):
        alike = [other for other, own in stacks.waiting.items() if own == variables]
        matrix, loss = solve(np.concatenate([other.matrix for other in alike]))
        start = 0
        for other in alike:
            own = slice(start, start := start + other.points)
            stacks.solved[other, target] = Solution(matrix[own], loss[own])
            del stacks.waiting[other]
    return stacks.solved.pop((network, target), None) or solve(network.matrix)
