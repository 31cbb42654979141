"""Plots of networks."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial

from ..analysis.language.quantities import parse_quantity
from ..analysis.language.specs import parse_limit
from ..analysis.metrics.catalogue import warn_of_unused_ends
from ..core.network import Network
from ..core.ports.shared_paths import sharing_paths
from ..core.units import parse_frequency
from ..errors import UsageError, unknown_name
from ..operations.ports.mixed_mode import names_modes
from ..views.plots.overlay import panels_of
from ..views.plots.panels import Panel
from ..views.plots.traces import KINDS, Request, Traces, traces_of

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
) -> bytes:
    """A PNG, SVG or PDF of quantities such as "S21,vswr", as `twoport plot` draws them.

    networks: one, a list, or several by name. markers: hertz, or text such as "2GHz".
    """
    from ..views.plots.picture import draw_panels

    if kind and kind not in KINDS:
        raise unknown_name("kind", kind, KINDS)
    if format not in _FORMATS:
        raise unknown_name("picture format", format, _FORMATS)
    named = {"": networks} if isinstance(networks, Network) else by_name(networks)
    names = quantities.split(",") if isinstance(quantities, str) else quantities
    bounds = tuple(map(parse_limit, [limits] if isinstance(limits, str) else limits))
    hertz = tuple(parse_frequency(each) if isinstance(each, str) else each for each in markers)
    wanted = tuple(map(parse_quantity, names))
    request = Request(wanted, kind, bounds, hertz, unwrap, log)
    every = laid_out_alike(list(named.values()), quantities_of(request))
    panels = overlay(request, list(named), every[0], lambda work: map(work, every))
    return draw_panels(panels, title, format)


def overlay(
    request: Request,
    names: Sequence[str],
    first: Network,
    batch: Callable[[Callable[[Network], Traces]], Iterable[Traces]],
) -> list[Panel]:
    """The panels of named networks, in the set of the first. `batch` runs a function on each."""
    warn_of_unused_ends(quantities_of(request), request.setup.source, request.setup.load)
    request = request._replace(to=first.set, overlaid=len(names) > 1)
    traces = batch(partial(traces_of, request=request))
    return panels_of(list(zip(names, traces, strict=True)), request)


def quantities_of(request: Request) -> list[str]:
    """The names of all that is drawn or judged."""
    judged = (limit.figure.quantity for limit in request.limits if limit.figure)
    return [quantity.name for quantity in (*request.quantities, *judged)]


def laid_out_alike(networks: list[Network], quantities: Sequence[str]) -> list[Network]:
    """The networks with one layout, if a quantity needs their pairs."""
    return sharing_paths(networks) if names_modes(quantities) else networks


def by_name(networks: Networks) -> Mapping[str, Network]:
    if not isinstance(networks, Mapping):
        listed = [networks] if isinstance(networks, Network) else networks
        networks = {f"network {number}": network for number, network in enumerate(listed, 1)}
    if not networks:
        raise UsageError("give at least one network")
    return networks
