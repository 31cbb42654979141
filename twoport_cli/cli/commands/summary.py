"""twoport summary"""

from __future__ import annotations

import math
from functools import partial

import click

from ...analysis.language.syntax.words import CALLS
from ...api.metrics import (
    figures_named,
    names_in,
    summarise,
    usual_figures,
    warn_of_idle_set,
    warn_of_unused,
)
from ...views.records.findings import summary_record
from ...views.tables.verdicts import summary_columns
from ..batch import each_result
from ..exit_codes import FAILED
from ..options.judging import (
    LANGUAGE_WORDS,
    SetupOptions,
    about_option,
    hint_at_option,
    peek,
    setup_options,
)
from ..options.parameters import Parsed, command, files_argument
from ..options.reporting import Reporting, report_options
from ..options.steps import Inputs, input_options
from ..options.writing import digits_option
from ..terminal import messages


def _rows(of_figures: bool) -> list[tuple[str, str]]:
    rows, names = [], []
    for name, function in CALLS.items():
        if function.is_figure == of_figures:
            names.append(f"{name}({function.usage})")
            if function.definition:
                rows.append((", ".join(names), function.definition))
                names = []
    return rows


@command(
    definitions={
        "Figures": [
            ("Q@FREQUENCY", "The value there, interpolated; also at a figure: zin@fmin(S11)."),
            *_rows(True),
        ],
        "Functions": _rows(False),
    },
    examples="""
        twoport summary lot/*.s2p -m "centre(S21)" -m "bandwidth(S21)" -m "max(S21)"
        twoport summary lot/*.s2p -m "ripple(S21)@530MHz:570MHz" -m "bandwidth(S21,1dB)" -o lot.csv
        twoport summary coil.s1p -m ls@10MHz -m q@10MHz -m resonance
        twoport summary lot/*.s2p -m "shape=bandwidth(S21,20dB)/bandwidth(S21)"
    """,
)
@files_argument
@click.option(
    "-m",
    "--measure",
    "measures",
    type=Parsed("FIGURE", str, LANGUAGE_WORDS),
    multiple=True,
    help='A figure to give, such as "bandwidth(S21)". It may be arithmetic on figures, and '
    "name=... names its column. Repeatable. Default: the usual figures of such a network.",
)
@setup_options
@report_options
@digits_option
@input_options
def summary(
    files: tuple[str, ...],
    measures: tuple[str, ...],
    given_setup: SetupOptions,
    digits: int | None,
    inputs: Inputs,
    reporting: Reporting,
) -> int:
    """Give figures such as bandwidth for each file, and their spread over the lot.

    A quantity Q is an entry (S21, Sdd21, Z11), a metric (vswr, group-delay), or arithmetic on
    them (S21/S31). Entries of S and T and complex ratios count in dB,
    other complex values by magnitude; db(Q), mag(Q), phase(Q), re(Q) and im(Q) choose
    otherwise. @LOW:HIGH after a figure limits its range, and bandwidth(S21,1dB) takes another
    level. CSV and JSON are in SI units or dB, but a typed length stays, as in dB/in. They are
    empty where a figure has no value. 'twoport metrics --help' lists the metrics.
    """
    hint_at_option(files, "a figure", "-m")
    reporting.protect(inputs.paths([*files, *given_setup.paths]))
    as_table = reporting.chosen_format in ("table", "markdown")
    with about_option("--measure"):
        figures = figures_named(measures)
    if not figures:
        inputs, first = peek(inputs, files)
        figures = usual_figures(first, given_setup.bare(inputs))
    inputs, setup = given_setup.read_around(inputs, files, names := names_in(figures))
    warn_of_unused(names, setup)
    warn_of_idle_set(inputs.steps, names)
    work = partial(summarise, figures=figures, setup=setup)
    outcomes = each_result(work, files, inputs, is_judged=True)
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
