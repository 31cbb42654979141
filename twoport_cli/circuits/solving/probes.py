"""What is asked of a circuit: which port variables are set, and which are observed."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

from ...analysis.metrics.loaded import LOADED_FUNCTIONS
from ...core.entries import entry_names, set_of_entry
from ...core.notation.units import format_load
from ...core.sets import ParameterSet, Sides
from ...core.waves import Weights, weights_of
from ...errors import TwoportError, UsageError, quoted


class Row(NamedTuple):
    port: int  # from 0
    weights: Weights
    kind: str


class Probe(NamedTuple):
    """outputs = X * inputs[:driven], while the remaining inputs are held at zero."""

    outputs: list[Row]
    inputs: list[Row]
    driven: int
    names: list[str]  # of the entries of X, row by row
    description: str


def set_probe(
    parameter_set: ParameterSet, sides: Sides | None, z0: Sequence[Any], wave: str, lib: Any
) -> Probe:
    ports, rows = len(z0), []
    for kind, port, sign in parameter_set.variables(ports, sides):
        own = weights_of(kind, z0[port], wave, lib)
        rows.append(Row(port, own._replace(k=own.k * sign), kind))
    names = entry_names(parameter_set, ports, sides)
    description = f"{parameter_set.title}: {parameter_set.definition}"
    return Probe(rows[:ports], rows[ports:], ports, names, description)


def entry_set(name: str, ports: int) -> ParameterSet:
    if parameter_set := set_of_entry(name, ports):
        return parameter_set
    raise UsageError(
        f"{quoted(name)} is not a transfer function. Choose from {', '.join(LOADED_FUNCTIONS)}, "
        "or an entry such as S21"
    )


def entry_probe(whole: Probe, name: str) -> Probe:
    """One entry of a set's matrix."""
    known = [each.lower() for each in whole.names]
    if name.lower() not in known:
        raise UsageError(f"these ports have no entry {quoted(name)}")
    index = known.index(name.lower())
    row, column = divmod(index, whole.driven)
    inputs = [whole.inputs[column], *whole.inputs[:column], *whole.inputs[column + 1 :]]
    name = whole.names[index]
    return Probe([whole.outputs[row]], inputs, 1, [name], f"{name} of {whole.description}")


def loaded_probe(name: str, sides: Sides, source: Any, load: Any) -> Probe:
    """A loaded function of a one-port or two-port.

    Terminations are ohms, infinite, or symbols. Left as None, the far side is shorted when its
    current is observed and open otherwise.
    """
    output, drive, _ = function = LOADED_FUNCTIONS[name]
    far = sides[2 - drive.side]
    if len(sides[drive.side - 1]) != 1 or len(sides[output.side - 1]) != 1 or len(far) > 1:
        raise TwoportError(
            f"{name} needs {'one or ' if name == 'zin' else ''}two ports, one on each side. With "
            "more, ask for an entry such as S21 or Z31"
        )
    rows = [
        Row(sides[v.side - 1][0] - 1, weights_of(v.kind, None, "", None)._replace(k=v.sign), v.kind)
        for v in (output, drive)
    ]
    description = f"{name} = {function.ratio}"
    given, unused = (load, source) if drive.side == 1 else (source, load)
    if unused is not None or (given is not None and not far):
        raise UsageError(
            f"{description} does not depend on "
            f"--{'load' if drive.side == 2 or unused is None else 'source'}"
        )
    if far:
        shorted = output.kind == "I" and output.side != drive.side
        ohms = given if given is not None else 0 if shorted else float("inf")
        is_symbol = bool(getattr(ohms, "free_symbols", None))
        is_open = not is_symbol and complex(ohms).real == float("inf")
        rows.append(Row(far[0] - 1, Weights(1, 0, 1) if is_open else Weights(1, 1, ohms), "V"))
        description += (
            f", with side {3 - drive.side}: {ohms if is_symbol else format_load(complex(ohms))}"
        )
    return Probe(rows[:1], rows[1:], 1, [name], description)
