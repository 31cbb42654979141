"""The report on a lot as one HTML page, which needs no other file and runs no script."""

from __future__ import annotations

import html
import os
import re
from collections.abc import Iterable, Iterator, Sequence
from datetime import UTC, datetime

from .. import __version__
from ..analysis.judging.limits import FAIL, INCOMPLETE, NO_VALUE, PASS
from ..analysis.judging.lots import ERROR, Lot
from ..errors import UsageError, counted, printable, quoted, shorten
from .plots.drawing.picture import draw_for_page
from .plots.panels import Panel
from .plots.report_plots import histograms, report_plots
from .plots.traces import NamedTraces, Request
from .tables.grid import Column, Section
from .tables.lot_values import finding_columns, statistics_columns, value_columns
from .tables.verdicts import survey_sections, tolerance_fact, yield_text

_CLASSES = {PASS: "pass", FAIL: "fail"} | dict.fromkeys((INCOMPLETE, NO_VALUE, ERROR), "unsure")
_STYLE = """
:root { color-scheme: light; }
body { font: 14px/1.45 system-ui, sans-serif; color: #1a1a1a; background: white;
       max-width: 60rem; margin: 2rem auto; padding: 0 1rem; }
h1, h2, h3, p, dd, figcaption, .text { overflow-wrap: anywhere; }
h1 { font-size: 1.5rem; margin: 0 0 0.8rem; }
h2 { font-size: 1.15rem; margin: 1.8rem 0 0.5rem; break-after: avoid; }
p { margin: 0.3rem 0; }
.banner { border: 2px solid; border-left-width: 12px; border-radius: 4px; padding: 0.6rem 1rem;
          display: flex; flex-wrap: wrap; gap: 0 1.5rem; align-items: baseline; }
.banner strong { font-size: 1.9rem; text-transform: uppercase; }
.banner span { font-size: 1.15rem; color: #1a1a1a; }
.pass { color: #14702e; }
.fail { color: #b81414; }
.unsure { color: #8a5a00; }
td.fail, td.unsure { font-weight: 700; }
th { vertical-align: bottom; }
dl { display: grid; grid-template-columns: max-content 1fr; gap: 0.1rem 1rem; margin: 0.8rem 0; }
dt { font-weight: 600; }
dd { margin: 0; }
.wide { overflow-x: auto; }
table { border-collapse: collapse; width: 100%; margin: 0.5rem 0;
        font-variant-numeric: tabular-nums; }
th, td { text-align: left; padding: 0.2rem 0.6rem; border-bottom: 1px solid #ddd; }
td { vertical-align: top; }
th { border-bottom-color: #1a1a1a; }
td { white-space: nowrap; }
td.text { white-space: normal; min-width: 7em; }
.number { text-align: right; }
tr, figure { break-inside: avoid; }
figure { margin: 1rem 0; }
figcaption { font-weight: 600; }
.small { display: grid; grid-template-columns: 1fr 1fr; gap: 0 1rem; }
.small figure { margin: 0.4rem 0; min-width: 0; }
figure svg { width: 100%; height: auto; }
@page { margin: 15mm; }
@media print {
  body { font-size: 9pt; max-width: none; margin: 0; padding: 0; }
  .wide { overflow: visible; }
  th, td { padding: 0.1rem 0.4rem; }
}
"""
_LONGEST_UNBROKEN = 18
_LONGEST_COMMENT = 200
_MOST_VALUES_IN_A_ROW = 7  # more would run off a printed page


def report_page(
    lot: Lot,
    networks: NamedTraces,
    request: Request,
    title: str,
    facts: Sequence[tuple[str, str]],
    comments: Sequence[str],
    warnings: Sequence[str],
) -> str:
    """Verdict and yield, the rejects, each unit's values, their statistics, and the plots.

    Where nothing was required, only the properties and the plots.
    """
    lot = Lot(lot.limits, sorted(lot.units, key=lambda unit: _natural(unit.name)), lot.tolerance)
    networks = sorted(networks, key=lambda named: _natural(named[0]))
    facts = [("Date", _date()), *facts]
    if not lot.limits:
        sections: list[Section] = [(facts, []), *survey_sections(lot)]
        body = [part for above, columns in sections for part in (_facts(above), _table(columns))]
        return _page(title, [*body, *_plots(lot, networks, request), *_messages(warnings)])
    shared, own = _file_comments(lot, networks)
    problems = [unit.error for unit in lot.units if unit.error] + [
        f"{unit.name}: {finding.requirement}: {finding.reason}"
        for unit in lot.units
        for finding in unit.findings
        if finding.verdict == NO_VALUE
    ]
    judged = f"{counted(len(lot.units), 'unit')} against {counted(len(lot.limits), 'limit')}"
    body = [
        f'<div class="banner {_CLASSES[lot.verdict]}"><strong>{lot.verdict}</strong>'
        f"<span>Yield {yield_text(lot)}</span></div>",
        _facts(
            [
                ("Judged", f"{judged}, by twoport {__version__}"),
                *tolerance_fact(lot),
                *facts,
            ]
        ),
        *map(_paragraph, [*comments, *shared]),
        *(_of_lot(lot, own) if lot.units[1:] else _of_one_unit(lot)),
        *_plots(lot, networks, request),
        *_messages([*problems, *warnings]),
    ]
    return _page(title, body)


