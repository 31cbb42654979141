"""Which reader takes a file, by its content, and which writer makes one, by its name."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import IO

from ..core.arrays import is_any
from ..core.network import Network
from ..core.parallel.stages import Stages, finished, in_stages
from ..errors import UsageError, counted, printable, quoted, warn
from .options import BINARY_FORMATS, FORMATS, ReadOptions, WriteOptions
from .reading.fillers import report_fillers, with_empty_fillers
from .text.source import Source, suffix_of
from .touchstone.framing import ports_in_extension
from .touchstone.header import NETLIST_SUFFIXES
from .touchstone.reader import read_touchstone
from .touchstone.writer import holds, write_touchstone

_USUAL_TOUCHSTONE = rb"\A(?:\n!.*+|\n\r?(?=\n))*+\n# *+[kKMG]?Hz .*+(?:\n!.*+)*+\n *+[+0-9]"
_ANY_TOUCHSTONE = rb"(?i)\n[ \t]*+(?:\[version\]|#[ \t,;]*(?:[kmg]?hz|[syzhg]|ri|ma|db)\b)"
_SNIFFED_BYTES = 16_384
_OTHER_COMMANDS = (
    (NETLIST_SUFFIXES, ". For a SPICE model use twoport fit"),
    ((".png", ".svg", ".pdf"), ". For a picture use twoport plot"),
)
_OTHER_DATA = (
    (rb"# Created by Octave.*\n# name:", "Octave's text format; save it again with -v7"),
    (
        rb"""(?:\[".*\n)*+\s*\(['"].*['"]transmission['"]""",
        "a Lumerical S-parameter file, which twoport does not read; export it as Touchstone",
    ),
    (
        rb"(?i)(?:\s*+!.*+)*+\s*+#[ \t]*dBm[ \t]+[SYZ]\b",
        "a power sweep, in dBm; twoport reads sweeps over frequency",
    ),
)
Reader = Callable[[Source], Stages[Network] | Network]
Writer = Callable[[Network, WriteOptions], Iterator[bytes]]


def _reader(source: Source) -> Reader:
    """The first signature that matches decides. Formats load only when they are met."""
    if source.is_binary:
        from .binary import mat, npz

        return npz.read_npz if next(source.unpacked()).startswith(b"PK") else mat.read_mat
    start = b"\n" + source.head[:_SNIFFED_BYTES]
    # First, to spare it the searches for the others.
    if re.search(_USUAL_TOUCHSTONE, start) and not source.options.in_columns:
        return read_touchstone
    for signature, what in _OTHER_DATA:
        if re.match(signature, source.head):
            raise source.error(f"this is {what}", 1)
    from . import citi, json, qucs
    from .csv import impedance
    from .csv.layouts import is_table
    from .csv.reader import read_csv
    from .mdif.reader import read_mdif

    if re.match(qucs.SIGNATURE, start):
        return qucs.read_qucs
    if source.options.in_columns:
        return read_csv
    for signature, reader in (
        (rb"\A\s*\{", json.read_json),
        (impedance.SIGNATURE, impedance.read_4294a),
        (rb"\n[ \t]*+(?i:CITIFILE)\b", citi.read_citi),
        (rb"\n[ \t]*+(?i:BEGIN)\b.*\n(?:[ \t]*+(?:(?i:[!#]|rem\b).*)?\r?\n)*+[ \t]*%", read_mdif),
        (rb"\n[ \t]*+(?i:BEGIN[ \t]++ACDATA)\b", read_mdif),
        (_ANY_TOUCHSTONE, read_touchstone),
    ):
        if re.search(signature, start):
            return reader
    return read_csv if is_table(source) else read_touchstone


def _writer(name: str) -> Writer:
    if name == "touchstone":
        return write_touchstone
    if name in BINARY_FORMATS:
        from .binary import mat, npz

        return npz.write_npz if name == "npz" else mat.write_mat
    from . import json
    from .csv.writer import write_csv

    return write_csv if name == "csv" else json.write_json


