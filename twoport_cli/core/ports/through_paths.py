"""Which ports are the two ends of one line, as the data show it."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..network import Network
from ..sets import Sides
from .coupling import LOWEST_POINTS, PLAIN, ends_by_crosstalk, exponent, power_between, scattering
from .sides import format_sides

_CLEAR = PLAIN / 2
# Powers of both directions together: -3 dB, -6 dB and -10 dB each way.
_MOST, _STRONG, _SHARED = 1.0, 0.49, 0.2
_LASTING = 0.3  # -8 dB, over an octave or more
_NEARLY_ALL = 0.8
_BALANCED = 0.1  # -20 dB, as a wave
_CYCLES, _RIPPLE = 2, 0.15  # of a delayed wave; the ripple is in nepers and radians, rms
_WEAK, _TWO_READINGS, ECHO = "weak", "two readings", "echo"
_NO_PATHS: Sides = ((), ())


class Paths(NamedTuple):
    """Sides with the two ends of each path opposite each other, the lower-numbered on side 1.

    ends: the same paths, with the ends on one side that lie together by the crosstalk.
    """

    sides: Sides
    kind_of_doubt: str = ""
    ends: Sides | None = None

    @property
    def is_weak(self) -> bool:
        return self.kind_of_doubt == _WEAK

    @property
    def has_turned_line(self) -> bool:
        return bool(self.ends and set(self.ends[0]) not in map(set, self.sides))

    @property
    def doubt(self) -> str:
        """Why the sides are no finding, with the option to type; empty if they are one."""
        sides = format_sides(self.sides)
        if self.kind_of_doubt == _TWO_READINGS:
            return (
                "the data can be read two ways, as a coil may lie along each line or across each "
                f"pair. Give --sides {sides} or --sides {format_sides(_crosswise(self.sides))}"
            )
        if self.kind_of_doubt == ECHO:
            return (
                "the paths grow out of an echo, as the coupling within a broken pair does. Give "
                f"--sides {sides} if they are through paths"
            )
        if self.kind_of_doubt:
            return (
                "the paths are weak, and may be only coupling within the pairs. Give --sides "
                f"{sides} if they are through paths"
            )
        return self.has_turned_line * (
            "by the crosstalk a line may be numbered from its other end. If so, give --sides "
            f"{format_sides(self.ends or self.sides)}; if not, --sides {sides}"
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
        return Paths(_sides(groups, partner), doubt, network.through_paths)
    if _is_unsized(network):
        return None
    power, is_wide = power_between(network), network.frequency_hz[-1] > 2 * network.frequency_hz[0]
    if (found := _partners(power, is_wide) or _delayed_partners(network, power)) is None:
        return None
    sides = _sides(groups, found[0])
    doubt = _TWO_READINGS if _reads_crosswise(network, sides) else _WEAK * found[1]
    doubt = ECHO if _grows_from_echo(network, sides) else doubt
    return Paths(sides, doubt, None if doubt else ends_by_crosstalk(network, sides, power))


def through_sides(network: Network) -> Sides | None:
    """The sides of `find_paths`, if they are beyond doubt."""
    paths = find_paths(network)
    return paths.sides if paths and not paths.doubt else None


def noting_paths(network: Network) -> Network:
    """The network with its through paths, or their lack, noted for work on part of its sweep."""
    if network.ports <= 2 or network.through_paths:
        return network
    sides, doubt, ends = find_paths(network) or Paths(_NO_PATHS)
    return replace(network, through_paths=ends or sides, paths_doubt=doubt)


def wires_cross(paths: Sides) -> bool:
    """Whether the far ends are out of order, which they are in neither usual port order."""
    return list(paths[1]) != sorted(paths[1])


def may_be_crosstalk(network: Network) -> bool:
    """Whether the ports take power in, and feed one other port at most, and that weakly.

    A hybrid, a multiplexer or a balanced filter feeds several.
    """
    power = power_between(network)
    fed = np.sort(power * (1 - np.eye(power.shape[1])), axis=2)
    reflects = np.diagonal(power, axis1=1, axis2=2).mean(axis=0).min() > _MOST
    return not (reflects or fed.max() > _MOST or fed[:, :, -2].max() > _SHARED)


def coupled_ports(network: Network) -> Sides | None:
    """As the sides of paths, the ports that feed mainly each other, however weakly."""
    if _is_unsized(network):
        return None
    partner, _, lead = _strongest(power_between(network).mean(axis=0, keepdims=True))
    return _sides(network.layout.groups, partner[0]) if lead[0] > PLAIN else None


def passes_only_crosswise(network: Network, sides: Sides) -> Sides | None:
    """The other usual sides, if the network is a balanced part or a line between those alone."""
    if not _may_be_pairs(network) or network.known.incomplete:
        return None
    other = _crosswise(sides)
    for fits in (_reads_crosswise, _passes_common_mode_alone):
        if fits(network, sides):
            return None if fits(network, other) else other
    return other if _are_delayed(network, other) and not _are_delayed(network, sides) else None


def _passes_common_mode_alone(network: Network, sides: Sides) -> bool:
    """A floating pad does so if its lines are taken for its pairs; crosstalk is far weaker."""
    s = scattering(network)
    (a, b), (c, d) = (np.reshape(side, (-1, 2)).T - 1 for side in sides)
    along, across = s[:, c, a] + s[:, d, b], s[:, c, b] + s[:, d, a]
    least = np.maximum(_BALANCED, PLAIN * np.abs(along - across) / 2)
    return bool((np.abs(along + across) / 2 > least).mean() > _NEARLY_ALL)


def _are_delayed(network: Network, sides: Sides) -> bool:
    s, ends = scattering(network), zip(*sides, strict=True)
    return all(_is_delayed_wave(network.frequency_hz, s[:, b - 1, a - 1]) for a, b in ends)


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
    as well, but without a strong path from a to b. However lossy or long, a balanced part also
    blocks their common mode over the whole sweep, while lines couple in both modes alike.
    """
    if not _may_be_pairs(network) or network.known.incomplete:
        return False
    s = scattering(network)
    (a, b), (c, d) = (np.reshape(side, (-1, 2)).T - 1 for side in sides)
    with np.errstate(all="ignore"):
        own = np.abs(s[:, c, a] - s[:, c, b] - s[:, d, a] + s[:, d, b]) / 2
        other = np.abs(s[:, b, a] - s[:, b, c] - s[:, d, a] + s[:, d, c]) / 2
        common = np.abs(s[:, b, a] + s[:, b, c] + s[:, d, a] + s[:, d, c]) / 2
        if (np.fmax.reduce(other) > np.maximum(_BALANCED, PLAIN * np.fmax.reduce(common))).any():
            return True
        lag = np.maximum.accumulate(np.abs(np.unwrap(np.angle(np.nan_to_num(s[:, c, a])), axis=0)))
        # Beside a lumped path a share of the power will do, if it is the larger one.
        least = np.where((lag < np.pi / 2) & (other > own), np.sqrt(_SHARED / 2), _NEARLY_ALL)
        return bool(((lag < 2 * np.pi) & (np.minimum(other, 2 * np.abs(s[:, b, a])) > least)).any())


