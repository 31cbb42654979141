"""The noise figure of a two-port, from side 1 to side 2. Results have shape (F,), in dB."""

from __future__ import annotations

import numpy as np

from ...core.arrays import Array, Complex
from ...core.noise import STANDARD_KELVIN, least_factor, noise_factor
from ...errors import NotApplicableError
from ...operations.noise.sources import interpolated, noise_waves, require_passive
from .terminated import Terminated

NO_NOISE = (
    "noise data do not reach there, nothing passes to side 2, or the source has no resistance"
)


def nf(terminated: Terminated) -> Array:
    """10 log10 F with the source at side 1, against 290 K. The load makes no difference."""
    source = terminated.ohms[:, terminated.ports(1)[0]]
    factor = noise_factor(_correlation(terminated), source)
    return np.asarray(10 * np.log10(np.where(factor > 1 - 1e-9, factor.clip(1), np.nan)))


def nf_min(terminated: Terminated) -> Array:
    """10 log10 Fmin, the noise figure with the best source."""
    return np.asarray(10 * np.log10(least_factor(_correlation(terminated))))


def _correlation(terminated: Terminated) -> Complex:
    """From the noise data, or else the thermal noise of a passive network at 290 K."""
    network, (first, second) = terminated.network, terminated.sides
    if (len(first), len(second)) != (1, 1):
        raise NotApplicableError(f"it is defined for two-ports, and this is a {network.ports}-port")
    if network.noise and first == (1,):
        return interpolated(network.noise, network.frequency_hz)
    if not network.noise:
        require_passive(network, "the network")
    return noise_waves(network, STANDARD_KELVIN, "the network").lined_up(terminated.sides).chain()