def _of_lot(lot: Lot, comments: Column) -> Iterator[str]:
    if rejects := finding_columns(lot, rejects_only=True):
        yield from ("<h2>Rejects</h2>", _table(rejects))
    yield "<h2>Measured values</h2>"
    yield _paragraph("For a limit over a range, this is the value at the worst point.")
    unit, verdict, *values = value_columns(lot)
    is_prose = max(map(len, comments.texts)) > _LONGEST_UNBROKEN
    values += [comments] * (any(comments.cells) and not is_prose)
    for start in range(0, len(values), _MOST_VALUES_IN_A_ROW):
        yield _table([unit, verdict, *values[start : start + _MOST_VALUES_IN_A_ROW]])
    if is_prose:
        yield _table([unit, comments])
    yield from ("<h2>Statistics</h2>", _table(statistics_columns(lot)))
    yield from ('<div class="small">', *_figures(histograms(lot), "h", is_small=True), "</div>")


def _of_one_unit(lot: Lot) -> Iterator[str]:
    name, *columns = finding_columns(lot, rejects_only=False)
    yield from ("<h2>Measured values</h2>", _facts([("Unit", name.texts[0])]), _table(columns))
    for limit in (limit for limit in lot.limits if limit.comment):
        yield _paragraph(f"{limit.name or limit.text}: {limit.comment}")


def _natural(name: str) -> list[tuple[int, str]]:
    """A key that puts SN2 before SN10. Every other part is a number, which sorts by length."""
    parts = enumerate(re.split("([0-9]+)", name.casefold()))
    return [(len(text.lstrip("0")), text.lstrip("0")) if n % 2 else (0, text) for n, text in parts]


def _date() -> str:
    """Now, or SOURCE_DATE_EPOCH, with which the same data give the same page."""
    epoch = os.environ.get("SOURCE_DATE_EPOCH")
    try:
        moment = datetime.fromtimestamp(int(epoch), UTC) if epoch else datetime.now(UTC)
    except (ValueError, OverflowError, OSError):
        raise UsageError(
            f"SOURCE_DATE_EPOCH is {quoted(str(epoch))}, and should be the seconds since 1970"
        ) from None
    return f"{moment:%Y-%m-%d %H:%M} UTC"


def _page(title: str, body: Sequence[str]) -> str:
    lines = [
        "<!DOCTYPE html>",
        '<html lang="en"><head><meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        '<meta http-equiv="Content-Security-Policy" content="default-src \'none\'; '
        "style-src 'unsafe-inline'\">",
        f"<title>{_text(title)}</title><style>{_STYLE}</style></head><body>",
        f"<h1>{_text(title)}</h1>",
        *body,
        "</body></html>\n",
    ]
    return "\n".join(lines)


def _plots(lot: Lot, networks: NamedTraces, request: Request) -> list[str]:
    figures = list(_figures(report_plots(lot, networks, request), "f"))
    return ["<h2>Plots</h2>", *figures] if figures else []


def _figures(
    panels: Iterable[tuple[str, Panel]], prefix: str, is_small: bool = False
) -> Iterator[str]:
    for n, (caption, panel) in enumerate(panels):
        # Each picture numbers its groups from 1, and an id must be unique in the page.
        picture = re.sub(r'<g id="[^"]*"', "<g", draw_for_page(panel, is_small))
        picture = re.sub(
            r'(<(?:path|clipPath) id="|clip-path="url\(#|xlink:href="#)',
            rf"\g<1>{prefix}{n}",
            picture,
        )
        picture = picture.replace("<svg", f'<svg role="img" aria-label="{_text(caption)}"', 1)
        yield f"<figure><figcaption>{_text(caption)}</figcaption>{picture}</figure>"


def _file_comments(lot: Lot, networks: NamedTraces) -> tuple[list[str], Column]:
    """The comments that all files share, and the rest of each, such as its serial number."""
    each = {name: [c.strip() for c in s.comments if c.strip()] for name, s in networks}
    common = set.intersection(*map(set, each.values())) if each else set()
    shared = [comment for comment in next(iter(each.values()), []) if comment in common]
    rest = ("; ".join(c for c in each.get(unit.name, ()) if c not in common) for unit in lot.units)
    own = Column("comments", [shorten(text, _LONGEST_COMMENT) for text in rest], False)
    return [shorten("; ".join(shared), 4 * _LONGEST_COMMENT)] if shared else [], own


def _messages(messages: Sequence[str]) -> list[str]:
    return ["<h2>Errors, warnings and notes</h2>", *map(_paragraph, messages)] if messages else []


def _text(text: str) -> str:
    return html.escape(printable(text))


def _paragraph(text: str) -> str:
    return "<p>" + "<br>".join(map(_text, text.split("\n"))) + "</p>"


def _facts(facts: Sequence[tuple[str, str]]) -> str:
    items = "".join(f"<dt>{_text(name)}</dt><dd>{_text(value)}</dd>" for name, value in facts)
    return f"<dl>{items}</dl>" if facts else ""


def _table(columns: Sequence[Column]) -> str:
    def cell(tag: str, column: Column, text: str) -> str:
        kind = "number" if column.numeric else "text" if len(text) > _LONGEST_UNBROKEN else ""
        if tag == "td" and (column.numeric or column.header == "verdict"):
            kind = " ".join([kind, *(c for v, c in _CLASSES.items() if text.startswith(v))]).strip()
        # A limit as a heading may wrap, but not within a number.
        shown = re.sub("(?=&[lg]t;|@)|(?<=:)", "<wbr>", _text(text)) if tag == "th" else _text(text)
        attribute = f' class="{kind}"' if kind else ""
        return f"<{tag}{attribute}>{shown}</{tag}>"

    head = "".join(cell("th", column, column.header.replace("\n", " ")) for column in columns)
    cells = [[cell("td", column, text) for text in column.texts] for column in columns]
    rows = "\n".join(f"<tr>{''.join(row)}</tr>" for row in zip(*cells, strict=True))
    table = f"<table><thead><tr>{head}</tr></thead><tbody>\n{rows}\n</tbody></table>"
    return f'<div class="wide">{table}</div>' if columns else ""
