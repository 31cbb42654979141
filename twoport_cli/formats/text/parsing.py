"""Number text to arrays, in bulk.

The fast path rewrites a chunk into one JSON array and lets orjson parse it. What JSON's narrower
syntax refuses goes through the lenient path, which gives the same bits for the same numbers.
"""

from __future__ import annotations

import re
import struct
from collections.abc import Callable
from contextlib import suppress
from typing import NoReturn

import numpy as np
import orjson

from ...core.arrays import Array, Real, flagged, is_all, sparse_flagged
from ...core.records import NamedTuple
from ...errors import quoted
from .source import Source

_SPACE, _COMMA, _PLUS, _MINUS, _LINE_FEED, _RETURN = b" ,+-\n\r"
_TYPOGRAPHY = str.maketrans(
    dict.fromkeys("\u2212\u2010\u2011\u2012\u2013\u2014\ufe63\uff0d", "-")
    | dict.fromkeys("\xa0\u1680\u202f\u205f\u3000\ufeff\u200b\v\f", " ")
    | dict.fromkeys(map(chr, range(0x2000, 0x200B)), " ")
)
_NUMBER = rb"(?i)[+-]?(?:(?:\d++\.?+\d*+|\.\d++)(?:e[+-]?\d++)?|inf(?:inity)?|nan)"
_DECIMAL_COMMA = rb"(?i)[+-]?\d*+,\d++(?:[ed][+-]?\d++)?"
_GROUPED = rb"[+-]?[1-9]\d{0,2}\.\d{3}"
_FORTRAN = rb"(?<=[\d.])[dD](?=[+-]?\d)"
_WINDOWS_INFINITY = rb"(?i)1\.#INF0*(?:e\+0+)?"
_PLAIN = b"0123456789+-.eE \t\r\n"


class Rows(NamedTuple):
    """All numbers in order, and for each line that holds any, its number and how many."""

    values: Real
    lines: Array
    counts: Array

    def starts(self) -> Array:
        """The index in `values` of each line's first number."""
        return np.asarray(self.counts.cumsum(dtype=np.int64) - self.counts)

    def line_of(self, index: int) -> int:
        return int(self.lines[np.searchsorted(self.starts(), index, "right") - 1])

    def table(self, source: Source, width: int, cause: Callable[[int], str]) -> Real:
        """Shape (lines, width). `cause` words the error for a line with another count."""
        if (wrong := flagged(self.counts != width)).size:
            raise source.error(cause(int(self.counts[wrong[0]])), int(self.lines[wrong[0]]))
        return self.values.reshape(-1, width)

    def split(self, row: int) -> tuple[Rows, Rows]:
        cut = int(self.counts[:row].sum())
        return (
            Rows(self.values[:cut], self.lines[:row], self.counts[:row]),
            Rows(self.values[cut:], self.lines[row:], self.counts[row:]),
        )


class NumberReader:
    """Collects the numbers of consecutive chunks of whole lines."""

    def __init__(self, source: Source, first_line: int) -> None:
        self.source, self.next_line = source, first_line
        self.decimal_comma: bool | None = None
        self._values, self._lines, self._counts = bytearray(), bytearray(), bytearray()

    def feed(self, chunk: bytes) -> None:
        if chunk:
            self.add(*(parse_fast(chunk) or self.parse_leniently(chunk)))

    def add(self, values: bytes, counts: Array) -> None:
        """Take what `parse_fast` gave for the next chunk."""
        filled = flagged(counts)
        self._values += values
        self._lines += (filled + self.next_line).astype(np.uint32).tobytes()
        self._counts += counts[filled].astype(np.int32).tobytes()
        self.next_line += len(counts)

    def rows(self) -> Rows:
        return Rows(
            np.frombuffer(self._values, float),
            np.frombuffer(self._lines, np.uint32),
            np.frombuffer(self._counts, np.int32),
        )

    def parse_leniently(self, chunk: bytes) -> tuple[bytes, Array]:
        if chunk.translate(None, _PLAIN):
            chunk = self._respelled(chunk)
        try:
            if chunk.translate(None, _PLAIN + b"infatyINFATY"):
                raise ValueError
            values = list(map(float, chunk.split()))
        except ValueError:
            self._refuse(chunk)
        codes = np.frombuffer(chunk, np.uint8)
        ends = _token_ends(codes <= _SPACE)
        return _packed(values), _per_line(codes, ends, codes[ends])

    def _respelled(self, chunk: bytes) -> bytes:
        text = self.source.decode(chunk).replace("\N{INFINITY}", "inf")
        chunk = plain_typography(text).encode().replace(b";", b" ").replace(b'"', b" ")
        if b"," in chunk:
            chunk = chunk.replace(b",", b"." if self._commas_are_decimal(chunk) else b" ")
        if b"#" in chunk:
            chunk = re.sub(_WINDOWS_INFINITY, b"inf", chunk)
        return re.sub(_FORTRAN, b"e", chunk) if b"d" in chunk or b"D" in chunk else chunk

    def _commas_are_decimal(self, chunk: bytes) -> bool:
        tokens = chunk.split()
        if self.decimal_comma is None:
            self.decimal_comma = all(re.fullmatch(_DECIMAL_COMMA, t) for t in tokens if b"," in t)
        if not self.decimal_comma:
            return False
        self.source.repair(
            "decimal comma", "commas are read as decimal points", self._line_at(chunk, b",")
        )
        if b"." in chunk and (
            grouped := next(filter(re.compile(_GROUPED).fullmatch, tokens), None)
        ):
            raise self.source.error(
                f"beside decimal commas, the point in {grouped.decode()} may group thousands "
                "or mark decimals; save the file without digit grouping",
                self._line_at(chunk, grouped),
            )
        return True

    def _line_at(self, chunk: bytes, text: bytes) -> int:
        return self.next_line + chunk.count(b"\n", 0, chunk.index(text))

    def _refuse(self, chunk: bytes) -> NoReturn:
        line, token = next(
            (line, token)
            for line, text in enumerate(chunk.split(b"\n"), self.next_line)
            for token in text.split()
            if not re.fullmatch(_NUMBER, token)
        )
        raise self.source.error(
            f"{quoted(token.decode(errors='replace'))} is not a number; mend the line, or start "
            "it with ! if it is a comment",
            line,
        )


