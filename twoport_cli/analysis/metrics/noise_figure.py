"""The noise figure of a two-port, from side 1 to side 2. Results have shape (F,)."""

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
_NO_CURRENT = 1e-14  # siemens; rounding, in a network that has no noise current


def nf(terminated: Terminated) -> Array:
    """10 log10 F with the source at side 1, against 290 K. The load makes no difference."""
    source = terminated.ohms[:, terminated.ports(1)[0]]
    factor = noise_factor(noise_correlation(terminated), source)
    return np.asarray(10 * np.log10(np.where(factor > 1 - 1e-9, factor.clip(1), np.nan)))


def nf_min(terminated: Terminated) -> Array:
    """10 log10 Fmin, the noise figure with the best source."""
    return np.asarray(10 * np.log10(least_factor(noise_correlation(terminated))))


def noise_source(terminated: Terminated) -> Array:
    """The source of the least noise, in ohms: (sqrt(C11 C22 - Im(C12)^2) - j Im(C12)) / C22."""
    c = noise_correlation(terminated)
    current, cross = c[:, 1, 1].real, c[:, 0, 1].imag
    root = np.sqrt(np.maximum(c[:, 0, 0].real * current - cross**2, 0))
    exists = np.isfinite(least_factor(c)) & (current > _NO_CURRENT)
    return np.asarray((root - 1j * cross) / np.where(exists, current, np.nan))


def noise_correlation(terminated: Terminated) -> Complex:
    """From the noise data, or else the thermal noise of a passive network at 290 K."""
    network, (first, second) = terminated.network, terminated.sides
    if (len(first), len(second)) != (1, 1):
        raise NotApplicableError(f"it is defined for two-ports, and this is a {network.ports}-port")
    if network.noise and first == (1,):
        return interpolated(network.noise, network.frequency_hz)
    if not network.noise:
        require_passive(network, "the network")
    return noise_waves(network, STANDARD_KELVIN, "the network").lined_up(terminated.sides).chain()
