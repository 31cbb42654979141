"""Plots of networks."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from typing import Unpack, cast

from ..analysis.language.specs import Spec, as_spec, with_limits
from ..analysis.language.syntax.parser import Definitions, parse_quantities
from ..analysis.language.syntax.readings import warn_of_other_reading
from ..analysis.language.syntax.tree import Node, named_quantity
from ..analysis.metrics.circle_levels import parse_circles
from ..core.network import Network
from ..core.notation.units import FREQUENCY_UNITS
from ..errors import UsageError, quoted, unknown_name, warn
from ..views.plots.markers import parse_markers
from ..views.plots.overlay import panels_of
from ..views.plots.panels import Panel
from ..views.plots.traces import KINDS, PARTS, Request, Traces, traces_of
from .metrics import Ohms, SetupKeywords, as_list, as_setup, names_in, prepared

_FORMATS = ("png", "svg", "pdf")

Networks = Network | Sequence[Network] | Mapping[str, Network]


def plot(
    networks: Networks,
    quantities: str | Sequence[str] = (),
    *,
    kind: str | None = None,
    limits: str | Sequence[str] = (),
    spec: str | os.PathLike[str] | None = None,
    markers: float | str | Sequence[float | str] = (),
    circles: str | Sequence[str] = (),
    unwrap: bool = False,
    log: bool | None = None,
    ylim: str | Sequence[str] = (),
    unit: str | None = None,
    title: str = "",
    format: str = "png",
    show: bool = False,
    source: Ohms = None,
    load: Ohms = None,
    **setup: Unpack[SetupKeywords],
) -> bytes:
    """A PNG, SVG or PDF of quantities such as "S21,vswr", as `twoport plot` draws them.

    networks: one, a list, or several by name.
    spec: the text of a spec, or its `Path`; its limits are drawn like `limits`.
    markers: hertz, or text such as "2GHz" or "fmin(vswr)".
    circles: on a Smith chart, at the markers; such as "stability,gain=15dB,nf=1.5dB,vswr=2".
    ylim: a vertical range such as "-60:0", or one for each unit or panel. unit: of frequency.
    show: also open a window, and return when it is closed.
    source, load, length, cutoff, golden, interpolate: as for `metrics`.
    """
    named = {"": networks} if isinstance(networks, Network) else by_name(networks)
    parsed = with_limits([] if spec is None else [as_spec(spec)], as_list(limits))
    request = plot_request(
        drawn_quantities(as_list(quantities), parsed),
        parsed,
        kind=kind,
        markers=markers,
        circles=circles,
        unwrap=unwrap,
        log=log,
        y_ranges=tuple(map(parse_ends, as_list(ylim))),
        unit=unit,
    )
    every, given = prepared(list(named.values()), names_of(request), as_setup(source, load, setup))
    request = request._replace(setup=given)
    panels = overlay(request, list(named), every[0], lambda work: map(work, every))
    return picture(panels, title, format, show)


def picture(panels: list[Panel], title: str, format: str, show: bool) -> bytes:
    from ..views.plots.drawing.picture import draw_panels

    if format not in _FORMATS:
        raise unknown_name("picture format", format, _FORMATS)
    if show:
        from ..views.plots.drawing.window import show_panels

        show_panels(panels, title)
    return draw_panels(panels, title, format)


def parse_ends(text: str) -> tuple[str, str]:
    low, colon, high = text.partition(":")
    if not colon:
        raise UsageError(f"{quoted(text)} is not a range; write it like -60:0 or 0:5ns")
    return low, high


def plot_request(
    quantities: tuple[Node, ...],
    spec: Spec,
    *,
    kind: str | None = None,
    markers: object = (),
    circles: str | Sequence[str] = (),
    unwrap: bool = False,
    log: bool | None = None,
    y_ranges: tuple[tuple[str, str], ...] = (),
    unit: str | None = None,
) -> Request:
    """Unless `kind` says otherwise, `unwrap` implies the phase, and circles a Smith chart."""
    if kind and kind not in KINDS:
        raise unknown_name("kind", kind, KINDS)
    units = {name.lower(): name for name in FREQUENCY_UNITS}
    if unit and unit.lower() not in units:
        raise unknown_name("unit", unit, FREQUENCY_UNITS)
    kind = kind or ("phase" if unwrap else None)
    levels = parse_circles(filter(None, as_list(circles)))
    if levels and kind not in (None, "smith"):
        raise UsageError(f"circles are drawn on a Smith chart, and not with --kind {kind}")
    kind = "smith" if levels else kind
    for node in quantities:
        warn_of_other_reading(node, "db" if kind in (None, "bode") else kind)
    is_list = isinstance(markers, Iterable) and not isinstance(markers, str)
    listed = list(cast(Iterable[object], markers)) if is_list else [markers]
    return Request(
        quantities,
        kind,
        tuple(limit for limit in spec.limits if limit.comparison),
        parse_markers(listed, _definitions(spec)),
        unwrap,
        log,
        y_ranges,
        units[unit.lower()] if unit else None,
        circles=levels,
    )


def _definitions(spec: Spec) -> Definitions:
    return {node.name.lower(): node for node in spec.definitions}


def overlay(
    request: Request,
    names: Sequence[str],
    first: Network,
    batch: Callable[[Callable[[Network], Traces]], Iterable[Traces]],
) -> list[Panel]:
    """The panels of named networks, in the set of the first. `batch` runs a function on each."""
    request = request._replace(to=first.set, overlaid=len(names) > 1)
    traces = list(batch(partial(traces_of, request=request)))
    panels = panels_of(list(zip(names, traces, strict=True)), request)
    if request.unwrap and not any(panel.y_label.endswith("(degrees)") for panel in panels):
        warn("--unwrap is not used: no panel shows a phase in degrees")
    lines = [line for each in traces for line in each.lines]
    is_idle = not any(line.trace.is_complex and not line.quantity.part for line in lines)
    if request.kind in PARTS and is_idle and not request.unwrap:
        warn("--kind is not used: it chooses a part of a complex quantity, and these are real")
    if not any("Frequency (" in panel.x_label + panel.y_label for panel in panels):
        scale = "" if request.log is None else "--log" if request.log else "--linear"
        for option in filter(None, (scale, request.unit and "--unit")):
            warn(f"{option} is not used: this plot has no frequency axis")
    return panels


def drawn_quantities(texts: Iterable[str], spec: Spec) -> tuple[Node, ...]:
    """They may use the names that the spec defines."""
    definitions = _definitions(spec)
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
    names = names_in([*request.quantities, *judged]) or ["beta"] * (request.kind == "dispersion")
    # The mismatch at one port depends on what ends the other, as its impedance does.
    ends = {"vswr-in": "zin", "vswr-out": "zout"}
    names += [ends[level.kind] for level in request.circles if level.kind in ends]
    return names + names_in(marker for marker in request.markers if isinstance(marker, Node))


def by_name(networks: Networks) -> Mapping[str, Network]:
    if not isinstance(networks, Mapping):
        listed = [networks] if isinstance(networks, Network) else networks
        networks = {f"network {number}": network for number, network in enumerate(listed, 1)}
    if not networks:
        raise UsageError("give at least one network")
    return networks
