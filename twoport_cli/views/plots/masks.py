"""Where a limit lies on a plot, if it has a place there."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

from ...analysis.judging.limits import FAIL, Finding
from ...analysis.language.quantities import metric_named
from ...analysis.language.specs import Limit
from .legends import Shown
from .panels import Mark, Mask
from .traces import Line

_ON_THE_FREQUENCY_AXIS = ("low-edge", "high-edge", "centre", "fmin", "fmax", "resonance")


def concerns(limit: Limit, line: Line) -> bool:
    """Whether the limit is on the quantity that the line shows, or on all the modes of it."""
    if not limit.figure:
        return False
    metric, column = metric_named(name := limit.figure.quantity.name)
    if metric:
        drawn, own = metric_named(line.trace.columns[0])
        return drawn is metric and column in ("", own)
    return name.lower().replace("_", "") == line.trace.name.lower().replace("_", "")


def failures(
    limits: Sequence[Limit], findings: Sequence[Finding], line: Line
) -> list[tuple[Limit, Finding]]:
    pairs = zip(limits, findings, strict=True)
    return [(limit, f) for limit, f in pairs if f.verdict == FAIL and concerns(limit, line)]


def masks_on(group: Sequence[Shown], limits: Sequence[Limit], unit: str) -> list[Mask]:
    """The masks of a panel whose axis is in `unit`; x is in hertz."""
    masks: dict[Mask, None] = {}
    for index, limit in enumerate(limits):
        judged = (each for each in group if each.findings[index].margin is not None)
        if each := next((each for each in judged if concerns(limit, each.line)), None):
            masks |= dict.fromkeys(_masks_of(limit, each.findings[index], each.part, unit))
    return list(masks)


def failure_marks(group: Sequence[Shown], unit: str) -> list[Mark]:
    """The worst point of each limit that a line fails."""
    return [
        Mark("failure", finding.frequency_hz, y)
        for each in group
        for limit, finding in each.failures
        if finding.frequency_hz is not None and finding.worst is not None
        if finding.entry in ("", each.line.trace.columns[0])
        if (y := _on_axis(finding.worst, limit, finding, each.part, unit)) is not None
    ]


def _masks_of(limit: Limit, finding: Finding, part: str, unit: str) -> Iterator[Mask]:
    assert limit.figure
    function, band = limit.figure.function, limit.figure.band
    for is_upper, bound in zip((False, True), finding.bounds, strict=True):
        if bound is None:
            continue
        if function in _ON_THE_FREQUENCY_AXIS:
            yield Mask("x", bound, is_upper)
        elif function in ("", "at", "max" if is_upper else "min"):
            value = _on_axis(bound, limit, finding, part, unit)
            if value is not None:
                yield Mask("y", value, is_upper, band.low, band.high)


def _on_axis(value: float, limit: Limit, finding: Finding, part: str, unit: str) -> float | None:
    """A value of the finding on an axis of `part`: dB and magnitudes convert, and no others."""
    assert limit.figure
    if not part:
        return value if finding.unit == unit else None
    judged = limit.figure.quantity.part or {"dB": "db", "deg": "phase"}.get(finding.unit, "mag")
    if judged == part:
        return value
    if (judged, part) == ("db", "mag") and value < 6000:
        return float(10 ** (value / 20))
    return 20 * math.log10(value) if (judged, part) == ("mag", "db") and value > 0 else None
