"""The entries that CSV and tables show: all that there are or some, plain or normalised."""

from __future__ import annotations

import numpy as np

from ..core.arrays import Complex, take_rows
from ..core.dependence import hand_on
from ..core.entries import Entry, file_ports, index_pair, normalising_factors, pick_entries
from ..core.network import Network
from .options import WriteOptions
from .text.number_forms import PART_NAMES


class Selection:
    def __init__(self, network: Network, options: WriteOptions) -> None:
        self._matrix = network.matrix
        self._known = known = network.known
        self._all = not (options.entries or known.absent)
        self._factors = normalising_factors(network) if options.normalize else None
        entries = pick_entries(network, options.entries)
        if options.entries:
            unmeasured = known.absent | known.placeholders
            hand_on(network, {(e.row, e.column) for e in entries} & unmeasured)
        if options.normalize:
            hand_on(network, known.magnitude_only | known.phase_only)
        entries = [e for e in entries if (e.row, e.column) not in known.absent]
        if known.incomplete and network.ports == 1:  # S22 must still meet its other half
            (port,) = file_ports(network)
            name = network.set.symbol + index_pair(port - 1, port - 1, port)
            entries = [entry._replace(name=name) for entry in entries] if port > 1 else entries
        self.entries = [e._replace(unit="") for e in entries] if options.normalize else entries
        self._rows = np.array([entry.row for entry in entries])
        self._columns = np.array([entry.column for entry in entries])

    def parts(self, entry: Entry, form: str) -> tuple[str, tuple[str, ...]]:
        """The form that can show an entry, and the names of the parts that it has."""
        polar = "db" if form == "db" else "ma"
        if (entry.row, entry.column) in self._known.magnitude_only:
            return polar, PART_NAMES[polar][:1]
        if (entry.row, entry.column) in self._known.phase_only:
            return polar, PART_NAMES[polar][1:]
        return form, PART_NAMES[form]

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
