"""Arithmetic on S that has two likely readings: of its decibels, or of its complex value.

An entry is shown in dB but is a complex value, so `S21-S31` is no balance and `S11/2` is not half
a loss. A figure such as `max(S11)` is in dB, so `max(S11)/2` is not half an amplitude. With db()
or mag(), the text says which is meant, and nothing is told.
"""

from __future__ import annotations

from collections.abc import Iterator

from ....core.entries import set_of_entry
from ....core.sets import S
from ....errors import warn
from .tree import Node

_LEVELS = ("@", "at-figure", "smooth", "min", "max", "mean")
_SHOWING = (*_LEVELS, "ripple", "fmin", "fmax")
_AROUND_A_SUM = (*_SHOWING, "abs", "golden", "negative", "+", "-", "..", "compare")
_IN_A_FORMULA = ("+", "-", "*", "/", "^", "negative", "sqrt", "conj", "golden", "power-sum")
_SUMS = {"+": ("adds", "sum", "*"), "-": ("subtracts", "difference", "/")}


def warn_of_other_reading(node: Node, part: str = "db") -> None:
    """part: what is shown of a complex value, such as "db", "mag", "phase" or "smith"."""
    if node.kind != "compare":
        _warn_of_entries(node, part)
        _warn_of_sums(node, part)
    for each in _nodes_in(node):
        if each.kind == "compare":
            _warn_of_entries(each.arguments[0], bounded := _part_bounded(each))
            _warn_of_sums(each, bounded)
        elif each.kind in ("*", "/", "^", "sqrt"):
            _warn_of_level(each)


def _nodes_in(node: Node, through: tuple[str, ...] = ()) -> Iterator[Node]:
    """Each once, though a defined name may be used many times; through these kinds, or all."""
    found, seen = [node], {node}
    while found:
        yield (node := found.pop())
        if not through or node.kind in through:
            found += (each for each in node.arguments if each not in seen)
            seen.update(node.arguments)


def _part_bounded(comparison: Node) -> str:
    bounds = [each for bound in comparison.arguments[1:] for each in _nodes_in(bound)]
    units = {each.value.own()[1] for each in bounds if each.kind == "number"}
    return "phase" if units & {"deg", "rad"} else "db" if any(units) else "mag"


def _warn_of_entries(node: Node, part: str) -> None:
    """Of the last operation before a complex value is shown, judged, or moved by some dB."""
    while node.kind in _SHOWING or (node.kind in ("+", "-") and _is_in_db(node.arguments[1])):
        node = node.arguments[0]
    if node.kind in ("*", "/") and part == "db":
        _warn_of_scaling(node)
    elif node.kind in ("+", "-") and part in ("db", "mag"):
        _warn_of_offset(node)


def _warn_of_sums(root: Node, part: str) -> None:
    """Standards write Scd21-Sdd21 for a ratio. A sum in a product is a formula, and is not told."""
    for node in _nodes_in(root, _AROUND_A_SUM) if part in ("db", "mag", "phase") else ():
        if node.kind not in ("+", "-") or not all(map(_is_ratio, node.arguments)):
            continue
        text, (one, other) = node.span.text, map(_term, node.arguments)
        does, result, sign = _SUMS[node.kind]
        unit, meant, own = ("phase", "phase", "phase") if part == "phase" else ("dB", "db", "mag")
        warn(
            f"{text} {does} complex values; the {result} in {unit} is {meant}({one}{sign}{other}). "
            f"For the complex one, write {f'db({text}) or ' * (own == 'mag')}{own}({text})"
        )


def _warn_of_offset(node: Node) -> None:
    for entry, other in (node.arguments, node.arguments[::-1]):
        if _is_ratio(entry) and other.kind == "number" and _is_bare(other):
            warn(
                f"in {node.span.text}, {entry.text} is a complex value. Write db(...) or mag(...) "
                "around it, or around the whole if the complex sum is meant"
            )


