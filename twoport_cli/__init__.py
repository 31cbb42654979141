"""Read, convert, connect, judge and write multimode RF networks.

The public API is the names in `__all__`, and three that need SymPy and so stay out of `import *`:
`formula`, `circuit_formula` and `circuit_poles`. All load on first use, so that the command line
can set NumPy's threads before NumPy starts, and loads only what a command needs.
"""

from functools import cache
from importlib import import_module
from typing import Any

__version__ = "1.2.0"


@cache
def _homes() -> dict[str, str]:
    """The module of each public name, from the stub that type checkers read too."""
    import ast
    from pkgutil import get_data

    stub = ast.parse(get_data(__name__, "__init__.pyi"))
    imports = (node for node in stub.body if isinstance(node, ast.ImportFrom))
    return {alias.name: node.module for node in imports for alias in node.names}


def __getattr__(name: str) -> Any:
    if name == "__all__":
        return sorted(name for name, home in _homes().items() if home != "api.circuit.formulas")
    if name not in _homes():
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    value = getattr(import_module(f".{_homes()[name]}", __name__), name)
    if _homes()[name] != "errors":
        value = import_module(".api.arguments", __name__).public(name, value)
    return globals().setdefault(name, value)


def __dir__() -> list[str]:
    return [*_homes(), "__version__"]
