"""twoport circuit spread"""

from __future__ import annotations

import click

from ....api.circuit.studies import circuit_spread
from ....circuits.studies.tolerances import PARTS
from ....circuits.wiring import Transfer
from ....core.notation.prefixes import parse_value
from ....errors import note
from ....views.circuits import spread_panels
from ....views.records.encoding import swept_csv, swept_json
from ....views.tables.sweeps import Swept, swept_columns
from ...options.drawing import draw
from ...options.parameters import Parsed, command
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


def _tolerance(text: str) -> dict[str, float]:
    names, _, width = text.rpartition("=")
    return dict.fromkeys(names.replace(",", " ").split() or [PARTS], parse_value(width, ""))


@command(
    examples="""
        twoport circuit spread lc.cir -p in -p out --sweep 5k:7k:21 --tolerance 5%
        twoport circuit spread lna.cir --transfer S21 --tolerance "C*=10%" --tolerance L1=2% --plot
    """,
)
@netlist_options
@grid_options
@transfer_options
@click.option(
    "--tolerance",
    "tolerances",
    type=Parsed("[NAME=]X%", _tolerance),
    multiple=True,
    required=True,
    help='Of every R, L and C; or of elements or a .param, as in L1,L2=2% or "C*=10%". '
    "Repeatable; later ones override.",
)
@click.option("--trials", type=click.IntRange(2), default=200, metavar="N", help="Default: 200.")
@click.option("--seed", type=click.IntRange(0), default=0, metavar="N", help="For other trials.")
@plot_option
@report_options
def spread(
    netlist: NetlistInput,
    grid: Grid,
    transfer: Transfer,
    tolerances: tuple[dict[str, float], ...],
    trials: int,
    seed: int,
    plot: bool,
    reporting: Reporting,
) -> None:
    """Show how far a transfer function moves under tolerances.

    The circuit is solved for random values, each uniform within its tolerance, and at the corners
    that the sensitivities point to. Low and high are the extremes of all these; the mean and the
    standard deviation are of the trials. Phases count from the nominal.
    """
    widths: dict[str, float] = {}
    for each in tolerances:
        widths = {name: width for name, width in widths.items() if name not in each} | each
    with netlist.opened(reporting, grid.like) as circuit:
        found = circuit_spread(
            circuit,
            widths,
            grid.frequencies(),
            ports=netlist.ports,
            sides=netlist.sides,
            transfer=transfer,
            trials=trials,
            seed=seed,
        )
    sizes = ("nominal", "low", "high", "mean", "deviation")
    swept = [Swept(name, found.unit, getattr(found, name)) for name in sizes]
    swept.append(Swept("phase_low", "deg", found.phase_low_deg))
    swept.append(Swept("phase_high", "deg", found.phase_high_deg))
    if wants_plot(plot, reporting):
        title = f"Spread of {found.transfer.partition(' of ')[0]} with {found.varied}"
        draw(spread_panels(found), title, reporting)
    elif reporting.chosen_format == "csv":
        note(f"varied: {found.varied}")
        reporting.send(swept_csv(found.frequency_hz, swept, None, None))
    elif reporting.chosen_format == "json":
        head = {"transfer": found.transfer, "tolerances": found.tolerances, "trials": trials}
        reporting.send_json(head | swept_json(found.frequency_hz, swept, None))
    else:
        facts = [("Circuit", circuit.title), ("Function", found.transfer), ("Varied", found.varied)]
        reporting.send_sections([(facts, swept_columns(found.frequency_hz, swept, None, None))])
