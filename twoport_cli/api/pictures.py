"""Pictures of results that are not networks."""

from __future__ import annotations

from collections.abc import Sequence

from ..analysis.time_domain.responses import TimeResponse
from ..circuits.studies.sensitivity import Sensitivity
from ..circuits.studies.spread import Spread
from ..errors import UsageError
from ..views.circuits import sensitivity_panels, spread_panels
from ..views.time_responses import parse_range, time_panels
from .metrics import as_list
from .plots import picture


def plot_result(
    result: TimeResponse | Sensitivity | Spread,
    *,
    ylim: str | Sequence[str] = (),
    title: str = "",
    format: str = "png",
    show: bool = False,
) -> bytes:
    """A PNG, SVG or PDF of what `time`, `circuit_sensitivity` or `circuit_spread` gives.

    ylim: for a time response, a vertical range such as "40:60", or one for each panel.
    show: also open a window, and return when it is closed.
    """
    if isinstance(result, TimeResponse):
        panels = time_panels({"": result}, [*map(parse_range, as_list(ylim))])
    elif ylim:
        raise UsageError("ylim is for a time response")
    else:
        panels = spread_panels(result) if isinstance(result, Spread) else sensitivity_panels(result)
    return picture(panels, title, format, show)
