"""CITIfile: packages of named arrays over swept variables, of which the last runs fastest."""

from __future__ import annotations

import itertools
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

import numpy as np

from ..core.arrays import Complex, Real
from ..core.network import Network
from ..errors import counted, listing, printable, quoted
from .csv.columns import Place
from .csv.numbers import complex_columns, halves_of, real_traces
from .reading.assembly import check_angles, check_limits, check_lone_magnitudes, check_magnitudes
from .reading.choices import Choice, read_chosen
from .reading.datasets import Dataset, as_network, matrix_problem, report_unread_reference
from .reading.sections import Section, read_numbers, sections
from .reading.traces import Trace, has_entries, unit_exponent, whole_trace
from .text.number_forms import to_complex, to_hertz
from .text.parsing import is_number, plain_typography
from .text.source import Source

_CLOSERS = {"VAR_LIST_BEGIN": "VAR_LIST_END", "SEG_LIST_BEGIN": "SEG_LIST_END", "BEGIN": "END"}
_PAIRS = {"RI": "ri", "MA": "ma", "MAGANGLE": "ma", "DB": "db", "DBANGLE": "db"}
_SINGLES = ("MAG", "REAL")
_COUNT = re.compile("[0-9]{1,12}")


class _Block(NamedTuple):
    opener: str
    line: int
    body: list[Section]


class _Array(NamedTuple):
    name: str
    form: str
    line: int


@dataclass
class _Package:
    line: int
    name: str = ""
    variables: list[tuple[str, int]] = field(default_factory=list)
    arrays: list[_Array] = field(default_factory=list)
    lists: list[_Block] = field(default_factory=list)
    blocks: list[_Block] = field(default_factory=list)
    traces: dict[Trace, int] = field(default_factory=dict)  # the index of each one's array
    parts: dict[Trace, Place] = field(default_factory=dict)  # or else those of its real arrays

    @property
    def shape(self) -> list[int]:
        return [count for _, count in self.variables]

    def frequency_axis(self) -> int | None:
        names = [name.lower() for name, _ in self.variables]
        axes = [n for n, name in enumerate(names) if "freq" in name or name == "f"]
        return names.index("freq") if "freq" in names else max(axes, default=None)


def read_citi(source: Source) -> Network:
    packages, comments = _packages(source)
    choices = [choice for package in packages for choice in _choices(source, package, comments)]
    if not choices:
        cause = "no package has DATA: this is an instrument state or a kit, or the file is cut off"
        raise source.error(cause)
    return read_chosen(source, choices)


def _packages(source: Source) -> tuple[list[_Package], list[str]]:
    packages: list[_Package] = []
    comments = []
    block = None
    for section in sections(source):
        line, text, is_words = section
        if is_words and text.startswith(("#", "!")):
            comments.append(text[1:].strip())
            continue
        keyword, *words = (text.partition("!")[0].split() if is_words else None) or [""]
        keyword = keyword.upper()
        if block and keyword == _CLOSERS[block.opener]:
            block = None
        elif block and keyword == "END":
            source.repair("end", f"END is taken for {_CLOSERS[block.opener]}", line)
            block = None
        elif block and keyword in (*_CLOSERS, *_CLOSERS.values(), "CITIFILE"):
            break
        elif block:
            block.body.append(section._replace(text=text + "\n") if is_words else section)
        elif keyword == "CITIFILE":
            packages.append(_Package(line))
        elif keyword == "COMMENT":
            comments.append(text[len(keyword) :].strip())
        elif packages and keyword in _CLOSERS:
            block = _Block(keyword, line, [])
            (packages[-1].blocks if keyword == "BEGIN" else packages[-1].lists).append(block)
        elif packages:
            _declare(source, packages[-1], keyword, words, line)
    if block:
        cause = f"there is no {_CLOSERS[block.opener]}: the file is cut off"
        raise source.error(cause, block.line)
    return packages, comments


