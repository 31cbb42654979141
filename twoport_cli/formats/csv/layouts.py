"""Where each maker puts the names of its columns, and the tables that a file holds."""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from ...core.arrays import Real
from ...errors import UsageError, counted
from ..reading.sections import Section, read_numbers, sections
from ..reading.traces import find_trace, unit_exponent
from ..text.parsing import Rows, is_number
from ..text.source import Cursor, Source
from .cells import (
    HeaderRow,
    as_header,
    as_text,
    find_header,
    head_lines,
    in_hertz,
    noting_units,
    read_rows,
    splits,
)
from .columns import FREQUENCY
from .trace_names import shown_columns, trace_column

_BEGIN = re.compile(rb'(?im)^[ \t"]*+begin\b')
_HFSS_PORT = re.compile(r"Row([0-9]{1,4})=Port\((.{0,200}?)\):Mode\(([0-9]{1,4})\)")
_ANRITSU = re.compile(r"(?i)(?![!#]).{0,2000}?\bFREQ1\.[KMG]?HZ\b")
_ANRITSU_COLUMN = re.compile(r"(?i)([a-z]+)([0-9]{1,2})(?:\.([a-z]+))?")
_SIGLENT = re.compile(rb"(?im)^\"?Trace Name\"?[,;\t]")
_CST = re.compile(rb'(?m)^[ \t]*+(?:#"?)?Frequency / [kMGT]?Hz[^\n]*+\n#?-{5}')
_SHORT_PARTS = {"mg.": "mag", "ph.": "phase"}
POINT_NUMBER = "PNT"


class Table(NamedTuple):
    """Named columns. `rows` takes the numbers of the columns that may hold text."""

    cells: list[str]
    line: int
    rows: Callable[[tuple[int, ...]], Rows]
    comments: tuple[str, ...] = ()
    title: str = ""
    labels: tuple[str, ...] = ()
    shared_unit: tuple[int, ...] = ()


def is_table(source: Source) -> bool:
    return bool(own_header(source) or _is_siglent(source) or _is_cst(source))


def own_header(source: Source) -> HeaderRow | None:
    return _makers_header(source) or find_header(source)


def find_tables(source: Source) -> list[Table]:
    if source.options.in_columns:
        header: HeaderRow | None = _stated_header(source, source.options.in_columns)
    elif _is_siglent(source):
        return [_siglent(source)]
    elif _is_cst(source):
        return [_cst(source)]
    else:
        header = own_header(source)
    if header is None:
        raise source.error("no row names a frequency column")
    above = [_bare(source.decode(raw)) for raw in head_lines(source)[: header.line]]
    titles = [text[5:].strip() for text in above if text.lower().startswith("begin")]
    header = noting_units(source, header)._replace(in_block=bool(titles))
    ports = sorted((int(n), f"{p}:{m}") for n, p, m in _HFSS_PORT.findall("\n".join(above[:-1])))
    comments = _comments(source, above[:-1], POINT_NUMBER not in header.cells)
    blocks = [(titles[-1], header), *_later_blocks(source, header)] if titles else [("", header)]
    labels = tuple(label for _, label in ports)
    return [
        Table(
            h.cells, h.line, partial(read_rows, source, h), comments, title, labels, h.shared_unit
        )
        for title, h in blocks
    ]


def _bare(text: str) -> str:
    return text.strip(' \t\r,;"')


def _comments(source: Source, above: list[str], titles_are_odd: bool) -> tuple[str, ...]:
    comments = []
    for line, text in enumerate(above, 1):
        if text.startswith(("!", "#", "%")):
            comments.append(text[1:].strip())
        elif text and not text.lower().startswith(("begin", "sep=")) and not _HFSS_PORT.match(text):
            if titles_are_odd and not source.options.in_columns:
                source.repair("title", "text above the header row is read as a comment", line)
            comments.append(text)
    return tuple(comments)


def _later_blocks(source: Source, first: HeaderRow) -> list[tuple[str, HeaderRow]]:
    """A PNA saves each channel between its own BEGIN and END, under its own header row."""
    if source.find_line(_BEGIN, skip=1) is None:
        return []
    blocks, title = [], None
    cursor = Cursor(source)
    for raw in cursor:
        if cursor.number > first.line and _BEGIN.match(raw):
            title = _bare(source.decode(raw))[5:].strip()
        elif title is not None and (text := _bare(source.decode(raw))) and text[0] not in "!#":
            header = as_header(source.decode(raw), cursor.number)
            if header is None:
                raise source.error("this block of data has no header row", cursor.number)
            cells = first.cells if source.options.in_columns else header.cells
            blocks.append((title, header._replace(cells=cells, in_block=True)))
            title = None
    if title is not None:
        raise source.error("BEGIN has no END: the file is cut off", cursor.number)
    return blocks


