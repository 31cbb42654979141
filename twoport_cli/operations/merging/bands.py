"""One sweep from several bands of the same ports."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np

from ...core.arrays import Array, compact, first_of_each
from ...core.dependence import follows_known
from ...core.engine.conversion import convert
from ...core.entries import file_ports
from ...core.network import Network
from ...core.noise import Noise
from ...core.notation.units import Band, format_frequency
from ...core.ports.sides import format_sides
from ...errors import TwoportError, UsageError, counted, listing, note, quietly, unknown_name, warn
from ..connecting.junctions import all_comments, common_wave
from ..sweep.frequencies import resample, same_grid
from .sweeps import SUSPECT

KEEP = ("first", "last", "mean")
_SAME_FREQUENCY = 1e-12  # relative


@follows_known(placeholders=False)
def merge_bands(
    networks: Sequence[Network], *, duplicates: str | None = None, names: Sequence[str] = ()
) -> Network:
    """Every point of every band, in rising order, in the first one's set and references.

    duplicates: "first", "last" or "mean" (the default), for a frequency that several bands have.
    References that vary with frequency, as a waveguide's do, stay with their points.
    """
    if len(networks) < 2:
        raise UsageError("merging bands needs at least two networks")
    if duplicates not in (None, *KEEP):
        raise unknown_name("choice", str(duplicates), KEEP)
    names = names or [f"network {n}" for n in range(1, len(networks) + 1)]
    _check_alike(networks, names)
    first, wave = networks[0], common_wave(networks)
    is_fixed = all(len(compact(network.z0)) == 1 for network in networks)
    z0 = first.z0[0] if is_fixed and any(n.points > 1 for n in networks) else None
    layout = next((n.layout for n in networks if n.layout.sides_to_record), first.layout)
    sides = layout.sides if first.set.is_sided else None
    bands = [convert(n, first.set, sides=sides, z0=z0, wave=wave) for n in networks]
    for (name, band), (other_name, other) in combinations(zip(names, bands, strict=True), 2):
        _compare(band, other, f"{name} and {other_name}", duplicates)
    frequency, matrix, references = (
        np.concatenate([getattr(band, part) for band in bands])
        for part in ("frequency_hz", "matrix", "z0")
    )
    order, starts = _runs(frequency)
    kept = (np.maximum if duplicates == "last" else np.minimum).reduceat(order, starts)
    merged = bands[0].laid_out(
        layout,
        frequency_hz=frequency[kept],
        matrix=matrix[kept],
        z0=references[kept],
        comments=all_comments(networks),
        noise=_all_noise(bands),
    )
    if len(kept) == len(order) or duplicates in ("first", "last"):
        return merged
    counts = np.diff(starts, append=len(order))
    common = np.empty_like(references)
    common[order] = np.repeat(merged.z0, counts, axis=0)
    if (common != references).any():
        shares = np.split(common, np.cumsum([band.points for band in bands[:-1]]))
        matrix = np.concatenate(
            [convert(b, z0=z).matrix for b, z in zip(bands, shares, strict=True)]
        )
    mean: Array = np.add.reduceat(matrix[order], starts) / counts[:, None, None]
    return replace(merged, matrix=mean)


def _check_alike(networks: Sequence[Network], names: Sequence[str]) -> None:
    first = networks[0]
    for network, name in zip(networks, names, strict=True):
        if network.ports != first.ports:
            raise TwoportError(
                f"bands must have the same ports, but {names[0]} has "
                f"{counted(first.ports, 'port')} and {name} has {network.ports}"
            )
        if network.mixed_mode != first.mixed_mode:
            raise TwoportError(
                f"{names[0]} and {name} have different modes. Bring them to one form first, with "
                "convert --single-ended or --mixed-mode"
            )
        if file_ports(network) != file_ports(first):
            one, other = (",".join(map(str, file_ports(n))) for n in (first, network))
            warn(
                f"{names[0]} and {name} are joined as bands, but name different ports ({one} and "
                f"{other}). To keep those apart, bring both to one grid with convert --resample"
            )
    if len(stated := {n.layout.stated_sides for n in networks} - {None}) > 1:
        found = " and ".join(sorted(format_sides(sides) for sides in stated if sides))
        raise TwoportError(
            f"the bands have the different sides {found}, so their ports are numbered differently. "
            "Reorder them first, with convert --ports"
        )
    one_path = [network.known.placeholders for network in networks]
    if len(set(one_path)) > 1:
        partial = listing(name for name, flag in zip(names, one_path, strict=True) if flag)
        raise TwoportError(
            f"only one direction was measured in {partial}, and its placeholders would pass for "
            "data among the other bands. Merge it with its reverse sweep first"
        )


def _runs(frequency_hz: Array) -> tuple[Array, Array]:
    """The order that sorts the frequencies, and where in it each distinct one starts."""
    order = np.argsort(frequency_hz, kind="stable")
    rising = frequency_hz[order]
    return order, np.flatnonzero(np.diff(rising, prepend=-1) > rising * _SAME_FREQUENCY)


def _compare(first: Network, second: Network, both: str, duplicates: str | None) -> None:
    """Say how well two bands agree where they overlap, at the points of the coarser one."""
    low = max(first.frequency_hz[0], second.frequency_hz[0])
    high = min(first.frequency_hz[-1], second.frequency_hz[-1])
    if low > high * (1 + _SAME_FREQUENCY):
        return
    pair = [n.take(first_of_each(n.frequency_hz) & ~n.missing()) for n in (first, second)]
    low = max(n.frequency_hz[0] for n in pair) * (1 - _SAME_FREQUENCY)
    high = min(n.frequency_hz[-1] for n in pair) * (1 + _SAME_FREQUENCY)
    inside = [(n.frequency_hz >= low) & (n.frequency_hz <= high) for n in pair]
    coarser = int(not 0 < inside[0].sum() <= (inside[1].sum() or np.inf))
    if not inside[coarser].any():
        return
    with quietly():  # no value of the result is interpolated or converted here
        own = convert(pair[coarser].take(inside[coarser]), "s")
        other = convert(resample(pair[1 - coarser], own.frequency_hz), "s", z0=own.z0)
    apart = np.abs(own.matrix - other.matrix) / np.maximum(np.abs(own.matrix), 1)
    worst = apart.max(axis=(1, 2))
    if (
        duplicates is None
        and worst.max() > 1e-9
        and same_grid(first.frequency_hz, second.frequency_hz)
    ):
        raise UsageError(
            f"{both} have the same frequencies, so they are not bands. Give each sweep its own "
            "ports, as in 1,2=forward.s2p 2,1=reverse.s2p; or average them with --duplicates mean"
        )
    span = Band(own.frequency_hz[0], own.frequency_hz[-1], nearest=own.points == 1)
    found = f"{both} overlap at {span}, and differ by up to {worst.max():.2g} in S"
    if worst.max() > SUSPECT:
        place = format_frequency(own.frequency_hz[worst.argmax()])
        warn(f"{found}, at {place}: check their calibrations and the order of their ports")
    else:
        note(found if worst.max() > 1e-12 else f"{both} overlap at {span}, and agree")


def _all_noise(bands: Sequence[Network]) -> Noise | None:
    """Noise is interpolated between its points, so it must not bridge a band that has none."""
    rising = sorted(bands, key=lambda band: band.frequency_hz[0])
    noisy = [n for n, band in enumerate(rising) if band.noise]
    noises = [band.noise for band in bands if band.noise]
    if not noises:
        return None
    if noisy[-1] - noisy[0] >= len(noisy):
        warn("noise data are dropped: a band without any lies between bands that have some")
        return None
    ohms = noises[0].reference_ohm
    noises = [noise.following(np.full((1, 1), ohms, complex)) for noise in noises]
    parts = ("frequency_hz", "nf_min_db", "gamma_opt", "rn_ohm")
    frequency, least, gamma, rn = (np.concatenate([getattr(n, p) for n in noises]) for p in parts)
    return Noise(frequency, least, gamma, rn, ohms).take(np.minimum.reduceat(*_runs(frequency)))
