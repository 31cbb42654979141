"""CSV to a Network."""

from __future__ import annotations

import re
from dataclasses import replace
from functools import partial

import numpy as np

from ...core.entries import entry_names, normalising_factors, port_labels
from ...core.network import Network
from ...core.ports.pairs import completed
from ...core.ports.sides import format_sides, in_a_row, parse_sides, sides_by_number
from ...core.sets import ParameterSet, Sides
from ...errors import UsageError, quoted
from ..reading.assembly import assemble, with_modes, with_unknown_references
from ..reading.choices import Choice, read_chosen
from ..reading.datasets import filled_up, holding_only
from ..text.number_forms import to_hertz
from ..text.source import Source
from .columns import Columns, Place, identify_set, part_columns, read_columns
from .exports import exported_networks, with_marked_estimates
from .layouts import Table, find_tables
from .marks import Marks, read_marks
from .numbers import (
    check_reference_columns,
    complex_columns,
    read_table,
    stated_references,
    with_references_of,
)
from .unnamed import held_against_data, naming_advice


def read_csv(source: Source) -> Network:
    choices: list[Choice] = []
    for table in find_tables(source):
        try:
            choices += _networks(source, table)
        except UsageError as error:
            choices.append(Choice(table.title, table.line, None, str(error)))
    return read_chosen(source, choices)


def _networks(source: Source, table: Table) -> list[Choice]:
    table = held_against_data(source, table) if source.options.in_columns else table
    marks = read_marks(table.cells)
    columns = read_columns(table.cells, marks.columns)
    if columns.exported:
        return exported_networks(source, table, columns, bool(marks.unknown))
    if not columns.entries:
        raise UsageError(
            "no column names a matrix entry and its part, as S11_re, S11(DB) or re:Trc1_S11 do. "
            + naming_advice(table, columns)
        )
    kind = identify_set(list(columns.entries))
    places = {n: part_columns(n.upper(), parts) for n, parts in columns.entries.items() if parts}
    columns, marks = _of_held_ports(columns, marks)
    if kind[0].name in ("z", "y"):
        columns = with_references_of([str(port + 1) for port in range(kind[1])], columns)
    check_reference_columns(columns, kind[1])
    return [
        Choice(table.title, table.line, partial(_own, source, table, columns, marks, kind, places))
    ]


def _of_held_ports(columns: Columns, marks: Marks) -> tuple[Columns, Marks]:
    if not (columns.matrix and all(map(str.isdecimal, columns.matrix.ports))):
        return columns, marks
    held = dict(enumerate(map(int, columns.matrix.ports), 1))
    columns = with_references_of(columns.matrix.ports, columns)
    if max(marks.unknown, default=0) > len(held):
        marks = marks._replace(unknown=tuple(n for n, p in held.items() if p in marks.unknown))
    return columns, marks


