"""The options of every command that takes a network, and loading with them."""

from __future__ import annotations

import io
import os
import sys
from collections.abc import Sequence
from dataclasses import replace
from typing import IO, TYPE_CHECKING, TypeVar

import click

from ...core.engine.conversion import with_sides
from ...core.network import Network
from ...core.notation.units import MAX_PORTS, Band, parse_band, parse_impedances, parse_sweep
from ...core.parallel import workers
from ...core.parallel.stages import Stages, finished
from ...core.ports.pairs import format_modes, parse_modes
from ...core.ports.sides import NAMED_SIDES, parse_sides
from ...core.sets import Sides
from ...core.waves import WAVES, parse_wave
from ...errors import UsageError, counted, printable, warn
from ...formats.options import DUPLICATES, ReadOptions
from ...formats.registry import read_in_stages
from ..terminal import messages
from .parameters import Parsed, bundle, one_of, quiet

if TYPE_CHECKING:
    from ...core.ports.shared_paths import SharedPaths

T = TypeVar("T")
SWEEP = Parsed("START:STOP:N[:log]", parse_sweep)
SIDES = Parsed("SIDES", parse_sides, NAMED_SIDES)


class Reading(ReadOptions):
    """What the readers are told, and what the command line adds for all its files."""

    all_sides: tuple[str | Sides, ...] = ()
    all_columns: tuple[str, ...] = ()
    freq: Band | None = None
    noise_margin: bool = True  # --freq keeps the noise points just outside it, to interpolate from
    shared_paths: SharedPaths | None = None  # what the files of the call show together
    piped: bytes | None = None  # standard input, where it is read twice
    kept: tuple[str, Network] | None = None  # the first file and its network, if read already

    def rereading(self, paths: Sequence[str]) -> Reading:
        """The options with which these files can be read more than once."""
        is_unread = "-" in paths and self.piped is None
        return replace(self, piped=sys.stdin.buffer.read()) if is_unread else self

    def for_each(self, count: int) -> list[Reading]:
        """The options for each of several files. --sides and --in-columns may differ by file."""
        sides = _for_each("--sides", self.all_sides, count)
        columns = self.all_columns
        if len(columns) not in (0, 1, count):
            warn("--in-columns is given more than once; only the last counts")
            columns = columns[-1:]
        pairs = list(zip(sides, _for_each("--in-columns", columns, count), strict=True))
        made = {
            pair: replace(self, sides=pair[0], in_columns=pair[1], kept=None) for pair in set(pairs)
        }
        each = [made[pair] for pair in pairs]
        # Only the first carries it, or it would be sent to every worker.
        return [replace(each[0], kept=self.kept), *each[1:]] if self.kept else each


def _for_each(option: str, given: Sequence[T], count: int) -> Sequence[T | None]:
    if len(given) <= 1:
        return [next(iter(given), None)] * count
    if len(given) != count:
        each = f", or once for each of the {counted(count, 'file')}" * (count > 1)
        raise UsageError(f"give {option} once{each}")
    return given


