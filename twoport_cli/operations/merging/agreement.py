"""How far the sweeps disagree on what they all measured, and what that points to."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from itertools import combinations, permutations
from typing import NamedTuple

import numpy as np

from ...core.arrays import Array, Complex, Real
from ...core.entries import index_pair
from ...core.notation.units import format_frequency
from ...errors import listing, note, warn
from .sweeps import SUSPECT, Bench, Block

_ROUNDING = 1e-12
_AMPLIFIES = 1.2


class _Spread(NamedTuple):
    """The largest difference between two readings of an entry."""

    size: float
    point: int
    blocks: tuple[int, int]


_Readings = dict[tuple[int, int], dict[int, Complex]]  # by entry, then by block


def report_agreement(blocks: Sequence[Block], bench: Bench, frequency_hz: Real) -> None:
    """A note of the spread of every entry that was measured more than once, or a warning."""
    readings = _readings(blocks, bench)
    spreads = {entry: _spread(each) for entry, each in readings.items() if len(each) > 1}
    if not spreads:
        return
    ports = bench.z0.shape[1]
    ranked = sorted(spreads, key=lambda entry: -spreads[entry].size)
    sizes = (f"{spreads[e].size:.2g} in S{index_pair(*e, ports)}" for e in ranked)
    found = f"repeated measurements differ by up to {listing(sizes, 8)}"
    worst = spreads[ranked[0]]
    if worst.size <= SUSPECT:
        note(found if worst.size > _ROUNDING else "repeated measurements agree")
        return
    first, second = (blocks[n].sweep.name for n in worst.blocks)
    warn(
        f"{found}; most at {format_frequency(frequency_hz[worst.point])}, between {first} and "
        f"{second}. {_cause(blocks, readings, bench, worst)}"
    )


def warn_unless_reciprocal(matrix: Array, known: Array, bench: Bench) -> None:
    """Test --reciprocal on what was measured: R (F, N, N), symmetric if so, and flags (N, N)."""
    ports = len(known)
    for row, column in np.argwhere(np.tril(known & known.T, -1)):
        if (apart := _apart(matrix[:, row, column], matrix[:, column, row]).max()) > SUSPECT:
            forward, back = index_pair(row, column, ports), index_pair(column, row, ports)
            warn(f"--reciprocal may not hold: S{forward} and S{back} differ by up to {apart:.2g}")
            return
    gains = np.abs(np.nan_to_num(matrix)).max(axis=0) * ~known.T
    if gains.max() > _AMPLIFIES and not bench.idle.any():
        entry = index_pair(*divmod(int(gains.argmax()), ports), ports)
        warn(f"--reciprocal may not hold: S{entry} has gain, and an amplifier is not reciprocal")


def _readings(blocks: Sequence[Block], bench: Bench) -> _Readings:
    """A reflection is read as it is with every other port idle, Rii / (1 + Gi Rii)."""
    readings: _Readings = defaultdict(dict)
    for n, block in enumerate(blocks):
        for place, column in enumerate(block.columns):
            for row, port in enumerate(block.sweep.ports):
                values = block.matrix[:, row, place]
                if row == column and bench.idle[:, port].any():
                    with np.errstate(all="ignore"):
                        values = values / (1 + bench.idle[:, port] * values)
                readings[port, block.sweep.ports[column]][n] = values
    return readings


def _apart(first: Complex, second: Complex) -> Array:
    """Absolute, but relative for a gain."""
    return np.nan_to_num(np.abs(first - second) / np.maximum(np.abs(first), 1))


def _spread(readings: dict[int, Complex]) -> _Spread:
    apart = ((_apart(readings[a], readings[b]), (a, b)) for a, b in combinations(readings, 2))
    return max(_Spread(sizes.max(), int(sizes.argmax()), blocks) for sizes, blocks in apart)


def _cause(blocks: Sequence[Block], readings: _Readings, bench: Bench, worst: _Spread) -> str:
    loads = "that --idle names the loads that were there"
    if not bench.idle.any():
        loads = "give --idle PORT=LOAD if the unused ones were not matched"
    for n in worst.blocks:
        if ports := _better_ports(n, blocks[n], readings):
            name, better = blocks[n].sweep.name, ",".join(str(port + 1) for port in ports)
            return f"The reflections of {name} fit the ports {better}. Check that, and {loads}"
    return f"Check each file's ports, and {loads}"


def _better_ports(number: int, block: Block, readings: _Readings) -> tuple[int, ...] | None:
    """Two other ports, if all reflections of this sweep are those that the rest show there."""
    given, others = block.sweep.ports, {}
    for (row, column), each in readings.items():
        if row == column and (rest := [values for n, values in each.items() if n != number]):
            others[row] = rest
    misfits = {}  # by the sweep's own port and the whole's
    for column in block.columns:
        own = readings[given[column], given[column]][number]
        for other, rest in others.items():
            misfits[column, other] = float(np.median([_apart(own, v).max() for v in rest]))

    def misfit(ports: tuple[int, ...]) -> float:
        return max((misfits[at] for at in enumerate(ports) if at in misfits), default=np.inf)

    if len(given) != 2 or misfit(given) <= SUSPECT:
        return None
    candidates = [given[::-1], *permutations(others, 2)]
    return next((p for p in candidates if misfit(p) < min(misfit(given) / 5, SUSPECT)), None)
