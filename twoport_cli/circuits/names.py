"""Choosing elements and parameters by name."""

from __future__ import annotations

from collections.abc import Sequence
from fnmatch import fnmatchcase

from ..errors import unknown_name
from .solving.nodal import Equations


def chosen_names(words: str | Sequence[str], equations: Equations) -> list[str]:
    """The values and parameters that words name, in the netlist's order.

    A word is a name, a pattern of elements such as `C*`, `all` (elements), `params` (those that
    follow from no other), or `none`.
    """
    words = words.replace(",", " ").split() if isinstance(words, str) else words
    chosen = {name for word in words for name in _meanings(word, equations)}
    return [name for name in (*equations.values, *equations.parameters) if name in chosen]


def _meanings(word: str, equations: Equations) -> list[str]:
    key = word.lower().replace(".", "_")
    used = frozenset().union(*(value.depends for value in equations.values.values()))
    used = used.union(*(each.laplace.depends for each in equations.responses if each.laplace))
    parameters = {name: value for name, value in equations.parameters.items() if value in used}
    if key in ("all", "none"):
        return list(equations.values) if key == "all" else []
    if key == "params":
        return [name for name, value in parameters.items() if len(value.depends) == 1]
    # A pattern also reaches into subcircuits: C* is every capacitor, X1_C1 too.
    starts = {
        name: element.name.rindex(".") + 1
        for element in equations.circuit.elements.values()
        if "." in element.name and set(key) & set("*?[")
        for name in element.values
    }
    found = [
        name
        for name in equations.values
        if fnmatchcase(name.lower(), key)
        or (name in starts and fnmatchcase(name[starts[name] :].lower(), key))
        or name.lower() in (f"{key}_z0", f"{key}_td")
    ]
    # A parameter that shares its name with an element or a keyword ends in an underscore.
    for spelling in (key, f"{key}_"):
        found = found or [name for name in parameters if name.lower() == spelling]
    if not found:
        known = [*equations.values, *parameters, "all", "params", "none"]
        raise unknown_name("element or parameter", word, known)
    return found
