"""The large arrays of our own JSON, read in pieces and without an object for each number."""

from __future__ import annotations

import math
from itertools import pairwise
from typing import Any

import numpy as np
import orjson

from ...core.arrays import Array
from ...core.parallel.workers import in_order, workers_for

# What stands before each array, as the writer lays it out; its keys; and its depth.
_ARRAYS = (
    (b'\n"frequency_hz": ', ("frequency_hz",), 1),
    (b'\n"z0": {"re": ', ("z0", "re"), 2),
    (b', "im": ', ("z0", "im"), 2),
    (b'\n"matrix": {"re": ', ("matrix", "re"), 3),
    (b', "im": ', ("matrix", "im"), 3),
)
_NUMERIC = b"0123456789+-.eEnul"
_PIECE_BYTES = 256 * 1024


def own_document(text: bytes | bytearray) -> dict[str, Any] | None:
    """The document with NumPy arrays in it; None if it is laid out otherwise, or damaged."""
    rest, arrays, position = [], [], 0
    try:
        for number, (lead, _, depth) in enumerate(_ARRAYS):
            start = text.index(lead, position) + len(lead)
            stop = text.index(b"]" * depth, start) + depth
            arrays.append(_array(text, start, stop, depth))
            rest += [text[position:start], b"%d" % number]
            position = stop
        document: dict[str, Any] = orjson.loads(b"".join([*rest, text[position:]]))
        for number, (_, (*outer, key), _) in enumerate(_ARRAYS):
            holder = document[outer[0]] if outer else document
            if holder[key] != number:
                return None
            holder[key] = arrays[number]
    except (ValueError, LookupError, TypeError):
        return None
    return document


def _array(text: bytes | bytearray, start: int, stop: int, depth: int) -> Array:
    """Shape (F,), (F, N) or (F, N, N); ValueError unless the brackets and commas are just those."""
    ports = text.count(b",", start, text.index(b"]", start)) + 1
    shape, record = (ports,) * (depth - 1), b""
    if math.prod(shape) > stop - start or text[start : start + 1] != b"[":
        raise ValueError
    for size in shape:
        record = b"[" + b",".join([record] * size) + b"]"
    between, cuts = b"]" * len(shape) + b",", [start + 1]
    while (found := text.find(between, cuts[-1] + _PIECE_BYTES, stop - 1)) >= 0:
        cuts.append(found + len(between))

    def parsed(span: tuple[int, int]) -> Array:
        piece = bytes(text[span[0] : span[1] - 1])
        values = np.array(orjson.loads(b"[%b]" % piece.translate(None, b"[]")), float)
        values = values.reshape(-1, *shape)
        empty = piece.translate(None, _NUMERIC)
        if empty != b",".join([record] * len(values)) or not _brackets_touch(piece, empty):
            raise ValueError
        return values

    spans = list(pairwise([*cuts, stop]))
    return np.concatenate(list(in_order(parsed, spans, workers_for(len(spans), 8))))


def _brackets_touch(piece: bytes, empty: bytes) -> bool:
    """No digit stands where only a bracket or a comma may."""
    ends = piece[:1] + piece[-1:] == empty[:1] + empty[-1:] or b"[" not in empty
    return ends and all(piece.count(pair) == empty.count(pair) for pair in (b"[[", b"]]", b"],["))
