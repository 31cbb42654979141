"""Connecting two ports of one network, directly or across a periodic boundary."""

from __future__ import annotations

import math
from collections.abc import Sequence
from numbers import Integral, Real
from typing import Any, NamedTuple

import numpy as np

from ...core.dependence import follows_known
from ...core.engine.solves import Tracked
from ...core.engine.variables import port_rows
from ...core.network import Network
from ...core.notation.prefixes import parse_value
from ...core.ports.sides import check_ports, parse_ports
from ...errors import UsageError, quoted, warn
from .rearranging import Load, constrained, load_rows


class Join(NamedTuple):
    first: int
    second: int
    degrees: float = 0.0  # by which the second lags the first


def parse_joins(given: Any) -> tuple[Join, ...]:
    """From "2,4=30deg", (2, 4) or (2, 4, 30), or a list of those."""
    is_list = isinstance(given, list | tuple) and not any(isinstance(x, Real) for x in given)
    return tuple(map(_parse_join, given if is_list else [given]))


def _parse_join(given: Any) -> Join:
    ports: tuple[Any, ...] = ()
    degrees: list[Any] = [0.0]
    if isinstance(given, str):
        names, equals, angle = given.partition("=")
        ports, degrees = parse_ports(names), [_parse_angle(angle) if equals else 0.0]
    elif isinstance(given, list | tuple):
        ports, degrees = tuple(given[:2]), list(given[2:]) or degrees
    is_angle = len(degrees) == 1 and isinstance(degrees[0], Real) and math.isfinite(degrees[0])
    if not (is_angle and len(ports) == 2 and all(isinstance(port, Integral) for port in ports)):
        raise UsageError(
            f"{quoted(str(given))} is not two ports and perhaps an angle, such as 2,4 or 2,4=30deg"
        )
    return Join(int(ports[0]), int(ports[1]), float(degrees[0]))


def _parse_angle(text: str) -> float:
    if text.strip().lower().endswith("rad"):
        return float(np.degrees(parse_value(text, "rad")))
    return parse_value(text, "deg")


@follows_known()
def join_ports(
    network: Network, joins: Sequence[Join], loads: dict[int, Load], singular: str = "error"
) -> Network:
    """The network seen from the ports that are neither joined nor ended in `loads`.

    With t = exp(-j angle), a join fixes V2 = t V1 and I2 = -t I1; both currents flow in. All the
    equations are solved at once, so the answer needs no network to exist half way.
    """
    joined = [port for join in joins for port in join[:2]]
    check_ports(joined, network.ports, "--join")
    check_ports(list(loads), network.ports, "--terminate")
    if both := set(joined) & set(loads):
        raise UsageError(f"--join and --terminate both name port {min(both)}")
    if len(joined) + len(loads) == network.ports:
        raise UsageError("--join leaves no port free, and so no network")
    for one, other, _ in joins if (modes := network.layout.modes) else ():
        if modes[one - 1].kind != modes[other - 1].kind:
            warn(
                f"--join connects {modes[one - 1]} to {modes[other - 1]}, a mode of another kind. "
                "Add --single-ended to name the physical ports"
            )
    first, second = [join.first - 1 for join in joins], [join.second - 1 for join in joins]
    turns = np.array([_lag(join.degrees) for join in joins])

    def conditions(given: Network) -> Tracked:
        rows = [load_rows(given, loads)] if loads else []
        for p, q, factor in ((1, 0, -turns), (0, 1, turns)):
            near, far = (port_rows(given, ports, p, q) for ports in (first, second))
            rows.append(Tracked(far.value + factor[:, None] * near.value, far.size + near.size))
        return Tracked(*(np.concatenate(parts, axis=1) for parts in zip(*rows, strict=True)))

    return constrained(network, [*joined, *loads], conditions, "the joined network", singular)


def _lag(degrees: float) -> complex:
    """Exact at right angles, where a lossless cell is singular and must be seen to be."""
    quarters, rest = divmod(degrees, 90)
    return complex((1, -1j, -1, 1j)[int(quarters) % 4] * np.exp(-1j * np.radians(rest)))
