"""The network as one cell of an endless chain: the one decomposition that all metrics share."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...core.arrays import Complex, Real, compact, submatrix
from ...core.engine.conversion import power_scattering
from ...core.notation.units import describe_points
from ...errors import NotApplicableError, warn
from ..metrics.terminated import Terminated
from .bloch import RECIPROCAL, Modes, bloch_modes
from .noise import Noise, noise_of
from .passing import advance, is_lossy_line, margins, without_slivers
from .tracking import follow


class Cell(NamedTuple):
    s: Complex  # (F, 2M, 2M), with side 1 first
    root_ohms: Real  # (F or 1, M): the roots of the real references, which both sides share
    nonreciprocity: Real  # (F,): the largest |Sij - Sji|
    modes: Modes  # in any order
    noise: Noise
    floor: float  # the usual difference between two readings of S


class Chain(NamedTuple):
    """Each mode keeps its column. The last three are (F, M); margins are above 0 in a stop band."""

    modes: Modes
    gamma: Complex  # without the sign that noise may give to the alpha of a passing mode
    lossless_margin: Real  # |cosh g| - 1, which is smooth across an edge
    margin: Real  # with the rules for lossy cells


def equal_sides(terminated: Terminated) -> int:
    first, second = terminated.ports(1), terminated.ports(2)
    if len(first) != len(second):
        raise NotApplicableError(
            f"cells of a chain need equal sides, not {len(first)} and {len(second)} ports"
        )
    return len(first)


def cell_of(terminated: Terminated) -> Cell:
    equal_sides(terminated)
    network, first, second = terminated.network, terminated.ports(1), terminated.ports(2)
    z0 = np.abs(compact(network.z0)).astype(complex)
    z0[:, second] = z0[:, first]
    s = submatrix(power_scattering(network, z0).matrix, first + second, first + second)
    worst = np.abs(s - s.transpose(0, 2, 1)).max(axis=(1, 2))
    modes, typical = bloch_modes(s), float(np.median(worst))
    noise = noise_of(network.frequency_hz, s, modes)
    floor = max(typical * (typical <= RECIPROCAL), np.sqrt(2) * noise.level)
    return Cell(s, np.sqrt(z0[:, first].real), worst, modes, noise, floor)


def chain_of(terminated: Terminated) -> Chain:
    frequency, cell = terminated.network.frequency_hz, terminated.once(cell_of)
    if labels := terminated.network.layout.modes:
        kinds = [" ".join(labels[p].kind for p in terminated.ports(side)) for side in (1, 2)]
        if kinds[0] != kinds[1]:
            raise NotApplicableError(f"in a chain, modes {kinds[1]} would meet modes {kinds[0]}")
    modes = cell.modes
    if modes.gamma.shape[1] > 1:
        modes = _followed(frequency, modes, cell.floor)
    gamma = _decaying(modes.gamma)
    radians = advance(frequency, gamma, cell.floor)
    lossless, margin = margins(gamma, modes.power_factor, radians, cell.floor)
    margin = without_slivers(gamma, margin)
    for mode in np.flatnonzero((margin > 0).any(axis=0)):
        seen = np.exp(-gamma.real[:, mode]) > 3 * cell.floor
        own = gamma[seen, mode], modes.power_factor[seen, mode]
        if is_lossy_line(frequency[seen], *own, cell.floor):
            margin[seen, mode] = -np.pi  # no noise short of the floor changes this
    return Chain(modes, gamma, lossless, margin)


def _decaying(gamma: Complex) -> Complex:
    return np.asarray(np.abs(gamma.real) + 1j * gamma.imag)


def _followed(frequency: Real, modes: Modes, noise: float) -> Modes:
    """At the lowest frequency, passing modes come first, by |beta|; then the others, by alpha."""
    gamma = _decaying(modes.gamma)
    # Until the modes are followed they have no slope, so a little loss is let pass at 0 Hz.
    radians = advance(frequency[:1], gamma) + 0.1
    stopped = margins(gamma, modes.power_factor, radians, noise)[1] > 0
    alone = np.lexsort((np.abs(gamma.imag), np.where(stopped, gamma.real, 0)))
    order, unsure = follow(gamma, modes.pattern, alone, max(5 * noise, 1e-6))
    if unsure.any():
        warn(
            "the Bloch modes change too fast to be followed at "
            f"{describe_points(frequency, unsure)}, so their columns may be exchanged from there "
            "on. That needs a finer sweep"
        )
    if modes.blurred.any():
        warn(
            "the most strongly decaying Bloch modes are lost in rounding at "
            f"{describe_points(frequency, modes.blurred)}; a shorter cell would show them"
        )
    return modes.in_order(order)