def _declare(source: Source, package: _Package, keyword: str, words: list[str], line: int) -> None:
    """The format asks readers to pass over keywords that they do not know."""
    if keyword == "NAME":
        package.name = " ".join(words)
    elif keyword == "VAR" and len(words) >= 3 and _COUNT.fullmatch(words[-1]):
        check_limits(source, 1, int(words[-1]), line)
        package.variables.append((" ".join(words[:-2]), int(words[-1])))
    elif keyword == "DATA" and len(words) >= 2:
        package.arrays.append(_Array(" ".join(words[:-1]), words[-1].upper(), line))
    elif keyword == "CONSTANT":
        report_unread_reference(source, [" ".join(words)], line)
    elif keyword in ("VAR", "DATA"):
        raise source.error("expected 'VAR name MAG count' or 'DATA name format'", line)


def _choices(source: Source, package: _Package, comments: list[str]) -> Iterator[Choice]:
    """A network for each combination of the variables other than frequency."""
    if not package.arrays and not package.blocks:
        return
    _check_complete(source, package)
    traces = package.traces
    for index, array in enumerate(package.arrays):
        if (trace := whole_trace(array.name)) and traces.setdefault(trace, index) != index:
            source.repair("repeated", f"of several {trace}, the first is read", array.line)
    if not has_entries(traces):
        package.parts = real_traces([a.name if a.form in _SINGLES else "" for a in package.arrays])
    problem, axis = _problem(source, package), package.frequency_axis()
    swept = []
    if axis is not None and len(package.lists) == len(package.variables):
        for n, (name, count) in enumerate(package.variables):
            if n != axis:
                swept.append([f"{name}={v}" for v in _spelled(source, package.lists[n], count)])
    for index, values in enumerate(itertools.product(*swept)):
        description = ", ".join(values) or package.name
        remarks = (*comments, description) if description else tuple(comments)
        read = partial(_network, source, package, index, remarks)
        yield Choice(
            description, package.line, read, problem, has_entries([*traces, *package.parts])
        )


def _check_complete(source: Source, package: _Package) -> None:
    if len(package.blocks) != len(package.arrays) or len(package.lists) > len(package.variables):
        cause = "not every VAR and DATA of this package has its values; the file may be cut off"
        raise source.error(cause, package.line)
    # Nothing is allocated for a count that the text cannot hold.
    room, wanted = sum(len(run.text) for run in package.blocks[0].body), 1
    for count in package.shape:
        if (wanted := wanted * count) > room:
            cause = "this block has fewer values than declared; the file may be cut off"
            raise source.error(cause, package.blocks[0].line)


def _problem(source: Source, package: _Package) -> str:
    traces = package.traces
    if not has_entries([*traces, *package.parts]):
        names = printable(listing(array.name for array in package.arrays))
        return f"this package holds no S, Z or Y matrix, only {names}"
    if package.variables and package.frequency_axis() is None:
        return f"the sweep is over {quoted(package.variables[-1][0])}, not over frequency"
    if not package.variables or len(package.lists) < len(package.variables):
        return (
            "this package has no frequencies (no VAR_LIST or SEG_LIST), as with a trace in an "
            "analyser's memory; save the data trace, or add the list"
        )
    if package.name.upper() == "FORMATTED":
        entries = (_array(source, package, n) for t, n in traces.items() if len(t.ports) == 2)
        if any(values.any() and not values.imag.any() for values in entries):
            return (
                "NAME FORMATTED holds display values, such as dB or degrees, and not complex "
                "ones; save the data array instead"
            )
    return matrix_problem([*traces, *package.parts])


