"""The commands and code that the README and the docs show."""

import re
import shutil
import subprocess
import sys

import pytest
from support.paths import ROOT, SAMPLES
from support.running import ENVIRONMENT

import twoport_cli
from twoport_cli.analysis.metrics.catalogue import METRICS
from twoport_cli.cli.terminal.streams import ASCII_SIGNS
from twoport_cli.core.sets import SETS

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


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\(([^)#]+)", page.read_text("utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text("utf-8")
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme] == []


def test_every_metric_is_defined():
    text = text_of("analysis.md").replace("\\|", "|")
    for metric in METRICS.values():
        assert re.search(rf"`{metric.name}` .* {re.escape(metric.definition)}", text)


def test_every_set_is_defined():
    for row in SETS.values():
        assert re.search(rf"`{row.name}` .*`{row.definition}`", text_of("conventions.md"))


@pytest.mark.parametrize("name", sorted(set(dir(twoport_cli)) - {"__version__"}))
def test_every_public_name_loads_and_is_described(name):
    assert getattr(twoport_cli, name).__doc__
    assert f"`{name}" in text_of("python.md")
