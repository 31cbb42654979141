"""Limits as typed, such as `S21>-1dB@1GHz:2GHz`, and spec files that list them."""

from __future__ import annotations

import codecs
import os
import re
from typing import NamedTuple

from ...core.notation.prefixes import NUMBER
from ...core.notation.units import Band
from ...errors import UsageError, printable, quoted, unknown_name, warn
from ..judging.properties import CHECKS
from .grid import EVERYWHERE
from .syntax.parser import Definitions, Parser, is_expression
from .syntax.readings import warn_of_other_reading
from .syntax.tokens import refuse_if_long
from .syntax.tree import Node, Span

_RELATION = re.compile("[<>\N{LESS-THAN OR EQUAL TO}\N{GREATER-THAN OR EQUAL TO}]")
# A colon that is not that of a range. The first branch steps over those that are.
_COLON = re.compile(rf"@\s*(?:{NUMBER}\s*(?:[^\W\d_]+\s*)?)?:(?!\s*[^\W\d])|(?P<name>:)")
_SHELL_HINT = "; put the limit in double quotes, or the shell takes these for itself"


class Limit(NamedTuple):
    """A line of a spec: a comparison over a range, or without one, a property's name."""

    text: str
    comparison: Node | None = None
    band: Band = EVERYWHERE
    name: str = ""
    comment: str = ""

    @property
    def subject(self) -> Node:
        """The quantity or figure that is held to the bounds."""
        assert self.comparison
        return self.comparison.arguments[0]

    @property
    def function(self) -> tuple[str, Band]:
        """Its figure, such as "max", or "at" or "" for the points themselves; and their range."""
        node, band = self.subject, self.band
        if node.kind == "@":
            if node.value.nearest:
                return "at", node.value
            node, band = node.arguments[0], node.value
        return "" if node.axis else node.kind, band


class Spec(NamedTuple):
    limits: tuple[Limit, ...]
    comments: tuple[str, ...] = ()
    definitions: tuple[Node, ...] = ()


def parse_limit(text: str) -> Limit:
    """`vswr<2@1GHz:2GHz`, `1GHz<centre(S21)<2GHz` or `passive`, optionally after `name:`."""
    if not (limit := parse_line(text, {})):
        raise _without_relation(text.strip())
    return limit


def parse_line(text: str, definitions: Definitions, used: set[str] | None = None) -> Limit | None:
    """A limit, or None for `name=...` alone, which joins `definitions`."""
    refuse_if_long(text := text.strip())
    name, colon = "", next((match for match in _COLON.finditer(text) if match["name"]), None)
    if colon and (
        not _RELATION.search(text, 0, colon.end()) or _RELATION.search(text, colon.end())
    ):
        name, text = text[: colon.start()].strip(), text[colon.end() :].strip()
    if text.lower() in CHECKS:
        return Limit(text.lower(), name=name)
    parser = Parser(text, definitions)
    label = parser.tokens.label()
    if not (label or _RELATION.search(text)):
        raise _without_relation(text)
    if label and (is_expression(label.text) or label.text.lower() in CHECKS):
        raise label.error(f"{quoted(label.text)} has a meaning already; a limit takes < or >")
    start = parser.tokens.peek().span.start
    node, band = parser.statement()
    parser.expect_end()
    if used is not None:
        used |= parser.used
    if node.kind != "compare":
        assert label
        parser.define(label, node)
        return None
    warn_of_other_reading(node)
    if label:
        parser.define(label, node.arguments[0])
    return Limit(text[start:], node, band, name or (label.text if label else ""))


def with_limits(specs: list[Spec], lines: list[str], first: bool = False) -> Spec:
    """The limits of specs, then (or `first`) typed ones, which may use the specs' names."""
    definitions = {node.name.lower(): node for spec in specs for node in spec.definitions}
    typed = [limit for line in lines if (limit := parse_line(line, definitions))]
    listed = [limit for spec in specs for limit in spec.limits]
    if lines and not typed:
        raise _without_relation(lines[-1].strip())
    return Spec(
        (*typed, *listed) if first else (*listed, *typed),
        tuple(comment for spec in specs for comment in spec.comments),
        tuple(definitions.values()),
    )


def parse_spec(text: str, name: str = "the spec") -> Spec:
    """On each line a limit or a property, optionally after `name:`, or `name=...`.

    `#` starts a comment.
    """
    limits, comments, used = [], [], set[str]()
    definitions: Definitions = {}
    for number, line in enumerate(text.splitlines(), 1):
        content, _, comment = (part.strip() for part in line.partition("#"))
        try:
            if content and (limit := parse_line(content, definitions, used)):
                limits.append(limit._replace(comment=comment))
            elif comment and not content:
                comments.append(comment)
        except UsageError as error:
            cause = str(error).replace(_SHELL_HINT, "; a comment starts with #")
            raise UsageError(f"{printable(name)}, line {number}: {cause}") from None
    if not limits:
        raise UsageError(f"{printable(name)} holds no limit, so it would pass anything")
    for key, node in definitions.items():
        if key not in used and not node.names:
            warn(f"{printable(name)} never uses {quoted(node.name)}; a limit takes < or >, not =")
    return Spec(tuple(limits), tuple(comments), tuple(definitions.values()))


def spec_text(content: bytes) -> str:
    """UTF-8, or what Windows saves: UTF-16 with its mark, or the Western code page."""
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return content.decode("utf-16", "replace")
    try:
        return content.decode("utf-8-sig")
    except UnicodeDecodeError:
        return content.decode("cp1252", "replace")


def as_spec(spec: str | os.PathLike[str]) -> Spec:
    """From the text of a spec, or from the `Path` of its file."""
    if not isinstance(spec, str):
        with open(spec, "rb") as file:
            return parse_spec(spec_text(file.read()), os.fspath(spec))
    if not _RELATION.search(spec) and spec.lower() not in CHECKS and os.path.isfile(spec):
        raise UsageError(f"a str is the text of a spec; for the file, give Path({spec!r})")
    return parse_spec(spec)


def _without_relation(text: str) -> UsageError:
    if text.isalpha() and "Did you" in str(problem := unknown_name("property", text[:60], CHECKS)):
        return problem
    return Span(text, len(text), len(text) + 1).error(f"expected <, <=, > or >={_SHELL_HINT}")
