"""The errors and warnings that twoport raises on purpose."""

from __future__ import annotations

import sys
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar


class TwoportError(Exception):
    """An input cannot be read, or the result does not exist."""


class UsageError(TwoportError):
    """The request is malformed, or does not fit the network that it was made for."""


class SingularError(TwoportError):
    """The result does not exist at some frequencies."""


class NotApplicableError(TwoportError):
    """A check or metric has no meaning for this network."""


class ReadError(TwoportError):
    """A file is damaged or ambiguous. Carries the line at fault, where there is one."""

    def __init__(self, name: str, cause: str, line: int | None = None, text: str = "") -> None:
        super().__init__(name, cause, line, text)
        self.name, self.cause, self.line, self.text = name, cause, line, text

    def __str__(self) -> str:
        place = self.name if self.line is None else f"{self.name}, line {self.line}"
        shown = printable(shorten(self.text.strip(), 160))
        return f"{printable(place)}: {self.cause}" + (f"\n  {self.line} | {shown}" if shown else "")


class TwoportWarning(UserWarning):
    """The result stands, but something about it deserves a look."""


_is_quiet = ContextVar("quiet", default=False)
note_listener: ContextVar[Callable[[str], None] | None] = ContextVar("notes", default=None)


@contextmanager
def quietly() -> Iterator[None]:
    """No warnings or notes, for work whose result is only looked at."""
    token = _is_quiet.set(True)
    try:
        yield
    finally:
        _is_quiet.reset(token)


def warn(message: str) -> None:
    if not _is_quiet.get():
        # It points at the caller's line, however deep in twoport it arose.
        frame, level = sys._getframe(), 1
        while frame.f_back and frame.f_globals.get("__name__", "").startswith("twoport_cli"):
            frame, level = frame.f_back, level + 1
        warnings.warn(message, TwoportWarning, stacklevel=level)


def note(message: str) -> None:
    """Say what was chosen on request. A program finds that in the result, so it is no warning."""
    if (notify := note_listener.get()) and not _is_quiet.get():
        notify(message)


def pointing_at(text: str, start: int, end: int, cause: str) -> UsageError:
    """An error that quotes what the user typed and underlines text[start:end]."""
    indent = len(printable(text[:start]))
    return UsageError(f"{cause}\n  {printable(text)}\n  {' ' * indent}{'^' * max(end - start, 1)}")


def unknown_name(what: str, name: str, known: Iterable[str]) -> UsageError:
    """An error for a misspelt name, with the nearest known one and the full list."""
    from difflib import get_close_matches

    names = list(known)
    lowered = {each.lower(): each for each in names}
    close = get_close_matches(name.lower(), lowered, n=1)
    hint = f" Did you mean '{lowered[close[0]]}'?" if close else ""
    return UsageError(f"unknown {what} {quoted(name)}.{hint} Choose from {listing(names, 40)}")


def missing_extra(package: str, extra: str) -> TwoportError:
    return TwoportError(
        f"this needs {package}, which comes with the '{extra}' extra. Run: pip install "
        f'"twoport-cli[{extra}]" (in a checkout: pip install ".[{extra}]")'
    )


def printable(text: str) -> str:
    """Spell out control and direction-changing characters, so that text stays on its line."""
    if text.isprintable():
        return text
    import unicodedata

    def spelled(char: str) -> str:
        joiner = char in "\u200c\u200d"
        if char.isprintable() or joiner or char == "\t" or unicodedata.category(char) == "Zs":
            return char
        return char.encode("unicode_escape").decode("ascii")

    return "".join(map(spelled, text))


def quoted(text: str) -> str:
    return f"'{printable(shorten(text, 60))}'"


def shorten(text: str, limit: int) -> str:
    return text if len(text) <= limit else text[: limit - 3] + "..."


def listing(items: Iterable[object], limit: int = 6) -> str:
    words = [str(item) for item in items]
    rest = f" and {len(words) - limit:,} more" if len(words) > limit else ""
    return ", ".join(words[:limit]) + rest


def in_words(items: Iterable[str], conjunction: str = "and") -> str:
    """One item or more, as in `a, b and c`."""
    *others, last = items
    return f"{', '.join(others)} {conjunction} {last}" if others else last


def counted(count: int, noun: str) -> str:
    plural = noun[:-1] + "ies" if noun.endswith("y") else noun + "s"
    return f"{count:,} {noun if count == 1 else plural}"
