"""Comments that carry meaning: port names, the wave definition and Keysight's mixed-mode marks."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from functools import lru_cache

from ...core.network import Network
from ...core.ports.pairs import Mode
from ...core.records import NamedTuple
from ...errors import printable, quoted, warn
from ..reading.logical_ports import are_whole, assumed_modes
from ..reading.reference_comments import NOT_RENORMALISED, lasting_comments, matching
from ..text.source import Source

OWN_PREFIX = "twoport:"
_QUOTE = "> "
NOISE_PREFIX = f"{OWN_PREFIX} noise at "
_FACTS = (NOISE_PREFIX, *(f"{OWN_PREFIX} {w}" for w in ("sides", "modes", "not renormalized")))


class _Meaning(NamedTuple):
    """A pattern, and a word that spares most files its compiling."""

    word: str
    pattern: str

    def match(self, text: str) -> re.Match[str] | None:
        return re.match(self.pattern, text, re.I) if self.word in text.lower() else None


_WAVE = _Meaning(
    "definition", r"\s*S-parameter uses the (power|pseudo|traveling|voltage) definition"
)
_WAVE_HINT = _Meaning("definition", r".*?\b(power|pseudo)[ -](?:wave )?definition")
_HFSS_PORT = _Meaning("[", r"\s*Port\s*\[([0-9]{1,6})\]\s*=\s*(.*)")
_CST_PORT = _Meaning(
    "cst",
    r'\s*Touchstone port\s*([0-9]{1,6})\s*=\s*CST [\w ]{0,20}port\s*(\w+)\s*\("(.*)"\)'
    r"(?:\s*mode\s*(\d+))?",
)
_PLAIN_PORT = _Meaning("port", r"\s*Port ?([0-9]{1,6})\s*(?:=|:(?!:))\s*(\S.*)")
_KEYSIGHT_LIST = _Meaning("p file:", r"\s*S\d+P File: Measurements?:\s*<?\s*S[dcs]{2}\d")
_KEYSIGHT_ENTRY = r"(?i)S([dcs])([dcs])([0-9])([0-9])"
_MEANINGFUL = (
    *(_WAVE, _HFSS_PORT, _CST_PORT, _PLAIN_PORT, _KEYSIGHT_LIST),
    _Meaning("impedance", r"\s*port\s*impedance"),
    _Meaning("gamma", r"\s*gamma"),
    _Meaning(OWN_PREFIX, rf"\s*{OWN_PREFIX}"),
)


class Annotations(NamedTuple):
    comments: tuple[str, ...]
    labels: tuple[str, ...]
    wave: str | None
    mixed_mode: tuple[Mode, ...]


def read_annotations(source: Source, comments: list[str], ports: int) -> Annotations:
    """Take what has a meaning out of the comments; the writer states it afresh."""
    labels, used = _labels(comments, ports)
    modes, marks = _keysight_modes(source, comments, ports)
    waves = {n: match[1].lower() for n, text in enumerate(comments) if (match := _WAVE.match(text))}
    kept = tuple(
        text.removeprefix(_QUOTE) if _needs_quoting(text) else text
        for n, text in enumerate(comments)
        if n not in used and n not in marks and n not in waves and not text.startswith(OWN_PREFIX)
    )
    # scikit-rf states its definition below the comments that it has copied.
    return Annotations(kept, labels, next(reversed(waves.values()), None), modes)


def is_own(comments: Iterable[str]) -> bool:
    """Whether twoport wrote the file, so that others' comments describe an earlier one."""
    return any(text.startswith(OWN_PREFIX) for text in comments)


def current_comments(source: Source, comments: list[str]) -> list[str]:
    """scikit-rf copies our comments unread, whatever it has done to the ports, and adds its own."""
    ours = [n for n, text in enumerate(comments) if text.startswith(OWN_PREFIX)]
    later = comments[ours[-1] :] if ours else []
    if not any(t.startswith("Created with skrf") or matching(NOT_RENORMALISED, t) for t in later):
        return comments
    for text in comments:
        if text.startswith(_FACTS):
            cause = f"scikit-rf has rewritten this file, so {quoted(text)} may no longer hold"
            source.repair(text.partition(" at ")[0], f"{cause}: it is skipped")
    return [text for text in comments if not text.startswith(_FACTS)]