def plain_typography(text: str) -> str:
    """ASCII in place of the dashes and spaces that word processors put in."""
    return text if text.isascii() and text.isprintable() else text.translate(_TYPOGRAPHY)


def is_number(word: str) -> bool:
    with suppress(ValueError):  # the usual case, without compiling a pattern
        if not word.encode().translate(None, b"0123456789+-.eE"):
            return float(word) is not None
    return bool(re.fullmatch(_NUMBER, re.sub(_FORTRAN, b"e", word.encode())))


def parse_fast(chunk: bytes) -> tuple[bytes, Array] | None:
    """The packed doubles and the count on each line, or None if the text is not JSON's numbers."""
    if b"t" in chunk or b"f" in chunk:  # struct would take JSON's true and false for numbers
        return None
    text = bytearray(b"[") + chunk
    codes = np.frombuffer(text, np.uint8)
    blank = codes <= _SPACE
    blank[0] = True
    ends = _token_ends(blank)
    after = codes.take(ends)
    if not len(ends) or after.tobytes().translate(None, b" \t\r\n"):
        return None
    counts = _per_line(codes, ends, after)
    codes[ends] = _COMMA
    codes[ends[-1]] = ord("]")
    values = _loaded(text)
    if values is None and b"+" in chunk:  # JSON takes a plus only in an exponent
        signed = sparse_flagged((codes[1:] == _PLUS) & blank[:-1]) + 1
        if not (codes.take(signed + 1) == _MINUS).any():
            codes[signed] = _SPACE
            values = _loaded(text)
    if values is None or len(values) != len(ends):
        return None
    try:
        packed = _packed(values)
    except struct.error:
        return None
    zeros = flagged(np.frombuffer(packed) == 0)
    # JSON's integer -0 loses its sign.
    if zeros.size and (short := zeros[codes.take(ends[zeros] - 2) == _MINUS].tolist()):
        for index in short:
            if chunk[max(ends[index] - 4, 0) : ends[index] - 1].strip() == b"-0":
                values[index] = -0.0
        packed = _packed(values)
    return packed, counts


def _loaded(text: bytearray) -> list[float] | None:
    try:
        values: list[float] = orjson.loads(text)
    except orjson.JSONDecodeError:
        return None
    return values


def _packed(values: list[float]) -> bytes:
    return struct.Struct(f"{len(values)}d").pack(*values)


def _token_ends(blank: Array) -> Array:
    ends = sparse_flagged(blank[1:] > blank[:-1])
    ends += 1
    return ends


def _per_line(codes: Array, ends: Array, after: Array) -> Array:
    """The count of numbers on each line, from where each ends and the byte that stands there."""
    line_feeds = codes == _LINE_FEED
    # Most files end every line right after a number, which spares a second search of the text.
    last = flagged(after < _SPACE)
    at = ends.take(last) + (after.take(last) == _RETURN)
    if len(last) == np.count_nonzero(line_feeds) and is_all(line_feeds.take(at, mode="clip")):
        counts = last + 1
    else:
        counts = np.searchsorted(ends, flagged(line_feeds), "right")
    counts[1:] -= counts[:-1].copy()
    return counts
