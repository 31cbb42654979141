"""Reordering ports, and ending some of them in loads."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from ...core.arrays import Array, compact, submatrix
from ...core.dependence import follows_known
from ...core.engine.conversion import convert, with_sides
from ...core.engine.singular import settle
from ...core.engine.solves import Solution, Tracked, eliminate
from ...core.engine.variables import load_condition, port_rows
from ...core.network import Network
from ...core.ports.sides import check_ports
from ...core.sets import ParameterSet, S, Y, Z
from ...errors import UsageError

# Ohms (infinite for an open), a one-port on the same grid, or None for the port's reference.
Load = complex | Network | None


@follows_known()
def renumber(network: Network, order: Sequence[int]) -> Network:
    """Old port order[n] becomes port n + 1. No entry changes; sides and noise follow."""
    index = np.array(order) - 1
    if np.array_equal(index, np.arange(network.ports)):
        return network
    result = network.laid_out(
        network.layout.keeping(order),
        matrix=network.matrix if network.set.is_sided else submatrix(network.matrix, index, index),
        z0=compact(network.z0)[:, index],
    )
    if not network.noise:
        return result
    from ..noise.results import with_noise

    return with_noise(result, [network], lambda waves: waves[0].reordered(order))


def select_ports(network: Network, order: Sequence[int], singular: str = "error") -> Network:
    """These ports in this order; the others end in their reference.

    Stated sides follow their ports, except that port 1 stays on its side: putting a port of the
    other side first turns the network round, as `2,1` does to a two-port.
    """
    check_ports(order, network.ports, "--ports")
    dropped = dict.fromkeys(sorted(set(range(1, network.ports + 1)) - set(order)))
    reduced = terminate(network, dropped, singular) if dropped else network
    result = renumber(reduced, (np.argsort(np.argsort(order)) + 1).tolist())
    if not (result.sides and network.sides):
        return result
    if result.sides_assumed and not result.set.is_sided:
        return replace(result, sides=None)
    if result.sides_assumed or (1 in result.sides[0]) == (1 in network.sides[0]):
        return result
    return with_sides(result, result.sides[::-1])


def flip(network: Network, to: ParameterSet = S, singular: str = "error") -> Network:
    """The network turned round. Sides of equal size keep their port numbers.

    A sided matrix becomes S, unless `to` names the set to go to directly.
    """
    network = with_sides(network, None)
    if not network.sides or not all(network.sides):
        raise UsageError("--flip needs a port on each side")
    order, layout = network.layout.flipped()
    turned = renumber(network, order)
    if turned.set.is_sided:
        turned = convert(
            replace(turned, sides_assumed=False),
            to,
            sides=layout.sides if to.is_sided else None,
            singular=singular,
        )
    return turned.laid_out(layout)


@follows_known()
def terminate(network: Network, loads: Mapping[int, Load], singular: str = "error") -> Network:
    """The network seen from the other ports. A load fixes p V + q I = 0 at its port."""
    check_ports(list(loads), network.ports, "--terminate")
    if len(loads) == network.ports:
        raise UsageError("--terminate ends every port, which leaves no network")
    network = network.without_noise("terminating a port")
    conditions = partial(load_rows, loads=loads)
    return constrained(network, list(loads), conditions, "the terminated network", singular)


def constrained(
    network: Network,
    closed: Sequence[int],
    conditions: Callable[[Network], Tracked],
    what: str,
    singular: str,
) -> Network:
    """The network seen from the ports that are not `closed`, which close ranks in their old order.

    `conditions` gives C sums that must be zero, for each basis state: shape (F, C, N). Solving them
    for the C closed ports' inputs x gives the matrix M_kept + M_kept,closed x, shape (F, K, K).
    """
    kept = [port for port in range(1, network.ports + 1) if port not in closed]
    ended, free = [port - 1 for port in closed], [port - 1 for port in kept]

    def reduced(given: Network) -> Solution:
        rows = conditions(given)
        system = Tracked(rows.value[:, :, ended], rows.size[:, :, ended])
        change, loss = eliminate(
            system, -rows.value[:, :, free], submatrix(given.matrix, free, ended)
        )
        return Solution(submatrix(given.matrix, free, free) + change, loss)

    solution = reduced(network) if network.set in (S, Z, Y) else None
    if solution is None or (network.set != S and np.isinf(solution.loss).any()):
        network = convert(network, S, singular=singular)
        solution = reduced(network)
    layout = network.layout.keeping(kept)
    if layout.sides_assumed or not all(layout.sides or ()):
        layout = layout._replace(sides=None)
    result = network.laid_out(layout, matrix=solution.matrix, z0=compact(network.z0)[:, free])
    result = settle(result, solution.loss, what, singular)
    from ..noise.sources import left_of

    return left_of(network, result)


def load_rows(network: Network, loads: Mapping[int, Load]) -> Tracked:
    """The sums p V + q I that the loads make zero, shape (F, loads, N)."""
    conditions = [condition_at(network, port, load) for port, load in loads.items()]
    p, q = (np.stack(parts, axis=1) for parts in zip(*conditions, strict=True))
    return port_rows(network, [port - 1 for port in loads], p, q)


def condition_at(network: Network, port: int, load: Load) -> tuple[Array, Array]:
    """(p, q), each (F,), such that p V + q I = 0 at a port that ends in the load."""
    if not isinstance(load, Network):
        ohms = network.z0[:, port - 1] if load is None else np.full(network.points, load)
        return load_condition(ohms)
    if load.ports != 1:
        raise UsageError(f"the load at port {port} must be a one-port, but has {load.ports} ports")
    # The load shares the port's voltage and carries the opposite current.
    if load.points != network.points:
        load = load.take(np.searchsorted(load.frequency_hz, network.frequency_hz))
    return port_rows(load, [0], 0, 1).value[:, 0, 0], port_rows(load, [0], 1, 0).value[:, 0, 0]
