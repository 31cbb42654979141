"""Keeping or removing stretches of an entry's impulse response."""

from __future__ import annotations

import math
import numbers
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ...core.arrays import Complex, Real
from ...core.dependence import hand_on
from ...core.engine.conversion import convert
from ...core.engine.singular import require_complete
from ...core.entries import pick_entries
from ...core.network import Network
from ...core.notation.prefixes import format_value, parse_value
from ...core.notation.units import format_frequency
from ...core.ports.pairs import names_modes
from ...core.sets import S
from ...errors import TwoportError, UsageError, note, quoted, warn
from ..ports.mixed_mode import to_mixed_mode, to_single_ended

_TOLERANCE = 0.02  # of the gated trace's peak
_HOPELESS = 0.2  # echoes overlap, and no figure for the error can be trusted
_LEAST = 0.001  # no smaller error is promised
_EDGE = 0.1  # of the band; more than this is no longer an edge
_DEVIATIONS = 3
_UNEVEN = 0.01  # of a step, which lets rounded frequencies pass
_LEAST_POINTS = 16


class Gate(NamedTuple):
    entry: str
    start: float  # seconds
    stop: float


def parse_gates(given: Any) -> tuple[Gate, ...]:
    """From "S11,S22=1ns:2ns" or {"S11": (1e-9, 2e-9)}, or a list of those."""
    if isinstance(given, list | tuple):
        return tuple(gate for each in given for gate in parse_gates(each))
    if isinstance(given, Mapping):
        return tuple(gate for item in given.items() for gate in _gates(*item, str(given)))
    names, _, times = str(given).partition("=")
    return _gates(names, times, str(given))


def _gates(names: Any, times: Any, text: str) -> tuple[Gate, ...]:
    ends: Any = times.split(":") if isinstance(times, str) else times
    listed: list[Any] = list(ends) if np.iterable(ends) else []
    ends = [parse_value(t, "s") if isinstance(t, str) and t.strip() else t for t in listed]
    are_times = len(ends) == 2 and all(isinstance(t, numbers.Real) for t in ends)
    if not (are_times and isinstance(names, str) and all(map(math.isfinite, ends))):
        raise UsageError(f"{quoted(text)} is not an entry and two times, such as S11=0.5ns:1.5ns")
    if ends[0] >= ends[1]:
        raise UsageError(f"the gate {quoted(text)} must start before it stops")
    entries = [name.strip() for name in names.split(",")]
    if other := [name for name in entries if not name.upper().startswith("S")]:
        raise UsageError(f"a gate works on an entry of S, such as S11, unlike {quoted(other[0])}")
    return tuple(Gate(name, *map(float, ends)) for name in entries)


def apply_gates(network: Network, keep: Sequence[Gate], remove: Sequence[Gate]) -> Network:
    """S in which each named entry holds what lies in any gate of `keep` and in none of `remove`.

    Band edges that may be off by more than the tolerance are marked as estimates.
    """
    gates = [*keep, *remove]
    network = convert(network.without_noise("gating"), S)
    network = network.without_repeats("a gate needs each frequency once")
    if not network.layout.modes and names_modes(gate.entry for gate in gates):
        if not all(names_modes([gate.entry]) for gate in gates):
            raise UsageError("gate mixed-mode and single-ended entries in separate runs")
        gated = to_single_ended(apply_gates(to_mixed_mode(network), keep, remove))
        if (gated.z0 != network.z0).any():  # giving them anew would make unknown ones stated
            gated = convert(gated, z0=network.z0)
        return gated.laid_out(network.layout)
    require_complete(network)
    entries = pick_entries(network, [gate.entry for gate in gates])
    cells = [(entry.row, entry.column) for entry in entries]
    hand_on(network, cells)
    hertz, matrix = network.frequency_hz, network.matrix.copy()
    _check_gates(hertz, gates)
    marked = set(network.known.estimated_hz)
    for cell, entry in dict(zip(cells, entries, strict=True)).items():
        own = [(gate, n < len(keep)) for n, gate in enumerate(gates) if cells[n] == cell]
        if matrix[:, *cell].any():
            matrix[:, *cell], errors, cuts = _gated(hertz, matrix[:, *cell], own)
            marked |= _tell(entry.name, hertz, errors, cuts)
    result = replace(network, matrix=matrix)
    return result.knowing(replace(result.known, estimated_hz=tuple(sorted(marked))))


def _check_gates(hertz: Real, gates: Sequence[Gate]) -> None:
    if len(hertz) < _LEAST_POINTS:
        raise TwoportError(
            f"a gate needs at least {_LEAST_POINTS} frequencies, but has {len(hertz)}. --freq runs "
            "first, so choose the frequencies in a second run"
        )
    even, step = np.linspace(hertz[0], hertz[-1], len(hertz), retstep=True)
    if np.abs(hertz - even).max() > _UNEVEN * step:
        ends = ":".join(format_frequency(f, 17).replace(" ", "") for f in hertz[[0, -1]])
        points = max(round((hertz[-1] - hertz[0]) / np.diff(hertz).max()) + 1, _LEAST_POINTS)
        raise TwoportError(
            f"a gate needs evenly spaced frequencies. Add --resample {ends}:{points}"
        )
    alias, resolution = 1 / step, 1 / (hertz[-1] - hertz[0])
    for entry, start, stop in gates:
        name = f"the gate on {entry} from {_time(start)} to {_time(stop)}"
        if max(stop, -start, stop - start) > alias * (1 + 1e-9):
            raise TwoportError(
                f"{name} goes beyond {_time(alias)}, after which the response of this sweep "
                "repeats. Check the unit, or measure with a finer step"
            )
        if stop - start < resolution * (1 - 1e-9):
            raise TwoportError(
                f"{name} is shorter than the {_time(resolution)} that this sweep resolves. Widen "
                "the gate, or measure a wider band"
            )


