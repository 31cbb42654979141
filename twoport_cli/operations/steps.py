"""The steps of `convert`: a row for each, and their one order.

Every command loads this file, so each operation is imported only when its step is asked for.
"""

from collections.abc import Callable, Mapping, Sequence
from importlib import import_module
from types import SimpleNamespace
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple, TypedDict

import numpy as np

from ..core.engine.conversion import convert, with_sides
from ..core.network import Network
from ..core.noise import parse_temperature
from ..core.ports.sides import parse_ports, parse_sides
from ..core.ports.through_paths import noting_paths
from ..core.sets import S, Sides
from ..core.units import Sweep, parse_impedances, parse_load, parse_sweep
from ..core.waves import WAVES, parse_wave
from ..errors import UsageError
from .sweep.frequencies import on_one_grid, resample, sweep_frequencies

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

# Ohms (infinite for an open), a one-port, or None for the port's reference.
_Loads = Mapping[int, complex | Network | None]


class Step(NamedTuple):
    """An option of every command that takes steps, and a keyword of the Python `convert`."""

    help: str
    metavar: str = ""  # none for a flag; for a choice, what errors call it
    parse: Callable[[Any], Any] | None = None  # of typed text and Python values; none for a choice
    words: tuple[str, ...] = ()  # the choices, or what the shell completes
    by_port: str = ""  # an example, if it takes PORT=VALUE or a mapping; `parse` is for the value
    default: Any = None
    stage: str = ""  # its name where the help tells the order
    python: str = ""  # its help as a keyword, if that differs


def as_ports(ports: str | int | Sequence[int]) -> tuple[int, ...]:
    if isinstance(ports, str):
        return parse_ports(ports)
    if isinstance(ports, int | np.integer):
        return (int(ports),)
    if not np.iterable(ports):
        raise UsageError(f"ports are whole numbers, unlike {ports!r}")
    if not len(ports):
        raise UsageError("keep at least one port")
    return tuple(map(int, ports))


def _as_grid(grid: "str | ArrayLike") -> Sweep | list[float]:
    if isinstance(grid, str):
        return parse_sweep(grid)
    hertz = np.atleast_1d(np.asarray(grid, float))
    if hertz.ndim != 1 or not hertz.size or not (np.diff(hertz, append=np.inf) > 0).all():
        raise UsageError("resample takes a list of finite frequencies in rising order")
    return list(hertz)


def _if_text(parse: Callable[[str], Any]) -> Callable[[Any], Any]:
    return lambda value: parse(value) if isinstance(value, str) else value


def _lazy(module: str, parser: str) -> Callable[[Any], Any]:
    return lambda value: getattr(import_module(module, __package__), parser)(value)


class StepKeywords(TypedDict, total=False):
    """The rows, in the order in which they run. Each has the type that Python callers give."""

    dc: Annotated[
        "bool",
        Step(
            "Extend the sweep to 0 Hz on its own step; the new points are estimates.",
            stage="frequencies",
        ),
    ]
    resample: Annotated[
        "str | ArrayLike | None",
        Step(
            "Interpolate onto this sweep: 1GHz:2GHz:201.",
            "START:STOP:N[:log]",
            _as_grid,
            python='"1GHz:2GHz:201", or rising frequencies in hertz.',
        ),
    ]
    single_ended: Annotated["bool", Step("Undo a mixed-mode order.", stage="single-ended")]
    delay: Annotated[
        "Mapping[int, float | str] | None",
        Step(
            "Remove a one-way delay from a port: 1=120ps. A negative one adds it, and 1=auto "
            "estimates it. Repeatable.",
            "PORT=TIME",
            _lazy(".ports.delay", "parse_delay"),
            by_port="1=120ps or 1,2=auto",
            stage="delay",
            python='by port, the one-way delay to remove: seconds, "120ps" or "auto".',
        ),
    ]
    terminate: Annotated[
        "Mapping[int, complex | str | Network | None] | None",
        Step(
            "End a port in short, open, match, an impedance or a one-port file. Repeatable.",
            "PORT=LOAD",
            _if_text(parse_load),
            by_port="3=short or 3=25+10j",
            stage="terminate",
            python='by port, ohms, "open", "short", "match" or a one-port.',
        ),
    ]
    ports: Annotated[
        "str | int | Sequence[int] | None",
        Step(
            "Keep these ports in this order; the rest end in their reference.",
            "N,N...",
            as_ports,
            stage="ports",
        ),
    ]
    z0: Annotated[
        "ArrayLike | None",
        Step(
            "Renormalise: 75, or 50,30+5j by port.",
            "Z[,Z...]",
            _if_text(parse_impedances),
            stage="reference and wave",
            python='ohms; one value, one per port, shape (F, N), or text such as "50,30+5j".',
        ),
    ]
    wave: Annotated[
        "str | None",
        Step("Use power, pseudo, traveling or voltage waves.", "WAVE", parse_wave, tuple(WAVES)),
    ]
    mixed_mode: Annotated[
        "str | None",
        Step(
            "Pair ports into modes, such as 'D1,3 D2,4 C1,3 C2,4'; modes left out end in "
            "their reference. auto pairs the neighbouring ports of each side.",
            "ORDER",
            _lazy(".ports.mixed_mode", "parse_pairing"),
            ("auto",),
            stage="mixed mode",
        ),
    ]
    flip: Annotated["bool", Step("Turn the network round: exchange its sides.", stage="flip")]
    part: Annotated[
        "str | None",
        Step(
            "The part that was measured in a through fixture, as a one-port: series or shunt from "
            "S21 alone, or the series branch of a pi or the shunt branch of a tee.",
            "fixture",
            words=("series", "shunt", "pi", "tee"),
            stage="part",
            python='"series", "shunt", "pi" or "tee": the part in a through fixture.',
        ),
    ]
    temperature: Annotated[
        "float | None",
        Step(
            "Give a passive two-port the noise data of its loss at this temperature.",
            "KELVIN",
            parse_temperature,
            stage="temperature",
            python="kelvin, for the noise of a passive two-port.",
        ),
    ]
    singular: Annotated[
        "str",
        Step(
            "What to do at frequencies where the result does not exist. Default: error.",
            "choice",
            words=("error", "skip", "nan"),
            default="error",
            python='"error", "skip" or "nan", for frequencies where the set does not exist.',
        ),
    ]
    interpolate: Annotated[
        "bool", Step("Where grids differ, use the first file's points inside the overlap.")
    ]


