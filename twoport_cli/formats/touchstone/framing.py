"""Cutting the stream of numbers into one record per frequency, and noticing where it is damaged."""

from __future__ import annotations

import math
import re
from functools import lru_cache
from itertools import pairwise

import numpy as np

from ...core.arrays import Array, Real, flagged, is_all, is_rising
from ...errors import ReadError, counted
from ..reading.assembly import check_limits
from ..text.parsing import Rows
from ..text.source import Source

NOISE_COLUMNS = 5
_EXTENSION = re.compile(r"\.[syzhg]([0-9]{1,9})p")


@lru_cache(maxsize=4)
def ports_in_extension(suffix: str) -> int | None:
    match = _EXTENSION.fullmatch(suffix)
    return int(match[1]) if match else None


def frame_version_1(source: Source, rows: Rows) -> tuple[int, Real, Rows | None]:
    """The port count, the records (F, 1 + 2 N^2), and the noise lines if there are any."""
    stated, named = source.options.in_ports, ports_in_extension(source.suffix)
    width, told = int(rows.counts[0]), stated or named
    is_table = is_all(rows.counts == width)
    if is_table and told and width == 1 + 2 * told * told:  # a line for each frequency
        check_limits(source, told)
        return told, rows.values.reshape(-1, width), None
    if is_table and width == NOISE_COLUMNS and (told or 1) == 1:
        source.repair(
            "five columns",
            "each line has two values, as when an analyser saves S21 beside S11: S11 is read "
            "and the second value left out",
        )
        return 1, rows.values.reshape(-1, NOISE_COLUMNS)[:, :3], None
    candidates = [stated] if stated else list(dict.fromkeys(filter(None, (_ports_in(rows), named))))
    framed, failures = [], []
    for ports in candidates:
        try:
            framed.append((ports, *_frame_as(source, rows, ports)))
        except ReadError as failure:
            failures.append(failure)
    if not framed and failures and told:
        raise max(reversed(failures), key=lambda failure: failure.line or 0)
    if not framed:
        raise _unnamed_damage(source, rows)
    ports, records, noise = next((each for each in framed if _rises(each[1])), framed[0])
    if named and named != ports and not stated:
        _accept_wrong_extension(source, rows, records, ports, named)
    return ports, records, noise


def frame(source: Source, rows: Rows, ports: int, size: int, wraps_freely: bool = False) -> Real:
    """Records of `size` numbers. Each starts a line, unless a declared count vouches for them."""
    starts, total = rows.starts(), len(rows.values)
    opens = flagged(starts % size == 0)
    if total % size == 0:
        records = rows.values.reshape(-1, size)
        # An odd count of numbers marks a frequency. Where lines ignore that, the frequencies
        # themselves must show that nothing has slipped.
        odd = flagged(rows.counts & 1)
        if len(opens) == len(records) and (np.array_equal(odd, opens) or _rises(records)):
            if not wraps_freely:
                _check_matrix_rows(source, rows, starts, ports, size)
            return records
        reflowed = 2 * len(opens) <= len(records) or (rows.counts[:-1] == rows.counts[0]).all()
        if wraps_freely and reflowed and _rises(records):
            return records
    raise _damage(source, rows, starts, ports, size)


def _frame_as(source: Source, rows: Rows, ports: int) -> tuple[Real, Rows | None]:
    check_limits(source, ports)
    network, noise = _split_noise(source, rows) if ports == 2 else (rows, None)
    return frame(source, network, ports, 1 + 2 * ports * ports), noise


def _rises(records: Real) -> bool:
    return bool(records[0, 0] >= 0 and is_rising(records[:, 0]))


def _spans(rows: Rows, count: int) -> list[tuple[int, int]]:
    """The first few runs of lines that look like one frequency: an odd count, then even ones."""
    return list(pairwise([*flagged(rows.counts & 1)[: count + 1], len(rows.counts)]))[:count]


def _ports_of(rows: Rows, first: int, last: int) -> int | None:
    pairs = int(rows.counts[first:last].sum()) // 2
    return math.isqrt(pairs) if pairs and math.isqrt(pairs) ** 2 == pairs else None


def _ports_in(rows: Rows) -> int | None:
    return _ports_of(rows, *_spans(rows, 1)[0]) if rows.counts[0] & 1 else None