def read_network(origin: str | IO[bytes], name: str, options: ReadOptions) -> Network:
    return finished(read_in_stages(origin, name, options))


def read_in_stages(origin: str | IO[bytes], name: str, options: ReadOptions) -> Stages[Network]:
    source = Source(origin, name, options)
    yield
    network = with_empty_fillers((yield from in_stages(_reader(source)(source))))
    report_fillers(source, network)
    if options.in_ports not in (None, network.ports):
        raise source.error(f"the file has {counted(network.ports, 'port')}, unlike --in-ports")
    if options.in_z0 and not network.mixed_mode:
        _report_mode_references(network, name)
    if options.in_wave:
        network = replace(network, wave=options.in_wave)
    return replace(network, noise=network.noise.following(network.z0)) if network.noise else network


def _report_mode_references(network: Network, name: str) -> None:
    """Some of the modes make no single-ended ports, so --in-z0 cannot mean what it usually does."""
    for mode, z0 in zip(network.layout.modes, network.z0[0], strict=False):
        if mode.kind != "S" and z0 != 50 * mode.reference_factor:
            warn(
                f"{printable(name)} holds only some modes, so --in-z0 gives the reference of "
                f"{mode} itself. For ports of 50 ohm, that is {50 * mode.reference_factor:g}"
            )
            return


def format_of(path: str) -> str | None:
    """The format that a name asks for; None if it has no extension, as devices and pipes do."""
    suffix = suffix_of(path)
    if ports_in_extension(suffix) is not None:
        return "touchstone"
    for name, suffixes in FORMATS.items():
        if suffix in suffixes:
            return name
    if suffix and (os.path.isfile(path) or not os.path.exists(path)):
        raise UsageError(
            f"the extension {quoted(suffix)} names no format that twoport writes. Use .s2p and "
            "the like, .ts, .csv, .json, .npz, .mat, .md or .txt, or choose the format with -f"
            + next((hint for suffixes, hint in _OTHER_COMMANDS if suffix in suffixes), "")
        )
    return None


def default_format(network: Network, options: WriteOptions) -> str:
    """Touchstone where it can hold what was asked for, and otherwise CSV."""
    fits = holds(network) and not (options.entries or options.normalize)
    fits = fits and not (network.known.incomplete or is_any(network.missing()))
    return "touchstone" if fits or options.touchstone_version else "csv"


def extension_for(network: Network, options: WriteOptions) -> str:
    name = options.format or default_format(network, options)
    return f".s{network.ports}p" if name == "touchstone" else FORMATS[name][0]


def encode_file(network: Network, name: str, options: WriteOptions, path: str) -> Iterator[bytes]:
    """The bytes of the network in the format of this name, for a file at `path`."""
    if name in ("touchstone", "json", *BINARY_FORMATS) and (options.entries or options.normalize):
        raise UsageError(f"--entries and --normalize are for CSV and tables, not for {name}")
    is_plain = options.form in (None, "ri") and options.unit in (None, "Hz")
    if name in ("json", *BINARY_FORMATS) and not is_plain:
        title = "JSON" if name == "json" else f".{name}"
        raise UsageError(
            f"{title} always holds real and imaginary parts and hertz; drop --form and --unit"
        )
    if name == "touchstone":
        if ports_in_extension(suffix_of(path)) not in (None, network.ports):
            raise UsageError(
                f"the result has {counted(network.ports, 'port')}, so other tools would misread "
                f"it as {printable(path)}. Use the extension .s{network.ports}p or .ts"
            )
        if suffix_of(path) == ".ts" and options.touchstone_version is None:
            options = replace(options, touchstone_version=2)
    elif options.touchstone_version:
        warn("--touchstone-version is not used: the output is not Touchstone")
    return _writer(name)(network, options)
