"""The tables that analysers and solvers export, to the networks that they hold."""

from __future__ import annotations

import re
from contextlib import suppress
from dataclasses import replace
from functools import cache, partial

import numpy as np

from ...core.arrays import Array, Complex, Real
from ...core.network import Network
from ...errors import UsageError, listing, quoted
from ..lacking import with_estimates
from ..reading.assembly import with_unknown_references
from ..reading.choices import Choice
from ..reading.datasets import Dataset, as_network, reference_symbols
from ..reading.traces import MIXED, Trace, choose_matrix, find_trace, unit_exponent
from ..text.number_forms import to_complex, to_hertz
from ..text.source import Source
from .columns import FREQUENCY, Columns, Place, part_columns
from .layouts import POINT_NUMBER, Table
from .numbers import (
    check_reference_columns,
    complex_columns,
    read_table,
    references_of_modes,
    stated_references,
    with_references_of,
)
from .trace_names import SHOWN_AS, unread_words
from .unnamed import PASSIVE

# The columns of each part of each trace; live traces come before those in memory.
Repeats = dict[Trace, dict[str, list[int]]]
_HALF_TURN = 3.1421  # in radians, rounded to any number of decimals


def exported_networks(
    source: Source, table: Table, columns: Columns, says_unknown: bool
) -> list[Choice]:
    """One network, or one for each time that the whole matrix repeats with other values."""
    repeats: Repeats = {}
    for index, column in sorted(columns.traces.items(), key=lambda item: item[1].is_memory):
        repeats.setdefault(column.trace, {}).setdefault(column.part, []).append(index)
    halves = dict.fromkeys(repeats, "")
    for trace, parts in repeats.items():
        with suppress(UsageError):  # it is told of if the trace is used
            halves[trace] = _place(trace, parts, 0).held
    halves = {trace: held for trace, held in halves.items() if held != "both"}
    matrix = choose_matrix(repeats, halves)
    entries = [entry for entry in matrix.entries() if entry in repeats]
    columns = with_references_of(matrix.ports, columns)
    lists_modes = matrix.symbol == MIXED and bool(columns.references)
    check_reference_columns(columns, len(columns.references if lists_modes else matrix.ports))
    symbols = reference_symbols(matrix, repeats)
    references = [trace for symbol in symbols for trace in matrix.references(symbol)]
    if unusable := [trace for trace in references if trace in halves]:
        raise UsageError(f"{unusable[0]} needs real and imaginary parts, or magnitude and phase")
    used = entries + references
    repeats = {trace: _needed(trace, repeats[trace]) for trace in used}
    load = cache(partial(_numbers, source, table, columns, repeats))

    def read(repeat: int) -> Network:
        numbers, lines = load()

        def values(wanted: list[Trace]) -> Complex:
            places = [_place(trace, repeats[trace], repeat) for trace in wanted]
            return complex_columns(source, numbers, places, lambda point: int(lines[point]))

        taken = [found[min(repeat, len(found) - 1)] for found in lists]
        if 0 < len(stored := [n for n in taken if columns.traces[n].is_memory]) < len(taken):
            source.repair(
                "memory",
                f"{quoted(table.cells[stored[0]])} is a trace in memory, which may be of another "
                "device, but is read together with live ones. --in-columns can skip it",
                table.line,
            )
        is_unstated = not (columns.references or source.options.in_z0 or symbols)
        is_partial = len(entries) < len(matrix.entries()) or any(e in halves for e in entries)
        ports = range(1, len(matrix.ports) + 1)
        unknown = ports if matrix.set_name == "s" and is_unstated else ()
        # Single traces are mostly used as they are, so only a result that needs a reference warns.
        if unknown and (source.options.strict or not is_partial):
            message = "the export states no reference; 50 ohm is assumed (see --in-z0)"
            source.repair("reference", message)
        z0 = stated_references(source, numbers, columns)
        dataset = Dataset(
            _frequencies(numbers, columns),
            repeats,
            values,
            table.comments,
            50 if lists_modes else z0,
            line_of=lambda point: int(lines[point]),
            halves=halves,
            modal_z0=references_of_modes(source, matrix, z0) if lists_modes else None,
        )
        fields: dict[str, object] = {"wave": columns.wave} if columns.references else {}
        if all(port.isdecimal() and 0 < int(port) <= len(table.labels) for port in matrix.ports):
            fields["labels"] = tuple(table.labels[int(port) - 1] for port in matrix.ports)
        network = as_network(source, dataset, **fields)
        if says_unknown or (unknown and is_partial):
            network = with_unknown_references(source, network, ports)
        return with_marked_estimates(network, numbers, columns)

    lists = [found for entry in entries for found in repeats[entry].values()]
    repeated = [found for found in lists if found[1:]]
    differing = [found for found in repeated if _differ(load()[0][:, found])]
    if differing and len({len(found) for found in lists}) == 1:
        names = [f"{table.title} {table.cells[index]}".strip() for index in lists[0]]
        return [Choice(name, table.line, partial(read, n)) for n, name in enumerate(names)]
    if differing:
        first, second = (quoted(table.cells[index]) for index in differing[0][:2])
        source.repair("repeated", f"{first} is read; its repeat {second} differs", table.line)
    return [Choice(table.title, table.line, partial(read, 0))]


def _differ(columns: Real) -> bool:
    return bool((columns != columns[:, :1]).any())


