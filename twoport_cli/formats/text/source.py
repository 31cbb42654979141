"""An input as readers see it: its text, its options, and errors that show their line."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Generator, Iterator
from contextlib import closing
from functools import lru_cache
from typing import IO, TypeVar

from ...core.parallel.progress import report
from ...core.parallel.workers import in_order, workers_for
from ...errors import ReadError, printable, warn
from ..options import ReadOptions
from .decoding import Text

T = TypeVar("T")
_CHUNKS_PER_WORKER = 6
_NOT_DATA = (
    (rb"\x80[\x02-\x05]", "a Python pickle, which can run code; export it as Touchstone"),
    (rb"%PDF-", "a PDF document, not network data"),
    (rb"\s*<(?i:!doctype|html|\?xml|head|body|!--)", "a web page; download the raw file instead"),
    (rb"version https://git-lfs", "a Git LFS pointer; run git lfs pull to get the data"),
)


class Source(Text):
    def __init__(self, origin: str | IO[bytes], name: str, options: ReadOptions) -> None:
        super().__init__(origin, name, options.in_encoding)
        self.options, self.suffix, self._repairs = options, suffix_of(name), set[str]()
        for pattern, what in () if self.head[:1] in b"!#[" else _NOT_DATA:
            if re.match(pattern, self.head):
                raise self.error(f"this is {what}", None if b"\0" in self.head else 1)
        if b"\0" in self.head[:1024]:
            raise self.error("this is a binary file, not text")

    def text(self) -> str:
        return self.decode(b"".join(self.chunks())).replace("\r\n", "\n")

    def decode(self, raw: bytes) -> str:
        try:
            return raw.decode()
        except UnicodeDecodeError:
            self.repair(
                "encoding",
                "text that is not UTF-8 is read as Windows-1252; --in-encoding names another",
            )
            return _legacy(raw)

    def error(self, cause: str, line: int | None = None) -> ReadError:
        shown = "" if line is None else "".join(self.lines(line, line))
        return ReadError(self.name, cause, line, shown)

    def repair(self, kind: str, message: str, line: int | None = None) -> None:
        """Report a guess: one warning per kind and file, or an error when strict."""
        if self.options.strict:
            raise self.error(f"{message} (refused by --strict)", line)
        if kind not in self._repairs:
            self._repairs.add(kind)
            warn(f"{printable(self.name)}{'' if line is None else f', line {line}'}: {message}")

    def lines(self, first: int, last: int) -> list[str]:
        """The text of lines first to last, counted from 1."""
        found: list[bytes] = []
        seen = 0
        for chunk in self.chunks():
            count = chunk.count(b"\n")
            if seen + count >= first:
                found += chunk.split(b"\n")[max(first - seen - 1, 0) : min(last - seen, count)]
            if (seen := seen + count) >= last:
                break
        return [raw.decode(errors="replace").rstrip() for raw in found]

    def find_line(self, pattern: re.Pattern[bytes], skip: int = 0) -> int | None:
        """The line of the first match after `skip` others."""
        line = 1
        for chunk in self.chunks():
            for match in pattern.finditer(chunk):
                if (skip := skip - 1) < 0:
                    return line + chunk.count(b"\n", 0, match.start())
            line += chunk.count(b"\n")
        return None


class Cursor:
    """Reads a header line by line, then hands over the rest in bulk."""

    def __init__(self, source: Source) -> None:
        self._source, self._chunks, self._taken = source, source.chunks(), 0
        self._chunk, self._position, self._previous = b"", 0, 0
        self.number = 0

    def __iter__(self) -> Iterator[bytes]:
        while True:
            if self._position == len(self._chunk):
                self._chunk, self._position = next(self._chunks, b""), 0
                self._taken += 1
                if not self._chunk:
                    return
            self._previous = self._position
            self._position = self._chunk.index(b"\n", self._position) + 1
            self.number += 1
            yield self._chunk[self._previous : self._position].rstrip(b"\r\n")

    def step_back(self) -> None:
        self._position, self.number = self._previous, self.number - 1

    def rest_prepared(
        self, prepare: Callable[[bytes], T | None]
    ) -> Generator[T | bytes, None, None]:
        """The remaining chunks, where other cores may put prepare(chunk) in a chunk's place.

        `prepare` raises and reports nothing: it gives None, and the chunk comes as it is. So every
        message and line number is that of reading in order.
        """
        source, spans = self._source, self._source.spans[self._taken :]
        if self._position < len(self._chunk):
            yield self._chunk[self._position :]
        if (count := workers_for(len(spans), _CHUNKS_PER_WORKER)) == 1:
            yield from self._chunks
            return
        with closing(in_order(lambda span: prepare(source.chunk(span)), spans, count)) as results:
            for span, prepared in zip(spans, results, strict=True):
                report("reading", span[0], source.size)
                yield source.chunk(span) if prepared is None else prepared


@lru_cache(maxsize=64)  # each file of a batch asks several times
def suffix_of(path: str) -> str:
    """The extension in lower case, looking past `.gz`."""
    return os.path.splitext(path.lower().removesuffix(".gz"))[1]


def _legacy(raw: bytes) -> str:
    try:
        return raw.decode("cp1252")
    except UnicodeDecodeError:
        return raw.decode("latin-1")
