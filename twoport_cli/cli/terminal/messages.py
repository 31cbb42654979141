"""Standard error: warnings, errors and progress."""

from __future__ import annotations

import os
import sys
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any, TextIO

import click

from ...core.parallel import progress
from ...errors import ReadError, TwoportError, TwoportWarning, note_listener, printable

_PATIENCE_SECONDS = 0.2
_REDRAW_SECONDS = 0.1


class _State:
    def __init__(self) -> None:
        self.quiet, self.subject = False, ""
        self.hint = ""  # follows the first error
        self.said: set[str] = set()
        self.said_of_files: set[str] = set()  # not to be said again of their result
        self.bar: Any = None
        self.bar_allowed, self.started, self.drawn = True, time.monotonic(), 0.0


_state = _State()


def be_quiet() -> None:
    _state.quiet = True


def wants_colour(stream: TextIO) -> bool:
    return stream.isatty() and not os.environ.get("NO_COLOR") and os.environ.get("TERM") != "dumb"


def abandon(stream: TextIO) -> None:
    """Send the rest to nowhere: Python flushes again at exit, and would report the failure."""
    with suppress(OSError, ValueError), open(os.devnull, "wb") as nowhere:
        os.dup2(nowhere.fileno(), stream.fileno())


def _replace_closed_streams() -> None:
    """After <&-, >&- or 2>&-: input is empty, output fails when written, and messages are lost."""
    for name, mode, access in (
        ("stdin", "r", os.O_RDONLY),
        ("stdout", "w", os.O_RDONLY),
        ("stderr", "w", os.O_WRONLY),
    ):
        if getattr(sys, name) is None:
            setattr(sys, name, os.fdopen(os.open(os.devnull, access), mode))


def describe(error: BaseException) -> str:
    """The message for any failure. TWOPORT_DEBUG=1 lets unexpected ones show their traceback."""
    if isinstance(error, TwoportError):
        return str(error)
    if isinstance(error, MemoryError):
        return "there is not enough memory for this; use fewer points or ports"
    if isinstance(error, OSError):
        return f"{error.filename or 'input or output failed'}: {error.strerror or error}"
    if os.environ.get("TWOPORT_DEBUG"):
        raise error
    return (
        f"a fault in twoport stopped it ({type(error).__name__}: {error}). Please report it, "
        "with the traceback that TWOPORT_DEBUG=1 gives"
    )


def error(message: str) -> None:
    hint, _state.hint = _state.hint, ""
    _say("error", "red", message + hint)


def hint_on_error(hint: str) -> None:
    _state.hint = f"\n{hint}"


class _Note(str):
    """Travels with the warnings, to keep its place among them."""

    text = ""  # without its file's name: what holds for fifty files is said once


def warning(message: str) -> None:
    key = getattr(message, "text", "") or message
    if not _state.quiet and key not in _state.said:
        _state.said.add(key)
        _say(*(("note", "cyan") if isinstance(message, _Note) else ("warning", "yellow")), message)


def note(message: str) -> None:
    warning(_Note(message))


def _say(kind: str, colour: str, message: str) -> None:
    coloured = wants_colour(sys.stderr)
    label = click.style(f"{kind}:", fg=colour, bold=True) if coloured else f"{kind}:"
    text = "\n".join(map(printable, message.split("\n")))
    if _state.bar:
        _state.bar.stop()
    try:
        click.echo(f"twoport: {label} {text}", err=True, color=coloured)
    except OSError:  # a message that nobody can read must not cost a result
        abandon(sys.stderr)
    if _state.bar:
        _state.bar.start()


@contextmanager
def warnings_to(receive: Callable[[str], None]) -> Iterator[None]:
    """Pass on our own warnings, under the current file's name. Those of libraries are noise."""

    def pass_on(kind: type[str], text: str) -> None:
        subject = _state.subject
        if subject or text not in _state.said_of_files:
            _state.said_of_files.add(text)
            message = kind(text if text.startswith(subject) else f"{subject}: {text}")
            if isinstance(message, _Note):
                message.text = text
            receive(message)

    def show(message: Warning | str, category: type[Warning], *_: object) -> None:
        if issubclass(category, TwoportWarning):
            pass_on(str, str(message))

    token = note_listener.set(partial(pass_on, _Note))
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("always", TwoportWarning)
            warnings.showwarning = show  # type: ignore[assignment]
            yield
    finally:
        note_listener.reset(token)


class about:
    """Within this, a file's name goes before warnings and errors."""

    def __init__(self, name: str) -> None:
        self._name = printable(name)

    def __enter__(self) -> None:
        self._outer, _state.subject = _state.subject, self._name

    def __exit__(self, _kind: object, failure: BaseException | None, _trace: object) -> None:
        _state.subject = self._outer
        is_named = isinstance(failure, ReadError) or hasattr(failure, "names_its_file")
        if isinstance(failure, TwoportError) and not is_named:
            named = type(failure)(f"{self._name}: {failure}")
            named.names_its_file = True  # type: ignore[attr-defined]
            raise named from None


@contextmanager
def session() -> Iterator[None]:
    global _state
    _state = _State()
    _replace_closed_streams()
    on_terminal = sys.stderr.isatty() and os.environ.get("TERM") != "dumb"
    token = progress.listener.set(_show_progress if on_terminal else None)
    try:
        with warnings_to(warning):
            yield
    finally:
        progress.listener.reset(token)
        end_progress()


def end_progress() -> None:
    """Clear the bar for good, as is needed before data go to the same terminal."""
    if _state.bar:
        _state.bar.stop()
    _state.bar, _state.bar_allowed = None, False


def _show_progress(stage: str, done: int, total: int | None) -> None:
    if _state.bar is None:
        waited = time.monotonic() - _state.started
        if _state.quiet or not _state.bar_allowed or waited < _PATIENCE_SECONDS:
            return
        from rich.console import Console
        from rich.progress import Progress

        _state.bar = Progress(
            console=Console(stderr=True),
            auto_refresh=False,  # that would take a thread, and rule out forking
            transient=True,
            redirect_stdout=False,
            redirect_stderr=False,
        )
        _state.bar.add_task(stage, total=total, completed=done)
        _state.bar.start()
    _state.bar.update(_state.bar.task_ids[0], description=stage, completed=done, total=total)
    if time.monotonic() - _state.drawn > _REDRAW_SECONDS:
        _state.drawn = time.monotonic()
        _state.bar.refresh()
