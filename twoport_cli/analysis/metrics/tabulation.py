"""Several metrics of one network, over a range of frequencies."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ...core.arrays import Real
from ...core.network import Network
from ...core.sets import Sides
from ...core.units import Band, parse_band
from ...errors import NotApplicableError, warn
from ...operations.sweep.frequencies import points_in, select_band
from ..language.quantities import Quantities, neighbourhood
from ..language.setup import BARE, Setup
from .catalogue import Metric, evaluate, parse_metrics, warn_of_unused_ends


class Tabulated(NamedTuple):
    """`values` has an array (F,), (F, M) or (F, M, M') for each metric, and a list for `bands`."""

    frequency_hz: Real
    values: dict[str, Any]
    sides: Sides


def tabulate(
    network: Network,
    metrics: str | Sequence[Metric],
    *,
    band: str | Band | None = None,
    setup: Setup = BARE,
) -> Tabulated:
    """Metrics such as "vswr,group-delay", in SI units or dB.

    band: such as "1GHz:2GHz"; a slope there still uses the points around it.
    A metric without a value is NaN, with a warning, unless none of them has one.
    """
    wanted = parse_metrics(metrics) if isinstance(metrics, str) else metrics
    warn_of_unused_ends([metric.name for metric in wanted], setup.source, setup.load)
    points = slice(0, network.points)
    if band := parse_band(band) if isinstance(band, str) else band:
        select_band(replace(network, noise=None), band)  # for its errors and warnings
        inside = points_in(network.frequency_hz, band)
        points = slice(int(inside[0]), int(inside[-1]) + 1)
    quantities, frequency = Quantities(network, setup), network.frequency_hz[points]
    values: dict[str, Any] = {}
    for metric in wanted:
        wide = points if metric.is_list else neighbourhood(network, metric, points)
        terminated = quantities.terminated(wide)
        own = slice(points.start - wide.start, points.stop - wide.start)
        try:
            values[metric.name] = evaluate(terminated, metric, len(wanted) == 1, own)
        except NotApplicableError as error:
            if len(wanted) == 1:
                raise
            warn(str(error))
            values[metric.name] = [] if metric.is_list else np.full(len(frequency), np.nan)
    if not any(v if isinstance(v, list) else not np.isnan(v).all() for v in values.values()):
        raise NotApplicableError(f"there is no value of {' or '.join(values)} at these frequencies")
    every = tuple(range(1, network.ports + 1))
    return Tabulated(frequency, values, terminated.sides if terminated.has_sides else (every, ()))
