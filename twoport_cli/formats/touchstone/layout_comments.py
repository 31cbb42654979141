"""Comments that record what Touchstone cannot: sides, pairs at any reference, and estimates."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from ...core.network import Network
from ...core.ports.pairs import format_modes, parse_modes
from ...core.ports.sides import format_sides, parse_sides, sides_by_number
from ...errors import UsageError, quoted
from ..lacking import estimated_points, runs, with_estimates
from ..reading.assembly import with_modes
from ..text.source import Source
from .annotations import OWN_PREFIX

_SIDES, _MODES = f"{OWN_PREFIX} sides ", f"{OWN_PREFIX} modes "
_ESTIMATED = f"{OWN_PREFIX} estimated, not measured: "


def layout_comments(network: Network, marks_modes: bool) -> Iterator[str]:
    """`marks_modes` says that [Mixed-Mode Order] holds the pairs already."""
    if sides := network.layout.sides_to_record:
        yield f"! {_SIDES}{format_sides(sides)}"
    if network.mixed_mode and not marks_modes:
        yield f"! {_MODES}{format_modes(network.mixed_mode)}"
    if (estimated := estimated_points(network)) is not None:
        for start, stop in runs(estimated):
            low, high = network.frequency_hz[[start, stop - 1]].tolist()
            yield f"! {_ESTIMATED}{low!r} to {high!r} Hz"


def with_recorded_layout(source: Source, network: Network, comments: Sequence[str]) -> Network:
    """Beside recorded modes, the file's references are those of the modes themselves."""
    for text in comments:
        try:
            if text.startswith(_SIDES) and not network.set.is_sided:
                sides = parse_sides(text.removeprefix(_SIDES))
                network = replace(network, sides=sides_by_number(sides, network.ports))
            elif text.startswith(_MODES) and not network.mixed_mode:
                network = with_modes(source, network, parse_modes(text.removeprefix(_MODES)))
            elif text.startswith(_ESTIMATED):
                network = _with_estimated(network, text.removeprefix(_ESTIMATED))
        except UsageError:
            source.repair("layout", f"the comment {quoted(text)} does not fit the data: skipped")
    return network


def _with_estimated(network: Network, span: str) -> Network:
    number = r"([0-9]+(?:\.[0-9]+)?(?:e[+-][0-9]+)?)"
    if not (match := re.fullmatch(rf"{number} to {number} Hz", span.strip())):
        raise UsageError(span)
    hertz = network.frequency_hz
    inside = (hertz >= float(match[1]) * (1 - 1e-14)) & (hertz <= float(match[2]) * (1 + 1e-14))
    return with_estimates(network, hertz[inside | network.known.estimates(hertz)])
