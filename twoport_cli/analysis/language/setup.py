"""What quantities may need beside the network itself."""

from __future__ import annotations

from typing import NamedTuple

from ...core.network import Network
from ...core.notation.units import Band
from ..metrics.terminated import Terminated, Termination


class Setup(NamedTuple):
    """length: from side 1 to side 2, in metres. cutoff: of the empty guide, in hertz.

    interpolate: whether the golden unit may be on another grid.
    freq: the range to keep, where some quantities still need the sweep around it.
    """

    source: Termination = None
    load: Termination = None
    length: float | None = None
    cutoff: float | None = None
    golden: Network | None = None
    interpolate: bool = False
    freq: Band | None = None

    def around(self, network: Network) -> Terminated:
        return Terminated(network, self.source, self.load, self.length, self.cutoff)


BARE = Setup()