STEPS: dict[str, Step] = {
    name: row.__metadata__[0] for name, row in StepKeywords.__annotations__.items()
}
DEFAULTS = {name: step.default if step.metavar else False for name, step in STEPS.items()}


class Steps(SimpleNamespace):
    """The parsed value of each row, and `to` and `sides`."""

    def __init__(self, **given: Any) -> None:
        super().__init__(**{"to": None, "sides": None, **DEFAULTS, **given})

    def but(self, **changes: Any) -> "Steps":
        return Steps(**vars(self) | changes)


def apply_steps(network: Network, steps: Steps) -> Network:
    """The steps in the order of the rows.

    A part is found from S21 as it was measured, so with one, z0 and wave wait until after it.
    """
    if steps.z0 is None and steps == Steps():
        return network
    target = steps.to or (S if steps.part and network.set.is_sided else network.set)
    choice = None if network.ports == 1 else steps.sides
    sides = None if choice is None else parse_sides(choice)
    network, loads = _on_final_grid(network, steps)
    renumbers = bool(steps.single_ended or loads or steps.ports)
    if renumbers or steps.delay:
        network = _on_final_ports(network, steps, loads, sides, renumbers)
    z0, wave = steps.z0, steps.wave
    if (z0 is not None or wave) and (steps.mixed_mode or steps.flip) and not steps.part:
        network, z0, wave = convert(network, z0=z0, wave=wave, singular=steps.singular), None, None
    if steps.mixed_mode or renumbers:
        from .ports.step_sides import named_or_carried, paired

        if steps.mixed_mode:
            network, sides = paired(network, steps.mixed_mode, sides, renumbers, steps.singular)
        sides = named_or_carried(network, sides) if sides else None
    if steps.flip:
        from .ports.rearranging import flip

        network = with_sides(network, sides) if sides else network
        network, sides = flip(network, target, steps.singular), None
    if steps.part:
        from .deembedding.parts import extract_part

        network, sides = (
            extract_part(network, steps.part, sides=sides, singular=steps.singular),
            None,
        )
    if steps.temperature is not None:
        from .noise.results import with_thermal_noise

        network = with_thermal_noise(network, steps.temperature)
    return convert(network, target, sides=sides, z0=z0, wave=wave, singular=steps.singular)


def _on_final_grid(network: Network, steps: Steps) -> tuple[Network, _Loads]:
    loads = steps.terminate or {}
    measured = {port: load for port, load in loads.items() if isinstance(load, Network)}
    networks = [network, *measured.values()]
    if steps.dc:
        from .sweep.dc import extend_to_dc

        networks = [extend_to_dc(each) for each in networks]
    if steps.resample:
        networks[0] = noting_paths(networks[0])
        grid = steps.resample
        hertz = sweep_frequencies(grid) if isinstance(grid, Sweep) else np.array(grid, float)
        networks = [resample(each, hertz) for each in networks]
    if measured:
        names = ["the network", *(f"the load at port {port}" for port in measured)]
        networks = on_one_grid(networks, steps.interpolate, names)
    return networks[0], {**loads, **dict(zip(measured, networks[1:], strict=True))}


def _on_final_ports(
    network: Network, steps: Steps, loads: _Loads, sides: str | Sides | None, renumbers: bool
) -> Network:
    from .ports.mixed_mode import to_single_ended
    from .ports.rearranging import terminate
    from .ports.step_sides import reordered, trying_sides

    if renumbers:
        network = trying_sides(network, sides)
    if steps.single_ended:
        network = to_single_ended(network)
    if steps.delay:
        from .ports.delay import remove_delay

        network = remove_delay(network, steps.delay, steps.singular)
    if loads:
        network = terminate(network, loads, steps.singular)
    if steps.ports:
        network = reordered(network, steps.ports, steps.singular, says_sides=sides is None)
    return network


def finish_connection(network: Network, steps: Steps) -> Network:
    """The result of a connection is S unless the steps say otherwise."""
    return convert(network, steps.to or S, z0=steps.z0, wave=steps.wave, singular=steps.singular)