def _gated(
    hertz: Real, trace: Complex, gates: Sequence[tuple[Gate, bool]]
) -> tuple[Complex, Real, dict[float, float]]:
    """The gated trace (F,), its likely errors (F,), and by each end of a gate what it cuts through.

    The last two are shares of the result's peak. Each gate has a flag that says whether it keeps.
    """
    from scipy.fft import next_fast_len

    from .echoes import DELAYS_PER_POINT, fit_echoes

    resolution = 1 / (hertz[-1] - hertz[0])
    alias, count = resolution * (len(hertz) - 1), next_fast_len(DELAYS_PER_POINT * len(hertz))
    times = np.arange(count) * alias / count

    def away(seconds: float) -> Real:
        return np.asarray(np.abs((times - seconds + alias / 2) % alias - alias / 2))

    def shape(moved: float = math.nan, by: float = 0) -> Real:
        """The weight of each delay, perhaps with one end moved. An end slopes over two delays."""
        kept, removed = np.zeros(count), np.zeros(count)
        for gate, keeps in gates:
            start, stop = (end + by * (end == moved) for end in (gate.start, gate.stop))
            inside = ((stop - start) / 2 - away((start + stop) / 2)) / (2 * times[1])
            (kept if keeps else removed)[:] += np.clip(0.5 + inside, 0, 1)
        is_kept = kept.clip(0, 1) if any(keeps for _, keeps in gates) else 1
        return np.asarray(is_kept * (1 - removed.clip(0, 1)))

    ends = sorted({end for gate, _ in gates for end in (gate.start, gate.stop)})
    if not (weights := shape()).any():
        raise TwoportError(f"the gates leave nothing of {gates[0][0].entry}. Check their times")
    echoes = fit_echoes(trace, np.min([away(end) for end in ends], axis=0) / times[1])
    result = echoes.part(weights)
    peak = np.abs(result).max() or np.abs(trace).max()
    # What lies this close to an end may belong on either side of it. Near 0 Hz it is a slow tail,
    # as of the skin effect, which counts for a radian of the wave or about the gate's length.
    reach, longest = resolution / 3, max(gate.stop - gate.start for gate, _ in gates)
    tail = np.maximum(1 / (2 * np.pi * hertz + 1 / longest) / (2 * reach), 1)
    near = {
        end: np.abs(echoes.part(shape(end, reach) - shape(end, -reach))) * tail / peak
        for end in ends
    }
    errors = np.sqrt(
        _DEVIATIONS**2 * echoes.variance(weights) / peak**2 + sum(x**2 for x in near.values())
    )
    return result, errors, {end: float(_middle(x).max()) for end, x in near.items()}


def _tell(
    name: str, hertz: Real, errors: Real, cuts: Mapping[float, float]
) -> set[tuple[float, float]]:
    """Says how good the result is, and returns the open ranges of hertz that are unreliable."""
    if (worst := float(_middle(errors).max())) > _TOLERANCE:
        end = max(cuts, key=cuts.__getitem__)
        cause = (
            f"The gate's end at {_time(end)} cuts through an echo; move it to a quiet time"
            if cuts[end] > worst / 2
            else "The sweep cannot tell it from noise and nearby echoes; check the gate's times"
        )
        size = _percent(worst) if worst < _HOPELESS else f"more than {_percent(_HOPELESS)}"
        warn(f"the gated {name} may be off by {size} of its peak, even in mid-band. {cause}")
        return {(-math.inf, math.inf)}
    # The error rises steeply toward an edge, so the mark begins well before the tolerance.
    is_poor, half = errors > max(_TOLERANCE / 5, worst), len(hertz) // 2
    low, high = (
        int(np.flatnonzero(side[:half]).max(initial=-1)) + 1 for side in (is_poor, is_poor[::-1])
    )
    first, last = float(hertz[low]), float(hertz[-1 - high])
    edges = " and ".join(
        f"{side} {format_frequency(f, 4)} ({_percent(count / len(hertz))} of the band)"
        for count, side, f in ((low, "below", first), (high, "above", last))
        if count
    )
    error = (
        f"may be off by {_percent(max(errors[low : len(hertz) - high].max(), _LEAST))} of its peak"
    )
    state = f"is unreliable {edges}; elsewhere it {error}" if edges else f"{error}, edges included"
    note(f"the gated {name} {state}")
    return {span for span, count in (((-math.inf, first), low), ((last, math.inf), high)) if count}


def _percent(share: float) -> str:
    return f"{float(f'{100 * share:.2g}'):g}%"


def _middle(values: Real) -> Real:
    edge = int(_EDGE * len(values))
    return values[edge:-edge]


def _time(seconds: float) -> str:
    return format_value(seconds, "s", 4)
