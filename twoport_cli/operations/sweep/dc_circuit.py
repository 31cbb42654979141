"""What a network is at 0 Hz: which of its paths conduct, are blocked, or are shunted."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...core.arrays import Array, Complex, Real
from ...errors import listing
from .dc_model import Corner, LowBand, find_corner, fit_terms, fit_traces, lowest_points

CONDUCTS, BLOCKED, SHUNTED = "conducts", "is blocked", "is shunted"
CUT = "is cut"  # blocked or shunted, but neither end shows which
_PATH = 0.1  # a weaker transmission is crosstalk
_CLEAR = 0.8  # a path this strong has no resistor that could hide its cut from one end
_SUSPECT, _SURE = 1.6, 3.5  # times the doubt of a corner
_OVERSURE = 6  # a sparse fit understates that doubt about this many times
_CALIBRATION = 1e-3  # radians of lead at the first point that any measurement may have
_OHMS_OF_A_SHORT = 0.025  # in S: a choke and the trace to it have an ohm or so


class Path(NamedTuple):
    """`ports` count from 0: the two ends of a path, or one port that has no path."""

    ports: tuple[int, ...]
    state: str  # CONDUCTS, BLOCKED, SHUNTED or CUT
    corner_hz: float = 0.0  # of the high-pass; if the path conducts, of one that may be there


class DcCircuit(NamedTuple):
    """The paths, and the entries (row, column) of S whose value at 0 Hz follows from them."""

    paths: list[Path]
    corners: dict[tuple[int, int], Corner]

    def describe(self, names: Sequence[object] | None = None) -> str:
        """What is assumed. `names` are those of the ports, by default their numbers."""
        places = defaultdict(list)
        for ports, state, _ in self.paths:
            ends = "-".join(str(names[port] if names else port + 1) for port in ports)
            if len(ports) > 1 or state != CONDUCTS:
                places[state].append(f"{'path' if len(ports) > 1 else 'port'} {ends}")
        facts = [
            f"{listing(x)} {state if len(x) == 1 else state.replace('is ', 'are ').rstrip('s')}"
            for state, x in places.items()
        ]
        said = "at 0 Hz it is assumed that " + (
            ", and that ".join(facts) or "the lowest points go on as they are"
        )
        if any(path.state == CONDUCTS and path.corner_hz for path in self.paths):
            return said + ", although the lowest points hint at a blocking capacitor or a choke"
        return said + (CONDUCTS in places or not facts) * (
            "; a blocking capacitor too large to show in the sweep would go unseen"
        )


def circuit_at_dc(
    frequency_hz: Real, matrix: Complex, ports: Sequence[int] | None = None
) -> DcCircuit:
    """Decide from S (F, N, N) against resistances, for all ports or only for these.

    A path is cut if its transmission has the lead of a high-pass, beyond doubt. It is shunted if
    the reflection at one of its ends then tends to -1, and blocked if to +1. A port without a
    path is tested for the same approach to +1 and to -1. A point at 0 Hz itself is not used.
    """
    frequency, matrix = _lowest(frequency_hz, matrix)
    size = np.abs(matrix).max(axis=0) * (1 - np.eye(matrix.shape[1]))
    size = np.maximum(size, size.T)
    wanted = range(len(size)) if ports is None else ports
    pairs = {(min(n, m), max(n, m)) for n in wanted for m in _far_ends(size[n])}
    paths: list[Path] = []
    corners: dict[tuple[int, int], Corner] = {}
    for n, m in sorted(pairs):
        there, back = matrix[:, m, n], matrix[:, n, m]
        is_mutual = np.abs(there - back).max() < _PATH * np.abs(there).max()
        stronger = max(there, back, key=lambda trace: float(np.abs(trace).max()))
        cut, is_sure = _corner_of(frequency, (there + back) / 2 if is_mutual else stronger)
        if not is_sure:
            paths.append(Path((n, m), CONDUCTS, cut.hz))
            continue
        ends = {(k, k): _end_of(frequency, matrix[:, k, k], cut) for k in (n, m)}
        levels = [end.level for end in ends.values()]
        if levels[0] * levels[1] < 0 and cut.hz < frequency[0] / 10:  # one part, seen twice
            ends, levels = dict.fromkeys(ends, cut._replace(doubt=1.0)), [0.0]
        elif is_mutual and np.abs(stronger).max() > _CLEAR and not all(levels):
            ends = dict.fromkeys(ends, max(ends.values(), key=lambda end: abs(end.level)))
        state = SHUNTED if min(levels) < 0 else BLOCKED if max(levels) > 0 else CUT
        paths.append(Path((n, m), state, cut.hz))
        leak = (state == SHUNTED) * _OHMS_OF_A_SHORT / 4
        corners |= dict.fromkeys([(n, m), (m, n)], cut._replace(doubt=leak))
        # The output of an amplifier does not see a cut at its input.
        driven = (n, n) if stronger is there else (m, m)
        corners |= {at: end for at, end in ends.items() if end.level or is_mutual or at == driven}
    for n in (n for n in wanted if not _far_ends(size[n])):
        paths.append(Path((n,), CONDUCTS))
        for level, state in ((1, BLOCKED), (-1, SHUNTED)):
            cut, is_sure = _corner_of(frequency, matrix[:, n, n] - level)
            if is_sure:
                paths[-1], corners[n, n] = Path((n,), state, cut.hz), _ideal_end(cut, level)
                break
    # No current flows through an open port, so its crosstalk ends too.
    for (n, _), end in [each for each in corners.items() if each[1].level == 1]:
        for entry in (e for m in range(len(size)) for e in ((n, m), (m, n))):
            corners.setdefault(entry, end._replace(level=0))
    return DcCircuit(paths, corners)


def low_band(
    frequency_hz: Real, matrix: Complex, rows: Array, columns: Array
) -> tuple[LowBand, DcCircuit]:
    """These entries of S (F, N, N) around 0 Hz, with the circuit that is imposed on them."""
    circuit = circuit_at_dc(frequency_hz, matrix, np.union1d(rows, columns).tolist())
    given = matrix[0, rows, columns] if frequency_hz[0] == 0 else None
    frequency, matrix = _lowest(frequency_hz, matrix)
    values, groups = matrix[:, rows, columns], defaultdict(list)
    for n, (row, column) in enumerate(zip(rows.tolist(), columns.tolist(), strict=True)):
        # Crosstalk shares a fit, for speed; so do the two ways of a path, to stay reciprocal.
        is_main = row == column or np.abs(values[:, n]).max() > _PATH
        ends = frozenset((row, column) if is_main else ())
        groups[ends, circuit.corners.get((row, column))].append(n)
    traces = []
    suspected = {
        frozenset(ports): Corner(path.corner_hz, 0, doubt)
        for path in circuit.paths
        if path.state == CONDUCTS and path.corner_hz
        for ports, doubt in [(path.ports, 0), *(([port], 1) for port in path.ports)]
    }
    for (ends, corner), group in groups.items():
        traces.append(fit_traces(frequency, values, np.array(group), corner, given))
        if ends in suspected:
            rival = fit_terms(frequency, values[:, group], suspected[ends])
            traces[-1] = traces[-1]._replace(rival=rival)
    return LowBand(traces), circuit


def _lowest(frequency_hz: Real, matrix: Complex) -> tuple[Real, Complex]:
    start = int(frequency_hz[0] == 0)
    used = start + lowest_points(frequency_hz[start:])
    return frequency_hz[used], matrix[used]


def _far_ends(sizes: Real) -> list[int]:
    return list(np.flatnonzero(sizes > max(_PATH, sizes.max() / 2)).tolist())


def _corner_of(frequency: Real, trace: Complex) -> tuple[Corner, bool]:
    """At 0 Hz if there is no sign of one; and whether it is beyond doubt."""
    hz, spread = find_corner(frequency, trace)
    doubt = np.hypot(_OVERSURE * spread, _CALIBRATION * frequency[0])
    has_fallen = abs(trace[0]) * np.hypot(1, min(hz / frequency[0], 1)) < 1.02 * np.abs(trace).max()
    is_in_sight = hz > max(doubt, frequency[0] / 4)
    is_sure = bool(has_fallen if is_in_sight else hz > _SURE * doubt)
    if is_sure:  # an analyser's first point is its worst, so the others must not deny it
        again, spread = find_corner(frequency[1:], trace[1:])
        is_sure = again + 1.5 * _OVERSURE * spread > 0.8 * hz
    hz *= is_sure or hz > _SUSPECT * doubt
    # The fit's own terms adjust a corner that is in sight.
    return Corner(float(hz), doubt_hz=0.0 if is_in_sight else float(doubt)), is_sure


def _end_of(frequency: Real, reflection: Complex, cut: Corner) -> Corner:
    """An open or a short if the data allow it; a resistor before the cut leaves something else."""
    unknown = cut._replace(doubt=1.0)
    fit = fit_terms(frequency, reflection[:, None], unknown)
    level, doubt = fit.amounts[-1, 0], np.sqrt((fit.errors[-1] ** 2).mean())
    is_ideal = abs(level) > max(0.9 - _SURE * doubt, 0.5)
    return _ideal_end(cut, np.sign(level)) if is_ideal else unknown


def _ideal_end(cut: Corner, sign: float) -> Corner:
    if sign > 0:
        return cut._replace(level=1.0)
    return cut._replace(level=_OHMS_OF_A_SHORT - 1, doubt=_OHMS_OF_A_SHORT)
