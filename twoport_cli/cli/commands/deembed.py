"""twoport deembed"""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import click

from ...api.building import Deembedding, check_roles
from ...api.connecting import finish_connection
from ...core.network import Network
from ...operations.deembedding.methods import PADS, ROLES
from ...operations.steps import Steps
from ..options.parameters import FILE, Decorator, command, files_argument
from ..options.reading import Reading, check_single_stdin, display_name, load, reading_options
from ..options.steps import conversion_options, interpolate_option, temperature_option
from ..options.writing import Writing, directory_option, writing_options
from ..results import Results
from ..terminal import messages


def _file_option(name: str, help: str) -> Decorator:
    return click.option(name, type=FILE, metavar="FILE", help=help)


@command(
    examples="""
        twoport deembed measured.s2p --left in.s2p --right out.s2p -o device.s2p
        twoport deembed measured.s4p --thru 2xthru.s4p --sides odd-even -o device.s4p
        twoport deembed wafer/*.s2p --open open.s2p --short short.s2p -d devices
    """,
)
@files_argument
@_file_option("--left", "The fixture at side 1.")
@_file_option("--right", "The fixture at side 2.")
@_file_option("--thru", "A 2x-thru to split into both (IEEE 370).")
@click.option(
    "--impedance-corrected",
    is_flag=True,
    help="With --thru: take the fixtures' impedance from the measurement itself, for fixtures that "
    "differ from the 2x-thru (IEEE 370 ZC).",
)
@_file_option("--open", "The pads without the device; their admittance comes off first.")
@_file_option("--short", "The pads with a short for the device; the leads' impedance comes off.")
@temperature_option
@writing_options
@directory_option
@conversion_options
@interpolate_option
@reading_options
def deembed(
    files: tuple[str, ...],
    impedance_corrected: bool,
    temperature: float,
    directory: str | None,
    interpolate: bool,
    reading: Reading,
    steps: Steps,
    writing: Writing,
    **roles: str | None,
) -> int:
    """Remove fixtures or pads from measurements.

    --left and --right undo 'cascade LEFT DEVICE RIGHT', so each fixture is oriented as it sits in
    the chain: the right one has side 1 at the device. Noise data lose the fixtures' noise too.

    Give --sides once for all files, or once for each role in the order measurement, left, right,
    or measurement, open, short.
    """
    paths = {role: path for role in ROLES if (path := roles[role])}
    check_roles(paths, impedance_corrected)
    results = Results(files, [*files, *paths.values()], directory, writing)
    check_single_stdin(results.paths)
    results.check()
    own, *others = reading.for_each(1 + len(paths))
    # A split needs the whole sweep, and interpolation the points just outside --freq.
    band = None if interpolate or "thru" in paths else reading.freq
    given = {
        role: load(path, replace(options, freq=band), needs_sides=role not in PADS)
        for (role, path), options in zip(paths.items(), others, strict=True)
    }
    names = [display_name(path) for path in paths.values()]
    method = Deembedding(given, names, interpolate, steps.singular, temperature, reading.freq)
    if "thru" in paths:
        own = replace(own, freq=None)
    with messages.about(names[0]):
        method = method.prepared(impedance_corrected)
    return results.write(partial(_device, method, own, steps))


def _device(method: Deembedding, reading: Reading, steps: Steps, path: str) -> Network:
    measured = load(path, reading, needs_sides=not PADS & set(method.given))
    return finish_connection(method.device(measured, display_name(path)), steps)
