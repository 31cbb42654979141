"""Columns that the file does not name: what their numbers suggest, and what they rule out."""

from __future__ import annotations

import re

import numpy as np

from ...core.arrays import Real
from ...errors import TwoportError, UsageError, quoted
from ..text.source import Source
from .cells import find_header
from .columns import Columns
from .layouts import Table

_OHMS = re.compile(r"(?i)(?<![a-z])ohms?(?![a-z])|Ω")
_SECOND_PART = re.compile(r"(?i)(\w+)_(im|deg)")
_PARTS = "_db, _mag, _deg or _swr"
_PASSIVE, _GAIN_DB = 1.05, 90  # the most that a reflection, and that a trace in dB, may be


def naming_advice(table: Table, columns: Columns) -> str:
    """Spells out --in-columns only where the numbers leave one reading of the columns."""
    general = "Name the columns with --in-columns, from the frequency on; - skips one"
    numbers = _numbers(table)
    if numbers is None or columns.frequency != 0 or numbers.shape[1] not in (2, 3):
        return general
    option = f"--in-columns freq_{' kmgt'[(columns.exponent or 0) // 3].strip()}hz"
    first, rest = numbers[:, 1], numbers[:, 2:]
    if any(map(_OHMS.search, table.cells)):
        return f"{general}. Ohms mean an impedance, whose parts are Z11_re, _im, _mag and _deg"
    if rest.any():
        if np.hypot(first, rest[:, 0]).max() > _PASSIVE:
            return f"{general}. These numbers are not the real and imaginary parts of a reflection"
        return f"If they are a reflection's real and imaginary parts, give {option},S11_re,S11_im"
    skip = ",-" * rest.shape[1]
    lone = "The table holds one real trace" + ", beside a column of zeros" * bool(skip)
    if first.max() > _GAIN_DB and first.min() < -_GAIN_DB and np.abs(first).max() <= 180:
        return f"{lone}. If it is the phase of S21, give {option},S21_deg{skip}"
    if first.max() <= 0:
        return f"{lone}. If it is S11 in dB, give {option},S11_db{skip} (or S21_db, or S21_deg)"
    return (
        f"{lone}. Name it with --in-columns: the frequency, the entry with {_PARTS}, and - to skip"
    )


def held_against_data(source: Source, table: Table) -> Table:
    """The table that --in-columns names, unless the file's own header contradicts the names."""
    header = find_header(source)
    own = header.cells if header and len(header.cells) == len(table.cells) else []
    cells = list(table.cells)
    for index, text in enumerate(own):
        if _OHMS.search(text) and (match := re.fullmatch(r"(?i)s(\d)\1_(re|im|mag)", cells[index])):
            entry = cells[index][:3].lower()
            cells = [f"Z{cell[1:]}" if cell.lower().startswith(entry) else cell for cell in cells]
            message = f"{quoted(text)} is in ohms, so it is read as Z{match[1] * 2}, not as S"
            source.repair("ohms", message, table.line)
    second = _SECOND_PART.fullmatch(cells[-1])
    if (
        len(cells) == 3
        and second
        and second[1][0] in "sS"
        and (numbers := _numbers(table)) is not None
    ):
        first, zeros = numbers[:, 1], not numbers[:, 2].any()
        cause = f"{cells[2]} is zero throughout, as an analyser saves it beside a trace in dB"
        way_out = f"If so, skip it, and name the trace with {_PARTS}: {cells[0]},{second[1]}_db,-"
        if zeros and any("formatted data" in text.lower() for text in own):
            raise UsageError(f"{cause} or degrees. {way_out}")
        if zeros and first.min() < -_PASSIVE and second[2].lower() == "im":
            source.repair("zeros", f"{cause}. {way_out}")
    return table._replace(cells=cells)


def _numbers(table: Table) -> Real | None:
    try:
        rows = table.rows(())
    except TwoportError:  # whoever reads the table reports that
        return None
    is_full = len(rows.lines) and (rows.counts == len(table.cells)).all()
    return rows.values.reshape(len(rows.lines), -1) if is_full else None
