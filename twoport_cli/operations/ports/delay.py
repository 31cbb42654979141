"""Moving reference planes along ideal lines."""

from __future__ import annotations

import math
import numbers
import re
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...core.arrays import Complex, Real, compact
from ...core.dependence import follows_known
from ...core.engine.conversion import convert
from ...core.network import Network
from ...core.noise import Noise
from ...core.notation.prefixes import METRES, parse_length, parse_value
from ...core.notation.units import LIGHT, describe_points
from ...core.ports.sides import check_ports
from ...core.sets import S
from ...errors import TwoportError, UsageError, warn
from ..noise.results import with_noise
from ..noise.waves import in_chain
from ..steps import cutoff_at
from .delay_estimate import with_estimates

AUTO = "auto"


class Length(NamedTuple):
    metres: float


# Seconds, a length, text such as "120ps" or "50mm", or AUTO.
Delay = float | str | Length

_MOST_CYCLES = 2e6
_FAINT, _LOST = np.log(1e4), np.log(1e100)  # nepers there and back


def parse_delay(delay: Delay) -> Delay:
    """Seconds, a length, or AUTO. A bare `m` is metres, since no line is milliseconds long."""
    if isinstance(delay, Length):
        return delay
    if isinstance(delay, str):
        text = delay.strip().replace("\N{MINUS SIGN}", "-")
        if not text.endswith(tuple(METRES)):
            return AUTO if text.lower() == AUTO else parse_value(text, "s")
        return Length(_signed_metres(text))
    if not (isinstance(delay, numbers.Real) and math.isfinite(delay)):
        raise UsageError('a delay must be finite seconds, or text such as "120ps" or "50mm"')
    return float(delay)


def _signed_metres(text: str) -> float:
    if re.fullmatch(r"[+-]?0*\.?0+\s*[^\d.]+", text):
        return 0.0
    return -parse_length(text[1:]) if text.startswith("-") else parse_length(text)


def remove_delay(
    network: Network,
    delays: Mapping[int, Delay],
    singular: str = "error",
    velocity: float | None = None,
    cutoff: Mapping[int, float] | float | None = None,
) -> Network:
    """S with a line taken off some ports, as in {1: "120ps", 2: -3e-11, 3: "auto", 4: "50mm"}.

    A delay t is one-way, and a negative one adds a line. Each line has its port's reference as its
    characteristic impedance, so in traveling waves S'ij = Sij exp(gi + gj), with g = j w t. Power
    waves at a complex reference do not simply turn, and are converted there and back.
    A length L has g = 2 pi sqrt(fc^2 - f^2) L / (velocity c), which is real below the cut-off fc.
    """
    check_ports(list(delays), network.ports, "--delay")
    seconds, cutoffs = np.zeros(network.ports), np.zeros(network.ports)
    times = {port: parse_delay(delay) for port, delay in delays.items()}
    for port, delay in times.items():
        if isinstance(delay, Length):
            seconds[port - 1], times[port] = delay.metres / (LIGHT * (velocity or 1)), 0.0
            cutoffs[port - 1] = cutoff_at(cutoff, port)
        elif cutoff_at(cutoff, port):
            warn(f"--delay at port {port} is a plain time, without --cutoff. Give a length instead")
    if cutoffs.any():
        _check_decay(network, seconds, cutoffs)
    needs_rest = AUTO in times.values() and seconds.any()  # to estimate what the lengths leave
    rest = _shortened(network, seconds, cutoffs, singular) if needs_rest else network
    for port, time in estimate_delays(rest, times, singular).items():
        seconds[port - 1] += time
    _warn_of_odd_lines(network, seconds, cutoffs, set(delays))
    return _shortened(network, seconds, cutoffs, singular)


def _exponents(network: Network, seconds: Real, cutoffs: Real) -> Complex:
    """g of each port's line, shape (F, N)."""
    f = network.frequency_hz[:, None]
    root = np.sqrt((cutoffs - f) * (cutoffs + f) + 0j) if cutoffs.any() else 1j * f
    return np.asarray(2 * np.pi * root * seconds)


def _check_decay(network: Network, seconds: Real, cutoffs: Real) -> None:
    nepers = 2 * _exponents(network, seconds, cutoffs).real
    if nepers.max() > _FAINT:
        problem = (
            f"the guide at port {nepers.max(axis=0).argmax() + 1} is below cut-off, and removing "
            f"it magnifies errors by up to {nepers.max() * 20 / np.log(10):.0f} dB"
        )
        advice = "Check the length and --cutoff, or leave those points out with --freq"
        if nepers.max() > _LOST:
            raise TwoportError(f"{problem}. {advice}")
        where = describe_points(network.frequency_hz, nepers.max(axis=1) > _FAINT)
        warn(f"{problem}, at {where}. {advice}")


@follows_known()
def _shortened(network: Network, seconds: Real, cutoffs: Real, singular: str) -> Network:
    if (network.frequency_hz[0] < cutoffs[seconds != 0]).any():
        network = network.without_noise("moving a plane below cut-off")
    moved = _on_lines(network, singular)
    turns = np.exp(_exponents(moved, seconds, cutoffs))
    matrix = moved.matrix.copy()
    for port in np.flatnonzero(seconds):
        matrix[:, port] *= turns[:, port, None]
        matrix[:, :, port] *= turns[:, port, None]
    result = replace(moved, matrix=matrix)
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
    given = {port: delay for port, delay in parsed.items() if isinstance(delay, float)}
    wanted = [port for port in parsed if port not in given]
    return with_estimates(_on_lines(network, singular), wanted, given) if wanted else given


def _on_lines(network: Network, singular: str) -> Network:
    """S in waves that a line of the reference impedance only turns."""
    reflects = network.wave == "power" and compact(network.z0).imag.any()
    return convert(network, S, wave="traveling" if reflects else None, singular=singular)


def _warn_of_odd_lines(network: Network, seconds: Real, cutoffs: Real, named: set[int]) -> None:
    z0 = compact(network.z0)
    reactive = (np.abs(z0.imag) > np.abs(z0.real)) & (seconds != 0)
    if reactive.any() and (reactive := reactive & (network.frequency_hz[:, None] >= cutoffs)).any():
        warn(
            f"port {reactive.any(axis=0).argmax() + 1} has a reactive reference at "
            f"{describe_points(network.frequency_hz, reactive.any(axis=1))}. A mode below cut-off "
            "decays along its guide and has no delay, so --delay does not move its plane. Give a "
            "length, and the --cutoff of that port"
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
