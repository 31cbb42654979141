"""Whether two files hold the same network."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...core.dependence import follows_known
from ...core.engine.conversion import convert, power_references
from ...core.engine.singular import require_complete
from ...core.network import Network
from ...core.sets import S
from ...errors import TwoportError
from ...operations.ports.mixed_mode import to_single_ended
from .properties import worst_entry


class Difference(NamedTuple):
    largest: float
    entry: str
    frequency_hz: float


def compare(first: Network, second: Network) -> Difference:
    """max |S - S'| over all entries and points, both in power waves at the first's references.

    The networks share one grid. Where their mixed-mode orders differ, single-ended ports count.
    Partial networks that hold the same things, against the same references, are compared in those.
    """
    held = [(n.known.absent, n.known.magnitude_only, n.known.phase_only) for n in (first, second)]
    bases = [(n.set, n.ports, n.wave, n.mixed_mode) for n in (first, second)]
    is_alike = held[0] == held[1] and bases[0] == bases[1] and np.array_equal(first.z0, second.z0)
    if not (is_alike and first.known.incomplete and first.set == S):
        return _compared(first, second)
    for network in (first, second):
        require_complete(network)
    differences = np.abs(first.matrix - second.matrix)
    for cell in first.known.absent:
        differences[:, *cell] = -np.inf
    largest, point, entry = worst_entry(differences)
    return Difference(largest, entry, float(first.frequency_hz[point]))


@follows_known(placeholders=False)
def _compared(first: Network, second: Network) -> Difference:
    if first.ports != second.ports:
        raise TwoportError(f"a {first.ports}-port cannot be compared with a {second.ports}-port")
    networks = [replace(network, noise=None) for network in (first, second)]
    for network in networks:
        require_complete(network)
    if first.mixed_mode != second.mixed_mode:
        networks = [to_single_ended(n) if n.mixed_mode else n for n in networks]
    z0 = power_references(networks[0])
    one, other = (convert(network, S, z0=z0, wave="power").matrix for network in networks)
    largest, point, entry = worst_entry(np.abs(one - other))
    return Difference(largest, entry, float(first.frequency_hz[point]))
