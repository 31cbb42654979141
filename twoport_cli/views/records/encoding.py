"""Reports for programs: records and swept values as CSV or JSON."""

from __future__ import annotations

import csv
import io
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ...core.arrays import Array, Real, blocks
from ...core.units import FREQUENCY_UNITS
from ...errors import printable
from ...formats.text.number_forms import from_hertz
from ...formats.text.printing import print_records, round_digits
from ..tables.sweeps import Swept, real_columns


def csv_text(records: Sequence[dict[str, Any]]) -> str:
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
    names = [f"{name}_{part}".rstrip("_") for name, part, _, _ in columns]
    yield (",".join([f"frequency_{(unit or 'Hz').lower()}", *names]) + "\n").encode()
    frequency = from_hertz(frequency_hz, FREQUENCY_UNITS[unit or "Hz"])
    yield from csv_rows(frequency, [values for *_, values in columns], digits)


def csv_rows(axis: Real, columns: Sequence[Real], digits: int | None) -> Iterator[bytes]:
    """The axis comes first, and is never rounded."""
    for block in blocks(len(axis), len(columns) + 1):
        table = np.column_stack([axis[block], *(round_digits(c[block], digits) for c in columns)])
        if np.isinf(table).any():  # the bulk printer knows no infinity
            yield "".join(",".join(map(repr, row)) + "\n" for row in table.tolist()).encode()
        else:
            yield print_records(table, b"," * len(columns) + b"\n")


def json_values(values: Array, digits: int | None = None) -> Any:
    if np.iscomplexobj(values):
        return {"re": json_values(values.real, digits), "im": json_values(values.imag, digits)}
    return round_digits(values, digits).tolist()


def swept_json(frequency_hz: Real, swept: Sequence[Swept], digits: int | None) -> dict[str, Any]:
    values = {each.name: json_values(each.values, digits) for each in swept}
    units = {each.name: each.unit for each in swept}
    return {"frequency_hz": frequency_hz.tolist(), **values, "units": units}
