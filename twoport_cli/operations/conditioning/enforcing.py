"""The nearest network that is passive, reciprocal or symmetric."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace
from typing import Any

import numpy as np

from ...core.arrays import Array, Complex, submatrix
from ...core.dependence import follows_known, hand_on
from ...core.engine.conversion import convert, power_references, power_scattering
from ...core.entries import index_pair
from ...core.network import Network
from ...core.notation.units import format_frequency
from ...core.ports.grouping import likely_sides
from ...core.power import largest_gain
from ...errors import NotApplicableError, UsageError, in_words, note, unknown_name, warn
from ..steps import PROPERTIES

_FAR = 0.02  # more than a sound calibration leaves
_ROUNDING = 1e-14


def parse_properties(given: Any) -> tuple[str, ...]:
    """From "passive,reciprocal", or a list of such words."""
    if isinstance(given, list | tuple | set | frozenset):
        return tuple(word for each in given for word in parse_properties(each))
    if not isinstance(given, str):
        raise UsageError(f'enforce takes words, such as "passive,reciprocal", unlike {given!r}')
    words = tuple(word.strip().lower() for word in given.split(","))
    if other := [word for word in words if word not in PROPERTIES]:
        raise unknown_name("property", other[0], PROPERTIES)
    return words


def enforce(network: Network, properties: Collection[str], singular: str = "error") -> Network:
    """The nearest network with all these properties, at the same references and waves."""
    hand_on(network)
    wanted = in_words(word for word in PROPERTIES if word in properties)
    opposite = _opposite_ports(network) if "symmetric" in properties else None
    result, before = _nearest(network, properties, opposite, singular), power_scattering(network)
    moves = np.abs(power_scattering(result).matrix - before.matrix)
    if moves.max() <= _ROUNDING:
        note(f"the network is {wanted} already")
        return network
    point, row, column = map(int, np.unravel_index(moves.argmax(), moves.shape))
    told = (
        f"making the network {wanted} moved S by up to {moves.max():.2g} "
        f"(S{index_pair(row, column, network.ports)} at "
        f"{format_frequency(network.frequency_hz[point], 6)})"
    )
    if moves.max() > _FAR:
        warn(f"{told}, which is more than noise. Check the calibration, and that the device is so")
    else:
        note(told)
    return result.without_noise("--enforce")


def _opposite_ports(network: Network) -> Array:
    """(N,): the port, from 0, that each one becomes when the network is turned round."""
    sides = likely_sides(network) if network.ports % 2 == 0 else ((1,), ())
    first, second = (np.array(side) - 1 for side in sides)
    modes = network.layout.modes
    kinds = [[modes[port].kind if modes else "" for port in side] for side in (first, second)]
    if kinds[0] != kinds[1]:
        raise NotApplicableError(
            "--enforce symmetric needs two sides of equal size, with their modes in the same order"
        )
    opposite = np.empty(network.ports, int)
    opposite[first], opposite[second] = second, first
    return opposite


@follows_known(placeholders=False)
def _nearest(
    network: Network, properties: Collection[str], opposite: Array | None, singular: str
) -> Network:
    """At each frequency, the least sum of |change|^2 over the entries of power-wave S.

    The means with the transpose and with the mirror image are orthogonal projections. Cutting the
    singular values down to 1 afterwards keeps both, so one pass gives the nearest network of all.
    """
    z0 = power_references(network)
    if opposite is not None:  # mirror images have equal S only at equal references
        z0 = z0[:, np.minimum(opposite, np.arange(network.ports))]
    waves = power_scattering(network, z0)

    def averaged(s: Complex) -> Complex:
        s = (s + s.transpose(0, 2, 1)) / 2 if "reciprocal" in properties else s
        return s if opposite is None else (s + submatrix(s, opposite, opposite)) / 2

    s = averaged(waves.matrix).copy()
    if "passive" in properties:
        active = largest_gain(s) > 1
        left, gains, right = np.linalg.svd(s[active])
        s[active] = averaged(left * gains.clip(max=1)[:, None, :] @ right)
    return convert(replace(waves, matrix=s), z0=network.z0, wave=network.wave, singular=singular)
