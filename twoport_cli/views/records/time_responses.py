"""Time responses for programs, as CSV or JSON."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from ..time_responses import Named, named_traces
from .encoding import csv_rows, csv_text, json_values


def time_csv(responses: Named, digits: int | None) -> Iterator[bytes]:
    traces = dict(named_traces(responses))
    time_s = next(iter(responses.values())).time_s
    yield csv_text([dict.fromkeys(["time_s", *traces])]).partition("\n")[0].encode() + b"\n"
    yield from csv_rows(time_s, [trace.values for trace in traces.values()], digits)


def time_json(responses: Named, digits: int | None) -> dict[str, Any]:
    traces = dict(named_traces(responses))
    facts = ("rise_s", "window", "alias_s", "estimated_below_hz")
    return {
        "time_s": next(iter(responses.values())).time_s.tolist(),
        **{name: json_values(trace.values, digits) for name, trace in traces.items()},
        "responses": {name: trace.response for name, trace in traces.items()},
        "units": {name: "ohm" * (trace.response == "impedance") for name, trace in traces.items()},
        "files": [
            {"file": file, **{fact: getattr(response, fact) for fact in facts}}
            for file, response in responses.items()
        ],
    }
