"""MATLAB's level 5 MAT-file, as `save -v6` and `save -v7` write it.

SciPy writes it. Reading is done here, as one wrong byte in a tag crashes SciPy's reader.
"""

from __future__ import annotations

import io
import math
import struct
import sys
import zlib
from collections.abc import Iterator

import numpy as np

from ...core.arrays import Array
from ...core.network import Network
from ...errors import TwoportError
from ..document import TEXT_KEYS
from ..options import WriteOptions
from ..text.decoding import unpacked_limit
from ..text.number_forms import to_complex
from ..text.source import Source
from .arrays import KEYS, Room, named_arrays, network_from

_TITLE = b"MATLAB 5.0 MAT-file, written by twoport".ljust(116)  # without a date, to be repeatable
_HEADER_BYTES, _MOST_BYTES = 128, 2**31 - 1024
# Types of element, then classes of array.
_NUMBERS = {
    1: "i1",
    2: "u1",
    3: "i2",
    4: "u2",
    5: "i4",
    6: "u4",
    7: "f4",
    9: "f8",
    12: "i8",
    13: "u8",
}
_ENCODINGS = {1: "latin-1", 2: "latin-1", 4: "utf-16", 16: "utf-8", 17: "utf-16", 18: "utf-32"}
_ARRAY, _COMPRESSED = 14, 15
_CELL, _STRUCT, _CHAR, _NUMERIC = 1, 2, 4, range(6, 16)
_IS_COMPLEX = 0x800


def write_mat(network: Network, options: WriteOptions) -> Iterator[bytes]:
    from scipy.io import savemat

    if network.matrix.nbytes > _MOST_BYTES:
        raise TwoportError("a .mat file holds at most 2 GiB in one matrix; write .npz instead")
    arrays = named_arrays(network, options)
    texts = [_cell_array(key, arrays.pop(key).tolist()) for key in TEXT_KEYS if key in arrays]
    for key, values in arrays.items():
        if values.dtype.kind == "i":
            arrays[key] = values.astype(float)  # MATLAB rounds whatever meets an integer
    stream = io.BytesIO()
    savemat(stream, arrays, oned_as="column")
    stream.seek(0)
    stream.write(_TITLE)
    yield stream.getvalue() + b"".join(texts)


def _cell_array(name: str, texts: list[str]) -> bytes:
    """SciPy would write UTF-8, of which Octave takes only as many bytes as there are characters."""

    def element(kind: int, data: bytes) -> bytes:
        return struct.pack("=II", kind, len(data)) + data + bytes(-len(data) % 8)

    def array(kind: int, shape: tuple[int, int], title: str, content: bytes) -> bytes:
        head = element(6, struct.pack("=II", kind, 0)) + element(5, struct.pack("=ii", *shape))
        return element(_ARRAY, head + element(1, title.encode()) + content)

    cells = []
    for text in texts:
        kind = 17 if max(text, default="") <= "\uffff" else 18
        letters = text.encode(f"{_ENCODINGS[kind]}-{sys.byteorder[0]}e", "replace")
        cells.append(array(_CHAR, (int(bool(text)), len(text)), "", element(kind, letters)))
    return array(_CELL, (len(texts), 1), name, b"".join(cells))


