"""An input as chunks of whole lines, whatever its compression, encoding and line ends."""

from __future__ import annotations

import codecs
import errno
import io
import os
import stat
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import pairwise
from typing import IO

import numpy as np

from ...core.parallel.progress import report
from ...errors import ReadError, UsageError, quoted

CHUNK_BYTES = 256 * 1024
MAX_BYTES = 8 << 30
MAX_LINE_BYTES = 256 << 20
# Number text packs about 3 to 1; a file that packs past this ratio is refused once it is large.
MAX_GZIP_RATIO, GZIP_ALLOWANCE = 100, 256 << 20

Span = tuple[int, int]

_GLANCE_BYTES = (512, 131_072)
_PADDING = b"\x1a\0 \t\r\n"
_GZIP = b"\x1f\x8b"
_ARRAY_FILES = (b"PK\x03\x04", b"MATLAB 5.0 MAT-file", b"MATLAB 7.3 MAT-file")
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


class Text:
    """An input that can be read more than once.

    Large files are streamed from disk. Pipes and small files are held in memory.
    """

    def __init__(self, origin: str | IO[bytes], name: str, encoding: str | None) -> None:
        self.name = name
        self.ends_in_newline = True
        self._path: str | None = None
        self._content = b""
        with _read_errors(name):
            self._load(origin)
        stored = self._bytes(0, CHUNK_BYTES)
        self._is_gzip = stored.startswith(_GZIP)
        start = next(self.unpacked(), b"") if self._is_gzip else stored
        self.is_binary, self.spans = start.startswith(_ARRAY_FILES), list[Span]()
        if self.is_binary:  # .npz and .mat have no lines; their readers take `unpacked`
            self.head, self._is_small = b"", True
            return
        self._encoding = _known_encoding(encoding) if encoding else _wide_encoding(start)
        if not (self._is_gzip or self._encoding):
            self.spans = self._cut_at_lines(len(start) - len(start.removeprefix(codecs.BOM_UTF8)))
        chunks = self._lines()
        self.head = next(chunks)
        self._is_small = len(self.spans) == 1 if self.spans else next(chunks, None) is None
        if self._is_small and self.head.isspace():
            raise ReadError(self.name, "the file is empty")

    def chunks(self) -> Iterator[bytes]:
        """The text in pieces that end in a line feed. A carriage return may stand before one."""
        return iter([self.head]) if self._is_small else self._lines()

    def chunk(self, span: Span) -> bytes:
        """One of `spans`. Plain text has those, so that any process can read any part."""
        text = self._bytes(*span)
        if len(text) != span[1] - span[0]:
            raise ReadError(self.name, "the file became shorter while it was being read")
        return _line_feeds(text if text.endswith(b"\n") else text + b"\n")

    def _cut_at_lines(self, start: int) -> list[Span]:
        """No spans if a line is too long to find its end at a glance."""
        cuts = [start]
        for mark in range(CHUNK_BYTES, self.size - 1, CHUNK_BYTES):
            for glance in _GLANCE_BYTES:
                low = max(mark - glance, cuts[-1])
                if (found := self._bytes(low, mark).rfind(b"\n")) >= 0:
                    break
            else:
                return []
            cuts.append(low + found + 1)
        last = _before_end_mark(self._bytes(cuts[-1], self.size))
        if _is_padding(last):
            return []
        self.ends_in_newline = last[-1:].isspace()
        return list(pairwise([*cuts, cuts[-1] + len(last)]))

    def _bytes(self, start: int, stop: int) -> bytes:
        if not self._path:
            return self._content[start:stop]
        with _read_errors(self.name), open(self._path, "rb", buffering=0) as stream:
            stream.seek(start)
            return stream.read(stop - start)

    def _load(self, origin: str | IO[bytes]) -> None:
        if not isinstance(origin, str):
            self._hold(origin)
            return
        with open(origin, "rb", buffering=0) as stream:
            status = os.fstat(stream.fileno())
            if not stat.S_ISREG(status.st_mode) or origin.startswith("/dev/"):
                self._hold(io.BufferedReader(stream))
            elif status.st_size > CHUNK_BYTES:
                self._path, self.size = origin, status.st_size
                self._check_size(self.size, MAX_BYTES)
            else:
                self._content = stream.read()
                self.size = len(self._content)

    def _hold(self, stream: IO[bytes]) -> None:
        held = io.BytesIO()
        while piece := stream.read(CHUNK_BYTES):
            if not held.tell() and not piece.strip(b"\0"):
                raise ReadError(self.name, "this is a binary file, not text")
            held.write(piece)
            self._check_size(held.tell(), MAX_BYTES)
        self._content = held.getvalue()
        self.size = len(self._content)

    def _check_size(self, size: int, limit: int) -> None:
        if size > limit:
            packed = "; if it is genuine, unpack it first" if limit < MAX_BYTES else ""
            raise ReadError(
                self.name, f"the content is past the limit of {limit >> 20:,} MiB{packed}"
            )

    def unpacked(self) -> Iterator[bytes]:
        with _read_errors(self.name), self._open() as stored:
            stream = self._gunzipped(stored) if self._is_gzip else stored
            while piece := stream.read(CHUNK_BYTES):
                report("reading", stored.tell(), self.size)
                yield piece

    def _open(self) -> IO[bytes]:
        return open(self._path, "rb") if self._path else io.BytesIO(self._content)

    def _gunzipped(self, stored: IO[bytes]) -> io.BufferedIOBase:
        import gzip

        stream, limit = gzip.GzipFile(fileobj=stored, mode="rb"), unpacked_limit(self.size)
        if self.size * 1100 > limit:
            # Deflate packs at most 1032 to 1, so only now can the limit be reached.
            # Measure first, to refuse before anything is parsed or kept.
            while stream.read(CHUNK_BYTES * 16):
                self._check_size(stream.tell(), limit)
            stream.seek(0)
        return stream

    def _utf8(self) -> Iterator[bytes]:
        pieces = self.unpacked()
        if self._encoding:
            pieces = map(str.encode, codecs.iterdecode(pieces, self._encoding))
        try:
            yield next(pieces, b"").removeprefix(codecs.BOM_UTF8)
            yield from pieces
        except UnicodeError as error:
            encoding = getattr(error, "encoding", "text")
            raise ReadError(
                self.name, f"the file is binary, cut off, or not valid {encoding}"
            ) from None

    def _lines(self) -> Iterator[bytes]:
        if not self.spans:
            yield from self._streamed_lines()
        for span in self.spans:
            report("reading", span[0], self.size)
            yield self.chunk(span)

    def _streamed_lines(self) -> Iterator[bytes]:
        """For text without spans, such as gzip or UTF-16, which is read only from its start."""
        # The last piece is known only once the next is asked for; holding one back lets a small
        # file come out as a single chunk.
        pending = bytearray()
        for piece in self._utf8():
            cut = pending.rfind(b"\n", -CHUNK_BYTES * 2) + 1
            if cut := cut or pending.rfind(b"\r", -CHUNK_BYTES * 2, -1) + 1:
                yield _line_feeds(bytes(memoryview(pending)[:cut]))
                del pending[:cut]
            pending += piece
            if len(pending) > MAX_LINE_BYTES:
                raise ReadError(
                    self.name, f"a line is past the limit of {MAX_LINE_BYTES >> 20} MiB"
                )
        last = _before_end_mark(bytes(pending))
        self.ends_in_newline = last[-1:].isspace() or not last
        yield _line_feeds(last if last.endswith(b"\n") else last + b"\n")


