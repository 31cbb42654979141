"""Matching networks as a table, and as records."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import Any

from ..circuits.matching.sections import Section as Parts
from ..circuits.matching.solutions import BAND_VSWR, Matching, Solution
from ..core.notation.prefixes import format_value
from ..core.notation.units import format_frequency, format_load
from .tables.grid import Column, Section

_FIGURES = ("return_loss_db", "return_loss_out_db", "gain_db", "nf_db")
_BAND = ("low_hz", "high_hz", "bandwidth_hz", "least_bandwidth_hz")
_PERFECT_DB = 80


def matching_section(found: Matching, numbers: Sequence[int]) -> Section:
    goal, rows = found.goal, [found.chosen(number) for number in numbers]
    is_one_port = found.impedance is not None
    coil, capacitor = (f"Q {q:g}" if q < math.inf else "no loss" for q in goal.q)
    ports = "" if is_one_port else " at the output" if goal.aim == "noise" else " at both ports"
    facts = [
        ("Frequency", format_frequency(goal.frequency_hz)),
        ("Source", format_load(goal.source)),
        ("Load", format_load(_rounded(found.impedance) if found.impedance else goal.load)),
        (
            "Parts",
            f"{goal.series or 'exact'} values; coils with {coil}, capacitors with {capacitor}",
        ),
        ("Order", "from the source to the load"),
        ("Bandwidth", f"where the VSWR is below {BAND_VSWR}{ports}"),
    ]
    if not any(s.input or s.output for s in found.solutions):
        facts[3:5] = [("Parts", "none: it is matched already")]

    def column(header: str, cell: Callable[[Solution], str], numeric: bool = True) -> Column:
        return Column(header, list(map(cell, rows)), numeric)

    def losses(s: Solution) -> str:
        each = (s.return_loss_db, s.return_loss_out_db)[: 1 if is_one_port else 2]
        return ", ".join(f">{_PERFECT_DB}" if db > _PERFECT_DB else f"{db:z.1f}" for db in each)

    columns = [
        Column("", list(map(str, numbers))),
        column("parts" if is_one_port else "input", lambda s: _parts(s.input), False),
        *([] if is_one_port else [column("output", lambda s: _parts(s.output), False)]),
        column("return\nloss (dB)", losses),
        column("gain\n(dB)", lambda s: f"{s.gain_db:z.2f}"),
        column("bandwidth", _bandwidth),
    ]
    if not all(math.isnan(s.nf_db) for s in rows):
        columns.insert(-1, column("nf\n(dB)", lambda s: f"{s.nf_db:.2f}"))
    stabilities = {s.stability for s in rows}
    if len(stabilities) > 1:
        columns.append(column("stability", lambda s: s.stability, False))
    elif not is_one_port:
        facts.append(("Stability", f"{rows[0].stability}, over the sweep"))
    return facts, columns


def _rounded(ohms: complex) -> complex:
    return complex(ohms.real, ohms.imag * (abs(ohms.imag) > 1e-7 * ohms.real))


def _parts(parts: Parts) -> str:
    return ", ".join(f"{p.place} {format_value(p.value, p.unit, 4)}" for p in parts) or "none"


def _bandwidth(s: Solution) -> str:
    if not s.least_bandwidth_hz:
        return "-"
    return ">" * math.isnan(s.bandwidth_hz) + format_value(s.least_bandwidth_hz, "Hz", 4)


def _figures(s: Solution) -> dict[str, Any]:
    values = {name: getattr(s, name) for name in (*_FIGURES, *_BAND)}
    figures = {name: None if math.isnan(value) else value for name, value in values.items()}
    return figures | {"stability": s.stability or None}


def matching_records(found: Matching, numbers: Sequence[int]) -> list[dict[str, Any]]:
    """The same columns for every network; values are in henries and farads."""
    records = []
    for number in numbers:
        s = found.chosen(number)
        record: dict[str, Any] = {"solution": number}
        for side, parts in (("input", s.input), ("output", s.output)):
            for n in range(2):
                cells = parts[n][:3] if n < len(parts) else (None,) * 3
                names = (f"{side}{n + 1}_{name}" for name in ("place", "kind", "value"))
                record |= zip(names, cells, strict=True)
        records.append(record | _figures(s))
    return records


def matching_document(found: Matching, numbers: Sequence[int]) -> dict[str, Any]:
    def listed(parts: Parts) -> list[dict[str, Any]]:
        return [p._asdict() | {"q": p.q if p.q < math.inf else None, "unit": p.unit} for p in parts]

    goal = found.goal
    ends = {"source_ohm": goal.source, "load_ohm": found.impedance or goal.load}
    return {
        "frequency_hz": goal.frequency_hz,
        **{name: {"re": z.real, "im": z.imag} for name, z in ends.items()},
        "for": goal.aim,
        "solutions": [
            {"solution": n, "input": listed(s.input), "output": listed(s.output)} | _figures(s)
            for n, s in zip(numbers, map(found.chosen, numbers), strict=True)
        ],
    }
