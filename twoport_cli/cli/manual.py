"""Manual pages from the commands' own definitions: python -m twoport_cli.cli.manual FOLDER"""

from __future__ import annotations

import inspect
import re
import sys
import textwrap
from collections.abc import Iterable, Iterator
from pathlib import Path

import click

from .. import __version__
from .exit_codes import MEANINGS
from .help import option_groups
from .main import twoport
from .options.parameters import Command

_RELEASED = "2026-12-19"  # a fixed date keeps the pages the same from build to build
_ENVIRONMENT = {
    "NO_COLOR": "If set, nothing is coloured.",
    "COLUMNS": "The width of tables and terminal plots.",
    "TWOPORT_PAGER, PAGER": "What shows output that is longer than the screen. Default: less; "
    "empty for none.",
    "TWOPORT_DEBUG": "If set, a fault in twoport itself shows its traceback.",
    "_TWOPORT_COMPLETE": "With the value bash_source, zsh_source or fish_source, twoport prints "
    "that shell's completion script.",
}


def pages() -> dict[str, str]:
    """The text of each page, by file name."""
    root = click.Context(twoport, info_name="twoport", **twoport.context_settings)
    return {f"{_name(ctx)}.1": "\n".join([*_page(ctx), ""]) for ctx in _walk(root)}


def _children(ctx: click.Context) -> list[click.Context]:
    if not isinstance(group := ctx.command, click.Group):
        return []
    commands = {name: group.get_command(ctx, name) for name in group.list_commands(ctx)}
    return [click.Context(command, ctx, name) for name, command in commands.items() if command]


def _walk(ctx: click.Context) -> Iterator[click.Context]:
    yield ctx
    for child in _children(ctx):
        yield from _walk(child)


def _name(ctx: click.Context) -> str:
    return ctx.command_path.replace(" ", "-")


def _summary(ctx: click.Context) -> str:
    return ctx.command.get_short_help_str(limit=200)


def _page(ctx: click.Context) -> Iterator[str]:
    command, children = ctx.command, _children(ctx)
    assert isinstance(command, Command)
    summary = _summary(ctx).rstrip(".")
    yield f'.TH {_name(ctx).upper()} 1 {_RELEASED} "twoport {__version__}" "User Commands"'
    yield from (".SH NAME", *_prose(f"{_name(ctx)} - {summary[0].lower()}{summary[1:]}"))
    yield from (".SH SYNOPSIS", f".B {ctx.command_path}")
    yield from _prose(" ".join(command.collect_usage_pieces(ctx)))
    yield ".SH DESCRIPTION"
    for number, paragraph in enumerate(inspect.cleandoc(command.help or "").split("\n\n")):
        yield from [".PP"] * bool(number) + _prose(paragraph)
    yield from _list("Commands", ((str(child.info_name), _summary(child)) for child in children))
    for title, rows in option_groups(ctx).items():
        yield from _list(title, rows)
    for title, rows in command.definitions.items():
        yield from _list(title, rows)
    yield from _list("Environment", () if ctx.parent else _ENVIRONMENT.items())
    yield from _list("Exit status", ((str(code), text) for code, text in MEANINGS.items()))
    yield from (".SH EXAMPLES", ".nf", *map(_escaped, command.examples), ".fi", ".SH SEE ALSO")
    related = sorted(_name(other) for other in (ctx.parent, *children) if other)
    yield ",\n".join(f".BR {_escaped(name)} (1)" for name in related)


def _list(title: str, rows: Iterable[tuple[str, str]]) -> Iterator[str]:
    for number, (term, text) in enumerate(rows):
        yield from [f".SH {title.upper()}"] * (not number)
        yield from (".TP", rf"\fB{_escaped(term)}\fR", *_prose(text))


def _prose(text: str) -> list[str]:
    lines = textwrap.wrap(" ".join(text.split()), 60, break_on_hyphens=False)
    return list(map(_escaped, lines))


def _escaped(text: str) -> str:
    """Quotes, carets and hyphens must reach the reader as the shell needs them."""
    spelled = {"\\": r"\e", "'": r"\(aq", "^": r"\(ha", "-": r"\-"}
    return re.sub(r"^\.", r"\\&.", "".join(spelled.get(char, char) for char in text))


if __name__ == "__main__":
    for file_name, page in pages().items():
        Path(sys.argv[1], file_name).write_text(page, encoding="ascii", newline="\n")
