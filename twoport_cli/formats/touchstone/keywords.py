"""What version 2 keywords declare, checked against each other and against the data."""

from __future__ import annotations

import re

import numpy as np

from ...core.arrays import Real
from ...core.records import NamedTuple
from ...errors import quoted
from ..reading.assembly import check_limits
from ..text.parsing import Rows
from ..text.source import Source
from .body import Body
from .framing import frame, ports_in_extension
from .header import Header


class Declared(NamedTuple):
    ports: int
    points: int | None
    noise_points: int | None
    triangle: str  # "full", "lower" or "upper"
    order: str | None  # of a two-port: "12_21" or "21_12"


def read_declarations(source: Source, header: Header) -> Declared | None:
    """None for a version 1 file."""
    keywords = header.keywords
    if "version" not in keywords:
        if not keywords:
            return None
        line = min(statement.line for statement in keywords.values())
        source.repair("version", "keywords without [Version] are read as version 2", line)
    elif re.fullmatch(r"1([.,][01]0*)?", keywords["version"].text) and len(keywords) == 1:
        return None
    elif not re.fullmatch(r"2([.,][01]0*)?", keywords["version"].text):
        text, line = keywords["version"]
        raise source.error(f"version {quoted(text)} is unknown; twoport reads up to 2.1", line)
    ports = source.options.in_ports or _count(source, header, "number of ports")
    if ports is None:
        if (ports := ports_in_extension(source.suffix)) is None:
            raise source.error("[Number of Ports] is missing; give it with --in-ports")
        source.repair("ports", "[Number of Ports] is missing; the extension is believed")
    check_limits(source, ports)
    return Declared(
        ports,
        _count(source, header, "number of frequencies"),
        _count(source, header, "number of noise frequencies"),
        _choice(source, header, "matrix format", ("full", "lower", "upper")) or "full",
        _choice(source, header, "two port data order", ("12_21", "21_12")),
    )


def frame_version_2(
    source: Source, header: Header, body: Body, declared: Declared
) -> tuple[Real, Rows | None]:
    """The records, and the noise lines if there are any."""
    ports, rows = declared.ports, body.rows
    size = 1 + (2 * ports * ports if declared.triangle == "full" else ports * (ports + 1))
    cut = len(rows.lines)
    if body.noise_line is not None:
        cut = int(np.searchsorted(rows.lines, body.noise_line))
    elif declared.noise_points and declared.points:  # drafts of version 2 had no [Noise Data]
        cut = int(np.searchsorted(rows.starts(), declared.points * size))
    network, noise = rows.split(cut)
    if not len(network.lines):
        raise source.error("there are no network data before the noise data", body.noise_line)
    records = frame(source, network, ports, size, declared.points is not None)
    if declared.points is None:
        source.repair("count", "[Number of Frequencies] is missing, so a cut would go unnoticed")
    elif declared.points != len(records):
        raise _contradiction(source, header, "number of frequencies", len(records))
    if declared.noise_points and not len(noise.lines) and body.noise_line is None:
        line = header.keywords["number of noise frequencies"].line
        source.repair("no noise", "noise data are announced, but there are none", line)
    elif declared.noise_points not in (None, len(noise.lines)):
        raise _contradiction(source, header, "number of noise frequencies", len(noise.lines))
    if len(noise.lines) and ports != 2:
        raise source.error("only a two-port can have noise data", int(noise.lines[0]))
    return records, noise if len(noise.lines) else None


def _contradiction(source: Source, header: Header, keyword: str, found: int) -> Exception:
    text, line = header.keywords[keyword]
    return source.error(
        f"the header announces {int(text):,}, but the file holds {found:,}: it is cut off or "
        "was edited. Copy it again, or correct the count",
        line,
    )


def _count(source: Source, header: Header, keyword: str) -> int | None:
    if keyword not in header.keywords:
        return None
    text, line = header.keywords[keyword]
    if not re.fullmatch(r"\s*\+?[0-9]{1,30}", text):
        raise source.error("expected a whole number after the keyword", line)
    count = int(text)
    if keyword == "number of ports":
        check_limits(source, count, line=line)
    elif count or keyword == "number of frequencies":
        check_limits(source, 1, count, line)
    return count


def _choice(source: Source, header: Header, keyword: str, known: tuple[str, ...]) -> str | None:
    if keyword not in header.keywords:
        return None
    text, line = header.keywords[keyword]
    if text.strip().lower() not in known:
        raise source.error(f"expected {' or '.join(known)} after the keyword", line)
    return text.strip().lower()
