"""Which ports are the two ends of one line, as the data show it."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..arrays import Array, compact
from ..engine.basis import Target, change_basis
from ..network import Network
from ..sets import S, Sides
from .sides import format_sides

_LOWEST_POINTS, _SPREAD_POINTS = 8, 64
_PLAIN, _CLEAR = 4.0, 2.0  # the power of a path over that of its rival
# Powers of both directions together: -3 dB, -6 dB and -10 dB each way.
_MOST, _STRONG, _SHARED = 1.0, 0.49, 0.2
_LASTING = 0.3  # -8 dB, over a whole sweep
_AT_PEAK = 0.8
_NEAR_END = 16.0
# |Sdd21| that makes the other pairs a second reading: beside a lumped path, and beside a line
# of under one wave.
_RIVAL_OF_LUMPED, _RIVAL_OF_LINE = 0.35, 0.8
_NO_PATHS: Sides = ((), ())


class Paths(NamedTuple):
    """Sides with the two ends of each path opposite each other, the lower-numbered on side 1."""

    sides: Sides
    is_weak: bool = False  # an attenuator, or only coupling
    rival: Sides | None = None  # the data fit these sides too

    @property
    def doubt(self) -> str:
        """Why the sides are no finding, with the option to type; empty if they are one."""
        if self.rival:
            return (
                "the data can be read two ways, as for a filter with a coil across each pair. "
                f"Give --sides {format_sides(self.sides)} or --sides {format_sides(self.rival)}"
            )
        return self.is_weak * (
            "the paths are weak, and may be only coupling within the pairs. Give --sides "
            f"{format_sides(self.sides)} if they are through paths"
        )


def find_paths(network: Network) -> Paths | None:
    """The through paths that were noted, else those that the data show; None without any."""
    groups = network.layout.groups
    if network.ports == 2:
        return Paths(((1,), (2,)))
    if len(groups) % 2 or (len(groups) > 2 and network.through_paths == _NO_PATHS):
        return None
    partner = np.array([1, 0]) if len(groups) == 2 else _remembered(network, groups)
    if partner is not None:
        return Paths(_sides(groups, partner))
    is_wide = network.frequency_hz[-1] > 2 * network.frequency_hz[0]
    unsized = network.known.absent or network.known.phase_only
    if unsized or (found := _partners(_power(network, groups), is_wide)) is None:
        return None
    sides = _sides(groups, found[0])
    return Paths(sides, found[1], _other_reading(network, sides))


def through_sides(network: Network) -> Sides | None:
    """The sides of `find_paths`, if they are beyond doubt."""
    paths = find_paths(network)
    return paths.sides if paths and not paths.doubt else None


def noting_paths(network: Network) -> Network:
    """The network with its through paths, or their lack, noted for work on part of its sweep."""
    if network.ports <= 2 or network.through_paths:
        return network
    paths = find_paths(network)
    if paths and paths.is_weak:
        return network
    return replace(network, through_paths=paths.sides if paths and not paths.rival else _NO_PATHS)


def splits_power(network: Network) -> bool:
    """Whether a port feeds others as in a hybrid, a multiplexer or a balanced filter.

    In crosstalk it feeds only its partner in the pair, and that weakly.
    """
    groups = network.layout.groups
    power = _power(network, groups) * (1 - np.eye(len(groups)))
    return bool(power.max() > _MOST or np.sort(power, axis=2)[:, :, -2].max() > _SHARED)


def _sides(groups: list[list[int]], partner: Array) -> Sides:
    near = [n for n, other in enumerate(partner) if other > n]
    first, second = (
        tuple(port for n in ends for port in groups[n]) for ends in (near, partner[near])
    )
    return first, second


def _other_reading(network: Network, sides: Sides) -> Sides | None:
    """Other sides, if each path may as well be a coil across a pair.

    Then the pairs (a, a') and (b, b') pass more than (a, b) and (a', b') do, somewhere. Far-end
    crosstalk does that too, but without a strong path from a to b.
    """
    if network.layout.modes or len(sides[0]) % 2 or network.known.incomplete:
        return None
    s = _scattering(network)
    (a, b), (c, d) = (np.reshape(side, (-1, 2)).T - 1 for side in sides)
    with np.errstate(all="ignore"):
        own = np.abs(s[:, c, a] - s[:, c, b] - s[:, d, a] + s[:, d, b]) / 2
        other = np.abs(s[:, b, a] - s[:, b, c] - s[:, d, a] + s[:, d, c]) / 2
        lag = np.maximum.accumulate(np.abs(np.unwrap(np.angle(np.nan_to_num(s[:, c, a])), axis=0)))
        least = np.where(lag < np.pi / 2, _RIVAL_OF_LUMPED, _RIVAL_OF_LINE)
        fits = (
            (lag < 2 * np.pi) & (other > own) & (np.minimum(other, 2 * np.abs(s[:, b, a])) > least)
        )
    if not fits.any():
        return None
    first, second = (tuple((np.ravel(ends, "F") + 1).tolist()) for ends in ((a, c), (b, d)))
    return first, second


def sides_by_crosstalk(network: Network, sides: Sides) -> Sides | None:
    """Other sides for two lines, if it is their far ends that couple at the lowest frequency.

    Through paths do not tell which ends lie together, but near-end crosstalk is the stronger kind.
    """
    if network.ports != 4 or network.layout.modes or not (network.frequency_hz > 0).any():
        return None
    (a, b), (c, d) = np.array(sides) - 1
    first = int(np.searchsorted(network.frequency_hz, 0, "right"))
    power = _power(network.take(slice(first, first + 1)), network.layout.groups)[0]
    if power[a, d] + power[b, c] > _NEAR_END * (power[a, b] + power[c, d]) + 1e-20:
        return (sides[0][0], sides[1][1]), (sides[1][0], sides[0][1])
    return None


def _remembered(network: Network, groups: list[list[int]]) -> Array | None:
    paths = network.through_paths
    if not paths or not 2 * len(paths[0]) == 2 * len(paths[1]) == network.ports:
        return None
    opposite = dict(zip(paths[0] + paths[1], paths[1] + paths[0], strict=True))
    group_of = {port: n for n, group in enumerate(groups) for port in group}
    partner = np.array([group_of[opposite[group[0]]] for group in groups])
    return partner if (partner[partner] == np.arange(len(groups))).all() else None


def _scattering(network: Network) -> Array:
    if network.set == S:
        return network.matrix
    z0 = np.abs(compact(network.z0)).astype(complex)
    return change_basis(network, Target(S, None, z0, "power")).matrix


def _power(network: Network, groups: list[list[int]]) -> Array:
    """(K, G, G) power |S_ij|^2 + |S_ji|^2 between the groups, at K sampled points."""
    points = network.points
    step = -(-points // _SPREAD_POINTS)
    lowest = [point for point in range(min(_LOWEST_POINTS, points)) if point % step]
    sample = network.take(np.array(sorted([*lowest, *range(0, points, step)])))
    matrix = _scattering(sample)
    below = sample.z0.real < 0.1 * np.abs(sample.z0)
    never = below.all(axis=0)
    # The waves of a mode below cut-off say nothing of power.
    propagates = ~below[:, ~never].any(axis=1)
    member = np.zeros((len(groups), network.ports))
    for n, group in enumerate(groups):
        member[n, np.array(group) - 1] = 1
    with np.errstate(all="ignore"):
        power = np.nan_to_num(np.abs(matrix[propagates] if propagates.any() else matrix) ** 2)
        if 0 < never.sum() < network.ports:  # such a mode is known by its reference at both ends
            z0 = sample.z0[0]
            alike = np.isclose(z0[:, None], z0, rtol=0.01) & never
            power[:, never], power[:, :, never] = 0, 0
            power += alike * (1 - np.eye(network.ports)) * power.max()
        power = member @ power @ member.T
        return np.asarray(power + power.transpose(0, 2, 1))


def _partners(power: Array, is_wide: bool) -> tuple[Array, bool] | None:
    """The other end of each group's path, (G,), and whether the paths are weak.

    A path joins two groups that send each other far more than they send any other. Coupling can
    do that too, but it grows with frequency and stays weak. So a path counts if it is at its full
    strength as soon as the ports take power in, or where it first carries half the power, or
    if it is strong over the whole of a sweep that `is_wide`.
    """
    ends = np.arange(power.shape[1])
    with np.errstate(all="ignore"):
        reflected, power = power[:, ends, ends], power * (1 - np.eye(len(ends)))
        partner, ranked = power.argmax(axis=2), np.sort(power, axis=2)
        best, rival = ranked[:, :, -1], ranked[:, :, -2]
        mutual = (np.take_along_axis(partner, partner, 1) == ends).all(axis=1)
        clear, plain = (mutual & (best > by * rival).all(axis=1) for by in (_CLEAR, _PLAIN))
        echo = reflected.mean(axis=1)
        first = int((echo <= max(_STRONG, _CLEAR * echo.min())).argmax())
        level, along = best[first], power[:, ends, partner[first]]
        share = (level / along.max(axis=0)).min() * clear[first]
        above_echo = (level > _CLEAR * reflected[first]).all()
        falls = (level > _CLEAR * along.mean(axis=0)).all()
    sure = plain & (best.min(axis=1) >= _MOST)
    sure[first] |= share >= 1 / _PLAIN and above_echo and level.max() >= _STRONG
    if sure.any():
        return partner[sure.argmax()], False
    mean = power.mean(axis=0)
    usual, top = mean.argmax(axis=1), np.sort(mean, axis=1)
    rivals = np.maximum(top[:, -2], reflected.mean(axis=0))
    lasts = (top[:, -1] > np.maximum(_LASTING, _CLEAR * rivals)).all()
    if is_wide and lasts and (usual[usual] == ends).all():
        return usual, False
    # A filter takes power in before its peak; an attenuator or a lossy line starts at it.
    holds = share >= (1 / _PLAIN if first else _AT_PEAK)
    if holds and (above_echo or falls or level.min() >= _STRONG):
        return partner[first], True
    peaks = plain & (best.min(axis=1) >= _STRONG) & (echo[0] > _MOST)  # of lossy filters
    return (partner[peaks.argmax()], True) if peaks.any() else None
