"""How much power a network gives back."""

from __future__ import annotations

import numpy as np

from .arrays import Array, Real
from .parallel.blockwise import fill_blocks


def power_gains(matrix: Array) -> Real:
    """The least and the most power out per power in, (F, 2), for power-wave S (F, N, N).

    They are the extreme eigenvalues of S^H S: the squares of the extreme singular values.
    """
    points, ports, _ = matrix.shape
    if ports <= 2:
        columns = (matrix.real**2 + matrix.imag**2).sum(axis=1)
        first, last = columns[:, 0], columns[:, -1]
        shared = np.abs((matrix[:, :, 0].conj() * matrix[:, :, -1]).sum(axis=1)) * (ports - 1)
        spread = np.hypot((first - last) / 2, shared)
        return np.stack([(first + last) / 2 - spread, (first + last) / 2 + spread], axis=1)

    def extremes(block: slice) -> tuple[Array]:
        s = matrix[block]
        return (np.linalg.eigvalsh(s.conj().transpose(0, 2, 1) @ s)[:, [0, -1]],)

    return fill_blocks("gains", extremes, points, ports**2)[0]


def largest_gain(matrix: Array) -> Real:
    """The largest singular value of each matrix in (F, N, N); at most 1 where S is passive."""
    return np.sqrt(power_gains(matrix)[:, 1])
