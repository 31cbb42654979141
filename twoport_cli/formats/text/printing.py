"""Arrays to number text, in bulk, with the shortest digits that read back exactly."""

from __future__ import annotations

import numpy as np
import orjson

from ...core.arrays import Array, Real, sparse_flagged

_EXACT_POWERS = 10.0 ** np.arange(23)


def json_array(values: Array) -> bytes:
    return orjson.dumps(np.ascontiguousarray(values), option=orjson.OPT_SERIALIZE_NUMPY)


def print_records(records: Real, separators: bytes) -> bytes:
    """Records (F, K) as text, each number followed by its byte of `separators` (K of them)."""
    text = bytearray(json_array(records.reshape(-1)))
    codes = np.frombuffer(text, np.uint8)
    codes[-1] = ord(",")
    codes[sparse_flagged(codes == ord(","))] = np.frombuffer(separators * len(records), np.uint8)
    printed = bytes(memoryview(text)[1:])
    if b"n" not in printed:
        return printed
    return printed.replace(b"null", b"%r") % tuple(records[~np.isfinite(records)].tolist())


def round_digits(values: Real, digits: int | None) -> Real:
    """Round to significant digits, giving the doubles that print as those digits."""
    if digits is None or digits >= 17:
        return values
    with np.errstate(all="ignore"):
        places = digits - 1 - np.floor(np.log10(np.abs(values)))
        ordinary = np.isfinite(places)
        # Only powers of ten up to 1e22 are exact doubles, and only 15 digits fit an exact integer.
        fast = ordinary & (np.abs(places) < len(_EXACT_POWERS)) & (digits <= 14)
        power = _EXACT_POWERS[np.abs(np.where(fast, places, 0)).astype(int)]
        up = places >= 0
        whole = np.rint(np.where(up, values * power, values / power))
        rounded = np.where(fast, np.where(up, whole / power, whole * power), values)
    if (slow := ordinary & ~fast).any():
        rounded[slow] = [float(f"{value:.{digits - 1}e}") for value in values[slow].tolist()]
    return np.where(np.isinf(rounded), values, rounded)
