"""NumPy's .npz: a zip archive of plain arrays. Nothing is pickled or unpickled."""

from __future__ import annotations

import io
import math
import warnings
import zipfile
from collections.abc import Iterator
from typing import IO

import numpy as np

from ...core.arrays import Array
from ...core.network import Network
from ...errors import ReadError
from ..options import WriteOptions
from ..text.decoding import unpacked_limit
from ..text.source import Source
from .arrays import KEYS, Room, named_arrays, network_from


def write_npz(network: Network, options: WriteOptions) -> Iterator[bytes]:
    stream = io.BytesIO()
    np.savez(stream, **named_arrays(network, options))  # type: ignore[arg-type]
    yield stream.getvalue()


def read_npz(source: Source) -> Network:
    content = b"".join(source.unpacked())
    if b".npy" not in content[:512]:
        raise source.error("this is a zip archive or workbook; unpack it, or save the sheet as CSV")
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            members = {m.filename.removesuffix(".npy"): m for m in archive.infolist()}
            members = {key: members[key] for key in KEYS if key in members}
            limit = unpacked_limit(source.size)
            if sum(member.file_size for member in members.values()) > limit:
                raise source.error(f"the content is past the limit of {limit >> 20:,} MiB")
            room = Room(source)
            arrays = {
                k: _array(source, k, archive.open(m), m.file_size, room) for k, m in members.items()
            }
    except (ReadError, MemoryError):
        raise
    except Exception:  # zipfile and NumPy signal damage with a dozen kinds
        raise source.error("the .npz file is cut off or damaged") from None
    return network_from(source, arrays)


def _array(source: Source, key: str, stream: IO[bytes], size: int, room: Room) -> Array:
    """np.load would allocate whatever the header claims."""
    npy = np.lib.format
    read_header = (
        npy.read_array_header_1_0 if npy.read_magic(stream)[0] == 1 else npy.read_array_header_2_0
    )
    with warnings.catch_warnings(action="ignore"):
        shape, by_column, kind = read_header(stream)
    if kind.hasobject:
        raise source.error(f"'{key}' is pickled, which can run code; save it as a plain array")
    if not 0 <= math.prod(shape) * kind.itemsize <= size:
        raise ValueError
    room.take(shape)
    values = np.frombuffer(stream.read(size), kind)
    if values.size != math.prod(shape):
        raise ValueError
    if kind.kind == "U":
        values.tobytes().decode("utf-32-be" if kind.byteorder == ">" else "utf-32-le")
    return values.reshape(shape, order="F" if by_column else "C")
