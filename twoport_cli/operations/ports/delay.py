"""Moving reference planes along ideal lines."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ...core.arrays import Complex, Real, compact
from ...core.dependence import follows_known
from ...core.engine.conversion import convert
from ...core.network import Network
from ...core.noise import Noise
from ...core.ports.sides import check_ports
from ...core.prefixes import parse_value
from ...core.sets import S
from ...core.units import describe_points
from ...errors import UsageError, warn
from ..noise.results import with_noise
from ..noise.waves import in_chain
from .delay_estimate import with_estimates

AUTO = "auto"
# Seconds, text such as "120ps", or AUTO.
Delay = float | str

_MOST_CYCLES = 2e6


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
    """The delays in seconds, with an estimate in place of each "auto"."""
    check_ports(list(delays), network.ports, "--delay")
    parsed = {port: parse_delay(delay) for port, delay in delays.items()}
    given = {port: delay for port, delay in parsed.items() if not isinstance(delay, str)}
    wanted = [port for port in parsed if port not in given]
    return with_estimates(_on_lines(network, singular), wanted, given) if wanted else given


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
