"""twoport check"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

import click

from ...analysis.judging.limits import DEFAULT_TOLERANCE, NO_VALUE, PASS, Finding, judge, survey
from ...analysis.judging.lots import Lot, Unit
from ...analysis.judging.properties import CHECKS, quality
from ...analysis.language.specs import Limit, Spec
from ...core.network import Network
from ...errors import quoted
from ...views.records.findings import check_document, check_records
from ...views.tables.verdicts import Quality, lot_sections, survey_sections, unit_sections
from ..batch import Outcome, each_result
from ..exit_codes import CHECK_FAILED, FAILED
from ..options.judging import (
    Ends,
    RecordingCommand,
    Requirements,
    end_options,
    requirement_options,
    typed_options,
)
from ..options.parameters import FILE, TOLERANCE
from ..options.reporting import Reporting, page_options
from ..options.steps import Inputs, input_options
from ..terminal import messages

if TYPE_CHECKING:
    from ...views.plots.traces import Request, Specimen


class _Examined(NamedTuple):
    findings: list[Finding]
    quality: Quality
    specimen: Specimen | None = None


@click.command(
    cls=RecordingCommand,
    examples="""
        twoport check filter.s2p
        twoport check filter.s2p --limit 'S21>-1dB@1GHz:2GHz' --limit 'vswr<1.5@1GHz:2GHz'
        twoport check lot/*.s2p --limit '545MHz<centre(S21)<555MHz' --passive -f csv
        twoport check lot/*.s2p --spec filter.spec -o report.html
    """,
)
@click.argument("files", metavar="FILE...", nargs=-1, required=True, type=FILE)
@requirement_options
@click.option("--passive", is_flag=True, help="No drive gets more power out than it puts in.")
@click.option("--reciprocal", is_flag=True, help="Sij equals Sji.")
@click.option("--symmetric", is_flag=True, help="Exchanging the sides changes nothing.")
@click.option("--lossless", is_flag=True, help="All power that goes in comes out.")
@click.option("--stable", is_flag=True, help="No passive source or load makes it oscillate.")
@click.option(
    "--tol",
    type=TOLERANCE,
    default=DEFAULT_TOLERANCE,
    help=f"Allowed error in S; limits get none. Default: {DEFAULT_TOLERANCE}.",
)
@end_options
@click.option("--title", metavar="TEXT", default="Test report", help="The heading of an HTML page.")
@page_options
@input_options
def check(
    files: tuple[str, ...],
    requirements: Requirements,
    tol: float,
    ends: Ends,
    title: str,
    inputs: Inputs,
    reporting: Reporting,
    **flags: bool,
) -> int:
    """Pass or fail networks on limits and physical properties.

    Exits with 3 if a check fails, or if the sweep is too short to complete it. With none requested
    it says which properties hold, adds the IEEE 370 quality figures, and exits with 0. JSON is an
    object for one file, and a list for several. 'twoport summary --help' lists the figures.
    """
    reporting.protect(inputs.paths([*files, *requirements.spec_files]))
    chosen, spec = reporting.chosen_format, requirements.read()
    limits = (*(Limit(name) for name in CHECKS if flags[name]), *spec.limits)
    request = None
    if chosen == "html":
        from ...views.plots.traces import Request

        request = Request((), None, limits, overlaid=len(files) > 1, tolerance=tol, **vars(ends))
    work = partial(_examine, limits, tol, ends, request)
    outcomes = _with_warnings(work, files, inputs)
    units = [Unit(o.name, o.value.findings if o.value else (), o.error or "") for o in outcomes]
    lot, unjudged = Lot(limits, units), _report_unjudged(units)
    good = [(o.name, o.value.findings, o.value.quality) for o in outcomes if o.value]
    if not good:
        return FAILED
    if chosen == "json":
        documents = [check_document(*each, limits, tol) for each in good]
        reporting.send_json(documents if files[1:] else documents[0])
    elif chosen == "csv":
        reporting.report([], [r for each in good for r in check_records(*each, limits, tol)], None)
    elif request:
        reporting.send_text(_page(lot, outcomes, request, spec, title))
    elif not limits:
        reporting.send_sections(survey_sections(units, _qualities(outcomes), tol))
    else:
        reporting.send_sections((lot_sections if files[1:] else unit_sections)(lot, tol))
    if unjudged or len(good) < len(files):
        return FAILED
    return CHECK_FAILED if limits and lot.verdict != PASS else 0


def _with_warnings(
    work: Callable[[Network], _Examined], files: Sequence[str], inputs: Inputs
) -> list[Outcome[_Examined]]:
    """The outcome of a lone file keeps its warnings too, for the page."""
    heard: list[str] = []

    def hear(message: str) -> None:
        heard.append(message)
        messages.warning(message)

    with messages.warnings_to(hear):
        outcomes = each_result(work, files, inputs, "checking files")
    outcomes[0].warnings.extend(heard)
    return outcomes


def _examine(
    limits: Sequence[Limit], tolerance: float, ends: Ends, request: Request | None, network: Network
) -> _Examined:
    specimen = None
    if request:
        from ...views.plots.traces import specimen_of

        specimen = specimen_of(network, request)
    if not limits:
        return _Examined(survey(network, tolerance), quality(network), specimen)
    if specimen:
        return _Examined(specimen.findings, {}, specimen)
    return _Examined(judge(network, limits, tolerance=tolerance, **vars(ends)), {})


def _report_unjudged(units: Sequence[Unit]) -> bool:
    unjudged = [(unit, f) for unit in units for f in unit.findings if f.verdict == NO_VALUE]
    for unit, finding in unjudged:
        messages.error(f"{unit.name}: cannot judge {quoted(finding.requirement)}: {finding.reason}")
    return bool(unjudged)


def _qualities(outcomes: Sequence[Outcome[_Examined]]) -> list[Quality]:
    return [outcome.value.quality if outcome.value else {} for outcome in outcomes]


def _page(
    lot: Lot,
    outcomes: Sequence[Outcome[_Examined]],
    request: Request,
    spec: Spec,
    title: str,
) -> str:
    from ...views.page import lot_page, survey_page

    specimens = [(o.name, o.value.specimen) for o in outcomes if o.value and o.value.specimen]
    # A note is the same for every file, and is given once, without their names.
    said = (getattr(text, "text", "") or text for outcome in outcomes for text in outcome.warnings)
    warnings = list(dict.fromkeys(said))
    options = typed_options("output", "format", "force", "title", "limits", "jobs", "quiet")
    facts = [("Options", options)] if options else []
    if not lot.limits:
        sections = [
            (facts, []),
            *survey_sections(lot.units, _qualities(outcomes), request.tolerance),
        ]
        return survey_page(sections, specimens, request, title, warnings)
    return lot_page(lot, specimens, request, title, facts, spec.comments, warnings)
