"""twoport cascade"""

from __future__ import annotations

import click

from ...api import connecting
from ...operations.steps import Steps
from ..batch import surveyed
from ..options.parameters import command, files_argument
from ..options.reading import Reading, display_name, load_together, reading_options
from ..options.steps import conversion_options, interpolate_option, temperature_option
from ..options.writing import Writing, writing_options


@command(
    examples="""
        twoport cascade cable.s2p amp.s2p filter.s2p -o chain.s2p
        twoport cascade a.s4p b.s4p --sides odd-even --to abcd -o chain.csv
        twoport cascade splitter.s3p pair.s4p -s 1:2,3 -s odd-even -o fed.s3p
        twoport cascade cell.s2p --repeat 1000 -o line.s2p
        twoport cascade cable.s2p lna.s2p --temperature 77 | twoport metrics - nf
    """,
)
@files_argument
@click.option(
    "--repeat",
    type=click.IntRange(1),
    metavar="N",
    help="Join N copies of the whole chain, which may then be one file.",
)
@temperature_option
@writing_options
@conversion_options
@interpolate_option
@reading_options
def cascade(
    files: tuple[str, ...],
    repeat: int | None,
    temperature: float,
    interpolate: bool,
    reading: Reading,
    steps: Steps,
    writing: Writing,
) -> None:
    """Join networks in a chain, side 2 of each to side 1 of the next.

    Only the joined sides must match in size; their references may differ. A one-port may end the
    chain. Give --sides once for all files, or once for each. Where the files share one layout of
    sides the result keeps their port numbers; otherwise side 1 comes first.

    If a file has noise data, so has the result: passive networks without them add thermal noise.
    """
    writing.protect(files)
    reading = surveyed(reading, files)
    networks = load_together(files, reading, interpolate, needs_sides=True)
    names = [display_name(path) for path in files]
    chain = connecting.cascade(
        networks, singular=steps.singular, repeat=repeat, temperature=temperature, names=names
    )
    writing.write(connecting.finish_connection(chain, steps))
