"""The noise of one network: its noise data, or else the thermal noise of its loss."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...core.arrays import Array, Complex, Real, compact, diagonal
from ...core.engine.basis import Target, change_basis
from ...core.engine.conversion import power_references
from ...core.engine.solves import along_sweep, product
from ...core.network import Network
from ...core.noise import STANDARD_KELVIN, UNKNOWN_NOISE, Noise, least_factor
from ...core.notation.units import format_frequency
from ...core.sets import S
from ...errors import NotApplicableError, TwoportError, quietly, warn
from .waves import OHMS, NoiseWaves, through

# Measured passive parts show some gain. Up to the first it is ignored. Up to the second it is
# reported, and taken for an error of measurement if the network is reciprocal. Both are in power.
_SLIGHT_GAIN, _PLAIN_GAIN = 10**0.01, 10**0.15
_RECIPROCAL = 0.1
_ONE_WAY = 10.0  # in power
_COARSE_DB = 0.1


def noise_waves(network: Network, temperature: float, name: str) -> NoiseWaves:
    """The network's noise at its own points, NaN outside the range of its noise data.

    It raises NotApplicableError, naming `name`, for an active network without noise data.
    """
    s = _power_waves(network, np.full((1, network.ports), OHMS, complex))
    if network.noise:
        return NoiseWaves.from_chain(s, interpolated(network.noise, network.frequency_hz))
    return NoiseWaves(s, _thermal(network, s, name) * temperature / STANDARD_KELVIN)


def interpolated(noise: Noise, frequency_hz: Real) -> Complex:
    """The correlation matrices (F, 2, 2), straight between the noise points and NaN beyond them.

    So the noise factor with any one source is a straight line, and stays possible.
    """
    known, first = np.unique(noise.frequency_hz, return_index=True)
    given = noise.correlation()[first]
    columns = [np.interp(frequency_hz, known, entry) for entry in given.reshape(-1, 4).T]
    values = np.reshape(columns, (2, 2, -1)).transpose(2, 0, 1)
    values[~noise.covers(frequency_hz)] = np.nan
    # Blending two different best sources adds noise that neither point has.
    excess = 10 * np.log10(least_factor(values))
    excess = np.nan_to_num(excess - np.interp(frequency_hz, known, noise.nf_min_db[first]))
    above = np.searchsorted(known, frequency_hz).clip(max=len(known) - 1)
    step = np.abs(np.diff(noise.nf_min_db[first], prepend=0))[above]
    if (coarse := excess > _COARSE_DB + step / 2).any():
        worst = np.where(coarse, excess, 0).argmax()
        warn(
            "the noise data are too coarse to interpolate safely: the best source moves so far "
            f"between two points that NFmin rises by {excess[worst]:.2f} dB at "
            f"{format_frequency(frequency_hz[worst])}"
        )
    return values


def require_passive(network: Network, name: str) -> None:
    """An amplifier is not thermal even where it has no gain left, so every point counts.

    Behind enough loss it has none anywhere. Then only its one-way transmission gives it away.
    """
    _refuse_hidden_amplifier(network, name)
    power, gain = _driving_each_port(network)
    if gain.max() > _PLAIN_GAIN:
        raise _active(name, gain, network.frequency_hz)
    if UNKNOWN_NOISE in network.comments:
        warn(
            f"{name} is taken as passive, but its circuit has active parts, so its noise may be "
            "higher. Give them noise data, or mark ideal ones in a netlist as noiseless"
        )
    elif network.ports == 2 and gain.max() <= _SLIGHT_GAIN:
        back, forward = np.sort(power[:, [0, 1], [1, 0]].sum(axis=0))
        if forward > _ONE_WAY * back:
            warn(
                f"{name} is taken as passive, but passes one way only: if it holds an amplifier, "
                "the true noise is higher. For an isolator, say so with convert --temperature 290"
            )


def looks_passive(network: Network) -> bool:
    try:
        with quietly():
            require_passive(network, "")
    except TwoportError:
        return False
    return True


def has_active_parts(network: Network) -> bool:
    """An error of measurement gives slight gain too, but not over most of the sweep."""
    if UNKNOWN_NOISE in network.comments:
        return True
    try:
        with quietly():
            _, gain = _driving_each_port(network)
    except TwoportError:
        return True
    return bool(gain.max() > _PLAIN_GAIN or (gain > _SLIGHT_GAIN).mean() > 0.5)


def with_active_parts(network: Network) -> Network:
    """Loss can hide them in the network's S, which must then not pass for thermal."""
    if has_active_parts(network):
        return network
    return replace(network, comments=(*network.comments, UNKNOWN_NOISE))


