"""Choosing frequencies: a range, a new grid, or one grid for several networks."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...core.arrays import Array, Real
from ...core.engine.conversion import convert
from ...core.engine.singular import require_complete
from ...core.known import EVERYTHING
from ...core.network import Network
from ...core.notation.units import Band, Sweep, format_frequency
from ...core.sets import S
from ...errors import TwoportError, warn

_ROUNDING = 1e-12  # relative; what arithmetic on frequencies may have left
_SAME_POINT = 1e-15
_SINGLE_PRECISION = 1.2e-7
_FEWEST_PRINTED_DIGITS = 5


def points_in(frequency_hz: Real, band: Band) -> Array:
    """The indices of the points that a band keeps."""
    if band.nearest:
        return np.array([np.abs(frequency_hz - band.low).argmin()])
    inside = (frequency_hz >= band.low * (1 - _ROUNDING)) & (
        frequency_hz <= band.high * (1 + _ROUNDING)
    )
    # Analysers keep frequencies in single precision, so the point at an end may just miss it.
    for end in (band.low, band.high) if band.low <= band.high else ():
        above = int(frequency_hz.searchsorted(end))
        start = max(above - 2, 0)
        misses = sorted((abs(f - end), f) for f in frequency_hz[start : above + 2].tolist())
        step = next((miss for miss, f in misses if f != misses[0][1]), np.inf)
        if 0 < misses[0][0] <= min(_SINGLE_PRECISION * end, 0.05 * step) < np.inf:
            inside |= frequency_hz == misses[0][1]
    return np.flatnonzero(inside)


def select_band(network: Network, band: Band, noise_margin: bool = False) -> Network:
    """The points in a band. `noise_margin` also keeps the noise points just outside it."""
    kept = points_in(network.frequency_hz, band)
    if not kept.size:
        raise TwoportError(f"no point lies in {band}; there are {network.describe_sweep()}")
    first, last = network.frequency_hz[[0, -1]]
    if band.nearest and not first * 0.99 <= band.low <= last * 1.01:
        nearest = format_frequency(network.frequency_hz[kept[0]])
        warn(f"{band} is outside the sweep; the nearest point is {nearest}")
    noise = network.noise
    if noise:
        ends = network.frequency_hz[kept[[0, -1]]]
        noise_kept = noise.around(*ends) if noise_margin else points_in(noise.frequency_hz, band)
        noise = noise.take(noise_kept) if noise_kept.size else None
        if not noise:
            warn(f"noise data are dropped: none lie in {band}")
    return _cut(network, replace(network.take(slice(kept[0], kept[-1] + 1)), noise=noise))


def _cut(whole: Network, part: Network) -> Network:
    """An amplifier outside its band must not pass for a passive part."""
    if whole.set == S and (np.abs(whole.matrix) ** 2).sum(axis=1).max() <= 1 + 1e-6:
        return part
    from ..noise.sources import left_of

    return left_of(whole, part)


def sweep_frequencies(sweep: Sweep) -> Real:
    spacing = np.geomspace if sweep.logarithmic else np.linspace
    return np.asarray(spacing(sweep.start, sweep.stop, sweep.points), float)


def resample(network: Network, frequency_hz: Real) -> Network:
    """S at other rising frequencies inside the sweep. Noise data keep their own grid.

    Known points keep their values. Warns where the sweep is too coarse to interpolate.
    Lone magnitudes of another set, such as |Z|, stay in that set.
    """
    require_complete(network)
    known = network.frequency_hz
    if frequency_hz[0] < known[0] * (1 - _SINGLE_PRECISION) or frequency_hz[-1] > known[-1] * (
        1 + _SINGLE_PRECISION
    ):
        wanted = Band(frequency_hz[0], frequency_hz[-1])
        raise TwoportError(
            f"{wanted} reaches outside the {network.describe_sweep()}, and twoport does not "
            "extrapolate"
        )
    network = network.without_repeats("interpolation needs one value at each frequency")
    known = network.frequency_hz
    at = frequency_hz.clip(known[0], known[-1])
    nearest = np.searchsorted(known, at * (1 - _SAME_POINT))
    at = np.where(known[nearest] <= at * (1 + _SAME_POINT), known[nearest], at)
    if (known[nearest] == at).all():
        return _cut(network, replace(network.take(nearest), frequency_hz=frequency_hz))
    from .interpolation import between_points  # a plain conversion does not load it

    # Each entry is interpolated by itself, so what is known of it holds.
    if network.set != S and _holds_only_magnitudes(network):
        # They give no S. In units of their least, their errors are judged as relative ones.
        least = np.abs(network.matrix).min(axis=0)
        least[least == 0] = 1
        scaled = Network(known, network.matrix / least)
        matrix = between_points(scaled, at, network.known.magnitude_only).matrix * least
        return replace(network.take(nearest), frequency_hz=frequency_hz, matrix=matrix)
    given = convert(network, S)
    result = between_points(replace(given, known=EVERYTHING), at, given.known.magnitude_only)
    return _cut(given, replace(result, frequency_hz=frequency_hz).knowing(given.known))


def _holds_only_magnitudes(network: Network) -> bool:
    return len(network.known.absent | network.known.magnitude_only) == network.ports**2


def same_grid(first: Real, second: Real) -> bool:
    """Whether two grids differ only as printing them to five digits or more would explain."""
    if len(first) != len(second):
        return False
    difference = np.abs(first - second)
    if not difference.any():
        return True
    allowed = first * _SINGLE_PRECISION
    for grid in (first, second):
        leading = 10 ** np.floor(np.log10(np.maximum(grid, 1e-300)))
        for digits in range(_FEWEST_PRINTED_DIGITS, 8):
            last_place = leading / 10 ** (digits - 1)
            is_printed = np.abs(grid / last_place - np.rint(grid / last_place)) < 1e-6
            allowed = np.maximum(allowed, is_printed * last_place * 0.6)
    # On a narrow sweep, five digits can be a whole step.
    steps = np.diff(np.unique(first))
    nearest = np.minimum(np.append(steps, np.inf), np.append(np.inf, steps))
    room = 0.05 * nearest[np.searchsorted(np.unique(first), first)]
    return bool((difference <= np.minimum(allowed, room)).all())


def on_one_grid(
    networks: Sequence[Network], interpolate: bool, names: Sequence[str] = ()
) -> list[Network]:
    """The networks at the first one's frequencies; with `interpolate`, where all overlap."""
    grid = networks[0].frequency_hz
    if all(same_grid(grid, network.frequency_hz) for network in networks):
        return [replace(network, frequency_hz=grid) for network in networks]
    names = names or [f"network {n}" for n in range(1, len(networks) + 1)]
    listed = "".join(
        f"\n  {name}: {n.describe_sweep()}" for name, n in zip(names, networks, strict=True)
    )
    if not interpolate:
        raise TwoportError(
            f"the frequency grids differ:{listed}\n"
            "--interpolate uses the first one's points where the sweeps overlap"
        )
    low = max(network.frequency_hz[0] for network in networks) * (1 - _SINGLE_PRECISION / 2)
    high = min(network.frequency_hz[-1] for network in networks) * (1 + _SINGLE_PRECISION / 2)
    shared = points_in(grid, Band(low, high))
    if not shared.size:
        raise TwoportError(f"no point of the first sweep lies inside all the others:{listed}")
    first = _cut(networks[0], networks[0].take(shared))
    if first.points < len(grid):
        warn(f"only the overlap of the sweeps is used: {first.describe_sweep()}")
    return [first, *(resample(network, first.frequency_hz) for network in networks[1:])]