def _network(source: Source, package: _Package, index: int, comments: tuple[str, ...]) -> Network:
    traces, axis = package.traces, package.frequency_axis() or 0
    name, points = package.variables[axis]
    # In the flat arrays, a step along the frequency axis passes over the variables after it.
    step = math.prod(package.shape[axis + 1 :])
    at = (index // step * points + np.arange(points)) * step + index % step

    entries = {trace: package.arrays[n] for trace, n in traces.items() if len(trace.ports) == 2}
    halves = {trace: "magnitude" for trace, array in entries.items() if array.form == "MAG"}

    def column(trace: Trace) -> Complex:
        if place := package.parts.get(trace):
            first, second = (None if n is None else k for k, n in enumerate(place[:2]))
            used = [n for n in place[:2] if n is not None]
            numbers = np.stack(
                [_array(source, package, n)[at].real for n in (used * 2)[:2]], axis=1
            )
            return complex_columns(source, numbers, [Place(first, second, *place[2:])])[:, 0]
        array, found = package.arrays[traces[trace]], _array(source, package, traces[trace])[at]
        if trace in halves:
            check_lone_magnitudes(source, found.real[:, None], lambda point: array.line)
        elif trace in entries and array.form in _SINGLES:
            raise source.error(f"{trace} has no phase; save it as RI", array.line)
        return found

    def values(wanted: list[Trace]) -> Complex:
        return np.stack([column(trace) for trace in wanted], axis=1)

    if package.name.upper() == "FORMATTED":
        source.repair(
            "formatted",
            "NAME FORMATTED holds display values, which are the entries only in a polar or Smith "
            "chart; the data array is safer",
            package.line,
        )
    frequency = to_hertz(_listed(source, package.lists[axis], points), unit_exponent(name) or 0)
    held = halves | halves_of(package.parts)
    dataset = Dataset(frequency, [*traces, *package.parts], values, comments, halves=held)
    return as_network(source, dataset)


def _array(source: Source, package: _Package, index: int) -> Complex:
    array, block = package.arrays[index], package.blocks[index]
    if array.form not in (*_PAIRS, *_SINGLES):
        known = listing([*_PAIRS, *_SINGLES], 10)
        raise source.error(f"the format {quoted(array.form)} is none of {known}", array.line)
    table = _table(source, block, 2 if array.form in _PAIRS else 1, math.prod(package.shape))
    if array.form in _SINGLES:
        return table[:, 0].astype(complex)
    if _PAIRS[array.form] != "ri":
        check_angles(source, table[:, 1:])
    if _PAIRS[array.form] == "ma":
        check_magnitudes(source, table[:, :1], table[:, 1:], lambda point: array.line)
    return to_complex(table[:, 0], table[:, 1], _PAIRS[array.form])


def _table(source: Source, block: _Block, width: int, count: int) -> Real:
    rows = read_numbers(source, (r._replace(text=r.text.replace(",", " ")) for r in block.body))
    table = rows.table(source, width, lambda _: f"expected {counted(width, 'number')} on this line")
    _check_count(source, block, len(table), count)
    return table


def _check_count(source: Source, block: _Block, found: int, count: int) -> None:
    if found != count:
        cause = f"this block has {counted(found, 'value')}, not the {count:,} declared"
        raise source.error(cause, block.line)


def _listed(source: Source, block: _Block, count: int) -> Real:
    if block.opener == "VAR_LIST_BEGIN":
        return _table(source, block, 1, count)[:, 0]
    segments = [_segment(source, run) for run in block.body]
    _check_count(source, block, sum(points for *_, points in segments), count)
    with np.errstate(all="ignore"):
        return np.concatenate([np.linspace(*segment) for segment in segments])


def _segment(source: Source, run: Section) -> tuple[float, float, int]:
    words = plain_typography(run.text).partition("!")[0].lower().replace(",", " ").split()
    numbers = len(words) == 4 and all(map(is_number, words[1:])) and _COUNT.fullmatch(words[3])
    if not numbers or words[0] != "seg":
        raise source.error("expected 'SEG start stop count'", run.line)
    start, stop = (float(word.replace("d", "e")) for word in words[1:3])
    return start, stop, int(words[3])


def _spelled(source: Source, block: _Block, count: int) -> list[str]:
    """The values of a swept variable as the file spells them; they may be text."""
    if block.opener == "SEG_LIST_BEGIN":
        return list(map(repr, _listed(source, block, count).tolist()))
    texts = [text.strip() for run in block.body for text in run.text.split("\n") if text.strip()]
    _check_count(source, block, len(texts), count)
    return texts