def report_other_columns(source: Source, comments: list[str], network: Network) -> None:
    """An analyser may save any trace as Touchstone, and name it only in a comment."""
    names = next(filter(None, map(_column_names, comments)), ())
    if not names or network.mixed_mode or is_own(comments):
        return
    cause = ""
    if len(names[0]) > 3:
        cause = f"{names[0]}, but the data are read as single-ended; see --in-mixed-mode"
    elif names[0][1] != names[0][2] and network.ports == 1:
        cause = f"{names[0]}, but the data are read as the reflection S11"
    elif names[1:3] == ("S12", "S21") and network.ports == 2:
        back, forth = abs(network.matrix[:, (0, 1), (1, 0)]).max(axis=0)
        if back > 2 * forth:
            cause = "S12 before S21, but they are read in Touchstone's order, with S21 first"
    if cause:
        warn(f"{printable(source.name)}: a comment names {cause}")


@lru_cache(maxsize=256)
def _column_names(text: str) -> tuple[str, ...]:
    start = text.lstrip()[:16].lower()
    if not (start.startswith(("freq", "sdd")) or "p file:" in start) or _KEYSIGHT_LIST.match(text):
        return ()
    found = re.findall(r"[Ss]((?:[dcsDCS]{2})?[1-9]{2})(?![0-9])", text)
    return tuple(dict.fromkeys("S" + name.lower() for name in found))


def hinted_wave(comments: tuple[str, ...]) -> str | None:
    return next((match[1].lower() for match in map(_WAVE_HINT.match, comments) if match), None)


def comment_lines(network: Network, labels: tuple[str, ...]) -> Iterator[str]:
    """The network's comments and port names as lines that no reader can take for more than that."""
    for comment in lasting_comments(network.comments):
        for line in comment.splitlines() or [""]:
            text = printable(line)
            yield f"! {_QUOTE if _needs_quoting(text) else ''}{text}".rstrip()
    for port, label in enumerate(labels, 1):
        if label:
            yield f"! Port[{port}] = {printable(label)}"


@lru_cache(maxsize=256)  # the files of a batch share most of their comments
def _needs_quoting(text: str) -> bool:
    bare = re.sub(rf"^(?:{_QUOTE})+", "", text) if text.startswith(_QUOTE) else text
    return any(pattern.match(bare) for pattern in _MEANINGFUL)


def _labels(comments: list[str], ports: int) -> tuple[tuple[str, ...], set[int]]:
    for pattern in (_HFSS_PORT,) if is_own(comments) else (_HFSS_PORT, _CST_PORT, _PLAIN_PORT):
        found = {n: m for n, text in enumerate(comments) if (m := pattern.match(text))}
        by_port = {int(match[1]): match for match in found.values()}
        fits = by_port and len(by_port) == len(found) and set(by_port) <= set(range(1, ports + 1))
        if not fits or (pattern is _PLAIN_PORT and len(by_port) != ports):
            continue
        names = (
            _cst_names(by_port) if pattern is _CST_PORT else {p: m[2] for p, m in by_port.items()}
        )
        return tuple(names.get(port, "") for port in range(1, ports + 1)), set(found)
    return (), set()


def _cst_names(by_port: dict[int, re.Match[str]]) -> dict[int, str]:
    """HFSS's `name:mode`. A port is named by its number unless its label tells it apart."""
    owners: dict[str, set[str]] = {}
    for match in by_port.values():
        owners.setdefault(match[3], set()).add(match[2])
    has_modes = any(match[4] for match in by_port.values())
    names = {}
    for port, match in by_port.items():
        distinct = match[3] and len(owners[match[3]]) == 1
        name = match[3] if distinct else f"{match[3]} {match[2]}".strip()
        names[port] = f"{name}:{match[4] or 1}" if has_modes else name
    return names


def _keysight_modes(
    source: Source, comments: list[str], ports: int
) -> tuple[tuple[Mode, ...], set[int]]:
    start = next((n for n, text in enumerate(comments) if _KEYSIGHT_LIST.match(text)), None)
    if start is None:
        return (), set()
    end = start + 1
    while end < len(comments) and re.match(r"\s*<?\s*S[dcs]{2}\d\d\s*[,>:]", comments[end], re.I):
        end += 1
    entries = re.findall(_KEYSIGHT_ENTRY, " ".join(comments[start:end]))
    rows = [(kind.upper(), int(n)) for kind, other, n, m in entries if (kind, n) == (other, m)]
    if len(entries) != ports * ports or len(set(rows)) != ports or len(rows) != ports:
        return (), set()
    modes = assumed_modes(rows)
    if not are_whole(modes):
        source.repair(
            "partial modes",
            "this is part of a mixed-mode matrix, read with the option line's R as every port's "
            "reference; --in-z0 states the modes' own (2R differential, R/2 common)",
        )
        return (), set()
    return modes, set(range(start, end))
