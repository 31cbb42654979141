"""twoport circuit poles"""

from __future__ import annotations

import math
from typing import Any

import click
import numpy as np

from ....circuits.wiring import Transfer
from ....core.arrays import Complex
from ....errors import UsageError
from ....views.records.encoding import json_values
from ....views.tables.grid import Column
from ...options.parameters import NAMES, command
from ...options.reporting import Reporting, report_options
from ...terminal.streams import picture_format
from .options import NetlistInput, netlist_options, transfer_options, wants_plot

_HEADERS = {"re_rad_s": "re\nrad/s", "im_rad_s": "im\nrad/s", "re_hz": "re\nHz", "im_hz": "im\nHz"}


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
    from ....api.circuit.formulas import ShiftedRoots, circuit_poles

    if sensitivity and wants_plot(False, reporting):
        raise UsageError("shifts are listed, not drawn; leave out --sensitivity for a picture")
    with netlist.opened(reporting) as circuit:
        roots_of = circuit_poles(
            circuit,
            ports=netlist.ports,
            sides=netlist.sides,
            transfer=transfer,
            sensitivity=sensitivity,
        )
    description, found = roots_of.transfer, (roots_of.poles, roots_of.zeros)
    if wants_plot(False, reporting):
        from ....views.plots.drawing.picture import draw_roots

        reporting.send([draw_roots(*found, description, picture_format(reporting.path))])
        return
    document: dict[str, Any] = {"transfer": description}
    for kind, roots in zip(("poles", "zeros"), found, strict=True):
        document |= {kind: json_values(roots), f"{kind}_hz": json_values(roots / (2 * math.pi))}
    kinds = ["pole"] * len(found[0]) + ["zero"] * len(found[1])
    parts = _parts(*found)
    fields: dict[str, list[Any]] = {"kind": kinds, **parts}
    facts = [("Circuit", circuit.title), ("Function", description)]
    facts += [] if kinds else [("Roots", "none: the function is constant")]
    tables = [(facts, _columns(kinds, parts) if kinds else [])]
    if isinstance(roots_of, ShiftedRoots):
        for key in ("pole_shifts", "zero_shifts"):
            document[key] = {name: json_values(x) for name, x in getattr(roots_of, key).items()}
        for name, of_poles in roots_of.pole_shifts.items():
            shifts = _parts(of_poles, roots_of.zero_shifts[name])
            fields |= {f"{name}_shift_{key}": values for key, values in shifts.items()}
            meaning = f"{name} dr/d{name}: 1% more {name} moves each root r by 1% of this"
            tables += [([("Shift", meaning)], _columns(kinds, shifts))] if kinds else []
    if reporting.chosen_format == "csv" and not kinds:
        reporting.send_text(",".join(fields) + "\n")
    else:
        rows = [dict(zip(fields, row, strict=True)) for row in zip(*fields.values(), strict=True)]
        reporting.report(tables, rows, document)


def _parts(of_poles: Complex, of_zeros: Complex) -> dict[str, list[float]]:
    radians = np.concatenate([of_poles, of_zeros])
    hertz = radians / (2 * math.pi)
    parts = (radians.real, radians.imag, hertz.real, hertz.imag)
    return {key: part.tolist() for key, part in zip(_HEADERS, parts, strict=True)}


def _columns(kinds: list[str], parts: dict[str, list[float]]) -> list[Column]:
    numbers = (Column(_HEADERS[key], [f"{x:.9g}" for x in part]) for key, part in parts.items())
    return [Column("\nkind", kinds, False), *numbers]