def _own(
    source: Source,
    table: Table,
    columns: Columns,
    marks: Marks,
    kind: tuple[ParameterSet, int, int | None],
    places: dict[str, Place],
) -> Network:
    """A table with the names that twoport writes."""
    parameter_set, ports, first_side = kind
    numbers, lines = read_table(source, table, columns)
    if not (columns.references or source.options.in_z0):
        _report_commented_reference(source, table)
    sides, assumed = marks.sides, False
    if parameter_set.is_sided and not sides:
        sides, assumed = _sides(source, columns, parameter_set, ports, first_side)
    elif sides and sum(map(len, sides)) != ports:
        raise source.error(f"the sides in this row are not those of {ports} ports", table.line)
    in_order = [places.get(name.lower()) for name in entry_names(parameter_set, ports, sides)]
    # Columns of NaN keep the place of an absent entry.
    empty = set(np.flatnonzero(np.isnan(numbers[0])).tolist())
    empty = {index for index in empty if np.isnan(numbers[:, index]).all()}
    if any(place and not empty.issuperset(place[:2]) for place in in_order):
        in_order = [None if place and empty.issuperset(place[:2]) else place for place in in_order]
    values = complex_columns(source, numbers, [*filter(None, in_order)], lambda n: int(lines[n]))
    labels = columns.matrix.labels() if columns.matrix and not marks.modes else ()
    network = assemble(
        source,
        to_hertz(numbers[:, columns.frequency], columns.exponent or 0),
        filled_up(source, values, [place is not None for place in in_order]),
        stated_references(source, numbers, columns),
        lambda point: int(lines[point]),
        gaps_allowed=True,
        set=parameter_set,
        wave=marks.wave or columns.wave,
        sides=sides,
        sides_assumed=assumed,
        comments=(*table.comments, *marks.comments),
        labels=port_labels(marks.ports) if len(marks.ports) == ports else labels,
    )
    network = with_unknown_references(source, network, marks.unknown)
    network = _denormalised(network) if columns.normalized else network
    network = holding_only(network, [place.held if place else "" for place in in_order])
    # Only in twoport's own header does a lack of z0 columns mean 50 ohm.
    is_unstated = source.options.in_columns and not columns.references
    if is_unstated and parameter_set.name == "s" and network.known.incomplete:
        network = with_unknown_references(source, network, range(1, ports + 1))
    network = with_marked_estimates(network, numbers, columns)
    if not marks.modes or network.mixed_mode:
        return network
    try:
        if completed(marks.modes, ports) == marks.modes:
            network = with_modes(source, network, marks.modes)
        else:
            network = replace(network, labels=tuple(map(str, marks.modes)))
    except UsageError as error:
        raise source.error(str(error), table.line) from None
    guess = network.layout._replace(sides=None).default_sides
    return replace(network, sides_assumed=parameter_set.is_sided and sides == guess)


def _report_commented_reference(source: Source, table: Table) -> None:
    for text in table.comments:
        found = re.findall(r"(?i)\bz[0o]\W{1,4}([0-9.]+)|(?<![0-9.])([0-9.]++) ?(?:ohm|Ω)", text)
        if any(not re.fullmatch(r"50(\.0*)?", "".join(ohms)) for ohms in found):
            message = f"50 ohm is assumed, although a comment says {quoted(text)} (see --in-z0)"
            source.repair("reference", message)


def _sides(
    source: Source, columns: Columns, parameter_set: ParameterSet, ports: int, first: int | None
) -> tuple[Sides, bool]:
    """A sided matrix's sides, and whether they are a guess.

    The z0 columns list the ports by side. --sides states only what they do not tell.
    """
    recorded = bool(columns.references) and not _rearranged(columns)
    order = tuple(columns.references if recorded else range(1, ports + 1))
    sizes_known = first is not None or parameter_set.is_chain or ports == 2
    choice = parse_sides(source.options.sides or "auto")
    if choice != "auto" and (isinstance(choice, str) or sum(map(len, choice)) == ports):
        sides = sides_by_number(choice, ports)
        if not recorded or (sides[0] + sides[1] == order and not sizes_known):
            if first not in (None, len(sides[0])):
                raise UsageError(f"the columns have {first} ports on side 1, unlike --sides")
            return sides, False
    if first is None and ports % 2:
        raise source.error(f"CSV does not record how {ports} ports split into sides; give --sides")
    sides = order[: first or ports // 2], order[first or ports // 2 :]
    if (ports > 2 and not (recorded and sizes_known)) or (columns.references and not recorded):
        message = f"CSV does not record the sides; {format_sides(sides)} is assumed (see --sides)"
        source.repair("sides", message)
    # Plain halves may have been the writer's own guess.
    return sides, sides == in_a_row(ports // 2, ports) and ports % 2 == 0


def _rearranged(columns: Columns) -> bool:
    """As written, the frequency comes first, then the entries, then the references."""
    entries = [place for parts in columns.entries.values() for place in parts.values()]
    references = [parts[part] for parts in columns.references.values() for part in ("re", "im")]
    places = [columns.frequency, *entries, *references]
    return places != sorted(places)


def _denormalised(network: Network) -> Network:
    rows, columns = normalising_factors(network)
    return replace(network, matrix=network.matrix * columns[:, None, :] / rows[:, :, None])
