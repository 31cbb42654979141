"""Everything before the first data line: comments, the option line and version 2 keywords."""

from __future__ import annotations

import re

from ...core.records import NamedTuple
from ...errors import quoted
from ..reading.reference_comments import SONNET, matching
from ..text.parsing import is_number, plain_typography
from ..text.source import Cursor, Source
from .option_line import is_option_line

NETLIST_SUFFIXES = (".cir", ".ckt", ".lib", ".mod", ".net", ".sp", ".spi", ".spice", ".sub")
_KNOWN = {
    "version",
    "number of ports",
    "two port data order",
    "number of frequencies",
    "number of noise frequencies",
    "reference",
    "matrix format",
    "mixed mode order",
}


class Statement(NamedTuple):
    text: str
    line: int


class Header:
    def __init__(self) -> None:
        self.option_lines: list[Statement] = []
        self.keywords: dict[str, Statement] = {}
        self.comments: list[str] = []


def split_keyword(text: str) -> tuple[str, str] | None:
    """The keyword, in lower case with single spaces, and what follows it."""
    if not text.startswith("[") or not (match := re.match(r"\[([^\]]*)\](.*)", text)):
        return None
    name = " ".join(re.split(r"[\s_,;-]+", match[1].lower().strip()))
    rest = " ".join(match[2].split()).strip(" ,;")
    return name.replace("two port order", "two port data order"), rest


def statement_text(source: Source, raw: bytes) -> str:
    """A line without its comment, and without the padding that a spreadsheet adds."""
    return plain_typography(source.decode(raw.partition(b"!")[0])).strip(' \t\r,;"')


def read_header(source: Source, cursor: Cursor) -> Header:
    """Leaves the cursor before the first line of data."""
    header = Header()
    last_keyword = ""
    for raw in cursor:
        text, line = statement_text(source, raw), cursor.number
        if keyword := split_keyword(text):
            last_keyword = keyword[0]
            if last_keyword == "network data" and not keyword[1]:
                break
            _add_keyword(source, cursor, header, *keyword)
        elif text.startswith("#") and _is_the_option_line(source, header, text, line):
            header.option_lines.append(Statement(text, line))
        elif text and _continues(header, last_keyword, text):
            earlier = header.keywords[last_keyword]
            header.keywords[last_keyword] = earlier._replace(text=f"{earlier.text} {text}")
        elif text and _is_data(source, header, text, line):
            cursor.step_back()
            break
        elif text:
            header.comments.append(source.decode(raw).strip())
            if header.option_lines or _option_line_follows(source, line):
                source.repair("title", "text without a leading ! is read as a comment", line)
                continue
            if source.suffix in NETLIST_SUFFIXES or re.search(rb"(?im)^\.subckt\s", source.head):
                raise source.error("this looks like a SPICE netlist; use twoport circuit sweep")
            raise source.error(
                "this is not Touchstone (there is no option line such as '# GHz S MA R 50'), "
                "nor CSV with known column names (see --in-columns), twoport's JSON, CITIfile "
                "or MDIF",
                line,
            )
        if b"!" in raw:
            header.comments.append(comment_text(source, raw.partition(b"!")[2]))
            if header.comments[-1].endswith("&") and matching(SONNET, header.comments[-1]):
                header.comments[-1] += _sonnet_continuation(source, cursor)
    return header


def _sonnet_continuation(source: Source, cursor: Cursor) -> str:
    """After & the list goes on in the next line, which looks like data."""
    parts = []
    for raw in cursor:
        text = source.decode(raw).strip(" \t!")
        if not matching(SONNET, f"TERM {text}"):
            cursor.step_back()
            break
        parts.append(f" {text}")
        if not text.endswith("&"):
            break
    return "".join(parts)


def comment_text(source: Source, raw: bytes) -> str:
    return source.decode(raw).removeprefix(" ").rstrip()


def _add_keyword(source: Source, cursor: Cursor, header: Header, name: str, rest: str) -> None:
    line = cursor.number
    if name == "begin information":
        for raw in cursor:
            if (split_keyword(statement_text(source, raw)) or ("",))[0] == "end information":
                return
            header.comments.append(source.decode(raw).strip())
        raise source.error("[Begin Information] has no [End Information]", line)
    if name in ("network data", "noise data", "end"):
        raise source.error("expected [Network Data] on a line of its own, then the data", line)
    if name not in _KNOWN:
        source.repair("keyword", f"the unknown keyword {quoted(name)} is skipped", line)
        header.comments.append(f"[{name}] {rest}".strip())
    elif header.keywords.setdefault(name, Statement(rest, line)).text != rest:
        raise source.error("this keyword was given before, with another value", line)


def _is_the_option_line(source: Source, header: Header, text: str, line: int) -> bool:
    """A line that starts with # may be a title, if a proper option line stands elsewhere."""
    return is_option_line(text) or not (header.option_lines or _option_line_follows(source, line))


def _option_line_follows(source: Source, line: int) -> bool:
    start = source.head[:65536].split(b"\n", line)[-1]
    candidates = (m[1].decode("latin-1") for m in re.finditer(rb'(?m)^[ \t"]*#([^!\n]*)', start))
    return any(is_option_line(text.replace("\xc2\xa0", " ")) for text in candidates)


def _continues(header: Header, keyword: str, text: str) -> bool:
    if keyword not in header.keywords:
        return False
    so_far = header.keywords[keyword].text
    if keyword == "mixed mode order":
        return bool(re.match(r"[DCS]\d", text, re.IGNORECASE))
    if keyword != "reference":
        return not so_far
    ports = header.keywords.get("number of ports", Statement("", 0)).text
    if not so_far or not re.fullmatch(r"[0-9]{1,9}", ports):
        return True
    given = len(re.findall(r"[^\s;]+", so_far))
    return given < int(ports) and so_far.count(",") + 1 < max(int(ports), 2)


def _is_data(source: Source, header: Header, text: str, line: int) -> bool:
    if header.option_lines and is_number(text[:400].partition(" ")[0]):
        return True
    numeric = [is_number(word) for word in re.findall(r'[^\s,;"]+', text[:400])[:8]]
    if header.option_lines:
        return any(numeric) and (numeric[0] or 2 * sum(numeric) > len(numeric))
    if not _option_line_follows(source, line):
        return any(numeric[:1])
    if len(numeric) >= 3 and all(numeric):
        raise source.error("data stand before the option line; move that line up", line)
    return False