def unpacked_limit(packed_bytes: int) -> int:
    """A small file may not claim a great deal of memory."""
    return min(max(GZIP_ALLOWANCE, MAX_GZIP_RATIO * packed_bytes), MAX_BYTES)


def _before_end_mark(last: bytes) -> bytes:
    """DOS marks the end of a file, and may pad after the mark."""
    mark = last.find(b"\x1a", len(last.rstrip(_PADDING))) if b"\x1a" in last else -1
    return last[:mark] if mark >= 0 else last


def _is_padding(text: bytes) -> bool:
    return text[:1] in _PADDING and not text.strip(_PADDING)


def _line_feeds(chunk: bytes) -> bytes:
    """Turn lone carriage returns into line feeds. CR LF stays: parsers take CR for a space."""
    if b"\r" in chunk:
        codes = np.frombuffer(chunk, np.uint8)
        if chunk[-1] == 13 or ((codes[:-1] == 13) > (codes[1:] == 10)).any():
            return chunk.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return chunk


def _wide_encoding(start: bytes) -> str | None:
    if start[:256].isascii() and 0 not in start[:256]:
        return None
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    even, odd = start[0:256:2], start[1:256:2]
    for high, low, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if high.count(0) > 0.6 * len(high) and low.count(0) < 0.1 * len(low):
            return encoding
    return None


def _known_encoding(encoding: str) -> str:
    try:
        "".encode(encoding)  # refuses codecs that are not text encodings
    except LookupError:
        raise UsageError(f"unknown encoding {quoted(encoding)}; try cp1251 or gbk") from None
    return encoding


@contextmanager
def _read_errors(name: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise ReadError(name, why_unreadable(name, error)) from None
    except Exception as error:
        import zlib

        if isinstance(error, EOFError | zlib.error):
            raise ReadError(name, "the gzip data are cut off or damaged") from None
        raise


def why_unreadable(path: str, error: OSError) -> str:
    """Windows reports a folder as "Permission denied", and a pattern as "Invalid argument"."""
    if error.errno in (errno.ENOENT, errno.EINVAL) and ("*" in path or "?" in path):
        return "no file matches this pattern"
    if os.path.isdir(path):
        return "this is a folder; name the files in it"
    if error.errno == errno.ENOENT:
        return "no such file"
    return f"cannot be read: {error.strerror or error}"