def left_of(whole: Network, part: Network) -> Network:
    """`part` has fewer ports or points. Gain may have left with them, but its noise has not."""
    is_hidden = part.ports > 1 and not part.noise and has_active_parts(whole)
    return with_active_parts(part) if is_hidden else part


def _driving_each_port(network: Network) -> tuple[Real, Real]:
    """|S_ij|^2 (F, N, N), and the most power (F,) that leaves all ports for 1 W into one.

    A transistor near its limit has gain in that sum, though in no single entry.
    """
    power = np.fmax(np.abs(_power_waves(network, power_references(network))) ** 2, 0)
    return power, power.sum(axis=1).max(axis=1)


def _refuse_hidden_amplifier(network: Network, name: str) -> None:
    """Active parts in a reciprocal network may only model a passive one, such as a transformer."""
    if UNKNOWN_NOISE not in network.comments:
        return
    s = np.nan_to_num(_power_waves(network, power_references(network)))
    passed = np.abs(s * (1 - np.eye(network.ports))).max()
    if np.abs(s - s.transpose(0, 2, 1)).max() > _RECIPROCAL * passed:
        raise NotApplicableError(
            f"{name} was built from active parts without noise data, so the noise is unknown. In "
            "a netlist, mark ideal ones as noiseless"
        )


def _thermal(network: Network, at_50_ohm: Complex, name: str) -> Complex:
    """Bosma's theorem, <c c^H> = k T (1 - S S^H) in power waves, with any gain left out.

    Gain is judged at the network's own references, where its errors of measurement are smallest.
    """
    _refuse_hidden_amplifier(network, name)
    z0 = compact(power_references(network))
    s = np.nan_to_num(_power_waves(network, z0))
    lost, gain = _without_gain(np.eye(network.ports) - product(s, s.conj().transpose(0, 2, 1)))
    if gain.max() > _SLIGHT_GAIN:
        one_way = np.abs(s - s.transpose(0, 2, 1))[gain > _SLIGHT_GAIN].max() > _RECIPROCAL
        if one_way or gain.max() > _PLAIN_GAIN:
            raise _active(name, gain, network.frequency_hz)
        warn(
            f"{name} is taken as passive, but has {_describe(gain, network.frequency_hz)}: its "
            "thermal noise is uncertain by as much"
        )
    if (z0 == OHMS).all():
        return lost
    # A wave that leaves a port which ends in Z is seen at 50 ohm as these two.
    a, b = ((z0 + ohms) / (2 * np.sqrt(OHMS * z0.real)) for ohms in (-OHMS, OHMS))
    return through(diagonal(b) - at_50_ohm * a[:, None, :], lost)


def _without_gain(lost: Array) -> tuple[Complex, Real]:
    """1 - S S^H (F, N, N) without its negative eigenvalues, and the highest power gain (F,)."""
    if lost.shape[1] != 2:
        losses, modes = np.linalg.eigh(lost)
        return through(modes, diagonal(losses.clip(0))), 1 - losses[:, 0]
    # In closed form, which is ten times as fast on a long sweep.
    first, second = lost[:, 0, 0].real, lost[:, 1, 1].real
    spread = np.hypot((first - second) / 2, np.abs(lost[:, 0, 1]))
    least, most = (first + second) / 2 - spread, (first + second) / 2 + spread
    share = np.where(least < 0, most.clip(0) / np.maximum(2 * spread, 1e-300), 1)
    kept = (lost - least.clip(max=0)[:, None, None] * np.eye(2)) * share[:, None, None]
    return kept, 1 - least


def _power_waves(network: Network, z0: Complex) -> Complex:
    return along_sweep(change_basis(network, Target(S, None, z0, "power")).matrix)


def _active(name: str, gain: Real, frequency_hz: Real) -> NotApplicableError:
    return NotApplicableError(
        f"{name} is active, with {_describe(gain, frequency_hz)}, and has no noise data, so the "
        "noise is unknown"
    )


def _describe(gain: Real, frequency_hz: Real) -> str:
    worst = gain.argmax()
    decibels = 10 * np.log10(gain[worst])
    return f"a gain of {decibels:.2f} dB at {format_frequency(frequency_hz[worst])}"
