"""Whether a network is passive, reciprocal, symmetric, lossless or stable.

Each is judged on power-wave S, in which the usual conditions hold for complex references too.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple

import numpy as np

from ...core.arrays import Array, Real, blocks, submatrix
from ...core.dependence import follows_known
from ...core.engine.conversion import power_references, power_scattering
from ...core.engine.singular import require_complete
from ...core.entries import index_pair
from ...core.network import Network
from ...core.ports.grouping import likely_sides
from ...core.power import largest_gain, power_gains
from ...errors import NotApplicableError
from ..metrics.gains import stability_mu
from ..metrics.terminated import holds_power_waves
from .quality import quality

__all__ = ["CHECKS", "Verdict", "quality", "worst_entry"]

_BALANCING_STEPS = 30
_shared_gains: ContextVar[dict[Network, Real]] = ContextVar("shared_gains")


class Verdict(NamedTuple):
    check: str
    passed: bool
    requirement: str
    worst: float
    frequency_hz: float
    entry: str = ""


def passive(network: Network, tolerance: float) -> Verdict:
    """The largest singular value of S is at most 1: no drive gets more power out than in."""
    return _at_most("passive", "gain", network, np.sqrt(_gains(network)[:, 1]), 1 + tolerance)


def reciprocal(network: Network, tolerance: float) -> Verdict:
    s = _scattering(network)
    return _at_most(
        "reciprocal", "|Sij - Sji|", network, np.abs(s - s.transpose(0, 2, 1)), tolerance
    )


def symmetric(network: Network, tolerance: float) -> Verdict:
    """Exchanging the sides leaves S as it is, once both have the same references."""
    sides = ((1,), ()) if network.ports % 2 else likely_sides(network)
    first, second = (np.array(side) - 1 for side in sides)
    if len(first) != len(second):
        raise NotApplicableError("needs two sides of equal size")
    z0, opposite = power_references(network), np.empty(network.ports, int)
    z0[:, second] = z0[:, first]
    opposite[first], opposite[second] = second, first
    s = power_scattering(network, z0).matrix
    difference = np.abs(s - submatrix(s, opposite, opposite))
    return _at_most("symmetric", "|S - flipped S|", network, difference, tolerance)


def lossless(network: Network, tolerance: float) -> Verdict:
    """Every singular value of S is 1; 1 - sigma^2 is the share of power that a drive loses."""
    lost = np.abs(1 - _gains(network)).max(axis=1)
    return _at_most("lossless", "power lost", network, lost, tolerance)


def stable(network: Network, tolerance: float) -> Verdict:
    """No passive terminations make it oscillate.

    For a two-port that is mu >= 1. For more ports, a gain of at most 1 after scaling the waves at
    each connector is sufficient but not necessary.
    """
    s, connectors = _scattering(network), _connectors(network)
    gain = np.sqrt(_gains(network, s)[:, 1])
    if connectors.shape != (2, 2):
        gain = _balanced_gain(s, gain, connectors)
        return _at_most("stable", "loop gain bound", network, gain, 1 + tolerance)
    with np.errstate(all="ignore"):
        mu = np.nan_to_num(stability_mu(s), nan=0.0, posinf=np.inf, neginf=-np.inf)
    # Near total reflection mu is the ratio of two measurement errors; passivity settles it there.
    limit = 1 - tolerance
    mu = np.where((mu < limit) & (gain <= 1 + tolerance + 1e-14), 1, mu)
    worst = int(mu.argmin())
    where = float(network.frequency_hz[worst])
    return Verdict(
        "stable", bool(mu[worst] >= limit), f"mu >= {limit:.12g}", float(mu[worst]), where
    )


CHECKS: dict[str, Callable[[Network, float], Verdict]] = {
    check.__name__: follows_known()(check)
    for check in (passive, reciprocal, symmetric, lossless, stable)
}


@contextmanager
def sharing_gains() -> Iterator[None]:
    """Within this, the checks of one network work out its singular values only once."""
    token = _shared_gains.set({})
    try:
        yield
    finally:
        _shared_gains.reset(token)


def _gains(network: Network, s: Array | None = None) -> Real:
    """`power_gains` of the network. s: its `_scattering`, if that is at hand."""
    if network not in (shared := _shared_gains.get({})):
        shared[network] = power_gains(_scattering(network) if s is None else s)
    return shared[network]


def _scattering(network: Network) -> Array:
    """Power-wave S, without the cost of a conversion where the network holds it already."""
    if not holds_power_waves(network):
        return power_scattering(network).matrix
    require_complete(network)
    return network.matrix


def _connectors(network: Network) -> Array:
    """(N, C) flags: the ports that one load ends together, and so can couple.

    Those are the D and C of a pair, and the modes of one waveguide, labelled `name:mode`.
    """
    groups = network.layout.connectors
    return np.array([[p in group for group in groups] for p in range(1, network.ports + 1)], float)


def _balanced_gain(matrix: Array, gain: Real, connectors: Array) -> Array:
    """An upper bound on the loop gain with any passive loads: the gain of D S inv(D).

    The diagonal D has one value for each connector, so that it commutes with the loads. It comes
    from Osborne's balancing of row against column norms. `gain` (F,) is that of S, and is lowered.
    """
    active = np.flatnonzero(gain > 1)
    for block in blocks(len(active), matrix[0].size):
        s = matrix[active[block]]
        power = connectors.T @ np.abs(s) ** 2 @ connectors * (1 - np.eye(connectors.shape[1]))
        squares = np.ones(power.shape[:2])
        for _ in range(_BALANCING_STEPS):
            taken = np.einsum("fij,fi->fj", power, squares) / squares
            given = np.einsum("fij,fj->fi", power, 1 / squares) * squares
            squares *= np.sqrt(np.sqrt((taken + 1e-30) / (given + 1e-30)))
        scale = np.sqrt(squares) @ connectors.T
        balanced = largest_gain(s * scale[:, :, None] / scale[:, None, :])
        gain[active[block]] = np.minimum(gain[active[block]], balanced)
    return gain


def worst_entry(values: Array) -> tuple[float, int, str]:
    """The largest of (F,) or (F, N, N) values, its point, and the name of its entry."""
    point, *cell = (int(n) for n in np.unravel_index(values.argmax(), values.shape))
    entry = "S" + index_pair(cell[0], cell[1], values.shape[1]) if cell else ""
    return float(values.max()), point, entry


def _at_most(check: str, measure: str, network: Network, values: Array, limit: float) -> Verdict:
    worst, point, entry = worst_entry(values)
    where = float(network.frequency_hz[point])
    return Verdict(check, worst <= limit, f"{measure} <= {limit:.12g}", worst, where, entry)