def _remembered(network: Network, groups: list[list[int]]) -> Array | None:
    paths = network.through_paths
    if not paths or not 2 * len(paths[0]) == 2 * len(paths[1]) == network.ports:
        return None
    opposite = dict(zip(paths[0] + paths[1], paths[1] + paths[0], strict=True))
    group_of = {port: n for n, group in enumerate(groups) for port in group}
    partner = np.array([group_of[opposite[group[0]]] for group in groups])
    return partner if (partner[partner] == np.arange(len(groups))).all() else None


def _strongest(power: Array) -> tuple[Array, Array, Array]:
    """Of (K, G, G) powers: the other group that each feeds most, and that power, both (K, G).

    Last comes (K,) the least ratio of such a power to its rival; 0 unless the groups pair off.
    """
    ends = np.arange(power.shape[1])
    with np.errstate(all="ignore"):
        power = power * (1 - np.eye(len(ends)))
        partner, ranked = power.argmax(axis=2), np.sort(power, axis=2)
        lead = np.nan_to_num(ranked[:, :, -1] / ranked[:, :, -2]).min(axis=1)
    mutual = (np.take_along_axis(partner, partner, 1) == ends).all(axis=1)
    return partner, ranked[:, :, -1], np.where(mutual, lead, 0)


def _partners(power: Array, is_wide: bool) -> tuple[Array, bool] | None:
    """The other end of each group's path, (G,), and whether the paths are weak.

    A path joins two groups that send each other far more than they send any other. Coupling can
    do that too, but it grows with frequency and stays weak. So paths are sure where they are first
    strong, and likely if they are at their full strength as soon as the ports take power in.
    """
    partner, best, lead = _strongest(power)
    reflected = np.diagonal(power, axis1=1, axis2=2)
    echo = reflected.mean(axis=1)
    first = int((echo <= max(_STRONG, _CLEAR * echo.min())).argmax())
    level, along = best[first], power[:, np.arange(power.shape[1]), partner[first]]
    above_echo = lead[first] > _CLEAR and (level > _CLEAR * reflected[first]).all()
    sure = (lead > PLAIN) & (best.min(axis=1) >= _MOST)
    sure[first] |= above_echo and level.max() >= _STRONG
    if sure.any():
        return partner[sure.argmax()], False
    usual, mean, usual_lead = _strongest(power.mean(axis=0, keepdims=True))
    is_strong = (mean > np.maximum(_LASTING, _CLEAR * reflected.mean(axis=0))).all()
    if is_wide and is_strong and usual_lead[0] > _CLEAR:  # a badly matched line ripples
        return usual[0], False
    likely = (lead > PLAIN) & (best.min(axis=1) >= _STRONG) & (echo[0] > _MOST)  # lossy filters
    falls = lead[first] > _CLEAR and (level > _CLEAR * along.mean(axis=0)).all()
    likely[first] |= (above_echo or falls) and (level >= _NEARLY_ALL * along.max(axis=0)).all()
    return (partner[likely.argmax()], True) if likely.any() else None


