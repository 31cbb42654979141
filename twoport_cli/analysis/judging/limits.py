"""Judging a network against limits and properties."""

from __future__ import annotations

import math
from collections.abc import Sequence
from contextlib import nullcontext, suppress
from typing import NamedTuple

import numpy as np

from ...core.arrays import Real
from ...core.dependence import judging, warn_of_estimates
from ...core.network import Network
from ...core.notation.units import Band, format_frequency
from ...core.parallel.stages import Stages, finished
from ...core.ports.grouping import likely_sides, ready_to_guess
from ...core.ports.sides import format_sides
from ...core.ports.through_paths import through_sides
from ...errors import NotApplicableError, TwoportError, UsageError, quietly, quoted, warn
from ..language.arithmetic import warn_of_bare_number
from ..language.band_edges import BeyondSweepError
from ..language.comparisons import Bound, Compared, compare
from ..language.evaluation import OF_POINTS, Evaluator, Place, defined, where
from ..language.figures import FIGURES
from ..language.grid import EVERYWHERE, FREQUENCY_ROUNDING
from ..language.hidden_extremes import misses, true_extreme
from ..language.setup import BARE, Setup
from ..language.specs import Limit, parse_limit
from ..language.syntax.tree import Node
from ..language.trace import Trace
from .properties import CHECKS, Verdict, sharing_gains
from .together import Gathering, Group

DEFAULT_TOLERANCE = 0.01
PASS, FAIL, INCOMPLETE, NO_VALUE, NOT_APPLICABLE = "pass", "FAIL", "incomplete", "no value", "n/a"

_ROUNDING = 1e-12
_CLEAR_DB = 0.5  # a smaller gain may be an allowance for the error of a measurement


