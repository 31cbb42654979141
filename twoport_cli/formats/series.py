"""Named values over frequency, as table columns, CSV or JSON."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..core.arrays import Array, Real, blocks
from ..core.units import FREQUENCY_UNITS
from .grid import Column
from .pairs import from_hertz
from .printing import print_records, round_digits
from .table import frequency_column


class Series(NamedTuple):
    name: str
    unit: str
    values: Array  # (F,), (F, M) or (F, M, M'); real or complex


def _flattened(series: Sequence[Series]) -> Iterator[tuple[str, str, str, Real]]:
    """The name, part, unit and values of each real column."""
    for name, unit, values in series:
        for index in np.ndindex(values.shape[1:]):
            column = values[(slice(None), *index)]
            parts = (
                {"re": column.real, "im": column.imag} if np.iscomplexobj(column) else {"": column}
            )
            for part, numbers in parts.items():
                yield "_".join([name, *(str(n + 1) for n in index)]), part, unit, numbers


def series_columns(
    frequency_hz: Real, series: Sequence[Series], unit: str | None, digits: int | None
) -> list[Column]:
    return [frequency_column(frequency_hz, unit)] + [
        Column(
            f"{name}\n{f'{part} {own}'.strip()}",
            [f"{x:z.{digits or 5}g}" for x in numbers.tolist()],
        )
        for name, part, own, numbers in _flattened(series)
    ]


def series_csv(
    frequency_hz: Real, series: Sequence[Series], unit: str | None, digits: int | None
) -> Iterator[bytes]:
    columns = list(_flattened(series))
    names = [
        f"frequency_{(unit or 'Hz').lower()}",
        *(f"{c[0]}_{c[1]}".rstrip("_") for c in columns),
    ]
    yield (",".join(names) + "\n").encode()
    for block in blocks(len(frequency_hz), len(names)):
        frequency = from_hertz(frequency_hz[block], FREQUENCY_UNITS[unit or "Hz"])
        table = np.column_stack([frequency, *(round_digits(c[3][block], digits) for c in columns)])
        if np.isinf(table).any():  # the bulk printer knows no infinity
            yield "".join(",".join(map(repr, row)) + "\n" for row in table.tolist()).encode()
        else:
            yield print_records(table, b"," * len(columns) + b"\n")


def series_json(frequency_hz: Real, series: Sequence[Series], digits: int | None) -> dict[str, Any]:
    def listed(values: Array) -> Any:
        if np.iscomplexobj(values):
            return {"re": listed(values.real), "im": listed(values.imag)}
        return round_digits(values, digits).tolist()

    values = {each.name: listed(each.values) for each in series}
    return {
        "frequency_hz": frequency_hz.tolist(),
        **values,
        "units": {s.name: s.unit for s in series},
    }
