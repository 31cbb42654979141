"""One network from files that each hold some of its entries, magnitudes or phases."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...core.arrays import Array, Complex, compact
from ...core.entries import describe_lacking, file_ports, index_pair, port_labels
from ...core.known import FILLED_ZEROS, TRUE_ZEROS, Known, holding
from ...core.network import Network
from ...core.ports.sides import check_ports, parse_ports
from ...errors import TwoportError, UsageError, counted, listing, note, warn
from ..connecting.junctions import all_comments
from ..sweep.frequencies import on_one_grid, same_grid
from .bands import merge_bands

_SAME = 1e-4  # relative; what printing one trace twice explains


def are_traces(networks: Sequence[Network]) -> bool:
    """Whether these complete each other, as S11 and S22 of one sweep do, and are not just bands."""
    first = networks[0]
    if any(n.known.incomplete for n in networks):
        return True
    undriven = {n.known.placeholders for n in networks}
    elsewhere = [n for n in networks if file_ports(n) != file_ports(first)]
    return (
        any(n.ports == first.ports or any(undriven) for n in elsewhere)
        or (len(undriven) > 1 and all(undriven))
    ) and all(same_grid(first.frequency_hz, n.frequency_hz) for n in networks)


def merge_traces(
    networks: Sequence[Network],
    ports: Sequence[str | Sequence[int]] | None = None,
    *,
    reciprocal: bool = False,
    fill_zero: bool = False,
    duplicates: str | None = None,
    interpolate: bool = False,
    names: Sequence[str] = (),
) -> Network:
    """Each magnitude and phase from the network that has it. What none has stays lacking.

    ports: those of the whole that each network's ports are; by default the files' own numbers.
    """
    names = names or [f"network {n}" for n in range(1, len(networks) + 1)]
    groups: dict[object, list[tuple[Network, list[int], str]]] = {}
    for n, (network, name) in enumerate(zip(networks, names, strict=True)):
        _check_alike(networks[0], network, f"{names[0]} and {name}", bool(ports))
        place = _place(network, ports[n] if ports else None, name)
        known = network.known
        known = replace(known, absent=known.absent | known.placeholders)
        key = tuple(place), known.absent, known.magnitude_only, known.phase_only
        network = network.without_noise("merging traces").knowing(known)
        groups.setdefault(key, []).append((network, place, name))
    parts, places, titles = zip(*(_joined(g, duplicates) for g in groups.values()), strict=True)
    whole = _overlaid(on_one_grid(parts, interpolate, titles), places, titles, reciprocal)
    if ports:
        _warn_of_idle_ports(whole, places, titles)
    whole = whole if ports else _closed_up(whole)
    if fill_zero and not whole.known.absent:
        warn("--fill-zero is not used: no entry is missing")
    if not (fill_zero and whole.known.absent):
        return whole
    missing = describe_lacking(whole, whole.known.absent)
    note(f"{FILLED_ZEROS.lower()}: {missing}")
    comments = (*whole.comments, f"{FILLED_ZEROS}: {missing}")
    return replace(whole, comments=comments, known=replace(whole.known, absent=frozenset()))


def _check_alike(first: Network, other: Network, both: str, has_ports: bool) -> None:
    if first.set != other.set or first.set.is_sided or first.wave != other.wave:
        raise TwoportError(f"{both} must both hold S, Z or Y, in the same waves, to be merged")
    own = [() if n.labels == port_labels(file_ports(n)) else n.labels for n in (first, other)]
    if first.mixed_mode != other.mixed_mode or (first.mixed_mode and has_ports):
        raise TwoportError(f"{both} must have the same modes, and then need no ports")
    if own[0] != own[1] and not has_ports:
        raise TwoportError(f"{both} name their ports differently; give the ports: 1,2=FILE")


def _warn_of_idle_ports(whole: Network, places: Sequence[list[int]], names: Sequence[str]) -> None:
    """Only S is the same for some ports as for all, if the rest are matched. Z11 alone is open."""
    short = [name for at, name in zip(places, names, strict=True) if 1 < len(at) < whole.ports]
    if short and not whole.set.uses_waves:
        symbol = whole.set.symbol
        warn(
            f"the entries of {symbol} in {listing(short)} hold for the whole only if the idle "
            f"ports were {'open' if symbol == 'Z' else 'shorted'}. If those were matched, merge "
            "traces of S instead"
        )


def _place(network: Network, given: str | Sequence[int] | None, name: str) -> list[int]:
    ports = parse_ports(given) if isinstance(given, str) else given or file_ports(network)
    if len(ports) != network.ports:
        raise UsageError(f"{name} has {counted(network.ports, 'port')}, but is given {len(ports)}")
    check_ports(ports, max(*ports, 1), f"the list for {name}")
    return [port - 1 for port in ports]


def _joined(
    group: list[tuple[Network, list[int], str]], duplicates: str | None
) -> tuple[Network, list[int], str]:
    """Files that hold the same things are bands."""
    networks, (place, *_), names = zip(*group, strict=True)
    first = networks[0]
    if len(group) == 1:
        return group[0]
    if first.known.incomplete and all(
        np.array_equal(compact(n.z0), first.z0[:1]) for n in networks
    ):
        # Nothing is converted, so each entry is joined by itself, and no zero is used.
        bare = [
            replace(n, comments=(TRUE_ZEROS,), known=Known(estimated_hz=n.known.estimated_hz))
            for n in networks
        ]
        joined = merge_bands(bare, duplicates=duplicates, names=names)
        joined = replace(joined, comments=all_comments(networks))
        joined = joined.knowing(replace(first.known, estimated_hz=joined.known.estimated_hz))
    else:
        joined = merge_bands(networks, duplicates=duplicates, names=names)
    return joined, place, "+".join(names)


def _overlaid(
    parts: Sequence[Network], places: Sequence[list[int]], names: Sequence[str], reciprocal: bool
) -> Network:
    first, size = parts[0], max(map(max, places)) + 1
    # The magnitudes, and the phases as numbers of magnitude 1.
    values = np.ones((2, first.points, size, size), complex)
    source = np.full((2, size, size), -1)
    exact: dict[tuple[int, int], Complex] = {}
    references: dict[int, Array] = {}
    for n, (part, place) in enumerate(zip(parts, places, strict=True)):
        known = part.known
        for row, column in np.ndindex(part.ports, part.ports):
            if (row, column) in known.absent:
                continue
            entry, cell = part.matrix[:, row, column], (place[row], place[column])
            name = first.set.symbol + index_pair(*cell, size)
            for port in row, column:
                if (references.setdefault(place[port], part.z0[:, port]) != part.z0[:, port]).any():
                    raise TwoportError(
                        f"{names[n]} has another reference at port {place[port] + 1} than the "
                        "files before it; --in-z0 states one for all"
                    )
            if (row, column) not in known.incomplete:
                exact.setdefault(cell, entry)
            halves = (
                (abs(entry), known.phase_only),
                (np.exp(1j * np.angle(entry)), known.magnitude_only),
            )
            for half, (given, without) in enumerate(halves):
                if (row, column) in without:
                    continue
                if source[half, *cell] < 0:
                    values[half, :, *cell], source[half, *cell] = given, n
                elif not np.allclose(values[half, :, *cell], given, _SAME, 0, equal_nan=True):
                    raise TwoportError(
                        f"{names[source[half, *cell]]} and {names[n]} both give {name}, and they "
                        "differ. Leave one out, or give each file its own ports: 2,1=FILE"
                    )
    matrix, held = values[0] * values[1], source >= 0
    for cell, entry in exact.items():
        matrix[:, *cell] = entry
    z0 = compact(np.stack([references.get(p, first.z0[:, 0]) for p in range(size)], axis=1))
    if reciprocal:
        if first.set.uses_waves and first.wave in ("pseudo", "voltage"):
            raise TwoportError("--reciprocal needs these traces in power waves; see --in-wave")
        mirrored = ~held.any(axis=0)
        if (mirrored == mirrored.T).all():
            warn("--reciprocal is not used: no transmission was measured only one way")
        matrix = np.where(mirrored, matrix.transpose(0, 2, 1), matrix)
        held = np.where(mirrored, held.transpose(0, 2, 1), held)
    matrix[np.any([part.missing() for part in parts], axis=0)] = np.nan
    unknown = {
        at[p - 1] + 1 for n, at in zip(parts, places, strict=True) for p in n.unknown_references
    }
    known = replace(
        holding(*held),
        unknown_references=tuple(sorted(unknown)),
        estimated_hz=tuple(sorted({span for n in parts for span in n.known.estimated_hz})),
    )
    whole = Network(
        first.frequency_hz, matrix, z0, first.set, first.wave, comments=all_comments(parts)
    )
    is_in_place = all(place == [*range(size)] for place in places)
    return (whole.laid_out(first.layout) if is_in_place else whole).knowing(known)


def _closed_up(whole: Network) -> Network:
    """S33 to S44 make a two-port, as they do in one file."""
    known, count = whole.known, whole.ports
    held = [cell for cell in np.ndindex(count, count) if cell not in known.absent]
    used = sorted({port for cell in held for port in cell})
    if (
        len(held) != len(used) ** 2
        or len(used) == count
        or (used[1:] and known.incomplete - known.absent)
    ):
        return whole
    magnitudes, phases = (
        frozenset((0, 0) for _ in cells) for cells in (known.magnitude_only, known.phase_only)
    )
    unknown = tuple(n for n, port in enumerate(used, 1) if port + 1 in known.unknown_references)
    return Network(
        whole.frequency_hz,
        whole.matrix[:, used][:, :, used],
        whole.z0[:, used],
        whole.set,
        whole.wave,
        labels=port_labels(p + 1 for p in used) if used[-1] >= len(used) else (),
        comments=whole.comments,
        known=Known(frozenset(), magnitudes, frozenset(), unknown, known.estimated_hz, phases),
    )
