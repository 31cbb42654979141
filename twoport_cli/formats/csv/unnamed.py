"""Columns that the file does not name: what their numbers suggest, and what they rule out."""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import partial

import numpy as np

from ...core.arrays import Real
from ...errors import TwoportError, UsageError, quoted, warn
from ..reading.traces import find_trace, unit_exponent
from ..text.parsing import Rows
from ..text.source import Source
from .columns import Columns
from .layouts import Table, own_header

_OHMS = re.compile(r"(?i)(?<![a-z])ohms?(?![a-z])|Ω")
_SECOND_PART = re.compile(r"(?i)(\w+)_(im|deg)")
_DB = re.compile(r"(?i)s\w+_db")
_LOSS = re.compile(r"(?i)loss|attenuation|(?<![a-z])[ri]l(?![a-z])")
_POLAR = re.compile(r"(?i)mag|ampl|phase|angle|loss|swr|(?<![a-z])(?:db|deg|rad)(?![a-z])")
_PARTS = "_db, _mag, _deg or _swr"
PASSIVE, _GAIN_DB = 1.05, 90  # the most that a reflection, and that a trace in dB, may be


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
    named = [str(found[0]) for found in map(find_trace, table.cells[1:]) if found]
    if rest.any():
        if len(set(named)) > 1 or any(map(_POLAR.search, table.cells[1:])):
            return f"{general}. Each name is an entry with {_PARTS}, such as S21_db"
        if np.hypot(first, rest[:, 0]).max() > PASSIVE:
            return f"{general}. These numbers are not the real and imaginary parts of a reflection"
        if named:
            entry = named[0]
            return f"If they are real and imaginary parts, give {option},{entry}_re,{entry}_im"
        return f"If they are a reflection's real and imaginary parts, give {option},S11_re,S11_im"
    skip = ",-" * rest.shape[1]
    lone = "The table holds one real trace" + ", beside a column of zeros" * bool(skip)
    if first.max() > _GAIN_DB and first.min() < -_GAIN_DB and np.abs(first).max() <= 180:
        entry = named[0] if named else "S21"
        return f"{lone}. If it is the phase of {entry}, give {option},{entry}_deg{skip}"
    if first.max() <= 0 and named:
        return f"{lone}. If it is {named[0]} in dB, give {option},{named[0]}_db{skip}"
    if first.max() <= 0:
        return f"{lone}. If it is S11 in dB, give {option},S11_db{skip} (or S21_db, or S21_deg)"
    return (
        f"{lone}. Name it with --in-columns: the frequency, the entry with {_PARTS}, and - to skip"
    )


def held_against_data(source: Source, table: Table) -> Table:
    """The table that --in-columns names, unless the file's own header contradicts the names."""
    header = own_header(source)
    own = header.cells if header and len(header.cells) == len(table.cells) else []
    cells = list(table.cells)
    for index, text in enumerate(own):
        if _OHMS.search(text) and (match := re.fullmatch(r"(?i)s(\d)\1_(re|im|mag)", cells[index])):
            entry = cells[index][:3].lower()
            cells = [f"Z{cell[1:]}" if cell.lower().startswith(entry) else cell for cell in cells]
            message = f"{quoted(text)} is in ohms, so it is read as Z{match[1] * 2}, not as S"
            source.repair("ohms", message, table.line)
        units = unit_exponent(text), unit_exponent(cells[index])
        if None not in units and units[0] != units[1]:
            warn(f"the file calls {cells[index]} {quoted(text)}; the unit of --in-columns is taken")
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
        if zeros and first.min() < -PASSIVE and second[2].lower() == "im":
            source.repair("zeros", f"{cause}. {way_out}")
    losses = [n for n, text in enumerate(own) if _LOSS.search(text) and _DB.fullmatch(cells[n])]
    if losses and (numbers := _numbers(table)) is not None:
        # Some analysers show a loss with a minus sign already.
        losses = [n for n in losses if np.median(numbers[:, n]) > 0]
        for n in losses:
            message = f"{quoted(own[n])} is a loss, so it is read as {cells[n]} with a minus sign"
            source.repair("loss", message, table.line)
        table = table._replace(rows=partial(_negated, table.rows, losses))
    return table._replace(cells=cells)


def _negated(
    read: Callable[[tuple[int, ...]], Rows], columns: list[int], skipped: tuple[int, ...]
) -> Rows:
    rows = read(skipped)
    numbers = rows.values.reshape(len(rows.lines), -1).copy()
    numbers[:, columns] *= -1
    return Rows(numbers.ravel(), rows.lines, rows.counts)


def _numbers(table: Table) -> Real | None:
    try:
        rows = table.rows(())
    except TwoportError:  # whoever reads the table reports that
        return None
    is_full = len(rows.lines) and (rows.counts == len(table.cells)).all()
    return rows.values.reshape(len(rows.lines), -1) if is_full else None
