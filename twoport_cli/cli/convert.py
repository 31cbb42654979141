"""twoport convert"""

from __future__ import annotations

import os
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import click

from ..core.modes import Mode, parse_modes
from ..core.sides import parse_ports
from ..core.units import Sweep, parse_load
from ..errors import UsageError, quoted
from . import messages
from .parameters import FILE, Command, Parsed, bundle
from .reading import (
    SWEEP,
    Reading,
    check_single_stdin,
    display_name,
    interpolate_option,
    load_ungrouped,
    reading_options,
)
from .writing import Writing, writing_options

if TYPE_CHECKING:
    from ..core.network import Network


def _termination(text: str) -> tuple[tuple[int, ...], complex | str | None]:
    ports, equals, load = text.partition("=")
    if not equals:
        raise UsageError(f"{quoted(text)} is not PORT=LOAD, such as 3=short or 3=25+10j")
    try:
        return parse_ports(ports), parse_load(load)
    except UsageError:
        if (
            load != "-"
            and not os.path.exists(load)
            and not os.path.splitext(load)[1][1:2].isalpha()
        ):
            raise UsageError(
                f"{quoted(load)} is not short, open, match, an impedance such as 25+10j, or a file"
            ) from None
        return parse_ports(ports), load


@dataclass(frozen=True)
class Reshaping:
    resample: Sweep | None
    single_ended: bool
    terminate: tuple[tuple[tuple[int, ...], complex | str | None], ...]
    ports: tuple[int, ...] | None
    mixed_mode: tuple[Mode, ...] | None
    flip: bool
    interpolate: bool

    @property
    def load_files(self) -> list[str]:
        return [load for _, load in self.terminate if isinstance(load, str)]


@dataclass(frozen=True)
class Conversion:
    """Everything that is done to each file. Batches send it to their workers."""

    reading: Reading
    writing: Writing
    steps: dict[str, Any]

    def __call__(self, path: str) -> Network:
        from ..core.convert import convert

        network, writing = load_ungrouped(path, self.reading), self.writing
        wanted: dict[str, Any] = {
            "to": writing.to,
            "sides": self.reading.only_sides,
            "z0": writing.z0,
            "wave": writing.wave,
            "singular": writing.singular,
        }
        with messages.about(display_name(path)):
            if not any(self.steps.values()):
                return convert(network, **wanted)
            from ..operations.steps import Steps, apply_steps

            return apply_steps(network, Steps(**self.steps, **wanted))


@click.command(
    cls=Command,
    examples="""
        twoport convert filter.s2p --to z --freq 1GHz
        twoport convert pair.s4p --sides odd-even --to abcd -o pair.csv
        twoport convert amp.s2p --z0 75 --form db -o amp-75.s2p
        twoport convert pair.s4p --mixed-mode 'D1,3 D2,4 C1,3 C2,4' -o pair.ts
        twoport convert *.s2p --to y -f csv -d out
    """,
)
@click.argument("files", metavar="FILE...", nargs=-1, required=True, type=FILE)
@writing_options
@click.option(
    "-d",
    "--directory",
    type=click.Path(file_okay=False),
    metavar="DIR",
    help="Write each file's result into this folder, under the same name.",
)
@click.option(
    "-j",
    "--jobs",
    type=click.IntRange(1),
    metavar="N",
    help="Processes for a batch. Default: every core, if the work repays starting them.",
)
@bundle(
    "reshaping",
    Reshaping,
    click.option("--resample", type=SWEEP, help="Interpolate onto this sweep: 1GHz:2GHz:201."),
    click.option("--single-ended", is_flag=True, help="Undo a mixed-mode order."),
    click.option(
        "--terminate",
        type=Parsed("PORT=LOAD", _termination),
        multiple=True,
        help="End a port in short, open, match, an impedance or a one-port file. Repeatable.",
    ),
    click.option(
        "--ports",
        type=Parsed("N,N...", parse_ports),
        help="Keep these ports in this order; the rest end in their reference.",
    ),
    click.option(
        "--mixed-mode",
        type=Parsed("ORDER", parse_modes),
        help="Pair ports into modes, such as 'D1,3 D2,4 C1,3 C2,4' or 'S1 D2,3 C2,3'.",
    ),
    click.option("--flip", is_flag=True, help="Turn the network round: exchange its sides."),
    interpolate_option,
)
@reading_options
def convert(
    files: tuple[str, ...],
    directory: str | None,
    jobs: int | None,
    reshaping: Reshaping,
    reading: Reading,
    writing: Writing,
) -> int:
    """Convert networks to any parameter set and format.

    The steps run in one order, each seeing the ports as the step before left them: frequencies,
    single-ended, terminate, ports, reference and wave, mixed mode, flip, set.
    """
    inputs = [*files, *reshaping.load_files]
    check_single_stdin(inputs)
    if directory is not None and writing.output:
        raise UsageError("give -o for one file or -d for a folder, not both")
    if directory is None and len(files) > 1:
        hint = (
            f"; to write to {display_name(files[1])}, put -o before it" if len(files) == 2 else ""
        )
        raise UsageError(f"several files need a folder for their results: add -d DIR{hint}")
    if os.path.isdir(writing.path):
        raise UsageError(f"{display_name(writing.path)} is a folder; use -d to write into it")
    writing.protect(inputs)
    steps = {**vars(reshaping), "terminate": _loads(reshaping, reading)}
    conversion = Conversion(reading, writing, steps)
    if directory is not None:
        from .batch import convert_batch

        return convert_batch(conversion, files, inputs, directory, jobs)
    network = conversion(files[0])
    with messages.about(display_name(files[0])):
        writing.write(network)
    return 0


def _loads(reshaping: Reshaping, reading: Reading) -> dict[int, Any]:
    """The --in-* options describe the main file, not its loads."""
    band = None if reshaping.interpolate else reading.freq
    plain = Reading(freq=band, duplicates=reading.duplicates, strict=reading.strict)
    loads: dict[int, Any] = {}
    for ports, load in reshaping.terminate:
        if twice := [port for port in ports if port in loads]:
            raise UsageError(f"--terminate names port {twice[0]} twice")
        loads |= dict.fromkeys(
            ports, load_ungrouped(load, plain) if isinstance(load, str) else load
        )
    return loads
