"""A Network for people to read: a terminal table or Markdown."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache
from itertools import chain

import numpy as np

from ...core.arrays import Array, Complex, blocks
from ...core.entries import axis_names, describe_held
from ...core.network import Network
from ...core.notation.units import describe_points
from ...core.parallel.workers import in_order, workers_for
from ...core.ports.sides import format_sides
from ...errors import printable, shorten, warn
from ...formats.lacking import estimated_points
from ...formats.options import WriteOptions
from ...formats.selection import Selection
from ...formats.text.number_forms import PART_NAMES, to_parts
from ..descriptions import describe_ports, describe_references
from .grid import (
    DIGITS,
    GAP,
    Column,
    facts_text,
    frequency_column,
    in_ascii,
    markdown_text,
    table_text,
    total_width,
)
from .numerals import closed_up, numerals, widened

_ANGLE_CODE = b"\1"  # stands for the angle sign, while each character must be one byte
_ENTRIES_PER_WORKER = 100_000


def write_table(network: Network, options: WriteOptions) -> Iterator[bytes]:
    selection = _selection(network, options)
    facts = _facts(network, selection, options)
    is_chosen = bool(options.entries or network.known.incomplete)
    as_rows = is_chosen or network.ports <= 2
    columns = _columns(network, selection, options) if as_rows else []
    yield (facts_text(facts, options.width, options.colour) + "\n").encode()
    if as_rows and (is_chosen or total_width(columns) <= options.width):
        yield table_text(columns, options.width, options.colour).encode()
    else:
        yield from _matrices(network, selection, options)


def write_markdown(network: Network, options: WriteOptions) -> Iterator[bytes]:
    selection = _selection(network, options)
    facts = _facts(network, selection, options)
    yield markdown_text(facts, _columns(network, selection, options)).encode()


def _selection(network: Network, options: WriteOptions) -> Selection:
    if network.noise and not network.noise.in_comments:
        warn("a table leaves out the noise data; Touchstone and JSON keep them")
    return Selection(network, options)


def _form(network: Network, options: WriteOptions) -> str:
    kinds = {variable.kind for variable in network.set.outputs + network.set.inputs}
    return options.form or ("db" if kinds == {"a", "b"} else "ri")


def _facts(network: Network, selection: Selection, options: WriteOptions) -> list[tuple[str, str]]:
    name = f"{network.set.title}: " if network.set.is_named else ""
    facts = [("Set", f"{name}{network.set.definition}  (outputs = matrix * inputs)")]
    if network.ports > 1 and (sides := network.layout.default_sides):
        facts.append(("Sides", format_sides(sides)))
    if names := describe_ports(network):
        facts.append(("Ports", names))
    form = {"ri": "real and imaginary", "ma": "magnitude and degrees", "db": "dB and degrees"}
    units = "normalised to the reference" if options.normalize else _units(network, selection)
    facts.append(("Reference", describe_references(network)))
    if network.known.incomplete:
        facts.append(("Holds", f"only {describe_held(network)}"))
    if (estimated := estimated_points(network)) is not None:
        facts.append(("Estimated", describe_points(network.frequency_hz, estimated)))
    return [*facts, ("Units", f"{units}; {form[_form(network, options)]}")]


def _units(network: Network, selection: Selection) -> str:
    words = {"": "ratios", "S": "siemens"}
    if len(units := {entry.unit for entry in selection.entries}) == 1:
        return next(words.get(unit, unit) for unit in units)
    variables = [v.kind for v in network.variables()]
    by_kinds = {
        f"{variables[e.row]}/{variables[network.ports + e.column]}": words.get(e.unit, e.unit)
        for e in selection.entries
        if e.unit
    }
    return ", ".join([*(f"{kinds} in {unit}" for kinds, unit in by_kinds.items()), "others ratios"])


def _parts(values: Complex, form: str, digits: int | None, joined: bool = False) -> list[Array]:
    """The text of both parts. An imaginary part that will be `joined` to the real has a sign."""
    first, second = (part.reshape(-1) for part in to_parts(values, form))
    decibels, degrees = form == "db" and not digits, form != "ri" and not digits
    return [
        numerals(first, 3 if decibels else digits or DIGITS, decibels),
        numerals(second, 1 if degrees else digits or DIGITS, degrees, joined and form == "ri"),
    ]


def _cells(values: Complex, form: str, digits: int | None) -> Array:
    first, second = _parts(values, form, digits, joined=True)

    def repeated(text: bytes) -> Array:
        return np.broadcast_to(np.frombuffer(text, np.uint8), (len(first), len(text)))

    if form == "ri":
        return closed_up(np.hstack([first, second, repeated(b"j")]))
    return np.hstack([first, repeated(b" " + _ANGLE_CODE), widened(second, 6)])


def _columns(network: Network, selection: Selection, options: WriteOptions) -> list[Column]:
    form, values = _form(network, options), selection.values()
    columns = [frequency_column(network.frequency_hz, options.unit)]
    for index, entry in enumerate(selection.entries):
        own_form, held = selection.parts(entry, form)
        parts = _parts(values[:, index], own_form, options.digits)
        for part, cells in zip(PART_NAMES[own_form], parts, strict=True):
            if part not in held:
                continue
            unit = "" if part == "deg" else entry.unit
            columns.append(
                Column(f"{entry.name}\n{part.replace('db', 'dB')} {unit}".strip(), cells)
            )
    return columns


def _matrices(network: Network, selection: Selection, options: WriteOptions) -> Iterator[bytes]:
    """A matrix for each frequency, with rules between the blocks and panels where it is wide."""
    ports, form = network.ports, _form(network, options)
    labels, groups = _axes(network)
    frequencies = frequency_column(network.frequency_hz, options.unit)
    bold, plain = ("\x1b[1m", "\x1b[0m") if options.colour else ("", "")
    unit = frequencies.header.split()[-1]
    titles = [f"{bold}{text} {unit}{plain}\n".encode() for text in frequencies.texts]

    def encoded(text: str) -> bytes:
        return in_ascii(text.encode()) if options.is_ascii else text.encode()

    @cache
    def layout(width: int) -> tuple[Array, Array]:
        """The text around the cells, and for each of its bytes the byte of the cells to show."""
        holes = ["\0" * width] * ports**2
        lines = _matrix_lines(holes, labels, groups, width, options.width)
        model = np.frombuffer(encoded("\n".join([*lines, "", ""])), np.uint8)
        cell = np.arange(ports**2).reshape(ports, ports)
        step = _columns_per_panel(labels, width, options.width)
        order = np.concatenate([cell[:, n : n + step].ravel() for n in range(0, ports, step)])
        source = np.arange(len(model)) + ports**2 * width
        source[model == 0] = (order[:, None] * width + np.arange(width)).ravel()
        return model, source

    def printed(block: slice) -> bytes:
        cells = _cells(selection.values(block), form, options.digits)
        cells = widened(cells, max(map(len, labels[ports:])))
        model, source = layout(cells.shape[1])
        count = block.stop - block.start
        stock = np.hstack([cells.reshape(count, -1), np.broadcast_to(model, (count, len(model)))])
        pages = stock.take(source, axis=1)
        text = b"".join(chain.from_iterable(zip(titles[block], pages, strict=True)))
        return text.replace(_ANGLE_CODE, encoded("\N{ANGLE}"))

    workers = workers_for(network.matrix.size, _ENTRIES_PER_WORKER)
    yield from in_order(printed, list(blocks(network.points, ports * ports)), workers)


def _columns_per_panel(labels: list[str], width: int, limit: int) -> int:
    ports = len(labels) // 2
    most = max((limit - max(map(len, labels[:ports])) - 2) // (width + GAP), 1)
    return -(-ports // -(-ports // most))  # panels of even size


def _axes(network: Network) -> tuple[list[str], list[object]]:
    """A label and a block for each row, then for each column."""
    sides, variables = network.layout.default_sides, network.variables()
    names = network.port_names
    if network.set.is_sided:
        groups: list[object] = [
            n.partition(".")[0] for n in axis_names(network.set, network.ports, sides)
        ]
        labels = [
            f"{group}[{v.port + 1}]" if network.ports > 2 else str(group)
            for group, v in zip(groups, variables, strict=True)
        ]
    else:
        groups = [bool(sides and network.ports > 2 and v.port + 1 in sides[1]) for v in variables]
        labels = [f"{'-' * (v.sign < 0)}{v.kind}[{v.port + 1}]" for v in variables]
        if (
            sides
            and network.ports > 2
            and sides[0] + sides[1] != tuple(range(1, network.ports + 1))
        ):
            labels = [
                f"{label} s{1 + bool(group)}" for label, group in zip(labels, groups, strict=True)
            ]
            groups = [None] * len(groups)
    named = (shorten(printable(names[v.port]).replace("\t", " "), 12) for v in variables)
    return [f"{label} {name}".strip() for label, name in zip(labels, named, strict=True)], groups


def _matrix_lines(
    cells: list[str], labels: list[str], groups: list[object], width: int, limit: int
) -> Iterator[str]:
    ports = len(labels) // 2
    margin = max(map(len, labels[:ports]))
    per_panel = _columns_per_panel(labels, width, limit)

    def line(label: str, texts: list[str], start: int, fill: str = " ", rule: str = "│") -> str:
        parts = [label.ljust(margin, fill)]
        for column, text in enumerate(texts, ports + start):
            divides = column > ports + start and groups[column] != groups[column - 1]
            parts.append((fill + rule + fill if divides else fill * GAP) + text.rjust(width, fill))
        return "".join(parts)

    for start in range(0, ports, per_panel):
        stop = min(start + per_panel, ports)
        yield line("", labels[ports + start : ports + stop], start)
        for row in range(ports):
            if row and ports > 2 and groups[row] != groups[row - 1]:
                yield line("", [""] * (stop - start), start, "─", "┼")
            yield line(labels[row], cells[row * ports + start : row * ports + stop], start)
