"""twoport deembed"""

from __future__ import annotations

import os
from dataclasses import replace
from functools import partial

import click

from ...api.connecting import finish_connection
from ...api.deembedding import Deembedding, check_roles
from ...core.network import Network
from ...errors import UsageError
from ...operations.deembedding.methods import PADS, ROLES
from ...operations.steps import Steps
from ..batch import surveyed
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
        twoport deembed measured.s2p --thru 2xthru.s2p --halves left.s2p,right.s2p -o device.s2p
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
@click.option(
    "--halves",
    metavar="LEFT,RIGHT",
    help="With --thru: also write the two fixtures to these files.",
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
    halves: str | None,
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
    A one-port has only the left fixture, or the left half of --thru.

    Give --sides once for all files, or once for each role in the order measurement, left, right,
    or measurement, open, short.
    """
    paths = {role: path for role in ROLES if (path := roles[role])}
    check_roles(paths, impedance_corrected)
    results = Results(files, [*files, *paths.values()], directory, writing)
    check_single_stdin(results.paths)
    results.check()
    outputs = [] if halves is None else _outputs(halves, results, paths, impedance_corrected)
    own, *others = surveyed(reading, results.paths).for_each(1 + len(paths))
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
    only = load(files[0], own, needs_sides=True) if outputs and impedance_corrected else None
    with messages.about(names[0]):
        method = method.prepared(impedance_corrected, only)
    code = results.write(partial(_device, method, own, steps, only))
    if outputs and method.split:
        with messages.about("--halves"):
            for output, half in zip(outputs, method.split.halves(reading.freq), strict=True):
                output.write(half)
    return code


def _outputs(
    halves: str, results: Results, roles: dict[str, str], impedance_corrected: bool
) -> list[Writing]:
    """Where --halves writes, each file in the format of its extension."""
    names, writing = halves.split(","), results.writing
    if "thru" not in roles:
        raise UsageError("--halves needs --thru")
    if impedance_corrected and len(results.files) > 1:
        raise UsageError("with --impedance-corrected each file has its own halves; give one file")
    if len(names) != 2 or {"", "-"} & set(names):
        raise UsageError("--halves takes two file names, as in left.s2p,right.s2p")
    places = {os.path.realpath(name) for name in (*names, writing.path or os.curdir)}
    if len(places) < 3:
        raise UsageError("the two halves and the result each need a file of their own")
    given = replace(writing.given, format=None, entries=(), normalize=False)
    outputs = [Writing(name, writing.force, given=given) for name in names]
    for output in outputs:
        output.protect(results.paths)
    return outputs


def _device(
    method: Deembedding, reading: Reading, steps: Steps, loaded: Network | None, path: str
) -> Network:
    measured = loaded or load(path, reading, needs_sides=not PADS & set(method.given))
    return finish_connection(method.device(measured, display_name(path)), steps)
