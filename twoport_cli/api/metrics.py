"""Quantities over frequency, and single figures."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Sequence
from typing import Any, TypedDict, Unpack

import numpy as np

from ..analysis.language.quantities import metric_named, needs_sweep
from ..analysis.language.setup import Setup
from ..analysis.language.syntax.parser import Definitions, parse_figures, parse_quantities
from ..analysis.language.syntax.readings import warn_of_other_reading
from ..analysis.language.syntax.tree import Node
from ..analysis.metrics.tabulation import distinct, names_in, summarise, tabulate, warn_of_unused
from ..analysis.metrics.terminated import Termination
from ..analysis.usual import usual_figures, usual_quantities
from ..core.entries import set_of_entry
from ..core.network import Network
from ..core.notation.prefixes import parse_length
from ..core.notation.units import Band, as_band, parse_frequency, parse_load
from ..core.ports.pairs import names_modes
from ..core.ports.shared_paths import sharing_paths
from ..core.sets import parse_set
from ..errors import UsageError, unknown_name, warn
from ..operations.steps import Steps

__all__ = [
    "figures_named",
    "looks_around",
    "metrics",
    "names_in",
    "quantities_named",
    "summarise",
    "summary",
    "tabulate",
    "usual_figures",
    "usual_quantities",
    "warn_of_idle_set",
    "warn_of_idle_steps",
    "warn_of_unused",
]

# Ohms, "open", "short", "match" or a one-port: for every port of a side, or for each.
Ohms = complex | str | Network | Sequence[complex | str | Network | None] | None


class SetupKeywords(TypedDict, total=False):
    length: float | str | None
    cutoff: float | str | None
    golden: Network | None
    interpolate: bool


def metrics(
    network: Network,
    names: str | Sequence[str] = (),
    *,
    freq: str | float | tuple[float, float] | None = None,
    source: Ohms = None,
    load: Ohms = None,
    **setup: Unpack[SetupKeywords],
) -> dict[str, Any]:
    """`frequency_hz`, then each quantity, such as "vswr,S21/S31"; by default the usual ones.

    They are in SI units or dB, as are entries of S and complex ratios. Each has shape (F,), or
    (F, M) or (F, M, M') with several modes a side; `bands` is a list.
    freq: the range to give; a slope there still uses the points around it.
    source, load: ohms. length: metres, or text such as "10mm". cutoff: of the guide, in hertz.
    golden: the network of golden(...). interpolate: whether that may be on another grid.
    """
    given = as_setup(source, load, setup)
    wanted = quantities_named(as_list(names)) or usual_quantities(network, given)
    (network,), given = prepared([network], names_in(wanted), given)
    found = tabulate(network, wanted, None if freq is None else as_band(freq), given)
    return {"frequency_hz": found.frequency_hz, **found.values}


def summary(
    network: Network,
    figures: str | Sequence[str] = (),
    *,
    source: Ohms = None,
    load: Ohms = None,
    **setup: Unpack[SetupKeywords],
) -> dict[str, float]:
    """Each figure, such as "bandwidth(S21)" or "vswr@1GHz"; by default the usual ones.

    They are in SI units or dB. One that has no value is NaN, with a warning.
    source, load, length, cutoff, golden, interpolate: as for `metrics`.
    """
    given = as_setup(source, load, setup)
    wanted = figures_named(as_list(figures)) or usual_figures(network, given)
    (network,), given = prepared([network], names_in(wanted), given)
    found = summarise(network, wanted, given)
    return {node.text: each.value for node, each in zip(wanted, found, strict=True)}


def quantities_named(texts: Iterable[str]) -> list[Node]:
    definitions: Definitions = {}
    nodes = distinct(n for text in texts for n in parse_quantities(text, definitions, lists=True))
    for node in nodes:
        warn_of_other_reading(node)
    return nodes


def figures_named(texts: Sequence[str]) -> list[Node]:
    definitions: Definitions = {}
    nodes = [node for text in texts for node in parse_figures(text, definitions)]
    if nodes and nodes[-1].axis:  # a quantity that no figure follows
        parse_figures(nodes[-1].span.text, definitions)
    return distinct(node for node in nodes if not node.axis)


def looks_around(nodes: Sequence[Node], band: Band | None = None) -> bool:
    """Whether a value needs the points around it, or others still."""
    if band and band.nearest and any(node.holds_open_figure for node in nodes):
        return True  # at one frequency, the figure in S21-max(S21) is of the whole sweep
    return any(map(needs_sweep, names_in(nodes))) or any("@" in n.span.text for n in nodes)


def prepared(
    networks: list[Network], names: Sequence[str], setup: Setup
) -> tuple[list[Network], Setup]:
    """The networks and the golden one with one layout, if a name needs their pairs."""
    warn_of_unused(names, setup)
    warn_of_idle_steps(Steps(cutoff=setup.cutoff), names)
    if not names_modes(names):
        return networks, setup
    if setup.golden is None:
        return sharing_paths(networks), setup
    *networks, golden = sharing_paths([*networks, setup.golden])
    return networks, setup._replace(golden=golden)


def needs_noise(names: Sequence[str]) -> bool:
    metrics = (metric_named(name)[0] for name in names)
    return any(metric and metric.name.startswith(("nf", "noise")) for metric in metrics)


def warn_of_idle_steps(steps: Steps, names: Sequence[str]) -> None:
    metrics = [metric for name in names if (metric := metric_named(name)[0])]
    is_used = {
        "cutoff": steps.has_length or any("cutoff" in metric.uses for metric in metrics),
        "temperature": needs_noise(names),
    }
    for option in is_used if names else ():
        if getattr(steps, option) is not None and not is_used[option]:
            warn(f"nothing that was asked for depends on --{option}")


def warn_of_idle_set(steps: Steps, names: Sequence[str]) -> None:
    """An entry names its own set, so T11 is of t even after --to t-ab."""
    wanted = steps.to
    if wanted is None or steps.singular in ("skip", "nan"):  # they act on that set
        return
    wanted = parse_set(wanted)
    symbols = {re.sub(r"([dcs]{2})?[0-9_]+$", "", name.lower()) for name in names}
    if wanted.symbol.lower() not in symbols and wanted not in (set_of_entry(n, 2) for n in names):
        warn("nothing that was asked for depends on --to. An entry names its set, as Z21 or Tab21")


def as_list(texts: str | Sequence[str]) -> list[str]:
    return [texts] if isinstance(texts, str) else list(texts)


def as_setup(source: Ohms, load: Ohms, given: SetupKeywords) -> Setup:
    for name in given.keys() - SetupKeywords.__annotations__:
        raise unknown_name("keyword", name, ["source", "load", *SetupKeywords.__annotations__])
    return Setup(
        as_termination(source),
        as_termination(load),
        _as_number("length", given.get("length"), parse_length),
        _as_number("cutoff", given.get("cutoff"), parse_frequency),
        given.get("golden"),
        bool(given.get("interpolate")),
    )


def _as_number(name: str, value: Any, parse: Callable[[str], float]) -> float | None:
    if value is None or isinstance(value, str):
        return None if value is None else parse(value)
    if not 0 <= value < np.inf:
        raise UsageError(f"{name} is a number of 0 or more, or text with its unit, not {value!r}")
    return float(value)


def as_termination(ohms: Ohms) -> Termination:
    if ohms is None:
        return None
    each = ohms.split(",") if isinstance(ohms, str) else np.atleast_1d(np.array(ohms, object))
    return [_as_end(end) for end in each]


def _as_end(end: Any) -> complex | Network | None:
    if end is None or isinstance(end, Network):
        return end
    return parse_load(end) if isinstance(end, str) else complex(end)
