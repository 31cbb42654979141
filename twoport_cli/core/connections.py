"""The ways to connect networks port by port, and the set that adds in each."""

from __future__ import annotations

from ..errors import unknown_name
from .sets import SETS

CONNECTIONS = {
    "series": SETS["z"],
    "parallel": SETS["y"],
    "series-parallel": SETS["h"],
    "parallel-series": SETS["g"],
}


def parse_connection(text: str) -> str:
    if text.lower() not in CONNECTIONS:
        raise unknown_name("connection", text, CONNECTIONS)
    return text.lower()
