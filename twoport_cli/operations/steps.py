"""The steps of `convert`: a row for each, in the order in which pipeline.py runs them.

Every command loads this file, so an operation's parser is imported only when it is needed.
"""

from collections.abc import Callable, Mapping, Sequence
from importlib import import_module
from numbers import Real
from types import SimpleNamespace
from typing import TYPE_CHECKING, Annotated, Any, TypedDict

import numpy as np

from ..core.network import Network
from ..core.noise import parse_temperature
from ..core.notation.units import Sweep, parse_impedances, parse_load, parse_sweep
from ..core.ports.sides import parse_ports
from ..core.records import NamedTuple
from ..core.waves import WAVES, parse_wave
from ..errors import UsageError, quoted

if TYPE_CHECKING:
    from numpy.typing import ArrayLike


PROPERTIES = ("passive", "reciprocal", "symmetric")


class Step(NamedTuple):
    """An option of every command that takes steps, and a keyword of the Python `convert`."""

    help: str
    metavar: str = ""  # none for a flag; for a choice, what errors call it
    parse: Callable[[Any], Any] | None = None  # of typed text and Python values; none for a choice
    words: tuple[str, ...] = ()  # the choices, or what the shell completes
    by_port: str = ""  # an example, if it takes PORT=VALUE or a mapping; `parse` is for the value
    for_all: bool = False  # a bare value stands for all ports
    repeats: bool = False  # `parse` gives a tuple, and those of a repeated option are joined
    read_by: tuple[str, ...] = ()  # the commands that use it even without a length of line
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


def parse_velocity(value: float | str) -> float:
    share = _as_number(value, "")
    if not 0 < share <= 1:
        raise UsageError(
            f"{quoted(str(value))} is not a velocity factor above 0 and up to 1, such as 0.66"
        )
    return share


def _as_cutoff(value: float | str) -> float:
    hertz = _as_number(value, "Hz")
    if not 0 <= hertz < np.inf:
        raise UsageError(f"{quoted(str(value))} is not a cut-off frequency, such as 6.557GHz")
    return hertz


def cutoff_at(cutoff: Mapping[int, float] | float | None, port: int) -> float:
    """The hertz that the step `cutoff` gives a port; 0, as of a TEM line, if it gives none."""
    return cutoff.get(port, 0.0) if isinstance(cutoff, Mapping) else cutoff or 0.0


def _as_number(value: object, unit: str) -> float:
    """NaN for what is neither text nor a real number."""
    if isinstance(value, str):
        from ..core.notation.prefixes import parse_value

        return parse_value(value, unit)
    return float(value) if isinstance(value, Real) and not isinstance(value, bool) else np.nan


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
            "Remove a one-way delay from a port, 1=120ps, or a length of line, 1=50mm. A negative "
            "one adds it, and 1=auto estimates it. Repeatable.",
            "PORT=TIME",
            _lazy(".ports.delay", "parse_delay"),
            by_port="1=120ps or 1,2=auto",
            stage="delay",
            python='by port, the one-way delay to remove: seconds, "120ps", "50mm" or "auto".',
        ),
    ]
    velocity: Annotated[
        "float | str | None",
        Step(
            "The velocity factor of a line, such as 0.66, for a --delay that is a length. Default: "
            "1. With it, 'time' draws against distance and adds the column distance_m.",
            "FACTOR",
            parse_velocity,
            read_by=("time",),
            python="the velocity factor for a delay that is a length; by default 1.",
        ),
    ]
    cutoff: Annotated[
        "Mapping[int, float | str] | float | str | None",
        Step(
            "The cut-off of the waveguide at a port, or at all ports, for a --delay that is a "
            "length and for permittivity and permeability. Repeatable.",
            "[PORT=]FREQ",
            _as_cutoff,
            by_port="1=6.557GHz or 6.557GHz",
            for_all=True,
            read_by=("metrics", "summary", "check", "plot"),
            python='hertz or "6.557GHz", for all ports or by port: a length is of waveguide.',
        ),
    ]
    terminate: Annotated[
        "Mapping[int, complex | str | Network | None] | None",
        Step(
            "End a port in short, open, match, an impedance or a one-port file. Repeatable.",
            "PORT=LOAD",
            _if_text(parse_load),
            by_port="3=short or 3=25+10j",
            stage="terminate and join",
            python='by port, ohms, "open", "short", "match" or a one-port.',
        ),
    ]
    join: Annotated[
        "str | Sequence[float] | Sequence[str | Sequence[float]] | None",
        Step(
            "Connect two ports: 2,4. With 2,4=30deg the second lags the first by that angle, as "
            "across a periodic boundary. Ports keep their numbers until every --join and "
            "--terminate is done. Repeatable.",
            "N,N[=ANGLE]",
            _lazy(".ports.joining", "parse_joins"),
            repeats=True,
            python='ports to connect: (2, 4), (2, 4, degrees), "2,4=30deg", or a list of those.',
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
            'Pair ports into modes, such as "D1,3 D2,4 C1,3 C2,4"; modes left out end in '
            "their reference. auto pairs the neighbouring ports of each side.",
            "ORDER",
            _lazy(".ports.mixed_mode", "parse_pairing"),
            ("auto",),
            stage="mixed mode",
        ),
    ]
    flip: Annotated["bool", Step("Turn the network round: exchange its sides.", stage="flip")]
    gate: Annotated[
        "str | Sequence[str] | Mapping[str, str | tuple[float, float]] | None",
        Step(
            "Keep only this stretch of an entry's impulse response: S11=0.5ns:1.5ns. Repeatable.",
            "ENTRY=START:STOP",
            _lazy(".conditioning.gating", "parse_gates"),
            repeats=True,
            stage="gates",
            python='the times to keep: "S11=0.5ns:1.5ns", a list of such, or {"S11": (0, 1e-9)}.',
        ),
    ]
    gate_out: Annotated[
        "str | Sequence[str] | Mapping[str, str | tuple[float, float]] | None",
        Step(
            "Remove this stretch of an entry's impulse response. Repeatable.",
            "ENTRY=START:STOP",
            _lazy(".conditioning.gating", "parse_gates"),
            repeats=True,
            python="the times to remove, given as for gate.",
        ),
    ]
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
    enforce: Annotated[
        "str | Sequence[str] | None",
        Step(
            "Give the nearest network that is passive, reciprocal or symmetric, or several of "
            "these, and say how far it moved.",
            "WORD[,WORD...]",
            _lazy(".conditioning.enforcing", "parse_properties"),
            PROPERTIES,
            repeats=True,
            stage="enforce",
            python='"passive", "reciprocal", "symmetric" or several: the nearest such network.',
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

    @property
    def has_length(self) -> bool:
        """Whether a delay is given as a length of line."""
        return not all(isinstance(delay, float | str) for delay in (self.delay or {}).values())

    def but(self, **changes: Any) -> "Steps":
        return Steps(**vars(self) | changes)