def _stated_header(source: Source, names: str) -> HeaderRow:
    """--in-columns stands for the header row, above the first row of numbers."""
    if not (header := as_header(names, 0)):
        raise UsageError("--in-columns names the frequency and each part: freq_hz,S11_re,S11_im")
    for line, raw in enumerate(head_lines(source)):
        raw = in_hertz(raw, ";" if b";" in raw or b"\t" in raw else ",")
        # Commas come last but for spaces, as they may be decimal marks.
        found = sorted(splits(as_text(raw)), key=lambda s: ";\t|, ".index(s[0]))
        for delimiter, cells in found:
            if len(cells) > 1 and all(is_number(cell.replace(",", ".")) for cell in cells[:2]):
                return header._replace(line=line, delimiter=delimiter)
    raise source.error("there are no rows of numbers for --in-columns to name")


def _makers_header(source: Source) -> HeaderRow | None:
    lines = [_bare(as_text(raw)) for raw in head_lines(source)]
    for line, text in enumerate(lines, 1):
        if text.lower().startswith("! stimulus"):  # Copper Mountain
            return as_header(text[1:], line)
        if re.match(r"(?i)! ?data freq", text):
            return _fieldfox(lines, line)
        if text.startswith("%") and (header := _behind_percent(lines, line)):
            return header
        if _ANRITSU.match(text):
            return _anritsu(lines, line, as_text(head_lines(source)[line - 1]))
    return None


def _behind_percent(lines: list[str], line: int) -> HeaderRow | None:
    """The names in one row, or in two: `% FREQ S21` above `% GHz Re. Im.`."""
    header = as_header(lines[line - 1].lstrip("% "), line)
    below = "".join(lines[line : line + 1])
    if header is None or not any(map(find_trace, header.cells)):
        return None
    if not below.startswith("%"):
        return header
    unit, *parts = below[1:].split() or [""]
    if len(header.cells) != 2 or unit_exponent(unit) is None:
        return header if any(map(trace_column, header.cells)) else None
    parts = [_SHORT_PARTS.get(part.lower(), part) for part in parts]
    cells = [f"freq {unit}", *(f"{header.cells[1]} {part}" for part in parts)]
    return HeaderRow(line + 1, " ", cells)


def _stated(lines: list[str], key: str) -> list[str]:
    """The values in the comment that starts with the key."""
    match = next(filter(None, map(re.compile(rf"(?i)! ?{key}\b[.\w]*:?(.*)").match, lines)), None)
    return [cell for cell in map(_bare, re.split("[,;\t]", match[1] if match else "")) if cell]


def _fieldfox(lines: list[str], line: int) -> HeaderRow | None:
    """`! DATA Freq,S11`, `! FREQ UNIT Hz` and `! DATA UNIT dB`, and then BEGIN."""
    begin = next((n for n, text in enumerate(lines, 1) if text.lower() == "begin"), 0)
    header = as_header(re.sub(r"(?i)! ?data", "", lines[line - 1], count=1).strip(), begin)
    if header is None or begin < line:
        return None
    frequency, *names = header.cells
    units = _stated(lines, "data unit")
    shared = _sharing(names, units[0]) if len(units) == 1 else ()
    if len(units) in (1, len(names)):
        units *= len(names) // len(units)
        names = [n if trace_column(n) else f"{n} ({u})" for n, u in zip(names, units, strict=True)]
    frequency = " ".join([frequency, *_stated(lines, "freq unit")])
    return header._replace(cells=[frequency, *names], shared_unit=shared)


def _sharing(names: list[str], unit: str) -> tuple[int, ...]:
    """The columns that take the file's one unit, if it may belong to another of its traces."""
    bare = [n for n, name in enumerate(names, 1) if name and not trace_column(name)]
    stated = trace_column(f"S11 ({unit})")
    alike = [c for c in map(trace_column, names) if c and stated and c.part == stated.part]
    return tuple(bare) if len(bare) + len(alike) > 1 else ()


