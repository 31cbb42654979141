"""Networks to numbers and verdicts."""

from __future__ import annotations

import os
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..analysis.description import describe_network
from ..analysis.judging import comparison
from ..analysis.judging.comparison import Difference
from ..analysis.judging.limits import DEFAULT_TOLERANCE, Finding, judge, survey
from ..analysis.language.figures import parse_figures, summarise
from ..analysis.language.specs import Limit, as_spec
from ..analysis.metrics.tabulation import tabulate
from ..analysis.metrics.terminated import Termination
from ..core.network import Network
from ..core.units import as_band, parse_load
from ..errors import UsageError
from ..operations.sweep.frequencies import on_one_grid

# Ohms, "open", "short" or "match": for every port of a side, or for each.
Ohms = complex | str | Sequence[complex | str | None] | None


def info(network: Network) -> dict[str, Any]:
    """Ports, sweep, references, sides and the sets that exist, under the keys of `info -f json`."""
    return describe_network(network)


def check(
    network: Network,
    limits: str | Sequence[str] = (),
    *,
    spec: str | os.PathLike[str] | None = None,
    tol: float = DEFAULT_TOLERANCE,
    source: Ohms = None,
    load: Ohms = None,
) -> list[Finding]:
    """A finding for each limit, such as "bandwidth(S21)>50MHz", or property, such as "passive".

    spec: the text of a spec, or its `Path`. With no limit and no spec, every property is tried.
    tol: the error in S that properties allow. source, load: the terminations, for metrics.
    """
    if not 0 <= tol < np.inf:
        raise UsageError(f"a tolerance is a finite number of 0 or more, unlike {tol}")
    wanted: list[str | Limit] = [
        *_listed(limits),
        *(() if spec is None else as_spec(spec).limits),
    ]
    if not wanted:
        return survey(network, tol)
    return judge(network, wanted, tolerance=tol, source=_ends(source), load=_ends(load))


def compare(first: Network, second: Network, *, interpolate: bool = False) -> Difference:
    """The largest complex difference in S, at the first one's references."""
    return comparison.compare(*on_one_grid([first, second], interpolate))


def metrics(
    network: Network,
    names: str | Sequence[str],
    *,
    freq: str | float | tuple[float, float] | None = None,
    source: Ohms = None,
    load: Ohms = None,
) -> dict[str, Any]:
    """`frequency_hz`, then each metric, such as "vswr,group-delay", in SI units or dB.

    Each has shape (F,), or (F, M) or (F, M, M') with several modes a side; `bands` is a list.
    freq: the range to give; a slope there still uses the points around it.
    """
    band = None if freq is None else as_band(freq)
    found = tabulate(
        network, ",".join(_listed(names)), band=band, source=_ends(source), load=_ends(load)
    )
    return {"frequency_hz": found.frequency_hz, **found.values}


def summary(
    network: Network, figures: str | Sequence[str], *, source: Ohms = None, load: Ohms = None
) -> dict[str, float]:
    """Each figure, such as "bandwidth(S21)" or "vswr@1GHz", in SI units or dB.

    One that has no value is NaN, with a warning.
    """
    parsed = [figure for text in _listed(figures) for figure in parse_figures(text)]
    found = summarise(network, parsed, source=_ends(source), load=_ends(load))
    return {figure.text: each.value for figure, each in zip(parsed, found, strict=True)}


def _listed(texts: str | Sequence[str]) -> list[str]:
    return [texts] if isinstance(texts, str) else list(texts)


def _ends(ohms: Ohms) -> Termination:
    if ohms is None:
        return None
    each = ohms.split(",") if isinstance(ohms, str) else np.atleast_1d(np.array(ohms, object))
    return [z if z is None else parse_load(z) if isinstance(z, str) else complex(z) for z in each]
