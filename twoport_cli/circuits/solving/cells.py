"""The entries of a circuit's matrix K along a run of frequencies."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...core.arrays import Array, Real
from ...core.engine.solves import Tracked


class Cells(NamedTuple):
    """Cell n holds constant[n] + j omega slope[n]; those in `varied` add a row of `varying`."""

    constant: Tracked  # (cells,)
    slope: Tracked  # (cells,)
    omega: Real  # (F,)
    varied: Array  # (V,)
    varying: Tracked  # (V, F)

    def whole(self) -> Tracked:
        """(F, cells)"""
        value = self.slope.value[:, None] * (1j * self.omega) + self.constant.value[:, None]
        size = self.slope.size[:, None] * self.omega + self.constant.size[:, None]
        value[self.varied] += self.varying.value
        size[self.varied] += self.varying.size
        return Tracked(value.T, size.T)

    def typical_sizes(self) -> Real:
        """(cells,), in the middle of the run."""
        middle = len(self.omega) // 2
        sizes = self.constant.size + self.slope.size * self.omega[middle]
        sizes[self.varied] += self.varying.size[:, middle]
        return np.asarray(sizes)

    def twins(self, scale: Real, shift: float) -> Callable[[int], Array]:
        """Each cell times its scale, (2, F): as it is, and moved by `shift` times its size.

        The directions are fixed, and as good as random.
        """
        count = np.arange(1.0, len(scale) + 1)
        moves = shift * np.exp(2j * np.pi * (count**2 * (5**0.5 - 1) / 2 % 1))
        moves, factors = moves[:, None, None] * [[0], [1]], scale[:, None, None]
        constant, slope = (
            (part.value[:, None, None] + moves * part.size[:, None, None]) * factors
            for part in (self.constant, self.slope)
        )
        s, has_slope = 1j * self.omega, (self.slope.size > 0).tolist()
        varied = {cell: n for n, cell in enumerate(self.varied.tolist())}

        def cell(n: int) -> Array:
            value = slope[n] * s + constant[n] if has_slope[n] else constant[n].repeat(len(s), 1)
            if n in varied:
                own, size = (part[varied[n]] for part in self.varying)
                value += (own + moves[n] * size) * scale[n]
            return np.asarray(value)

        return cell
