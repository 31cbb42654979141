"""Signs in a sweep that something arrives later than its steps can show."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...core.arrays import Array
from ...core.entries import Entry
from ...core.network import Network
from ...core.notation.prefixes import format_value
from ...core.phase import phase_turns
from ...errors import warn
from .transform import USABLE

_LOSSIEST_CABLE = 0.2  # nepers for each nanosecond at 1 GHz, about 9 dB a metre
_SHORTEST_CABLE = 3e-9  # seconds; lines on a chip are lossier


def check_aliasing(network: Network, entries: Sequence[Entry], alias_s: float) -> None:
    for check in (_check_round_trips, _check_arrivals, _check_loss):
        check(network, entries, alias_s)


def _widest_steps(network: Network, alias_s: float) -> Array:
    """The indices of the steps that set the alias time, 1 / step, to within a tenth."""
    return np.flatnonzero(np.diff(network.frequency_hz) * alias_s > 0.9)


def _check_round_trips(network: Network, entries: Sequence[Entry], alias_s: float) -> None:
    """An aliased echo looks like an early one, but the transmission tells how long the path is."""
    widest = _widest_steps(network, alias_s)
    for entry in entries:
        paths = network.matrix[:, :, entry.column]
        turns = (paths[widest] * paths[widest + 1].conj()).mean(axis=0)
        turns[entry.column] = 0
        strongest = turns[np.abs(turns).argmax()]
        share = np.angle(strongest) / (2 * np.pi) % 1
        if entry.row == entry.column and abs(strongest) > 0.02 and 0.5 < share < USABLE:
            warn(
                f"the way through and back takes {format_value(2 * share * alias_s, 's', 3)} or "
                f"more, but {entry.name} aliases past {format_value(alias_s, 's', 3)}, so echoes "
                "from the far end show as early ones. Measure in finer steps"
            )


def _check_arrivals(network: Network, entries: Sequence[Entry], alias_s: float) -> None:
    """The fine steps of an uneven sweep can show a delay that its widest step cannot hold."""
    frequency = network.frequency_hz
    values = network.matrix[:, [e.row for e in entries], [e.column for e in entries]]
    widest = _widest_steps(network, alias_s)
    turns = phase_turns(frequency, values).radians[widest]
    delays = np.median(-turns / (2 * np.pi * np.diff(frequency)[widest, None]), axis=0)
    for entry, delay in zip(entries, delays.tolist(), strict=True):
        if delay > USABLE * alias_s:
            warn(
                f"{entry.name} arrives at {format_value(delay, 's', 3)}, but the widest step of "
                f"the sweep aliases past {format_value(alias_s, 's', 3)}, so it is missing or "
                "shows too early. Leave the wide steps out with --freq, or measure in finer ones"
            )


def _check_loss(network: Network, entries: Sequence[Entry], alias_s: float) -> None:
    """A lone aliased echo looks like an early one, but it has the skin loss of the whole way."""
    frequency = network.frequency_hz
    for entry in entries:
        values = network.matrix[:, entry.row, entry.column]
        if not values.all():
            continue
        root, nepers = np.sqrt(frequency / 1e9), -np.log(np.abs(values))
        root, nepers = root - root.mean(), nepers - nepers.mean()
        skin = root @ nepers / (root @ root)
        latest = min(skin / _LOSSIEST_CABLE / 1e9, alias_s / 2)
        if latest <= _SHORTEST_CABLE or np.std(nepers - skin * root) >= 0.1 * np.std(nepers):
            continue
        turns = phase_turns(frequency, values[:, None]).radians[:, 0]
        delay = float(np.median(-turns / (2 * np.pi * np.diff(frequency)))) % alias_s
        if _SHORTEST_CABLE < delay < latest:
            warn(
                f"{entry.name} seems to arrive at {format_value(delay, 's', 3)}, but has the loss "
                f"of a far longer cable, so it may be later by a multiple of "
                f"{format_value(alias_s, 's', 3)}. Measure in finer steps"
            )
