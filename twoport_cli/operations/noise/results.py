"""The noise data of a result: at which frequencies it is known, and why not where it is not."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from ...core.arrays import Complex, Real, first_of_each
from ...core.dependence import follows_known
from ...core.network import Network
from ...core.noise import STANDARD_KELVIN, Noise, least_factor, parse_temperature
from ...core.notation.units import describe_points
from ...core.parallel.blockwise import fill_blocks
from ...errors import NotApplicableError, note, warn
from ..sweep.frequencies import resample
from .sources import has_active_parts, noise_waves, require_passive, with_active_parts
from .waves import NoiseWaves

Connect = Callable[[list[NoiseWaves]], NoiseWaves]


def with_noise(
    result: Network,
    inputs: Sequence[Network],
    connect: Connect,
    temperature: float = STANDARD_KELVIN,
    names: Sequence[str] = (),
) -> Network:
    """`result` with the noise that `connect` makes of its inputs', if any input has noise data.

    The inputs share one grid, and those without noise data are thermal at `temperature` kelvin.
    The noise is given at the grid's points inside the range of all the noise data.
    """
    temperature = parse_temperature(temperature)
    if not any(network.noise for network in inputs):
        if temperature != STANDARD_KELVIN:
            warn(
                "--temperature is not used, as no input has noise data. convert --temperature "
                "gives a passive two-port some"
            )
        return _without_noise(result, inputs)
    names = names or [f"network {n}" for n in range(1, len(inputs) + 1)]
    try:
        if result.ports != 2:
            raise NotApplicableError("only a two-port has noise parameters")
        for network, name in zip(inputs, names, strict=True):
            if not network.noise:
                require_passive(network, name)
        known = _where_known(inputs)
        with np.errstate(all="ignore"):
            waves = [noise_waves(n, temperature, x) for n, x in zip(known, names, strict=True)]
            (correlation,) = fill_blocks(
                "adding noise",
                lambda block: [connect([each.take(block) for each in waves]).chain()],
                known[0].points,
                max(network.ports for network in known) ** 2,
            )
        in_comments = all(network.noise.in_comments for network in inputs if network.noise)
        return _carrying(result, known[0].frequency_hz, correlation, in_comments)
    except NotApplicableError as reason:
        warn(f"noise data are dropped: {reason}")
        return _without_noise(result, inputs)


def _without_noise(result: Network, inputs: Sequence[Network]) -> Network:
    result = replace(result, noise=None) if result.noise else result
    is_active = result.ports > 1 and any(map(has_active_parts, inputs))
    return with_active_parts(result) if is_active else result


def with_remaining_noise(
    device: Network,
    inputs: Sequence[Network],
    remove: Connect,
    temperature: float,
    names: Sequence[str],
) -> Network:
    """`with_noise` for what is left of the measurement inputs[0], whose noise must be known."""
    if any(network.noise for network in inputs[1:]) and not inputs[0].noise:
        warn("noise data are dropped: the measurement has none to take them from")
        return device
    # An amplifier among the inputs may be just what was removed.
    return replace(with_noise(device, inputs, remove, temperature, names), comments=device.comments)


@follows_known()
def with_thermal_noise(network: Network, temperature: float = STANDARD_KELVIN) -> Network:
    """A passive two-port with the noise data that its loss gives at `temperature` kelvin.

    Noise data that it already has are kept.
    """
    temperature = parse_temperature(temperature)
    if network.noise:
        note("--temperature is not used, as there are noise data")
        return network
    if network.ports != 2:
        raise NotApplicableError(
            f"--temperature gives noise data to a two-port, and this is a {network.ports}-port"
        )
    once = network.take(first_of_each(network.frequency_hz))
    with np.errstate(all="ignore"):
        correlation = noise_waves(once, temperature, "the network").chain()
    return _carrying(network, once.frequency_hz, correlation)


def _where_known(inputs: Sequence[Network]) -> list[Network]:
    """The inputs where all have noise. Only if no point of theirs is there, S is interpolated."""
    noises = [network.noise for network in inputs if network.noise]
    grid = inputs[0].frequency_hz
    inside = np.all([first_of_each(grid), *(noise.covers(grid) for noise in noises)], axis=0)
    if inside.any():
        return [network if inside.all() else network.take(inside) for network in inputs]
    own = np.unique(np.concatenate([noise.frequency_hz for noise in noises]))
    shared = np.all([own > grid[0], own < grid[-1], *(n.covers(own) for n in noises)], axis=0)
    if not shared.any():
        raise NotApplicableError("no frequency of the sweep lies in the range of all noise data")
    return [resample(network, own[shared]) for network in inputs]


def _carrying(
    result: Network, frequency_hz: Real, correlation: Complex, in_comments: bool = False
) -> Network:
    opaque = ~np.isfinite(correlation).all(axis=(1, 2))
    impossible = np.isnan(least_factor(correlation)) & ~opaque
    kept = ~(opaque | impossible)
    for flags, reason in (
        (opaque, "nothing passes from port 1 to port 2"),
        (impossible, "the noise figure would be below 0 dB, so the inputs' noise cannot be right"),
    ):
        if flags.any() and not kept.any():
            raise NotApplicableError(reason)
        if flags.any():
            is_gap = np.asarray(flags)[kept.argmax() : len(kept) - kept[::-1].argmax()].any()
            gap = ". Later commands would interpolate across that gap" * bool(is_gap)
            where = describe_points(frequency_hz, flags)
            warn(f"there are no noise data at {where}: {reason}{gap}")
    noise = Noise.from_correlation(frequency_hz[kept], correlation[kept])
    return replace(result, noise=replace(noise.following(result.z0), in_comments=in_comments))
