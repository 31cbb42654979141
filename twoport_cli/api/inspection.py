"""What a network is, and whether two are the same."""

from __future__ import annotations

from typing import Any

from ..analysis.description import describe_network, missing_sets
from ..analysis.description import describe_sets as sets
from ..analysis.judging import comparison
from ..analysis.judging.comparison import Difference
from ..core.dependence import hand_on, warn_of_estimates
from ..core.network import Network
from ..operations.sweep.frequencies import on_one_grid

__all__ = ["compare", "describe_network", "info", "missing_sets", "sets"]


def info(network: Network) -> dict[str, Any]:
    """Ports, sweep, references, sides and the sets that exist, under the keys of `info -f json`."""
    return describe_network(network)


def compare(first: Network, second: Network, *, interpolate: bool = False) -> Difference:
    """The largest complex difference in S, at the first one's references."""
    first, second = on_one_grid([first, second], interpolate)
    difference = comparison.compare(first, second)
    # Placeholders cancel only where both have the same ones, at the same references.
    if first.known.placeholders != second.known.placeholders or (first.z0 != second.z0).any():
        for network in (first, second):
            hand_on(network, network.known.placeholders)
    # So do estimates, where both have them at the same points.
    hertz = first.frequency_hz
    if (first.known.estimates(hertz) != second.known.estimates(hertz)).any():
        for network in (first, second):
            warn_of_estimates(network, "the comparison", hertz)
    return difference
