"""The options of the commands that work out metrics and hold them against limits."""

from __future__ import annotations

import os
import re
import shlex
import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from typing import Any, NamedTuple

import click

from ...analysis.language.quantities import needs_sweep
from ...analysis.language.setup import Setup
from ...analysis.language.specs import Spec, parse_spec, spec_text, with_limits
from ...analysis.language.syntax.words import CALLS
from ...analysis.metrics.catalogue import METRICS
from ...api.metrics import needs_noise, warn_of_idle_steps
from ...core.dependence import judging
from ...core.network import Network
from ...core.notation.prefixes import parse_length
from ...core.notation.units import Band, parse_load
from ...errors import TwoportError, UsageError, quietly
from ...formats.text.decoding import why_unreadable
from ...operations.steps import Steps
from ..batch import with_one_layout
from ..terminal import messages
from .parameters import FILE, Command, Parsed, bundle
from .reading import display_name, load_ungrouped
from .steps import Inputs, load_files

LANGUAGE_WORDS = tuple(dict.fromkeys([*METRICS, *CALLS]))  # for the shell to complete
_LOADS = Parsed(
    "Z[,Z...]", lambda text: tuple(map(parse_load, text.split(","))), ("open", "short", "match")
)


class SetupOptions(NamedTuple):
    source: Any = None
    load: Any = None
    length: float | None = None
    golden: str | None = None

    @property
    def paths(self) -> list[str]:
        return [self.golden] if self.golden else []

    def read(
        self, inputs: Inputs, files: Sequence[str], names: Sequence[str]
    ) -> tuple[Inputs, Setup]:
        """The inputs with one layout for the files and the golden one, which takes their steps."""
        inputs = inputs._replace(keeps_noise=needs_noise(names))
        inputs, steps, golden = (
            with_one_layout(inputs, [*files, *self.paths], names),
            inputs.steps,
            None,
        )
        warn_of_idle_steps(inputs.steps, names)
        if self.golden:
            inputs = inputs._replace(
                steps=steps.but(interpolate=steps.interpolate and bool(load_files(steps.terminate)))
            )
            with judging():
                golden = inputs.for_each(len(files))[0].load(self.golden)
        return inputs, self.bare(inputs)._replace(golden=golden, interpolate=steps.interpolate)

    def read_around(
        self, inputs: Inputs, files: Sequence[str], names: Sequence[str]
    ) -> tuple[Inputs, Setup]:
        """As `read`, but --freq is left to the setup if a quantity needs the points around it."""
        inputs, band = uncut(inputs, files) if any(map(needs_sweep, names)) else (inputs, None)
        inputs, setup = self.read(inputs, files, names)
        return inputs, setup._replace(freq=band)

    def bare(self, inputs: Inputs) -> Setup:
        """Without the golden unit."""
        return Setup(self.source, self.load, self.length, _one_cutoff(inputs))


def uncut(inputs: Inputs, files: Sequence[str]) -> tuple[Inputs, Band | None]:
    """Inputs that keep the whole sweep, and the --freq that is then left to cut from results."""
    if not (band := inputs.reading.freq) or _sees_sweep(inputs.steps):
        return inputs, None
    if load_files(inputs.steps.terminate):
        inputs = inputs._replace(reading=inputs.reading.rereading(files))
        if not _reaches_everywhere(inputs, files):
            return inputs, None
    return inputs.with_reading(freq=None), band


def _reaches_everywhere(inputs: Inputs, files: Sequence[str]) -> bool:
    """A load may have been measured only within --freq."""
    try:
        peek(inputs.with_reading(freq=None), files)
    except TwoportError:
        return False
    return True


def _sees_sweep(steps: Steps) -> bool:
    """Whether the steps give another network if --freq comes after them."""
    is_gated = steps.gate or steps.gate_out
    return bool(steps.resample or steps.dc or is_gated or "auto" in (steps.delay or {}).values())


def peek(inputs: Inputs, files: Sequence[str]) -> tuple[Inputs, Network]:
    """The first network that can be read, and inputs that need not read the first file again.

    That file's reader is heard here. The steps are silent, as they will run once more.
    """
    inputs = inputs._replace(reading=inputs.reading.rereading(files))
    with suppress(TwoportError):
        whole = inputs.with_reading(freq=None, shared_paths=None).reading.for_each(len(files))[0]
        inputs = inputs.with_reading(kept=(files[0], load_ungrouped(files[0], whole)))
    with quietly():
        each = inputs.for_each(len(files))
        for own, path in zip(each, files, strict=True):
            with suppress(TwoportError):
                return inputs, own.load(path)
        return inputs, each[0].load(files[0])


