"""twoport merge"""

from __future__ import annotations

import os
import re
from dataclasses import replace

import click

from ...api.building import merge_sweeps
from ...api.connecting import finish_connection
from ...core.engine.conversion import with_sides
from ...errors import UsageError, quoted
from ...operations.steps import Steps
from ..options.parameters import FILE, command
from ..options.reading import (
    Reading,
    check_single_stdin,
    display_name,
    load_ungrouped,
    reading_options,
)
from ..options.steps import (
    LOAD_STEP,
    Loads,
    conversion_options,
    interpolate_option,
    load_files,
    read_loads,
    step_option,
)
from ..options.writing import Writing, writing_options

_IDLE = (
    "What ended a port while it was not measured: short, open, an impedance or a one-port "
    "file. Repeatable. Default: match."
)


@command(
    examples="""
        twoport merge 1,2=a.s2p 1,3=b.s2p 2,3=c.s2p -o splitter.s3p
        twoport merge 1,2=a.s2p 1,3=b.s2p 2,3=c.s2p --idle 1-3=load.s1p -o splitter.s3p
        twoport merge 1,2=forward.s2p 2,1=reverse.s2p -o both-ways.s2p
        twoport merge low.s2p high.s2p -o wide.s2p
        twoport merge gain.csv phase.csv -o s21.csv
    """,
)
@click.argument("sweeps", metavar="[PORTS=]FILE...", nargs=-1, required=True, type=FILE)
@step_option("idle", LOAD_STEP._replace(help=_IDLE))
@click.option("--reciprocal", is_flag=True, help="Take a missing Sij from Sji.")
@click.option("--fill-zero", is_flag=True, help="Take entries that no sweep gives as zero.")
@writing_options
@conversion_options
@interpolate_option
@reading_options
def merge(
    sweeps: tuple[str, ...],
    idle: Loads,
    reciprocal: bool,
    fill_zero: bool,
    interpolate: bool,
    reading: Reading,
    steps: Steps,
    writing: Writing,
) -> None:
    """Build one network from sweeps of some of its ports, from bands, or from traces.

    PORTS are the device's ports that the analyser's ports 1, 2... were on. A one-path sweep gives
    only the column that it measured. Entries that were measured several times are averaged, and
    their spread is reported. --sides names the sides of the result.

    Files without PORTS are bands of the same ports, and every point is kept. At a frequency that
    several have, --duplicates chooses; the default is their mean. Files that hold single traces,
    such as a magnitude and its phase, or S11 and S21, complete each other. Give --in-columns once
    for all files, or once for each, in their order.
    """
    ports, files = zip(*map(_split, sweeps), strict=True)
    if any(ports) and not all(ports):
        raise UsageError(f"{quoted(files[ports.index('')])} needs its ports too, as in 1,2=FILE")
    if not any(ports) and idle:
        raise UsageError("--idle needs each file's ports: 1,2=FILE")
    paths = [*files, *load_files(idle)]
    check_single_stdin(paths)
    writing.protect(paths)
    each = replace(reading, freq=None, all_sides=()).for_each(len(files))
    (reading,) = replace(reading, all_columns=()).for_each(1)
    sides = None if any(ports) else reading.sides
    networks = [
        load_ungrouped(path, replace(own, sides=sides))
        for path, own in zip(files, each, strict=True)
    ]
    merged = merge_sweeps(
        networks,
        ports if any(ports) else None,
        reading.freq,
        idle=read_loads(idle, reading, interpolate),
        reciprocal=reciprocal,
        fill_zero=fill_zero,
        duplicates=reading.duplicates,
        interpolate=interpolate,
        singular=steps.singular,
        names=[display_name(path) for path in files],
    )
    steps = steps.but(to=steps.to or merged.set)
    merged = with_sides(merged, reading.sides) if reading.sides else merged
    writing.write(finish_connection(merged, steps))


def _split(sweep: str) -> tuple[str, str]:
    """The ports, or nothing, and the path; a file may have a = in its name."""
    match = re.fullmatch(r"([0-9][0-9, -]*)=(.+)", sweep, re.DOTALL)
    if not match or os.path.exists(sweep):
        return "", sweep
    # The shell leaves a ~ alone after the =.
    return match[1], os.path.expanduser(match[2])
