"""Findings as tables: of one unit, of a lot, and the spread of figures over a lot."""

from __future__ import annotations

import math
from collections.abc import Sequence

from ...analysis.judging.limits import FAIL, INCOMPLETE, NO_VALUE, PASS, Finding
from ...analysis.judging.lots import ERROR, Lot, spread
from ...analysis.language.specs import Limit
from ...analysis.language.syntax.tree import Node
from ...analysis.metrics.tabulation import Value
from ...core.notation.prefixes import format_value, prefix_for
from ...core.notation.units import format_frequency
from ...errors import listing
from .grid import DIGITS, Column, Section, columns_from

_AS_FACT = {PASS: "yes", FAIL: "no"}


def title_of(limit: Limit) -> str:
    return limit.name or limit.text


def check_sections(lot: Lot) -> list[Section]:
    if not lot.limits:
        return survey_sections(lot)
    return lot_sections(lot) if lot.units[1:] else unit_sections(lot)


def unit_sections(lot: Lot) -> list[Section]:
    """Each finding of a lot of one, then its verdict."""
    (unit,) = lot.units
    found = unit.findings
    columns = [
        words("check", [limit.name or f.check for limit, f in zip(lot.limits, found, strict=True)]),
        words("verdict", [finding.verdict for finding in found]),
        Column("worst", [_worst(finding) for finding in found]),
        Column("margin", [margin_of(finding) for finding in found]),
        words("at", [place_of(finding) for finding in found]),
        words("requirement", [finding.requirement for finding in found]),
    ]
    filled = [column for column in columns if any(column.cells)]
    facts = [("File", unit.name), *tolerance_fact(lot)]
    return [(facts, filled), ([("Verdict", unit.verdict)], [])]


def lot_sections(lot: Lot) -> list[Section]:
    """A row for each unit, a row for each limit, and last the yield."""
    facts = [*tolerance_fact(lot), ("Verdict", lot.verdict), ("Yield", yield_text(lot))]
    return [([], unit_columns(lot)), ([], limit_columns(lot)), (facts, [])]


def tolerance_fact(lot: Lot) -> list[tuple[str, str]]:
    """Only properties have one."""
    return (
        []
        if all(limit.comparison for limit in lot.limits)
        else [("Tolerance", f"{lot.tolerance:g}")]
    )


def yield_text(lot: Lot) -> str:
    counts, total = lot.counts, len(lot.units)
    # Rounded down, so that only a perfect lot reads 100 %.
    share = f"{counts[PASS]:,} of {total:,} ({1000 * counts[PASS] // total / 10:g} %)"
    words = {FAIL: "failed", INCOMPLETE: "incomplete", ERROR: "could not be judged"}
    return ", ".join([share, *(f"{counts[v]:,} {word}" for v, word in words.items() if counts[v])])


def unit_columns(lot: Lot) -> list[Column]:
    """A row for each unit, which names at most two of its other failures."""
    rows = []
    for unit in lot.units:
        tightest = lot.tightest(unit)
        others = [
            title_of(lot.limits[index])
            for index, finding in enumerate(unit.findings)
            if finding.verdict == FAIL and index != tightest
        ]
        if tightest is None:
            rows.append((unit.name, unit.verdict, "", "", "", ""))
            continue
        finding, limit = unit.findings[tightest], title_of(lot.limits[tightest])
        margin = margin_of(finding) if finding.verdict in (PASS, FAIL) else ""
        also = listing(others, 2)
        rows.append((unit.name, unit.verdict, margin, limit, place_of(finding), also))
    headers = ("file", "verdict", "margin", "tightest limit", "at", "also fails")
    return columns_from(headers, rows, numeric=("margin",))


def limit_columns(lot: Lot) -> list[Column]:
    """How many units fail each limit, and the worst of them all."""
    rows = []
    for index, limit in enumerate(lot.limits):
        found = lot.findings(index)
        verdicts = [finding.verdict for _, finding in found]
        ranked = [(f.margin, n) for n, (_, f) in enumerate(found) if f.margin is not None]
        unit, worst = found[min(ranked)[1]] if ranked else (None, None)
        unjudged = (verdicts.count(INCOMPLETE), verdicts.count(NO_VALUE))
        rows.append(
            (
                limit.name,
                limit.text,
                f"{verdicts.count(FAIL):,}",
                *(f"{count:,}" if count else "" for count in unjudged),
                "" if worst is None else _worst(worst),
                unit.name if unit else "",
                "" if (cpk := lot.capabilities[index]) is None else f"{cpk:z.2f}",
            )
        )
    headers = ("name", "limit", "failed", INCOMPLETE, NO_VALUE, "worst", "in", "Cpk")
    return columns_from(headers, rows, numeric=("failed", INCOMPLETE, NO_VALUE, "worst", "Cpk"))


