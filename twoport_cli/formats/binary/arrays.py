"""A Network as named arrays, with the JSON's keys and no nesting, and back."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from ...core.arrays import Array, Complex
from ...core.network import Network, references
from ...errors import UsageError
from ..document import PART_KEYS, TEXT_KEYS, as_network, leading_keys, trailing_keys, written_matrix
from ..options import WriteOptions
from ..text.decoding import unpacked_limit
from ..text.number_forms import to_complex
from ..text.printing import round_digits
from ..text.source import Source

_NOISE = "noise_"
_SCALARS = {"format_version": int, "ports": int, "sides_assumed": bool}
_WORDS = ("set", "definition", "wave")
_NOISE_KEYS = ("frequency_hz", "nf_min_db", "gamma_opt", "rn_ohm", "reference_ohm")
KEYS = (
    *("frequency_hz", "matrix", "z0", *_SCALARS, *_WORDS, "sides", "z0_unknown", *TEXT_KEYS),
    *("estimated", *PART_KEYS),
    *(_NOISE + key for key in _NOISE_KEYS),
)


def named_arrays(network: Network, options: WriteOptions) -> dict[str, Array]:
    """Sides are two rows, the shorter filled up with 0, and `noise` is spread over `noise_*`."""
    matrix: Complex = written_matrix(network)
    if options.digits:
        real, imaginary = (round_digits(p, options.digits) for p in (matrix.real, matrix.imag))
        matrix = to_complex(real, imaginary, "ri")
    keys = leading_keys(network) | trailing_keys(network)
    for key, value in keys.pop("noise", {}).items():
        if isinstance(value, dict):
            value = np.array(value["re"]) + 1j * np.array(value["im"])
        keys[_NOISE + key] = value
    if sides := keys["sides"]:
        keys["sides"] = [[*side, *[0] * (max(map(len, sides)) - len(side))] for side in sides]
    keys = {"frequency_hz": network.frequency_hz, "matrix": matrix, "z0": network.z0} | keys
    return {key: np.asarray(value) for key, value in keys.items() if value is not None}


class Room:
    """Counts a file's values before they are read: a packed byte grows to a complex number."""

    def __init__(self, source: Source) -> None:
        self._source, self._taken = source, 0

    def take(self, shape: Sequence[int]) -> None:
        self._taken += math.prod(shape) * np.dtype(complex).itemsize
        if self._taken > (limit := unpacked_limit(self._source.size)):
            raise self._source.error(
                f"as complex numbers, the content is past the limit of {limit >> 20:,} MiB; if it "
                "is genuine, save it without compression"
            )


def network_from(source: Source, arrays: dict[str, Array]) -> Network:
    """Takes what MATLAB makes of the arrays too: no flat vectors, and every number a double."""
    try:
        document = _document(source, arrays)
    except UsageError as error:
        raise source.error(str(error)) from None
    return as_network(source, document)


def _document(source: Source, arrays: dict[str, Array]) -> dict[str, Any]:
    frequency_hz = _numbers(arrays, "frequency_hz", float).ravel()
    matrix, points = _numbers(arrays, "matrix", complex), len(frequency_hz)
    if matrix.size == points:
        matrix = matrix.reshape(points, 1, 1)
    if matrix.ndim != 3 or matrix.shape != (points, matrix.shape[1], matrix.shape[1]):
        raise UsageError(
            f"'matrix' has shape {matrix.shape}, but must be frequency x row x column for "
            f"{points:,} frequencies; in MATLAB, permute(S, [3 1 2]) gives that"
        )
    if points == matrix.shape[1] > 1 and "format_version" not in arrays:
        source.repair(
            "axes",
            "there are as many frequencies as ports, and 'matrix' is read as frequency x row x "
            "column. If frequency comes last in it, save permute(S, [3 1 2]) instead",
        )
    if "z0" not in arrays and not source.options.in_z0:
        source.repair("reference", "there is no 'z0'; 50 ohm is assumed (see --in-z0)")
    z0 = _numbers(arrays, "z0", complex) if "z0" in arrays else np.array(50)
    document: dict[str, Any] = {
        "frequency_hz": frequency_hz,
        "matrix": matrix,
        "z0": references(z0.ravel() if z0.size == matrix.shape[1] else z0, *matrix.shape[:2]),
    }
    for key in arrays.keys() & _SCALARS:
        document[key] = _SCALARS[key](_whole(arrays, key)[0])
    for key in arrays.keys() & {*_WORDS, *TEXT_KEYS}:
        if arrays[key].dtype.kind != "U":
            raise UsageError(f"'{key}' must be text")
        texts = arrays[key].ravel().tolist()
        document[key] = "".join(texts) if key in _WORDS else texts
    for key in arrays.keys() & PART_KEYS:
        part = _numbers(arrays, key, float)
        document[key] = part.reshape(matrix.shape) if part.size == matrix.size else part
    if "estimated" in arrays:
        document["estimated"] = _numbers(arrays, "estimated", float).ravel()
    if "z0_unknown" in arrays:
        document["z0_unknown"] = _whole(arrays, "z0_unknown")
    if "sides" in arrays:
        if arrays["sides"].ndim != 2 or len(arrays["sides"]) != 2:
            raise UsageError("'sides' must be two rows of port numbers")
        ports = _whole(arrays, "sides")
        halves = ports[: len(ports) // 2], ports[len(ports) // 2 :]
        document["sides"] = [[port for port in side if port] for side in halves]
    if not document.keys() & {"set", "definition"}:
        source.repair("set", "there is no 'set'; the matrix is taken as S")
        document["set"] = "s"
    return document | {"noise": _noise(arrays) or None}


def _noise(arrays: dict[str, Array]) -> dict[str, Array]:
    noise = {
        key: _numbers(arrays, _NOISE + key, complex if key == "gamma_opt" else float).ravel()
        for key in _NOISE_KEYS
        if _NOISE + key in arrays
    }
    return {key: v.squeeze() if key == "reference_ohm" else v for key, v in noise.items()}


def _numbers(arrays: dict[str, Array], key: str, kind: type) -> Array:
    if key not in arrays:
        raise UsageError(f"there is no '{key}': a network needs 'frequency_hz' and 'matrix'")
    kinds, what = ("biufc", "numbers") if kind is complex else ("biuf", "real numbers")
    if arrays[key].dtype.kind not in kinds or not arrays[key].size:
        raise UsageError(f"'{key}' must hold {what}")
    with np.errstate(all="ignore"):
        return np.array(arrays[key], kind, order="C")


def _whole(arrays: dict[str, Array], key: str) -> list[int]:
    values = _numbers(arrays, key, float).ravel().tolist()
    if not all(value.is_integer() for value in values):
        raise UsageError(f"'{key}' must hold whole numbers")
    return list(map(int, values))
