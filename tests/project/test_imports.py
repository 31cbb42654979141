"""Imports point toward `core`, and each heavy library has one home."""

import ast
import sys
from importlib.util import resolve_name

import pytest
from support.paths import ROOT

ALLOWED = {
    "core": set(),
    "operations": {"core", "skrf"},
    "analysis": {"core", "operations", "scipy", "skrf"},
    "formats": {"core", "orjson", "rich", "skrf"},
    "symbolic": {"core", "mpmath", "sympy"},
    "plots": {"core", "matplotlib", "plotext", "skrf"},
    "cli": {"core", "operations", "analysis", "formats", "symbolic", "plots", "click", "rich"},
}


def nodes(layer):
    for path in (ROOT / "twoport_cli" / layer).rglob("*.py"):
        package = ".".join(path.parent.relative_to(ROOT).parts)
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            yield package, node


def imported(layer):
    for package, node in nodes(layer):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package)
            yield from (f"{module}.{alias.name}" for alias in node.names)


def test_every_package_has_a_place():
    assert {path.parent.name for path in ROOT.glob("twoport_cli/*/__init__.py")} == set(ALLOWED)


@pytest.mark.parametrize("layer", ALLOWED)
def test_imports_point_toward_core(layer):
    found = {name.removeprefix("twoport_cli.").partition(".")[0] for name in imported(layer)}
    everywhere = {layer, "errors", "__version__", "numpy", *sys.stdlib_module_names}
    assert found - everywhere <= ALLOWED[layer]


@pytest.mark.parametrize("layer", sorted(set(ALLOWED) - {"cli"}))
def test_only_the_command_line_prints_or_exits(layer):
    calls = {ast.unparse(node.func) for _, node in nodes(layer) if isinstance(node, ast.Call)}
    assert not calls & {"print", "exit", "sys.exit", "os._exit", "eval", "exec", "sympy.sympify"}
