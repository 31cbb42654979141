"""The delay at a port, from the slope of a phase."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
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


class _Fit(NamedTuple):
    """The straight line through an entry's phase."""

    seconds: float
    scatter: float  # radians rms
    turn: float  # the most radians between two points
    error: float  # the slope's standard error, as radians at the highest frequency


def with_estimates(
    swept: Network, ports: Sequence[int], given: Mapping[int, float]
) -> dict[int, float]:
    """The `given` delays in seconds, and an estimate for each of `ports`, from traveling waves.

    That is the delay of the strongest path through the port, less what the far port is given; two
    ports that are both estimated from one path get half each. A port that mainly reflects, as
    before an open or a short, gets half the delay of its reflection.
    """
    swept = swept.take(first_of_each(swept.frequency_hz) & ~swept.missing())
    if swept.points < 2:
        raise TwoportError("a delay cannot be estimated from one frequency; give its value")
    known = dict(given)
    entries = {port: _telling_entry(swept, port - 1) for port in ports}
    for port in sorted(entries, key=lambda port: len(set(entries[port]))):  # reflections first
        row, column = entries[port]
        hand_on(swept, [(row, column)])
        fit = _fit(swept.frequency_hz, swept.matrix[:, row, column])
        far = row + column + 2 - port
        is_shared = far in entries and far not in known
        known[port] = fit.seconds / 2 if is_shared else fit.seconds - known.get(far, 0)
        _report(port, known[port], f"S{index_pair(row, column, swept.ports)}", fit)
        size = np.abs(swept.matrix[:, row, column])
        if row == column and fit.scatter <= _BENT and size.min() < _DIP * min(size[0], size[-1]):
            warn(
                f"the reflection at port {port} dips as a resonator's does, and the estimate holds "
                "that device's own delay. Estimate it from an open or a short"
            )
    return known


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
    while reach < 4 * steps.max():
        near = steps <= 1.5 * reach
        left = products[near] * np.exp(-1j * slope * steps[near])
        slope += np.angle(left.sum()) / _mean(steps[near], np.abs(left))
        reach *= 4
    phase = np.unwrap(np.angle(values * np.exp(-1j * slope * omega)))
    phase, omega = phase - _mean(phase, power), omega - _mean(omega, power)
    rest = _mean(phase * omega, power) / (_mean(omega**2, power) or 1)
    scatter = _mean((phase - rest * omega) ** 2, power) ** 0.5
    error = scatter * 2 * np.pi * frequency_hz[-1] / np.sqrt(len(omega) * np.var(omega))
    return _Fit(-float(slope + rest), scatter, abs(slope + rest) * steps.min(), error)


def _mean(values: Array, weights: Array) -> float:
    return float(np.average(values, weights=weights) if weights.any() else values.mean())


def _report(port: int, seconds: float, entry: str, fit: _Fit) -> None:
    note(f"--delay {port}={format_value(seconds, 's', 7).replace(' ', '')}, estimated from {entry}")
    if fit.scatter > _BENT:
        warn(
            f"the phase of {entry} strays by {np.degrees(fit.scatter):.0f} degrees rms from that "
            "of a plain delay, so the estimate holds some of the device. Estimate it from an open, "
            "a short or a thru"
        )
    elif fit.turn > _COARSE_TURN or (fit.seconds < 0 and fit.turn > _BENT):
        warn(
            f"the phase of {entry} turns by {np.degrees(fit.turn):.0f} degrees a step"
            f"{' the wrong way' * (fit.seconds < 0)}: the sweep may be too coarse for its delay"
        )
    elif fit.error > _UNSURE:
        warn(
            f"the sweep is too narrow for the scatter of {entry}, so the estimate leaves its phase "
            f"uncertain by about {np.degrees(fit.error):.0f} degrees. Use a wider sweep"
        )
