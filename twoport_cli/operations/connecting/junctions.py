"""What cascading and de-embedding share: networks laid out side by side, and their joints."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...core.arrays import compact
from ...core.engine.basis import wave_matters
from ...core.engine.conversion import convert
from ...core.engine.solves import Tracked
from ...core.engine.variables import Variables, rows_of
from ...core.network import Network
from ...core.ports.grouping import choose_sides
from ...core.ports.layout import Layout
from ...core.ports.pairs import Mode
from ...core.ports.sides import in_a_row
from ...core.sets import PortVariable, S, Sides
from ...core.waves import WAVES
from ...errors import TwoportError, counted, warn
from ..ports.rearranging import renumber


def common_wave(networks: Sequence[Network]) -> str:
    """The first definition that makes a difference, if it holds at every reference."""
    telling = (n.wave for n in networks if wave_matters(n.wave, compact(n.z0), S))
    wave = next(telling, networks[0].wave)
    reactive = any((compact(network.z0).real <= 0).any() for network in networks)
    return "traveling" if reactive and WAVES[wave].needs_resistance else wave


def lined_up(networks: Sequence[Network], singular: str) -> tuple[list[Network], list[Sides]]:
    """Each network as noiseless S in one wave definition, side 1 first; and its own sides."""
    wave = common_wave(networks)
    layouts = [choose_sides(network) for network in networks]
    pieces = []
    for network, sides in zip(networks, layouts, strict=True):
        # Leaving points out has to wait until the end, or the grids would part.
        policy = "error" if singular == "error" else "nan"
        piece = convert(replace(network, noise=None), S, sides=sides, wave=wave, singular=policy)
        pieces.append(renumber(piece, sides[0] + sides[1]))
    return pieces, layouts


def order_like(sides: Sides | None, network: Network, needs_sides: bool) -> list[int]:
    """The order, as for `renumber`, that lays each of the network's sides on these."""
    own = choose_sides(network) if needs_sides else network.layout.stated_sides
    if sides is None or own is None:
        return list(range(1, network.ports + 1))
    if len(own[0]) != len(sides[0]):
        raise TwoportError(
            f"side 1 has {len(sides[0])} ports in one network and {len(own[0])} in another"
        )
    partner = dict(zip(sides[0] + sides[1], own[0] + own[1], strict=True))
    return [partner[port] for port in sorted(partner)]


def split(piece: Network) -> int:
    """The size of side 1."""
    assert piece.sides is not None
    return len(piece.sides[0])


def mirrored(piece: Network) -> Network:
    first, second = in_a_row(split(piece), piece.ports)
    return replace(renumber(piece, second + first), sides=in_a_row(len(second), piece.ports))


def crossed_pairs(network: Network, other: Network) -> list[Mode]:
    """The differential modes that the other network has with the opposite sign."""
    theirs = other.layout.modes
    return [m for m in network.layout.modes if m.kind == "D" and _reversed(m) in theirs]


def signed_like(network: Network, other: Network) -> Network:
    """The same network, with D2,1 turned into the other's D1,2."""
    if not (network.mixed_mode and (crossed := crossed_pairs(network, other))):
        return network
    network = convert(network, S) if network.set.is_sided else network
    pairs = [set(mode.ports) for mode in crossed]
    signs = np.array([-1 if mode in crossed else 1 for mode in network.mixed_mode])
    return replace(
        network.without_noise("a change of polarity"),
        matrix=network.matrix * np.outer(signs, signs),
        mixed_mode=tuple(_reversed(m) if set(m.ports) in pairs else m for m in network.mixed_mode),
    )


def _reversed(mode: Mode) -> Mode:
    return Mode(mode.kind, mode.ports[::-1])


