"""A lot of units: the verdict of each, the yield, and the spread of a figure."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

from ..language.specs import Limit
from .limits import DEFAULT_TOLERANCE, FAIL, INCOMPLETE, NO_VALUE, PASS, Finding

ERROR = "error"
VERDICTS = (PASS, FAIL, INCOMPLETE, ERROR)


class Unit(NamedTuple):
    """One part, with a finding for each limit; or none, and the error that its file gave."""

    name: str
    findings: Sequence[Finding] = ()
    error: str = ""
    quality: Mapping[str, tuple[float, str]] = {}  # of a survey: IEEE 370 percentages and ratings

    @property
    def verdict(self) -> str:
        found = {finding.verdict for finding in self.findings}
        if FAIL in found:
            return FAIL
        if self.error or NO_VALUE in found:
            return ERROR
        return INCOMPLETE if INCOMPLETE in found else PASS


class Spread(NamedTuple):
    """Of the units that have a value. The deviation is the sample's, with n - 1."""

    minimum: float
    mean: float
    maximum: float
    deviation: float


def spread(values: Sequence[float], unit: str = "") -> Spread:
    """Phases that gather around 180 degrees count from 0 to 360."""
    known = [value for value in values if not math.isnan(value)]
    if not known:
        return Spread(*[math.nan] * 4)
    if unit == "deg" and max(known) - min(known) > 180 >= max(map(abs, known)):
        turned = [value % 360 for value in known]
        known = turned if max(turned) - min(turned) < 180 else known
    # From the first value, so that equal values have exactly no deviation.
    origin = known[0] if math.isfinite(known[0]) else 0
    mean = origin + sum(value - origin for value in known) / len(known)
    squares = sum((value - mean) * (value - mean) for value in known)
    deviation = math.sqrt(squares / (len(known) - 1)) if known[1:] else math.nan
    return Spread(min(known), mean, max(known), deviation)


class Lot:
    """Units that were judged against the same limits."""

    def __init__(
        self, limits: Sequence[Limit], units: Sequence[Unit], tolerance: float = DEFAULT_TOLERANCE
    ) -> None:
        self.limits, self.units, self.tolerance = limits, units, tolerance

    @cached_property
    def counts(self) -> dict[str, int]:
        """How many units have each of `VERDICTS`."""
        verdicts = [unit.verdict for unit in self.units]
        return {verdict: verdicts.count(verdict) for verdict in VERDICTS}

    def __bool__(self) -> bool:
        return self.verdict == PASS

    @property
    def verdict(self) -> str:
        return next((verdict for verdict in VERDICTS[1:] if self.counts[verdict]), PASS)

    def findings(self, index: int) -> list[tuple[Unit, Finding]]:
        """What each unit that could be read came to on one limit."""
        return self._by_limit[index]

    @cached_property
    def _by_limit(self) -> list[list[tuple[Unit, Finding]]]:
        judged = [unit for unit in self.units if unit.findings]
        return [[(unit, unit.findings[n]) for unit in judged] for n in range(len(self.limits))]

    def _capability(self, index: int) -> float | None:
        """Cpk: how many times three deviations the lot's mean lies within the nearer bound.

        Of a quantity, each unit counts with its least margin to each bound. None without two
        values that differ.
        """
        found = [f.margins or (f.margin,) for _, f in self.findings(index) if f.margin is not None]
        sides = [spread(margins) for margins in zip(*found, strict=True)]
        # A bound that all units keep by the same margin says nothing of their spread.
        spreads = [each for each in sides if each.deviation or each.mean < 0]
        if not (spreads and all(0 < each.deviation < math.inf for each in spreads)):
            return None
        return min(each.mean / (3 * each.deviation) for each in spreads)

    @cached_property
    def capabilities(self) -> list[float | None]:
        return [self._capability(index) for index in range(len(self.limits))]

    @property
    def cpk(self) -> dict[str, float | None]:
        """That of each limit, by its name if no other has that, or else by its text."""
        names = [limit.name for limit in self.limits]
        keys = (e.name if e.name and names.count(e.name) == 1 else e.text for e in self.limits)
        return dict(zip(keys, self.capabilities, strict=True))

    def tightest(self, unit: Unit) -> int | None:
        """The index of the limit that a unit fails by most, or comes nearest to failing.

        Margins in the same unit are compared as they are. Between units, such as dB and MHz,
        they count in standard deviations of the lot.
        """
        found = list(enumerate(unit.findings))
        verdicts = {finding.verdict for finding in unit.findings}
        if worst := next((v for v in (FAIL, NO_VALUE, INCOMPLETE) if v in verdicts), None):
            found = [pair for pair in found if pair[1].verdict == worst]
        by_unit: dict[str, tuple[float, int]] = {}
        for index, finding in found:
            margin, least = finding.margin, by_unit.get(finding.unit)
            if margin is not None and (least is None or margin < least[0]):
                by_unit[finding.unit] = margin, index
        if by_unit:
            return min(by_unit.values(), key=lambda pair: pair[0] / self._scales[pair[1]])[1]
        return found[0][0] if found and not found[0][1].passed else None

    @cached_property
    def _scales(self) -> list[float]:
        """The deviation of each margin, from its median, which one dead unit does not move."""
        scales = []
        for index in range(len(self.limits)):
            found = [finding for _, finding in self.findings(index)]
            margins = [f.margin for f in found if f.margin is not None and math.isfinite(f.margin)]
            middle = _median(margins)
            deviation = 1.4826 * _median([abs(m - middle) for m in margins])
            bounds = (abs(b) for finding in found for b in finding.bounds if b)
            scales.append(deviation or max(bounds, default=1) / 100)
        return scales


def _median(values: list[float]) -> float:
    """0 of none. NumPy's and Python's own each load modules that cost more than a lot's table."""
    ordered, middle = sorted(values) or [0.0], len(values) // 2
    return (ordered[middle] + ordered[~middle]) / 2
