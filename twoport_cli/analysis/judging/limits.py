"""Judging a network against limits and properties."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...core.arrays import Real
from ...core.dependence import judging
from ...core.network import Network
from ...core.prefixes import format_value
from ...core.units import Band, format_frequency
from ...errors import NotApplicableError, TwoportError, UsageError, quoted, warn
from ..language.band_edges import BeyondSweepError
from ..language.figures import Figure, defined_values, figure_value, trace_of
from ..language.quantities import Quantities, is_covered, is_in_sweep
from ..language.setup import BARE, Setup
from ..language.specs import Bound, Limit, parse_limit
from .properties import CHECKS, Verdict

DEFAULT_TOLERANCE = 0.01
PASS, FAIL, INCOMPLETE, NO_VALUE, NOT_APPLICABLE = "pass", "FAIL", "incomplete", "no value", "n/a"

_ROUNDING = 1e-12
_CLEAR_DB = 3.0  # a smaller gain may be an allowance for the error of a measurement


class Finding(NamedTuple):
    """What one limit or property came to.

    verdict: "pass" or "FAIL"; "incomplete" if the sweep is too short to tell; else "no value".
    worst, margin: in `unit`. The margin is the distance to the nearer bound, negative past it.
    bounds: the lower and the upper, where given, in `unit`.
    """

    check: str
    verdict: str
    requirement: str
    worst: float | None = None
    frequency_hz: float | None = None
    entry: str = ""
    margin: float | None = None
    unit: str = ""
    bounds: tuple[float | None, float | None] = (None, None)
    reason: str = ""

    @property
    def passed(self) -> bool:
        return self.verdict == PASS

    def __bool__(self) -> bool:
        """As a tuple it would be true even for a FAIL."""
        return self.passed


def judge(
    network: Network,
    limits: Sequence[str | Limit],
    *,
    tolerance: float = DEFAULT_TOLERANCE,
    setup: Setup = BARE,
) -> list[Finding]:
    """A finding for each limit, such as "bandwidth(S21)>50MHz", or property, such as "passive".

    tolerance: the error in S that properties allow.
    """
    parsed = [parse_limit(limit) if isinstance(limit, str) else limit for limit in limits]
    return judge_quantities(Quantities(network, setup), parsed, tolerance)


@judging()
def judge_quantities(
    quantities: Quantities, limits: Sequence[Limit], tolerance: float = DEFAULT_TOLERANCE
) -> list[Finding]:
    findings = []
    for limit in limits:
        check = "limit" if limit.figure else limit.text
        try:
            if limit.figure:
                findings.append(_of_limit(quantities, limit, limit.figure))
            else:
                findings.append(_of_property(CHECKS[check](quantities.network, tolerance)))
        except UsageError:
            raise
        except BeyondSweepError as error:
            warn(f"{quoted(limit.text)} is incomplete: {error}")
            findings.append(Finding(check, INCOMPLETE, limit.text, reason=str(error)))
        except TwoportError as error:
            is_property = isinstance(error, NotApplicableError) and not limit.figure
            reason = f"it {_predicate(error)}" if is_property else str(error)
            findings.append(Finding(check, NO_VALUE, limit.text, reason=reason))
    return findings


@judging()
def survey(network: Network, tolerance: float = DEFAULT_TOLERANCE) -> list[Finding]:
    """Every property. One that does not apply is "n/a", and its `requirement` says why."""
    findings = []
    for name, check in CHECKS.items():
        try:
            findings.append(_of_property(check(network, tolerance)))
        except NotApplicableError as error:
            findings.append(Finding(name, NOT_APPLICABLE, _predicate(error)))
    return findings


def _predicate(error: TwoportError) -> str:
    return str(error).removeprefix("this result ")


def _of_property(found: Verdict) -> Finding:
    return Finding(found.check, PASS if found.passed else FAIL, *found[2:])


def judged_part(quantities: Quantities, limit: Limit, figure: Figure) -> str:
    """The part of a complex quantity that the limit's unit asks for: dB, deg, or its magnitude."""
    if figure.quantity.part or figure.own_unit is not None:
        return figure.quantity.part
    trace = trace_of(quantities, figure)
    if not trace.is_complex:
        return ""
    for part, unit in (("db", "dB"), ("phase", "deg")):
        if any(b.suffix and b.value_in(unit) is not None for b in limit.bounds):
            return part
    if any(bound.number < 0 for bound in limit.bounds):
        raise UsageError(f"a magnitude is never negative; does {quoted(limit.text)} lack its dB?")
    if trace.counts_in_db and figure.function in ("mean", "ripple"):
        raise UsageError(
            f"{quoted(limit.text)} needs its dB; for magnitudes write "
            f"{figure.function}(mag({trace.name}))"
        )
    # Any magnitude is above 0, and gains are seldom given as ratios.
    numbers = [bound.number for bound in limit.bounds if not bound.suffix]
    if trace.counts_in_db and numbers and not 0 < max(numbers) < 2:
        warn(f"{quoted(limit.text)} has no dB, so it bounds mag({trace.name})")
    return "mag"


