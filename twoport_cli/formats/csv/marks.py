"""Columns of ones, whose names say what a file would otherwise be misread without."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from ...core.arrays import compact
from ...core.engine.basis import wave_matters
from ...core.entries import file_ports
from ...core.network import Network
from ...core.noise import UNKNOWN_NOISE
from ...core.ports.layout import Layout
from ...core.ports.pairs import Mode, format_modes, parse_modes
from ...core.ports.sides import format_sides, parse_ports
from ...core.ports.through_paths import find_paths
from ...core.sets import S, Sides
from ...core.waves import WAVES

_SIDES, _MODES, _WAVES = "sides_", "modes_", "waves_"
_UNKNOWN, _PORTS = "z0_unknown_", "ports_"
ACTIVE_PARTS = "active_parts"


class Marks(NamedTuple):
    columns: list[int]
    sides: Sides | None
    modes: tuple[Mode, ...]
    wave: str | None
    unknown: tuple[int, ...] = ()
    comments: tuple[str, ...] = ()
    ports: tuple[int, ...] = ()


def mark_names(network: Network, lists_references: bool, names_wave: bool) -> list[str]:
    """Such as `sides_2_to_1`, `modes_D1_2_C1_2`, `waves_traveling` and `z0_unknown_1_2`."""
    names, layout = [], network.layout
    if sides := _hidden_sides(network, lists_references):
        names.append(_SIDES + format_sides(sides).replace(":", "_to_").replace(",", "_"))
    if layout.mixed_mode or (layout.modes and network.ports > 1):
        names.append(_MODES + re.sub("[, ]", "_", format_modes(layout.modes)))
    wave_shows = network.wave == "voltage" or wave_matters(network.wave, compact(network.z0), S)
    if network.wave != "power" and wave_shows and not names_wave:
        names.append(_WAVES + network.wave)
    return names + unknown_mark(network)


def unknown_mark(network: Network) -> list[str]:
    ports = network.unknown_references
    return [_UNKNOWN + "_".join(map(str, ports))] if ports else []


def ports_mark(network: Network) -> list[str]:
    """`ports_3_4` for a block that its first file called S33 to S44."""
    is_hidden = network.labels and network.set.is_sided  # its entries do not go by ports
    ports = file_ports(replace(network, set=S) if is_hidden else network)
    return [] if ports == [*range(1, network.ports + 1)] else [_PORTS + "_".join(map(str, ports))]


def _hidden_sides(network: Network, lists_references: bool) -> Sides | None:
    """The sides, unless a reader would find them, or would say that it has to guess."""
    layout = network.layout
    bare = Layout(
        network.ports, labels=layout.labels if layout.modes else (), mixed_mode=layout.mixed_mode
    )
    sides = network.sides if network.set.is_sided else layout.stated_sides
    if sides is None or network.ports == 1:
        return None
    if network.set.is_sided:
        unexpected = sides == ((2,), (1,)) or bool(layout.modes)
        uneven = 2 * len(sides[0]) != network.ports and lists_references
        return sides if uneven or (unexpected and not lists_references) else None
    paths = None if bare.stated_sides else find_paths(network)
    known = (bare.default_sides, paths.sides if paths and not paths.kind_of_doubt else None)
    return None if sides in known else sides


def read_marks(cells: Sequence[str]) -> Marks:
    marks = Marks([], None, (), None)
    for index, name in enumerate(cell.strip().lower() for cell in cells):
        if re.fullmatch(rf"{_SIDES}[0-9_]+_to_[0-9_]+", name):
            halves = name.removeprefix(_SIDES).replace("_", ",").split(",to,")
            marks = marks._replace(sides=(parse_ports(halves[0]), parse_ports(halves[1])))
        elif re.fullmatch(rf"{_MODES}[dcs][0-9][dcs0-9_]*", name):
            listed = re.sub("_(?=[dcs])", " ", name.removeprefix(_MODES)).replace("_", ",")
            marks = marks._replace(modes=parse_modes(listed))
        elif name.startswith(_WAVES) and name.removeprefix(_WAVES) in WAVES:
            marks = marks._replace(wave=name.removeprefix(_WAVES))
        elif re.fullmatch(rf"{_UNKNOWN}[0-9_]+", name):
            marks = marks._replace(unknown=parse_ports(name[len(_UNKNOWN) :].replace("_", ",")))
        elif re.fullmatch(rf"{_PORTS}[0-9]{{1,4}}(_[0-9]{{1,4}})*", name):
            marks = marks._replace(ports=tuple(map(int, name.split("_")[1:])))
        elif name == ACTIVE_PARTS:
            marks = marks._replace(comments=(UNKNOWN_NOISE,))
        else:
            continue
        marks.columns.append(index)
    return marks
