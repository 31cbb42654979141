"""Writing a file so that it is either whole or untouched."""

from __future__ import annotations

import os
import re
import stat
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import chain
from typing import IO

from ...errors import TwoportError, printable

# These name a descriptor that is already open, perhaps for appending, whatever file is behind it.
_DESCRIPTOR = r"/dev/(stdout|stderr|fd/\d+)|/proc/\w+/fd/\d+"
_HELD_OPEN = (5, 32)  # what Windows answers to a rename onto an open file
_BUFFER_BYTES = 65_536  # a small file takes one system call


def remove_temporaries(folder: str, pid: int) -> None:
    """Clear away what a killed process was writing."""
    for name in os.listdir(folder):
        if name.startswith(".") and name.endswith(_temporary_suffix(pid)):
            with suppress(OSError):
                os.unlink(os.path.join(folder, name))


def _temporary_suffix(pid: int) -> str:
    return f".twoport-{pid}.tmp"


def write_file(path: str, pieces: Iterable[bytes]) -> None:
    """Write to a temporary name beside the real file, then rename. Devices are written directly."""
    remaining = iter(pieces)
    # Writers do their checks before their first piece: let those fail before anything is opened.
    content: Iterable[bytes] = chain([next(remaining, b"")], remaining)
    if path.lower().endswith(".gz"):
        content = _gzipped(content)
    try:
        existing = os.stat(path) if os.access(path, os.F_OK) else None
        is_descriptor = path.startswith(("/dev/", "/proc/")) and re.fullmatch(_DESCRIPTOR, path)
        if existing and (is_descriptor or not stat.S_ISREG(existing.st_mode)):
            with open(path, "ab") as device:
                device.writelines(content)
        else:
            _replace(path, content, existing)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise TwoportError(f"cannot write {printable(path)}: {_cause(path, error)}") from None


def _cause(path: str, error: OSError) -> str:
    if isinstance(error, FileNotFoundError):
        return "its folder does not exist"
    if os.path.isdir(path):
        return "this is a folder"
    if getattr(error, "winerror", None) in _HELD_OPEN:
        return "another program, such as Excel, seems to have it open; close it there"
    return str(error.strerror or error)


def _replace(path: str, content: Iterable[bytes], existing: os.stat_result | None) -> None:
    if existing and not os.access(path, os.W_OK):
        raise PermissionError(0, "the file is read-only")
    folder, name = os.path.split(os.path.realpath(path) if os.path.islink(path) else path)
    temporary = os.path.join(folder, f".{name[:48]}{_temporary_suffix(os.getpid())}")
    try:
        with _created(temporary) as stream:
            if existing:
                with suppress(OSError, AttributeError):
                    os.chown(temporary, existing.st_uid, existing.st_gid)
                os.chmod(temporary, stat.S_IMODE(existing.st_mode))
            stream.writelines(content)
        os.replace(temporary, os.path.join(folder, name))
    except BaseException:
        with suppress(OSError):
            os.unlink(temporary)
        raise


def _created(temporary: str) -> IO[bytes]:
    try:
        return open(temporary, "xb", _BUFFER_BYTES)
    except FileExistsError:  # left by a killed process that had the same number
        os.unlink(temporary)
        return open(temporary, "xb", _BUFFER_BYTES)


def _gzipped(pieces: Iterable[bytes]) -> Iterator[bytes]:
    import zlib

    packer = zlib.compressobj(wbits=31)  # a gzip header without a name or a time
    yield from map(packer.compress, pieces)
    yield packer.flush()