def _of_limit(quantities: Quantities, limit: Limit, figure: Figure) -> Finding:
    part = judged_part(quantities, limit, figure)
    # The value, frequency and column that come nearest to an upper bound, and to a lower one.
    nearest: dict[bool, tuple[float, float | None, str]] = {}
    if figure.function:
        value, unit, hertz = figure_value(quantities, figure, part)
        nearest[True] = nearest[False] = value, hertz, ""
    else:
        trace = trace_of(quantities, figure)
        values, unit = defined_values(trace, part)
        for bound in limit.bounds:
            flat = int(values.argmax() if bound.is_upper else values.argmin())
            point, column = divmod(flat, values.shape[1])
            name = trace.columns[column] if trace.columns[1:] else ""
            worst = values.item(flat)
            nearest[bound.is_upper] = worst, trace.frequency_hz.item(point), name
    edges = _bounds_in(limit, figure, unit)
    passed, margin, is_upper = min(
        _held(bound, nearest[bound.is_upper][0], edges[bound.is_upper], unit)
        for bound in limit.bounds
    )
    verdict, reason = PASS if passed else FAIL, ""
    if not is_covered(quantities.network, figure.band):
        reason = f"it reaches outside the {quantities.network.describe_sweep()}"
        verdict = INCOMPLETE if passed else FAIL
        warn(f"the limit {quoted(limit.text)} is incomplete: {reason}")
    elif passed and not figure.function and not figure.band.nearest:
        _warn_of_ends(quantities.network, limit, figure.band, trace.frequency_hz, values, edges)
    if figure.function != "at":  # interpolation tests itself
        quantities.warn_of_holes(quoted(limit.text), figure.band)
    if unit == "deg" and figure.function != "ripple":
        wraps = passed and not figure.function and (np.abs(np.diff(values, axis=0)) > 180).any()
        if wraps or max(map(abs, edges.values())) > 180:
            warn(f"{quoted(limit.text)} sees the phase only as it wraps, from -180 to 180 deg")
    worst, hertz, name = nearest[is_upper]
    _warn_of_bare_number(limit, edges[is_upper], worst, unit)
    if unit == "dB" and len(edges) == 1 and figure.function != "ripple":
        _warn_of_sign(limit, figure.quantity.name.lower(), edges[is_upper], worst)
    bounds = edges.get(False), edges.get(True)
    return Finding("limit", verdict, limit.text, worst, hertz, name, margin, unit, bounds, reason)


def _held(bound: Bound, value: float, edge: float, unit: str) -> tuple[bool, float, bool]:
    """Whether the value keeps the bound, its margin, and which bound that was."""
    margin = edge - value if bound.is_upper else value - edge
    # A file's -3 dB comes back from complex numbers a last digit off, and must still meet >= -3dB.
    size = max(abs(edge), 1 if unit in ("dB", "deg") else 0)
    if "=" in bound.relation and abs(margin) <= _ROUNDING * size:
        return True, 0.0, bound.is_upper
    return margin > 0, margin, bound.is_upper


def _warn_of_bare_number(limit: Limit, edge: float, worst: float, unit: str) -> None:
    """Whoever types `bandwidth(S21)>50` rarely means hertz, and every part would pass."""
    bare = unit in ("Hz", "s", "H", "F") and edge and not any(b.suffix for b in limit.bounds)
    if bare and worst and not 0.01 < abs(worst / edge) < 100:
        warn(f"{quoted(limit.text)} has no unit, so it means {format_value(edge, unit)}")


def _warn_of_sign(limit: Limit, name: str, edge: float, worst: float) -> None:
    """Data sheets give losses as positive numbers, and with the sign wrong every part passes."""
    if limit.bounds[0].is_upper:
        is_slip = name.startswith("s") and worst < 0 and edge >= _CLEAR_DB
    else:
        is_slip = "loss" in name and worst > 0 and edge <= -_CLEAR_DB
    if is_slip:
        warn(f"{quoted(limit.text)} passes any passive part; is {-edge:g} dB meant?")


def _warn_of_ends(
    network: Network,
    limit: Limit,
    band: Band,
    frequency_hz: Real,
    values: Real,
    edges: dict[bool, float],
) -> None:
    """Only measured points are judged, but a steep curve may cross between the last and the end."""
    hertz = frequency_hz.item
    for end, last, before in ((band.low, 0, 1), (band.high, -1, -2)) if len(values) > 1 else ():
        beyond, step = end - hertz(last), hertz(last) - hertz(before)
        if not (beyond and step and is_in_sweep(network, end)):
            continue
        for near, far in zip(values[last].tolist(), values[before].tolist(), strict=True):
            heading = near + (near - far) * min(beyond / step, 1)
            if heading < edges.get(False, heading) or heading > edges.get(True, heading):
                warn(
                    f"{quoted(limit.text)} passes at {format_frequency(hertz(last))}, but "
                    f"is heading to fail by {format_frequency(end)}, which was not measured"
                )
                break


def _bounds_in(limit: Limit, figure: Figure, unit: str) -> dict[bool, float]:
    """The upper (True) and lower (False) bound as numbers of `unit`s."""
    edges = {}
    for bound in limit.bounds:
        if (value := bound.value_in(unit)) is None:
            what = figure.text.partition("@")[0].strip()
            kind = f"in {unit}" if unit else "a plain number"
            raise UsageError(f"{what} is {kind}, unlike {quoted(limit.text)}")
        edges[bound.is_upper] = value
    if len(edges) == 2:
        if edges[False] > edges[True]:
            low, high = (format_value(edges[end], unit) for end in (False, True))
            raise UsageError(f"nothing can pass {quoted(limit.text)}: {low} is above {high}")
        if any(bound.number and not bound.suffix for bound in limit.bounds) and any(
            bound.suffix for bound in limit.bounds
        ):
            raise UsageError(f"give both bounds of {quoted(limit.text)} their unit")
    return edges
