"""The numbers of a table, and the complex values that pairs of its columns make."""

from __future__ import annotations

import numpy as np

from ...core.arrays import Array, Complex, Real, blocks
from ...errors import UsageError, counted, listing, quoted
from ..reading.assembly import check_last_number, check_magnitudes
from ..text.number_forms import to_complex
from ..text.source import Source
from .columns import Columns
from .layouts import Table


def read_table(source: Source, table: Table, columns: Columns) -> tuple[Real, Array]:
    """The (F, C) numbers, and the line of each row."""
    if columns.exponent is None:
        source.repair("unit", "the frequency column has no unit; hertz is assumed", table.line)
    if columns.ignored:
        source.repair("columns", f"left out: {listing(map(quoted, columns.ignored))}", table.line)
    rows, width = table.rows(tuple(columns.unknown)), columns.count
    if not len(rows.lines):
        raise source.error("there are no data below the header row", table.line)
    numbers = rows.table(
        source, width, lambda count: f"this row has {counted(count, 'number')} under {width} names"
    )
    check_last_number(source, rows)
    return numbers, rows.lines


def complex_columns(
    source: Source, numbers: Real, places: list[tuple[int, int, str, bool]]
) -> Complex:
    """(F, K) values from the `part_columns` of each."""
    values = np.empty((len(numbers), len(places)), complex)
    for form, radians in {place[2:] for place in places}:
        chosen = np.flatnonzero([place[2:] == (form, radians) for place in places])
        first, second = np.array([places[index][:2] for index in chosen]).T
        if form == "ma":
            check_magnitudes(source, numbers[:, first], numbers[:, second], lambda point: None)
        for block in blocks(*values.shape):
            angle = np.degrees(numbers[block, second]) if radians else numbers[block, second]
            values[block, chosen] = to_complex(numbers[block, first], angle, form)
    return values


def check_reference_columns(columns: Columns, ports: int) -> None:
    parts = {port: len(found) for port, found in columns.references.items()}
    if parts and parts != dict.fromkeys(range(1, ports + 1), 2):
        raise UsageError(f"the z0 columns do not give re and im for each of {ports} ports")


def stated_references(source: Source, numbers: Real, columns: Columns) -> Complex:
    """The (F, N) references in our own z0 columns, or else 50 ohm."""
    parts = [parts for _, parts in sorted(columns.references.items())]
    places = [(each["re"], each["im"], "ri", False) for each in parts]
    return complex_columns(source, numbers, places) if places else np.array([[50]], complex)
