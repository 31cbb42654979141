"""Moving reference planes along ideal lines."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...core.arrays import Array, Complex, Real, compact, first_of_each
from ...core.dependence import follows_known, hand_on
from ...core.engine.conversion import convert
from ...core.entries import index_pair
from ...core.network import Network
from ...core.noise import Noise
from ...core.ports.sides import check_ports
from ...core.prefixes import format_value, parse_value
from ...core.sets import S
from ...core.units import describe_points
from ...errors import TwoportError, UsageError, note, warn
from ..noise.results import with_noise
from ..noise.waves import in_chain

AUTO = "auto"
# Seconds, text such as "120ps", or AUTO.
Delay = float | str

_STRAIGHT = np.radians(10)  # rms about the fitted line
_DIP = 0.7
_BENT = np.radians(30)
_FAINT = 0.05
_MOST_CYCLES = 2e6
_COARSE_TURN = np.radians(150)


class _Fit(NamedTuple):
    """The straight line through an entry's phase."""

    seconds: float
    scatter: float  # radians rms
    turn: float  # the most radians between two points


def parse_delay(delay: Delay) -> Delay:
    """Seconds, or AUTO."""
    if isinstance(delay, str):
        return AUTO if delay.strip().lower() == AUTO else parse_value(delay, "s")
    if not np.isfinite(delay):
        raise UsageError("a delay must be finite")
    return float(delay)


def remove_delay(network: Network, delays: Mapping[int, Delay], singular: str = "error") -> Network:
    """S with a line taken off some ports, as in {1: "120ps", 2: -3e-11, 3: "auto"}.

    A delay t is one-way, and a negative one adds a line. Each line has its port's reference as its
    characteristic impedance, so in traveling waves S'ij = Sij exp(jw (ti + tj)). Power waves at a
    complex reference do not simply turn, and are converted there and back.
    """
    seconds = np.zeros(network.ports)
    for port, delay in estimate_delays(network, delays, singular).items():
        seconds[port - 1] = delay
    _warn_of_odd_lines(network, seconds, set(delays))
    return _shortened(network, seconds, singular)


@follows_known()
def _shortened(network: Network, seconds: Real, singular: str) -> Network:
    moved = _on_lines(network, singular)
    turns = np.exp(2j * np.pi * moved.frequency_hz[:, None] * seconds)
    result = replace(moved, matrix=moved.matrix * turns[:, :, None] * turns[:, None, :])
    if network.noise and seconds[0]:  # a lossless line after port 2 changes no noise parameter
        line = _noiseless_line(moved, turns[:, 0])
        result = with_noise(result, [line, moved], lambda waves: in_chain(waves[0], waves[1], 1))
    return convert(result, wave=network.wave, singular=singular)


def estimate_delays(
    network: Network, delays: Mapping[int, Delay], singular: str = "error"
) -> dict[int, float]:
    """The delays in seconds, with an estimate in place of each "auto".

    That is half the delay of the port's reflection, if this is strong or has a straight phase.
    Otherwise it is the delay of the strongest path through the port, less what the far port is
    given; two ports that are both estimated from one path get half each.
    """
    check_ports(list(delays), network.ports, "--delay")
    parsed = {port: parse_delay(delay) for port, delay in delays.items()}
    known = {port: delay for port, delay in parsed.items() if not isinstance(delay, str)}
    if len(known) == len(parsed):
        return known
    swept = _on_lines(network, singular)
    swept = swept.take(first_of_each(swept.frequency_hz) & ~swept.missing())
    if swept.points < 2:
        raise TwoportError("a delay cannot be estimated from one frequency; give its value")
    entries = {port: _telling_entry(swept, port - 1) for port in parsed if port not in known}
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


def _on_lines(network: Network, singular: str) -> Network:
    """S in waves that a line of the reference impedance only turns."""
    reflects = network.wave == "power" and compact(network.z0).imag.any()
    return convert(network, S, wave="traveling" if reflects else None, singular=singular)


def _warn_of_odd_lines(network: Network, seconds: Real, named: set[int]) -> None:
    reactive = (np.abs(network.z0.imag) > np.abs(network.z0.real)) & (seconds != 0)
    if reactive.any():
        warn(
            f"port {reactive.any(axis=0).argmax() + 1} has a reactive reference at "
            f"{describe_points(network.frequency_hz, reactive.any(axis=1))}. A mode below cut-off "
            "decays along its guide and has no delay, so --delay does not move its plane"
        )
    if (longest := np.abs(seconds).max()) * network.frequency_hz[-1] > _MOST_CYCLES:
        warn(f"a delay of {longest:g} s is millions of cycles; give its unit, as in 120ps")
    for group in network.layout.groups:
        if 0 < len(named & set(group)) < len(group):
            modes = " and ".join(f"{network.layout.modes[n - 1]} (port {n})" for n in group)
            warn(
                f"--delay moves only one of the modes {modes}. Name both, or add --single-ended to "
                "name the physical ports"
            )


def _noiseless_line(network: Network, transmission: Complex) -> Network:
    ends, none = network.frequency_hz[[0, -1]], np.zeros(2)
    return Network(
        network.frequency_hz,
        transmission[:, None, None] * np.array([[0, 1], [1, 0]]),
        network.z0[:, :1],
        wave="traveling",
        noise=Noise(ends, none, none.astype(complex), none),
    )


def _telling_entry(network: Network, port: int) -> tuple[int, int]:
    """The row and column, from 0, of the entry to estimate from."""
    leaving, arriving = (
        np.sqrt(np.mean(np.abs(entries) ** 2, axis=0))
        for entries in (network.matrix[:, :, port], network.matrix[:, port, :])
    )
    strength = np.maximum(leaving, arriving)
    far = int(strength.argmax())
    if not strength[far]:
        raise TwoportError(f"port {port + 1} neither reflects nor transmits, so it shows no delay")
    if strength[port] > _FAINT:
        fit = _fit(network.frequency_hz, network.matrix[:, port, port])
        far = port if fit.scatter < _STRAIGHT else far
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
    return _Fit(-float(slope + rest), scatter, abs(slope + rest) * steps.min())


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
