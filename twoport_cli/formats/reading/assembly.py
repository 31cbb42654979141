"""Checks and clean-up that every reader's records go through on their way to a Network."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ...core.arrays import (
    Array,
    Complex,
    Real,
    compact,
    first_of_each,
    flagged,
    is_all,
    is_any,
    is_rising,
    take_rows,
)
from ...core.network import Network, references
from ...core.notation.units import MAX_POINTS, MAX_PORTS, describe_points, format_frequency
from ...core.ports.pairs import Mode, check_modes, parse_modes
from ...errors import TwoportError, warn
from ..text.parsing import Rows
from ..text.source import Source

LineOf = Callable[[int], int | None]
_LINES_COMPARED = 12


def check_limits(source: Source, ports: int, points: int = 1, line: int | None = None) -> None:
    for count, limit, what in ((ports, MAX_PORTS, "ports"), (points, MAX_POINTS, "points")):
        if not 1 <= count <= limit:
            raise source.error(f"{count:,} {what}: twoport takes from 1 to {limit:,}", line)


def check_last_number(source: Source, rows: Rows) -> None:
    """A file that stops inside its last number leaves a shorter one that still parses.

    Without a final line end, the only sign is a last number unlike those above it.
    """
    if source.ends_in_newline or len(rows.lines) < 3:
        return
    last = int(rows.lines[-1])
    first = int(rows.lines[max(len(rows.lines) - _LINES_COMPARED, 0)])
    texts = source.lines(first, last + 1)
    if len(texts) > last - first + 1 or "!" in texts[-1]:
        return
    data_lines = rows.lines[-_LINES_COMPARED:].astype(int) - first
    *above, tail = (re.split(r"[\s;,]+", texts[n].split("!")[0].strip())[-1] for n in data_lines)
    shapes = [
        re.fullmatch(r'"?[+-]?\d*\.?(\d*)(?:[ed][+-]?(\d+))?"?', word, re.I) for word in above
    ]
    shape = re.fullmatch(r"[+-]?\d*\.?(\d*)(?:[ed][+-]?(\d+))?", tail, re.I)
    if not shape or not all(shapes):
        return
    decimals, exponents = ([len(m[part] or "") for m in shapes if m] for part in (1, 2))
    cause = "the file stops without a line end, in a number shorter than those above it"
    if len(set(decimals)) == 1 and decimals[0] > 2 and len(shape[2] or "") < min(exponents):
        raise source.error(f"{cause}: it was cut off. Copy it again", last)
    slack = 0 if len(set(decimals)) == 1 else 4
    if not shape[2] and min(decimals) > 2 and len(shape[1]) < min(decimals) - slack:
        source.repair("cut off", f"{cause}; it is taken as complete", last)


def check_magnitudes(source: Source, first: Real, second: Real, line_of: LineOf) -> None:
    """Polar pairs, each (F, K). A negative magnitude shows that they are of another form."""
    if first.min() < 0:
        likely = "real and imaginary parts (RI)" if np.abs(second).max() <= 2 else "in dB (DB)"
        source.repair(
            "negative magnitude",
            f"a magnitude is negative: these values are probably {likely}. If so, correct the "
            "form that the file names",
            line_of(int((first < 0).any(axis=1).argmax())),
        )


def check_angles(source: Source, degrees: Real) -> None:
    """(F, K). Only an unwrapped phase leaps by half a turn twice in a row in one direction."""
    if not is_any(np.abs(degrees[-1:] - degrees[:1]) > 360):
        return
    steps = np.diff(degrees, axis=0)
    if any((leaps[1:] & leaps[:-1]).any() for leaps in (steps > 181, steps < -181)):
        source.repair(
            "cycles",
            "an unwrapped phase turns by more than 180 degrees a step. Its whole cycles are not "
            "kept, so delays, unwrap and values between the points are wrong; use a finer sweep",
        )


def check_lone_magnitudes(source: Source, magnitudes: Real, line_of: LineOf) -> None:
    """(F, K). Without a phase to take it up, a negative sign would be lost."""
    if (negative := np.flatnonzero((magnitudes < 0).any(axis=1))).size:
        cause = (
            "a magnitude is negative, or an SWR below 1; if these values are in dB, name them so"
        )
        raise source.error(cause, line_of(int(negative[0])))


def assemble(
    source: Source,
    frequency_hz: Real,
    matrix: Complex,
    z0: Any,
    line_of: LineOf = lambda point: None,
    gaps_allowed: bool = False,
    **fields: Any,
) -> Network:
    """A Network from records in file order; `line_of` gives the line of a record."""
    check_limits(source, matrix.shape[1], len(frequency_hz))
    rises = is_rising(frequency_hz) and frequency_hz[0] >= 0 and frequency_hz[-1] < np.inf
    if not rises and (bad := flagged(~(np.isfinite(frequency_hz) & (frequency_hz >= 0)))).size:
        raise source.error("a frequency must be finite and not negative", line_of(bad[0]))
    _check_finite(source, frequency_hz, matrix, line_of, gaps_allowed)
    z0 = np.atleast_2d(np.asarray(z0, complex))
    if source.options.in_mixed_mode:
        fields["mixed_mode"] = parse_modes(source.options.in_mixed_mode)
        check_modes(fields["mixed_mode"], matrix.shape[1])
    if source.options.in_z0:
        z0 = references(source.options.in_z0, 1, matrix.shape[1])
        if fields.get("mixed_mode"):
            z0 = modal_references(source, z0[0], fields["mixed_mode"])[None]
    if not rises and (falls := flagged(frequency_hz[1:] < frequency_hz[:-1])).size:
        source.repair("order", "frequencies out of order are sorted", line_of(falls[0] + 1))
        order = np.argsort(frequency_hz, kind="stable")
        frequency_hz, matrix, z0 = frequency_hz[order], matrix[order], take_rows(z0, order)
    try:
        network = Network(frequency_hz, matrix, z0, **fields)
    except TwoportError as error:
        raise source.error(str(error)) from None
    return network if rises else _settle_repeats(source, network)


def modal_references(source: Source, z0: Complex, modes: tuple[Mode, ...]) -> Complex:
    """The (N,) references of the modes from those of the single-ended ports."""
    single = {z / mode.reference_factor for z, mode in zip(z0, modes, strict=False)}
    if source.options.in_z0 and len({*z0}) > 1 and len(single) == 1:
        warn(
            "--in-z0 takes the references of the single-ended ports, but these look like those "
            f"of the modes. If they are, give --in-z0 {single.pop().real:g}"
        )
    for mode in modes:
        if z0[mode.ports[0] - 1] != z0[mode.ports[-1] - 1]:
            raise source.error(f"the two ports of {mode} must share one reference")
    return np.array([z0[mode.ports[0] - 1] * mode.reference_factor for mode in modes])


def _check_finite(
    source: Source, frequency_hz: Real, matrix: Complex, line_of: LineOf, gaps_allowed: bool
) -> None:
    if is_all(np.isfinite(matrix)):
        return
    bad = ~np.isfinite(matrix).all(axis=(1, 2))
    gaps = (np.isnan(matrix.real) & np.isnan(matrix.imag)).all(axis=(1, 2)) & gaps_allowed
    if (damaged := np.flatnonzero(bad & ~gaps)).size:
        where = format_frequency(frequency_hz[damaged[0]])
        raise source.error(f"a value at {where} is not a finite number", line_of(damaged[0]))
    source.repair("gaps", f"there is no matrix at {describe_points(frequency_hz, gaps)}")


def _settle_repeats(source: Source, network: Network) -> Network:
    is_first = first_of_each(network.frequency_hz)
    if is_first.all():
        return network
    policy = source.options.duplicates
    if policy is None:
        where = describe_points(network.frequency_hz, ~is_first)
        source.repair("repeats", f"frequencies repeat at {where}; all are kept (see --duplicates)")
        return network
    starts = flagged(is_first)
    counts = np.diff(starts, append=network.points)
    kept = network.take(starts + counts - 1 if policy == "last" else starts)
    if policy != "mean":
        return kept
    if len(compact(network.z0)) > 1 and (network.z0 != np.repeat(kept.z0, counts, axis=0)).any():
        raise source.error("repeated points differ in reference; use --duplicates first or last")
    sums: Array = np.add.reduceat(network.matrix, starts)
    return replace(kept, matrix=np.asarray(sums / counts[:, None, None], complex))


def with_modes(source: Source, network: Network, modes: tuple[Mode, ...]) -> Network:
    """The network as these modes. --in-z0 names the single-ended ports, as it always does."""
    network = replace(network, mixed_mode=modes)
    if not source.options.in_z0:
        return network
    return replace(network, z0=modal_references(source, network.z0[0], modes))


def with_unknown_references(source: Source, network: Network, ports: Sequence[int]) -> Network:
    """The network with the references of these ports unknown, unless --in-z0 has stated them."""
    if not ports or source.options.in_z0:
        return network
    if not all(1 <= port <= network.ports for port in ports):
        raise source.error(f"the unknown references are not those of {network.ports} ports")
    z0, unknown = compact(network.z0).copy(), tuple(sorted(set(ports)))
    for port in unknown:
        ohms = z0[0, port - 1].real
        z0[:, port - 1] = ohms if 1e-9 < ohms < 1e9 else 50
    return replace(network, z0=z0, known=replace(network.known, unknown_references=unknown))


def zeros_as_unknown(z0: Complex, ports: int) -> tuple[Complex, list[int]]:
    """Solvers write 0 for a reference that they do not know. z0 with 50 there, and those ports."""
    if is_all(z0) or z0.shape[-1] not in (1, ports):
        return z0, []
    is_zero = ~np.atleast_2d(z0).any(axis=0) & np.ones(ports, bool)
    return np.where(is_zero, 50 + 0j, z0), (flagged(is_zero) + 1).tolist()
