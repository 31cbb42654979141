"""The public `convert`, whose keywords come from the rows of the steps."""

from __future__ import annotations

import inspect
from collections.abc import Mapping, Sequence
from typing import Any, Unpack

from ..core.engine import conversion
from ..core.network import Network
from ..core.notation.units import as_band
from ..core.ports.sides import SidesChoice
from ..core.ports.through_paths import noting_paths
from ..core.sets import ParameterSet, parse_set
from ..errors import UsageError
from ..operations.pipeline import apply_steps, warn_of_unused
from ..operations.steps import DEFAULTS, STEPS, StepKeywords, Steps
from ..operations.sweep.frequencies import select_band


def convert(
    network: Network,
    to: str | ParameterSet | None = None,
    *,
    sides: SidesChoice | None = None,
    freq: str | float | Sequence[float] | None = None,
    **keywords: Unpack[StepKeywords],
) -> Network:
    """The network in another set, after the steps of `twoport convert`, in the same order.

    What is not given stays as it is; if nothing changes, the numbers are returned untouched.

    to: a set's name, or an equation such as "V1,b2=-I1,a2".
    sides: "1,3:2,4", [[1, 3], [2, 4]], "halves", "odd-even" or "auto".
    freq: "1GHz:2GHz" or (1e9, 2e9); one value keeps the nearest point.
    """
    steps = Steps(**{name: _parsed(name, value) for name, value in keywords.items()})
    warn_of_unused(steps)
    if freq is not None:
        band = as_band(freq)
        network = select_band(noting_paths(network), band, noise_margin=True)
        for port, load in (steps.terminate or {}).items():
            if isinstance(load, Network) and not steps.interpolate:
                steps.terminate[port] = select_band(load, band)
    basis = {"z0": steps.z0, "wave": steps.wave, "singular": steps.singular}
    if steps == Steps(**basis, interpolate=steps.interpolate):
        return conversion.convert(network, to, sides=sides, **basis)
    return apply_steps(network, steps.but(to=None if to is None else parse_set(to), sides=sides))


def _parsed(name: str, value: Any) -> Any:
    if name not in STEPS:
        raise TypeError(f"convert() got an unexpected keyword argument {name!r}")
    step = STEPS[name]
    if value is None or not step.parse:
        return value
    if not step.by_port or (step.for_all and not isinstance(value, Mapping)):
        return step.parse(value)
    if not isinstance(value, Mapping):
        names = " and ".join(n for n, row in STEPS.items() if row.by_port and not row.for_all)
        raise UsageError(names + ' go by port, as in {1: "120ps"} and {2: "open"}')
    return {port: step.parse(each) for port, each in value.items()} or None


def _show_keywords(function: Any) -> None:
    """Spell the steps out for `help` and `inspect.signature`."""
    signature = inspect.signature(function)
    *parameters, rest = signature.parameters.values()
    lines = [inspect.getdoc(function) or ""]
    for name, step in STEPS.items():
        kind = StepKeywords.__annotations__[name].__origin__.__forward_arg__
        parameters.append(
            inspect.Parameter(name, rest.KEYWORD_ONLY, default=DEFAULTS[name], annotation=kind)
        )
        lines.append(f"{name}: {step.python or step.help}")
    function.__signature__ = signature.replace(parameters=parameters)
    function.__doc__ = "\n".join(lines)


_show_keywords(convert)
