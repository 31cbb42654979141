"""Building blocks of commands: examples in the help, parsed values, and bundles of options."""

from __future__ import annotations

import functools
import math
import os
from collections.abc import Callable, Iterable
from itertools import islice
from typing import Any

import click

from ...errors import UsageError, quoted, unknown_name, warn
from ..terminal import messages

Decorator = Callable[[Callable[..., Any]], Callable[..., Any]]

SHELL_EXPANDS = os.name != "nt"
_STRAY_QUOTE = (
    "A single quote has reached twoport, as it does in cmd.exe: use double quotes. If there was a "
    "> between the quotes, cmd.exe has also made a file named after what followed it."
)


def page_option(names: str, help: str, page: Callable[[click.Context], str]) -> click.Option:
    """A flag that prints a text and ends. Click's own ones search for translations at start-up."""

    def show(ctx: click.Context, _: click.Parameter, asked: bool) -> None:
        if asked and not ctx.resilient_parsing:
            click.echo(page(ctx))
            ctx.exit()

    return click.Option(
        names.split(), is_flag=True, is_eager=True, expose_value=False, callback=show, help=help
    )


class Command(click.Command):
    """A command with examples and definitions, from which its help and manual page are made."""

    def __init__(
        self,
        *args: Any,
        examples: str = "",
        definitions: dict[str, list[tuple[str, str]]] | None = None,
        **kwargs: Any,
    ) -> None:
        super().__init__(*args, **kwargs)
        self.examples = [line.strip() for line in examples.strip().splitlines()]
        self.definitions = definitions or {}
        self._help_options = [
            page_option("-h", "Show the essentials, on one screen.", self.get_short_help),
            page_option("--help", "Show all of the help.", self.get_help),
        ]

    def get_params(self, ctx: click.Context) -> list[click.Parameter]:
        return [*self.params, *self._help_options]

    def get_help(self, ctx: click.Context) -> str:
        from ..help import full_help

        return full_help(ctx, self.examples, self.definitions)

    def get_short_help(self, ctx: click.Context) -> str:
        from ..help import short_help

        return short_help(ctx, self.examples, self.definitions)

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        args, given = (args, []) if isinstance(self, click.Group) else self._spelled_out(args)
        if any(_opens_a_quote(word) for word in args):
            messages.hint_on_error(_STRAY_QUOTE)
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
        """The arguments, with long option names and expanded files, and the options among them.

        Click tries a short name as a long one first, and loads difflib to prepare an error for it.
        """
        options = {n: p for p in self.params if isinstance(p, click.Option) for n in p.opts}
        arguments = [p for p in self.params if isinstance(p, click.Argument)]
        places = [p for p in arguments for _ in range(abs(p.nargs))]  # the last takes the rest
        words, spelled, given = iter(args), list[str](), []
        takes_options = True
        for word in words:
            option = options.get(word.partition("=")[0]) if takes_options else None
            given += [option] if option else []
            if option and word in options:
                values = islice(words, not option.is_flag)
                spelled += [option.opts[-1], *(v for w in values for v in _expanded(w, option))]
            elif takes_options and word.startswith("-") and word != "-":
                spelled.append(word)
                takes_options = word != "--"
            else:
                meant = _expanded(word, places[0]) if places else [word]
                spelled += meant
                places = places[len(meant) :] or places[-1:]
        return spelled, given


def _opens_a_quote(word: str) -> bool:
    value = word.partition("=")[2] if word.startswith("--") else word
    return value.startswith("'") and not os.path.lexists(value)


def _expanded(word: str, parameter: click.Parameter) -> list[str]:
    """What a Unix shell makes of a file's name. Other values, such as "R*", stay as typed."""
    if SHELL_EXPANDS or not isinstance(parameter.type, PathName):
        return [word]
    from ..wildcards import expand_name, expand_pattern

    # As a pattern, the output dut[1].s1p would stand for dut1.s1p.
    is_output = parameter.name in ("output", "directory")
    names = [expand_name(word)] if is_output else expand_pattern(word)
    if names[1:] and isinstance(parameter, click.Option):
        raise UsageError(f"{parameter.opts[-1]} takes one file, but {quoted(word)} matches several")
    return names


def command(examples: str, **more: Any) -> Callable[[Callable[..., Any]], Command]:
    return click.command(cls=Command, examples=examples, **more)


class Group(Command, click.Group):
    command_class = Command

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


class PathName(click.ParamType):  # type: ignore[type-arg,unused-ignore]
    """Of a "file" or a "dir". Unlike click.Path, it leaves the disk to whoever opens the name."""

    name = "path"

    def __init__(self, kind: str) -> None:
        self._kind = kind

    def shell_complete(self, ctx: click.Context, param: click.Parameter, incomplete: str) -> Any:
        from click.shell_completion import CompletionItem

        return [CompletionItem(incomplete, type=self._kind)]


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


FILE = PathName("file")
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
