"""twoport circuit formula"""

from __future__ import annotations

import click

from ....circuits.wiring import Transfer
from ....core.sets import ParameterSet
from ...options.parameters import NAMES, command
from ...options.steps import SET
from ...options.typesetting import Typesetting, typesetting_options
from .options import NetlistInput, netlist_options, transfer_options


@command(
    examples="""
        twoport circuit formula filter.cir -p in -p out --to abcd --symbols none
        twoport circuit formula filter.cir -p in -p out --transfer av --load 50 --symbols L1,C2
        twoport circuit formula filter.cir -p in -p out --transfer S21 --z0 R0 --symbols m
        twoport circuit formula lc.cir -p in -p out --transfer S21 --sensitivity L1
    """,
)
@netlist_options
@click.option("-t", "--to", type=SET, help="Give this whole matrix instead of a transfer function.")
@transfer_options
@click.option(
    "--symbols",
    type=NAMES,
    default="all",
    help="What stays a symbol: all elements (the default), params, none, or a list of elements "
    "and .param names such as L1,C*,m.",
)
@click.option(
    "--sensitivity",
    metavar="NAME",
    help="Give (x/H) dH/dx instead of the function H, where x is this element or .param.",
)
@typesetting_options
def formula(
    netlist: NetlistInput,
    to: ParameterSet | None,
    transfer: Transfer,
    symbols: tuple[str, ...],
    sensitivity: str | None,
    destination: Typesetting,
) -> None:
    """Derive a circuit's matrix or transfer function in s.

    An element of a subcircuit is named like X1_R2; a line T1 has the values T1_Z0 and T1_TD. --z0,
    --load and --source take symbols too: real ones start with R, and complex ones with Z. Each
    formula is checked as printed. One that is long, or would lose its digits, comes in factors or
    steps. Needs the 'symbolic' extra.
    """
    from ....api.circuit.formulas import circuit_formula

    with netlist.opened(destination) as circuit:
        text = circuit_formula(
            circuit,
            ports=netlist.ports,
            sides=netlist.sides,
            to=to,
            transfer=transfer,
            symbols=symbols,
            sensitivity=sensitivity,
            style=destination.style,
        )
    destination.send_text(text)
