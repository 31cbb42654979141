"""Between single-ended ports and the differential and common modes of their pairs."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from itertools import zip_longest

import numpy as np

from ...core.arrays import Array, compact
from ...core.dependence import follows_known
from ...core.engine.conversion import convert, with_sides
from ...core.network import Network
from ...core.notation.units import format_complex
from ...core.ports.coupling import closer_ports
from ...core.ports.grouping import choose_sides
from ...core.ports.pairs import (
    Mode,
    check_modes,
    completed,
    format_modes,
    logical_ports,
    modal_sides,
    names_modes,
    parse_modes,
    physical_sides,
)
from ...core.ports.sides import facing, format_sides, sides_by_number
from ...core.ports.through_paths import (
    find_paths,
    may_be_crosstalk,
    noting_paths,
    through_sides,
    wires_cross,
)
from ...core.sets import S, Sides
from ...errors import TwoportError, UsageError, listing, note, warn
from .rearranging import terminate

# The weights of a pair's two ports: Vd = Vi - Vj, Id = (Ii - Ij)/2, Vc = (Vi + Vj)/2, Ic = Ii + Ij.
_VOLTAGE = {"D": (1, -1), "C": (0.5, 0.5), "S": (1,)}
_CURRENT = {"D": (0.5, -0.5), "C": (1, 1), "S": (1,)}


@follows_known()
def to_mixed_mode(
    network: Network,
    modes: str | tuple[Mode, ...] = "auto",
    source: Network | None = None,
    singular: str = "error",
) -> Network:
    """Rows and columns in the order of `modes`, at references 2Z (D) and Z/2 (C).

    modes: descriptors such as "D1,3 D2,4 C1,3 C2,4"; the modes left out end in their reference.
    "auto" pairs the neighbouring ports of each side.
    source: the network before its pairs were undone, if the caller did that. Where modes are left
    out, those that it had keep their references, since these are the loads.
    """
    source = source or network
    wanted = parse_pairing(modes) if isinstance(modes, str) else modes
    if network.layout.modes:
        if wanted == "auto":
            return network
        network = to_single_ended(network)
    if isinstance(wanted, str):
        network, wanted = _paired_by_side(network)
    every = completed(wanted, network.ports)
    check_modes(every, network.ports)
    _warn_of_odd_pairs(network, every)
    mixed = _mixed(network, every)
    left_out = dict.fromkeys(range(len(wanted) + 1, network.ports + 1))
    return terminate(_at_references_of(source, mixed), left_out, singular) if left_out else mixed


def _at_references_of(source: Network, mixed: Network) -> Network:
    had = {(kind, frozenset(ports)): n for n, (kind, ports) in enumerate(source.layout.modes)}
    if not had:
        return mixed
    z0 = mixed.z0.copy()
    for row, (kind, ports) in enumerate(mixed.mixed_mode):
        if (old := had.get((kind, frozenset(ports)))) is not None:
            z0[:, row] = source.z0[:, old]
    return convert(mixed, z0=z0)


def parse_pairing(text: str) -> str | tuple[Mode, ...]:
    return "auto" if text.strip().lower() == "auto" else parse_modes(text)


def with_modes_for(network: Network, entries: Iterable[str]) -> Network:
    """The network, paired as by "auto" if it is single-ended and an entry is like Sdd21."""
    return to_mixed_mode(network) if names_modes(entries) else network


def _paired_by_side(network: Network) -> tuple[Network, tuple[Mode, ...]]:
    """Line by line with its end at side 1 first, so that Sdd21 is a through path at any size."""
    if network.ports == 1:
        raise UsageError("a one-port has no ports to pair")
    ends: list[tuple[int, ...]] = [(1, 2)]
    if network.ports > 2:
        network = with_sides(network, _sides_to_pair(network))
        halves = ([s[n : n + 2] for n in range(0, len(s), 2)] for s in network.sides or ())
        ends = [end for line in zip_longest(*halves) for end in line if end]
    modes = tuple(Mode("D" if len(end) == 2 else "S", end) for end in ends)
    modes = completed(modes, network.ports)
    numbered = listing((f"{n} = {','.join(map(str, end))}" for n, end in enumerate(ends, 1)), 16)
    note(f'the mixed-mode ports are {numbered} (--mixed-mode "{format_modes(modes)}")')
    return network, modes


def _sides_to_pair(network: Network) -> Sides | None:
    """Those of the through paths; None for the stated or the default ones."""
    if network.layout.stated_sides or network.ports % 2:
        return None
    usual = " or ".join(
        f"--sides {format_sides(sides_by_number(order, network.ports))}"
        for order in ("odd-even", "halves")
    )
    if not (paths := find_paths(network := noting_paths(network))):
        if may_be_crosstalk(network):
            raise TwoportError(
                "no through path shows which ports are pairs, as is usual for crosstalk. Give "
                f"{usual}, whichever lists each pair together, or add the through channel's file"
            )
        return None
    if paths.doubt:
        return choose_sides(network, "auto")  # which tells of the doubt
    if wires_cross(paths.sides):
        warn(
            f"the sides are taken to be {format_sides(paths.sides)}, but that is neither usual "
            f"port order. If the wires are crossed, give {usual}, whichever lists each pair "
            "together"
        )
    elif closer := closer_ports(network, paths.sides):
        warn(
            f"neighbouring ports of {format_sides(paths.sides)} are paired, but ports {closer[0]} "
            f"and {closer[1]} couple far more. Give --sides with each pair listed together"
        )
    return paths.sides


def _warn_of_odd_pairs(network: Network, modes: tuple[Mode, ...]) -> None:
    if network.ports <= 2:
        return
    stated, pairs = network.layout.stated_sides, [mode for mode in modes if mode.kind == "D"]
    if stated is None:
        lines = facing(through_sides(network) or ((), ()))
        if joining := [pair for pair in pairs if frozenset(pair.ports) in lines]:
            warn(
                f"{joining[0]} pairs the two ends of one line. --mixed-mode auto pairs the ports "
                "that lie side by side; if this pair is meant, state the sides with --sides"
            )
        if len(logical_ports(modes)) == 2 and 1 not in modes[0].ports:
            note(f"side 1 is {modes[0]}, as it is listed first; --sides says otherwise")
    elif across := [p for p in pairs if len({port in stated[0] for port in p.ports}) > 1]:
        warn(
            f"{across[0]} pairs ports on opposite sides of {format_sides(stated)}, so those sides "
            "are dropped. --mixed-mode auto pairs the ports that lie side by side"
        )
    elif (after := physical_sides(modal_sides(stated, modes), modes)) and (
        len(stated[0]) == len(stated[1]) and facing(after) != facing(stated)
    ):
        warn(
            f"these pairs make the sides {format_sides(after)} in place of {format_sides(stated)}: "
            "other ports now face each other. The first port of a pair is its positive one"
        )


def _mixed(network: Network, modes: tuple[Mode, ...]) -> Network:
    z0 = compact(network.z0)
    for mode in modes:
        first, second = z0[:, mode.ports[0] - 1], z0[:, mode.ports[-1] - 1]
        if (differs := np.flatnonzero(first != second)).size:
            values = " and ".join(format_complex(z[differs[0]], 12) for z in (first, second))
            raise TwoportError(
                f"the two ports of {mode} must share one reference, but have {values} ohm. "
                "Renormalise first, as with --z0 50"
            )
    network = _unsided(network).without_noise("a change to mixed mode")
    outputs, inputs, gains = _transforms(network, modes)
    factors = np.array([mode.reference_factor for mode in modes])
    return network.laid_out(
        network.layout.paired(modes),
        matrix=outputs @ network.matrix @ np.linalg.inv(inputs) * gains,
        z0=z0[:, [mode.ports[0] - 1 for mode in modes]] * factors,
    )


@follows_known()
def to_single_ended(network: Network) -> Network:
    """The ports that the modes were made of, each at half of its differential reference."""
    modes = network.layout.modes
    if not modes:
        warn("the network is single-ended already")
        return network
    if not network.mixed_mode:
        if completed(modes, network.ports) != modes:
            raise TwoportError(
                f"the modes {format_modes(modes)} are only a part of the network, so its "
                "single-ended ports cannot be recovered"
            )
        network = replace(network, mixed_mode=modes, labels=())
    modal = compact(network.z0)
    z0 = np.empty_like(modal)
    for group in logical_ports(modes):
        mode = modes[group[0] - 1]
        z0[:, np.array(mode.ports) - 1] = modal[:, group[0] - 1, None] / mode.reference_factor
    matching = z0[:, [m.ports[0] - 1 for m in modes]] * [m.reference_factor for m in modes]
    network = convert(_unsided(network).without_noise("a change to single-ended"), z0=matching)
    outputs, inputs, gains = _transforms(network, modes)
    return network.laid_out(
        network.layout.unpaired(),
        matrix=np.linalg.inv(outputs) @ (network.matrix / gains) @ inputs,
        z0=z0,
    )


def _unsided(network: Network) -> Network:
    return convert(network, S) if network.set.is_sided else network


def _transforms(network: Network, modes: tuple[Mode, ...]) -> tuple[Array, Array, Array]:
    """(T_out, T_in, g), each (N, N), with mixed = g * (T_out @ M @ inv(T_in)).

    At matching references, waves combine as voltages do, times the root of the reference ratio.
    That root stays in g, so that the sums themselves are free of it.
    """
    weights, squares = [], []
    for (variable,) in (network.set.outputs, network.set.inputs):
        table = _CURRENT if variable.kind == "I" else _VOLTAGE
        transform = np.zeros((network.ports, network.ports))
        for row, mode in enumerate(modes):
            transform[row, np.array(mode.ports) - 1] = table[mode.kind]
        normalised = variable.kind in "ab" and network.wave != "voltage"
        weights.append(transform)
        squares.append(np.array([1 / m.reference_factor if normalised else 1 for m in modes]))
    return weights[0], weights[1], np.sqrt(squares[0][:, None] / squares[1])
