"""Plots of networks."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from typing import Unpack

from ..analysis.language.specs import Spec, with_limits
from ..analysis.language.syntax.parser import Definitions, parse_quantities
from ..analysis.language.syntax.tree import Node, named_quantity
from ..core.network import Network
from ..core.units import parse_frequency
from ..errors import UsageError, unknown_name
from ..views.plots.overlay import panels_of
from ..views.plots.panels import Panel
from ..views.plots.traces import KINDS, Request, Traces, traces_of
from .metrics import Ohms, SetupKeywords, as_list, as_setup, names_in, prepared

_FORMATS = ("png", "svg", "pdf")

Networks = Network | Sequence[Network] | Mapping[str, Network]


def plot(
    networks: Networks,
    quantities: str | Sequence[str] = (),
    *,
    kind: str | None = None,
    limits: str | Sequence[str] = (),
    markers: Sequence[float | str] = (),
    unwrap: bool = False,
    log: bool | None = None,
    title: str = "",
    format: str = "png",
    source: Ohms = None,
    load: Ohms = None,
    **setup: Unpack[SetupKeywords],
) -> bytes:
    """A PNG, SVG or PDF of quantities such as "S21,vswr", as `twoport plot` draws them.

    networks: one, a list, or several by name. markers: hertz, or text such as "2GHz".
    source, load, length, cutoff, golden, interpolate: as for `metrics`.
    """
    from ..views.plots.picture import draw_panels

    if kind and kind not in KINDS:
        raise unknown_name("kind", kind, KINDS)
    if format not in _FORMATS:
        raise unknown_name("picture format", format, _FORMATS)
    named = {"": networks} if isinstance(networks, Network) else by_name(networks)
    spec = with_limits([], as_list(limits))
    hertz = tuple(parse_frequency(each) if isinstance(each, str) else each for each in markers)
    wanted = drawn_quantities(as_list(quantities), spec)
    request = Request(wanted, kind, spec.limits, hertz, unwrap, log)
    every, given = prepared(list(named.values()), names_of(request), as_setup(source, load, setup))
    request = request._replace(setup=given)
    panels = overlay(request, list(named), every[0], lambda work: map(work, every))
    return draw_panels(panels, title, format)


def overlay(
    request: Request,
    names: Sequence[str],
    first: Network,
    batch: Callable[[Callable[[Network], Traces]], Iterable[Traces]],
) -> list[Panel]:
    """The panels of named networks, in the set of the first. `batch` runs a function on each."""
    request = request._replace(to=first.set, overlaid=len(names) > 1)
    traces = batch(partial(traces_of, request=request))
    return panels_of(list(zip(names, traces, strict=True)), request)


def drawn_quantities(texts: Iterable[str], spec: Spec) -> tuple[Node, ...]:
    """They may use the names that the spec defines."""
    definitions: Definitions = {node.name.lower(): node for node in spec.definitions}
    found: list[Node] = []
    for text in texts:
        # Plain names may also have only spaces between them.
        is_plain = re.fullmatch(r"[\s,]*+(?:[A-Za-z][\w()-]*+(?<!-)[\s,]*+)++", text)
        found += parse_quantities(
            ",".join(text.replace(",", " ").split()) if is_plain else text, definitions
        )
    return tuple(found)


def entries_named(names: Iterable[str]) -> tuple[Node, ...]:
    """An entry of an unnamed set, such as V1/a2, is no ratio."""
    is_unnamed = re.compile(r"(?i)n?[viab][0-9.]*/n?[viab][0-9.]*").fullmatch
    return sum(((named_quantity(n),) if is_unnamed(n) else parse_quantities(n) for n in names), ())


def names_of(request: Request) -> list[str]:
    """The names in all that is drawn or judged."""
    judged = (limit.comparison for limit in request.limits if limit.comparison)
    names = names_in([*request.quantities, *judged])
    return names or ["beta"] * (request.kind == "dispersion")


def by_name(networks: Networks) -> Mapping[str, Network]:
    if not isinstance(networks, Mapping):
        listed = [networks] if isinstance(networks, Network) else networks
        networks = {f"network {number}": network for number, network in enumerate(listed, 1)}
    if not networks:
        raise UsageError("give at least one network")
    return networks
