"""The tables of a report: the rejects, each unit's value for each limit, and their statistics."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

from ...analysis.judging.limits import FAIL, INCOMPLETE, NO_VALUE, PASS, Finding
from ...analysis.judging.lots import ERROR, Lot, spread
from .grid import Column, columns_from
from .verdicts import alike, margin_of, place_of, title_of, words

_DIGITS = 4


class Sample(NamedTuple):
    """What the statistics of a limit are taken from: a value for each unit that has one."""

    values: list[float]
    failed: list[bool]
    unit: str
    bounds: tuple[float | None, float | None]
    is_margin: bool


def sample_of(lot: Lot, index: int) -> Sample:
    """The measured values; or the margins, where the worst points answer to different bounds."""
    limit, found = lot.limits[index], [f for _, f in lot.findings(index) if f.worst is not None]
    bounds = {finding.bounds for finding in found} or {(None, None)}
    is_window = bool(limit.comparison and limit.subject.axis) and None not in next(iter(bounds))
    is_margin = is_window or len(bounds) > 1
    values = [(f.margin if is_margin else f.worst) or 0.0 for f in found]
    failed, unit = [f.verdict == FAIL for f in found], found[0].unit if found else ""
    return Sample(values, failed, unit, (0, None) if is_margin else bounds.pop(), is_margin)


def measured_texts(lot: Lot, index: int) -> list[str]:
    """For each unit of the lot. The digits show the spread, and which side of a bound it is on."""
    found = [unit.findings[index] if unit.findings else None for unit in lot.units]
    values = [math.nan if f is None or f.worst is None else f.worst for f in found]
    unit = next((f.unit for f in found if f is not None and f.worst is not None), "")
    margins = [abs(f.margin) for f in found if f is not None and f.margin]
    return _texts(values, values, unit, min(margins, default=math.inf))


def _texts(
    values: Sequence[float], typical: Sequence[float], unit: str, finest: float = math.inf
) -> list[str]:
    finite = [value for value in typical if math.isfinite(value)]
    span = max(finite, default=0) - min(finite, default=0)
    # A spread in the last digits of a file is rounding.
    shown = span / 10 if span > 1e-8 * max(map(abs, finite), default=0) else math.inf
    return alike(values, typical, unit, _DIGITS, min(shown, finest))


def finding_columns(lot: Lot, rejects_only: bool) -> list[Column]:
    """A row for each unit and limit, those that do not pass first."""
    texts = [measured_texts(lot, index) for index in range(len(lot.limits))]
    rows = [(unit.name, ERROR, "", "", "", "", "") for unit in lot.units if not unit.findings]
    rows[:0] = (
        (unit.name, f.verdict, limit.name, _rule(limit.text, f), own[n], margin_of(f), place_of(f))
        for n, unit in enumerate(lot.units)
        for limit, f, own in zip(lot.limits, unit.findings, texts, strict=False)
        if not (rejects_only and f.passed)
    )
    rows.sort(key=lambda row: row[1] == PASS)
    headers = ("unit", "verdict", "name", "limit", "measured", "margin", "at")
    return columns_from(headers, rows, numeric=("measured", "margin"))


def _rule(text: str, finding: Finding) -> str:
    return text if finding.requirement == text else f"{text}: {finding.requirement}"


def value_columns(lot: Lot) -> list[Column]:
    """A row for each unit, and a column for each limit. A value that does not pass says so."""
    columns = [
        words("unit", [unit.name for unit in lot.units]),
        words("verdict", [unit.verdict for unit in lot.units]),
    ]
    for index, limit in enumerate(lot.limits):
        verdicts = [unit.findings[index].verdict if unit.findings else PASS for unit in lot.units]
        pairs = zip(verdicts, measured_texts(lot, index), strict=True)
        cells = [
            text if verdict == PASS else f"{verdict} {text}".strip() for verdict, text in pairs
        ]
        columns.append(Column(title_of(limit), cells))
    return columns


def statistics_columns(lot: Lot) -> list[Column]:
    """A row for each limit."""
    rows = []
    for index, limit in enumerate(lot.limits):
        sample, verdicts = sample_of(lot, index), [f.verdict for _, f in lot.findings(index)]
        unjudged = verdicts.count(INCOMPLETE) + verdicts.count(NO_VALUE)
        whole = spread(sample.values, "" if sample.is_margin else sample.unit)
        rows.append(
            (
                limit.name,
                limit.text,
                f"{verdicts.count(FAIL):,}",
                f"{unjudged:,}" if unjudged else "",
                "margin" * sample.is_margin,
                *_texts(whole, sample.values, sample.unit),
                "" if (cpk := lot.capabilities[index]) is None else f"{cpk:z.2f}",
                limit.comment,
            )
        )
    counts, figures = ("failed", "not judged"), ("min", "mean", "max", "std dev", "Cpk")
    headers = ("name", "limit", *counts, "of", *figures, "comment")
    return columns_from(headers, rows, numeric=counts + figures)
