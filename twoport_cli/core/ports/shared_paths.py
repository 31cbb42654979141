"""One layout for all the networks of a call, taken from those that have through paths."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from ...errors import warn
from ..network import Network
from ..sets import Sides
from .coupling import scattering
from .pairs import Mode
from .sides import facing, format_sides
from .through_paths import (
    ECHO,
    coupled_ports,
    find_paths,
    passes_only_crosswise,
    through_sides,
    wires_cross,
)

# Networks can share a layout if they have the same port count and modes.
Kind = tuple[int, tuple[Mode, ...]]
Evidence = tuple[Kind, Sides]
# For each kind, the sides that its networks show. The first is the one to use.
SharedPaths = Mapping[Kind, Sequence[Sides]]

_ONE_WAY = 0.1  # |Sij - Sji|, far above an analyser's errors


def evidence_of(network: Network) -> Evidence | None:
    sides = through_sides(network) if _is_open(network) else None
    return (_kind(network), sides) if sides else None


def agree_on_paths(evidence: Iterable[Evidence | None]) -> SharedPaths:
    """Wires that do not cross go first, then the majority. The networks' order does not count."""
    votes = Counter(each for each in evidence if each)
    shared: dict[Kind, list[Sides]] = {}
    for kind, sides in sorted(votes, key=lambda e: (wires_cross(e[1]), -votes[e], e)):
        shared.setdefault(kind, []).append(sides)
    return shared


def with_shared_paths(network: Network, shared: SharedPaths) -> Network:
    """The network with the paths of its lot, unless the lot mixes port orders."""
    if not (shared and _is_open(network) and (shown := shared.get(_kind(network)))):
        return network
    common, paths = shown[0], find_paths(network)
    if paths.has_turned_line if paths else _amplifies_within(network, common):
        return network
    own = paths.sides if paths and not paths.doubt else None
    rival = paths.sides if paths else None
    if not paths or (paths.is_weak and paths.sides == common):
        rival = passes_only_crosswise(network, common)
    if len(shown) == 1 and not paths and coupled_ports(network) == common:
        # Crosstalk couples within its pairs, and never mainly along the paths of its channel.
        warn(
            f"the sides {format_sides(common)} come from the other files. That fits a very lossy "
            "channel, but if this is crosstalk, it has another port order and needs its own --sides"
        )
    elif len(shown) == 1 and rival and not own and not _joins(rival, common):
        warn(
            f"the sides {format_sides(common)} come from the other files, but this one passes most "
            "within each side. If it is a pad, a choke or a line in another port order, run it "
            f"alone with --sides {format_sides(rival)}"
        )
    elif len(shown) == 1 and paths and paths.kind_of_doubt == ECHO:
        warn(f"the sides {format_sides(common)} come from the other files, but {paths.doubt}")
    elif own and own != common:
        differ = (
            f"the through paths give the sides {format_sides(own)}, but {format_sides(common)} in "
            "other files"
        )
        if not _joins(own, common):
            warn(f"{differ}. Each keeps its own; --sides gives all the same")
            return network
        warn(f"{differ}, so its wires count as crossed. --sides says otherwise")
    is_settled = own or all(_joins(each, common) for each in shown)
    return replace(network, through_paths=common, paths_doubt="") if is_settled else network


def sharing_paths(networks: Sequence[Network]) -> list[Network]:
    shared = agree_on_paths(map(evidence_of, networks)) if len(networks) > 1 else {}
    return [with_shared_paths(network, shared) for network in networks]


def _is_open(network: Network) -> bool:
    return network.ports > 2 and not network.layout.stated_sides


def _kind(network: Network) -> Kind:
    return network.ports, network.layout.modes


def _amplifies_within(network: Network, sides: Sides) -> bool:
    """Whether two ports of one side pass one way, as an amplifier in another port order does."""
    if network.known.incomplete or network.known.placeholders:
        return False
    s = scattering(network)
    blocks = (s[:, ports[:, None], ports] for ports in (np.array(side) - 1 for side in sides))
    return any((np.abs(each - each.transpose(0, 2, 1)) > _ONE_WAY).any() for each in blocks)


def _joins(paths: Sides, sides: Sides) -> bool:
    """Whether each path leads from one of these sides to the other."""
    return all(len(ends & set(sides[0])) == 1 for ends in facing(paths))
