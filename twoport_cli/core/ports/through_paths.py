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
_NEARLY_ALL = 0.8
_NEAR_END = 16.0
_CYCLES, _RIPPLE = 2, 0.15  # of a delayed wave; the ripple is in nepers and radians, rms
_WEAK, _TWO_READINGS = "weak", "two readings"
_NO_PATHS: Sides = ((), ())


class Paths(NamedTuple):
    """Sides with the two ends of each path opposite each other, the lower-numbered on side 1."""

    sides: Sides
    kind_of_doubt: str = ""

    @property
    def doubt(self) -> str:
        """Why the sides are no finding, with the option to type; empty if they are one."""
        sides = format_sides(self.sides)
        if self.kind_of_doubt == _TWO_READINGS:
            return (
                "the data can be read two ways, as a coil may lie along each line or across each "
                f"pair. Give --sides {sides} or --sides {format_sides(_crosswise(self.sides))}"
            )
        return bool(self.kind_of_doubt) * (
            "the paths are weak, and may be only coupling within the pairs. Give --sides "
            f"{sides} if they are through paths"
        )


def find_paths(network: Network) -> Paths | None:
    """The through paths that were noted, else those that the data show; None without any."""
    groups = network.layout.groups
    if network.ports == 2:
        return Paths(((1,), (2,)))
    if len(groups) % 2 or (len(groups) > 2 and network.through_paths == _NO_PATHS):
        return None
    if len(groups) == 2:
        return Paths(_sides(groups, np.array([1, 0])))
    if (partner := _remembered(network, groups)) is not None:
        doubt = network.paths_doubt
        if doubt == _TWO_READINGS and not _may_be_pairs(network):
            doubt = _WEAK
        return Paths(_sides(groups, partner), doubt)
    is_wide = network.frequency_hz[-1] > 2 * network.frequency_hz[0]
    if _is_unsized(network):
        return None
    power = _power(network, groups)
    if (found := _partners(power, is_wide) or _delayed_partners(network, power)) is None:
        return None
    sides = _sides(groups, found[0])
    return Paths(sides, _TWO_READINGS if _reads_crosswise(network, sides) else _WEAK * found[1])


def through_sides(network: Network) -> Sides | None:
    """The sides of `find_paths`, if they are beyond doubt."""
    paths = find_paths(network)
    return paths.sides if paths and not paths.doubt else None


def noting_paths(network: Network) -> Network:
    """The network with its through paths, or their lack, noted for work on part of its sweep."""
    if network.ports <= 2 or network.through_paths:
        return network
    sides, doubt = find_paths(network) or Paths(_NO_PATHS)
    return replace(network, through_paths=sides, paths_doubt=doubt)


def wires_cross(paths: Sides) -> bool:
    """Whether the far ends are out of order, which they are in neither usual port order."""
    return list(paths[1]) != sorted(paths[1])


def may_be_crosstalk(network: Network) -> bool:
    """Whether the ports take power in, and feed one other port at most, and that weakly.

    A hybrid, a multiplexer or a balanced filter feeds several.
    """
    power = _power(network, network.layout.groups)
    fed = np.sort(power * (1 - np.eye(power.shape[1])), axis=2)
    reflects = np.diagonal(power, axis1=1, axis2=2).mean(axis=0).min() > _MOST
    return not (reflects or fed.max() > _MOST or fed[:, :, -2].max() > _SHARED)


def coupled_ports(network: Network) -> Sides | None:
    """As the sides of paths, the ports that feed mainly each other, however weakly."""
    groups = network.layout.groups
    if _is_unsized(network):
        return None
    power = _power(network, groups).mean(axis=0) * (1 - np.eye(len(groups)))
    partner, ranked = power.argmax(axis=1), np.sort(power, axis=1)
    mutual = (partner[partner] == np.arange(len(groups))) & (ranked[:, -1] > _PLAIN * ranked[:, -2])
    return _sides(groups, partner) if mutual.all() else None


def _is_unsized(network: Network) -> bool:
    return bool(network.known.absent or network.known.phase_only)


def _sides(groups: list[list[int]], partner: Array) -> Sides:
    near = [n for n, other in enumerate(partner) if other > n]
    first, second = (
        tuple(port for n in ends for port in groups[n]) for ends in (near, partner[near])
    )
    return first, second


def _may_be_pairs(network: Network) -> bool:
    return not network.layout.modes and network.ports % 4 == 0


def _crosswise(sides: Sides) -> Sides:
    """The sides if the two ends of each path are a pair."""
    (a, b), (c, d) = (np.reshape(side, (-1, 2)).T for side in sides)
    first, second = (tuple(np.ravel(ends, "F").tolist()) for ends in ((a, c), (b, d)))
    return first, second


