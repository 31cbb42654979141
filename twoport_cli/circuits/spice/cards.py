"""A netlist's text as cards: continuations joined and comments gone."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import islice
from typing import NamedTuple

from ...errors import ReadError, printable, warn

_BRACED = r"\{(?:[^{}]|\{[^{}]*+\})*+\}"
_WORD = re.compile(rf"""{_BRACED}|'[^']*'|"[^"]*"|[^\s(),={{}}']+|[{{}}'=]""")
_ENCLOSED_OR_ASSIGNED = re.compile(
    rf"""{_BRACED}|'[^']*'|"[^"]*"|(?<![\w.])([A-Za-z_]\w*+)\s*+=(?!=)"""
)
# PSpice's node names $N_0001 and $G_VDD start no comment.
_QUOTED_OR_COMMENT = re.compile(r'"[^"]*"|(;|(?:^|\s)(?:\$(?![GNgn]_)|//))')
_ALTERING = re.compile(r"(?i)alter|(?:options?|set)\s.*\b(?:[rcg]shunt|rseries|temp|tnom)\b")
_PART_OF_A_CIRCUIT = (
    r"(?i)\.(?:subckt|param|model|inc|lib|opt|temp)|[rlckefghtvisx]\S*(?:\s+\S+){2,5}?\s+[-+.]?[\d{']"
    r"|[brlckefghtvisx]\w*\d\w*\s+\S+\s+\S"
)
ENCRYPTED = ".encrypted"  # the card that stands for such a stretch
# As PSpice, LTspice and HSPICE mark them.
_ENCRYPTION = re.compile(
    r"(?i)\s*(?:\$CDNENCSTART|\*\s*LTspice Encrypted File|<Binary File>"
    r"|\.prot\w*\s+(?:freelib|randkey|custom|ddl\d))"
)
_END_OF_ENCRYPTION = re.compile(r"(?i)\s*(?:\$CDNENCFINISH|\.unprot)")
# A dot command, a call, an element with a setting or an expression, or one with a named value.
_LIKE_SPICE = (
    rf"{_PART_OF_A_CIRCUIT}|\.[a-z]+(?:\s|$)|x\S*(?:\s+[^\s=]+){{2}}"
    r"|[brlckefghtvis]\S*(?:\s+[^\s=]+){2,}\s+(?:\w+\s*=|[{'])|[rlcvi]\S*(?:\s+[^\s=]+){3}$"
)
_LINES_JUDGED = 200


class Card(NamedTuple):
    """One statement: its plain words, then its `name=expression` settings, names in lower case."""

    source: str
    line: int
    text: str
    words: list[str]
    settings: dict[str, str]

    @property
    def keyword(self) -> str:
        return self.words[0].lower() if self.words else ""

    def error(self, cause: str) -> ReadError:
        return ReadError(self.source, cause, self.line, "" if self.text == ENCRYPTED else self.text)

    def warn(self, message: str) -> None:
        place = f", line {self.line}" if self.line else ""
        warn(f"{printable(self.source)}{place}: {message}")

    def spelling(self, setting: str) -> str:
        """A setting's name as it was typed."""
        typed = re.search(rf"(?i)(?<!\w)({setting})\s*=", self.text)
        return typed[1] if typed else setting


def is_netlist(lines: Sequence[str]) -> bool:
    """Whether these lines define something, or at least half of them look like SPICE."""
    if any(map(starts_encryption, lines[:_LINES_JUDGED])):
        return True
    texts = (text[:300] for text in map(without_comment, lines) if text[:1] not in "*+")
    first = list(islice(texts, _LINES_JUDGED))
    like = [text for text in first if re.match(_LIKE_SPICE, text)]
    defines = any(re.match(r"(?i)\.(?:subckt|model|param|lib|control)\b", text) for text in like)
    return defines or 2 * len(like) >= len(first)


def read_cards(lines: Sequence[str], source: str, first_line: int) -> list[Card]:
    joined: list[tuple[int, list[str]]] = []
    in_control = is_encrypted = False
    for number, raw in enumerate(lines, first_line):
        if is_encrypted or _ENCRYPTION.match(raw):
            joined += [] if is_encrypted else [(number, [ENCRYPTED])]
            is_encrypted = not _END_OF_ENCRYPTION.match(raw)
            continue
        text = without_comment(raw)
        keyword = text.split(maxsplit=1)[0].lower() if text else ""
        if in_control or keyword == ".control":
            in_control = keyword != ".endc"
            if _ALTERING.match(text):
                card_of(text, source, number).warn(
                    ".control is not run, so this change to the circuit is not made"
                )
        elif keyword == ".end":
            _warn_of_rest(lines[number - first_line + 1 :], source, number + 1)
            break
        elif text.startswith("+"):
            if not joined:
                raise ReadError(source, "there is no line for + to continue", number)
            joined[-1][1].append(text[1:])
        elif text and not text.startswith("*"):
            joined.append((number, [text]))
    return [card_of(" ".join(parts), source, number) for number, parts in joined]


def _warn_of_rest(lines: Sequence[str], source: str, first_line: int) -> None:
    for number, text in enumerate(map(without_comment, lines), first_line):
        if re.match(_PART_OF_A_CIRCUIT, text[:300]):
            message = "nothing after .end is read, though ngspice reads on; move .end down"
            return card_of(text, source, number).warn(message)
    return None


def starts_encryption(line: str) -> bool:
    return bool(_ENCRYPTION.match(line))


def without_comment(line: str) -> str:
    if ";" in line or "$" in line or "//" in line:
        line = line[: next((m.start() for m in _QUOTED_OR_COMMENT.finditer(line) if m[1]), None)]
    return line.replace("\x1a", "").strip()  # DOS files end in Ctrl-Z


def card_of(text: str, source: str, line: int) -> Card:
    names = [m for m in _ENCLOSED_OR_ASSIGNED.finditer(text) if m[1]] if "=" in text else []
    starts = [*(name.start() for name in names), len(text)]
    settings = {
        name[1].lower(): _balanced(text[name.end() : end].strip(" \t,"))
        for name, end in zip(names, starts[1:], strict=True)
    }
    words = [word for word in words_in(text[: starts[0]]) if word.lower() != "params:"]
    return Card(source, line, text, words, settings)


def words_in(text: str) -> list[str]:
    """Split at spaces, commas and round brackets, but not inside braces or quotes."""
    return _WORD.findall(text)


def unquoted(text: str) -> str:
    return text[1:-1] if len(text) > 1 and text[0] == text[-1] and text[0] in "\"'" else text


def _balanced(text: str) -> str:
    """Without the bracket that closes a whole list of settings."""
    return text[:-1] if text.endswith(")") and text.count(")") > text.count("(") else text
