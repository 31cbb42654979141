"""twoport circuit"""

from __future__ import annotations

import click

from ...options.parameters import Group
from .formula import formula
from .poles import poles
from .sensitivity import sensitivity
from .spread import spread
from .sweep import sweep


@click.group(
    cls=Group,
    commands=[sweep, formula, poles, sensitivity, spread],
    examples="""
        twoport circuit sweep filter.cir --port in --port out --sweep 1kHz:100kHz:201:log
        twoport circuit poles filter.cir --port in --port out
    """,
)
def circuit() -> None:
    """Sweep, solve and rank a linear SPICE netlist.

    A netlist may hold R, L, C, K, E, F, G, H, linear B sources, lossless T lines,
    measured blocks (S1 in out file="amplifier.s2p"), .param, .subckt, .include and .lib; or it may
    be a maker's library. Its first line is the title. The ports drive it, so voltage sources are
    shorts and current sources are opens.
    """
