"""The delay at a port, from the slope of a phase."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import permutations
from typing import NamedTuple

import numpy as np

from ...core.arrays import Array, Complex, Real, first_of_each
from ...core.dependence import hand_on
from ...core.entries import index_pair
from ...core.network import Network
from ...core.notation.prefixes import format_value
from ...errors import TwoportError, note, warn

_DIP = 0.7
_BENT = np.radians(30)
_COARSE_TURN = np.radians(150)
_UNSURE = np.radians(5)
_ECHO = 0.1
_AS_STRONG = 0.7
_STRAIGHT = 20  # an offset of the phase over its scatter; a wide sweep shows loss as a bend


class _Fit(NamedTuple):
    """The straight line through an entry's phase."""

    seconds: float
    scatter: float  # radians rms
    turn: float  # the most radians between two points
    error: float  # the slope's standard error, as radians at the highest frequency
    left: float  # radians at 0 Hz, from the nearer of 0 and 180 degrees


def with_estimates(
    swept: Network, ports: Sequence[int], given: Mapping[int, float]
) -> dict[int, float]:
    """The `given` delays in seconds, and an estimate for each of `ports`, from traveling waves.

    That is the delay of the strongest path through the port, less what the far port is given; two
    ports that are both estimated from one path get half each. A port that mainly reflects, as
    before an open or a short, gets half the delay of its reflection.
    """
    if not (usable := first_of_each(swept.frequency_hz) & ~swept.missing()).all():
        swept = swept.take(usable)
    if swept.points < 2:
        raise TwoportError("a delay cannot be estimated from one frequency; give its value")
    known, fits = dict(given), {}
    entries = {port: _telling_entry(swept, port - 1) for port in ports}
    for port in sorted(entries, key=lambda port: len(set(entries[port]))):  # reflections first
        row, column = entries[port]
        hand_on(swept, [(row, column)])
        fits[port] = fit = _fit(swept.frequency_hz, swept.matrix[:, row, column])
        far = row + column + 2 - port
        is_shared = far in entries and far not in known
        known[port] = fit.seconds / 2 if is_shared else fit.seconds - known.get(far, 0)
    known |= _reconciled(swept, {p: e for p, e in entries.items() if e[0] != e[1]}, known)
    judged = set()
    for port, fit in fits.items():
        row, column = entries[port]
        far = row + column + 2 - port
        judged.add(port)
        entry = f"S{index_pair(row, column, swept.ports)}"
        note(f"--delay {port}={_typed(known[port], 7)}, estimated from {entry}")
        doubt = _doubt_of_fit(entry, fit)
        if row == column and fit.scatter <= _BENT:
            doubt = _doubt_of_dip(swept, port) or doubt
        elif row != column and far not in judged:  # once for a path
            doubt = doubt or _doubt_of_share(swept, port, far, known[port], fit)
        doubt = doubt or _doubt_of_rest(swept, entry, fit, row == column)
        if doubt:
            warn(doubt)
    return known


def _reconciled(
    network: Network, entries: Mapping[int, tuple[int, int]], known: Mapping[int, float]
) -> dict[int, float]:
    """The delays of these ports, changed least so that t_a + t_b is the delay of each path a, b.

    Where paths meet at a port, as in a divider or a circulator, their halves need not agree. A
    plain delay counts as a path too if it is about as strong as the entries of both its ends.
    """
    if len({*entries.values()}) < 2:
        return {}
    size = np.sqrt(np.mean(np.abs(network.matrix) ** 2, axis=0))
    rivals = {
        (a - 1, b - 1)
        for a, b in permutations(entries, 2)
        if {a - 1, b - 1} not in ({*entries[a]}, {*entries[b]})
        and size[a - 1, b - 1] > _AS_STRONG * max(size[entries[a]], size[entries[b]])
    }
    touched, left = [], []
    for row, column in sorted({*entries.values()} | rivals):
        fit = _fit(network.frequency_hz, network.matrix[:, row, column])
        if fit.scatter < _UNSURE or (row, column) in entries.values():
            touched.append([port - 1 in (row, column) for port in entries])
            left.append(fit.seconds - known.get(row + 1, 0) - known.get(column + 1, 0))
    changes = np.linalg.lstsq(np.array(touched, float), np.array(left), rcond=None)[0]
    return {port: known[port] + float(each) for port, each in zip(entries, changes, strict=True)}


def _telling_entry(network: Network, port: int) -> tuple[int, int]:
    """The row and column, from 0, of the entry to estimate from."""
    leaving, arriving = (
        np.sqrt(np.mean(np.abs(entries) ** 2, axis=0))
        for entries in (network.matrix[:, :, port], network.matrix[:, port, :])
    )
    strength = np.maximum(leaving, arriving)
    if not strength.any():
        raise TwoportError(f"port {port + 1} neither reflects nor transmits, so it shows no delay")
    # A launch's echo has a straight phase too. Squared, it loses even to a weak path, while an
    # open or a short still wins over crosstalk.
    strength[port] **= 2
    far = int(strength.argmax())
    # Both ends of a path must choose the same direction.
    low, high = sorted((port, far))
    forward, reverse = (
        np.abs(network.matrix[:, a, b]).sum() for a, b in ((high, low), (low, high))
    )
    return (high, low) if 2 * forward >= reverse else (low, high)


