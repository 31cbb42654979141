"""Time responses for programs, as CSV or JSON."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from ...analysis.time_domain.responses import IN_OHMS
from ...core.arrays import Real
from ..time_responses import Named, named_traces
from .encoding import csv_line, csv_rows, json_values


def time_csv(responses: Named, digits: int | None) -> Iterator[bytes]:
    columns = _columns(responses)
    time_s = next(iter(responses.values())).time_s
    yield csv_line(["time_s", *columns]) + b"\n"
    yield from csv_rows(time_s, list(columns.values()), digits)


def time_json(responses: Named, digits: int | None) -> dict[str, Any]:
    traces = dict(named_traces(responses))
    facts = ("rise_s", "window", "alias_s", "estimated_below_hz")
    return {
        "time_s": next(iter(responses.values())).time_s.tolist(),
        **{name: json_values(values, digits) for name, values in _columns(responses).items()},
        "responses": {name: trace.response for name, trace in traces.items()},
        "units": {name: "ohm" * (trace.response in IN_OHMS) for name, trace in traces.items()},
        "files": [
            {"file": file, **{fact: getattr(response, fact) for fact in facts}}
            for file, response in responses.items()
        ],
    } | _markers(responses, digits)


def _columns(responses: Named) -> dict[str, Real]:
    columns = {name: trace.values for name, trace in named_traces(responses)}
    distance_m = next(iter(responses.values())).distance_m
    return columns if distance_m is None else columns | {"distance_m": distance_m}


def _markers(responses: Named, digits: int | None) -> dict[str, Any]:
    names, rows = [name for name, _ in named_traces(responses)], []
    for markers in zip(*(each.markers for each in responses.values()), strict=True):
        values = json_values(np.concatenate([marker.values for marker in markers]), digits)
        time_s, distance_m, _ = markers[0]
        row = {"time_s": time_s, **dict(zip(names, values, strict=True))}
        rows.append(row if distance_m is None else row | {"distance_m": distance_m})
    return {"markers": rows} if rows else {}
