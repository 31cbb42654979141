"""Markers: where they lie, and the table of what they read."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Iterator, Sequence
from numbers import Real as RealNumber
from typing import NamedTuple

import numpy as np

from ...analysis.language.evaluation import Evaluator
from ...analysis.language.grid import is_in_sweep
from ...analysis.language.syntax.parser import Definitions, parse_figures
from ...analysis.language.syntax.tree import Node
from ...core.arrays import Real
from ...core.notation.prefixes import format_value
from ...core.notation.units import format_frequency, parse_frequency
from ...errors import TwoportError, UsageError, quoted, warn
from ..tables.grid import Column

Marker = float | Node  # hertz, or a figure such as fmin(vswr), which differs from file to file


class Reading(NamedTuple):
    """What one row of the table reads at one marker: the lowest and highest of its lines."""

    row: str
    unit: str
    marker: int  # from 0
    hertz: tuple[float, float]
    values: tuple[float, float]


def parse_markers(given: Iterable[object], definitions: Definitions) -> tuple[Marker, ...]:
    """From hertz, or from texts such as `2GHz,fmin(vswr)`."""
    markers: list[Marker] = []
    for each in given:
        if isinstance(each, str):
            markers += (_marker(text, definitions) for text in _items(each))
        elif isinstance(each, RealNumber) and 0 <= float(each) < math.inf:
            markers.append(float(each))
        else:
            raise UsageError(
                f'a marker is a frequency or a figure such as "fmin(vswr)", not {each!r}'
            )
    return tuple(markers)


def _items(text: str) -> Iterator[str]:
    """The parts between those commas that are outside brackets."""
    depth = start = 0
    for sign in re.finditer("[(),]", text):
        depth += (sign[0] == "(") - (sign[0] == ")")
        if sign[0] == "," and not depth:
            yield text[start : sign.start()].strip()
            start = sign.end()
    yield text[start:].strip()


def _marker(text: str, definitions: Definitions) -> Marker:
    try:
        return parse_frequency(text)
    except UsageError:
        if "(" not in text and not text[:1].isalpha():
            raise
    return parse_figures(text, dict(definitions))[0]


def marker_frequencies(evaluator: Evaluator, markers: Sequence[Marker]) -> Real:
    """In hertz; NaN, with a warning, for a marker that has no place in this sweep."""
    network, found = evaluator.network, np.full(len(markers), np.nan)
    for n, marker in enumerate(markers):
        try:
            hertz = _figure_in_hertz(evaluator, marker) if isinstance(marker, Node) else marker
        except UsageError:
            raise
        except TwoportError as error:
            warn(f"marker {n + 1} is left out: {error}")
            continue
        if is_in_sweep(network, hertz):
            found[n] = hertz
        else:
            warn(f"the marker {format_frequency(hertz)} is outside the {network.describe_sweep()}")
    return found


def _figure_in_hertz(evaluator: Evaluator, node: Node) -> float:
    if node.axis or (figure := evaluator.figure(node)).unit != "Hz":
        raise UsageError(
            f"the marker {quoted(node.text)} is not a frequency; use a figure such as fmin(vswr) "
            "or centre(S21)"
        )
    return float(figure.values.item())


def marker_table(readings: Sequence[Reading], markers: Sequence[Marker]) -> list[Column]:
    """A row for each trace, and a column for each marker."""
    rows = list(dict.fromkeys((each.row, each.unit) for each in readings))
    columns = [Column("marker", [row for row, _ in rows], numeric=False)]
    for n, marker in enumerate(markers):
        if not (own := {(each.row, each.unit): each for each in readings if each.marker == n}):
            continue
        places = {
            key: _between(place_text(hertz, marker) for hertz in each.hertz)
            for key, each in own.items()
        }
        is_shared = len(set(places.values())) == 1
        names = [marker.text] if isinstance(marker, Node) else []
        names += [next(iter(places.values()))] * is_shared
        cells = {
            key: _between(format_value(value, each.unit, 4) for value in each.values)
            + f" at {places[key]}" * (not is_shared)
            for key, each in own.items()
        }
        columns.append(Column(f"{n + 1}: " + "\n".join(names), [cells.get(k, "") for k in rows]))
    return columns if readings else []


def place_text(hertz: float, marker: Marker) -> str:
    """A typed frequency keeps its digits."""
    return format_value(hertz, "Hz", 7) if isinstance(marker, Node) else format_frequency(hertz)


def _between(ends: Iterable[str]) -> str:
    return " to ".join(dict.fromkeys(ends))
