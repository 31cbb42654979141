"""Naming the lines of a plot, so that fifty files need no more legend than two."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from ...analysis.judging.limits import Finding
from ...analysis.language.specs import Limit
from ...core.units import format_frequency
from ...errors import counted, listing, printable
from .traces import Line

_MOST_COLOURS = 10
_MOST_READOUTS = 6


class Shown(NamedTuple):
    """A line of a named file, with the file's findings, and those on this line that failed."""

    name: str
    line: Line
    findings: Sequence[Finding]
    failures: Sequence[tuple[Limit, Finding]]
    part: str = ""
    label: str = ""  # in the legend
    title: str = ""  # in a marker's readout
    red: bool = False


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


def readout(index: int, hertz: float, values: Sequence[str]) -> str:
    return f"{index + 1}: {format_frequency(hertz)}   {listing(values, _MOST_READOUTS)}"


def _tail(name: str, limit: int) -> str:
    """Names in a lot differ at their ends."""
    return name if len(name) <= limit else "..." + name[3 - limit :]
