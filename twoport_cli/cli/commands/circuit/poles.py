"""twoport circuit poles"""

from __future__ import annotations

import math
from typing import Any

from ....circuits.wiring import Transfer
from ....views.records.encoding import json_values
from ....views.tables.grid import Column
from ...options.parameters import command
from ...options.reporting import Reporting, report_options
from ...terminal.streams import picture_format
from .options import NetlistInput, netlist_options, transfer_options, wants_plot


@command(
    examples="""
        twoport circuit poles filter.cir --port in --port out
        twoport circuit poles filter.cir -p in -p out --transfer S21 --z0 10 -o poles.png
    """,
)
@netlist_options
@transfer_options
@report_options
def poles(netlist: NetlistInput, transfer: Transfer, reporting: Reporting) -> None:
    """List the poles and zeros of a transfer function.

    By default that is the open-circuit voltage gain. Values are in rad/s and, divided by 2 pi, in
    Hz. With -o NAME.png, .svg or .pdf they are drawn instead. Needs the 'symbolic' extra.
    """
    from ....api.formulas import circuit_poles

    with netlist.opened(reporting) as circuit:
        roots_of = circuit_poles(
            circuit, ports=netlist.ports, sides=netlist.sides, transfer=transfer
        )
    description, found = roots_of.transfer, (roots_of.poles, roots_of.zeros)
    if wants_plot(False, reporting):
        from ....views.plots.picture import draw_roots

        reporting.send([draw_roots(*found, description, picture_format(reporting.path))])
        return
    document: dict[str, Any] = {"transfer": description}
    rows = []
    for kind, roots in zip(("pole", "zero"), found, strict=True):
        hertz = roots / (2 * math.pi)
        document |= {f"{kind}s": json_values(roots), f"{kind}s_hz": json_values(hertz)}
        rows += [
            (kind, r.real, r.imag, h.real, h.imag)
            for r, h in zip(roots.tolist(), hertz.tolist(), strict=True)
        ]
    keys = ("kind", "re_rad_s", "im_rad_s", "re_hz", "im_hz")
    headers = ("re\nrad/s", "im\nrad/s", "re\nHz", "im\nHz")
    columns = [Column("\nkind", [row[0] for row in rows], False)]
    columns += [
        Column(header, [f"{row[n]:.9g}" for row in rows]) for n, header in enumerate(headers, 1)
    ]
    facts = [("Circuit", circuit.title), ("Function", description)]
    facts += [] if rows else [("Roots", "none: the function is constant")]
    if reporting.chosen_format == "csv" and not rows:
        reporting.send_text(",".join(keys) + "\n")
    else:
        reporting.report(
            [(facts, columns if rows else [])],
            [dict(zip(keys, row, strict=True)) for row in rows],
            document,
        )
