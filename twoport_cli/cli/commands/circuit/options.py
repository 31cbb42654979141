"""The options that the circuit commands share."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple

import click

from ....analysis.metrics.loaded import LOADED_FUNCTIONS
from ....api.circuit.studies import read_circuit
from ....circuits.circuit import Circuit, Port
from ....circuits.solving.topology import parse_port
from ....circuits.wiring import Frequencies, Ohms, Transfer
from ....core.notation.units import Sweep, parse_impedance, parse_load
from ....core.sets import Sides
from ....errors import UsageError, quoted
from ...options.parameters import FILE, Parsed, bundle, quiet
from ...options.reading import (
    SIDES,
    SWEEP,
    Reading,
    check_single_stdin,
    display_name,
    load_ungrouped,
    open_input,
)
from ...options.reporting import Reporting
from ...options.steps import wave_option
from ...terminal import messages
from ...terminal.streams import Destination


class NetlistInput(NamedTuple):
    path: str
    ports: tuple[Port, ...]
    sides: str | Sides | None
    subckt: str | None
    params: tuple[tuple[str, str], ...]
    in_encoding: str | None

    @contextmanager
    def opened(self, destination: Destination, like: str | None = None) -> Iterator[Circuit]:
        """The circuit, with its name before messages. No output may replace what it reads."""
        inputs = [self.path, *([like] if like else [])]
        check_single_stdin(inputs)
        destination.protect(inputs)
        origin, name = open_input(self.path)
        with messages.about(display_name(self.path)):
            circuit = read_circuit(
                origin,
                subckt=self.subckt,
                params=dict(self.params),
                encoding=self.in_encoding,
                name=name,
            )
            destination.protect(circuit.files)
            yield circuit


class Grid(NamedTuple):
    sweep: Sweep | None
    like: str | None

    def frequencies(self) -> Frequencies:
        if self.sweep and self.like:
            raise UsageError("give the frequencies with either --sweep or --like, not both")
        return load_ungrouped(self.like, Reading()).frequency_hz if self.like else self.sweep


def wants_plot(asked: bool, reporting: Reporting) -> bool:
    if asked and reporting.format:
        raise UsageError("give --plot or --format, not both")
    return asked or (reporting.is_picture and not reporting.format)


def symbol_or(parse: Callable[[str], complex]) -> Callable[[str], Ohms]:
    def parsed(text: str) -> Ohms:
        name = text.strip()
        return name[0].upper() + name[1:] if re.fullmatch(r"(?ai)[rz]\w*", name) else parse(text)

    return parsed


def _assignment(text: str) -> tuple[str, str]:
    name, _, value = (part.strip() for part in text.partition("="))
    if not (name and value):
        raise UsageError(f"{quoted(text)} is not NAME=VALUE, such as cval=4.7n")
    return name, value


def _termination(text: str) -> complex:
    if (ohms := parse_load(text)) is None:
        raise UsageError("there is no reference to match here; give ohms, open or short")
    return ohms


def _references(text: str) -> Sequence[Ohms]:
    return tuple(map(symbol_or(parse_impedance), text.split(",")))


TERMINATION = Parsed("Z", symbol_or(_termination), ("open", "short"))

plot_option = click.option(
    "--plot", is_flag=True, help="Draw in the terminal. -o NAME.png, .svg or .pdf draws a picture."
)
netlist_options = bundle(
    "netlist",
    NetlistInput,
    click.argument("path", metavar="NETLIST", type=FILE),
    click.option(
        "-p",
        "--port",
        "ports",
        type=Parsed("NODE[,REF]", parse_port),
        multiple=True,
        help="A port between NODE and REF, by default ground. Once for each port, in order. "
        "Default: the portnum sources, else the subcircuit's pins.",
    ),
    click.option(
        "--subckt", metavar="NAME", help="The subcircuit to take, where a library holds several."
    ),
    click.option(
        "--param",
        "params",
        type=Parsed("NAME=VALUE", _assignment),
        multiple=True,
        help="Override a .param, with a value as SPICE writes it: 4.7n, 10meg. Repeatable.",
    ),
    click.option(
        "-s",
        "--sides",
        type=SIDES,
        help="The ports of each side: 1,3:2,4, odd-even, or halves (the default).",
    ),
    click.option("--in-encoding", metavar="NAME", help="The netlist's code page, such as cp932."),
    quiet,
)
transfer_options = bundle(
    "transfer",
    Transfer,
    click.option(
        "--transfer",
        "name",
        type=Parsed("NAME", str, LOADED_FUNCTIONS),
        help=f"One of {', '.join(LOADED_FUNCTIONS)}, or an entry such as S21. Default: av = V2/V1; "
        "zin for one port.",
    ),
    click.option(
        "--load",
        type=TERMINATION,
        help="Ohms, open or short at side 2. Default: short for ai and yt, else open.",
    ),
    click.option(
        "--source", type=TERMINATION, help="The same at side 1, for zout and the -rev functions."
    ),
    click.option(
        "--z0",
        type=Parsed("Z[,Z...]", _references),
        help="The references of S and T. Default: a portnum source's own, else 50.",
    ),
    wave_option,
)
grid_options = bundle(
    "grid",
    Grid,
    click.option(
        "--sweep",
        type=SWEEP,
        help="Such as 10MHz:100MHz:201. Default: the frequencies of the first measured block.",
    ),
    click.option("--like", type=FILE, metavar="FILE", help="Use this network's frequencies."),
)