def _anritsu(lines: list[str], line: int, text: str) -> HeaderRow:
    """`PNT,FREQ1.GHZ,REAL1,IMAG1,FREQ2.GHZ`, where `!PARAMETER:` names each trace."""
    delimiter, cells = next(splits(text))
    entries, graphs = _stated(lines, "parameter"), _stated(lines, "graph")
    matches = list(map(_ANRITSU_COLUMN.fullmatch, cells))
    saved = sorted({int(match[2]) for match in matches if match})
    for index, match in enumerate(matches):
        if not match:
            cells[index] = POINT_NUMBER if cells[index].upper() == POINT_NUMBER else cells[index]
            continue
        kind, trace = match[1], saved.index(int(match[2]))
        unit = f" ({match[3]})" if match[3] else ""
        shows_impedance = re.search("(?i)smith|imp|adm", "".join(graphs[trace : trace + 1]))
        if kind.upper() == "FREQ":
            cells[index] = kind + unit
        elif len(entries) == len(saved) and not shows_impedance:
            cells[index] = f"{entries[trace]} {kind}{unit}"
    return HeaderRow(line, delimiter, cells)


def _is_siglent(source: Source) -> bool:
    lowered = source.head.lower()
    return b"meas type" in lowered and b"trace data" in lowered and bool(_SIGLENT.search(lowered))


def _siglent(source: Source) -> Table:
    """The SVA series saves trace after trace: its settings, and then rows of frequency,value."""
    traces: list[tuple[dict[str, str], list[Section]]] = []
    start = source.find_line(_SIGLENT) or 1
    for section in sections(source):
        key, value, *_ = *map(_bare, re.split("[,;\t]", section.text, maxsplit=1)), ""
        if section.is_words and key.lower() == "trace name":
            traces.append(({}, []))
        elif traces and section.is_words:
            traces[-1][0][key.lower()] = value
        elif traces and "trace data" in traces[-1][0]:
            # Beside another delimiter, commas are decimal marks.
            delimiter = next((mark for mark in ";\t" if mark in section.text), ",")
            traces[-1][1].append(section._replace(text=section.text.replace(delimiter, " ")))
    cells, parts = [], []
    not_a_pair = "expected a frequency and one value on this line"
    names = [f"{settings.get('meas type')} {settings.get('format')}" for settings, _ in traces]
    usable = [n for n, name in enumerate(names) if trace_column(name)] or shown_columns(names)
    for n, ((settings, runs), name) in enumerate(zip(traces, names, strict=True)):
        rows = read_numbers(source, runs)
        if n in usable and len(rows.lines):
            units = (key for key in settings if FREQUENCY.match(key) and "hz" in key)
            cells += [next(units, "freq hz"), name]
            parts.append(rows.table(source, 2, lambda _: not_a_pair))
            last = rows
    if not parts:
        raise source.error("no trace is in the format Log Mag, Lin Mag, Phase or SWR", start)
    return _side_by_side(source, cells, parts, last, start)


def _is_cst(source: Source) -> bool:
    return b"Frequency / " in source.head and bool(_CST.search(source.head))


def _cst(source: Source) -> Table:
    """CST exports curve after curve: the names, a rule of dashes, and rows of numbers."""
    curves: list[tuple[list[str], int, list[Section]]] = []
    for section in sections(source):
        text = section.text.strip().lstrip("#")
        if section.is_words and text.lstrip('"').startswith("Frequency / "):
            names = re.findall('"([^"]*)"', text) or re.split(r"\t|  +", text)
            curves.append((names, section.line, []))
        elif curves and not text.startswith("Parameters"):
            numbers = re.sub(r"(?m)^#?-{5,}[ \t\r]*$", "", section.text)
            curves[-1][2].append(section._replace(text=numbers + "\n"))
    cells, parts = [], []
    for names, line, runs in curves:
        rows = read_numbers(source, runs)
        if not len(rows.lines):
            raise source.error("this curve has no data; the file may be cut off", line)
        parts.append(rows.table(source, len(names), lambda _: "this row does not fit the names"))
        cells += names
    return _side_by_side(source, cells, parts, rows, curves[0][1])


def _side_by_side(
    source: Source, cells: list[str], parts: list[Real], last: Rows, start: int
) -> Table:
    """One table from traces that were saved in turn, each with its frequencies."""
    if len(set(map(len, parts))) > 1:
        counts = " and ".join(counted(len(part), "point") for part in parts[:4])
        raise source.error(f"the traces have {counts}; the file may be cut off", start)
    joined = Rows(np.hstack(parts).ravel(), last.lines, np.full_like(last.counts, len(cells)))
    return Table(cells, start, lambda skipped: joined)
