"""Finding a CSV's header row, and turning its data rows into plain number text."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterator
from functools import partial
from itertools import islice
from typing import NamedTuple

from ...core.arrays import Array
from ..text.parsing import NumberReader, Rows, parse_fast, plain_typography
from ..text.source import Cursor, Source
from .columns import FREQUENCY

_HEADER_LINES = 200
_HINT = re.compile(rb'(?im)^(?:[^!#\n][^\n]{0,200}?)??"?(?:freq|stimulus|f *[\[(_ /]|f[,;\t])')
_THOUSANDS = re.compile(r"[+-]?\d{1,3}(?:,\d{3})+(?:\.\d*)?")
_INDICES = re.compile(
    r"[(\[][^()\[\]\"]{0,200}[)\]]|(?<![A-Za-z])[SYZ](?:[0-9]{1,4}|[XYZ]m(?:ax|in))(?:\([0-9]+\))?,"
    r"(?=[0-9]|[XYZ]m(?:ax|in))"
)
_MAGNITUDE = re.compile(r"\|[SYZ](?:[^|]{0,20}[0-9\])])?\|")
_KEPT_COMMA = "\ue000"
# A first cell such as "1.000 GHz", as ADS writes it.
_WITH_UNIT = rb'(?m)^[ \t]*+("?)([0-9]++(?:[.%s][0-9]*+)?) ?([kMGT]?)Hz\b'
_POWERS = {b"": b"", b"k": b"e3", b"M": b"e6", b"G": b"e9", b"T": b"e12"}
_NOT_DATA = re.compile(rb'(?im)^[ \t"]*+(?:[!#]|(end|begin)\b)[^\n]*')


class HeaderRow(NamedTuple):
    line: int  # the data start below it
    delimiter: str
    cells: list[str]
    in_block: bool = False  # under a BEGIN, so that an END must follow
    skipped: tuple[int, ...] = ()  # columns that may hold anything
    has_units: bool = False  # each row starts with a frequency and its unit
    shared_unit: tuple[int, ...] = ()  # columns whose unit may be that of another trace


def head_lines(source: Source) -> list[bytes]:
    return source.head.split(b"\n", _HEADER_LINES)[:_HEADER_LINES]


def as_text(raw: bytes) -> str:
    """For a look at a line; reading it reports the guess."""
    try:
        return plain_typography(raw.decode())
    except UnicodeDecodeError:
        return plain_typography(raw.decode("cp1252", "replace"))


def find_header(source: Source) -> HeaderRow | None:
    """The first row that names a frequency column and at least one more."""
    for number, raw in enumerate(head_lines(source), 1):
        if _HINT.match(raw) and (header := as_header(as_text(raw), number)):
            return header
    return None


def as_header(text: str, line: int) -> HeaderRow | None:
    for delimiter, cells in splits(text):
        if len(cells) > 1 and any(FREQUENCY.match(cell.lower()) for cell in cells):
            return HeaderRow(line, delimiter, cells)
    return None


def splits(text: str) -> Iterator[tuple[str, list[str]]]:
    """Each delimiter and the cells that it gives, the likeliest first."""
    # The commas of S[1,1] and S1,1 belong to the names, even where those are not quoted.
    text = plain_typography(text).strip("\r").replace(_KEPT_COMMA, " ")
    text = _INDICES.sub(lambda match: match[0].replace(",", _KEPT_COMMA), text)
    marks = _MAGNITUDE.sub("", text)
    for delimiter in sorted(",;\t| ", key=lambda mark: (mark != " ", marks.count(mark)))[::-1]:
        yield delimiter, [cell.replace(_KEPT_COMMA, ",") for cell in _cells(text, delimiter)]


def in_hertz(rows: bytes, delimiter: str) -> bytes:
    """The rows with a plain number for each first cell that has a unit of frequency."""
    pattern = _WITH_UNIT % (b"" if delimiter == "," else b",")
    return re.sub(pattern, lambda match: match[1] + match[2] + _POWERS[match[3]], rows)


def noting_units(source: Source, header: HeaderRow) -> HeaderRow:
    """The unit in a cell outranks that of its column."""
    first = next(filter(bytes.strip, head_lines(source)[header.line :]), b"")
    if in_hertz(first, header.delimiter) == first or not FREQUENCY.match(header.cells[0].lower()):
        return header
    return header._replace(cells=["freq_hz", *header.cells[1:]], has_units=True)


def read_rows(source: Source, header: HeaderRow, skipped: tuple[int, ...]) -> Rows:
    """The numbers below the header, up to the next block."""
    cursor, header = Cursor(source), header._replace(skipped=skipped)
    for _ in islice(cursor, header.line):
        pass
    is_open = header.in_block
    numbers = NumberReader(source, header.line + 1)
    for chunk in cursor.rest_prepared(partial(_plain_numbers, header)):
        if not isinstance(chunk, bytes):
            numbers.add(*chunk)
            continue
        position = 0
        marked = any(mark in chunk for mark in (b"!", b"#", b"N", b"n"))
        for match in _NOT_DATA.finditer(chunk) if marked else ():
            if _is_a_row(source.decode(match[0]), header):
                continue
            numbers.feed(
                _spaced(source, chunk[position : match.start()], header, numbers.next_line)
            )
            position = match.end()
            if match[1] and match[1].lower() == b"begin":
                if header.in_block and not is_open:
                    return numbers.rows()
                cause = "a block of data starts here, but the one above has no BEGIN and END"
                raise source.error(cause, numbers.next_line)
            is_open &= not match[1]
        numbers.feed(_spaced(source, chunk[position:], header, numbers.next_line))
    if is_open:
        if not source.ends_in_newline:
            raise source.error("BEGIN has no END: the file is cut off", numbers.next_line - 1)
        message = "BEGIN has no END, so the file may lack its last points"
        source.repair("no end", message, numbers.next_line - 1)
    return numbers.rows()


def _plain_numbers(header: HeaderRow, chunk: bytes) -> tuple[bytes, Array] | None:
    """The numbers of a chunk that holds nothing else, and no empty cell."""
    mark = header.delimiter.encode()
    if header.has_units:
        return None
    if header.skipped or mark * 2 in chunk or chunk.translate(None, b"0123456789+-.eE \r\n" + mark):
        return None
    return parse_fast(chunk.replace(mark, b" "))


def _is_a_row(text: str, header: HeaderRow) -> bool:
    """A row that starts with #DIV/0! or #N/A is damaged, and must not pass for a comment."""
    if re.match(r'[ \t"]*(?:!|#[\s\d])', text):
        return False
    return len(_cells(text.strip(), header.delimiter)) >= len(header.cells) - len(header.skipped)