class Finding(NamedTuple):
    """What one limit or property came to.

    verdict: "pass" or "FAIL"; "incomplete" if the sweep is too short to tell; else "no value".
    worst, margin: in `unit`. The margin is the distance to the nearer bound, negative past it.
    bounds: the lower and the upper, where given, in `unit`; of a curve, at the worst point.
    time_s: where the worst point of an impedance profile lies.
    margins: the least margin to each bound of a limit, in the order of its text.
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
    time_s: float | None = None
    margins: tuple[float, ...] = ()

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
    return judge_with(Evaluator(network, setup), parsed, tolerance)


def judge_with(
    evaluator: Evaluator, limits: Sequence[Limit], tolerance: float = DEFAULT_TOLERANCE
) -> list[Finding]:
    return finished(judge_in_stages(evaluator, limits, tolerance, Gathering()))


def judge_in_stages(
    evaluator: Evaluator, limits: Sequence[Limit], tolerance: float, gathering: Gathering
) -> Stages[list[Finding]]:
    """The units that take turns with this one may share its work."""
    group = gathering.join(evaluator)
    yield
    gathering.close()
    with judging():
        return [_finding(evaluator, limit, tolerance, group) for limit in limits]


def _finding(evaluator: Evaluator, limit: Limit, tolerance: float, group: Group) -> Finding:
    check = "limit" if limit.comparison else limit.text
    try:
        if comparison := limit.comparison:
            own, shared = evaluator.of(comparison), group.compared(evaluator, limit, comparison)
            compared = shared or compare(own, comparison, limit.band, limit.text)
            return _of_limit(own, limit, comparison, compared)
        return _of_property(evaluator.network, CHECKS[check](evaluator.network, tolerance))
    except UsageError:
        raise
    except BeyondSweepError as error:
        warn(f"{quoted(limit.text)} is incomplete: {error}")
        return Finding(check, INCOMPLETE, limit.text, reason=str(error))
    except TwoportError as error:
        is_property = isinstance(error, NotApplicableError) and not limit.comparison
        reason = f"it {_predicate(error)}" if is_property else str(error)
        return Finding(check, NO_VALUE, limit.text, reason=reason)


@judging()
@sharing_gains()
def survey(network: Network, tolerance: float = DEFAULT_TOLERANCE) -> list[Finding]:
    """Every property. One that does not apply is "n/a", and its `requirement` says why."""
    findings, network = [], ready_to_guess(network)
    for name, check in CHECKS.items():
        try:
            is_guessed = name == "symmetric" and _has_guessed_sides(network)
            with quietly() if is_guessed else nullcontext():  # nobody asked for this one
                found = _of_property(network, check(network, tolerance))
                sides = (
                    f", for the sides {format_sides(likely_sides(network))}" if is_guessed else ""
                )
            findings.append(found._replace(requirement=found.requirement + sides))
        except NotApplicableError as error:
            findings.append(Finding(name, NOT_APPLICABLE, _predicate(error)))
    return findings


def _has_guessed_sides(network: Network) -> bool:
    is_plain = network.ports % 2 or network.ports == 2 or network.layout.modes
    return not (is_plain or network.layout.stated_sides or through_sides(network))


def _predicate(error: TwoportError) -> str:
    return str(error).removeprefix("this result ")


def _of_property(network: Network, found: Verdict) -> Finding:
    warn_of_estimates(network, "a check", np.array([found.frequency_hz]))
    return Finding(found.check, PASS if found.passed else FAIL, *found[2:])


def _of_limit(evaluator: Evaluator, limit: Limit, comparison: Node, compared: Compared) -> Finding:
    network, subject, shown = evaluator.network, limit.subject, quoted(limit.text)
    trace, bounds, is_bare = compared
    values, unit = trace.values, trace.unit
    held = [_held(bound, trace) for bound in bounds]
    passed, margin, is_upper, point, column = min(held)
    edges = {bound.is_upper: _level_at(bound, point, column) for bound in bounds}
    verdict, reason = PASS if passed else FAIL, ""
    bands = comparison.bands
    if limit.band != EVERYWHERE and "Hz" in comparison.open_axes:
        bands |= {limit.band}
    if not all(map(evaluator.quantities.covers, bands)):
        reason = f"it reaches outside the {network.describe_sweep()}"
        verdict = INCOMPLETE if passed else FAIL
        warn(f"the limit {shown} is incomplete: {reason}")
    elif passed and limit.band != EVERYWHERE and subject.axis == "Hz":
        _warn_of_ends(evaluator, limit, comparison, compared)
    elif passed and comparison.names & OF_POINTS:
        _warn_of_figure_ends(evaluator, limit, comparison, bands)
    if passed and subject.axis:
        _warn_of_tips(shown, trace, held)
    for band in sorted(bands) if evaluator.quantities.grid.holes else ():
        evaluator.quantities.warn_of_holes(shown, band)
    if trace.wraps:
        wraps = passed and (np.abs(np.diff(values, axis=0)) > 180).any()
        if wraps or max(map(abs, edges.values())) > 180:
            warn(f"{shown} sees the phase only as it wraps, from -180 to 180 deg")
    worst = values.item(point, column if values.shape[1] > 1 else 0)
    if subject.axis:
        evaluator.warn_of_estimates(shown, trace)
    if is_bare:
        warn_of_bare_number(shown, edges[is_upper], [worst], unit)
    if unit.startswith("dB") and len(edges) == 1:
        _warn_of_sign(limit, bounds[0], edges[is_upper], worst, unit)
    place = trace.frequency_hz.item(point) if len(trace.frequency_hz) else None
    hertz, seconds = (place, None) if trace.axis == "Hz" else (None, place)
    name = trace.columns[column] if trace.columns[1:] else ""
    ends = edges.get(False), edges.get(True)
    found = worst, hertz, name, margin, unit, ends, reason, seconds
    return Finding("limit", verdict, limit.text, *found, tuple(each[1] for each in held))


def _held(bound: Bound, trace: Trace) -> tuple[bool, float, bool, int, int]:
    """Whether the values keep the bound, their margin, which bound it is, and the worst cell."""
    values, is_upper = trace.values, bound.is_upper
    if isinstance(bound.level, float):
        flat = int(values.argmax() if is_upper else values.argmin())
        value, edge = values.item(flat), bound.level
        margin, columns = edge - value if is_upper else value - edge, values.shape[1]
    else:
        margins = bound.margins(values)
        flat = int(margins.argmin())  # argmin stops at the first NaN
        margin, columns = margins.item(flat), margins.shape[1]
        edge = _level_at(bound, *divmod(flat, columns))
    if math.isnan(margin):
        at = where(trace, np.isnan(bound.margins(defined(trace).values)))
        raise TwoportError(f"the bound of {trace.name} has no value{at}")
    # A file's -3 dB comes back from complex numbers a last digit off, and must still meet >= -3dB.
    size = max(abs(edge), 1 if trace.unit in ("dB", "deg") else 0)
    if "=" in bound.relation and abs(margin) <= _ROUNDING * size < np.inf:
        return True, 0.0, is_upper, *divmod(flat, columns)
    return margin > 0, margin, is_upper, *divmod(flat, columns)


def _level_at(bound: Bound, point: int, column: int) -> float:
    if isinstance(bound.level, float):
        return bound.level
    return float(bound.level[point, min(column, bound.level.shape[1] - 1)])


def _warn_of_tips(shown: str, trace: Trace, held: list[tuple[bool, float, bool, int, int]]) -> None:
    """A resonance may cross a bound between the worst point and its neighbour."""
    for _, margin, is_upper, point, column in held:
        column = min(column, trace.values.shape[1] - 1)
        beyond = true_extreme(trace, point, column, is_upper) - trace.values.item(point, column)
        if abs(beyond) > margin > 0:
            warn(f"{shown} passes only because it {misses(trace, point, is_upper)}")


def _warn_of_sign(limit: Limit, bound: Bound, edge: float, worst: float, unit: str) -> None:
    """Data sheets give losses as positive numbers, and with the sign wrong every part passes."""
    sign = 1 if bound.is_upper else -1
    if not sign * worst < 0 <= sign * edge:
        return
    if abs(edge) < _CLEAR_DB and (sign * np.asarray(bound.level) >= 0).all():  # a mask from 0 dB
        edge = sign * float(np.abs(bound.level).max())
    if abs(edge) < _CLEAR_DB or limit.function[0] not in ("", "at", "min", "max", "mean"):
        return
    for node in (each.without_part()[0] for each in limit.subject.quantities):
        if node.kind == "power-sum" or (node.kind == "/" and unit != "dB"):  # or per length
            node = node.arguments[0].without_part()[0]
        name = node.value.lower() if node.kind == "name" else ""
        if name.startswith("s") if bound.is_upper else "loss" in name:
            warn(
                f"{quoted(limit.text)} passes any passive part; is {-edge:g} {unit} meant? Check "
                "the direction too: a loss is above 0 dB, and an entry of S below it"
            )


def _fails(evaluator: Evaluator, limit: Limit, comparison: Node, place: Place) -> bool | None:
    """Whether a limit that passed would fail if it were judged so; None if that cannot be told."""
    with suppress(TwoportError), quietly():
        trace, bounds, _ = compare(evaluator, comparison, place, limit.text)
        return any((bound.margins(trace.values) < -_ROUNDING).any() for bound in bounds)
    return None


def _warn_of_figure_ends(
    evaluator: Evaluator, limit: Limit, comparison: Node, bands: frozenset[Band]
) -> None:
    """As `_warn_of_ends`, for figures of the measured points in these ranges."""
    has_ends = True
    with suppress(TwoportError):
        has_ends = all(map(evaluator.quantities.has_ends, bands))
    if not has_ends and _fails(evaluator.to_the_ends, limit, comparison, limit.band):
        warn(
            f"{quoted(limit.text)} passes at the measured points, but is heading to fail by an end "
            "of its range, which was not measured"
        )


def _warn_of_ends(evaluator: Evaluator, limit: Limit, comparison: Node, compared: Compared) -> None:
    """Only measured points are judged, but a steep curve may cross between the last and the end.

    The last two points show the trend for one more step. Further off, the value is interpolated.
    """
    (trace, bounds, _), band = compared, limit.band
    hertz, values = trace.frequency_hz.item, trace.values
    rows: list[Real] = []
    for end, last, before in ((band.low, 0, 1), (band.high, -1, -2))[: 1 if band.nearest else 2]:
        beyond = end - hertz(last)
        if not 0 < end * FREQUENCY_ROUNDING < abs(beyond):
            continue
        step, fails = hertz(last) - hertz(before) if len(values) > 1 else 0, False
        if step:
            rows = rows or [bound.margins(values) for bound in bounds]
            fails = any(
                near + (near - far) * min(beyond / step, 1) < 0
                for row in rows
                for near, far in zip(row[last].tolist(), row[before].tolist(), strict=True)
            )
        # At one frequency, a figure in the limit would lose the range.
        if abs(beyond) > abs(step) and (band.nearest or not comparison.names & FIGURES.keys()):
            fails = fails if (there := _fails(evaluator, limit, comparison, end)) is None else there
        if fails:
            warn(
                f"{quoted(limit.text)} passes at {format_frequency(hertz(last))}, but "
                f"is heading to fail by {format_frequency(end)}, which was not measured"
            )
