"""Cutting a line into numbers, names and signs."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import NamedTuple

from .tree import Span

LONGEST = 4000  # characters in a line

_PLAIN = str.maketrans({"\N{MINUS SIGN}": "-"})
_SIGNS = {"\N{LESS-THAN OR EQUAL TO}": "<=", "\N{GREATER-THAN OR EQUAL TO}": ">=", "**": "^"}
# The dot of 1..6 is not that of a number. A name has at most eight parts, which bounds the work.
_TOKEN = re.compile(
    r"""\s*(?P<token>
        (?P<number>(?:[0-9]+(?:\.(?!\.)[0-9]*)?|\.[0-9]+)(?:[eE][+-]?[0-9]+)?)
        (?:\s*(?P<suffix>[^\W\d_]+|[%\N{DEGREE SIGN}]))?
      | (?P<name>[^\W\d]\w*(?:-\w+){0,7})
      | [<>]=? | \.\. | \*\* | \S | $
    )""",
    re.VERBOSE,
)
_BRACKET = re.compile(r"\s*\(")
_LABEL = re.compile(r"\s*([^\W\d]\w*(?:-\w+){0,7})\s*=(?![=<>])")


class Token(NamedTuple):
    """`kind` is "number", "name", "call" for a name before a bracket, a sign, or "" at the end."""

    kind: str
    span: Span
    word: str = ""  # the name, or the digits
    suffix: str = ""


class Tokenizer:
    """is_known(word, is_call) tells a hyphen from a minus: the longest known name wins."""

    def __init__(self, line: str, is_known: Callable[[str, bool], bool]) -> None:
        refuse_if_long(line)
        self.line, self._plain, self._is_known = line, line.translate(_PLAIN), is_known
        self.position = 0  # the end of the last token that was read
        self._peeked: tuple[int, Token] | None = None

    def peek(self) -> Token:
        if not self._peeked or self._peeked[0] != self.position:
            self._peeked = self.position, self._next()
        return self._peeked[1]

    def read(self) -> Token:
        token = self.peek()
        self.position = token.span.end
        return token

    def take(self, *kinds: str) -> Token | None:
        return self.read() if self.peek().kind in kinds else None

    def label(self) -> Span | None:
        """Reads `name=`, if that comes next."""
        if not (match := _LABEL.match(self._plain, self.position)):
            return None
        self.position = match.end()
        return Span(self.line, *match.span(1))

    def since(self, start: int) -> Span:
        return Span(self.line, start, self.position)

    def _next(self) -> Token:
        match = _TOKEN.match(self._plain, self.position)
        assert match
        span = Span(self.line, *match.span("token"))
        if match["number"]:
            return Token("number", span, match["number"], match["suffix"] or "")
        if not (word := match["name"]):
            return Token(_SIGNS.get(match["token"], match["token"]), span)
        while word and not self._is_known(word, self._is_call(span.start + len(word))):
            word = word.rpartition("-")[0]
        word = word or match["name"]
        end = span.start + len(word)
        return Token("call" if self._is_call(end) else "name", span._replace(end=end), word)

    def _is_call(self, position: int) -> bool:
        return bool(_BRACKET.match(self._plain, position))


def refuse_if_long(line: str) -> None:
    if len(line) > LONGEST:
        raise Span(line, LONGEST, LONGEST + 1).error(
            f"a line can have at most {LONGEST:,} characters, and this one has {len(line):,}"
        )
