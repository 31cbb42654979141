"""twoport summary"""

from __future__ import annotations

import math
from functools import partial

import click

from ...analysis.language.figures import DEFINITIONS, FUNCTIONS, Figure, parse_figures
from ...api.metrics import summarise, warn_of_unused_ends
from ...views.records.findings import summary_record
from ...views.tables.verdicts import summary_columns
from ..batch import each_result, with_one_layout
from ..exit_codes import FAILED
from ..options.judging import SetupOptions, setup_options
from ..options.parameters import Parsed, command, files_argument
from ..options.reporting import Reporting, report_options
from ..options.steps import Inputs, input_options
from ..options.writing import digits_option
from ..terminal import messages


@command(
    definitions={"Figures": list(DEFINITIONS.items())},
    examples="""
        twoport summary lot/*.s2p -m 'centre(S21)' -m 'bandwidth(S21)' -m 'max(S21)'
        twoport summary lot/*.s2p -m 'ripple(S21)@530MHz:570MHz' -m 'bandwidth(S21,1dB)' -o lot.csv
        twoport summary coil.s1p -m ls@10MHz -m q@10MHz -m resonance
    """,
)
@files_argument
@click.option(
    "-m",
    "--measure",
    "measures",
    type=Parsed("FIGURE", parse_figures, (*FUNCTIONS, "resonance")),
    multiple=True,
    required=True,
    help="A figure from the list below; quote it for the shell. Repeatable.",
)
@setup_options
@report_options
@digits_option
@input_options
def summary(
    files: tuple[str, ...],
    measures: tuple[tuple[Figure, ...], ...],
    given_setup: SetupOptions,
    digits: int | None,
    inputs: Inputs,
    reporting: Reporting,
) -> int:
    """Give figures such as bandwidth for each file, and their spread over the lot.

    A quantity Q is an entry (S21, Sdd21, Z11) or a metric (vswr, group-delay). Entries of S and T
    count in dB, other complex values by magnitude; db(Q), mag(Q), phase(Q), re(Q) and im(Q) choose
    otherwise. @LOW:HIGH after a figure limits its range, and bandwidth(S21,1dB) takes another
    level. CSV and JSON are in SI units or dB, and empty where a figure has no value.
    """
    reporting.protect(inputs.paths(files))
    figures = list({figure.text: figure for group in measures for figure in group}.values())
    as_table = reporting.chosen_format in ("table", "markdown")
    names = [figure.quantity.name for figure in figures]
    setup = given_setup.read(inputs)
    warn_of_unused_ends(names, setup.source, setup.load)
    inputs = with_one_layout(inputs, files, names)
    outcomes = each_result(partial(summarise, figures=figures, setup=setup), files, inputs)
    good = [(outcome.name, outcome.value) for outcome in outcomes if outcome.value]
    if not good:
        return FAILED
    if as_table:
        columns = summary_columns(figures, [(o.name, o.value) for o in outcomes], digits)
        reporting.send_sections([([], columns)])
    else:
        records = [summary_record(name, figures, values, digits) for name, values in good]
        reporting.report([], records, records if files[1:] else records[0])
    if all(math.isnan(each.value) for _, values in good for each in values):
        messages.error("no figure has a value")
        return FAILED
    return FAILED if len(good) < len(files) else 0
