"""The options that name steps, and inputs that have been through them."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

import click

from ...core.network import Network
from ...core.noise import STANDARD_KELVIN, parse_temperature
from ...core.ports.pairs import Mode
from ...core.ports.sides import parse_ports
from ...core.sets import SET_NAMES, parse_set
from ...core.units import parse_load
from ...errors import UsageError, quoted
from ...operations.steps import Steps, apply_steps
from ..terminal import messages
from .parameters import Parsed, bundle, one_of
from .reading import (
    IMPEDANCES,
    SWEEP,
    WAVE,
    Reading,
    check_single_stdin,
    display_name,
    interpolate_option,
    load_ungrouped,
    reading_options,
)

T = TypeVar("T")
SET = Parsed("SET", parse_set, SET_NAMES)
z0_option = click.option("--z0", type=IMPEDANCES, help="Renormalise: 75, or 50,30+5j by port.")
wave_option = click.option(
    "--wave", type=WAVE, metavar="WAVE", help="Use power, pseudo, traveling or voltage waves."
)
to_option = click.option(
    "-t",
    "--to",
    type=SET,
    help="The set: a name from 'twoport sets', or an equation such as 'V1,b2=-I1,a2'. "
    "Default: the input's; S after a connection.",
)
singular_option = click.option(
    "--singular",
    type=one_of("choice", "error", "skip", "nan"),
    default="error",
    help="What to do at frequencies where the result does not exist. Default: error.",
)
_conversion = (to_option, z0_option, wave_option, singular_option)
conversion_options = bundle("steps", Steps, *_conversion)


_KELVIN = Parsed("KELVIN", parse_temperature)
temperature_option = click.option(
    "--temperature",
    type=_KELVIN,
    default=f"{STANDARD_KELVIN:g}",
    help="Of the passive networks that have no noise data, if another has some. Default: 290.",
)
# Ports, and ohms, the name of a one-port file, or None for their reference.
Ending = tuple[tuple[int, ...], complex | str | None]


def _pairing(text: str) -> str | tuple[Mode, ...]:
    from ...operations.ports.mixed_mode import parse_pairing

    return parse_pairing(text)


def _delay(text: str) -> dict[int, float | str]:
    from ...operations.ports.delay import parse_delay

    ports, equals, delay = text.partition("=")
    if not equals:
        raise UsageError(f"{quoted(text)} is not PORT=TIME, such as 1=120ps or 1,2=auto")
    return dict.fromkeys(parse_ports(ports), parse_delay(delay))


def _by_port(option: str, given: Iterable[Mapping[int, T]]) -> dict[int, T]:
    values: dict[int, T] = {}
    for each in given:
        if twice := [port for port in each if port in values]:
            raise UsageError(f"{option} names port {twice[0]} twice")
        values |= each
    return values


def _ending(text: str) -> Ending:
    ports, equals, load = text.partition("=")
    if not equals:
        raise UsageError(f"{quoted(text)} is not PORT=LOAD, such as 3=short or 3=25+10j")
    try:
        return parse_ports(ports), parse_load(load)
    except UsageError:
        if (
            load != "-"
            and not os.path.exists(load)
            and not os.path.splitext(load)[1][1:2].isalpha()
        ):
            raise UsageError(
                f"{quoted(load)} is not short, open, match, an impedance such as 25+10j, or a file"
            ) from None
        return parse_ports(ports), load


ENDING = Parsed("PORT=LOAD", _ending)


def load_files(endings: Sequence[Ending]) -> list[str]:
    return [load for _, load in endings if isinstance(load, str)]


def read_loads(
    option: str, endings: Sequence[Ending], reading: Reading, interpolate: bool
) -> dict[int, complex | Network | None]:
    """The load of each port. The --in-* options describe the main files, not their loads."""
    band = None if interpolate else reading.freq
    plain = Reading(freq=band, duplicates=reading.duplicates, strict=reading.strict)
    return _by_port(
        option,
        (
            dict.fromkeys(ports, load_ungrouped(load, plain) if isinstance(load, str) else load)
            for ports, load in endings
        ),
    )


@dataclass(frozen=True)
class Inputs:
    """Everything that is done to each input file. Batches send it to their workers."""

    reading: Reading
    steps: Steps
    loads: tuple[Ending, ...]

    def paths(self, files: Sequence[str]) -> list[str]:
        """The files, and those that the steps read."""
        paths = [*files, *load_files(self.loads)]
        check_single_stdin(paths)
        return paths

    def for_each(self, count: int) -> list[Inputs]:
        """For each of several files, with its own --sides, and with the loads read."""
        loads = read_loads("--terminate", self.loads, self.reading, self.steps.interpolate)
        steps, each = replace(self.steps, terminate=loads), self.reading.for_each(count)
        return [Inputs(reading, replace(steps, sides=reading.sides), ()) for reading in each]

    def load(self, path: str) -> Network:
        network = load_ungrouped(path, self.reading)
        with messages.about(display_name(path)):
            return apply_steps(network, self.steps)


input_options = bundle(
    "inputs",
    Inputs,
    click.option(
        "--terminate",
        "loads",
        type=ENDING,
        multiple=True,
        help="End a port in short, open, match, an impedance or a one-port file. Repeatable.",
    ),
    bundle(
        "steps",
        Steps,
        *_conversion,
        click.option(
            "--dc",
            is_flag=True,
            help="Extend the sweep to 0 Hz on its own step; the new points are estimates.",
        ),
        click.option("--resample", type=SWEEP, help="Interpolate onto this sweep: 1GHz:2GHz:201."),
        click.option("--single-ended", is_flag=True, help="Undo a mixed-mode order."),
        click.option(
            "--delay",
            type=Parsed("PORT=TIME", _delay),
            multiple=True,
            callback=lambda _context, _parameter, given: _by_port("--delay", given),
            help="Remove a one-way delay from a port: 1=120ps. A negative one adds it, and 1=auto "
            "estimates it. Repeatable.",
        ),
        click.option(
            "--ports",
            type=Parsed("N,N...", parse_ports),
            help="Keep these ports in this order; the rest end in their reference.",
        ),
        click.option(
            "--mixed-mode",
            type=Parsed("ORDER", _pairing, ["auto"]),
            help="Pair ports into modes, such as 'D1,3 D2,4 C1,3 C2,4'; modes left out end in "
            "their reference. auto pairs the neighbouring ports of each side.",
        ),
        click.option("--flip", is_flag=True, help="Turn the network round: exchange its sides."),
        click.option(
            "--part",
            type=one_of("fixture", "series", "shunt"),
            help="The part that was measured in a through fixture, as a one-port, from S21 alone.",
        ),
        click.option(
            "--temperature",
            type=_KELVIN,
            help="Give a passive two-port the noise data of its loss at this temperature.",
        ),
        interpolate_option,
    ),
    reading_options,
)
