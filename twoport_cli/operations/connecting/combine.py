"""Series and parallel connections."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial, reduce

import numpy as np

from ...core.arrays import Array, compact
from ...core.dependence import COMPLEX, follows_known
from ...core.engine.singular import settle
from ...core.engine.solves import Solution, Tracked, eliminate, stack
from ...core.engine.variables import Variables, port_rows
from ...core.network import Network
from ...core.noise import STANDARD_KELVIN
from ...core.ports.grouping import choose_sides
from ...core.sets import SETS, S
from ...errors import TwoportError, UsageError, listing, unknown_name
from ..blocks import in_blocks
from ..noise.results import with_noise
from ..noise.waves import NoiseWaves, in_connection
from ..ports.rearranging import renumber
from ..sweep.frequencies import on_one_grid
from .junctions import all_comments, check_match, common_wave, order_like, signed_like

CONNECTIONS = {
    "series": SETS["z"],
    "parallel": SETS["y"],
    "series-parallel": SETS["h"],
    "parallel-series": SETS["g"],
}


def parse_connection(text: str) -> str:
    if text.lower() not in CONNECTIONS:
        raise unknown_name("connection", text, CONNECTIONS)
    return text.lower()


@follows_known(COMPLEX)
def combine(
    connection: str,
    networks: Sequence[Network],
    *,
    interpolate: bool = False,
    singular: str = "error",
    temperature: float = STANDARD_KELVIN,
    names: Sequence[str] = (),
) -> Network:
    """The networks in "series", "parallel", "series-parallel" or "parallel-series".

    Their Z, Y, H or G add, and that set need not exist. The result has the first one's references
    and port numbers. It is S, unless every input already holds the set that adds.
    If any has noise data so has the result, with the passive others at `temperature` kelvin.
    """
    adding = CONNECTIONS[parse_connection(connection)]
    if len(networks) < 2:
        raise UsageError("a connection needs at least two networks")
    if len({network.ports for network in networks}) > 1:
        counts = listing(network.ports for network in networks)
        raise TwoportError(f"the networks must have the same number of ports, not {counts}")
    networks = on_one_grid(networks, interpolate, names)
    networks = [signed_like(network, networks[0]) for network in networks]
    sides = choose_sides(networks[0]) if adding.is_sided else networks[0].layout.stated_sides
    orders = [order_like(sides, network, adding.is_sided) for network in networks]
    parts = [renumber(replace(n, noise=None), o) for n, o in zip(networks, orders, strict=True)]
    for part in parts:
        check_match(parts[0], slice(None), part, slice(None), "in the connection")
    shares_current = np.zeros(parts[0].ports, bool)
    for variable in adding.variables(parts[0].ports, sides)[parts[0].ports :]:
        shares_current[variable.port] = variable.kind == "I"
    total, wave, loss = parts[0], common_wave(parts), np.ones(parts[0].points)
    if all(p.set == adding and (p.sides == sides or not adding.is_sided) for p in parts):
        total = replace(total, matrix=np.sum([part.matrix for part in parts], axis=0), wave=wave)
    else:
        pairwise = partial(_connect, shares_current=shares_current, wave=wave)
        for part in parts[1:]:
            matrix, step_loss = in_blocks("connecting", pairwise, [total, part])
            total = replace(total, matrix=matrix, set=S, wave=wave, sides=sides)
            loss = np.maximum(loss, step_loss)
    assumed = networks[0].layout.stated_sides is None
    total = replace(total, sides_assumed=assumed, comments=all_comments(networks))
    total = settle(total, loss, f"S of the {connection} connection", singular)

    def connect(waves: list[NoiseWaves]) -> NoiseWaves:
        alike = map(NoiseWaves.reordered, waves, orders)
        return reduce(lambda first, second: in_connection(first, second, shares_current), alike)

    return with_noise(total, networks, connect, temperature, names)


def _connect(first: Network, second: Network, shares_current: Array, wave: str) -> Solution:
    """S (F, N, N) of two networks that share I or V at each port, and add the other.

    The unknowns are the N state weights of each network. N equations equate what is shared, and N
    set the whole's incident waves a = k (V + Z I).
    """
    ports = first.ports
    every = range(ports)
    shared_p, shared_q = 1.0 * ~shares_current, 1.0 * shares_current
    waves = Variables.of(S.variables(ports, None), compact(first.z0), wave)

    def whole(rows: slice) -> Tracked:
        _, k, p, q, _ = waves.pick(rows)
        added = port_rows(second, every, p * shared_q, q * shared_p)
        return stack(port_rows(first, every, p, q), added, axis=2).scaled(k)

    own = port_rows(first, every, shared_p, shared_q)
    shared = stack(own, port_rows(second, every, -shared_p, -shared_q), axis=2)
    drive = np.concatenate([np.zeros((ports, ports)), np.eye(ports)])[None]
    return eliminate(stack(shared, whole(slice(ports, None))), drive, whole(slice(ports)).value)
