"""The options of every command that gives a network, and writing with them."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property

import click

from ...api.files import encode
from ...core.network import Network
from ...core.notation.units import FREQUENCY_UNITS
from ...errors import UsageError
from ...formats.options import BINARY_FORMATS, FORMATS, FORMS, WriteOptions
from ..terminal import messages
from ..terminal.streams import Destination
from .parameters import (
    NAMES,
    Parsed,
    PathName,
    bundle,
    force_option,
    format_option,
    one_of,
    output_option,
)

unit_option = click.option(
    "--unit", type=one_of("unit", *FREQUENCY_UNITS), help="The unit of frequency."
)
digits_option = click.option(
    "--digits",
    type=click.IntRange(1, 17),
    metavar="N",
    help="Significant digits of the values. Default: exact in files, few in tables.",
)
directory_option = click.option(
    "-d",
    "--directory",
    type=PathName("dir"),
    metavar="DIR",
    help="Write each file's result into this folder, under the same name.",
)


class Writing(Destination):
    """Where a network goes, and in what form."""

    given: WriteOptions = WriteOptions()

    @cached_property
    def options(self) -> WriteOptions:
        """As given, and fitted to the terminal if there is one."""
        as_table = self.is_terminal and not self.given.touchstone_version
        chosen = self.given.format or ("table" if as_table else None)
        if chosen != "table":
            return self.given
        fitted = replace(self.given, format=chosen, width=self.width, colour=self.colour)
        return replace(fitted, is_ascii=self.is_redirected)

    def write(self, network: Network) -> None:
        if self.is_terminal and self.options.format in BINARY_FORMATS:
            raise UsageError(f"{self.options.format} is binary; give -o, or pipe it")
        into_pipe = not (self.options.format or self.path or self.options.touchstone_version)
        if into_pipe and network.missing().any():
            messages.note("writing CSV, as Touchstone cannot hold NaN")
        send = self.send_table if self.options.format == "table" else self.send
        send(encode(self.as_asked(network), self.options, self.path))

    def as_asked(self, network: Network) -> Network:
        """--entries Sdd21 asks for mixed mode."""
        if not self.given.entries:
            return network
        from ...operations.ports.mixed_mode import with_modes_for

        return with_modes_for(network, self.given.entries)


_VERSION = one_of("version", "1", "2")
_format_options = bundle(
    "given",
    WriteOptions,
    format_option(FORMATS, f"One of {', '.join(FORMATS)}."),
    click.option(
        "--form",
        type=one_of("form", *FORMS),
        help="Real and imaginary, magnitude and angle, or dB and angle.",
    ),
    unit_option,
    digits_option,
    click.option(
        "--touchstone-version",
        type=Parsed("1|2", lambda text: int(_VERSION.parse(text)), ("1", "2")),
        help="Default: 1 where it can hold the data and the name is not .ts.",
    ),
    click.option("--entries", type=NAMES, help="CSV and tables: only these, such as S21,S11."),
    click.option(
        "--normalize", is_flag=True, help="CSV and tables: normalise V and I to the reference."
    ),
)
writing_options = bundle(
    "writing",
    Writing,
    output_option(
        "Write here, in the format of the extension. Default: a table on a terminal; in a pipe "
        "Touchstone, or CSV for what Touchstone cannot hold."
    ),
    _format_options,
    force_option,
)
