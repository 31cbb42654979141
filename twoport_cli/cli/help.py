"""The two pages of help of every command: one screen for -h, and everything for --help."""

from __future__ import annotations

import inspect
import re
from collections.abc import Mapping, Sequence

import click

Rows = list[tuple[str, str]]

_OWN = "Options"
# The heading of each bundle of options that many commands share.
_HEADINGS = {
    "given_setup": "Setup",
    **dict.fromkeys(("inputs", "steps"), "Steps"),
    **dict.fromkeys(("writing", "given", "reporting", "destination"), "Output"),
    "reading": "Reading",
    "general": "General",
}
_OUTPUT = {"--output", "--format"}
_EVERYDAY = _OUTPUT | {"--sides", "--freq"}
_GENERAL = {"--jobs", "--quiet", "--help", "-h"}
_RARE = _GENERAL | {"--force", "--in-encoding", "--interpolate", "--sides", "--title", "--wave"}
_FEW_OPTIONS = 13
_LEAST_EXAMPLES, _MOST_EXAMPLES = 2, 4
_NAME_COLUMNS = 24


def _options(ctx: click.Context) -> list[click.Option]:
    return [p for p in ctx.command.get_params(ctx) if isinstance(p, click.Option) and not p.hidden]


def _heading(option: click.Option) -> str:
    return _HEADINGS.get(getattr(option, "bundle", ""), _OWN)


def option_groups(ctx: click.Context) -> dict[str, Rows]:
    """The help of each option under its heading; the command's own and everyday ones first."""
    options = _options(ctx)
    writes = any(getattr(option, "bundle", "") == "writing" for option in options)
    everyday = _EVERYDAY | ({"--to"} if writes else set())
    groups: dict[str, Rows] = {heading: [] for heading in (_OWN, *_HEADINGS.values())}
    for option in options:
        heading = _heading(option)
        if len(options) < _FEW_OPTIONS or everyday.intersection(option.opts):
            heading = _OWN
        elif _GENERAL.intersection(option.opts):
            heading = _HEADINGS["general"]
        if record := option.get_help_record(ctx):
            groups[heading].append(record)
    return {heading: rows for heading, rows in groups.items() if rows}


def full_help(ctx: click.Context, examples: Sequence[str], definitions: Mapping[str, Rows]) -> str:
    page = ctx.make_formatter()
    ctx.command.format_usage(ctx, page)
    ctx.command.format_help_text(ctx, page)
    _write_examples(page, examples)
    if isinstance(ctx.command, click.Group):
        ctx.command.format_commands(ctx, page)
    for heading, rows in (*option_groups(ctx).items(), *definitions.items()):
        with page.section(heading):
            page.write_dl(rows, col_max=30 if heading in definitions else _NAME_COLUMNS)
    return page.getvalue().rstrip("\n")


def short_help(ctx: click.Context, examples: Sequence[str], definitions: Mapping[str, Rows]) -> str:
    """The purpose, a few examples, the options that are its own or in those, and the way on."""
    page = ctx.make_formatter()
    ctx.command.format_usage(ctx, page)
    page.write_paragraph()
    with page.indentation():
        page.write_text(inspect.cleandoc(ctx.command.help or "").partition("\n\n")[0])
    shown = _fitting(examples, page.width)
    _write_examples(page, shown)
    if isinstance(ctx.command, click.Group):
        ctx.command.format_commands(ctx, page)
    elif rows := _brief_options(ctx, _OUTPUT.union(*map(str.split, shown)), page.width):
        with page.section(_OWN):
            page.write_dl(rows, col_max=_NAME_COLUMNS)
    more = " and ".join(", ".join(["options", *map(str.lower, definitions)]).rsplit(", ", 1))
    page.write_paragraph()
    page.write_text(f"To see all {more}: {ctx.command_path} --help")
    return page.getvalue().rstrip("\n")


def _write_examples(page: click.HelpFormatter, examples: Sequence[str]) -> None:
    """Never wrapped, as each shell continues a line in its own way."""
    with page.section("Examples"):
        page.write("".join(f"  {line}\n" for line in examples))


def _fitting(examples: Sequence[str], width: int) -> list[str]:
    fitting = [line for line in examples if len(line) <= width][:_MOST_EXAMPLES]
    chosen = {*fitting, *sorted(examples, key=len)[: _LEAST_EXAMPLES * (not fitting[1:])]}
    return [line for line in examples if line in chosen]


def _brief_options(ctx: click.Context, wanted: set[str], width: int) -> Rows:
    rows = []
    for option in _options(ctx):
        is_own = _heading(option) == _OWN and not _RARE.intersection(option.opts)
        if (is_own or wanted.intersection(option.opts)) and (record := option.get_help_record(ctx)):
            rows.append((record[0], option.help or ""))
    room = width - 4 - min(max((len(name) for name, _ in rows), default=0), _NAME_COLUMNS)
    return [(name, _gist(text, room)) for name, text in rows]


def _gist(text: str, room: int) -> str:
    """The first sentence; where that needs a second line, without its afterthought."""
    sentence = re.split(r"(?<!\.)\.(?: |$)", text)[0]
    if len(sentence) >= room:
        sentence = re.split(r"; |, such as ", sentence)[0]
    return sentence + "."
