"""The findings of `check`, and the figures of `summary`, as CSV records and JSON documents."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

from ...analysis.judging.limits import NOT_APPLICABLE, Finding
from ...analysis.language.figures import Figure, Value
from ...analysis.language.specs import Limit
from ..tables.verdicts import Quality


def check_document(
    name: str,
    findings: Sequence[Finding],
    quality: Quality,
    limits: Sequence[Limit],
    tolerance: float,
) -> dict[str, Any]:
    checks = [
        _verdict(f) | _details(f, limits[n] if limits else None) for n, f in enumerate(findings)
    ]
    return {
        "file": name,
        "passed": all(check["passed"] is not False for check in checks),
        "tolerance": tolerance,
        "checks": checks,
        "ieee370": {key: {"percent": p, "rating": rating} for key, (p, rating) in quality.items()},
    }


def check_records(
    name: str,
    findings: Sequence[Finding],
    quality: Quality,
    limits: Sequence[Limit],
    tolerance: float,
) -> list[dict[str, Any]]:
    records = [
        {
            "file": name,
            **_verdict(f),
            "tolerance": tolerance,
            **_details(f, limits[n] if limits else None),
        }
        for n, f in enumerate(findings)
    ]
    blank = dict.fromkeys(records[0]) | {"file": name}
    return records + [
        blank | {"check": f"ieee370-{key}", "requirement": rating, "worst": percent}
        for key, (percent, rating) in quality.items()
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


def _details(finding: Finding, limit: Limit | None) -> dict[str, Any]:
    return {
        "verdict": finding.verdict.lower(),
        "name": limit.name if limit else "",
        "margin": finding.margin,
        "unit": finding.unit,
    }


def summary_record(
    name: str, figures: Sequence[Figure], values: Sequence[Value], digits: int | None
) -> dict[str, Any]:
    """The file, then each figure in SI units or dB; None where it has no value."""
    numbers = (float(f"{v.value:.{digits}g}") if digits else v.value for v in values)
    pairs = zip(figures, numbers, strict=True)
    return {"file": name} | {f.text: None if math.isnan(x) else x for f, x in pairs}
