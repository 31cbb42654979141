"""Reports for programs: records and swept values as CSV or JSON."""

from __future__ import annotations

import csv
import io
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ...core.arrays import Array, Real, blocks
from ...core.notation.units import FREQUENCY_UNITS
from ...errors import printable
from ...formats.text.number_forms import from_hertz
from ...formats.text.printing import print_records, round_digits
from ..tables.sweeps import Swept, real_columns


def csv_text(records: Sequence[dict[Any, Any]]) -> str:
    """A row for each record. Text that a spreadsheet would run as a formula gets an apostrophe."""

    def cell(value: Any) -> Any:
        if isinstance(value, bool):
            return str(value).lower()
        if not isinstance(value, str):
            return value
        text = printable(value)
        return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text

    buffer = io.StringIO()
    writer = csv.writer(buffer, lineterminator="\n")
    writer.writerow(map(cell, records[0]))
    writer.writerows(map(cell, record.values()) for record in records)
    return buffer.getvalue()


def swept_csv(
    frequency_hz: Real, swept: Sequence[Swept], unit: str | None, digits: int | None
) -> Iterator[bytes]:
    columns = list(real_columns(swept))
    names = [_column(name, part) for name, part, _, _ in columns]
    yield csv_line([f"frequency_{(unit or 'Hz').lower()}", *names]) + b"\n"
    frequency = from_hertz(frequency_hz, FREQUENCY_UNITS[unit or "Hz"])
    yield from csv_rows(frequency, [values for *_, values in columns], digits)


def stacked_csv(
    tables: Sequence[tuple[str, Real, Sequence[Swept]]], unit: str | None, digits: int | None
) -> Iterator[bytes]:
    """The rows of each named file in turn. A column that a file lacks is NaN there."""
    each = [
        {_column(name, part): values for name, part, _, values in real_columns(swept)}
        for *_, swept in tables
    ]
    names = list(dict.fromkeys(name for columns in each for name in columns))
    yield csv_line(["file", f"frequency_{(unit or 'Hz').lower()}", *names]) + b"\n"
    for (file, frequency_hz, _), columns in zip(tables, each, strict=True):
        axis, start = from_hertz(frequency_hz, FREQUENCY_UNITS[unit or "Hz"]), csv_line([file, ""])
        for rows in csv_rows(axis, [columns.get(name, axis * np.nan) for name in names], digits):
            yield b"".join(start + row for row in bytes(rows).splitlines(keepends=True))


def _column(name: str, part: str) -> str:
    return f"{name}_{part}" if part else name


def csv_line(texts: Sequence[str]) -> bytes:
    return csv_text([dict(enumerate(texts))]).split("\n")[1].encode()


def csv_rows(axis: Real, columns: Sequence[Real], digits: int | None) -> Iterator[bytes]:
    """The axis comes first, and is never rounded."""
    for block in blocks(len(axis), len(columns) + 1):
        table = np.column_stack([axis[block], *(round_digits(c[block], digits) for c in columns)])
        yield print_records(table, b"," * len(columns) + b"\n")


def json_values(values: Array, digits: int | None = None) -> Any:
    if np.iscomplexobj(values):
        return {"re": json_values(values.real, digits), "im": json_values(values.imag, digits)}
    return round_digits(values, digits).tolist()


def swept_json(frequency_hz: Real, swept: Sequence[Swept], digits: int | None) -> dict[str, Any]:
    values = {each.name: json_values(each.values, digits) for each in swept}
    units = {each.name: each.unit for each in swept}
    return {"frequency_hz": frequency_hz.tolist(), **values, "units": units}
