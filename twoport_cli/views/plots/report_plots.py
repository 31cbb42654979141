"""The plots of a report: each quantity with its masks, close-ups, figures and histograms."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from ...analysis.judging.limits import FAIL
from ...analysis.judging.lots import Lot
from ...analysis.language.specs import Limit
from ...core.arrays import Real
from ...core.notation.prefixes import prefix_for
from ...errors import TwoportError
from ..tables.lot_values import sample_of
from .legends import files_text
from .masks import concerns
from .overlay import panels_of
from .panels import Curve, Mask, Panel, extent
from .traces import NamedTraces, Request

# Of the plot's height: what takes less is shown again, larger; sooner if a unit fails there.
_CLOSE_UP, _CLOSE_UP_OF_FAILURE = 0.2, 0.5
_SURROUND = 0.15  # of a limit's range, shown on either side of it
_OUTLIER = 3  # times the usual spread: a unit that lies further out runs off a close-up


def report_plots(lot: Lot, networks: NamedTraces, request: Request) -> Iterator[tuple[str, Panel]]:
    """Captions and their panels."""
    for quantity in dict.fromkeys(str(line.quantity) for _, s in networks for line in s.lines):
        own = [
            (name, s._replace(lines=[line for line in s.lines if str(line.quantity) == quantity]))
            for name, s in networks
        ]
        with suppress(TwoportError):  # such as an entry that is zero throughout, and has no dB
            whole, *others = panels_of(own, request, by_verdict=True)
            yield from ((quantity, panel) for panel in (whole, *others))
            line = next(line for _, s in own for line in s.lines)
            for index, limit in enumerate(request.limits):
                if concerns(limit, line) and (
                    near := _close_up(whole, _against(index, own, request))
                ):
                    yield _caption(limit), near
    for index, limit in enumerate(lot.limits if lot.units[1:] else ()):
        if limit.comparison and not limit.subject.axis and (dots := _by_unit(lot, index)):
            yield _caption(limit), dots


def histograms(lot: Lot) -> Iterator[tuple[str, Panel]]:
    """For each limit, how its values are spread. Failing units are red, on top of the others."""
    for index, limit in enumerate(lot.limits):
        sample = sample_of(lot, index)
        kept = np.isfinite(sample.values)
        values, failed = np.array(sample.values)[kept], np.array(sample.failed, bool)[kept]
        if not limit.comparison or len(values) < 2 or np.ptp(values) <= 1e-9 * np.abs(values).max():
            continue
        bounds = [(bound, bool(n)) for n, bound in enumerate(sample.bounds) if bound is not None]
        scale, unit = prefix_for(np.abs(values).max(), sample.unit)
        edges = _bin_edges(values, [bound for bound, _ in bounds])
        every, passed = (np.histogram(each, edges)[0] for each in (values, values[~failed]))
        x = np.repeat(edges, 2) / scale
        curves = [
            Curve("", x, np.pad(np.repeat(counts, 2), 1), is_red, filled=True)
            for counts, is_red in ((every, True), (passed, False))
            if not is_red or failed.any()
        ]
        masks = [Mask("x", bound / scale, is_upper) for bound, is_upper in bounds]
        name = ("margin" if sample.is_margin else "measured") + f" ({unit})" * bool(unit)
        panel = Panel(name, "units", curves, y_range=(0, None), masks=masks, counts="y")
        yield _caption(limit), panel


def _bin_edges(values: Real, bounds: list[float]) -> Real:
    """Even bins. The nearest bound lies on an edge, so that no bar reaches across it."""
    width = np.ptp(values) / np.clip(2 * np.sqrt(len(values)), 6, 30)
    origin = min(bounds, key=lambda bound: abs(bound - values.mean()), default=values.min())
    first = values.min() - (values.min() - origin) % width - width
    return np.asarray(first + width * np.arange((values.max() - first) // width + 3))


def _caption(limit: Limit) -> str:
    return ": ".join(filter(None, (limit.name, limit.text)))


def _against(index: int, networks: NamedTraces, request: Request) -> Panel:
    """The panel with one limit alone, so that only the units that fail this one are red."""
    alone = [(name, s._replace(findings=[s.findings[index]])) for name, s in networks]
    panels = panels_of(alone, request._replace(limits=(request.limits[index],)), by_verdict=True)
    return max(panels, key=lambda panel: len(panel.masks))


def _close_up(whole: Panel, panel: Panel) -> Panel | None:
    """The part of a panel around its mask, if the whole leaves that too small to read."""
    if not (masks := [m for m in panel.masks if m.axis == "y" and m.start < m.stop]):
        return None
    (left, right), bounds = extent(panel, "x"), [y for mask in masks for y in mask.levels]
    start, stop = max(masks[0].start, left), min(masks[0].stop, right)
    inside = [c.y[(c.x >= start) & (c.x <= stop) & np.isfinite(c.y)] for c in panel.curves]
    if not (ends := [(y.min(), y.max()) for y in inside if y.size]):
        return None
    # Medians over the units, so that one dead unit does not set the scale for all.
    lows, highs = np.array(ends).T
    low, high = min(float(np.median(lows)), *bounds), max(float(np.median(highs)), *bounds)
    (bottom, top), span = extent(panel, "y"), high - low
    if whole.log_y:
        share = np.log(high / low) / np.log(top / bottom) if low > 0 < bottom else 1
    else:
        share = span / (top - bottom)
    if not 0 < share < (_CLOSE_UP_OF_FAILURE if panel.marks else _CLOSE_UP):
        return None
    low = max(min(lows.min(), low), low - _OUTLIER * span) - span / 5
    high = min(max(highs.max(), high), high + _OUTLIER * span) + span / 5
    start, stop = start - _SURROUND * (stop - start), stop + _SURROUND * (stop - start)
    curves = []
    for curve in panel.curves:
        kept = (curve.x >= start) & (curve.x <= stop)
        curves.append(curve._replace(x=curve.x[kept], y=curve.y[kept]))
    return panel._replace(curves=curves, y_range=(low, high), log_y=False)


def _by_unit(lot: Lot, index: int) -> Panel | None:
    """A figure against the number of the unit, which shows drift through the lot too."""
    found = [
        (n, unit, finding)
        for n, unit in enumerate(lot.units, 1)
        if unit.findings and (finding := unit.findings[index]).worst is not None
    ]
    if not (
        sizes := [abs(f.worst) for _, _, f in found if f.worst is not None and np.isfinite(f.worst)]
    ):
        return None
    first, figure = found[0][2], lot.limits[index].subject
    scale, prefixed = prefix_for(max(sizes), first.unit)
    curves = []
    for failed in (False, True):
        if own := [(n, unit, f) for n, unit, f in found if (f.verdict == FAIL) == failed]:
            label = files_text((unit.name for _, unit, _ in own), failed)
            x, y = np.array([(n, f.worst) for n, _, f in own], float).T
            label = label if failed else f"within the limit {label}"
            curves.append(Curve(label, x, y / scale, failed, dotted=True))
    bounds = zip((False, True), first.bounds, strict=True)
    masks = [Mask("y", bound / scale, is_upper) for is_upper, bound in bounds if bound is not None]
    masks = masks if all(f.bounds == first.bounds for _, _, f in found) else []
    name = (figure.arguments[0] if figure.kind == "@" and not figure.name else figure).text
    name += f" ({prefixed})" if prefixed else ""
    return Panel("Unit, in the order of the table", name, curves, masks=masks, counts="x")
