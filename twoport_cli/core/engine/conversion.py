"""Conversion as users ask for it: defaults, the singular policy and warnings around the engine."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from ..arrays import Array, compact
from ..dependence import COMPLEX, follows_known
from ..network import Network, references
from ..ports.layout import Layout
from ..ports.sides import SidesChoice
from ..sets import ParameterSet, S, parse_set
from ..waves import parse_wave
from .basis import Target, change_basis
from .singular import require_complete, settle
from .variables import check_references

if TYPE_CHECKING:
    from numpy.typing import ArrayLike


@follows_known(COMPLEX)
def convert(
    network: Network,
    to: str | ParameterSet | None = None,
    *,
    sides: SidesChoice | None = None,
    z0: ArrayLike | None = None,
    wave: str | None = None,
    singular: str = "error",
) -> Network:
    """The same network in another set, grouping, reference or wave definition.

    to: a set's name, or an equation such as "V1,b2=-I1,a2".
    sides: "1,3:2,4", [[1, 3], [2, 4]], "halves", "odd-even" or "auto".
    z0: ohms; one value, one per port, or shape (F, N).
    singular: "error", "skip" or "nan", for frequencies where the set does not exist.
    What is not given stays as it is; if nothing changes, the numbers are returned untouched.
    """
    parameter_set = network.set if to is None else parse_set(to)
    wants_sides = parameter_set.is_sided or sides is not None
    layout = _settled(network, sides) if wants_sides else network.layout
    target = Target(
        parameter_set,
        layout.sides,
        compact(network.z0 if z0 is None else references(z0, network.points, network.ports)),
        network.wave if wave is None else parse_wave(wave),
    )
    if parameter_set.uses_waves:
        check_references(target.z0, target.wave)
    matrix, loss = change_basis(network, target)
    if singular != "skip":
        loss[network.missing()] = 1  # the reader has already warned of these
    result = replace(
        network,
        matrix=matrix,
        set=parameter_set,
        sides=layout.sides,
        sides_assumed=layout.sides_assumed,
        z0=target.z0,
        wave=target.wave,
        noise=network.noise and network.noise.following(target.z0),
    )
    return settle(result, loss, parameter_set.title, singular, lambda: _advice(network, target))


def with_sides(network: Network, choice: SidesChoice | None) -> Network:
    """The same network with its sides settled. A sided matrix that they would change becomes S."""
    layout = _settled(network, choice)
    if network.set.is_sided and layout.sides != network.sides:
        network = convert(network, S)
    return network.laid_out(layout)


@follows_known()
def power_scattering(network: Network, z0: Array | None = None) -> Network:
    """S in power waves, so that |S|^2 is a ratio of powers; by default at `power_references`."""
    require_complete(network)
    return convert(network, S, z0=power_references(network) if z0 is None else z0, wave="power")


def power_references(network: Network) -> Array:
    """The network's references, with |Z| in place of any that is mostly reactive; (F or 1, N).

    Power waves do not exist at an imaginary reference, and magnify noise near one.
    """
    z0 = compact(network.z0)
    return np.where(z0.real > 0.1 * np.abs(z0), z0, np.abs(z0))


def _settled(network: Network, choice: SidesChoice | None) -> Layout:
    from ..ports.grouping import settle_sides  # most conversions need no sides

    return settle_sides(network, choice)


def _advice(network: Network, target: Target) -> str:
    from .existence import absent_points

    existing = [name for name, count in absent_points(network, target).items() if count == 0]
    return f"These sets do exist: {', '.join(existing)}" if existing else ""
