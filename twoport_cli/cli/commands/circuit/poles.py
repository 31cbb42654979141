"""twoport circuit poles"""

from __future__ import annotations

import click

from ....circuits.wiring import Transfer
from ....errors import UsageError
from ....views.roots import RootList
from ...options.parameters import NAMES, command
from ...options.reporting import Reporting, report_options
from ...terminal.streams import picture_format
from .options import NetlistInput, netlist_options, transfer_options, wants_plot


@command(
    examples="""
        twoport circuit poles filter.cir --port in --port out
        twoport circuit poles filter.cir -p in -p out --transfer S21 --z0 10 -o poles.png
        twoport circuit poles filter.cir -p in -p out --sensitivity L1,C1
    """,
)
@netlist_options
@transfer_options
@click.option(
    "--sensitivity",
    type=NAMES,
    help="Also list how each root r shifts with these elements or .param names x, as x dr/dx. "
    "Takes a list such as L1,C*,m, or all or params.",
)
@report_options
def poles(
    netlist: NetlistInput,
    transfer: Transfer,
    sensitivity: tuple[str, ...] | None,
    reporting: Reporting,
) -> None:
    """List the poles and zeros of a transfer function.

    By default that is the open-circuit voltage gain. Values are in rad/s and, divided by 2 pi, in
    Hz. With -o NAME.png, .svg or .pdf they are drawn instead. Needs the 'symbolic' extra.
    """
    from ....api.circuit.formulas import circuit_poles

    if sensitivity and wants_plot(False, reporting):
        raise UsageError("shifts are listed, not drawn; leave out --sensitivity for a picture")
    with netlist.opened(reporting) as circuit:
        found = circuit_poles(
            circuit,
            ports=netlist.ports,
            sides=netlist.sides,
            transfer=transfer,
            sensitivity=sensitivity,
        )
    if wants_plot(False, reporting):
        from ....views.plots.drawing.picture import draw_roots

        picture = picture_format(reporting.path)
        reporting.send([draw_roots(found.poles, found.zeros, found.transfer, picture)])
        return
    listed = RootList(*found)
    if reporting.chosen_format == "csv":
        reporting.send_text(listed.csv())
    else:
        reporting.report(listed.sections(circuit.title), [], listed.document())