def _unnamed_damage(source: Source, rows: Rows) -> ReadError:
    """With no name to go by, blame the line that departs from what most frequencies look like."""
    spans = _spans(rows, 9)
    if votes := sorted(filter(None, (_ports_of(rows, *span) for span in spans))):
        ports = max(votes, key=votes.count)
        try:
            _frame_as(source, rows, ports)
        except ReadError as failure:
            return failure
    return source.error(
        "the numbers up to here fit no port count: the file is cut off or damaged. If it is "
        "only wrapped oddly, give --in-ports",
        int(rows.lines[spans[0][1] - 1 if spans else 0]),
    )


def _accept_wrong_extension(
    source: Source, rows: Rows, records: Real, ports: int, named: int
) -> None:
    if len(records) == 1 and named > ports and (len(rows.lines) == 1 or not source.ends_in_newline):
        raise source.error(
            f"this is either the start of a {named}-port that was cut off, or a {ports}-port with "
            f"the wrong extension. If the latter, give --in-ports {ports}",
            int(rows.lines[-1]),
        )
    source.repair("extension", f"the name says {counted(named, 'port')}, but the data have {ports}")


def _split_noise(source: Source, rows: Rows) -> tuple[Rows, Rows | None]:
    fives = flagged(rows.counts == NOISE_COLUMNS)
    if not len(fives):
        return rows, None
    starts = rows.starts()
    wraps = np.append(rows.counts, 1)[fives + 1] % 2 == 0  # the rest of a record follows
    opening = fives[(starts[fives] % 9 == 0) & (fives > 0) & (~wraps | (rows.counts[0] == 9))]
    if not len(opening):
        return rows, None
    network, noise = rows.split(int(opening[0]))
    frequencies = network.values[::9]
    if noise.values[0] <= frequencies.max():
        # In a falling sweep, a last line that was cut short looks just like one line of noise.
        falls = len(frequencies) > 1 and frequencies[-1] < frequencies[-2]
        cut_short = falls and len(noise.lines) == 1 and noise.values[0] < frequencies[-1]
        return (rows, None) if cut_short else (network, noise)
    if len(noise.lines) > 1 and (noise.counts == NOISE_COLUMNS).all():
        message = "five-number lines above the last frequency are read as noise data"
        source.repair("noise", message, int(noise.lines[0]))
        return network, noise
    return rows, None


def _check_matrix_rows(source: Source, rows: Rows, starts: Array, ports: int, size: int) -> None:
    """A pair that moved from one matrix row to another leaves the record's total unchanged."""
    if ports < 3 or size != 1 + 2 * ports * ports:
        return
    offsets = starts % size
    on_row = (offsets > 1) & ((offsets - 1) % (2 * ports) == 0)
    points = len(rows.values) // size
    aligned = np.bincount(starts[on_row] // size, minlength=points) == ports - 1
    if aligned.any() and not aligned.all():
        raise _damage(source, rows, starts, ports, size, int(np.argmin(aligned)))


def _damage(
    source: Source, rows: Rows, starts: Array, ports: int, size: int, record: int | None = None
) -> ReadError:
    total = len(rows.values)
    if record is None:
        opened = starts[starts % size == 0] // size
        gaps = flagged(opened != np.arange(len(opened)))
        record = int(gaps[0] if gaps.size else len(opened)) - 1
    row = int(np.searchsorted(starts, record * size))
    what = f"each frequency of a {ports}-port has {size:,} numbers"
    # The count on each line of an undamaged record, unless the first few are all damaged.
    early = (rows.counts[first:last] for first, last in _spans(rows, 4))
    pattern = next((counts for counts in early if counts.sum() == size), rows.counts[:0])
    found = rows.counts[row : row + len(pattern)]
    if (differs := flagged(found != pattern[: len(found)])).size:
        at = int(differs[0])
        cause = f"this line has {counted(int(found[at]), 'number')} where {pattern[at]} belong"
        cut = "; the file may be cut off" if row + at == len(rows.lines) - 1 else ""
        return source.error(f"{cause} ({what}){cut}", int(rows.lines[row + at]))
    if total - record * size < size:
        cause = f"the data end {counted(size - total % size, 'number')} short ({what})"
        return source.error(f"{cause}; the file may be cut off", int(rows.lines[-1]))
    return source.error(
        f"numbers are missing or left over at the frequency that starts here ({what}). If the "
        "port count is wrong, give --in-ports",
        int(rows.lines[row]),
    )
