"""The numbers of a table, and the complex values that pairs of its columns make."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from ...core.arrays import Array, Complex, Real, blocks
from ...errors import UsageError, counted, listing, quoted
from ..reading.assembly import (
    LineOf,
    check_angles,
    check_last_number,
    check_lone_magnitudes,
    check_magnitudes,
)
from ..reading.traces import Matrix, Trace
from ..text.number_forms import to_complex
from ..text.source import Source
from .columns import SKIPPED, Columns, Place, part_columns
from .layouts import Table
from .trace_names import trace_column


def read_table(source: Source, table: Table, columns: Columns) -> tuple[Real, Array]:
    """The (F, C) numbers, and the line of each row."""
    if columns.exponent is None:
        source.repair("unit", "the frequency column has no unit; hertz is assumed", table.line)
    if ignored := [name for name in columns.ignored if name not in SKIPPED]:
        source.repair("columns", f"left out: {listing(map(quoted, ignored))}", table.line)
    rows, width = table.rows(tuple(columns.unknown)), columns.count
    if not len(rows.lines):
        raise source.error("there are no data below the header row", table.line)
    is_unnamed = rows.counts.min() > width and not source.options.in_columns
    advice = ". Name every column with --in-columns; - skips one" * bool(is_unnamed)
    numbers = rows.table(
        source, width, lambda n: f"this row has {counted(n, 'number')} under {width} names{advice}"
    )
    check_last_number(source, rows)
    return numbers, rows.lines


def complex_columns(
    source: Source, numbers: Real, places: list[Place], line_of: LineOf = lambda point: None
) -> Complex:
    """(F, K) values. A lone magnitude gets the angle 0, and a lone phase the magnitude 1."""
    values = np.empty((len(numbers), len(places)), complex)
    kinds = [(place.form, place.in_radians, place.held) for place in places]
    for form, radians, held in set(kinds):
        chosen = np.flatnonzero([kind == (form, radians, held) for kind in kinds])
        first, second = np.array([[n or 0 for n in places[index][:2]] for index in chosen]).T
        if form == "ma" and held == "both":
            check_magnitudes(source, numbers[:, first], numbers[:, second], lambda point: None)
        elif form == "ma" and held == "magnitude":
            check_lone_magnitudes(source, numbers[:, first], line_of)
        elif form == "db" and held == "magnitude":
            _refuse_phases(source, numbers[:, first], line_of)
        if form != "ri" and held != "magnitude":
            check_angles(source, numbers[:, second] * (180 / np.pi if radians else 1))
        for block in blocks(*values.shape):
            size = numbers[block, first]
            angle = np.degrees(numbers[block, second]) if radians else numbers[block, second]
            size = np.ones_like(size) if held == "phase" else size
            angle = np.zeros_like(size) if held == "magnitude" else angle
            values[block, chosen] = to_complex(size, angle, form)
    return values


def _refuse_phases(source: Source, decibels: Real, line_of: LineOf) -> None:
    """A FieldFox states one unit for all its traces. No level leaps as a phase does at 180."""
    before, after = decibels[:-1], decibels[1:]
    wraps = (np.minimum(before, after) < -90) & (np.maximum(before, after) > 90)
    wraps &= np.abs(decibels).max(axis=0) <= 180.5
    if wraps.any():
        point, column = np.argwhere(wraps)[0]
        raise source.error(
            f"a trace in dB leaps from {before[point, column]:.0f} to {after[point, column]:.0f}, "
            "as a phase does. Name each column with --in-columns, such as freq_hz,S11_db,S21_deg",
            line_of(int(point) + 1),
        )


def real_traces(names: Sequence[str]) -> dict[Trace, Place]:
    """The entries of which real columns with these names, such as `dB(S21)`, hold parts."""
    parts: dict[Trace, dict[str, int]] = {}
    for index, column in enumerate(map(trace_column, names)):
        if column and len(column.trace.ports) == 2 and column.scale == 1:
            parts.setdefault(column.trace, {}).setdefault(column.part, index)
    usable = {t: found for t, found in parts.items() if set(found) not in ({"re"}, {"im"})}
    return {trace: part_columns(str(trace), found) for trace, found in usable.items()}


def halves_of(places: Mapping[Trace, Place]) -> dict[Trace, str]:
    return {trace: place.held for trace, place in places.items() if place.held != "both"}


def with_references_of(ports: Sequence[str], columns: Columns) -> Columns:
    """With --entries, the references are those of all ports, and the entries may be of a few."""
    held = [int(port) if port.isdecimal() else 0 for port in ports]
    if not set(columns.references) > set(held):
        return columns
    return replace(columns, references={n: columns.references[p] for n, p in enumerate(held, 1)})


def references_of_modes(source: Source, matrix: Matrix, z0: Complex) -> Complex | None:
    """The (F, N) references of entries such as Sdd21; None for the usual ones, or with --in-z0.

    z0: (F, M), of all the modes that the network had. Their order is not recorded.
    """
    count, kinds = len(matrix.ports), {port[0] for port in matrix.ports}
    if (z0.shape[1] == count and len(kinds) == 1) or (z0 == z0[:, :1]).all():
        return z0[:, :count] if z0.shape[1] >= count else z0[:, :1]
    if source.options.in_z0 or set(np.unique(z0).tolist()) in ({100, 25}, {100, 50, 25}):
        return None
    raise source.error("the z0 columns do not say which mode each belongs to; give --in-z0")


def check_reference_columns(columns: Columns, ports: int) -> None:
    parts = {port: len(found) for port, found in columns.references.items()}
    if parts and parts != dict.fromkeys(range(1, ports + 1), 2):
        raise UsageError(f"the z0 columns do not give re and im for each of {ports} ports")


def stated_references(source: Source, numbers: Real, columns: Columns) -> Complex:
    """The (F, N) references in our own z0 columns, or else 50 ohm."""
    parts = [parts for _, parts in sorted(columns.references.items())]
    places = [Place(each["re"], each["im"], "ri") for each in parts]
    return complex_columns(source, numbers, places) if places else np.array([[50]], complex)
