"""The findings of `check`, and the figures of `summary`, as CSV records and JSON documents."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

from ...analysis.judging.limits import NOT_APPLICABLE, Finding
from ...analysis.judging.lots import Lot, Unit
from ...analysis.language.syntax.tree import Node
from ...analysis.metrics.tabulation import Value


def check_document(unit: Unit, lot: Lot) -> dict[str, Any]:
    checks = [_verdict(f) | _details(f, n, lot) for n, f in enumerate(unit.findings)]
    return {
        "file": unit.name,
        "passed": all(check["passed"] is not False for check in checks),
        "tolerance": lot.tolerance,
        "checks": checks,
        "ieee370": {key: {"percent": p, "rating": r} for key, (p, r) in unit.quality.items()},
    }


def check_records(unit: Unit, lot: Lot) -> list[dict[str, Any]]:
    records = [
        {"file": unit.name, **_verdict(f), "tolerance": lot.tolerance, **_details(f, n, lot)}
        for n, f in enumerate(unit.findings)
    ]
    blank = dict.fromkeys(records[0]) | {"file": unit.name}
    return records + [
        blank | {"check": f"ieee370-{key}", "requirement": rating, "worst": percent}
        for key, (percent, rating) in unit.quality.items()
    ]


def _verdict(finding: Finding) -> dict[str, Any]:
    return {
        "check": finding.check,
        "passed": None if finding.verdict == NOT_APPLICABLE else finding.passed,
        "requirement": finding.requirement,
        "worst": finding.worst,
        "frequency_hz": finding.frequency_hz,
        "entry": finding.entry,
    }


def _details(finding: Finding, index: int, lot: Lot) -> dict[str, Any]:
    """Only a lot has a Cpk, and only a spec with an impedance profile has times."""
    details: dict[str, Any] = {
        "verdict": finding.verdict.lower(),
        "name": lot.limits[index].name if lot.limits else "",
        "margin": finding.margin,
        "unit": finding.unit,
    }
    if lot.limits and len(lot.units) > 1:
        details["cpk"] = lot.capabilities[index]
    if any(limit.comparison and "tdr" in limit.comparison.names for limit in lot.limits):
        details["time_s"] = finding.time_s
    return details


def summary_record(
    name: str, figures: Sequence[Node], values: Sequence[Value], digits: int | None
) -> dict[str, Any]:
    """The file, then each figure in SI units or dB; None where it has no value."""
    numbers = (float(f"{v.value:.{digits}g}") if digits else v.value for v in values)
    pairs = zip(figures, numbers, strict=True)
    return {"file": name} | {f.text: None if math.isnan(x) else x for f, x in pairs}
