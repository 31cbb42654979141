"""The options of the commands that work out metrics and hold them against limits."""

from __future__ import annotations

import shlex
import sys
from collections.abc import Mapping
from typing import Any, NamedTuple

import click

from ...analysis.language.setup import Setup
from ...analysis.language.specs import Limit, Spec, parse_limit, parse_spec, spec_text
from ...core.prefixes import parse_length
from ...core.units import parse_load
from ...errors import TwoportError
from .parameters import FILE, Command, Parsed, bundle
from .reading import display_name
from .steps import Inputs

_LOADS = Parsed(
    "Z[,Z...]", lambda text: tuple(map(parse_load, text.split(","))), ("open", "short", "match")
)


class SetupOptions(NamedTuple):
    source: Any = None
    load: Any = None
    length: float | None = None

    def read(self, inputs: Inputs) -> Setup:
        return Setup(self.source, self.load, self.length, _one_cutoff(inputs))


setup_options = bundle(
    "given_setup",
    SetupOptions,
    click.option(
        "--source",
        type=_LOADS,
        help="For metrics, the impedance at side 1: 30+5j, open or short. Default: the references.",
    ),
    click.option("--load", type=_LOADS, help="The same at side 2; one value, or one per port."),
    click.option(
        "--length",
        type=Parsed("LENGTH", parse_length),
        help="From side 1 to side 2, such as 10mm, 1.5m, 2in or 500mil; for values per metre.",
    ),
)


def _one_cutoff(inputs: Inputs) -> float | None:
    """That of the step --cutoff, if it gives the whole guide one."""
    given = getattr(inputs.steps, "cutoff", None)
    values = set(given.values()) if isinstance(given, Mapping) else {given}
    return values.pop() if len(values) == 1 else None


class Requirements(NamedTuple):
    limits: tuple[Limit, ...] = ()
    spec_files: tuple[str, ...] = ()

    def read(self) -> Spec:
        """The limits of the spec files, then those that were typed."""
        specs = [parse_spec(_text_of(path), display_name(path)) for path in self.spec_files]
        return Spec(
            (*(limit for spec in specs for limit in spec.limits), *self.limits),
            tuple(comment for spec in specs for comment in spec.comments),
        )


requirement_options = bundle(
    "requirements",
    Requirements,
    click.option(
        "--limit",
        "limits",
        type=Parsed("LIMIT", parse_limit),
        multiple=True,
        help="A quantity or a figure, < or >, and a value with its unit: 'S21>-1dB@1GHz:2GHz', "
        "'bandwidth(S21)>50MHz'. Repeatable.",
    ),
    click.option(
        "--spec",
        "spec_files",
        type=FILE,
        metavar="FILE",
        multiple=True,
        help="A file with a limit or a property on each line, optionally after 'name:'; # starts "
        "a comment. Repeatable.",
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
        raise TwoportError(f"cannot read {display_name(path)}: {error.strerror}") from None
    return spec_text(content)
