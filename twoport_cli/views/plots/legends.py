"""Naming the lines of a plot, so that fifty files need no more legend than two."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ...analysis.judging.limits import Finding
from ...analysis.language.specs import Limit
from ...core.arrays import Array, Real
from ...errors import counted, listing, printable
from .markers import Reading
from .panels import Curve
from .traces import Line

_MOST_COLOURS = 10


class Shown(NamedTuple):
    """A line of a named file, with the file's findings, and those on this line that failed."""

    name: str
    line: Line
    findings: Sequence[Finding]
    failures: Sequence[tuple[Limit, Finding]]
    part: str = ""
    label: str = ""  # in the legend
    title: str = ""  # in the table of markers
    red: bool = False

    def curve(self, x: Array, y: Array) -> Curve:
        return Curve(self.label, x, y, self.red, behind=self.line.quantity.behind)


def labelled(
    shown: Sequence[Shown], overlaid: bool, by_verdict: bool, names_quantity: bool = False
) -> list[Shown]:
    """Past ten labels, or `by_verdict`, files that pass share one, as do those that fail.

    Where each axis `names_quantity`, a file's label need not.
    """

    def own(each: Shown) -> Shown:
        title = f"{_tail(each.name, 60)} {each.line.label}" if overlaid else each.line.label
        label = _tail(each.name, 60) if overlaid and names_quantity else title
        return each._replace(label=printable(label), title=printable(title))

    apart = list(map(own, shown))
    failed = {each.label for each in apart if each.failures}
    apart = [each._replace(label=each.label + " FAIL" * (each.label in failed)) for each in apart]
    if not by_verdict and (not overlaid or len({each.label for each in apart}) <= _MOST_COLOURS):
        return apart
    members: dict[tuple[str, bool], dict[str, None]] = defaultdict(dict)
    for each in shown:
        members[each.line.label, bool(each.failures)][each.name] = None
    labels = {
        key: printable(f"{key[0]} {files_text(names, key[1])}") for key, names in members.items()
    }
    return [
        each._replace(
            label=labels[each.line.label, bool(each.failures)],
            title=printable(each.line.label),
            red=bool(each.failures),
        )
        for each in shown
    ]


def files_text(names: Iterable[str], failed: bool) -> str:
    short = [_tail(name, 20) for name in names]
    return f"FAIL: {listing(short, 2)}" if failed else f"({counted(len(short), 'file')})"


def readings_of(group: Sequence[Shown], marked: Sequence[Real], unit: str) -> Iterator[Reading]:
    """From each line's values at the markers. Lines that share a title share a row."""
    found: dict[tuple[str, int], list[tuple[float, float]]] = defaultdict(list)
    for each, values in zip(group, marked, strict=True):
        for n in np.flatnonzero(~np.isnan(values)).tolist():
            found[each.title, n].append((each.line.marked.frequency_hz[n], values[n]))
    for (title, n), pairs in found.items():
        hertz, ends = ((float(min(x)), float(max(x))) for x in zip(*pairs, strict=True))
        yield Reading(title, unit, n, hertz, ends)


def _tail(name: str, limit: int) -> str:
    """Names in a lot differ at their ends."""
    return name if len(name) <= limit else "..." + name[3 - limit :]
