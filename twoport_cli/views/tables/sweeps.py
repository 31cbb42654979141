"""Named values over frequency, as the columns of a table."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ...core.arrays import Array, Real
from ...core.notation.prefixes import prefix_for
from .grid import Column, frequency_column, number_column


class Swept(NamedTuple):
    name: str
    unit: str
    values: Array  # (F,), (F, M) or (F, M, M'); real or complex


def real_columns(swept: Sequence[Swept]) -> Iterator[tuple[str, str, str, Real]]:
    """The name, part, unit and values of each real column."""
    for name, unit, values in swept:
        for index in np.ndindex(values.shape[1:]):
            column = values[(slice(None), *index)]
            parts = (
                {"re": column.real, "im": column.imag} if np.iscomplexobj(column) else {"": column}
            )
            for part, numbers in parts.items():
                yield "_".join([name, *(str(n + 1) for n in index)]), part, unit, numbers


def swept_columns(
    frequency_hz: Real, swept: Sequence[Swept], unit: str | None, digits: int | None
) -> list[Column]:
    """A column's unit takes the SI prefix that suits its median: `ns`, `kohm`."""
    columns = [frequency_column(frequency_hz, unit)]
    for each in swept:
        scale, prefixed = prefix_for(typical_size(each.values), each.unit)
        columns += [
            number_column(f"{name}\n{f'{part} {prefixed}'.strip()}", numbers / scale, digits)
            for name, part, _, numbers in real_columns([each])
        ]
    return columns


def typical_size(values: Array) -> float:
    """About the median of the largest mode, without zeros and poles; else 0."""
    sample = np.abs(values[:: len(values) // 1000 + 1])
    sizes = np.where(np.isfinite(sample), sample, 0).reshape(len(sample), -1).max(axis=1)
    sizes = np.sort(sizes[sizes > 0])
    return float(sizes[len(sizes) // 2]) if sizes.size else 0.0
