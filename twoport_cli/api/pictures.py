"""A picture or a report straight from networks, for programs."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence

from ..analysis.judging.limits import DEFAULT_TOLERANCE
from ..analysis.judging.lots import Lot, Unit
from ..analysis.language.quantities import parse_quantity
from ..analysis.language.specs import as_spec, parse_limit
from ..core.network import Network
from ..core.units import parse_frequency
from ..errors import UsageError, unknown_name
from ..views.page import lot_page
from ..views.plots.overlay import panels_of
from ..views.plots.picture import draw_panels
from ..views.plots.traces import KINDS, Request, Specimen, specimen_of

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
    if kind and kind not in KINDS:
        raise unknown_name("kind", kind, KINDS)
    if format not in _FORMATS:
        raise unknown_name("picture format", format, _FORMATS)
    named = {"": networks} if isinstance(networks, Network) else _named(networks)
    names = quantities.split(",") if isinstance(quantities, str) else quantities
    bounds = tuple(map(parse_limit, [limits] if isinstance(limits, str) else limits))
    hertz = tuple(parse_frequency(each) if isinstance(each, str) else each for each in markers)
    wanted = tuple(map(parse_quantity, names))
    request = Request(wanted, kind, bounds, hertz, unwrap, log, overlaid=len(named) > 1)
    return draw_panels(panels_of(_specimens(named, request), request), title, format)


def report(
    networks: Networks,
    spec: str | os.PathLike[str],
    *,
    title: str = "Test report",
    tol: float = DEFAULT_TOLERANCE,
) -> str:
    """The HTML page of `twoport check -o report.html`.

    networks: one, a list, or several by name. spec: the text of a spec, or the `Path` of its file.
    """
    named, (limits, comments) = _named(networks), as_spec(spec)
    request = Request(limits=limits, overlaid=len(named) > 1, tolerance=tol)
    specimens = _specimens(named, request)
    lot = Lot(limits, [Unit(name, specimen.findings) for name, specimen in specimens])
    return lot_page(lot, specimens, request, title, comments=comments)


def _named(networks: Networks) -> Mapping[str, Network]:
    if isinstance(networks, Mapping):
        return networks
    listed = [networks] if isinstance(networks, Network) else networks
    return {f"network {number}": network for number, network in enumerate(listed, 1)}


def _specimens(networks: Mapping[str, Network], request: Request) -> list[tuple[str, Specimen]]:
    if not networks:
        raise UsageError("give at least one network")
    request = request._replace(to=next(iter(networks.values())).set)
    return [(name, specimen_of(network, request)) for name, network in networks.items()]