def _place(trace: Trace, parts: dict[str, list[int]], repeat: int) -> Place:
    return part_columns(str(trace), {p: at[min(repeat, len(at) - 1)] for p, at in parts.items()})


def _needed(trace: Trace, parts: dict[str, list[int]]) -> dict[str, list[int]]:
    pair = _place(trace, parts, 0)[:2]
    return {part: found for part, found in parts.items() if found[0] in pair}


def _numbers(source: Source, table: Table, columns: Columns, used: Repeats) -> tuple[Real, Array]:
    kept = {index for index, column in columns.traces.items() if column.trace in used}
    # Some analysers give each trace its own frequency column.
    between = range(min(kept), max(kept))
    sweeps = [n for n in between if FREQUENCY.match(table.cells[n].lower()) and n not in kept]
    unused = sorted({*columns.unknown, *columns.traces} - {*kept, *sweeps})
    names = [table.cells[index] for index in unused if table.cells[index] != POINT_NUMBER]
    numbers, lines = read_table(source, table, replace(columns, ignored=names, unknown=unused))
    for index in sweeps:
        own = to_hertz(numbers[:, index], unit_exponent(table.cells[index]) or 0)
        if not (same := np.isclose(own, _frequencies(numbers, columns), 1e-9, 0)).all():
            cause = "the traces are at different frequencies; save them from one sweep"
            raise source.error(cause, int(lines[same.argmin()]))
    if shared := sorted(kept.intersection(table.shared_unit)):
        source.repair(
            "shared unit",
            "the file states one unit for several traces, so they are read as "
            f"{listing(quoted(table.cells[n]) for n in shared)}. State what each column holds with "
            "--in-columns: the frequency, then each entry with _db, _mag, _deg or _swr",
            table.line,
        )
    for n in sorted(kept):
        column = columns.traces[n]
        if find_trace(table.cells[n]) and (words := unread_words(table.cells[n])):
            source.repair(
                "words",
                f"{quoted(table.cells[n])} is read as {column.trace}_{column.part}, as if "
                f"{quoted(words[0])} were not there. If it is that, say so with --in-columns",
                table.line,
            )
    sizes = [n for n in sorted(kept) if columns.traces[n].part == "mag"]
    bare = [n for n in sizes if columns.traces[n].lacks_unit]
    reflections = {n for n in kept if len(set(columns.traces[n].trace.ports)) == 1}
    if not bare and reflections.isdisjoint(sizes):  # `S21 Mag` is a ratio, but 15 may be in dB
        gains = (n for n in sizes if columns.traces[n].trace.symbol == "s")
        gains = (n for n in gains if not re.search(r"(?i)lin|mag\(|\(u\)", table.cells[n]))
        bare = [n for n in gains if numbers[:, n].min() >= 0 and numbers[:, n].max() > PASSIVE]
    if bare:
        numbers = _with_linear_magnitudes(source, table, numbers, bare, reflections)
    for n in sorted(reflections):
        trace = columns.traces[n].trace
        if trace.symbol == "s" and set(used[trace]) == {"db"} and np.median(numbers[:, n]) > 1:
            source.repair(
                "gain",
                f"{quoted(table.cells[n])} is mostly above 0 dB, and is read as a reflection with "
                "gain. If it is a return loss, change its sign; if a phase, see --in-columns",
                table.line,
            )
    angles = [n for n in sorted(kept) if columns.traces[n].lacks_unit and n not in sizes]
    if angles and 0 < np.abs(numbers[:, angles]).max() < _HALF_TURN:
        source.repair(
            "angles",
            f"{quoted(table.cells[angles[0]])} names no unit and is read in degrees, but no angle "
            "passes pi; add (rad) or (deg) to the names, or see --in-columns",
            table.line,
        )
    scales = [columns.traces[n].scale if n in kept else 1.0 for n in range(columns.count)]
    shown = {n: SHOWN_AS[how] for n in kept if (how := columns.traces[n].shown_as)}
    with np.errstate(all="ignore"):
        numbers = numbers if set(scales) == {1.0} and not shown else numbers * scales
        for index, part in shown.items():
            numbers[:, index] = part(numbers[:, index], 2 * np.pi * _frequencies(numbers, columns))
    return numbers, lines


def _with_linear_magnitudes(
    source: Source, table: Table, numbers: Real, bare: list[int], reflections: set[int]
) -> Real:
    """LibreVNA and CST call dB a "Magnitude", and others a ratio.

    A sign tells them apart, or a reflection, which in dB would be negative.
    """
    sizes, name = numbers[:, bare], quoted(table.cells[bare[0]])
    if (sizes < 0).any():
        message = f"{name} names no unit, and is read in dB as magnitudes are negative"
        source.repair("magnitudes", message, table.line)
        numbers = numbers.copy()
        numbers[:, bare] = to_complex(sizes, np.zeros_like(sizes), "db").real
    elif sizes.max() > PASSIVE or reflections.isdisjoint(bare):
        message = f"{name} names no unit and is read as a ratio, but it may be a gain in dB"
        source.repair("magnitudes", f"{message}; add (dB) or (linear) to the names", table.line)
    return numbers


def with_marked_estimates(network: Network, numbers: Real, columns: Columns) -> Network:
    if columns.estimated is None:
        return network
    marked = numbers[:, columns.estimated] != 0
    return with_estimates(network, _frequencies(numbers, columns)[marked])


def _frequencies(numbers: Real, columns: Columns) -> Real:
    return to_hertz(numbers[:, columns.frequency], columns.exponent or 0)
