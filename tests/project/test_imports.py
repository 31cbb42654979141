"""Imports point toward `core`, and each heavy library has one home."""

import ast
import re
import sys
from graphlib import TopologicalSorter
from importlib.util import resolve_name

import pytest
from support.paths import ROOT

ALLOWED = {
    "core": set(),
    "operations": {"core", "scipy", "skrf"},
    "analysis": {"core", "operations", "scipy", "skrf"},
    "circuits": {"core", "operations", "analysis", "formats", "scipy", "skrf"},
    "symbolic": {"core", "operations", "analysis", "circuits", "mpmath", "sympy"},
    "views": {"core", "analysis", "circuits", "formats", "orjson", "matplotlib", "rich", "skrf"},
    "formats": {"core", "orjson", "scipy", "skrf"},
}
ALLOWED["api"], ALLOWED["cli"] = set(ALLOWED), {*ALLOWED, "api", "click", "rich"}


def files(layer):
    return (ROOT / "twoport_cli" / layer).rglob("*.py")


def nodes(paths):
    for path in paths:
        package = ".".join(path.parent.relative_to(ROOT).parts)
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            yield package, node


def imported(paths):
    for package, node in nodes(paths):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package)
            yield from (f"{module}.{alias.name}" for alias in node.names)


def test_every_package_has_a_place():
    assert {path.parent.name for path in ROOT.glob("twoport_cli/*/__init__.py")} == set(ALLOWED)


@pytest.mark.parametrize("layer", ALLOWED)
def test_imports_point_toward_core(layer):
    names = imported(files(layer))
    found = {name.removeprefix("twoport_cli.").partition(".")[0] for name in names}
    everywhere = {layer, "errors", "__version__", "numpy", *sys.stdlib_module_names}
    assert found - everywhere <= ALLOWED[layer]


@pytest.mark.parametrize("layer", sorted(set(ALLOWED) - {"cli"}))
def test_only_the_command_line_prints_or_exits(layer):
    calls = {
        ast.unparse(node.func) for _, node in nodes(files(layer)) if isinstance(node, ast.Call)
    }
    if layer == "core":
        calls.discard("os._exit")  # how a forked worker ends
    assert not calls & {"print", "exit", "sys.exit", "os._exit", "eval", "exec", "sympy.sympify"}


def test_commands_reach_the_work_through_api():
    """From below `api` they take only what options need: tables of names, types and parsers."""
    names = {name.removeprefix("twoport_cli.") for name in imported(files("cli/commands"))}
    below = ("operations.", "analysis.", "circuits.", "symbolic.", "formats.")
    taken = {name.rpartition(".")[2] for name in names if name.startswith(below)}
    assert {name for name in taken if not name[0].isupper() and name[:6] != "parse_"} == set()
    built_in_api = ("analysis.judging.lots.", "views.report.", "views.plots.overlay.")
    assert [n for n in names if n.startswith(built_in_api) or n.endswith(".traces_of")] == []


def test_the_architecture_page_names_paths_that_exist():
    page = (ROOT / "docs/architecture.md").read_text("utf-8")
    paths = re.findall(r"`([\w.]+/[\w./]*|\w+\.pyi?)`", page)
    assert len(paths) > 30
    roots = (ROOT, ROOT / "twoport_cli")
    assert [p for p in paths if p[:2] != ".." and not any((r / p).exists() for r in roots)] == []


def test_no_files_import_each_other():
    modules = {
        ".".join(path.relative_to(ROOT).with_suffix("").parts): path
        for path in files("")
        if path.name != "__init__.py"
    }
    graph = {
        module: {m for name in imported([path]) for m in (name, name.rpartition(".")[0])}
        for module, path in modules.items()
    }
    assert set(TopologicalSorter(graph).static_order()) >= set(modules)