def _fit(frequency_hz: Real, values: Complex) -> _Fit:
    """Least squares on the phase, weighted by power so that a stop band's noise does not count.

    The finest steps give a first slope, which then unwraps the coarser ones of an uneven sweep.
    """
    power, omega = np.abs(values) ** 2, 2 * np.pi * frequency_hz
    steps, products = np.diff(omega), values[1:] * values[:-1].conj()
    slope, reach = 0.0, steps.min()
    while reach < 3 * steps.max():  # so the last round takes every step
        near = steps <= 1.5 * reach
        turns = products[near] * (np.exp(-1j * slope * steps[near]) if slope else 1)
        slope += np.angle(turns.sum()) / _mean(steps[near], np.abs(turns))
        reach *= 4
    phase = (np.angle(values) - slope * omega) * (power > 0)
    phase[1:] -= 2 * np.pi * np.rint(np.diff(phase) / (2 * np.pi)).cumsum()
    level, centre = _mean(phase, power), _mean(omega, power)
    phase, omega = phase - level, omega - centre
    rest = _mean(phase * omega, power) / (_mean(omega**2, power) or 1)
    scatter = _mean((phase - rest * omega) ** 2, power) ** 0.5
    error = scatter * 2 * np.pi * frequency_hz[-1] / np.sqrt(len(omega) * np.var(omega))
    left = abs(np.angle(np.exp(2j * (level - rest * centre)))) / 2
    return _Fit(-float(slope + rest), scatter, abs(slope + rest) * steps.min(), error, left)


def _mean(values: Array, weights: Array) -> float:
    return float(np.average(values, weights=weights) if weights.any() else values.mean())


def _typed(seconds: float, digits: int) -> str:
    return format_value(seconds, "s", digits).replace(" ", "")


def _doubt_of_fit(entry: str, fit: _Fit) -> str | None:
    if fit.scatter > _BENT:
        return (
            f"the phase of {entry} strays by {np.degrees(fit.scatter):.0f} degrees rms from that "
            "of a plain delay, so the estimate holds some of the device. Estimate it from an open, "
            "a short or a thru"
        )
    if fit.turn > _COARSE_TURN or (fit.seconds < 0 and fit.turn > _BENT):
        return (
            f"the phase of {entry} turns by {np.degrees(fit.turn):.0f} degrees a step"
            f"{' the wrong way' * (fit.seconds < 0)}: the sweep may be too coarse for its delay"
        )
    if fit.error > _UNSURE:
        return (
            f"the sweep is too narrow for the scatter of {entry}, so the estimate leaves its phase "
            f"uncertain by about {np.degrees(fit.error):.0f} degrees. Use a wider sweep"
        )
    return None


def _doubt_of_dip(network: Network, port: int) -> str | None:
    size = np.abs(network.matrix[:, port - 1, port - 1])
    if size.min() >= _DIP * min(size[0], size[-1]):
        return None
    return (
        f"the reflection at port {port} dips as a resonator's does, and the estimate holds "
        "that device's own delay. Estimate it from an open or a short"
    )


def _doubt_of_share(network: Network, port: int, far: int, share: float, path: _Fit) -> str | None:
    """One part in a path echoes to both ends, after times that add up to twice the path's."""
    hertz = network.frequency_hz
    echoes = [network.matrix[:, end - 1, end - 1] for end in (port, far)]
    if min(np.mean(np.abs(echo) ** 2) for echo in echoes) < _ECHO**2:
        return None
    here = _fit(hertz, echoes[0])
    if here.scatter > _UNSURE or (there := _fit(hertz, echoes[1])).scatter > _UNSURE:
        return None
    top = 2 * np.pi * hertz[-1]
    miss = top * abs(here.seconds - 2 * share)
    unexplained = top * abs(here.seconds + there.seconds - 2 * path.seconds)
    if miss < _UNSURE + 3 * (here.error + unexplained):
        return None
    return (
        f"the echoes show a part {_typed(here.seconds / 2, 4)} from port {port} and "
        f"{_typed(there.seconds / 2, 4)} from port {far}, which is not where the estimate puts "
        "the planes. To reach the part, give those values to --delay"
    )


def _doubt_of_rest(network: Network, entry: str, fit: _Fit, is_echo: bool) -> str | None:
    """The line through the phase misses 0 and 180 degrees at 0 Hz.

    Within an octave a bent phase does that and looks straight. Over more, a straight one has lost
    whole cycles between the points, unless it is a hybrid's.
    """
    if fit.left < _UNSURE + 3 * fit.error:
        return None
    rest = f"the estimate leaves {entry} {np.degrees(fit.left):.0f} degrees from an open, a short"
    if network.frequency_hz[-1] <= 2 * network.frequency_hz[0]:
        return (
            f"{rest} or a thru, as dispersion or a device does. Use a wider sweep, or for a "
            "waveguide give its length and --cutoff"
        )
    if (is_echo or network.ports == 2) and fit.left > _STRAIGHT * fit.scatter:
        return (
            f"{rest} or a thru. Unless a device or a lossy line does that, the sweep is too "
            "coarse for the delay; use finer steps"
        )
    return None
