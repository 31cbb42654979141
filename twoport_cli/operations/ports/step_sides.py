"""What --sides means while the steps drop, reorder and pair ports."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

from ...core.engine.conversion import with_sides
from ...core.network import Network
from ...core.ports.grouping import fitting_sides
from ...core.ports.pairs import Mode, check_modes, completed, modal_sides, parts_a_pair
from ...core.ports.sides import facing, format_sides
from ...core.ports.through_paths import through_sides
from ...core.sets import Sides
from ...errors import UsageError, warn
from .mixed_mode import to_mixed_mode, to_single_ended
from .rearranging import select_ports


def trying_sides(network: Network, choice: str | Sides | None) -> Network:
    """With these sides if they fit, for they may be meant for the result only."""
    if choice is None or choice == "auto":
        return network
    sides = _with_whole_pairs(network, choice)
    return network if sides is None else with_sides(network, sides)


def named_or_carried(network: Network, choice: str | Sides) -> str | Sides | None:
    """--sides names the ports as the steps leave them, unless it fits only an earlier stage."""
    carried = None if network.sides_assumed else network.sides
    if choice == "auto" or carried is None:
        return None if network.ports == 1 else choice
    if (named := _with_whole_pairs(network, choice)) is None:
        return None
    differ = {*map(frozenset, named)} != {*map(frozenset, carried)}
    if facing(named) != facing(carried):  # the through paths may show that these are meant
        differ = facing(named) != facing(through_sides(network) or carried)
    if differ:
        warn(
            f"--sides is applied to the ports as the other steps leave them, giving "
            f"{format_sides(named)}. Those sides of the input have become {format_sides(carried)}"
        )
    return choice


def reordered(network: Network, order: Sequence[int], singular: str, says_sides: bool) -> Network:
    result = select_ports(network, order, singular)
    sides = None if result.sides_assumed else result.sides
    if says_sides and sides and result.ports > 2 and list(order) != sorted(order):
        followed = network.layout.keeping(order).sides
        if sides != followed:
            warn(
                f"--ports puts the other side first, which turns the network round: the sides are "
                f"{format_sides(sides)}. To leave it as it was, add --sides "
                f"{format_sides(sides[::-1])}"
            )
        elif not result.mixed_mode and any(list(side) != sorted(side) for side in sides):
            warn(f"the sides follow their ports to {format_sides(sides)}; --sides sets others")
    return result


def paired(
    network: Network,
    modes: str | tuple[Mode, ...],
    sides: str | Sides | None,
    renumbered: bool,
    singular: str,
) -> tuple[Network, str | Sides | None]:
    """The modes, and what is left of --sides to apply to them."""
    pair = partial(to_mixed_mode, modes=modes, source=network, singular=singular)
    if network.layout.modes and modes != "auto":
        network = to_single_ended(trying_sides(network, None if renumbered else sides))
    if sides is None:
        return pair(network), None
    if isinstance(modes, str) or sides == "auto":
        chosen = named_or_carried(network, sides) if renumbered else sides
        if isinstance(modes, str) or through_sides(network):
            return pair(with_sides(network, chosen) if chosen else network), None
        return pair(network), sides
    tried, every = trying_sides(network, sides), completed(modes, network.ports)
    check_modes(every, network.ports)
    if tried is network or not modal_sides(tried.sides, every):
        return pair(network), sides
    if renumbered:
        named_or_carried(network, sides)
    return pair(tried), sides if len(modes) == network.ports else None


def _with_whole_pairs(network: Network, choice: str | Sides) -> Sides | None:
    """The sides that the choice gives, if it fits these ports and parts no pair."""
    try:
        sides = fitting_sides(network.layout, choice)
    except UsageError:
        return None
    return None if parts_a_pair(sides, network.layout.modes) else sides
