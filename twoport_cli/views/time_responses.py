"""Time responses as the panels of a plot, or the columns of a table."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from ..analysis.time_domain.responses import TimeResponse, TimeTrace
from ..core.prefixes import parse_value, prefix_for
from ..errors import UsageError, counted, printable, quoted
from .plots.panels import Curve, Panel
from .tables.grid import Column

Named = Mapping[str, TimeResponse]  # by file; all on one time axis
Range = tuple[float | None, float | None]

_LABELS = {
    "impedance": "Impedance (ohm)",
    "step": "Step response",
    "impulse": "Impulse response",
    "envelope": "Impulse envelope",
}
_HIGHEST_DRAWN = 6  # times the impedance before the edge, which is the reference


def named_traces(responses: Named) -> Iterator[tuple[str, TimeTrace]]:
    """Each trace under its entry's name, after that of its file if there are several."""
    for file, response in responses.items():
        for trace in response.traces:
            yield printable(f"{file} {trace.entry}" if len(responses) > 1 else trace.entry), trace


def parse_range(text: str) -> Range:
    """`40:60`, or `:0.1` with one end left to the data."""
    typed = text.split(":") if ":" in text else ()
    ends = [parse_value(end, "ohm") if end.strip() else None for end in typed]
    if len(ends) != 2 or (ends[0] is not None and ends[1] is not None and ends[0] >= ends[1]):
        raise UsageError(f"{quoted(text)} is not a rising range such as 40:60")
    return ends[0], ends[1]


def time_panels(responses: Named, y_ranges: Sequence[Range] = ()) -> list[Panel]:
    """A panel for each kind of response. An impedance that runs off to an open leaves the plot."""
    time_s = next(iter(responses.values())).time_s
    scale, unit = prefix_for(time_s[-1], "s")
    curves: dict[str, list[Curve]] = {}
    for name, (_, kind, values) in named_traces(responses):
        highest = max([_HIGHEST_DRAWN * values[0], *(2 * high for _, high in y_ranges if high)])
        if kind == "impedance" and values.max() > 10 * highest:
            values = np.where(np.abs(values) > highest, np.nan, values)
        curves.setdefault(kind, []).append(Curve(name, time_s / scale, values))
    if len(y_ranges) > len(curves):
        raise UsageError(f"--ylim is given too often for {counted(len(curves), 'panel')}")
    ranges = [*y_ranges, *[(None, None)] * len(curves)]
    return [
        Panel(f"Time ({unit})", _LABELS[kind], drawn, y_range=ranges[n])
        for n, (kind, drawn) in enumerate(curves.items())
    ]


def time_columns(responses: Named, digits: int | None) -> list[Column]:
    time_s = next(iter(responses.values())).time_s
    scale, unit = prefix_for(time_s[-1], "s")
    places = max(-int(np.floor(np.log10((time_s[1] - time_s[0]) / scale) + 1e-6)), 0)
    return [Column(f"t\n{unit}", [f"{t:z.{places}f}" for t in (time_s / scale).tolist()])] + [
        Column(
            f"{name}\n{'ohm' if kind == 'impedance' else kind}",
            [f"{x:z.{digits or 5}g}" for x in values.tolist()],
        )
        for name, (_, kind, values) in named_traces(responses)
    ]
