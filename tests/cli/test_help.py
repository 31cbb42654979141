"""The help of every command, and that what we suggest can be typed in any shell."""

import ast
import os
import re
from contextlib import suppress

import click
import pytest
from support.paths import ROOT

from twoport_cli.analysis.language.specs import parse_limit
from twoport_cli.cli.main import twoport as root
from twoport_cli.core.ports.pairs import parse_modes
from twoport_cli.core.sets import parse_set
from twoport_cli.errors import UsageError

SCREEN_LINES = 36
# What bash, cmd.exe or PowerShell takes for itself, outside double quotes and inside them.
SPECIAL, SPECIAL_IN_QUOTES = r"""[<>&;(){}^'"`$\\#]| @|\S\||\|\S""", r"[`$\\!]|%\w+%"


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


@every_command
def test_examples_suit_bash_cmd_and_powershell(name):
    assert COMMANDS[name].examples
    for example in COMMANDS[name].examples:
        bare = re.sub(r'"[^"]*"', "x", example)
        assert not re.search(SPECIAL, bare), example
        assert not re.search(SPECIAL_IN_QUOTES, example), example
        assert not [w for w in bare.split() if "*" in w and not re.search(r"\*\.\w+$", w)], example


def is_typed_with_quotes(text):
    for parse in (parse_limit, lambda figure: parse_limit(f"{figure}<1"), parse_modes, parse_set):
        with suppress(UsageError):
            parse(text)
            return bool(re.search(r"[ <>(=]", text))
    return False


def test_no_help_or_message_suggests_single_quotes():
    """cmd.exe passes them on, and takes the > of a limit between them for a redirection."""
    found = []
    for path in (ROOT / "twoport_cli").rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            parts = node.values if isinstance(node, ast.JoinedStr) else [node]
            text = "".join(str(p.value) if isinstance(p, ast.Constant) else "x" for p in parts)
            for before, inside in re.findall(r"(\S*)[ =]'([^'\n]+)'(?!\w)", f" {text}"):
                is_value = re.fullmatch(r"\(?--?[a-z][\w-]*|install", before)
                if is_value or is_typed_with_quotes(inside.replace("LOW:HIGH", "1:2")):
                    found.append(f"{path.name}, line {node.lineno}: '{inside}'")
    assert not found, "; ".join(found)
