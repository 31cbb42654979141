"""Reading a netlist and the files that it names."""

from __future__ import annotations

import os
import re
from typing import IO

from ...core.network import Network
from ...errors import ReadError, UsageError, quoted
from ...formats.options import ReadOptions
from ...formats.registry import read_network
from ...formats.text.source import Source
from ..circuit import Circuit
from .netlist import parse_netlist
from .overrides import SOURCE, Params

Netlist = Circuit | str | os.PathLike[str] | IO[bytes]
_TOUCHSTONE = r"(?i)(?:\s*+!.*+)*+\s*+(?:\[version\]|#\s*[kmg]?hz\s)"


def read_circuit(
    source: Netlist,
    *,
    subckt: str | None = None,
    params: Params | None = None,
    encoding: str | None = None,
    name: str = "",
) -> Circuit:
    """Read a linear SPICE netlist or a maker's library, from a path or a binary stream.

    subckt: the subcircuit that is the circuit; needed only where a library holds several.
    params: values in place of those of .param cards, such as {"r": 50, "c": "4.7n"}.
    encoding: the code page of the netlist and of what it includes.
    name: what messages call a stream.
    """
    if isinstance(source, Circuit):
        if params:
            raise UsageError("this circuit is already read; give params to read_circuit")
        return source
    options = ReadOptions(in_encoding=encoding)

    def included(path: str) -> str | None:
        if not os.path.isfile(path):  # a pipe or a device could be read for ever
            return None
        return _text(path, path, options) if os.path.getsize(path) else ""

    origin = os.fspath(source) if isinstance(source, str | os.PathLike) else source
    name = origin if isinstance(origin, str) else name or str(getattr(origin, "name", "<stream>"))
    text = _text(origin, name, options)
    try:
        return parse_netlist(text, name, subckt, included, _measured, params)
    except ReadError as error:
        if error.name == SOURCE:
            raise UsageError(f"{SOURCE} {quoted(error.text)}: {error.cause}") from None
        if not re.match(_TOUCHSTONE, text):
            raise
    raise ReadError(name, 'this looks like Touchstone; use convert, or an S card with file="NAME"')


def _measured(path: str, z0: tuple[complex, ...] | None) -> Network:
    if not os.path.isfile(path):
        raise ReadError(path, "there is no such file")
    try:
        return read_network(path, path, ReadOptions(in_z0=z0))
    except ReadError:
        if re.search(r"(?i)\.(?:[syzgh]\d+p|ts)$", path):
            raise
    # Errors quote lines, and this may be any file of the user's.
    raise ReadError(path, "this cannot be read as a network; 'twoport info' on it says why")


def _text(origin: str | IO[bytes], name: str, options: ReadOptions) -> str:
    """Makers sign their libraries in any code page, and a comment deserves no warning."""
    try:
        source = Source(origin, name, options)
    except ReadError as error:
        if "binary file" not in error.cause:
            raise
        raise ReadError(name, f"{error.cause}. If it is a maker's model, it is encrypted") from None
    lines = b"".join(source.chunks()).replace(b"\r\n", b"\n").split(b"\n")
    for n, line in enumerate(lines):
        if not line.isascii() and line.lstrip().startswith(b"*"):
            lines[n] = line.decode(errors="replace").encode()
    return source.decode(b"\n".join(lines))
