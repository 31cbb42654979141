"""twoport metrics"""

from __future__ import annotations

from typing import Any

import click

from ...analysis.metrics.catalogue import METRICS, Metric, parse_metrics
from ...analysis.modes.periodic import BandEdges
from ...api.metrics import tabulate
from ...core.network import Network
from ...core.ports.sides import format_sides
from ...core.units import Band, format_frequency, format_load
from ...errors import TwoportError, UsageError
from ...operations.steps import Steps
from ...views.records.encoding import swept_csv, swept_json
from ...views.tables.grid import Column
from ...views.tables.sweeps import Swept, swept_columns
from ..options.judging import SetupOptions, setup_options
from ..options.parameters import FILE, Parsed, command
from ..options.reading import display_name
from ..options.reporting import Reporting, Section, report_options
from ..options.steps import Inputs, input_options, load_files
from ..options.writing import digits_option, unit_option
from ..terminal import messages

_ENDLESS = "of an endless chain of this network, not of the network alone"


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
    """,
)
@click.argument("file", type=FILE)
@click.argument("wanted", metavar="NAME[,NAME...]", type=Parsed("NAME", parse_metrics, METRICS))
@setup_options
@report_options
@unit_option
@digits_option
@input_options
def metrics(
    file: str,
    wanted: tuple[Metric, ...],
    given_setup: SetupOptions,
    unit: str | None,
    digits: int | None,
    inputs: Inputs,
    reporting: Reporting,
) -> None:
    """Compute impedances, losses, gains and bands over frequency.

    Below, S is in power waves against the source and the load, and w is the angular frequency.
    Where a side has several modes, a metric has a column for each: NAME_1, or NAME_2_1 for row 2
    and column 1 of a matrix. Complex values have the columns NAME_re and NAME_im.
    """
    reporting.protect(inputs.paths([file]))
    chosen = reporting.chosen_format
    own_rows = next((metric.name for metric in wanted if metric.is_list), "")
    if chosen == "csv" and own_rows and len(wanted) > 1:
        raise UsageError(f"{own_rows} has rows of its own, so in CSV it must be asked for alone")
    # These need the points around --freq, so the range is cut from their results instead.
    reaches = any(metric.reach != "point" for metric in wanted) and not _sees_sweep(inputs.steps)
    network, band = _uncut(file, inputs) if reaches else (inputs.for_each(1)[0].load(file), None)
    with messages.about(display_name(file)):
        tabulated = tabulate(network, wanted, band=band, setup=given_setup.read(inputs))
    values, frequency = tabulated.values, tabulated.frequency_hz
    bands: list[BandEdges] = values.pop(own_rows, [])
    swept = [Swept(name, METRICS[name].unit, value) for name, value in values.items()]
    if chosen == "csv" and swept:
        reporting.send(swept_csv(frequency, swept, unit, digits))
    elif chosen == "json":
        listed: dict[str, Any] = {own_rows: [band._asdict() for band in bands]} if bands else {}
        reporting.send_json(swept_json(frequency, swept, digits) | listed)
    else:
        facts = [("File", display_name(file))]
        facts += [("Sides", format_sides(tabulated.sides))] * (network.ports > 2)
        facts += [
            (end.title(), ", ".join(map(format_load, z)))
            for end in ("source", "load")
            if (z := getattr(given_setup, end))
        ]
        sections: list[Section] = [
            (facts, swept_columns(frequency, swept, unit, digits) if swept else [])
        ]
        sections += [([("Bands", _ENDLESS)], _band_columns(bands))] if bands else []
        reporting.report(sections, [band._asdict() for band in bands], None)


def _uncut(file: str, inputs: Inputs) -> tuple[Network, Band | None]:
    """The whole sweep and the range of --freq; only that range if a load has no more."""
    may_cut = inputs.reading.freq and load_files(inputs.steps.terminate)
    if may_cut:
        inputs = inputs._replace(reading=inputs.reading.rereading([file]))
    try:
        return inputs.with_reading(freq=None).for_each(1)[0].load(file), inputs.reading.freq
    except TwoportError:
        if not may_cut:
            raise
    return inputs.for_each(1)[0].load(file), None


def _sees_sweep(steps: Steps) -> bool:
    """Whether the steps give another network if --freq comes after them."""
    return bool(steps.resample or steps.dc or "auto" in (steps.delay or {}).values())


def _band_columns(bands: list[BandEdges]) -> list[Column]:
    return [
        Column("mode", [str(band.mode) for band in bands]),
        Column("band", [band.kind for band in bands], False),
        Column("from", [format_frequency(band.start_hz, 6) for band in bands]),
        Column("to", [format_frequency(band.stop_hz, 6) for band in bands]),
    ]
