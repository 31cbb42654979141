"""What an engineer looks at first in such a network, for those who name nothing."""

from __future__ import annotations

import warnings
from collections.abc import Iterable

import numpy as np

from ..core.dependence import judging
from ..core.entries import all_entries
from ..core.network import Network
from ..core.sets import S
from ..errors import TwoportError
from .language.arithmetic import taken
from .language.evaluation import Evaluator
from .language.setup import Setup
from .language.syntax.parser import parse_items
from .language.syntax.tree import Node

_AMPLIFIES_DB = 1.0
_MOST_ENTRIES = 6


def usual_quantities(network: Network, setup: Setup) -> list[Node]:
    if network.ports == 1:
        names = ["return-loss", "vswr", "zin"]
    elif network.ports > 2:
        names = _first_column(network)
    elif _amplifies(network, setup):
        names = ["S21", "S11", "S22", "k", "max-gain", *["nf"] * bool(network.noise)]
    else:
        names = ["insertion-loss", "return-loss", "return-loss-out", "vswr", "group-delay"]
    return _answered(network, setup, names) or _held(network, setup, "{}")


def usual_figures(network: Network, setup: Setup) -> list[Node]:
    if network.ports == 1:
        names = ["min(S11)", "fmin(S11)", "min(vswr)", "bandwidth(vswr<2)", "resonance"]
    elif network.ports > 2:
        first, *others = _first_column(network)
        names = [f"max({first})", *(f"{end}({name})" for name in others for end in ("min", "max"))]
    else:
        band = ["centre(S21)", "bandwidth(S21)"]
        edges = band if _answered(network, setup, band) else ["low-edge(S21)", "high-edge(S21)"]
        names = ["max(S21)", "min(S21)", *edges, "max(S11)"]
        if _amplifies(network, setup):
            names += ["max(S22)", "min(mu)"]
    return _answered(network, setup, names) or _held(network, setup, "max({})")


def _amplifies(network: Network, setup: Setup) -> bool:
    peaks = _answered(network, setup, ["max(S21)"])
    return any(Evaluator(network, setup).figure(n).values.item() > _AMPLIFIES_DB for n in peaks)


def _first_column(network: Network) -> list[str]:
    """What port 1 reflects and sends on. No pairs are guessed."""
    of_a_pair = ["Sdd11", "Sdd21", "Scd21", "Scc21"]
    if network.mixed_mode and len(_answered(network, Setup(), of_a_pair)) == len(of_a_pair):
        return of_a_pair
    rows = np.arange(min(network.ports, _MOST_ENTRIES))
    if network.set == S:
        strength = np.nansum(np.abs(network.matrix[:, 1:, 0]), axis=0)
        rows[1:] = np.sort(np.argsort(-strength, kind="stable")[: len(rows) - 1]) + 1
    return [f"S{row + 1}{'_' * (network.ports > 9)}1" for row in rows]


def _held(network: Network, setup: Setup, form: str) -> list[Node]:
    """Of a partial network, the entries that it has."""
    known = network.known
    names = [
        form.format(f"phase({e.name})" if (e.row, e.column) in known.phase_only else e.name)
        for e in all_entries(network)
        if (e.row, e.column) not in known.absent | known.placeholders and "/" not in e.name
    ]
    if not (found := _answered(network, setup, names[:_MOST_ENTRIES])):
        raise TwoportError("it has none of the usual values; name what you want with -m")
    return found


def _answered(network: Network, setup: Setup, texts: Iterable[str]) -> list[Node]:
    """Those that have a value. A band or a resonance must also be beyond doubt.

    So must a minimum among many ports, which is often only a null of the crosstalk.
    """
    found = []
    for text in texts:
        (node,) = parse_items(text)
        with warnings.catch_warnings(record=True, action="always") as doubts, judging():
            try:
                taken(node, Evaluator(network, setup).trace(node))
            except TwoportError:
                continue
        is_kept = node.axis or node.kind == "max" or (node.kind == "min" and network.ports <= 2)
        found += [node] if is_kept or not doubts else []
    return found
