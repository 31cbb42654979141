"""The help of every command, and that what we suggest can be typed in any shell."""

import os
import re

import click
import pytest

from twoport_cli.cli.main import twoport as root

SCREEN_LINES = 36


def walk(command, line=""):
    yield line, command
    context = click.Context(command)
    for name in command.list_commands(context) if isinstance(command, click.Group) else ():
        yield from walk(command.get_command(context, name), f"{line} {name}".strip())


COMMANDS = dict(walk(root))
every_command = pytest.mark.parametrize("name", COMMANDS)


@every_command
def test_the_short_help_fits_a_screen(twoport, monkeypatch, name):
    monkeypatch.setattr("shutil.get_terminal_size", lambda: os.terminal_size((80, 24)))
    lines = twoport(f"{name} -h").out.splitlines()
    assert sum(max(-(-len(line) // 80), 1) for line in lines) <= SCREEN_LINES + 4 * (not name)
    assert lines[2].strip() in " ".join(COMMANDS[name].help.split())
    assert lines[lines.index("Examples:") + 1].strip() in COMMANDS[name].examples
    assert lines[-1].endswith(" ".join(["twoport", *name.split(), "--help"]))
    required = [p for p in COMMANDS[name].params if isinstance(p, click.Option) and p.required]
    assert all(p.opts[-1] in "".join(lines).partition("Options:")[2] for p in required)


@every_command
def test_the_long_help_has_everything(twoport, name):
    command, page = COMMANDS[name], twoport(f"{name} --help").out
    options = [p for p in command.params if isinstance(p, click.Option) and not p.hidden]
    terms = [term for rows in command.definitions.values() for term, _ in rows]
    for term in [*command.examples, *terms, "-h", "--help"]:
        assert f"\n  {term}" in page
    assert all(re.search(rf"\n  (-\w, )?{option.opts[-1]}\s", page) for option in options)


def test_no_arguments_give_the_short_help(twoport):
    assert twoport("", code=2).err == twoport("-h").out
