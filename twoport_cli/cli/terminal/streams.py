"""Where data go: standard output, or a file that is not also an input."""

from __future__ import annotations

import os
import stat
import sys
from collections.abc import Iterable, Sequence
from contextlib import suppress

from ...core.records import Frozen
from ...errors import TwoportError, UsageError, printable, quoted
from ...formats.text.output import write_file
from . import messages

_WIDTH_OFF_TERMINAL = 100
PICTURE_FORMATS = ("png", "svg", "pdf")


class Destination(Frozen):
    """What -o, --force and -f say."""

    output: str | None = None
    force: bool = False
    format: str | None = None

    @property
    def path(self) -> str:
        """Empty for standard output."""
        return "" if self.output in (None, "-") else str(self.output)

    @property
    def is_picture(self) -> bool:
        return _extension(self.path) in PICTURE_FORMATS

    @property
    def is_terminal(self) -> bool:
        return not self.path and sys.stdout.isatty()

    @property
    def colour(self) -> bool:
        return self.is_terminal and messages.wants_colour(sys.stdout) and _understands_escapes()

    @property
    def width(self) -> int:
        if self.path:
            return _WIDTH_OFF_TERMINAL
        import shutil  # slow to load, for its archive formats

        return max(shutil.get_terminal_size((_WIDTH_OFF_TERMINAL, 24)).columns, 20)

    def protect(self, inputs: Sequence[str]) -> None:
        if self.path and not self.force and identity(self.path) in identities(inputs):
            raise UsageError(f"{printable(self.path)} is also an input; --force overwrites it")

    def send(self, pieces: Iterable[bytes]) -> None:
        """A reader that has gone away is no failure: the command still ends with its own code."""
        with suppress(BrokenPipeError):
            if self.path:
                write_file(self.path, pieces)
            elif self.is_terminal:
                from .pager import page

                page(pieces, _to_standard_output)
            else:
                _to_standard_output(pieces)

    def send_text(self, text: str) -> None:
        self.send([text.encode()])

    def send_table(self, pieces: Iterable[bytes]) -> None:
        """In ASCII when redirected, as PowerShell reads a program's output in an old code page."""
        from ...views.tables.grid import in_ascii

        self.send(map(in_ascii, pieces) if self.is_redirected else pieces)

    @property
    def is_redirected(self) -> bool:
        return not (self.path or self.is_terminal)


def identity(path: str) -> tuple[int, int] | None:
    """What tells one regular file from another, whatever links lead to it."""
    with suppress(OSError, ValueError):
        status = os.fstat(sys.stdin.fileno()) if path == "-" else os.stat(path)
        if stat.S_ISREG(status.st_mode):
            return status.st_dev, status.st_ino
    return None


def identities(paths: Iterable[str]) -> set[tuple[int, int]]:
    return {found for found in map(identity, paths) if found}


def _to_standard_output(pieces: Iterable[bytes]) -> None:
    if sys.stdout.isatty():
        messages.end_progress()
    try:
        if hasattr(sys.stdout, "buffer"):
            sys.stdout.buffer.writelines(pieces)
        else:  # a program has put a stream of text in its place
            sys.stdout.write(b"".join(pieces).decode())
        sys.stdout.flush()
    except OSError as error:
        messages.abandon(sys.stdout)
        closed_on_windows = os.name == "nt" and error.errno == 22
        if not isinstance(error, BrokenPipeError) and not closed_on_windows:
            raise TwoportError(f"cannot write to standard output: {error.strerror}") from None


def _understands_escapes() -> bool:
    if os.name != "nt":
        return True
    from rich.console import detect_legacy_windows

    return not detect_legacy_windows()


def picture_format(path: str) -> str:
    if (extension := _extension(path)) not in PICTURE_FORMATS:
        raise UsageError(f"{quoted(path)} names no picture format; end it in .png, .svg or .pdf")
    return extension


def _extension(path: str) -> str:
    return os.path.splitext(path)[1].lower()[1:]
