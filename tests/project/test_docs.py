"""The commands and code that the README and the docs show."""

import re
import runpy
import shutil
import subprocess
import sys

import pytest
from support.paths import ROOT, SAMPLES
from support.running import COMMAND, ENVIRONMENT

import twoport_cli
from twoport_cli.analysis.metrics.catalogue import METRICS
from twoport_cli.core.sets import SETS
from twoport_cli.views.tables.grid import ASCII_SIGNS

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
# `bash` blocks install things or change the user's shell, so they are left out.
BLOCK = re.compile(r"^```(console|sh|make|python)\n(.*?)^```", re.MULTILINE | re.DOTALL)
PIPED = str.maketrans(ASCII_SIGNS)
RUNNERS = {
    "sh": ["bash", "-e", "-o", "pipefail", "-c"],
    "python": [sys.executable, "-W", "error::UserWarning", "-c"],
}


def run(command, folder):
    return subprocess.run(
        command,
        cwd=folder,
        env={name: value for name, value in ENVIRONMENT.items() if name != "COLUMNS"},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        timeout=600,
    )


def text_of(name):
    return (ROOT / "docs" / name).read_text("utf-8")


@pytest.mark.skipif(not (shutil.which("bash") and shutil.which("make")), reason="needs bash, make")
@pytest.mark.parametrize(
    "page", [p for p in PAGES if BLOCK.search(p.read_text("utf-8"))], ids=lambda page: page.name
)
def test_examples_run_and_print_what_is_shown(page, tmp_path):
    samples = shutil.copytree(SAMPLES, tmp_path / "sample_data")
    folder = tmp_path if page.name == "README.md" else samples
    for kind, block in BLOCK.findall(page.read_text("utf-8")):
        if kind == "console":
            line, _, shown = block.removeprefix("$ ").partition("\n")
            # The pages show tables as a terminal does, and this is a pipe.
            printed = run(["bash", "-c", line], folder).stdout
            assert printed.rstrip().translate(PIPED) == shown.rstrip().translate(PIPED)
        elif kind == "make":
            (folder / "Makefile").write_text(block)
            assert run(["make"], folder).returncode == 0
            assert (folder / "out" / "filter.csv").exists()
            assert run(["make", "--question"], folder).returncode == 0
        else:
            result = run([*RUNNERS[kind], block], folder)
            assert result.returncode == 0, result.stdout


def anchors_of(page):
    prose = re.sub(r"^```.*?^```", "", page.read_text("utf-8"), flags=re.MULTILINE | re.DOTALL)
    headings = re.findall(r"^#+ (.*)", prose, re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for name, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / name if name else page
        assert target.exists()
        assert not anchor or anchor in anchors_of(target)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_are_quoted_for_every_shell(page):
    """cmd.exe knows only double quotes, and the other shells expand $ and ` inside them."""
    for kind, block in BLOCK.findall(page.read_text("utf-8")):
        lines = block.partition("\n")[0] if kind == "console" else block.replace("\\\n", "")
        commands = re.findall(r'twoport ((?:"[^"\n]*"|[^|#\n])*)', lines)
        for command in commands if kind in ("console", "sh") else ():
            assert not re.search(r"[$`]", command)
            assert not re.search(r"['()<>^;&{}]| @", re.sub(r'"[^"]*"', "", command))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_tables_are_shown_as_on_a_terminal(page):
    assert not re.search(r"^-{4,}$", page.read_text("utf-8"), re.MULTILINE)


def test_every_picture_is_shown_with_the_command_that_draws_it():
    pictures = ROOT / "docs" / "pictures"
    commands = runpy.run_path(str(pictures / "make_pictures.py"))["COMMANDS"]
    texts = [page.read_text("utf-8") for page in PAGES]
    for picture in pictures.glob("*.png"):
        line = f"{commands[picture.stem]} -o {picture.name}" if picture.stem in commands else ""
        assert any(f"pictures/{picture.name})" in text and line in text for text in texts), picture


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text("utf-8")
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme] == []


def test_every_metric_is_listed_and_the_help_defines_it():
    page = text_of("analysis.md")
    help_text = "".join(run([*COMMAND, "metrics", "--help"], ROOT).stdout.split())
    for metric in METRICS.values():
        assert f"`{metric.name}`" in page
        assert "".join(metric.definition.split()) in help_text


def test_every_set_is_defined():
    for row in SETS.values():
        assert re.search(rf"`{row.name}` .*`{row.definition}`", text_of("conventions.md"))


@pytest.mark.parametrize("name", sorted(set(dir(twoport_cli)) - {"__version__"}))
def test_every_public_name_loads_and_is_described(name):
    assert getattr(twoport_cli, name).__doc__
    assert f"`{name}" in text_of("python.md")
