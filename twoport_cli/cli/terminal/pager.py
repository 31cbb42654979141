"""Output that is longer than the terminal goes to the pager."""

from __future__ import annotations

import os
import shlex
import shutil
import sys
from collections.abc import Callable, Iterable
from contextlib import suppress
from itertools import chain

from . import messages

# Quit if it fits, show colours, keep long rows whole, and leave the text on the screen.
_LESS = "FRSX"


def page(pieces: Iterable[bytes], write: Callable[[Iterable[bytes]], None]) -> None:
    """Give `pieces` to the pager if they fill the screen and there is one; else to `write`."""
    remaining, head, free = iter(pieces), [], shutil.get_terminal_size().lines
    for piece in remaining:
        head.append(piece)
        if (free := free - piece.count(b"\n")) <= 0:
            break
    everything = chain(head, remaining)
    command = _command() if free <= 0 and _in_foreground() else []
    if not command:
        return write(everything)
    import subprocess

    messages.end_progress()
    try:
        pager = subprocess.Popen(command, stdin=subprocess.PIPE, env={"LESS": _LESS, **os.environ})
    except OSError:
        return write(everything)
    assert pager.stdin
    try:
        pager.stdin.writelines(everything)
    finally:
        with suppress(OSError):
            pager.stdin.close()
        while pager.returncode is None:  # Ctrl-C belongs to the pager, which still has the screen
            with suppress(KeyboardInterrupt):
                pager.wait()


def _command() -> list[str]:
    """TWOPORT_PAGER, else PAGER, else less. An empty one means no pager."""
    if os.environ.get("TERM") == "dumb":
        return []
    typed = os.environ.get("TWOPORT_PAGER", os.environ.get("PAGER", "less"))
    try:
        words = shlex.split(typed, posix=os.name != "nt")
    except ValueError:
        return []
    if not words or not shutil.which(os.path.expanduser(words[0])):
        return []
    return ["sh", "-c", typed] if os.name == "posix" else words


def _in_foreground() -> bool:
    """A pager would stop a job that runs in the background."""
    with suppress(OSError, AttributeError):
        return os.tcgetpgrp(sys.stdout.fileno()) in (os.getpgrp(), 0)
    return True