def _cells(text: str, delimiter: str) -> list[str]:
    try:
        cells = next(csv.reader([text], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error:
        return []
    while cells and not cells[-1].strip():
        cells.pop()
    return [cell.strip() for cell in cells]


def _spaced(source: Source, chunk: bytes, header: HeaderRow, line: int) -> bytes:
    mark = header.delimiter.encode()
    if header.has_units:
        for n, row in enumerate(chunk.split(b"\n"), line):
            if row.strip(b" \t\r" + mark) and in_hertz(row, header.delimiter) == row:
                raise source.error("this row does not start with a frequency and its unit", n)
        chunk = in_hertz(chunk, header.delimiter)
    if b'"' in chunk or header.skipped:
        chunk, mark = _cell_by_cell(source, chunk, header, line), b"|"
    if mark != b" " and mark * 2 in chunk:
        gap = re.search(rb"[^\s%s]%s{2,}+ *+[^\s]" % (re.escape(mark), re.escape(mark)), chunk)
        if gap:
            raise source.error("a cell is empty", line + chunk.count(b"\n", 0, gap.start()))
    return chunk.replace(mark, b" ")


def _cell_by_cell(source: Source, chunk: bytes, header: HeaderRow, line: int) -> bytes:
    text = io.StringIO(source.decode(chunk))
    reader = csv.reader(text, delimiter=header.delimiter, skipinitialspace=True, strict=True)
    rows: list[list[str]] = []
    try:
        for cells in reader:
            if reader.line_num != len(rows) + 1:
                raise csv.Error
            for column in header.skipped if any(map(str.strip, cells)) else ():
                cells[column : column + 1] = ["0"]
            rows.append(cells)
    except csv.Error:
        raise source.error("a quoted cell is not closed on its line", line + len(rows)) from None
    if any("." in cell for cells in rows for cell in cells):  # so a comma is no decimal mark
        rows = [
            [c.replace(",", "") if _THOUSANDS.fullmatch(c) else c for c in cells] for cells in rows
        ]
    return "".join("|".join(cells) + "\n" for cells in rows).encode()