def read_mat(source: Source) -> Network:
    content = b"".join(source.unpacked())
    if content.startswith(b"MATLAB 7.3"):
        raise source.error("this MAT-file is in version 7.3; save it again with -v7")
    structs: list[dict[str, Array]] = []
    arrays, left, room = {}, unpacked_limit(source.size), Room(source)
    try:
        order = {b"IM": "<", b"MI": ">"}[content[_HEADER_BYTES - 2 : _HEADER_BYTES]]
        for kind, body in _elements(memoryview(content)[_HEADER_BYTES:], order):
            if kind == _COMPRESSED:
                unpacker = zlib.decompressobj()
                inner = unpacker.decompress(body, left + 1)
                if (left := left - len(inner)) < 0:
                    raise source.error("the content unpacks to too much; save it with -v6")
                if not unpacker.eof:
                    raise ValueError
                kind, body = next(_elements(memoryview(inner), order))
            if kind == _ARRAY and (name := _name(body, order)) in KEYS:
                arrays[name] = _array(body, order, room)
            elif kind == _ARRAY and "matrix" in (fields := _fields(body, order)):
                ours = {key: field for key, field in fields.items() if key in KEYS and field}
                structs.append({key: _array(field, order, room) for key, field in ours.items()})
    except (ValueError, LookupError, StopIteration, struct.error, zlib.error):
        raise source.error("the MAT-file is cut off or damaged") from None
    if "matrix" not in arrays and len(structs) > 1:
        raise source.error("several structs hold a 'matrix'; save only one of them")
    return network_from(source, structs[0] if structs and "matrix" not in arrays else arrays)


def _fields(body: memoryview, order: str) -> dict[str, memoryview]:
    """Those of a single struct; none for any other variable."""
    parts = _elements(body, order)
    if not len(body) or struct.unpack_from(order + "I", next(parts)[1])[0] & 0xFF != _STRUCT:
        return {}
    _, _, (_, length), (_, names), *values = parts
    (width,) = struct.unpack_from(order + "I", length)
    if len(names) != width * len(values) or not width:
        return {}
    keys = (bytes(names[n : n + width]).partition(b"\0")[0] for n in range(0, len(names), width))
    return {key.decode("latin-1"): data for key, (_, data) in zip(keys, values, strict=True)}


def _elements(data: memoryview, order: str) -> Iterator[tuple[int, memoryview]]:
    """Each element's type and bytes. Up to four bytes may share eight with their tag."""
    while len(data):
        kind, size = struct.unpack_from(order + "II", data)
        start = 4 if kind >> 16 else 8
        if start == 4:
            kind, size = kind & 0xFFFF, kind >> 16
        if start + size > len(data):
            raise ValueError
        yield kind, data[start : start + size]
        data = data[start + size + (0 if kind == _COMPRESSED else -(start + size) % 8) :]


def _name(body: memoryview, order: str) -> str:
    parts = _elements(body, order)
    return [bytes(next(parts, (0, b""))[1]) for _ in range(3)][2].decode("latin-1")


def _array(body: memoryview, order: str, room: Room, in_cell: bool = False) -> Array:
    """Numbers, text, or a cell array of text; anything else is an array of no use."""
    (_, flags), (_, dimensions), _, *parts = _elements(body, order)
    (word,) = struct.unpack_from(order + "I", flags)
    shape = np.frombuffer(dimensions, order + "u4").tolist()
    if word & 0xFF in _NUMERIC:
        real, *imaginary = (
            np.frombuffer(data, order + _NUMBERS[kind]).reshape(shape, order="F")
            for kind, data in parts
        )
        room.take(shape)
        return to_complex(real, imaginary[0], "ri") if word & _IS_COMPLEX else real
    if word & 0xFF == _CHAR:
        return np.array(_rows(*parts[0], shape, order) if math.prod(shape) else [""])
    if word & 0xFF == _CELL and not in_cell:
        cells = [
            _array(data, order, room, True) if len(data) else np.array([""]) for _, data in parts
        ]
        if all(cell.dtype.kind == "U" for cell in cells):
            return np.array(["\n".join(cell.tolist()) for cell in cells], str)
    return np.array(None)


def _rows(kind: int, data: memoryview, shape: list[int], order: str) -> list[str]:
    """A char matrix is stored column by column, its rows filled up with spaces."""
    encoding = _ENCODINGS[kind]
    if encoding in ("utf-16", "utf-32"):
        encoding += "-le" if order == "<" else "-be"
    text, count = bytes(data).decode(encoding), shape[0]
    if count > len(text):
        raise ValueError
    return [text] if count == 1 else [text[row::count].rstrip(" ") for row in range(count)]
