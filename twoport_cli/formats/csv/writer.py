"""A Network to CSV: one header row, then numbers."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ...core.arrays import Real, compact
from ...core.engine.basis import wave_matters
from ...core.engine.conversion import convert
from ...core.entries import all_entries
from ...core.network import Network
from ...core.noise import UNKNOWN_NOISE
from ...core.notation.units import FREQUENCY_UNITS
from ...core.parallel.blockwise import over_blocks
from ...core.sets import S
from ...errors import quietly, warn
from ..lacking import estimated_points
from ..options import WriteOptions
from ..selection import Selection
from ..text.number_forms import PART_NAMES, from_hertz, to_printed_parts
from ..text.printing import print_records
from .columns import ESTIMATED, NORMALIZED
from .marks import ACTIVE_PARTS, mark_names, ports_mark, unknown_mark


def write_csv(network: Network, options: WriteOptions) -> Iterator[bytes]:
    selection = Selection(network, options)
    form, unit = options.form or "ri", options.unit or "Hz"
    header = [f"frequency_{unit.lower()}"]
    shown = [selection.parts(entry, form) for entry in selection.entries]
    for entry, (_, parts) in zip(selection.entries, shown, strict=True):
        header += [f"{entry.name}_{part}" for part in parts]
    empty = [] if options.entries else _empty_columns(network)
    header += empty
    z0 = compact(network.z0)
    names_wave = network.wave != "power" and wave_matters(network.wave, z0, network.set)
    # In the order of the sides, so that a reader can tell from them how ports were numbered.
    order = [p for side in network.sides or () for p in side] if network.set.is_sided else []
    order = (order or list(range(1, network.ports + 1))) if names_wave or (z0 != 50).any() else []
    wave = f"_{network.wave}" if names_wave else ""
    header += [f"z0_{port}{wave}_{part}" for port in order for part in PART_NAMES["ri"]]
    marks = [NORMALIZED] * options.normalize
    if not options.entries:
        marks += mark_names(network, bool(order), names_wave)
    elif network.set == S:  # these would read back as at 50 ohm
        marks += unknown_mark(network)
    if UNKNOWN_NOISE in network.comments and len(selection.entries) >= network.ports**2:
        marks.append(ACTIVE_PARTS)
    if not (options.entries or (network.known.incomplete and network.ports == 1)):
        marks += ports_mark(network)  # those others go by the names that were asked for or read
    estimated = estimated_points(network)
    header += marks + [ESTIMATED] * (estimated is not None)
    if network.noise and (not network.noise.in_comments or _may_be_passive(network)):
        warn("CSV has no place for the noise data; Touchstone and JSON keep them")
    yield (",".join(header) + "\n").encode()
    z0 = np.broadcast_to(z0, network.z0.shape)
    separators = b"," * (len(header) - 1) + b"\n"

    def entries(block: slice) -> list[Real]:
        values = selection.values(block)
        if not network.known.incomplete:
            return [to_printed_parts(values, form, options.digits)]
        return [
            to_printed_parts(values[:, n, None], own, options.digits)[
                :, [part in parts for part in PART_NAMES[own]]
            ]
            for n, (own, parts) in enumerate(shown)
        ] + [np.full((len(values), len(empty)), np.nan)]

    def printed(block: slice) -> bytes:
        frequency = from_hertz(network.frequency_hz[block], FREQUENCY_UNITS[unit])
        columns = [frequency[:, None], *entries(block)]
        if order:
            columns.append(to_printed_parts(z0[block][:, np.array(order) - 1], "ri", None))
        if marks:
            columns.append(np.ones((len(frequency), len(marks))))
        if estimated is not None:
            columns.append(estimated[block, None])
        return print_records(np.concatenate(columns, axis=1), separators)

    yield from over_blocks("writing", printed, network.points, len(header) // 2)


def _may_be_passive(network: Network) -> bool:
    """Without its noise data, such a two-port would be read back as being at 290 K."""
    with quietly():
        return not np.abs(convert(network, S, singular="nan").matrix).max() > 1


def _empty_columns(network: Network) -> list[str]:
    """Columns of NaN for the absent entries, if the others would pass for another network."""
    absent = network.known.absent
    if not absent:
        return []
    entries = all_entries(network)
    used = {port for e in entries if (e.row, e.column) not in absent for port in (e.row, e.column)}
    is_square = len(used) ** 2 == len(entries) - len(absent)
    if network.set == S and network.ports - 1 in used and not is_square and network.ports < 10:
        return []
    return [f"{e.name}_{p}" for e in entries if (e.row, e.column) in absent for p in ("re", "im")]
