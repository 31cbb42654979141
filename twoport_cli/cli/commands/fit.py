"""twoport fit"""

from __future__ import annotations

import os
import re

import click

from ...api.circuit import fitting
from ...errors import UsageError, quoted
from ..exit_codes import CHECK_FAILED
from ..options.parameters import (
    FILE,
    TOLERANCE,
    Parsed,
    bundle,
    command,
    force_option,
    output_option,
)
from ..options.reading import display_name
from ..options.steps import Inputs, input_options
from ..terminal import messages
from ..terminal.streams import Destination


@command(
    examples="""
        twoport fit filter.s2p -o filter.cir
        twoport fit package.s8p --freq :10GHz --dc --tol 0.003 -o package.cir
        twoport fit capacitor.s2p --z0 1 --poles 4 --name C0402 -o capacitor.lib
    """,
)
@click.argument("file", type=FILE)
@click.option(
    "--tol",
    type=TOLERANCE,
    default=0.01,
    help="The largest error allowed in any entry of S, as a difference. Default: 0.01.",
)
@click.option(
    "--poles",
    type=click.IntRange(0),
    metavar="N",
    help="Use this many; a complex pair is two. Default: as many as --tol needs.",
)
@click.option(
    "--passive/--no-passive",
    default=None,
    help="Make the model passive everywhere, or leave it as fitted. Default: passive except "
    "where the data have gain.",
)
@click.option(
    "--name",
    type=Parsed("NAME", fitting.check_name),
    help="Of the subcircuit. Default: that of the output file, else of the input.",
)
@bundle(
    "destination",
    Destination,
    output_option("Write the netlist here instead of to standard output."),
    force_option,
)
@input_options
def fit(
    file: str,
    tol: float,
    poles: int | None,
    passive: bool | None,
    name: str | None,
    destination: Destination,
    inputs: Inputs,
) -> int:
    """Fit a rational model, and write it as a SPICE subcircuit.

    It has a pin for each port, against ground, holds only R, C and G elements, and runs in AC and
    transient analyses. Its error is measured by sweeping the netlist. If that exceeds --tol, the
    best model is still written, and the exit code is 3.
    """
    if re.search(r"(?i)\.(s[0-9n]+p|ts|csv|json|npz|mat|png|svg|pdf|html)$", destination.path):
        raise UsageError(f"fit writes a SPICE netlist, so end {quoted(destination.path)} in .cir")
    destination.protect(inputs.paths([file]))
    source = "" if file == "-" else os.path.basename(file)
    stem = os.path.splitext((os.path.basename(destination.path) or source).removesuffix(".gz"))[0]
    name = name or fitting.subcircuit_name(stem)
    inputs.warn_of_set("the model is always fitted to S")
    network = inputs.for_each(1)[0].load(file)
    with messages.about(display_name(file)):
        result = fitting.fit(network, tol, poles, passive=passive, name=name, source=source)
    destination.send_text(result.text)
    messages.note(
        f"{display_name(file)}: subcircuit {result.name}, for {network.describe_sweep()}: "
        f"{result.describe()}"
    )
    if result.obstacle:
        messages.error(
            f"{display_name(file)}: the error of {result.error:.3g} exceeds --tol {tol:g}. "
            f"{result.obstacle}"
        )
    return CHECK_FAILED if result.obstacle else 0