def check_match(
    left: Network, left_ports: slice, right: Network, right_ports: slice, where: str
) -> None:
    """Two sides that meet need the same number of ports, and the same kinds of mode.

    Where a file keeps only some of its modes, they may also serve as plain ports.
    """
    kinds = [
        ([mode.kind for mode in piece.layout.modes] or ["S"] * piece.ports)[ports]
        for piece, ports in ((left, left_ports), (right, right_ports))
    ]
    if len(kinds[0]) != len(kinds[1]) or not kinds[0]:
        sizes = [counted(len(side), "port") for side in kinds]
        raise TwoportError(
            f"{where}, a side of {sizes[0]} meets a side of {sizes[1]}. --sides sets them: "
            "give it once for all files, or once for each"
        )
    if kinds[0] == kinds[1]:
        meeting = {*left.layout.modes[left_ports], *right.layout.modes[right_ports]}
        if crossed := [m for m in crossed_pairs(left, right) if {m, _reversed(m)} & meeting]:
            warn(
                f"{where}, one network has {crossed[0]} and the other {_reversed(crossed[0])}; "
                "the first ports of the pairs are joined. To join them by number, give both the "
                "same --mixed-mode first"
            )
        return
    problem = f"{where}, modes {' '.join(kinds[0])} meet modes {' '.join(kinds[1])}"
    if any(n.mixed_mode and set(own) != {"S"} for n, own in zip((left, right), kinds, strict=True)):
        raise TwoportError(
            f"{problem}. Bring the files to one form first, with convert --single-ended or "
            "--mixed-mode"
        )
    if left.layout.modes and right.layout.modes:
        warn(f"{problem}, and are taken for plain ports")


def passes_waves(piece: Network, z0: np.ndarray) -> bool:
    """Whether what leaves side 2 of S is what enters a neighbour with the references z0."""
    conjugates = WAVES[piece.wave].conjugates and z0.imag.any()
    return not conjugates and bool((compact(piece.z0)[:, split(piece) :] == z0).all())


def waves_beyond(piece: Network, z0: np.ndarray) -> tuple[Tracked, Tracked]:
    """The waves (a, b) of a neighbour at side 2, per incident wave of `piece`: (F or 1, M, N).

    The neighbour has references z0, shape (F or 1, M). It shares V and carries -I.
    """
    ports = np.arange(split(piece), piece.ports)
    if passes_waves(piece, z0):
        arriving = np.eye(piece.ports, dtype=complex)[None, split(piece) :]
        return Tracked.exact(piece.matrix[:, split(piece) :]), Tracked.exact(arriving)
    waves = []
    for kind in "ab":
        own = Variables.of([PortVariable(kind, n) for n in range(len(ports))], z0, piece.wave)
        waves.append(rows_of(piece, own._replace(ports=ports, q=-own.q)))
    return waves[0], waves[1]


def joined(
    first: Network, last: Network, matrix: np.ndarray, outer: tuple[slice, slice]
) -> Network:
    """A network whose side 1 is some ports of `first`, and whose side 2 is some of `last`."""
    near, far = (
        piece.layout.keeping(range(1, piece.ports + 1)[ports])
        for piece, ports in zip((first, last), outer, strict=True)
    )
    rows = max(len(compact(first.z0)), len(compact(last.z0)))
    z0 = np.concatenate([first.z0[:rows, outer[0]], last.z0[:rows, outer[1]]], axis=1)
    return Network(first.frequency_hz, matrix, z0, wave=first.wave, **near.facing(far).fields)


def as_laid_out(result: Network, inputs: Sequence[Network], layouts: Sequence[Sides]) -> Network:
    """Give the result the inputs' comments and, where they share one, their port numbering.

    Its sides stay a guess if those of an input were, unless a fresh guess would miss them.
    """
    sides, modes = layouts[0], inputs[0].mixed_mode
    if all(layout == sides for layout in layouts) and sum(map(len, sides)) == result.ports:
        result = renumber(result, (np.argsort(sides[0] + sides[1]) + 1).tolist())
        if modes and all(network.mixed_mode == modes for network in inputs):
            result = result.laid_out(_as_modes(result.layout, modes))
    guess = result.layout._replace(sides_assumed=True)
    assumed = guess.default_sides == result.sides and not all(n.layout.stated_sides for n in inputs)
    return replace(result, sides_assumed=assumed, comments=all_comments(inputs))


def _as_modes(layout: Layout, modes: tuple[Mode, ...]) -> Layout:
    if not layout.mixed_mode:  # the sides part the pairs
        return layout._replace(mixed_mode=modes, labels=())
    leading = [group[0] - 1 for group in layout.groups]
    own, wanted = (
        [p for n in leading for p in each[n].ports] for each in (layout.mixed_mode, modes)
    )
    return layout.renaming(dict(zip(own, wanted, strict=True)))._replace(mixed_mode=modes)


def all_comments(networks: Sequence[Network]) -> tuple[str, ...]:
    distinct = dict.fromkeys(network.comments for network in networks)
    return tuple(comment for comments in distinct for comment in comments)
