"""Arithmetic on entries of S that was probably meant of their decibels.

An entry is shown in dB but is a complex value, so `S21-S31` is no balance and `S11/2` is not half
a loss. Inside db(), mag() or more arithmetic, the text says which is meant, and nothing is told.
"""

from __future__ import annotations

from ....core.entries import set_of_entry
from ....core.sets import S
from ....errors import warn
from .tree import Node

_KEEPING_DECIBELS = ("@", "at-figure", "smooth", "min", "max", "mean", "ripple", "fmin", "fmax")


def warn_of_other_reading(node: Node, is_bounded: bool = False) -> None:
    """is_bounded: a bound tells which difference is meant, and `compare` looks at that."""
    if node.kind == "compare":
        subject, *bounds = node.arguments
        if not all(each.kind == "number" and not each.value.suffix for each in bounds):
            warn_of_other_reading(subject, True)
    elif node.kind in _KEEPING_DECIBELS:
        warn_of_other_reading(node.arguments[0], is_bounded)
    elif node.kind in ("*", "/") and node.axis:
        _warn_of_scaling(node)
    elif not is_bounded:
        _warn_of_difference(node.arguments[0] if node.kind == "abs" else node)


def _warn_of_difference(node: Node) -> None:
    if node.kind == "-" and all(map(_is_entry, node.arguments)):
        text, (one, other) = node.span.text, (each.text for each in node.arguments)
        warn(
            f"{text} subtracts complex values; the difference in dB is db({one}/{other}). For "
            f"the complex one, write db({text}) or mag({text})"
        )


def _warn_of_scaling(node: Node) -> None:
    first, second = node.arguments
    if _is_entry(first) and _is_scale(second):
        entry, meant = first, f"db({first.text}){node.kind}{second.text}"
    elif _is_scale(first) and _is_entry(second) and node.kind == "*":
        entry, meant = second, f"{first.text}*db({second.text})"
    else:
        return
    text = node.span.text
    warn(
        f"{text} scales the amplitude of {entry.text}; for its decibels, write {meant}. For the "
        f"amplitude, write db({text}) or mag({text})"
    )


def _is_entry(node: Node) -> bool:
    if node.kind == "golden":
        return _is_entry(node.arguments[0])
    return node.kind == "name" and set_of_entry(node.value, 2) == S


def _is_scale(node: Node) -> bool:
    """A length, or a positive number. One with another unit makes another quantity."""
    if node.kind != "number":
        return node.kind == "length"
    number, unit = node.value.own()
    return bool(unit in ("", "m", "in", "ft") and not number.imag and number.real > 0)
