"""Quantities over frequency, and single figures."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..analysis.language.figures import parse_figures, summarise
from ..analysis.language.setup import Setup
from ..analysis.metrics.catalogue import warn_of_unused_ends
from ..analysis.metrics.tabulation import tabulate
from ..analysis.metrics.terminated import Termination
from ..core.network import Network
from ..core.prefixes import parse_length
from ..core.units import as_band, parse_frequency, parse_load
from ..errors import UsageError

__all__ = ["metrics", "summarise", "summary", "tabulate", "warn_of_unused_ends"]

# Ohms, "open", "short", "match" or a one-port: for every port of a side, or for each.
Ohms = complex | str | Network | Sequence[complex | str | Network | None] | None


def metrics(
    network: Network,
    names: str | Sequence[str],
    *,
    freq: str | float | tuple[float, float] | None = None,
    source: Ohms = None,
    load: Ohms = None,
    length: float | str | None = None,
    cutoff: float | str | None = None,
) -> dict[str, Any]:
    """`frequency_hz`, then each metric, such as "vswr,group-delay", in SI units or dB.

    Each has shape (F,), or (F, M) or (F, M, M') with several modes a side; `bands` is a list.
    freq: the range to give; a slope there still uses the points around it.
    """
    band = None if freq is None else as_band(freq)
    found = tabulate(
        network,
        ",".join(as_list(names)),
        band=band,
        setup=as_setup(source, load, length, cutoff),
    )
    return {"frequency_hz": found.frequency_hz, **found.values}


def summary(
    network: Network,
    figures: str | Sequence[str],
    *,
    source: Ohms = None,
    load: Ohms = None,
    length: float | str | None = None,
    cutoff: float | str | None = None,
) -> dict[str, float]:
    """Each figure, such as "bandwidth(S21)" or "vswr@1GHz", in SI units or dB.

    One that has no value is NaN, with a warning.
    """
    parsed = [figure for text in as_list(figures) for figure in parse_figures(text)]
    names = [figure.quantity.name for figure in parsed]
    warn_of_unused_ends(names, as_termination(source), as_termination(load))
    found = summarise(network, parsed, as_setup(source, load, length, cutoff))
    return {figure.text: each.value for figure, each in zip(parsed, found, strict=True)}


def as_list(texts: str | Sequence[str]) -> list[str]:
    return [texts] if isinstance(texts, str) else list(texts)


def as_setup(source: Ohms, load: Ohms, length: Any = None, cutoff: Any = None) -> Setup:
    metres = parse_length(length) if isinstance(length, str) else length
    hertz = parse_frequency(cutoff) if isinstance(cutoff, str) else cutoff
    return Setup(as_termination(source), as_termination(load), metres, hertz)


def as_termination(ohms: Ohms) -> Termination:
    if ohms is None:
        return None
    each = ohms.split(",") if isinstance(ohms, str) else np.atleast_1d(np.array(ohms, object))
    return [_as_end(end) for end in each]


def _as_end(end: Any) -> complex | Network | None:
    if end is None or isinstance(end, Network):
        return end
    try:
        return parse_load(end) if isinstance(end, str) else complex(end)
    except TypeError:
        raise UsageError(
            f'a source or load is ohms, "open", "short", "match" or a one-port, not {end!r}'
        ) from None
