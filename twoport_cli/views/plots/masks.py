"""Where a limit lies on a plot, if it has a place there."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

from ...analysis.judging.limits import FAIL, Finding
from ...analysis.language.quantities import metric_named
from ...analysis.language.specs import Limit
from ...analysis.language.syntax.tree import Node
from .legends import Shown
from .panels import Mark, Mask
from .traces import Line

_ON_THE_X_AXIS = ("low-edge", "high-edge", "centre", "fmin", "fmax", "resonance", "resonator-f")


def concerns(limit: Limit, line: Line) -> bool:
    """Whether the limit is on the quantity that the line shows, or on all the modes of it."""
    nodes = limit.comparison.quantities if limit.comparison else ()
    return any(_shows(line, node.without_part()[0]) for node in nodes)


def _shows(line: Line, node: Node) -> bool:
    if node.kind != "name" or line.quantity.node.kind != "name":
        return node.key == line.quantity.node.key
    metric, column = metric_named(node.value)
    if metric:
        drawn, own = metric_named(line.trace.columns[0])
        return drawn is metric and column in ("", own)
    return bool(node.value.lower().replace("_", "") == line.trace.name.lower().replace("_", ""))


def failures(
    limits: Sequence[Limit], findings: Sequence[Finding], line: Line
) -> list[tuple[Limit, Finding]]:
    pairs = zip(limits, findings, strict=True)
    return [(limit, f) for limit, f in pairs if f.verdict == FAIL and concerns(limit, line)]


def masks_on(group: Sequence[Shown], limits: Sequence[Limit], unit: str) -> list[Mask]:
    """The masks of a panel whose axis is in `unit`; x is in hertz."""
    masks: dict[Mask, None] = {}
    for index, limit in enumerate(limits):
        judged = [e for e in group if e.findings[index].margin is not None]
        if not (lines := [each for each in judged if concerns(limit, each.line)]):
            continue
        assert limit.comparison
        is_each_ones_own = any(side.is_measured for side in limit.comparison.arguments[1:])
        if not (is_each_ones_own and len({each.name for each in lines}) > 1):
            masks |= dict.fromkeys(_masks_of(limit, lines[0].findings[index], lines[0], unit))
    return list(masks)


def failure_marks(group: Sequence[Shown], unit: str) -> list[Mark]:
    """The worst point of each limit that a line fails."""
    return [
        Mark("failure", x, y)
        for each in group
        for limit, finding in each.failures
        if (x := finding.frequency_hz if finding.time_s is None else finding.time_s) is not None
        if finding.worst is not None
        if finding.entry in ("", each.line.trace.columns[0])
        if (y := _on_axis(finding.worst, limit, finding, each.part, unit)) is not None
    ]


def _masks_of(limit: Limit, finding: Finding, shown: Shown, unit: str) -> Iterator[Mask]:
    (function, band), curved = limit.function, shown.line.curved.get(limit.text, ())
    for is_upper, x, levels in curved:
        y = [_on_axis(level, limit, finding, shown.part, unit) for level in levels.tolist()]
        kept = [
            (a, b) for a, b in zip(x.tolist(), y, strict=True) if b is not None and math.isfinite(b)
        ]
        if kept:
            yield Mask("y", kept[0][1], is_upper, kept[0][0], kept[-1][0], tuple(kept))
    for is_upper, bound in zip((False, True), finding.bounds, strict=True):
        if bound is None or any(each.is_upper == is_upper for each in curved):
            continue
        if function in _ON_THE_X_AXIS:
            yield Mask("x", bound, is_upper)
        elif function in ("", "at", "max" if is_upper else "min"):
            value = _on_axis(bound, limit, finding, shown.part, unit)
            if value is not None:
                yield Mask("y", value, is_upper, band.low, band.high)


def _on_axis(value: float, limit: Limit, finding: Finding, part: str, unit: str) -> float | None:
    """A value of the finding on an axis of `part`: dB and magnitudes convert, and no others."""
    if limit.function[0] not in ("", "at", "min", "max"):
        return None
    if not part:
        return value if finding.unit == unit else None
    written = limit.subject.quantities[0].without_part()[1]
    judged = written or {"dB": "db", "deg": "phase"}.get(finding.unit, "mag")
    if judged == part:
        return value
    if (judged, part) == ("db", "mag") and value < 6000:
        return float(10 ** (value / 20))
    return 20 * math.log10(value) if (judged, part) == ("mag", "db") and value > 0 else None
