"""Measured networks as elements: the card, their frequencies, and the numbers that they stamp."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from ..core.arrays import Real
from ..core.dependence import hand_on
from ..core.engine.singular import require_complete
from ..core.engine.solves import Tracked
from ..core.engine.variables import port_rows
from ..core.network import Network
from ..core.notation.units import parse_impedances
from ..core.ports.pairs import format_modes
from ..errors import ReadError, TwoportError, counted, printable, quoted, warn
from ..operations.ports.mixed_mode import to_single_ended
from ..operations.sweep.frequencies import resample, same_grid
from .circuit import GROUND, Element
from .spice.cards import Card, unquoted
from .spice.deck import beside

_USAGE = 'Sname node... [common] file="NAME" [z0=ohms,...] [nodes=ports|modes] [temp=celsius]'
_SINGLE_PRECISION = 6e-8
# From a path, and the file's true references if the card states them.
NetworkReader = Callable[[str, tuple[complex, ...] | None], Network]


def block_of(card: Card, read_network: NetworkReader) -> tuple[Network, list[str]]:
    """The network that an S card names, and the two nodes of each of its ports in turn."""
    meaning = unquoted(card.settings.get("nodes", "")).lower()
    unknown = card.settings.keys() - {"file", "z0", "nodes", "temp"}
    if unknown or meaning not in ("", "ports", "modes"):
        raise card.error(f"expected: {_USAGE}")
    name = unquoted(card.settings["file"])
    path = beside(card, name)
    try:
        z0 = parse_impedances(card.settings["z0"]) if "z0" in card.settings else None
        network = read_network(path, z0)
        require_complete(network)
        hand_on(network, references=network.set.uses_waves)
        network = _with_nodes_as(meaning, network, card)
    except TwoportError as error:
        if isinstance(error, ReadError) and error.line:
            raise
        raise card.error(str(error)) from None
    nodes, ports = card.words[1:], network.ports
    if len(nodes) not in (ports, ports + 1):
        raise card.error(
            f"{quoted(name)} has {counted(ports, 'port')}, so it needs {counted(ports, 'node')}, "
            f"or {ports + 1} with a common node, not {len(nodes)}"
        )
    common = [*nodes, GROUND][ports]
    return network, [each for node in nodes[:ports] for each in (node, common)]


def _with_nodes_as(meaning: str, network: Network, card: Card) -> Network:
    """Wires go to physical ports, unless the card says that it joins modes."""
    if not (modes := network.layout.modes) or meaning == "modes":
        return network
    try:
        physical = to_single_ended(network)
    except TwoportError as error:
        raise TwoportError(f"{error}. With nodes=modes each mode is a node") from None
    if not meaning:
        card.warn(
            f"the file holds the modes {format_modes(modes)}, and the nodes are taken for its "
            "single-ended ports in order. Say so with nodes=ports, or join modes with nodes=modes"
        )
    return physical


def shared_frequencies(blocks: Sequence[Element]) -> Real:
    """The first block's frequencies, as far as all blocks cover them."""
    grids = [block.network.frequency_hz for block in blocks if block.network]
    first = printable(blocks[0].name)
    others = {n: grid for n, grid in enumerate(grids) if not same_grid(grids[0], grid)}
    if not others:
        return grids[0]
    low = max(grid[0] for grid in others.values()) * (1 - _SINGLE_PRECISION)
    high = min(grid[-1] for grid in others.values()) * (1 + _SINGLE_PRECISION)
    shared = grids[0][(grids[0] >= low) & (grids[0] <= high)]
    if not shared.size:
        sweeps = (
            f"\n  {printable(b.name)}: {b.network.describe_sweep()}" for b in blocks if b.network
        )
        raise TwoportError(f"no point of {first} lies inside all other blocks:{''.join(sweeps)}")
    names = printable(", ".join(blocks[n].name for n in others))
    cut = f"; only {len(shared):,} of those lie inside all" * (len(shared) < len(grids[0]))
    warn(f"the frequency grids differ: {names} is interpolated at the points of {first}{cut}")
    return np.asarray(shared)


def at_frequencies(block: Element, frequency_hz: Real) -> Network:
    assert block.network
    if same_grid(frequency_hz, block.network.frequency_hz):
        return block.network
    try:
        return resample(block.network, frequency_hz)
    except TwoportError as error:
        raise block.card.error(str(error)) from None


def port_states(network: Network) -> Tracked:
    """V, then I, at each port for each of the N states of [M; 1]: shape (F, 2N, N).

    Every linear network has these, whether or not it has a Z or a Y.
    """
    ports = range(network.ports)
    return port_rows(network, [*ports, *ports], *np.eye(2).repeat(len(ports), axis=1))