def _warn_of_scaling(node: Node) -> None:
    first, second = node.arguments
    if _is_like_entry(first) and _is_scale(second):
        entry, meant = first, f"db({first.text}){node.kind}{_term(second)}"
    elif node.kind == "*" and _is_scale(first) and _is_like_entry(second):
        entry, meant = second, f"{_term(first)}*db({second.text})"
    else:
        return
    text = node.span.text
    warn(
        f"{text} scales the amplitude of {entry.text}; for its decibels, write {meant}. For the "
        f"amplitude, write db({text}) or mag({text})"
    )


def _warn_of_level(node: Node) -> None:
    """A unit says that decibels are meant, as in max(S21)/6in, and so does a minus sign."""
    levels = [each for each in node.arguments if _is_level(each)]
    others = [each for each in node.arguments if each not in levels]
    if len(levels) == 1 and not any(_is_ratio(each) or _says_decibels(each) for each in others):
        level = levels[0].text
        warn(
            f"{node.span.text} calculates with the decibels of {level}; if that is meant, write "
            f"db({level}). For the amplitude, put mag(...) around the entry, as in max(mag(S21))"
        )


def _says_decibels(node: Node) -> bool:
    if node.kind == "number" and node.value.number.real < 0:
        return True
    return any(
        each.kind in ("f", "length") or (each.kind == "number" and each.value.own()[1])
        for each in _nodes_in(node)
    )


def _is_level(node: Node) -> bool:
    """A value of S that is already in dB, though the text does not say so."""
    is_level = False
    while node.kind in (*_LEVELS, "golden", "abs"):
        if node.kind != "golden":  # abs(max(S21)) is in dB, but max(abs(S21)) is a magnitude
            is_level = node.kind != "abs"
        node = node.arguments[0]
    return is_level and (node.kind == "power-sum" or _is_formula_of_s(node))


def _is_formula_of_s(node: Node) -> bool:
    """Of entries of S and plain numbers alone, so it is complex and counts in dB."""
    return all(
        each.kind in (*_IN_A_FORMULA, "reflection")
        or (each.kind == "number" and not each.value.own()[1])
        or (each.kind == "name" and _is_ratio(each))
        for each in _nodes_in(node, _IN_A_FORMULA)
    )


def _is_ratio(node: Node) -> bool:
    """An entry of S, a ratio or a power. Whoever multiplies entries means their complex values."""
    powers = set()
    for each in _nodes_in(node):
        if each.kind == "^" and each.arguments[1].kind == "number":
            powers.add(each.arguments[1])
        elif each.kind == "name":
            if set_of_entry(each.value, 2) != S:
                return False
        elif each.kind not in ("/", "golden") and each not in powers:
            return False
    return True


def _is_like_entry(node: Node) -> bool:
    """Shown in dB as it stands: a ratio, a reflection, or a power sum of S."""
    if node.kind == "power-sum":
        return all(map(_is_formula_of_s, node.arguments))
    return node.kind == "reflection" or _is_ratio(node)


def _term(node: Node) -> str:
    return f"({node.text})" if node.kind in ("+", "-", "*", "/") and not node.name else node.text


def _is_in_db(node: Node) -> bool:
    return node.kind == "number" and node.value.own()[1] == "dB"


def _is_bare(number: Node) -> bool:
    return not (number.value.suffix or number.value.number.imag)


def _is_scale(node: Node) -> bool:
    """Of lengths, positive numbers and f/1GHz. Another unit makes another quantity."""
    kinds = {each.kind for each in _nodes_in(node)}
    numbers = [each.value.own() for each in _nodes_in(node) if each.kind == "number"]
    return (
        kinds <= {"number", "length", "f", "sqrt", "log10", "+", "-", "*", "/", "^"}
        and ("f" in kinds) == any(unit == "Hz" for _, unit in numbers)
        and all(unit in ("", "m", "in", "ft", "Hz") for _, unit in numbers)
        and all(not number.imag and number.real > 0 for number, _ in numbers)
    )
