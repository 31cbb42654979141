"""The options that the rows of the steps give, and inputs that have been through them."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import click

from ...core.network import Network
from ...core.noise import STANDARD_KELVIN, parse_temperature
from ...core.notation.units import parse_load
from ...core.ports.sides import parse_ports
from ...core.records import NamedTuple
from ...core.sets import SET_NAMES, parse_set
from ...errors import UsageError, quoted, warn
from ...operations.pipeline import apply_steps, warn_of_unused
from ...operations.steps import STEPS, Step, Steps
from ..terminal import messages
from .parameters import Decorator, Parsed, bundle, one_of
from .reading import Reading, check_single_stdin, display_name, load_ungrouped, reading_options

# By port: ohms, the name of a one-port file, or None for the port's reference.
Loads = Mapping[int, complex | str | None] | None


def step_option(name: str, step: Step) -> Decorator:
    flag = "--" + name.replace("_", "-")
    option = partial(click.option, flag, help=step.help)
    if not step.metavar:
        return option(is_flag=True)
    if not step.parse:
        return option(type=one_of(step.metavar, *step.words), default=step.default)
    if step.repeats:
        kind = Parsed(step.metavar, step.parse, step.words)
        return option(type=kind, multiple=True, callback=lambda _c, _p, got: sum(got, ()) or None)
    if not step.by_port:
        return option(type=Parsed(step.metavar, step.parse, step.words), default=step.default)
    kind = Parsed(step.metavar, partial(_on_ports, step, step.parse))
    return option(type=kind, multiple=True, callback=lambda _c, _p, given: _by_port(flag, given))


def _on_ports(step: Step, parse: Callable[[str], Any], text: str) -> Any:
    ports, equals, value = text.partition("=")
    if not equals and step.for_all:
        return parse(text)
    if not equals:
        raise UsageError(f"{quoted(text)} is not {step.metavar}, such as {step.by_port}")
    return dict.fromkeys(parse_ports(ports), parse(value))


def _by_port(option: str, given: Sequence[Any]) -> Any:
    if not all(isinstance(each, dict) for each in given):
        if len(given) > 1:
            raise UsageError(f"give {option} once for all ports, or name the port each time")
        return given[0]
    values: dict[int, Any] = {}
    for each in given:
        if twice := [port for port in each if port in values]:
            raise UsageError(f"{option} names port {twice[0]} twice")
        values |= each
    return values or None


def _load_or_file(load: str) -> complex | str | None:
    try:
        return parse_load(load)
    except UsageError:
        if load == "-" or os.path.exists(load) or os.path.splitext(load)[1][1:2].isalpha():
            return load
        raise UsageError(
            f"{quoted(load)} is not short, open, match, an impedance such as 25+10j, or a file"
        ) from None


def load_files(loads: Loads) -> list[str]:
    return list(dict.fromkeys(load for load in (loads or {}).values() if isinstance(load, str)))


def read_loads(
    loads: Loads, reading: Reading, interpolate: bool
) -> dict[int, complex | Network | None]:
    """The load of each port. The --in-* options describe the main files, not their loads."""
    band = None if interpolate else reading.freq
    plain = Reading(freq=band, duplicates=reading.duplicates, strict=reading.strict)
    read = {path: load_ungrouped(path, plain) for path in load_files(loads)}
    return {port: read[z] if isinstance(z, str) else z for port, z in (loads or {}).items()}


class Inputs(NamedTuple):
    """Everything that is done to each input file. Batches send it to their workers."""

    reading: Reading
    steps: Steps
    keeps_noise: bool = True  # if nothing needs the noise data, no step warns of losing them

    def paths(self, files: Sequence[str]) -> list[str]:
        """The files, and those that the steps read."""
        paths = [*files, *load_files(self.steps.terminate)]
        check_single_stdin(paths)
        return paths

    def with_reading(self, **changes: Any) -> Inputs:
        return self._replace(reading=replace(self.reading, **changes))

    def for_each(self, count: int) -> list[Inputs]:
        """For each of several files, with its own --sides, and with the loads read."""
        loads = read_loads(self.steps.terminate, self.reading, self.steps.interpolate) or None
        if self.steps.interpolate and not load_files(self.steps.terminate):
            warn("--interpolate is not used: it is for a --terminate file. See --resample")
        context = click.get_current_context(silent=True)
        warn_of_unused(self.steps, context.info_name if context else None)
        each = self.reading.for_each(count)
        made = {
            key: self._replace(reading=own, steps=self.steps.but(terminate=loads, sides=own.sides))
            for key, own in {id(own): own for own in each}.items()  # most files share theirs
        }
        return [made[id(own)] for own in each]

    def warn_of_set(self, reason: str) -> None:
        """For a command that needs no set. With skip or nan, --singular still acts on that one."""
        if self.steps.to and self.steps.singular not in ("skip", "nan"):
            warn(f"--to is not used: {reason}")

    def load(self, path: str) -> Network:
        network = load_ungrouped(path, self.reading)
        with messages.about(display_name(path)):
            return self.after_steps(network)

    def after_steps(self, network: Network) -> Network:
        if network.noise and not self.keeps_noise:
            network = replace(network, noise=None)
        return apply_steps(network, self.steps)


SET = Parsed("SET", parse_set, SET_NAMES)
LOAD_STEP = STEPS["terminate"]._replace(parse=_load_or_file)  # only here may a load be a file
_OPTIONS = {
    name: step_option(name, row) for name, row in (STEPS | {"terminate": LOAD_STEP}).items()
}
wave_option, interpolate_option = _OPTIONS["wave"], _OPTIONS["interpolate"]
_to_option = click.option(
    "-t",
    "--to",
    type=SET,
    help="The set: a name from 'twoport sets', or an equation such as \"V1,b2=-I1,a2\". "
    "Default: the input's; S after a connection.",
)
temperature_option = click.option(
    "--temperature",
    type=Parsed("KELVIN", parse_temperature),
    default=f"{STANDARD_KELVIN:g}",
    help="Of the passive networks that have no noise data, if another has some. Default: 290.",
)
conversion_options = bundle(
    "steps", Steps, _to_option, _OPTIONS["z0"], wave_option, _OPTIONS["singular"]
)
input_options = bundle(
    "inputs", Inputs, bundle("steps", Steps, _to_option, *_OPTIONS.values()), reading_options
)
