"""twoport combine"""

from __future__ import annotations

import click

from ...api import connecting
from ...operations.connecting.combine import CONNECTIONS
from ...operations.steps import Steps
from ..batch import surveyed
from ..options.parameters import FILE, command, one_of
from ..options.reading import Reading, display_name, load_together, reading_options
from ..options.steps import conversion_options, interpolate_option, temperature_option
from ..options.writing import Writing, writing_options


@command(
    definitions={"Connections": [(name, f"{s.title} adds.") for name, s in CONNECTIONS.items()]},
    examples="""
        twoport combine parallel amp.s2p feedback.s2p -o closed-loop.s2p
        twoport combine series coil.s1p capacitor.s1p --to z
    """,
)
@click.argument("connection", type=one_of("connection", *CONNECTIONS))
@click.argument("files", metavar="FILE FILE...", nargs=-1, required=True, type=FILE)
@temperature_option
@writing_options
@conversion_options
@interpolate_option
@reading_options
def combine(
    connection: str,
    files: tuple[str, ...],
    temperature: float,
    interpolate: bool,
    reading: Reading,
    steps: Steps,
    writing: Writing,
) -> None:
    """Connect networks in series or in parallel, port by port.

    In a mixed connection the first word is for side 1. The matrix that adds need not exist. Each
    port must still carry equal and opposite currents after the connection, as if through ideal
    transformers. If a file has noise data, so has the result.
    """
    writing.protect(files)
    reading = surveyed(reading, files)
    networks = load_together(files, reading, interpolate, CONNECTIONS[connection].is_sided)
    names = [display_name(path) for path in files]
    whole = connecting.combine(
        connection, networks, singular=steps.singular, temperature=temperature, names=names
    )
    writing.write(connecting.finish_connection(whole, steps))
