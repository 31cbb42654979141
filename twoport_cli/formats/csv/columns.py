"""Which column of a CSV holds what, and the set that our own names spell."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass, field
from typing import NamedTuple

from ...core.entries import entry_names
from ...core.notation.equation import parse_equation
from ...core.notation.units import MAX_PORTS
from ...core.sets import SETS, ParameterSet, set_with
from ...core.waves import WAVES
from ...errors import TwoportError, UsageError, listing, quoted
from ..reading.traces import MIXED, Matrix, Trace, choose_matrix, unit_exponent
from .trace_names import TraceColumn, shown_columns, trace_column

NORMALIZED, ESTIMATED = "normalized", "estimated"
SKIPPED = ("-", "_", "skip")  # names for a column that is left out on purpose
FREQUENCY = re.compile(r"(?:freq|stimulus)[^\d]*$|f(?: *[\[(_ /] *[kmgt]?hz *[\])]?)?$")
_OWN = re.compile(r"([a-z]+(?:\d+(?:_\d+)?)?|n?[viab][\d.]+/n?[viab][\d.]+)_(re|im|mag|db|deg)")
_REFERENCE = re.compile(rf"z0_([0-9]{{1,6}})(?:_({'|'.join(WAVES)}))?_(re|im)")
_FORMS = (("re", "im", "ri"), ("mag", "deg", "ma"), ("db", "deg", "db"))
_AXIS = re.compile(r"(n?)([viab])([12]?)(?:\.\d+)?")


class Place(NamedTuple):
    """The two columns of an entry; None for the phase or the magnitude that it lacks."""

    first: int | None
    second: int | None
    form: str
    in_radians: bool = False

    @property
    def held(self) -> str:
        return "phase" if self.first is None else "magnitude" if self.second is None else "both"


@dataclass
class Columns:
    """Column numbers by meaning. Our own entries go by lower-case name, and others' by trace."""

    count: int
    frequency: int = -1
    exponent: int | None = None
    entries: dict[str, dict[str, int]] = field(default_factory=dict)
    traces: dict[int, TraceColumn] = field(default_factory=dict)
    references: dict[int, dict[str, int]] = field(default_factory=dict)
    wave: str = "power"
    normalized: bool = False
    estimated: int | None = None
    matrix: Matrix | None = None  # of our own names for S
    exported: bool = False
    ignored: list[str] = field(default_factory=list)
    unknown: list[int] = field(default_factory=list)


def read_columns(cells: list[str], marks: list[int]) -> Columns:
    columns = Columns(len(cells))
    own: dict[int, re.Match[str]] = {}
    for index, cell in enumerate(cells):
        name = cell.strip().lower()
        if FREQUENCY.match(name) and columns.frequency < 0:
            columns.frequency, columns.exponent = index, unit_exponent(name)
        elif match := _REFERENCE.fullmatch(name):
            _add(columns.references.setdefault(int(match[1]), {}), match[3], index, cell)
            columns.wave = match[2] or "power"
        elif name == NORMALIZED:
            columns.normalized = True
        elif name == ESTIMATED:
            columns.estimated = index
        elif index not in marks:
            if match := _OWN.fullmatch(name):
                own[index] = match
            if trace := trace_column(cell.strip()):
                columns.traces[index] = trace
            if not match:
                columns.unknown.append(index)
    if not (own or any(len(column.trace.ports) == 2 for column in columns.traces.values())):
        columns.traces |= shown_columns(cells)
    symbols = {n: c.trace.symbol for n, c in columns.traces.items() if len(c.trace.ports) == 2}
    foreign = {symbol for index, symbol in symbols.items() if index not in own}
    columns.exported = "s" in foreign or bool(foreign and not own)
    # Only a whole matrix tells its set by its size; a few entries go by their names.
    is_marked = marks and MIXED not in symbols.values()
    if symbols and not (columns.normalized or is_marked or "s" in symbols.values()):
        columns.exported |= not _set_of([*dict.fromkeys(match[1] for match in own.values())])
    if not columns.exported:
        _take_own(columns, cells, own, [n for n in own if symbols.get(n) == "s"])
    return columns


def _take_own(
    columns: Columns, cells: list[str], own: dict[int, re.Match[str]], scattering: list[int]
) -> None:
    """S is read in preference to whatever else stands beside it."""
    columns.ignored = [cells[index].strip() for index in columns.unknown]
    if not scattering:
        for index, match in own.items():
            _add(columns.entries.setdefault(match[1], {}), match[2], index, cells[index])
        return
    parts: dict[Trace, dict[str, int]] = {}
    for index in scattering:
        _add(parts.setdefault(columns.traces[index].trace, {}), own[index][2], index, cells[index])
    halves = [trace for trace in parts if part_columns(str(trace), parts[trace]).held != "both"]
    columns.matrix = matrix = choose_matrix(parts, halves)
    names = entry_names(SETS["s"], len(matrix.ports), None)
    columns.entries = {
        n.lower(): parts.get(e, {}) for n, e in zip(names, matrix.entries(), strict=True)
    }
    columns.ignored += dict.fromkeys(own[index][1] for index in sorted(own.keys() - scattering))


def _add(parts: dict[str, int], part: str, index: int, cell: str) -> None:
    if parts.setdefault(part, index) != index:
        raise UsageError(f"the column {quoted(cell)} repeats an earlier one; keep one of them")


def part_columns(name: str, parts: dict[str, int]) -> Place:
    radians = "rad" in parts and "deg" not in parts
    known = {**parts, "deg": parts["rad"]} if radians else parts
    for first, second, form in _FORMS:
        if first in known and second in known:
            return Place(known[first], known[second], form, radians and form != "ri")
    for first, _, form in _FORMS[1:]:
        if first in known:
            return Place(known[first], None, form)
    if "deg" in known:
        return Place(None, known["deg"], "ma", radians)
    raise UsageError(
        f"{name} has only '{listing(parts)}'; it needs real and imaginary parts, a magnitude "
        "or a phase"
    )


def identify_set(names: list[str]) -> tuple[ParameterSet, int, int | None]:
    """The set whose entries these are, its port count, and side 1's size if the names tell it."""
    if found := _set_of(names):
        return found
    raise UsageError(
        f"the entries {listing(name.upper() for name in names)} are not a complete matrix; "
        "only S, Z and Y can be read back in part"
    )


def _set_of(names: list[str]) -> tuple[ParameterSet, int, int | None] | None:
    ports = math.isqrt(len(names))
    if 0 < ports <= MAX_PORTS and ports * ports == len(names):
        for candidate, first in _typed(names) if "/" in names[0] else _named(ports):
            sides = tuple(range(1, first + 1)), tuple(range(first + 1, ports + 1))
            if {name.lower() for name in entry_names(candidate, ports, sides)} == set(names):
                return candidate, ports, None if candidate.is_named else first
    return None


def _named(ports: int) -> list[tuple[ParameterSet, int]]:
    return [(row, ports // 2) for row in SETS.values() if not (row.is_chain and ports % 2)]


def _typed(names: list[str]) -> list[tuple[ParameterSet, int]]:
    axes = [list(dict.fromkeys(name.partition("/")[half] for name in names)) for half in (0, 2)]
    parsed = [[match for match in map(_AXIS.fullmatch, axis) if match] for axis in axes]
    halves = [dict.fromkeys("-" * len(m[1]) + m[2] + m[3] for m in axis) for axis in parsed]
    try:
        candidate = set_with(*parse_equation("=".join(",".join(half) for half in halves)))
    except TwoportError:
        return []
    return [(candidate, sum(m[3] == "1" for axis in parsed for m in axis) // 2)]