def survey_sections(lot: Lot) -> list[Section]:
    """What the networks are. Nothing was required of them, so nothing passes or fails."""
    units, qualities = lot.units, [unit.quality for unit in lot.units]
    facts = [("Tolerance", f"{lot.tolerance:g}")]
    if len(units) == 1:
        found = units[0].findings
        columns = [
            words("property", [finding.check for finding in found]),
            words("holds", [_AS_FACT.get(f.verdict, f.verdict) for f in found]),
            Column("worst", [_worst(finding) for finding in found]),
            words("at", [place_of(finding) for finding in found]),
            words("condition", [finding.requirement for finding in found]),
        ]
        scores = [
            (f"IEEE 370 {k}", f"{v:.2f} % ({rating})") for k, (v, rating) in qualities[0].items()
        ]
        return [([("File", units[0].name), *facts], columns), (scores, [])]
    columns = [words("file", [unit.name for unit in units])]
    for n, first in enumerate(next(unit.findings for unit in units if unit.findings)):
        verdicts = [unit.findings[n].verdict if unit.findings else ERROR for unit in units]
        columns.append(Column(first.check, [_AS_FACT.get(v, v) for v in verdicts]))
    for key in max(qualities, key=len):
        cells = [f"{quality[key][0]:.2f} %" if key in quality else "" for quality in qualities]
        columns.append(Column(f"IEEE 370\n{key}", cells))
    return [(facts, columns)]


def summary_columns(
    figures: Sequence[Node],
    rows: Sequence[tuple[str, Sequence[Value] | None]],
    digits: int | None,
) -> list[Column]:
    """A row for each file, None where it gave an error; then the spread, if there are several."""
    good = [values for _, values in rows if values]
    below = ["", "min", "mean", "max", "std dev"] if good[1:] else []
    columns = [words("file", [*(name for name, _ in rows), *below])]
    for n, figure in enumerate(figures):
        numbers = [values[n].value for values in good]
        unit = next((v[n].unit for v in good if not math.isnan(v[n].value)), "")
        whole = spread(numbers, unit)
        texts = iter(alike([*numbers, *whole], numbers, unit, digits or DIGITS))
        cells = [next(texts) or NO_VALUE if values else ERROR for _, values in rows]
        columns.append(Column(figure.text, cells + (["", *texts] if below else [])))
    return columns


def alike(
    values: Sequence[float],
    typical: Sequence[float],
    unit: str,
    digits: int,
    finest: float = math.inf,
) -> list[str]:
    """With one prefix and as many decimals each, unless they differ too much in size for that.

    finest: a difference that must not be lost in rounding.
    """
    sizes = [abs(value) for value in typical if 0 < abs(value) < math.inf] or [1]
    scale, prefixed = prefix_for(max(sizes), unit)
    places = digits - 1 - math.floor(math.log10(max(sizes) / scale))
    # A narrow spread, as of a crystal's frequency, needs more digits to show at all.
    if digits == DIGITS and 1e-10 * max(sizes) < (span := max(sizes) - min(sizes)):
        places = max(places, 1 - math.floor(math.log10(span / scale)))
    if 1e-10 * max(sizes) < finest < math.inf:
        places = max(places, -math.floor(math.log10(finest / scale)))
    shared = 0 <= places <= 10 and (unit == "dB" or max(sizes) < 100 * min(sizes))
    return [
        ""
        if math.isnan(value)
        else f"{value / scale:z.{places}f} {prefixed}".strip()
        if shared
        else format_value(value, unit, digits)
        for value in values
    ]


def words(header: str, cells: Sequence[str]) -> Column:
    return Column(header, cells, numeric=False)


def _worst(finding: Finding) -> str:
    return "" if finding.worst is None else format_value(finding.worst, finding.unit, 6)


def margin_of(finding: Finding) -> str:
    return "" if finding.margin is None else format_value(finding.margin, finding.unit, 3)


def place_of(finding: Finding) -> str:
    if finding.frequency_hz is None:
        return "" if finding.time_s is None else format_value(finding.time_s, "s")
    return f"{format_frequency(finding.frequency_hz)} {finding.entry}".strip()
