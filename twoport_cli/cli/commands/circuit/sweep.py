"""twoport circuit sweep"""

from __future__ import annotations

import click

from ....api.circuit.studies import circuit_sweep
from ....operations.steps import Steps
from ...options.parameters import command
from ...options.steps import conversion_options
from ...options.writing import Writing, writing_options
from .options import Grid, NetlistInput, grid_options, netlist_options


@command(
    examples="""
        twoport circuit sweep filter.cir -p in -p out --sweep 1k:99k:99 -o f.s2p
        twoport circuit sweep maker.lib --subckt CAP10N --sweep 1MHz:3GHz:401:log -o cap.s2p
        twoport circuit sweep model.cir -p in -p out --like dut.s2p | twoport compare dut.s2p -
        twoport circuit sweep lna.cir --param ls=1n | twoport summary - -m nf@2GHz
    """,
)
@netlist_options
@grid_options
@click.option(
    "--noise",
    is_flag=True,
    help="Write a standard noise block, for other tools. Without this, a circuit with noise data "
    "or temperatures keeps its noise in comments, which twoport reads.",
)
@writing_options
@conversion_options
def sweep(netlist: NetlistInput, grid: Grid, noise: bool, steps: Steps, writing: Writing) -> None:
    """Compute a circuit's network over frequency.

    The result is S at 50 ohms, or at the z0 of portnum sources, unless --to and --z0 say otherwise.
    Any set is solved for directly, so a circuit without Z or Y still works.
    """
    with netlist.opened(writing, grid.like) as circuit:
        network = circuit_sweep(
            circuit,
            grid.frequencies(),
            ports=netlist.ports,
            to=steps.to or "s",
            sides=netlist.sides,
            z0=steps.z0,
            wave=steps.wave,
            singular=steps.singular,
            noise=noise,
        )
        writing.write(network)
