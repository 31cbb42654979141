"""twoport circuit sensitivity"""

from __future__ import annotations

import click

from ....api.circuit.studies import circuit_sensitivity
from ....circuits.wiring import Transfer
from ....views.circuits import MOST_CURVES, sensitivity_columns, sensitivity_panels
from ....views.records.encoding import json_values, swept_csv
from ....views.tables.sweeps import Swept
from ...options.drawing import draw
from ...options.parameters import NAMES, command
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


@command(
    examples="""
        twoport circuit sensitivity filter.cir -p in -p out --sweep 5k:7k:21
        twoport circuit sensitivity filter.cir -p in -p out --sweep 5k:7k:201 --of params -o s.png
        twoport circuit sensitivity lna.cir --transfer S21 --like lna.s2p -f csv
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
        shown = f": the first {MOST_CURVES} of {len(ranked):,}" * (len(ranked) > MOST_CURVES)
        name = found.transfer.partition(" of ")[0]
        draw(sensitivity_panels(found), f"Sensitivity of {name}{shown}", reporting)
    elif reporting.chosen_format == "csv":
        reporting.send(swept_csv(frequency, swept, None, None))
    elif reporting.chosen_format == "json":
        head = {"transfer": found.transfer, "frequency_hz": frequency.tolist()}
        reporting.send_json(head | {"sensitivity": {n: json_values(v) for n, v in ranked.items()}})
    else:
        facts = [("Circuit", circuit.title), ("Function", found.transfer)]
        reporting.send_sections([(facts, sensitivity_columns(found))])
