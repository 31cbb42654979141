"""Many numbers as aligned text at once, several times faster than formatting each.

Text is held as ASCII codes, shape (N, width), aligned to the right.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...core.arrays import BLOCK_ENTRIES, Array, Real, flagged

SPACE = ord(" ")

_FEW = 300
_MOST_DIGITS = 9  # fit a 32-bit integer
_LARGEST_EXPONENT = 99
_POWERS = 10.0 ** np.arange(-120, 121)
_ZERO, _POINT, _MINUS, _PLUS = b"0.-+"


def numerals(values: Real, digits: int, fixed: bool = False, signed: bool = False) -> Array:
    """What format() gives for `z.{digits}g`, or `z.{digits}f` if `fixed`; `signed` adds a plus."""
    if len(values) < _FEW or digits > _MOST_DIGITS:
        return _one_by_one(values, digits, fixed, signed)
    starts = range(0, len(values), BLOCK_ENTRIES)
    pieces = [_block(values[n : n + BLOCK_ENTRIES], digits, fixed, signed) for n in starts]
    width = max(piece.shape[1] for piece in pieces)
    return np.concatenate([widened(piece, width) for piece in pieces])


def as_codes(texts: Sequence[str]) -> Array:
    width = max(map(len, texts), default=0)
    joined = "".join([text.rjust(width) for text in texts]).encode("ascii")
    return np.frombuffer(joined, np.uint8).reshape(len(texts), width)


def as_texts(codes: Array) -> list[str]:
    return [text.lstrip() for text in as_lines([codes], b"").decode().splitlines()]


def as_lines(
    columns: Sequence[Array], between: bytes, start: bytes = b"", end: bytes = b""
) -> bytes:
    """A line for each row of the columns."""
    model = start + between.join(b" " * column.shape[1] for column in columns) + end + b"\n"
    lines = np.tile(np.frombuffer(model, np.uint8), (len(columns[0]), 1))
    place = len(start)
    for column in columns:
        lines[:, place : place + column.shape[1]] = column
        place += column.shape[1] + len(between)
    return lines.tobytes()


def widened(codes: Array, width: int) -> Array:
    if codes.shape[1] >= width:
        return codes
    wide = np.full((len(codes), width), SPACE, np.uint8)
    wide[:, width - codes.shape[1] :] = codes
    return wide


def closed_up(codes: Array) -> Array:
    """Each row without its spaces, aligned to the right again."""
    filled = codes != SPACE
    lengths = filled.sum(axis=1, dtype=np.uint8)
    width = int(lengths.max())
    result = np.full((len(codes), width), SPACE, np.uint8)
    result[np.arange(width, 0, -1, dtype=np.uint8) <= lengths[:, None]] = codes[filled]
    return result


def _one_by_one(values: Real, digits: int, fixed: bool, signed: bool) -> Array:
    pattern = f"{'+' * signed}z.{digits}{'f' if fixed else 'g'}"
    return as_codes([format(value, pattern) for value in values.tolist()])


def _block(values: Real, digits: int, fixed: bool, signed: bool) -> Array:
    size = np.abs(values)
    with np.errstate(all="ignore"):
        exponent = np.floor(np.log10(np.where((size == 0) | fixed, 1, size)))
        ordinary = np.abs(exponent) < _LARGEST_EXPONENT
        exponent = np.where(ordinary, exponent, 0).astype(np.int8)
        places = np.full(len(values), digits, np.int8) if fixed else digits - 1 - exponent
        scaled = size * _POWERS[places.astype(int) + len(_POWERS) // 2]
        rounded = np.rint(scaled)
        # Near a tie, only exact arithmetic knows which way to round.
        ordinary &= (np.abs(scaled - rounded) < 0.499_999) & (scaled <= 10**_MOST_DIGITS)
    whole = np.where(ordinary, rounded, 0).astype(np.uint32)
    scientific = np.zeros(len(values), bool)
    if not fixed:
        carried = whole == 10**digits
        whole[carried] //= 10
        exponent += carried
        scientific = (exponent < -4) | (exponent >= digits)
        places = np.where(scientific, digits - 1, places - carried).astype(np.int8)
        for _ in range(digits - 1):
            tenth = whole // 10
            idle = (tenth * 10 == whole) & (places > 0)
            whole = np.where(idle, tenth, whole)
            places -= idle
    signs = np.where((values < 0) & (whole > 0), _MINUS, _PLUS if signed else SPACE)
    codes = _decimals(whole, places, signs.astype(np.uint8))
    if (rows := flagged(scientific)).size:
        tens, ones = divmod(np.abs(exponent[rows]), 10)
        sign = np.where(exponent[rows] < 0, _MINUS, _PLUS)
        tail = np.column_stack([np.full(len(rows), ord("e")), sign, tens + _ZERO, ones + _ZERO])
        codes = _with_rows(codes, rows, np.hstack([codes[rows], tail.astype(np.uint8)]))
    if (rows := flagged(~ordinary)).size:
        codes = _with_rows(codes, rows, _one_by_one(values[rows], digits, fixed, signed))
    first = next(n for n in range(codes.shape[1]) if (codes[:, n] != SPACE).any())
    return codes[:, first:]


def _decimals(whole: Array, places: Array, signs: Array) -> Array:
    """whole / 10**places, written from its last character to its first."""
    count = places + np.int8(1)
    for power in range(1, len(str(whole.max()))):
        count = np.maximum(count, (whole >= 10**power) * np.int8(power + 1))
    has_point = places > 0
    point, length = np.where(has_point, places, np.int8(99)), count + has_point
    codes = np.empty((int(length.max()) + 1, len(whole)), np.uint8)
    previous = np.zeros(len(whole), np.uint8)
    for position, row in enumerate(codes[::-1]):
        tenth = whole // 10
        digit = (whole - tenth * 10).astype(np.uint8)
        # Sums of flags times codes: np.where is several times slower on bytes.
        shown = (position < point) * digit + (position > point) * previous + np.uint8(_ZERO)
        shown -= (position == point) * np.uint8(_ZERO - _POINT)
        row[:] = (position < length) * shown + (position == length) * signs
        row += (position > length) * np.uint8(SPACE)
        whole, previous = tenth, digit
    return codes.T


def _with_rows(codes: Array, rows: Array, others: Array) -> Array:
    codes = widened(codes, others.shape[1])
    codes[rows] = widened(others, codes.shape[1])
    return codes