setup_options = bundle(
    "given_setup",
    SetupOptions,
    click.option(
        "--source",
        type=_LOADS,
        help="The impedance at side 1, such as 30+5j or open. Only metrics see it. Default: the "
        "references.",
    ),
    click.option(
        "--load",
        type=_LOADS,
        help="The impedance at side 2, such as 30+5j or open. Only metrics see it. Give one value, "
        "or one for each port.",
    ),
    click.option(
        "--length",
        type=Parsed("LENGTH", parse_length),
        help="From side 1 to side 2, such as 10mm, 1.5m, 2in or 500mil; for values per metre.",
    ),
    click.option(
        "--golden",
        type=FILE,
        metavar="FILE",
        help="The unit that golden(S21) is of. It takes the same steps; on another grid it needs "
        "--interpolate.",
    ),
)


def _one_cutoff(inputs: Inputs) -> float | None:
    """That of the step --cutoff, if it gives the whole guide one."""
    given = inputs.steps.cutoff
    values = set(given.values()) if isinstance(given, Mapping) else {given}
    return values.pop() if len(values) == 1 else None


class Requirements(NamedTuple):
    limits: tuple[str, ...] = ()
    spec_files: tuple[str, ...] = ()

    def read(self) -> Spec:
        """The limits of the spec files, then those that were typed."""
        specs = [parse_spec(_text_of(path), display_name(path)) for path in self.spec_files]
        with about_option("--limit"):
            return with_limits(specs, list(self.limits))


def hint_at_option(files: Sequence[str], what: str, option: str) -> None:
    """A word that has lost its option is taken for a file, and its error should say so."""
    for word in files:
        is_path = word == "-" or re.search(r"\.[A-Za-z]\w*$|[/\\]$", word)
        if word.lower().endswith(".spec"):
            messages.hint_on_error("A spec file goes after --spec, in check or plot.")
        elif not (is_path or os.path.lexists(word)):
            messages.hint_on_error(f"If that is {what}, put {option} before it.")


@contextmanager
def about_option(option: str) -> Iterator[None]:
    try:
        yield
    except UsageError as error:
        raise UsageError(f"{option}: {error}") from None


requirement_options = bundle(
    "requirements",
    Requirements,
    click.option(
        "--limit",
        "limits",
        type=Parsed("LIMIT", str, LANGUAGE_WORDS),
        multiple=True,
        help='A quantity or a figure, < or >, and a bound: "S21>-1dB@1GHz:2GHz". The bound may be '
        'an expression, or slope: "S21>-1dB..-6dB@1GHz:10GHz". Repeatable.',
    ),
    click.option(
        "--spec",
        "spec_files",
        type=FILE,
        metavar="FILE",
        multiple=True,
        help="A file with a limit or a property on each line, optionally after 'name:'. "
        "name=... defines a name, and # starts a comment. Repeatable.",
    ),
)


class RecordingCommand(Command):
    """Keeps its arguments as typed, for a report that says how the data were treated."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        ctx.meta[__name__] = list(args)
        return super().parse_args(ctx, args)


def typed_options(*left_out: str) -> str:
    """The options of the running `RecordingCommand`, but for the parameters of these names."""
    context, words = click.get_current_context(), []
    parser = context.command.make_parser(context)
    values, _, order = parser.parse_args(list(context.meta[__name__]))
    for option in dict.fromkeys(order):
        if isinstance(option, click.Option) and option.name not in left_out:
            typed = values[option.name]
            for value in typed if option.multiple else [typed]:
                words += [max(option.opts, key=len)] + [value] * (not option.is_flag)
    return shlex.join(words)


def _text_of(path: str) -> str:
    try:
        if path == "-":
            content = sys.stdin.buffer.read()
        else:
            with open(path, "rb") as stream:
                content = stream.read()
    except OSError as error:
        cause = "this is a folder" if os.path.isdir(path) else why_unreadable(path, error)
        cause = cause.removeprefix("cannot be read: ")
        raise TwoportError(f"cannot read {display_name(path)}: {cause}") from None
    return spec_text(content)
