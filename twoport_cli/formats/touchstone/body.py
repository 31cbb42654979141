"""The data section in one bulk pass: numbers, comments, and the keywords among them."""

from __future__ import annotations

import re

import numpy as np

from ...core.arrays import Array, Complex
from ...core.records import NamedTuple
from ...errors import ReadError
from ..text.parsing import NumberReader, Rows, parse_fast
from ..text.source import Cursor, Source
from .header import Statement, comment_text, split_keyword, statement_text

_STATEMENT = rb'(?m)^(?:[ \t"]|\xc2\xa0|\xef\xbb\xbf)*+[#\[][^\n]*'
_AFTER_END = "what follows [End] is left out"
_NUMERIC = b"!0123456789+-.,eE \t\r"
_BLOCK = (
    rb"\n![ \t]*+(?i:(port impedance)|gamma)"
    rb"([-+.,\deE \t\r!]*+(?=\n)(?:\n![-+.,\deE \t\r]*+(?=\n))*+)"
)
_LABEL = rb"(?i)![ \t]*port impedance(?=[ \t]*[-+.\d\r\n])"
_DAMAGED = rb"(?i)![ \t]*port impedance[ \t]*(?:[-+.\d]|nan|inf)(?!\S* *ohm)"


class Body(NamedTuple):
    rows: Rows
    decimal_comma: bool
    comments: BodyComments
    option_lines: list[Statement]
    noise_line: int | None


def read_body(source: Source, cursor: Cursor) -> Body:
    numbers, comments = NumberReader(source, cursor.number + 1), BodyComments(source)
    option_lines: list[Statement] = []
    noise_line = end_line = None
    for piece in cursor.rest_prepared(_plain_numbers):
        if not isinstance(piece, bytes):
            comments.feed(piece[1])
            if end_line is None:
                numbers.add(*piece[0])
            else:
                source.repair("after end", _AFTER_END, end_line)
            continue
        (chunk, found), position = _without_comments(piece), 0
        comments.feed(found)
        has_statements = end_line is None and (b"[" in chunk or b"#" in chunk)
        for match in re.finditer(_STATEMENT, chunk) if has_statements else ():
            numbers.feed(chunk[position : match.start()])
            position, line = match.end(), numbers.next_line
            text = statement_text(source, match[0])
            if text.startswith("#"):
                option_lines.append(Statement(text, line))
            elif split_keyword(text) == ("noise data", "") and noise_line is None:
                noise_line = line
            elif split_keyword(text) == ("end", ""):
                end_line = line
                break
            else:
                raise source.error("only [Noise Data] and [End] may follow the network data", line)
        if end_line is None:
            numbers.feed(chunk[position:])
        elif chunk[position:].strip(b' \t\r\n,;"'):
            source.repair("after end", _AFTER_END, end_line)
    comments.finish()
    return Body(numbers.rows(), bool(numbers.decimal_comma), comments, option_lines, noise_line)


def _without_comments(chunk: bytes) -> tuple[bytes, list[bytes]]:
    if b"!" not in chunk:
        return chunk, []
    parts = re.split(rb"(![^\n]*)", chunk)
    return b"".join(parts[0::2]), parts[1::2]


def _plain_numbers(chunk: bytes) -> tuple[tuple[bytes, Array], list[bytes]] | None:
    """The numbers and comments of a chunk that holds nothing else, and needs no guess."""
    chunk, comments = _without_comments(chunk)
    numbers = None if b"[" in chunk else parse_fast(chunk)
    return numbers and (numbers, comments)


class BodyComments:
    """HFSS's port impedances after each frequency, and remarks, without an object for each."""

    def __init__(self, source: Source) -> None:
        self._source = source
        self._numbers = NumberReader(source, 0)  # its "lines" count the impedance blocks
        self._pending: list[bytes] = []
        self._remarks: dict[bytes, None] = {}

    def feed(self, comments: list[bytes]) -> None:
        # A block may go on in the next chunk, so the last one waits.
        for index in reversed(range(len(comments))):
            if comments[index].translate(None, _NUMERIC):
                self._take(self._pending + comments[:index])
                self._pending = comments[index:]
                return
        self._pending += comments

    def finish(self) -> None:
        self._take(self._pending)

    def remarks(self) -> list[str]:
        """Each distinct comment that is not simulator data, in order."""
        return [comment_text(self._source, raw[1:]) for raw in self._remarks if raw.strip(b"! \r")]

    def references(self, points: int, ports: int) -> Complex | None:
        """(F, N) port impedances in ohms, if the file has them."""
        if not self._pending:  # there was no comment at all
            return None
        source, rows = self._source, self._numbers.rows()
        way_out = "mend the file, or state the references with --in-z0"
        if damaged := next((raw for raw in self._remarks if raw and re.match(_DAMAGED, raw)), None):
            line = source.find_line(re.compile(re.escape(damaged)))
            raise source.error(f"these port impedances are not all numbers; {way_out}", line)
        if not len(rows.counts):
            return None
        if len(rows.counts) != points:
            raise source.error(
                f"{points:,} frequencies have {len(rows.counts):,} 'Port Impedance' comments, "
                f"not one each; {way_out}",
                self._line(int(rows.lines[-1])),
            )
        expected = 2 * ports * (ports if rows.counts[0] == 2 * ports * ports else 1)
        if (wrong := np.flatnonzero(rows.counts != expected)).size:
            raise source.error(
                f"{rows.counts[wrong[0]]} numbers follow 'Port Impedance', not {expected}; "
                f"{way_out}",
                self._line(int(rows.lines[wrong[0]])),
            )
        values = rows.values.view(complex).reshape(points, -1)
        if expected == 2 * ports:
            return values
        diagonal = values[:, :: ports + 1]
        if np.count_nonzero(values) > np.count_nonzero(diagonal):
            source.repair(
                "coupled references",
                "the terminals' reference impedances are coupled and only the diagonal is kept, "
                "so conversions are approximate; export renormalised data instead",
            )
        return diagonal.copy()

    def _take(self, comments: list[bytes]) -> None:
        if not comments:
            return
        parts = re.split(_BLOCK, b"\n".join([b"", *comments, b""]))
        self._remarks.update(dict.fromkeys(b"".join(parts[0::3]).split(b"\n")))
        if blocks := [text for label, text in zip(parts[1::3], parts[2::3], strict=True) if label]:
            text = b"\0".join([*blocks, b""]).translate(bytes.maketrans(b"\n!\0", b"  \n"))
            try:
                self._numbers.feed(text)
            except ReadError as error:
                raise self._source.error(error.cause, self._line(error.line or 0)) from None

    def _line(self, block: int) -> int | None:
        return self._source.find_line(re.compile(_LABEL), block)
