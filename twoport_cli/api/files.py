"""The public `read` and `write`."""

from __future__ import annotations

import os
from collections.abc import Iterator, Sequence
from typing import IO

from ..core.engine.conversion import with_sides
from ..core.network import Network
from ..core.notation.units import parse_impedances
from ..core.ports.sides import SidesChoice
from ..errors import warn
from ..formats.options import ReadOptions, WriteOptions
from ..formats.registry import default_format, encode_file, format_of, read_network
from ..formats.text.output import write_file


def read(
    source: str | os.PathLike[str] | IO[bytes],
    *,
    sides: SidesChoice | None = None,
    ports: int | None = None,
    z0: complex | str | Sequence[complex] | None = None,
    wave: str | None = None,
    mixed_mode: str | None = None,
    encoding: str | None = None,
    pick: int | None = None,
    duplicates: str | None = None,
    strict: bool = False,
    columns: str | None = None,
) -> Network:
    """Read Touchstone, CSV, JSON, CITIfile, MDIF, .npz or .mat from a path or a binary stream.

    `ports`, `z0`, `wave`, `mixed_mode`, `encoding` and `columns` state what the file leaves out or
    gets wrong, like the command line's --in-* options. Each guess is a TwoportWarning, or a
    ReadError if `strict`.
    """
    z0 = parse_impedances(z0) if isinstance(z0, str) else z0
    stated = None if z0 is None else (z0,) if isinstance(z0, int | float | complex) else tuple(z0)
    options = ReadOptions(
        ports, stated, wave, mixed_mode, encoding, sides, pick, duplicates, strict, columns
    )
    network = _read(source, options)
    if network.known.incomplete:
        from ..core.entries import describe_held

        warn(
            f"the file holds only {describe_held(network)}. Network.matrix has fillers for the "
            "rest; Network.measured() has NaN there"
        )
    return network if sides is None else with_sides(network, sides)


def list_networks(source: str | os.PathLike[str] | IO[bytes]) -> dict[int, str]:
    """The networks of a file: the `pick` number of each, and its variables or its name."""
    found: dict[int, str] = {}
    _read(source, ReadOptions(on_networks=lambda networks, _: found.update(networks)))
    return found or {1: ""}


def _read(source: str | os.PathLike[str] | IO[bytes], options: ReadOptions) -> Network:
    if isinstance(source, str | os.PathLike):
        return read_network(os.fspath(source), os.fspath(source), options)
    return read_network(source, str(getattr(source, "name", "<stream>")), options)


def write(
    network: Network,
    target: str | os.PathLike[str] | IO[bytes],
    *,
    format: str | None = None,
    form: str | None = None,
    unit: str | None = None,
    digits: int | None = None,
    touchstone_version: int | None = None,
    entries: str | Sequence[str] | None = None,
    normalize: bool = False,
) -> None:
    """Write to a path, whole or not at all, or to a binary stream.

    The format follows the extension unless given; the keywords are the command line's options.
    """
    entries = entries.replace(",", " ").split() if isinstance(entries, str) else entries
    options = WriteOptions(format, form, unit, digits, touchstone_version, entries, normalize)
    if isinstance(target, str | os.PathLike):
        write_file(os.fspath(target), encode(network, options, os.fspath(target)))
    else:
        target.writelines(encode(network, options))


def encode(network: Network, options: WriteOptions, path: str = "") -> Iterator[bytes]:
    """The bytes of the network in the format that the options or the path ask for."""
    name = options.format or format_of(path) or default_format(network, options)
    if name not in ("table", "markdown"):
        return encode_file(network, name, options, path)
    from ..views.tables.networks import write_markdown, write_table

    return (write_table if name == "table" else write_markdown)(network, options)
