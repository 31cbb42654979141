"""The entries that CSV and tables show: all or some, plain or normalised."""

from __future__ import annotations

import numpy as np

from ..core.arrays import Complex, take_rows
from ..core.entries import normalising_factors, pick_entries
from ..core.network import Network
from .options import WriteOptions


class Selection:
    def __init__(self, network: Network, options: WriteOptions) -> None:
        self._matrix = network.matrix
        self._all = not options.entries
        self._factors = normalising_factors(network) if options.normalize else None
        entries = pick_entries(network, options.entries)
        self.entries = [e._replace(unit="") for e in entries] if options.normalize else entries
        self._rows = np.array([entry.row for entry in entries])
        self._columns = np.array([entry.column for entry in entries])

    def values(self, block: slice = slice(None)) -> Complex:
        """Shape (points in the block, entries)."""
        matrix = self._matrix[block]
        values = (
            matrix.reshape(len(matrix), -1) if self._all else matrix[:, self._rows, self._columns]
        )
        if self._factors:
            rows, columns = (take_rows(factors, block) for factors in self._factors)
            values = values * (rows[:, self._rows] / columns[:, self._columns])
        return values
