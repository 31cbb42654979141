"""The options of every command that gives a network, and writing with them."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import click

from ..core.sets import SET_NAMES, ParameterSet, S, parse_set
from ..core.units import FREQUENCY_UNITS
from ..formats.options import FORMATS, FORMS, WriteOptions
from . import messages
from .parameters import NAMES, Parsed, bundle, one_of
from .reading import IMPEDANCES, WAVE
from .streams import Destination, force_option, output_option

if TYPE_CHECKING:
    from ..core.network import Network

SET = Parsed("SET", parse_set, SET_NAMES)

unit_option = click.option(
    "--unit", type=one_of("unit", *FREQUENCY_UNITS), help="The unit of frequency."
)
digits_option = click.option(
    "--digits",
    type=click.IntRange(1, 17),
    metavar="N",
    help="Significant digits of the values. Default: exact in files, few in tables.",
)
z0_option = click.option("--z0", type=IMPEDANCES, help="Renormalise: 75, or 50,30+5j by port.")
wave_option = click.option(
    "--wave", type=WAVE, metavar="WAVE", help="Use power, pseudo, traveling or voltage waves."
)


@dataclass(frozen=True)
class Writing(Destination):
    to: ParameterSet | None = None
    format: str | None = None
    form: str | None = None
    unit: str | None = None
    digits: int | None = None
    touchstone_version: str | None = None
    z0: tuple[complex, ...] | None = None
    wave: str | None = None
    entries: tuple[str, ...] | None = None
    normalize: bool = False
    singular: str = "error"

    @cached_property
    def options(self) -> WriteOptions:
        return WriteOptions(
            self.format or ("table" if self.is_terminal and not self.touchstone_version else None),
            self.form,
            self.unit,
            self.digits,
            int(self.touchstone_version) if self.touchstone_version else None,
            self.entries,
            self.normalize,
            self.width,
            self.colour,
        )

    def write(self, network: Network) -> None:
        from ..formats.registry import encode

        into_pipe = not (self.format or self.path or self.is_terminal or self.touchstone_version)
        if into_pipe and network.missing().any():
            messages.note("writing CSV, as Touchstone cannot hold NaN")
        self.send(encode(network, self.options, self.path))

    def write_connected(self, network: Network) -> None:
        """Convert the result of a connection, by default to S, and write it."""
        from ..core.convert import convert

        self.write(
            convert(network, self.to or S, z0=self.z0, wave=self.wave, singular=self.singular)
        )


writing_options = bundle(
    "writing",
    Writing,
    click.option(
        "-t",
        "--to",
        type=SET,
        help="The set: a name from 'twoport sets', or an equation such as 'V1,b2=-I1,a2'. "
        "Default: the input's; S after a connection.",
    ),
    output_option(
        "Write here, in the format of the extension. Default: a table on a terminal; in a pipe "
        "Touchstone, or CSV for what Touchstone cannot hold."
    ),
    click.option(
        "-f",
        "--format",
        type=one_of("format", *FORMATS),
        metavar="FORMAT",
        help=f"One of {', '.join(FORMATS)}.",
    ),
    click.option(
        "--form",
        type=one_of("form", *FORMS),
        help="Real and imaginary, magnitude and angle, or dB and angle.",
    ),
    unit_option,
    digits_option,
    click.option(
        "--touchstone-version",
        type=one_of("version", "1", "2"),
        help="Default: 1 where it can hold the data and the name is not .ts.",
    ),
    z0_option,
    wave_option,
    click.option("--entries", type=NAMES, help="CSV and tables: only these, such as S21,S11."),
    click.option(
        "--normalize", is_flag=True, help="CSV and tables: normalise V and I to the reference."
    ),
    click.option(
        "--singular",
        type=one_of("choice", "error", "skip", "nan"),
        default="error",
        help="What to do at frequencies where the result does not exist. Default: error.",
    ),
    force_option,
)
