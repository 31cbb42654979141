"""Building blocks of commands: examples in the help, parsed values, and bundles of options."""

from __future__ import annotations

import functools
import math
import textwrap
from collections.abc import Callable, Iterable
from itertools import islice
from typing import Any

import click

from ...errors import UsageError, quoted, unknown_name, warn
from ..terminal import messages

Decorator = Callable[[Callable[..., Any]], Callable[..., Any]]

_HEADINGS = {
    **dict.fromkeys(("inputs", "steps"), "Steps"),
    **dict.fromkeys(("writing", "given", "reporting", "destination"), "Output"),
    "reading": "Reading",
    "general": "General",
}
_EVERYDAY = {"--output", "--format", "--sides", "--freq"}
_GENERAL = {"--jobs", "--quiet", "--help"}
_FEW_OPTIONS = 12


class Command(click.Command):
    """A command whose help and manual page end in definitions and examples."""

    def __init__(
        self,
        *args: Any,
        examples: str = "",
        definitions: dict[str, list[tuple[str, str]]] | None = None,
        **kwargs: Any,
    ) -> None:
        super().__init__(*args, **kwargs)
        self.examples = textwrap.dedent(examples).strip().splitlines()
        self.definitions = definitions or {}

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        args, given = (args, []) if isinstance(self, click.Group) else self._spelled_out(args)
        try:
            rest = super().parse_args(ctx, args)
        except click.NoSuchOption as error:
            # --in-z0 relabels the data where --z0 would convert them: never a spelling mistake.
            typed = error.option_name
            close = [
                n for n in error.possibilities or () if typed[:4] == "--in" or n[:5] != "--in-"
            ]
            raise click.NoSuchOption(typed, possibilities=close, ctx=ctx) from None
        for option in dict.fromkeys(given):
            if given.count(option) > 1 and not (option.multiple or option.is_flag):
                warn(f"{option.opts[-1]} is given more than once; only the last counts")
        return rest

    def _spelled_out(self, args: list[str]) -> tuple[list[str], list[click.Option]]:
        """The arguments with long option names, and the options among them.

        Click tries a short name as a long one first, and loads difflib to prepare an error for it.
        """
        options = {n: p for p in self.params if isinstance(p, click.Option) for n in p.opts}
        words, spelled, given = iter(args), [], []
        for word in words:
            option = options.get(word.partition("=")[0])
            given += [option] if option else []
            if option and word in options:
                spelled += [option.opts[-1], *islice(words, not option.is_flag)]
            else:
                spelled += [word, *words] if word == "--" else [word]
        return spelled, given

    def option_groups(self, ctx: click.Context) -> dict[str, list[tuple[str, str]]]:
        """The help of each option under its heading; the command's own and everyday ones first."""
        options = [p for p in self.get_params(ctx) if isinstance(p, click.Option)]
        bundles = {getattr(option, "bundle", "") for option in options}
        everyday = _EVERYDAY | ({"--to"} if "writing" in bundles else set())
        groups: dict[str, list[tuple[str, str]]] = {h: [] for h in ("Options", *_HEADINGS.values())}
        for option in options:
            heading = _HEADINGS.get(getattr(option, "bundle", ""), "Options")
            if len(options) < _FEW_OPTIONS or everyday.intersection(option.opts):
                heading = "Options"
            elif _GENERAL.intersection(option.opts):
                heading = _HEADINGS["general"]
            if record := option.get_help_record(ctx):
                groups[heading].append(record)
        return {heading: rows for heading, rows in groups.items() if rows}

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        for heading, rows in self.option_groups(ctx).items():
            with formatter.section(heading):
                formatter.write_dl(rows, col_max=24)

    def format_epilog(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        for title, rows in self.definitions.items():
            with formatter.section(title):
                formatter.write_dl(rows)
        with formatter.section("Examples"):
            for line in self.examples:
                formatter.write(f"  {line}\n")


def command(examples: str, **more: Any) -> Callable[[Callable[..., Any]], Command]:
    return click.command(cls=Command, examples=examples, **more)


class Group(Command, click.Group):
    command_class = Command

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        self.format_commands(ctx, formatter)
        super().format_options(ctx, formatter)

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        known = args[0].lower() in self.list_commands(ctx)
        return super().resolve_command(ctx, [args[0].lower(), *args[1:]] if known else args)


class Parsed(click.ParamType):  # type: ignore[type-arg,unused-ignore]
    """A value read by one of twoport's own parsers, with words for the shell to complete."""

    def __init__(self, name: str, parse: Callable[[str], Any], words: Iterable[str] = ()) -> None:
        self.name, self.parse, self._words = name, parse, tuple(words)

    def get_metavar(self, param: click.Parameter, ctx: click.Context) -> str | None:
        return self.name if isinstance(param, click.Option) else None

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        try:
            return self.parse(value) if isinstance(value, str) else value
        except UsageError as error:
            if param is None:
                raise
            where = max(param.opts, key=len) if isinstance(param, click.Option) else None
            raise UsageError(f"{where}: {error}" if where else str(error)) from None

    def shell_complete(self, ctx: click.Context, param: click.Parameter, incomplete: str) -> Any:
        from click.shell_completion import CompletionItem

        earlier, comma, last = incomplete.rpartition(",")
        matches = (word for word in self._words if word.lower().startswith(last.lower()))
        return [CompletionItem(earlier + comma + word) for word in matches]


def one_of(what: str, *names: str) -> Parsed:
    def parse(text: str) -> str:
        for name in names:
            if name.lower() == text.lower():
                return name
        raise unknown_name(what, text, names)

    return Parsed("|".join(names), parse, names)


def _tolerance(text: str) -> float:
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not 0 <= value < math.inf:
        raise UsageError(f"{quoted(text)} is not a tolerance; write it like 0.01 or 1e-6")
    return value


def _names(text: str) -> tuple[str, ...]:
    if not (names := tuple(text.replace(",", " ").split())):
        raise UsageError("the list is empty")
    return names


FILE = click.Path(allow_dash=True, readable=False)
NAMES = Parsed("NAME,...", _names)
TOLERANCE = Parsed("X", _tolerance)
files_argument = click.argument("files", metavar="FILE...", nargs=-1, required=True, type=FILE)


class bundle:
    """Declare options, and pass their values to the command as one object. Bundles nest."""

    def __init__(self, keyword: str, holder: Callable[..., Any], *options: Decorator) -> None:
        self.keyword, self._holder, self._options = keyword, holder, options

    def __call__(self, function: Callable[..., Any]) -> Callable[..., Any]:
        @functools.wraps(function)
        def collecting(**values: Any) -> Any:
            held = self._holder(**{name: values.pop(name) for name in own & set(values)})
            return function(**values, **{self.keyword: held})

        result: Any = collecting
        others = len(getattr(function, "__click_params__", ()))
        for option in reversed(self._options):
            result = option(result)
        for parameter in result.__click_params__[others:]:
            vars(parameter).setdefault("bundle", self.keyword)  # for its heading in the help
        own = {parameter.name for parameter in result.__click_params__[others:]}
        own |= {option.keyword for option in self._options if isinstance(option, bundle)}
        return result  # type: ignore[no-any-return]


def output_option(what: str = "Write here instead of to standard output.") -> Decorator:
    return click.option("-o", "--output", type=FILE, metavar="PATH", help=what)


def format_option(names: Iterable[str], help: str, metavar: str | None = "FORMAT") -> Decorator:
    return click.option("-f", "--format", type=one_of("format", *names), metavar=metavar, help=help)


force_option = click.option("--force", is_flag=True, help="Allow the output to replace an input.")
quiet = click.option(
    "-q",
    "--quiet",
    is_flag=True,
    is_eager=True,
    expose_value=False,
    callback=lambda _context, _parameter, value: messages.be_quiet() if value else None,
    help="Say nothing on standard error but errors.",
)
