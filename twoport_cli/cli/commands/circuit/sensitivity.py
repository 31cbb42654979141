"""twoport circuit sensitivity"""

from __future__ import annotations

import click
import numpy as np

from ....api.circuits import circuit_sensitivity
from ....circuits.studies.sensitivity import Sensitivity
from ....circuits.wiring import Transfer
from ....core.units import format_complex, format_frequency
from ....views.plots.panels import Curve, Panel, frequency_panel
from ....views.records.encoding import swept_csv, swept_json
from ....views.tables.grid import Column
from ....views.tables.sweeps import Swept
from ...options.drawing import draw
from ...options.parameters import NAMES, Command
from ...options.reporting import Reporting, report_options
from .options import (
    Grid,
    NetlistInput,
    grid_options,
    netlist_options,
    plot_option,
    transfer_options,
    wants_plot,
)

_MOST_CURVES = 6


@click.command(
    cls=Command,
    examples="""
        twoport circuit sensitivity filter.cir --port in --port out --sweep 5kHz:7kHz:21
        twoport circuit sensitivity filter.cir -p in -p out --sweep 5k:7k:201 --of params -o s.png
        twoport circuit sensitivity lna.cir -p in -p out --transfer S21 --like lna.s2p -f csv
    """,
)
@netlist_options
@grid_options
@transfer_options
@click.option(
    "--of",
    type=NAMES,
    default="all",
    help="What to rank: all elements (the default), params, or a list such as L1,C*,m.",
)
@plot_option
@report_options
def sensitivity(
    netlist: NetlistInput,
    grid: Grid,
    transfer: Transfer,
    of: tuple[str, ...],
    plot: bool,
    reporting: Reporting,
) -> None:
    """Rank elements by their effect on a transfer function.

    The sensitivity of H to an element or parameter x is (x/H) dH/dx. Its real part is the relative
    change of |H|, and its imaginary part the change of phase in radians, per relative change of x.
    The table ranks the peaks; CSV and JSON hold every frequency, in the same order. A plot shows
    the first six.
    """
    with netlist.opened(reporting, grid.like) as circuit:
        ports, sides = netlist.ports, netlist.sides
        found = circuit_sensitivity(
            circuit, grid.frequencies(), ports=ports, sides=sides, transfer=transfer, of=of
        )
    frequency, ranked = found.frequency_hz, found.ranked
    swept = [Swept(name, "", values) for name, values in ranked.items()]
    if wants_plot(plot, reporting):
        shown = f": the first {_MOST_CURVES} of {len(ranked):,}" * (len(ranked) > _MOST_CURVES)
        name = found.transfer.partition(" of ")[0]
        draw(_panels(found), f"Sensitivity of {name}{shown}", reporting)
    elif reporting.chosen_format == "csv":
        reporting.send(swept_csv(frequency, swept, None, None))
    elif reporting.chosen_format == "json":
        listed = {
            each.name: swept_json(frequency, [each._replace(name="x")], None) for each in swept
        }
        head = {"transfer": found.transfer, "frequency_hz": frequency.tolist()}
        reporting.send_json(head | {"sensitivity": {name: listed[name]["x"] for name in ranked}})
    else:
        facts = [("Circuit", circuit.title), ("Function", found.transfer)]
        reporting.send_sections([(facts, _columns(found))])


def _columns(found: Sensitivity) -> list[Column]:
    peaks = [(values, int(np.nanargmax(np.abs(values)))) for values in found.ranked.values()]
    return [
        Column("element", list(found.ranked), False),
        Column("value", [f"{value:.4g}" for value in found.values.values()]),
        Column("peak", [f"{abs(values[n]):.4g}" for values, n in peaks]),
        Column("at", [format_frequency(found.frequency_hz[n], 6) for _, n in peaks]),
        Column("there", [format_complex(np.round(values[n], 12), 3) for values, n in peaks]),
        Column("median", [f"{np.nanmedian(np.abs(values)):.4g}" for values, _ in peaks]),
    ]


def _panels(found: Sensitivity) -> list[Panel]:
    """A part that is only rounding, as the phase of a lossless circuit is, is left out."""
    first = list(found.ranked.items())[:_MOST_CURVES]
    parts = {
        "Magnitude (% per %)": [(name, values.real) for name, values in first],
        "Phase (degrees per %)": [(name, np.degrees(values.imag) / 100) for name, values in first],
    }
    sizes = {label: np.nanmax([np.abs(y) for _, y in part]) for label, part in parts.items()}
    return [
        frequency_panel(label, [Curve(name, found.frequency_hz, y) for name, y in part])
        for label, part in parts.items()
        if sizes[label] >= 1e-9 * max(sizes.values())
    ]