_jobs_option = click.option(
    "-j",
    "--jobs",
    type=click.IntRange(1),
    metavar="N",
    expose_value=False,
    callback=lambda _context, _parameter, value: workers.allowed.set(value) if value else None,
    help="The most processes to use. Default: every core, if the work repays starting them.",
)
reading_options = bundle(
    "reading",
    Reading,
    click.option(
        "-s",
        "--sides",
        "all_sides",
        type=SIDES,
        multiple=True,
        help="The ports of each side: 1,3:2,4, halves, odd-even, or auto (from the through "
        "paths). Default: what the file says, else halves.",
    ),
    click.option(
        "--freq",
        type=Parsed("LOW:HIGH", parse_band),
        help="Keep this range, such as 1GHz:2GHz. Either end may be empty; one value keeps the "
        "nearest point.",
    ),
    click.option(
        "--in-ports", type=click.IntRange(1, MAX_PORTS), metavar="N", help="The input's port count."
    ),
    click.option(
        "--in-z0",
        type=Parsed("Z[,Z...]", parse_impedances),
        help="The input's true references, of its single-ended ports; no conversion.",
    ),
    click.option(
        "--in-wave",
        type=Parsed("WAVE", parse_wave, WAVES),
        help="The input's true wave definition.",
    ),
    click.option(
        "--in-mixed-mode",
        type=Parsed("ORDER", lambda text: format_modes(parse_modes(text))),
        help='The true mixed-mode order of the input, such as "D1,2 C1,2 D3,4 C3,4".',
    ),
    click.option(
        "--in-columns",
        "all_columns",
        metavar="NAMES",
        multiple=True,
        help="Names for a table's columns, such as freq_hz,S11_re,S11_im or freq_hz,S21_db,- "
        "where - skips a column. Give it once, or once for each file.",
    ),
    click.option("--in-encoding", metavar="NAME", help="The input's code page, such as cp1251."),
    click.option(
        "--pick", type=int, metavar="N", help="Which network of a file to read; info lists them."
    ),
    click.option(
        "--duplicates",
        type=one_of("choice", *DUPLICATES),
        help="What to keep where a frequency repeats. Default: every value.",
    ),
    click.option("--strict", is_flag=True, help="Refuse what would be read with a warning."),
    _jobs_option,
    quiet,
)


def display_name(path: str) -> str:
    return "standard input" if path == "-" else printable(path)


def short_names(paths: Sequence[str]) -> list[str]:
    """For a legend: without their folders if that tells them apart, and numbered if need be."""
    whole = [display_name(path) for path in paths]
    for names in ([os.path.basename(name) for name in whole], whole):
        if len(set(names)) == len(names):
            return names
    return [f"{name}#{n}" for n, name in enumerate(whole, 1)]


def open_input(path: str) -> tuple[str | IO[bytes], str]:
    """What to read from, and the name that messages use."""
    return (sys.stdin.buffer, display_name(path)) if path == "-" else (path, path)


def check_single_stdin(paths: Sequence[str]) -> None:
    if list(paths).count("-") > 1:
        raise UsageError("standard input (-) can be only one of the files")


def load_ungrouped(path: str, reading: Reading) -> Network:
    """Read a file and keep the chosen frequencies; --sides is left to the caller."""
    with messages.about(display_name(path)):
        return finished(load_in_stages(path, reading))


def load_in_stages(path: str, reading: Reading) -> Stages[Network]:
    source, name = open_input(path)
    if path == "-" and reading.piped is not None:
        source = io.BytesIO(reading.piped)
    if reading.kept and reading.kept[0] == path:
        network = reading.kept[1]
    else:
        network = yield from read_in_stages(source, name, reading)
    if reading.shared_paths:
        from ...core.ports.shared_paths import with_shared_paths

        network = with_shared_paths(network, reading.shared_paths)
    if reading.freq is None:
        return network
    from ...core.ports.through_paths import noting_paths
    from ...operations.sweep.frequencies import select_band

    return select_band(noting_paths(network), reading.freq, reading.noise_margin)


def load(path: str, reading: Reading, needs_sides: bool = False) -> Network:
    network = load_ungrouped(path, reading)
    choice = None if network.ports == 1 else reading.sides
    if not (choice or needs_sides):
        return network
    from ...core.ports.grouping import ready_to_guess

    with messages.about(display_name(path)):
        return with_sides(network if choice else ready_to_guess(network), choice)


def load_together(
    paths: Sequence[str], reading: Reading, interpolate: bool, needs_sides: bool
) -> list[Network]:
    """Networks that are about to meet, on one grid."""
    from ...operations.sweep.frequencies import on_one_grid

    check_single_stdin(paths)
    each = reading.for_each(len(paths))
    if interpolate:  # the others need their points just outside --freq to interpolate from
        each[1:] = [replace(options, freq=None) for options in each[1:]]
    networks = [load(path, options, needs_sides) for path, options in zip(paths, each, strict=True)]
    return on_one_grid(networks, interpolate, [display_name(path) for path in paths])
