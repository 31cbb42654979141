"""The keys that JSON, .npz and .mat share, which hold everything that a Network does."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..core.arrays import Array, Complex
from ..core.known import EVERYTHING
from ..core.network import Network
from ..core.noise import Noise
from ..core.ports.pairs import parse_modes
from ..core.sets import parse_set
from ..errors import ReadError, TwoportError, UsageError
from .lacking import estimated_points, from_parts, with_estimates, with_lacking
from .reading.assembly import assemble, with_unknown_references
from .reading.reference_comments import lasting_comments
from .text.number_forms import to_complex
from .text.source import Source

WHOLE_VERSION, VERSION = 1, 2  # only a partial network needs the later one
PART_KEYS = ("magnitude", "phase_deg")
TEXT_KEYS = ("labels", "mixed_mode", "comments")


def leading_keys(network: Network) -> dict[str, Any]:
    default = network.layout.default_sides if network.ports > 1 else None
    return {
        "format_version": VERSION if network.known.incomplete else WHOLE_VERSION,
        "set": network.set.name,
        "definition": network.set.definition,
        "ports": network.ports,
        "sides": network.sides if network.set.is_sided else default,
        "sides_assumed": network.layout.stated_sides is None,
        "wave": network.wave,
    }


def written_matrix(network: Network) -> Complex:
    """NaN stands for an entry that is not whole; `PART_KEYS` have what there is of it."""
    return network.measured()[0] if network.known.incomplete else network.matrix


def trailing_keys(network: Network) -> dict[str, Any]:
    """Those that are left out when they are empty."""
    noise = network.noise and network.noise.following(network.z0)
    keys: dict[str, Any] = {
        "z0_unknown": network.unknown_references,
        "labels": network.labels,
        "mixed_mode": [str(mode) for mode in network.mixed_mode],
        "comments": lasting_comments(network.comments),
        "noise": noise and _noise_fields(noise),
    }
    keys = {key: value for key, value in keys.items() if value}
    if (estimated := estimated_points(network)) is not None:
        keys["estimated"] = estimated.astype(int).tolist()
    if network.known.incomplete:
        parts = map(np.ascontiguousarray, network.measured()[1:])
        keys |= dict(zip(PART_KEYS, parts, strict=True))
    return keys


def _noise_fields(noise: Noise) -> dict[str, Any]:
    return {
        "frequency_hz": noise.frequency_hz.tolist(),
        "nf_min_db": noise.nf_min_db.tolist(),
        "gamma_opt": {"re": noise.gamma_opt.real.tolist(), "im": noise.gamma_opt.imag.tolist()},
        "rn_ohm": noise.rn_ohm.tolist(),
        "reference_ohm": noise.reference_ohm,
    }


def as_network(source: Source, document: dict[str, Any]) -> Network:
    """Numbers are nested lists, with `re` and `im` apart, or else arrays."""
    try:
        return _network(source, document)
    except ReadError:
        raise
    except TwoportError as error:
        raise source.error(str(error)) from None


def _network(source: Source, document: dict[str, Any]) -> Network:
    if (_field(document, "format_version", int) or VERSION) > VERSION:
        raise UsageError("a later twoport wrote this file; upgrade to read it")
    frequency_hz, matrix = _numbers(document, "frequency_hz", 1), _complex(document, "matrix", 3)
    ports = matrix.shape[1]
    if matrix.shape != (len(frequency_hz), ports, _field(document, "ports", int) or ports):
        raise UsageError(f"a matrix of shape {matrix.shape} contradicts 'frequency_hz' or 'ports'")
    z0 = _complex(document, "z0", 2)
    if z0.shape != matrix.shape[:2]:
        raise UsageError(f"'z0' has shape {z0.shape}, not {matrix.shape[:2]}")
    name, definition = _field(document, "set", str), _field(document, "definition", str)
    if not (name or definition):
        raise UsageError("'set' is missing")
    parameter_set = parse_set(name or definition)
    if definition and parse_set(definition) != parameter_set:
        raise UsageError("'set' and 'definition' contradict each other")
    sides = _field(document, "sides", list)
    if sides and not all(isinstance(s, list) and all(type(p) is int for p in s) for s in sides):
        raise UsageError("'sides' must be two lists of port numbers")
    assumed = bool(document.get("sides_assumed"))
    modes, noise = _texts(document, "mixed_mode"), _field(document, "noise", dict)
    unknown = _field(document, "z0_unknown", list) or []
    if not all(type(port) is int for port in unknown):
        raise UsageError("'z0_unknown' must be a list of port numbers")
    held = EVERYTHING
    if document.get("format_version") == VERSION:
        magnitude, degrees = (_numbers(document, key, 3) for key in PART_KEYS)
        if not magnitude.shape == degrees.shape == matrix.shape or (magnitude < 0).any():
            raise UsageError("'magnitude' and 'phase_deg' do not fit the matrix")
        matrix, held = from_parts(matrix, magnitude, degrees)
    network = assemble(
        source,
        frequency_hz,
        matrix,
        z0,
        gaps_allowed=True,
        set=parameter_set,
        wave=_field(document, "wave", str) or "power",
        sides=None if assumed and not parameter_set.is_sided else sides,
        sides_assumed=assumed and parameter_set.is_sided,
        labels=_texts(document, "labels"),
        mixed_mode=parse_modes(" ".join(modes)) if modes else (),
        comments=_texts(document, "comments"),
        noise=_noise(noise, float(z0[0, 0].real)) if noise else None,
    )
    if "estimated" in document:
        if len(flags := _numbers(document, "estimated", 1)) != len(frequency_hz):
            raise UsageError("'estimated' must have a 0 or a 1 for each frequency")
        network = with_estimates(network, frequency_hz[flags != 0])
    return with_lacking(with_unknown_references(source, network, unknown), held)


def _noise(fields: dict[str, Any], port_resistance: float) -> Noise:
    stated = "reference_ohm" in fields
    return Noise(
        _numbers(fields, "frequency_hz", 1),
        _numbers(fields, "nf_min_db", 1),
        _complex(fields, "gamma_opt", 1),
        _numbers(fields, "rn_ohm", 1),
        float(_numbers(fields, "reference_ohm", 0)) if stated else port_resistance,
    )


def _field(document: dict[str, Any], key: str, kind: type) -> Any:
    value = document.get(key)
    if value is not None and type(value) is not kind:
        raise UsageError(f"'{key}' must be of type {kind.__name__}")
    return value


def _texts(document: dict[str, Any], key: str) -> tuple[str, ...]:
    texts = _field(document, key, list) or []
    if not all(isinstance(text, str) for text in texts):
        raise UsageError(f"'{key}' must be a list of strings")
    return tuple(texts)


def _numbers(document: dict[str, Any], key: str, depth: int) -> Array:
    if key not in document:
        raise UsageError(f"'{key}' is missing: this is not what twoport convert writes")
    if isinstance(array := document[key], np.ndarray) and array.ndim == depth:
        return array
    try:
        cells = np.array(document[key], object)
        numeric = set(map(type, cells.reshape(-1).tolist())) <= {int, float, type(None)}
    except (ValueError, RuntimeError):
        numeric = False
    if not numeric or cells.ndim != depth or not cells.size:
        raise UsageError(f"'{key}' must be a full {depth}-dimensional array of numbers")
    return np.array(document[key], float)


def _complex(document: dict[str, Any], key: str, depth: int) -> Complex:
    if isinstance(document.get(key), np.ndarray):
        return _numbers(document, key, depth)
    parts = _field(document, key, dict) or {}
    named = {f"{key}.{part}": value for part, value in parts.items()}
    real, imaginary = (_numbers(named, f"{key}.{part}", depth) for part in ("re", "im"))
    if real.shape != imaginary.shape:
        raise UsageError(f"'re' and 'im' of '{key}' differ in shape")
    return to_complex(real, imaginary, "ri")
