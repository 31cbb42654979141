"""twoport's own JSON, which holds everything that a Network does."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any

import orjson

from ..core.arrays import Array
from ..core.network import Network
from ..core.parallel.blockwise import over_blocks
from .document import as_network, leading_keys, trailing_keys, written_matrix
from .options import WriteOptions
from .text.json_arrays import own_document
from .text.printing import json_array, round_digits
from .text.source import Source

# JSON lets these through, but terminals act on them.
_RAW_CONTROLS = re.compile("[\x7f-\x9f\u2028-\u202e\u2066-\u2069]")


def dump(value: Any, indent: bool = False) -> bytes:
    option = orjson.OPT_SERIALIZE_NUMPY | (orjson.OPT_INDENT_2 if indent else 0)
    text = orjson.dumps(value, option=option).decode()
    return _RAW_CONTROLS.sub(lambda match: f"\\u{ord(match[0]):04x}", text).encode()


def write_json(network: Network, options: WriteOptions) -> Iterator[bytes]:
    head = leading_keys(network)
    yield b"{\n" + b"".join(b'"%s": %s,\n' % (key.encode(), dump(v)) for key, v in head.items())
    yield b'"frequency_hz": '
    yield from _streamed(network.frequency_hz, None)
    for key, values, digits in (
        ("z0", network.z0, None),
        ("matrix", written_matrix(network), options.digits),
    ):
        yield b',\n"%s": {"re": ' % key.encode()
        yield from _streamed(values.real, digits)
        yield b', "im": '
        yield from _streamed(values.imag, digits)
        yield b"}"
    tail = trailing_keys(network)
    yield b"".join(b',\n"%s": %s' % (key.encode(), dump(v)) for key, v in tail.items())
    yield b"\n}\n"


def _streamed(values: Array, digits: int | None) -> Iterator[bytes]:
    def printed(block: slice) -> bytes:
        listed = json_array(round_digits(values[block], digits))
        return (b"," if block.start else b"[") + listed[1:-1]

    yield from over_blocks("writing", printed, len(values), values[0].size)
    yield b"]"


def read_json(source: Source) -> Network:
    text = bytearray()
    for piece in source.unpacked() if not source.options.in_encoding else ():
        text += piece
    document = own_document(text)
    del text
    try:
        document = document or orjson.loads(source.text())
    except orjson.JSONDecodeError as error:
        raise source.error(f"the JSON is damaged or cut off: {error.msg}", error.lineno) from None
    return as_network(source, document)
