"""A Network to CSV: one header row, then numbers."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ...core.arrays import compact
from ...core.engine.basis import wave_matters
from ...core.network import Network
from ...core.parallel.blockwise import over_blocks
from ...core.units import FREQUENCY_UNITS
from ...errors import warn
from ..options import WriteOptions
from ..selection import Selection
from ..text.number_forms import PART_NAMES, from_hertz, to_printed_parts
from ..text.printing import print_records
from .columns import NORMALIZED
from .marks import mark_names


def write_csv(network: Network, options: WriteOptions) -> Iterator[bytes]:
    selection = Selection(network, options)
    form, unit = options.form or "ri", options.unit or "Hz"
    header = [f"frequency_{unit.lower()}"]
    header += [f"{entry.name}_{part}" for entry in selection.entries for part in PART_NAMES[form]]
    z0 = compact(network.z0)
    names_wave = network.wave != "power" and wave_matters(network.wave, z0, network.set)
    # In the order of the sides, so that a reader can tell from them how ports were numbered.
    order = [p for side in network.sides or () for p in side] if network.set.is_sided else []
    order = (order or list(range(1, network.ports + 1))) if names_wave or (z0 != 50).any() else []
    wave = f"_{network.wave}" if names_wave else ""
    header += [f"z0_{port}{wave}_{part}" for port in order for part in PART_NAMES["ri"]]
    marks = [NORMALIZED] * options.normalize
    marks += [] if options.entries else mark_names(network, bool(order), names_wave)
    header += marks
    if network.noise:
        warn("CSV has no place for the noise data; Touchstone and JSON keep them")
    yield (",".join(header) + "\n").encode()
    z0 = np.broadcast_to(z0, network.z0.shape)
    separators = b"," * (len(header) - 1) + b"\n"

    def printed(block: slice) -> bytes:
        frequency = from_hertz(network.frequency_hz[block], FREQUENCY_UNITS[unit])
        columns = [
            frequency[:, None],
            to_printed_parts(selection.values(block), form, options.digits),
        ]
        if order:
            columns.append(to_printed_parts(z0[block][:, np.array(order) - 1], "ri", None))
        if marks:
            columns.append(np.ones((len(frequency), len(marks))))
        return print_records(np.concatenate(columns, axis=1), separators)

    yield from over_blocks("writing", printed, network.points, len(header) // 2)