def _grows_from_echo(network: Network, sides: Sides) -> bool:
    """Whether a path first beats its port's echo after a cycle of lag, and trails it for a cycle.

    The echo of a broken pair moves from wire to wire like that, as its two modes drift apart.
    Behind a blocking capacitor or on a filter's skirt, a path rises within a fraction of a cycle.
    """
    hertz = network.frequency_hz
    if not _may_be_pairs(network) or network.known.incomplete or hertz[-1] <= hertz[0]:
        return False
    s, (near, far) = scattering(network), np.array(sides) - 1
    path = s[:, far, near]
    leads = np.abs(path) > np.abs(s[:, near, near])
    cycles = np.abs(np.angle(path[1:] * path[:-1].conj())) / (2 * np.pi)
    lag = hertz[leads.argmax(axis=0)] * cycles.sum(axis=0) / (hertz[-1] - hertz[0])
    trailing = cycles.sum(axis=0, where=(~leads & (np.abs(path) > _BALANCED))[1:])
    return bool((np.minimum(lag, trailing) > 1).any())


def _delayed_partners(network: Network, power: Array) -> tuple[Array, bool] | None:
    """As `_partners`, for the top band of a lossy channel, whose paths are as weak as coupling.

    There a through path is still one delayed wave, while coupling is a sum of echoes.
    """
    if network.layout.modes or network.known.incomplete:
        return None
    partner, _, lead = _strongest(power)
    s = scattering(network) if lead.any() else network.matrix
    for each in dict.fromkeys(map(tuple, partner[lead > 0])):
        if wires_cross(_sides(network.layout.groups, np.array(each))):
            continue  # far-end coupling is such a wave too
        if all(_is_delayed_wave(network.frequency_hz, s[:, b, a]) for a, b in enumerate(each)):
            return np.array(each), True
    return None


def _is_delayed_wave(frequency_hz: Array, path: Array) -> bool:
    """Whether log S is a straight line over frequency for its first few cycles."""
    log = exponent(path)
    turned = np.abs(log.imag - log.imag[0]) > 2 * np.pi * _CYCLES
    count = max(int(turned.argmax()) + 1, LOWEST_POINTS)
    x, y = frequency_hz[:count], log[:count]
    if not (turned.any() and np.isfinite(y).all() and x[-1] > x[0]):
        return False
    x, y = x - x.mean(), y - y.mean()
    return bool(np.std(y - x * (x @ y) / (x @ x)) < _RIPPLE)
