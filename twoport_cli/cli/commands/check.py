"""twoport check"""

from __future__ import annotations

import click

from ...analysis.judging.limits import DEFAULT_TOLERANCE, NO_VALUE, PASS
from ...analysis.judging.properties import CHECKS
from ...analysis.language.specs import Limit, Spec
from ...api.judging import Examine, Examined, Plan
from ...api.metrics import warn_of_idle_set, warn_of_unused
from ...errors import quoted, warn
from ...views.records.findings import check_document, check_records
from ...views.tables.verdicts import check_sections
from ..batch import Outcome, each_result
from ..exit_codes import CHECK_FAILED, FAILED
from ..options.judging import (
    RecordingCommand,
    Requirements,
    SetupOptions,
    hint_at_option,
    requirement_options,
    setup_options,
    typed_options,
)
from ..options.parameters import TOLERANCE, files_argument
from ..options.reporting import Reporting, page_options
from ..options.steps import Inputs, input_options
from ..terminal import messages

_TITLE = "Test report"


@click.command(
    cls=RecordingCommand,
    examples="""
        twoport check filter.s2p
        twoport check filter.s2p --limit "S21>-1dB@1GHz:2GHz" --limit "vswr<2@:2GHz"
        twoport check lot/*.s2p --limit "545MHz<centre(S21)<555MHz" --passive -f csv
        twoport check lot/*.s2p --spec filter.spec --title "Lot 17" -o report.html
    """,
)
@files_argument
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
@setup_options
@click.option("--title", metavar="TEXT", default=_TITLE, help="The heading of an HTML page.")
@page_options
@input_options
def check(
    files: tuple[str, ...],
    requirements: Requirements,
    tol: float,
    given_setup: SetupOptions,
    title: str,
    inputs: Inputs,
    reporting: Reporting,
    **flags: bool,
) -> int:
    """Pass or fail networks on limits and physical properties.

    Exits with 3 if a check fails, or if the sweep is too short to complete it. With none requested
    it says which properties hold, adds the IEEE 370 quality figures, and exits with 0. JSON is an
    object for one file, and a list for several. 'twoport summary --help' lists the figures, and
    'twoport metrics --help' the metrics.
    """
    hint_at_option(files, "a limit", "--limit")
    reporting.protect(inputs.paths([*files, *requirements.spec_files, *given_setup.paths]))
    chosen, spec = reporting.chosen_format, requirements.read()
    limits = (*(Limit(name) for name in CHECKS if flags[name]), *spec.limits)
    plan = Plan(Spec(limits, spec.comments), tol, plots=chosen == "html", overlaid=len(files) > 1)
    inputs, setup = given_setup.read_around(inputs, files, plan.names)
    warn_of_unused(plan.names, setup)
    warn_of_idle_set(inputs.steps, plan.names)
    plan = plan._replace(setup=setup)
    if chosen != "html" and title != _TITLE:
        warn("--title is not used: only an HTML page has a heading")
    heard: list[str] = []  # for the page

    def hear(message: str) -> None:
        heard.append(message)
        messages.warning(message)

    def batch(work: Examine) -> list[tuple[str, Examined | None, str | None]]:
        with messages.warnings_to(hear):
            outcomes: list[Outcome[Examined]] = each_result(
                work, files, inputs, "checking files", is_judged=True
            )
        heard.extend(text for outcome in outcomes for text in outcome.warnings)
        return [(outcome.name, outcome.value, outcome.error) for outcome in outcomes]

    lot, traces = plan.run(batch)
    unjudged = [(unit, f) for unit in lot.units for f in unit.findings if f.verdict == NO_VALUE]
    for unit, finding in unjudged:
        messages.error(f"{unit.name}: cannot judge {quoted(finding.requirement)}: {finding.reason}")
    if not (good := [unit for unit in lot.units if unit.findings]):
        return FAILED
    if chosen == "json":
        documents = [check_document(unit, lot) for unit in good]
        reporting.send_json(documents if files[1:] else documents[0])
    elif chosen == "csv":
        reporting.report([], [row for unit in good for row in check_records(unit, lot)], None)
    elif chosen == "html":
        # A note is the same for every file, and is given once, without their names.
        warnings = list(dict.fromkeys(getattr(text, "text", "") or text for text in heard))
        options = typed_options("output", "format", "force", "title", "limits", "jobs", "quiet")
        facts = [("Options", options)] if options else []
        reporting.send_text(plan.page(lot, traces, title, facts, warnings))
    else:
        reporting.send_sections(check_sections(lot))
    if unjudged or len(good) < len(files):
        return FAILED
    return CHECK_FAILED if limits and lot.verdict != PASS else 0