def _reads_crosswise(network: Network, sides: Sides) -> bool:
    """Whether each path may as well be a coil across a pair, as in a filter or a transformer.

    Then the pairs (a, a') and (b, b') pass a signal too, somewhere. Far-end crosstalk does that
    as well, but without a strong path from a to b.
    """
    if not _may_be_pairs(network) or network.known.incomplete:
        return False
    s = _scattering(network)
    (a, b), (c, d) = (np.reshape(side, (-1, 2)).T - 1 for side in sides)
    with np.errstate(all="ignore"):
        own = np.abs(s[:, c, a] - s[:, c, b] - s[:, d, a] + s[:, d, b]) / 2
        other = np.abs(s[:, b, a] - s[:, b, c] - s[:, d, a] + s[:, d, c]) / 2
        lag = np.maximum.accumulate(np.abs(np.unwrap(np.angle(np.nan_to_num(s[:, c, a])), axis=0)))
        # Beside a lumped path a share of the power will do, if it is the larger one.
        least = np.where((lag < np.pi / 2) & (other > own), np.sqrt(_SHARED / 2), _NEARLY_ALL)
        return bool(((lag < 2 * np.pi) & (np.minimum(other, 2 * np.abs(s[:, b, a])) > least)).any())


def sides_by_crosstalk(network: Network, sides: Sides) -> Sides | None:
    """Other sides for two lines, if it is their far ends that couple at the lowest frequency.

    Through paths do not tell which ends lie together, but near-end crosstalk is the stronger kind.
    """
    if network.ports != 4 or network.layout.modes or not (network.frequency_hz > 0).any():
        return None
    (a, b), (c, d) = np.array(sides) - 1
    first = int(np.searchsorted(network.frequency_hz, 0, "right"))
    power = _power(network.take(slice(first, first + 1)), network.layout.groups)[0]
    far, near = power[a, d] + power[b, c], power[a, b] + power[c, d]
    # What rivals the paths is no crosstalk: with the sides of a lot, it may be crossed wires.
    if _NEAR_END * near + 1e-20 < far < (power[a, c] + power[b, d]) / _PLAIN:
        return (sides[0][0], sides[1][1]), (sides[1][0], sides[0][1])
    return None


def starts_short(network: Network, sides: Sides) -> bool:
    """Whether the first path is under a quarter wave long at the lowest frequency above DC.

    Only on longer lines can far-end crosstalk outgrow the near-end kind.
    """
    lowest = np.flatnonzero(network.frequency_hz > 0)[:2]
    if len(lowest) < 2 or network.known.incomplete:
        return False
    path = _scattering(network.take(lowest))[:, sides[1][0] - 1, sides[0][0] - 1]
    low, high = network.frequency_hz[lowest]
    turn = abs(np.angle(path[1] * path[0].conj()))
    return bool(path[0].real > 0 and turn * low < np.pi / 2 * (high - low))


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
    # A badly matched line ripples, and may be strong only on average.
    mean = power.mean(axis=0)
    usual, top = mean.argmax(axis=1), np.sort(mean, axis=1)
    rivals = np.maximum(top[:, -2], reflected.mean(axis=0))
    lasts = (top[:, -1] > np.maximum(_LASTING, _CLEAR * rivals)).all()
    if is_wide and lasts and (usual[usual] == ends).all():
        return usual, False
    # A filter takes power in before its peak; an attenuator or a lossy line starts at it.
    holds = share >= (1 / _PLAIN if first else _NEARLY_ALL)
    if holds and (above_echo or falls or level.min() >= _STRONG):
        return partner[first], True
    peaks = plain & (best.min(axis=1) >= _STRONG) & (echo[0] > _MOST)  # of lossy filters
    return (partner[peaks.argmax()], True) if peaks.any() else None


def _delayed_partners(network: Network, power: Array) -> tuple[Array, bool] | None:
    """As `_partners`, for the top band of a lossy channel, whose paths are as weak as coupling.

    There a through path is still one delayed wave, while coupling is a sum of echoes.
    """
    if network.layout.modes or network.known.incomplete:
        return None
    ends = np.arange(network.ports)
    partner = (power * (1 - np.eye(len(ends)))).argmax(axis=2)
    mutual = ((np.take_along_axis(partner, partner, 1) == ends) & (partner != ends)).all(axis=1)
    s = _scattering(network) if mutual.any() else network.matrix
    for each in dict.fromkeys(map(tuple, partner[mutual])):
        if wires_cross(_sides(network.layout.groups, np.array(each))):
            continue  # far-end coupling is such a wave too
        if all(_is_delayed_wave(network.frequency_hz, s[:, b, a]) for a, b in enumerate(each)):
            return np.array(each), True
    return None


def _is_delayed_wave(frequency_hz: Array, path: Array) -> bool:
    """Whether log S is a straight line over frequency for its first few cycles."""
    with np.errstate(all="ignore"):
        exponent = np.log(np.abs(path)) + 1j * np.unwrap(np.angle(path))
    turned = np.abs(exponent.imag - exponent.imag[0]) > 2 * np.pi * _CYCLES
    count = max(int(turned.argmax()) + 1, _LOWEST_POINTS)
    x, y = frequency_hz[:count], exponent[:count]
    if not (turned.any() and np.isfinite(y).all() and x[-1] > x[0]):
        return False
    x, y = x - x.mean(), y - y.mean()
    return bool(np.std(y - x * (x @ y) / (x @ x)) < _RIPPLE)
