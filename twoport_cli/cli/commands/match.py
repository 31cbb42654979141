"""twoport match"""

from __future__ import annotations

import os
from dataclasses import replace

import click

from ...api.circuit import matching
from ...core.notation.units import parse_frequency, parse_impedance
from ...errors import UsageError
from ...formats.touchstone.header import NETLIST_SUFFIXES
from ...views.matching import matching_document, matching_records, matching_section
from ..options.parameters import (
    FILE,
    Parsed,
    bundle,
    command,
    force_option,
    format_option,
    one_of,
    output_option,
)
from ..options.reading import display_name
from ..options.reporting import Reporting
from ..options.steps import Inputs, input_options
from ..terminal import messages

_FORMATS = ("table", "csv", "json", "markdown", "spice")
_OHMS = Parsed("Z", parse_impedance)


@command(
    examples="""
        twoport match antenna.s1p --at 2.2GHz
        twoport match antenna.s1p --at 14.2MHz --q 60 --series E24 -o match.cir
        twoport match lna.s2p --at 2GHz --q 40,300 --solution 2 -o match.cir
        twoport match lna.s2p --at 2GHz --for noise -f spice | twoport circuit sweep - -o out.s2p
    """,
)
@click.argument("file", type=FILE)
@click.option(
    "--at", type=Parsed("FREQUENCY", parse_frequency), required=True, help="Where to match."
)
@click.option(
    "--source",
    type=_OHMS,
    help="The source, in ohms. Default: the input port's reference, or 50 if that is complex or "
    "varies.",
)
@click.option(
    "--load",
    type=_OHMS,
    help="A two-port's load, in ohms. Default: the output port's reference, or 50 if that is "
    "complex or varies.",
)
@click.option(
    "--for",
    "aim",
    type=one_of("aim", *matching.AIMS),
    default="gain",
    help="A two-port's most gain (the default), or its least noise.",
)
@click.option(
    "--q",
    type=Parsed("Q[,Q]", matching.parse_q),
    help="The Q of all parts, or of the coils and then the capacitors. Default: no loss.",
)
@click.option(
    "--series",
    type=one_of("series", *matching.SERIES),
    metavar="NAME",
    help=f"Use standard values: {', '.join(matching.SERIES)}.",
)
@click.option(
    "--solution",
    type=click.IntRange(1),
    metavar="N",
    help="Show only this row, and use it for the netlist. Default for a netlist: the first.",
)
@bundle(
    "reporting",
    Reporting,
    format_option(_FORMATS, f"One of {', '.join(_FORMATS)}. Default: by extension, else table."),
    output_option("Write the table here, or the netlist if the name ends in .cir."),
    force_option,
)
@input_options
def match(
    file: str,
    at: float,
    source: complex | None,
    load: complex | None,
    aim: str,
    q: tuple[float, float] | None,
    series: str | None,
    solution: int | None,
    reporting: Reporting,
    inputs: Inputs,
) -> None:
    """Design L-sections that match an antenna or an amplifier.

    Each row is one design, and the widest band comes first. Its match, gain and bandwidth come
    from sweeping that circuit with the measured data. The netlist names FILE as a measured block,
    and 'circuit sweep' needs nothing more.
    """
    reporting.protect(inputs.paths([file]))
    is_spice = reporting.format == "spice"
    wants_netlist = is_spice or reporting.path.lower().endswith(NETLIST_SUFFIXES)
    if wants_netlist and file == "-":
        raise UsageError("a netlist names its data by their file, so save standard input first")
    inputs.warn_of_set("the match is the same in every set")
    network, number = inputs.for_each(1)[0].load(file), solution or 1
    with messages.about(display_name(file)):
        found = matching.match(
            network, at, source=source, load=load, aim=aim, q=q, series=series, solution=number
        )
    if wants_netlist:
        reporting.send_text(found.netlist(file, number, os.path.dirname(reporting.path)))
        if not reporting.path:
            return
        messages.note(f"{display_name(reporting.path)} holds solution {number}")
        reporting = replace(reporting, output=None, format=None if is_spice else reporting.format)
    numbers = [solution] if solution else range(1, len(found.solutions) + 1)
    reporting.report(
        [matching_section(found, numbers)],
        matching_records(found, numbers),
        matching_document(found, numbers),
    )
