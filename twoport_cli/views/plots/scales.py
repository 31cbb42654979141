"""The vertical axis of a panel: which lines share it, and what range suits them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...analysis.language.quantities import metric_named
from ...analysis.language.specs import Limit
from ...core.arrays import Real
from .legends import Shown
from .masks import masks_on

_LOGARITHMS_AND_ANGLES = ("dB", "deg", "Np", "rad")
_IN_COMMON = 0.25  # of their joint range, for two quantities to share an axis
# Files hold six digits or more. Differences below these are rounding, and so is -240 dB.
_RELATIVE_NOISE, _NOISE_OF_UNIT, _ZERO_DB = 1e-6, {"dB": 1e-4, "deg": 1e-4, "": 1e-12}, -240
_HIGHEST_VSWR = 100.0


class Scale(NamedTuple):
    """An end that is None is left to the data. `guides` always get a tick."""

    low: float | None
    high: float | None
    log: bool
    guides: tuple[float, ...] = ()


def sharing_an_axis(
    lines: Sequence[Shown], limits: Sequence[Limit], unit: str, by_size: bool
) -> list[list[Shown]]:
    """Lines of one unit, in groups that have the same masks and, `by_size`, a like range."""
    by_label: dict[str, list[Shown]] = {}
    for each in lines:
        by_label.setdefault(each.line.label, []).append(each)
    groups: list[tuple[object, list[Shown]]] = []
    for own in by_label.values():
        masks = {mask for mask in masks_on(own, limits, unit) if mask.axis == "y"}
        alike = (g for m, g in groups if m == masks and (not by_size or _is_like(g, own)))
        if (group := next(alike, None)) is None:
            groups.append((masks, own))
        else:
            group += own
    order = {id(each): n for n, each in enumerate(lines)}
    return [sorted(group, key=lambda each: order[id(each)]) for _, group in groups]


def _is_like(first: Sequence[Shown], second: Sequence[Shown]) -> bool:
    """Entries belong together, as do the modes of a metric. Others must overlap well."""
    if _family(first[0]) == _family(second[0]):
        return True
    values = [
        np.concatenate([each.line.trace.real(each.part)[0][:, 0] for each in group])
        for group in (first, second)
    ]
    finite = [each[np.isfinite(each)] for each in values]
    if not all(each.size for each in finite):
        return True
    lows, highs = [each.min() for each in finite], [each.max() for each in finite]
    return bool(min(highs) - max(lows) >= _IN_COMMON * (max(highs) - min(lows)))


def _family(each: Shown) -> str:
    node = each.line.quantity.node
    node = node.arguments[0] if node.kind == "golden" else node
    if node.kind != "name":
        return node.key
    metric, _ = metric_named(node.value)
    return metric.name.removesuffix("-out").removesuffix("-min") if metric else "entries"


def without_rounding(values: Sequence[Real], group: Sequence[Shown], unit: str) -> list[Real]:
    """The lines as they are, or level if nothing but rounding sets their points apart."""
    lines = []
    for y, each in zip(values, group, strict=True):
        if not (finite := y[np.isfinite(y)]).size:
            lines.append(y)
            continue
        whole = np.abs(each.line.trace.values if each.part in ("re", "im") else finite)
        noise = _RELATIVE_NOISE * whole[np.isfinite(whole)].max(initial=0)
        noise = max(noise, _NOISE_OF_UNIT.get(unit, 0))
        is_zero = unit == "dB" and (np.abs(finite) > -_ZERO_DB).all() and np.ptp(finite) < 100
        is_half_turn = unit == "deg" and (np.abs(np.abs(finite) - 180) <= noise).all()
        if is_half_turn or is_zero or np.ptp(finite) <= noise:
            middle = 180 if is_half_turn else float(np.median(finite))
            y = np.where(np.isfinite(y), float(f"{middle:.6g}") * (abs(middle) > noise), y)
        lines.append(y)
    return lines


def scale_for(
    values: Real,
    unit: str,
    group: Sequence[Shown],
    typed: tuple[float | None, float | None],
    bounds: list[float],
) -> Scale:
    """For finite `values`, the range that was `typed`, and the levels of the masks."""
    (low, high), families = typed, set(map(_family, group))
    can_be_log, is_free = all(y is None or y > 0 for y in typed), typed == (None, None)
    guides: tuple[float, ...]
    if families == {"vswr"} and values.size:
        # A precise match would be lost at the foot of an axis that reaches 2.
        guides = (1.0, 2.0) if values.max() > 1.2 else (1.0,)
        top = max([_HIGHEST_VSWR, *(2 * bound for bound in bounds)])
        if is_free and 10 * values.min() < top < values.max():
            high = top
        is_wide = (high or values.max()) > 10
        return Scale(low, high, can_be_log and bool(is_wide), guides)
    guides = (1.0,) if families & {"k", "mu"} else ()
    log = can_be_log and _wants_log(values, unit, group)
    if is_free and not log and unit not in ("dB", "deg"):
        low, high = _without_poles(values, [*bounds, *guides])
    return Scale(low, high, log, guides)


def _wants_log(values: Real, unit: str, group: Sequence[Shown]) -> bool:
    """Magnitudes of ohms and siemens past a decade; other positive values past two, if not dB."""
    positive = values[values > 0]
    if not positive.size or (values < 0).any() or unit in _LOGARITHMS_AND_ANGLES:
        return False
    if unit in ("ohm", "S"):
        return bool(positive.max() > 10 * positive.min())
    return not unit and not group[0].part and bool(positive.max() > 100 * max(positive.min(), 1))


def _without_poles(values: Real, bounds: list[float]) -> tuple[float | None, float | None]:
    """A range that lets the few points at a pole run off the plot, if they flatten the rest."""
    if len(values) < 20:
        return None, None
    low, high = np.percentile(values, [5, 95]).tolist()
    if not 0 < 20 * (span := high - low) < np.ptp(values) or span < 1e-6 * np.ptp(values):
        return None, None
    low, high = min([low, *bounds]) - span, max([high, *bounds]) + span
    return low if values.min() < low else None, high if values.max() > high else None
