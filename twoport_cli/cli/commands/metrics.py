"""twoport metrics"""

from __future__ import annotations

import os
from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

import click

from ...analysis.language.setup import Setup
from ...analysis.metrics.catalogue import GROUPS, METRICS
from ...analysis.metrics.tabulation import Tabulated
from ...api.metrics import (
    looks_around,
    names_in,
    quantities_named,
    tabulate,
    usual_quantities,
    warn_of_idle_set,
    warn_of_unused,
)
from ...core.notation.units import format_frequency, format_load
from ...core.ports.sides import format_sides
from ...errors import UsageError, warn
from ...views.records.encoding import stacked_csv, swept_csv, swept_json
from ...views.tables.grid import Column
from ...views.tables.sweeps import Swept, swept_columns
from ..batch import each_result
from ..exit_codes import FAILED
from ..options.judging import (
    LANGUAGE_WORDS,
    SetupOptions,
    about_option,
    hint_at_option,
    peek,
    setup_options,
    uncut,
)
from ..options.parameters import FILE, Parsed, command
from ..options.reporting import Reporting, Section, report_options
from ..options.steps import Inputs, input_options
from ..options.writing import digits_option, unit_option

if TYPE_CHECKING:
    from ...analysis.modes.periodic import BandEdges

_ENDLESS = "of an endless chain of this network, not of the network alone"


def _complete(context: click.Context, parameter: click.Parameter, typed: str) -> Any:
    """After a file, metrics."""
    names = Parsed("", str, METRICS).shell_complete(context, parameter, typed)
    after_file = names and context.params.get("words")
    return names if after_file else FILE.shell_complete(context, parameter, typed)


@command(
    definitions={
        "Metrics": [
            (m.name, m.definition + (f" [{m.unit}]" if m.unit else "")) for m in METRICS.values()
        ]
    },
    examples="""
        twoport metrics filter.s2p insertion-loss,vswr,group-delay
        twoport metrics amp.s2p k,mu,max-gain -f csv
        twoport metrics coils.s2p optimal-load,max-efficiency --freq 6.78MHz
        twoport metrics line.s2p zin --load 30+5j
        twoport metrics a.s3p b.s3p -m "balance=S21/S31" -m "phase(S21/S31)"
    """,
)
@click.argument(
    "words",
    metavar="FILE... [NAME,...]",
    nargs=-1,
    required=True,
    type=FILE,
    shell_complete=_complete,
)
@click.option(
    "-m",
    "--measure",
    "measures",
    type=Parsed("QUANTITY,...", str, [*LANGUAGE_WORDS, *GROUPS]),
    multiple=True,
    help="A metric, an entry, or arithmetic on them, in double quotes. name=... names its column. "
    "Repeatable. Default: the usual metrics of such a network.",
)
@setup_options
@report_options
@unit_option
@digits_option
@input_options
def metrics(
    words: tuple[str, ...],
    measures: tuple[str, ...],
    given_setup: SetupOptions,
    unit: str | None,
    digits: int | None,
    inputs: Inputs,
    reporting: Reporting,
) -> int:
    """Compute impedances, losses, gains and bands over frequency.

    Below, S is in power waves against the source and the load, and w is the angular frequency.
    Where a side has several modes, a metric has a column for each: NAME_1, or NAME_2_1 for row 2
    and column 1 of a matrix. Entries of S and complex ratios are in dB; other complex values have
    the columns NAME_re and NAME_im. 'twoport summary --help' lists the functions.
    """
    files, listed = _files_and_names(words)
    hint_at_option(files, "a quantity", "-m")
    with about_option("--measure"):
        wanted = quantities_named([*listed, *measures])
    reporting.protect(inputs.paths([*files, *given_setup.paths]))
    chosen = reporting.chosen_format
    if not wanted:
        inputs, first = peek(inputs, files)
        wanted = usual_quantities(first, given_setup.bare(inputs))
    names = names_in(wanted)
    if chosen == "csv" and "bands" in map(str.lower, names) and len(wanted) > 1:
        raise UsageError("bands has rows of its own, so in CSV it must be asked for alone")
    keeps_sweep = looks_around(wanted, inputs.reading.freq)
    inputs, band = uncut(inputs, files) if keeps_sweep else (inputs, None)
    inputs, setup = given_setup.read(inputs, files, names)
    warn_of_unused(names, setup)
    warn_of_idle_set(inputs.steps, names)
    if unit and unit.lower() != "hz" and chosen == "json":
        warn("--unit is not used: JSON always holds hertz")
    work = partial(tabulate, wanted=wanted, band=band, setup=setup)
    good = [(each.name, each.value) for each in each_result(work, files, inputs) if each.value]
    if good:
        _send(good, len(files) > 1, setup, unit, digits, reporting)
    return FAILED if len(good) < len(files) else 0


def _files_and_names(words: Sequence[str]) -> tuple[Sequence[str], Sequence[str]]:
    """The last of several words names quantities, unless it is a file or looks like one."""
    *others, last = words
    try:
        if others and quantities_named([last]):
            return others, [last]
    except UsageError:
        is_file = os.path.splitext(last)[1][1:].isalnum() and os.path.splitext(last)[1][1].isalpha()
        if not (is_file or last == "-" or os.path.exists(last)):
            raise
    return words, []


def _send(
    results: Sequence[tuple[str, Tabulated]],
    is_lot: bool,
    setup: Setup,
    unit: str | None,
    digits: int | None,
    reporting: Reporting,
) -> None:
    chosen, tables, documents, records = reporting.chosen_format, [], [], []
    sections: list[Section] = []
    for name, (frequency, values, units, sides) in results:
        bands: list[BandEdges] = values.pop("bands") if type(values.get("bands")) is list else []
        swept = [Swept(column, units[column], value) for column, value in values.items()]
        named = {"file": name} if is_lot else {}
        records += [named | band._asdict() for band in bands]
        if chosen == "csv":
            tables += [(name, frequency, swept)] if swept else []
        elif chosen == "json":
            listed: dict[str, Any] = {"bands": [band._asdict() for band in bands]} if bands else {}
            documents.append(named | swept_json(frequency, swept, digits) | listed)
        else:
            facts = [("File", name), *([("Sides", format_sides(sides))] if sides else [])]
            for end, ohms in (("Source", setup.source), ("Load", setup.load)):
                given: Any = ohms or ()
                facts += [(end, ", ".join(map(format_load, given)))] if ohms else []
            sections.append((facts, swept_columns(frequency, swept, unit, digits) if swept else []))
            sections += [([("Bands", _ENDLESS)], _band_columns(bands))] if bands else []
    if tables and is_lot:
        reporting.send(stacked_csv(tables, unit, digits))
    elif tables:
        reporting.send(swept_csv(*tables[0][1:], unit, digits))
    else:
        reporting.report(sections, records, documents if is_lot else next(iter(documents), None))


def _band_columns(bands: list[BandEdges]) -> list[Column]:
    return [
        Column("mode", [str(band.mode) for band in bands]),
        Column("band", [band.kind for band in bands], False),
        Column("from", [format_frequency(band.start_hz, 6) for band in bands]),
        Column("to", [format_frequency(band.stop_hz, 6) for band in bands]),
    ]
