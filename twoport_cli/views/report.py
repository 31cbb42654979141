"""The report on a lot as one HTML page, which needs no other file and runs no script."""

from __future__ import annotations

import html
import re
from collections.abc import Iterator, Sequence

from .. import __version__
from ..analysis.judging.limits import FAIL, INCOMPLETE, NO_VALUE, PASS
from ..analysis.judging.lots import ERROR, Lot
from ..errors import counted, printable, shorten
from .plots.picture import draw_for_page
from .plots.report_plots import report_plots
from .plots.traces import NamedTraces, Request
from .tables.grid import Column, Section
from .tables.verdicts import (
    limit_columns,
    survey_sections,
    tolerance_fact,
    unit_columns,
    unit_sections,
    yield_text,
)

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
dl { display: grid; grid-template-columns: max-content 1fr; gap: 0.1rem 1rem; margin: 0.8rem 0; }
dt { font-weight: 600; }
dd { margin: 0; }
.wide { overflow-x: auto; }
table { border-collapse: collapse; width: 100%; margin: 0.5rem 0;
        font-variant-numeric: tabular-nums; }
th, td { text-align: left; padding: 0.2rem 0.6rem; border-bottom: 1px solid #ddd;
         vertical-align: top; }
th { border-bottom-color: #1a1a1a; }
td { white-space: nowrap; }
td.text { white-space: normal; min-width: 7em; }
.number { text-align: right; }
tr, figure { break-inside: avoid; }
figure { margin: 1rem 0; }
figcaption { font-weight: 600; }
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


def report_page(
    lot: Lot,
    networks: NamedTraces,
    request: Request,
    title: str,
    facts: Sequence[tuple[str, str]],
    comments: Sequence[str],
    warnings: Sequence[str],
) -> str:
    """Verdict and yield, the spec with its `comments`, the plots, and a row for each unit.

    Where nothing was required, only the properties and the plots.
    """
    if not lot.limits:
        sections: list[Section] = [(facts, []), *survey_sections(lot)]
        body = [part for above, columns in sections for part in (_facts(above), _table(columns))]
        return _page(title, [*body, *_plots(lot, networks, request), *_messages(warnings)])
    spec = limit_columns(lot) if lot.units[1:] else unit_sections(lot)[0][1]
    notes = Column("comment", [limit.comment for limit in lot.limits], False)
    shared, own = _file_comments(lot, networks)
    units = unit_columns(lot, most_named=len(lot.limits))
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
        "<h2>Spec</h2>",
        *map(_paragraph, comments),
        _table([*spec, notes] if any(notes.cells) else spec),
        *_plots(lot, networks, request),
        "<h2>Units</h2>",
        *map(_paragraph, shared),
        _table([*units, own] if any(own.cells) else units),
        *_messages([*problems, *warnings]),
    ]
    return _page(title, body)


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


def _plots(lot: Lot, networks: NamedTraces, request: Request) -> Iterator[str]:
    for n, (caption, panel) in enumerate(report_plots(lot, networks, request)):
        if not n:
            yield "<h2>Plots</h2>"
        # Each picture numbers its groups from 1, and an id must be unique in the page.
        picture = re.sub(r'<g id="[^"]*"', "<g", draw_for_page(panel))
        picture = re.sub(
            r'(<(?:path|clipPath) id="|clip-path="url\(#|xlink:href="#)', rf"\g<1>f{n}", picture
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
        kind = _CLASSES.get(text, "") if column.header == "verdict" else kind
        attribute = f' class="{kind}"' if kind else ""
        return f"<{tag}{attribute}>{_text(text)}</{tag}>"

    head = "".join(cell("th", column, column.header.replace("\n", " ")) for column in columns)
    cells = [[cell("td", column, text) for text in column.texts] for column in columns]
    rows = "\n".join(f"<tr>{''.join(row)}</tr>" for row in zip(*cells, strict=True))
    table = f"<table><thead><tr>{head}</tr></thead><tbody>\n{rows}\n</tbody></table>"
    return f'<div class="wide">{table}</div>' if columns else ""
