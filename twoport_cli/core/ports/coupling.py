"""What the coupling between ports says of where they lie."""

from __future__ import annotations

import numpy as np

from ..arrays import Array, compact
from ..engine.basis import Target, change_basis
from ..network import Network
from ..sets import S, Sides

LOWEST_POINTS, _SPREAD_POINTS = 8, 64
PLAIN = 4.0  # the power of a path over that of its rival
_SLIGHT = 0.002  # coupling that is too weak to show anything
_ENOUGH_POINTS, _SMALL_TURN = 500, 0.1  # radians


def scattering(network: Network) -> Array:
    if network.set == S:
        return network.matrix
    z0 = np.abs(compact(network.z0)).astype(complex)
    return change_basis(network, Target(S, None, z0, "power")).matrix


def power_between(network: Network) -> Array:
    """(K, G, G) power |S_ij|^2 + |S_ji|^2 between the groups of ports, at K sampled points."""
    points, groups = network.points, network.layout.groups
    step = -(-points // _SPREAD_POINTS)
    lowest = [point for point in range(min(LOWEST_POINTS, points)) if point % step]
    sample = network.take(np.array(sorted([*lowest, *range(0, points, step)])))
    matrix = scattering(sample)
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


def exponent(wave: Array) -> Array:
    """(F,) log of a wave, with its phase unwrapped."""
    with np.errstate(all="ignore"):
        return np.asarray(np.log(np.abs(wave)) + 1j * np.unwrap(np.angle(wave)))


def ends_by_crosstalk(network: Network, paths: Sides, power: Array) -> Sides:
    """The paths, each turned so that it runs the same way as the earlier one that is nearest."""
    if network.layout.modes or network.known.incomplete:
        return paths
    s, lines, between = scattering(network), np.transpose(paths) - 1, _between_lines(power, paths)
    kept = _thinned(s[:, lines[0, 1], lines[0, 0]])
    for n in range(1, len(lines)):
        nearest = int(between[n, :n].argmax())
        is_pair = between[n, nearest] == between[[n, nearest]].max()
        if _run_opposite(network.frequency_hz[kept], s[kept], lines[nearest], lines[n], is_pair):
            lines[n] = lines[n, ::-1]
    near, far = (lines.T + 1).tolist()
    return tuple(near), tuple(far)


def _thinned(through: Array) -> slice:
    """Every nth point of a long sweep, as far as this wave (F,) turns little in n steps."""
    turn = np.abs(np.angle(np.nan_to_num(through[1:] * through[:-1].conj()))).max(initial=1e-9)
    return slice(None, None, max(int(min(len(through) / _ENOUGH_POINTS, _SMALL_TURN / turn)), 1))


def closer_ports(network: Network, paths: Sides) -> tuple[int, int] | None:
    """Two ports of side 1 that couple far more to each other than to the next in their pairs."""
    count = len(paths[0])
    if count < 4 or count % 2:
        return None
    between = _between_lines(power_between(network).max(axis=0, keepdims=True), paths)
    own = between[np.arange(count), np.arange(count) ^ 1] + _SLIGHT**2
    found = np.argwhere(between > PLAIN * np.maximum(own, own[:, None]))
    return (paths[0][found[0, 0]], paths[0][found[0, 1]]) if len(found) else None


def _between_lines(power: Array, paths: Sides) -> Array:
    """(L, L) mean power between the lines, at all their ends together."""
    ends = np.array(paths) - 1
    total = power.mean(axis=0)[ends].sum(axis=0)[:, ends].sum(axis=1)
    return np.asarray(total * (1 - np.eye(len(total))))


def _run_opposite(frequency_hz: Array, s: Array, line: Array, other: Array, is_pair: bool) -> bool:
    """Whether the far ends of two lines, each (near, far), may be their near ends.

    With the through wave T and the far-end coupling X, the two modes pass T + X and T - X, so the
    phase between them is that of a fixed delay. Near-end coupling in place of X makes it swing,
    since its echoes come both earlier and later than T. is_pair: neither has a closer line.
    """
    (a, c), (b, d) = line, other
    weaker, stronger = np.sort(np.nan_to_num(np.abs(s[:, [c, d], [a, b]]))).T
    # A mode below cut-off is no second line.
    passed = weaker * stronger * (frequency_hz > 0) * (weaker > _SLIGHT * stronger)
    least = min(passed.max() / PLAIN**2, np.sort(passed)[-LOWEST_POINTS:][0])
    if not (clear := np.flatnonzero((passed >= least) & (passed > 0))).size:
        return False
    stop = clear[-1] + 1
    if not is_pair:  # once the closer line has taken half the power, the waves are mixed
        fallen = (passed < passed.max() / PLAIN) & (np.arange(len(s)) > passed.argmax())
        stop = fallen.argmax() or stop
    used = clear[0] + np.flatnonzero(passed[clear[0] : stop])
    s, hertz = s[:, [[a], [b], [c], [d]], [a, b, c, d]][used], frequency_hz[used]
    through, couplings = s[:, 2, 0] + s[:, 3, 1], (s[:, 3, 0] + s[:, 2, 1], s[:, 1, 0] + s[:, 3, 2])
    noise = np.abs(s - s.transpose(0, 2, 1))[:, [3, 2, 1, 3], [0, 1, 0, 2]]  # lines are reciprocal
    apart = np.abs(np.subtract(*couplings)) - _SLIGHT * np.abs(through)
    if apart.max() <= PLAIN * noise.mean():
        return False
    if 2 * len(hertz) < LOWEST_POINTS and (np.abs(np.angle(through)) > np.pi / 4).any():
        return True  # so few points tell only on a short line
    far, near = (exponent((through + x + 1e-12) / (through - x + 1e-12)) for x in couplings)
    if hertz[0] == hertz[-1] or np.abs((far - near).imag).max() < _SLIGHT:
        # With no delay to go by, near-end coupling is the larger kind, and the one that leads.
        is_larger = np.abs(far).sum() > PLAIN * np.abs(near).sum()
        return bool(is_larger or near[0].imag + _SLIGHT < max(far[0].imag, 0))
    is_long = np.ptp(exponent(through).imag) > np.pi
    far_lead, far_swing = _as_delay(hertz, far.imag, is_long)
    near_lead, near_swing = _as_delay(hertz, near.imag, True)
    if not is_pair:  # a closer line can turn the sign of far-end coupling
        far_lead = min(far_lead, max(near_lead, 0))
    # Swing outweighs lead, unless both swing alike, as noise does.
    excess = PLAIN * (far_swing - near_swing) - min(far_swing, near_swing)
    return bool(far_lead - near_lead + PLAIN * excess > _SLIGHT)


def _as_delay(hertz: Array, phase: Array, may_have_turned: bool) -> tuple[float, float]:
    """Fits phase = b f. Gives its rise over the sweep, and the rms of the rest, in radians.

    The common mode is the slower one, so b is negative for far-end coupling. On a short line it is
    positive for the near-end kind. Below the sweep, the phase may have fallen by half turns.
    """
    x = hertz - hertz.mean()
    at_dc = phase.mean() - hertz.mean() * (x @ phase) / (x @ x)
    phase = phase - may_have_turned * np.pi * max(np.round(at_dc / np.pi), 0)
    slope = (hertz @ phase) / (hertz @ hertz)
    return slope * (hertz[-1] - hertz[0]), np.sqrt(np.mean((phase - slope * hertz) ** 2))
