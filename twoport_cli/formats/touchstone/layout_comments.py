"""Comments that record what Touchstone cannot: sides, and pairs at any reference."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

from ...core.network import Network
from ...core.ports.pairs import format_modes, parse_modes
from ...core.ports.sides import format_sides, parse_sides, sides_by_number
from ...errors import UsageError, quoted
from ..reading.assembly import with_modes
from ..text.source import Source
from .annotations import OWN_PREFIX

_SIDES, _MODES = f"{OWN_PREFIX} sides ", f"{OWN_PREFIX} modes "


def layout_comments(network: Network, marks_modes: bool) -> Iterator[str]:
    """`marks_modes` says that [Mixed-Mode Order] holds the pairs already."""
    if sides := network.layout.sides_to_record:
        yield f"! {_SIDES}{format_sides(sides)}"
    if network.mixed_mode and not marks_modes:
        yield f"! {_MODES}{format_modes(network.mixed_mode)}"


def with_recorded_layout(source: Source, network: Network, comments: Sequence[str]) -> Network:
    """Beside recorded modes, the file's references are those of the modes themselves."""
    for text in comments:
        try:
            if text.startswith(_SIDES) and not network.set.is_sided:
                sides = parse_sides(text.removeprefix(_SIDES))
                network = replace(network, sides=sides_by_number(sides, network.ports))
            elif text.startswith(_MODES) and not network.mixed_mode:
                network = with_modes(source, network, parse_modes(text.removeprefix(_MODES)))
        except UsageError:
            source.repair("layout", f"the comment {quoted(text)} does not fit the data: skipped")
    return network
