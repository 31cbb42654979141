"""What a network is at 0 Hz: which of its paths conduct, are blocked, or are shunted."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...core.arrays import Array, Complex, Real
from ...errors import listing
from .dc_model import Anchor, Corner, LowBand, find_corner, fit_terms, fit_traces, lowest_points

CONDUCTS, BLOCKED, SHUNTED = "conducts", "is blocked", "is shunted"
CUT = "is cut"  # blocked or shunted, but neither end shows which
_PATH = 0.1  # a weaker transmission is crosstalk
_CLEAR = 0.8  # a path this strong has no resistor that could hide its cut from one end
_SUSPECT, _SURE = 1.6, 3.5  # times the doubt of a corner
_OVERSURE = 4  # a sparse fit understates that doubt about this many times
CALIBRATION = 0.004  # in S: what any measurement may be off by, and a quarter of it in radians
_WITHIN_REACH = 0.2  # in S; a value at 0 Hz further off is the work of a tail too slow to see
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

    def nodes(self, ohms: Real) -> Real:
        """(nodes, N): for each set of joined ports, the unit vector along 1 / sqrt(R) on them."""
        joined = np.eye(len(ohms))
        for path in self.paths:
            joined[np.ix_(path.ports, path.ports)] += path.state == CONDUCTS
        for _ in range(len(ohms).bit_length()):
            joined = np.sign(joined @ joined)
        nodes = np.unique(joined, axis=0) / np.sqrt(ohms)
        return np.asarray(nodes / np.linalg.norm(nodes, axis=1, keepdims=True))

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
    size = np.abs(matrix) * (1 - np.eye(matrix.shape[1]))
    # Far-end crosstalk can grow as large as the path beside it, so low frequencies count more.
    size = (size / np.sqrt(frequency)[:, None, None]).max(axis=0) * (size.max(axis=0) > _PATH)
    far = np.maximum(size, size.T)
    far = far > far.max(axis=1, keepdims=True) / 2
    wanted = range(len(size)) if ports is None else ports
    pairs = {(min(n, m), max(n, m)) for n in wanted for m in np.flatnonzero(far[n]).tolist()}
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
        # The output of an amplifier does not see a cut at its input.
        driven = (n, m) if is_mutual else (n,) if stronger is there else (m,)
        ends = {(k, k): _end_of(frequency, matrix[:, k, k], cut, k in driven) for k in (n, m)}
        levels = [end.level for end in ends.values()]
        if levels[0] * levels[1] < 0 and cut.hz < frequency[0] / 10:  # one part, seen twice
            ends, levels = dict.fromkeys(ends, cut._replace(doubt=1.0)), [0.0]
        elif is_mutual and np.abs(stronger).max() > _CLEAR and not all(levels):
            ends = dict.fromkeys(ends, max(ends.values(), key=lambda end: abs(end.level)))
        state = SHUNTED if min(levels) < 0 else BLOCKED if max(levels) > 0 else CUT
        paths.append(Path((n, m), state, cut.hz))
        leak = (state == SHUNTED) * _OHMS_OF_A_SHORT / 4
        corners |= dict.fromkeys([(n, m), (m, n)], cut._replace(doubt=leak))
        corners |= {at: end for at, end in ends.items() if end.level or at[0] in driven}
    for n in (n for n in wanted if not far[n].any()):
        paths.append(Path((n,), CONDUCTS))
        for level, state in ((1, BLOCKED), (-1, SHUNTED)):
            cut, is_sure = _corner_of(frequency, matrix[:, n, n] - level)
            if is_sure and (end := _end_of(frequency, matrix[:, n, n], cut)).level * level > 0:
                paths[-1], corners[n, n] = Path((n,), state, cut.hz), end
                break
    # No current flows through an open port, so its crosstalk ends too.
    for (n, _), end in [each for each in corners.items() if each[1].level == 1]:
        crosstalk = (e for m in range(len(size)) for e in ((n, m), (m, n)))
        corners = dict.fromkeys(crosstalk, end._replace(level=0)) | corners
    return DcCircuit(paths, corners)


def low_band(
    frequency_hz: Real, matrix: Complex, rows: Array, columns: Array, ohms: Real
) -> tuple[LowBand, DcCircuit]:
    """These entries of S (F, N, N) against `ohms` (N,) around 0 Hz, and the circuit imposed.

    Joined ports are a wire at 0 Hz, S = 2 v v' - 1 for their node v, with some resistance.
    """
    circuit = circuit_at_dc(frequency_hz, matrix, np.union1d(rows, columns).tolist())
    given = matrix[0].real if frequency_hz[0] == 0 else None
    frequency, matrix = _lowest(frequency_hz, matrix)
    values, groups = matrix[:, rows, columns], defaultdict(list)
    for n, (row, column) in enumerate(zip(rows.tolist(), columns.tolist(), strict=True)):
        # Crosstalk shares a fit, for speed; so do the two ways of a path, to stay reciprocal.
        is_main = row == column or np.abs(values[:, n]).max() > _PATH
        ends = frozenset((row, column) if is_main else ())
        groups[ends, circuit.corners.get((row, column))].append(n)
    nodes, one = circuit.nodes(ohms), np.eye(len(ohms))
    wire, traces = 2 * nodes.T @ nodes - one, []
    higher = np.abs(frequency - 4 * frequency[0]).argmin()
    losses = 1 - (np.abs(matrix[[0, higher]]) ** 2).sum(axis=1)
    for (ends, corner), group in groups.items():
        anchor, at = None, (rows[group], columns[group])
        paths = [p for p in circuit.paths if p.state == CONDUCTS and ends and ends <= {*p.ports}]
        if given is not None:
            anchor = Anchor(given[at], given[at], 0, _WITHIN_REACH)
        elif any(path.ports[1:] for path in paths):
            anchor = _with_resistance(wire[at], one[at], *losses[:, [*ends]].mean(axis=1))
        fit, rival = fit_traces(frequency, values[:, group], corner, anchor)
        if hinted := max((path.corner_hz for path in paths), default=0):
            rival = fit_terms(frequency, values[:, group], Corner(2 * hinted, len(ends) == 1))
        traces.append((np.array(group), fit, rival))
    return LowBand(traces), circuit


def _with_resistance(wire: Real, apart: Real, lost: float, lost_higher: float) -> Anchor | None:
    """From the shares of power that are lost at the first frequency, and at four times that.

    A resistance that takes a share L moves S by L / 2 from the wire toward open ports. The skin
    effect doubles between the two frequencies, and only some of it is left at 0 Hz.
    """
    if abs(lost) > 0.5:
        return None
    skin = np.clip(lost_higher - lost, 0, max(lost, 0))
    flat = lost - skin
    usual, rival = (wire + (flat + left * skin).clip(0) / 2 * (apart - wire) for left in (0.4, 0.9))
    return Anchor(usual, rival, abs(flat) / 3 + CALIBRATION / 4, abs(lost) / 2 + CALIBRATION)


def _lowest(frequency_hz: Real, matrix: Complex) -> tuple[Real, Complex]:
    start = int(frequency_hz[0] == 0)
    used = start + lowest_points(frequency_hz[start:])
    return frequency_hz[used], matrix[used]


def _corner_of(frequency: Real, trace: Complex) -> tuple[Corner, bool]:
    """At 0 Hz if there is no sign of one; and whether it is beyond doubt."""
    hz, spread = find_corner(frequency, trace)
    doubt = np.hypot(_OVERSURE * spread, CALIBRATION / 4 * frequency[0])
    has_fallen = abs(trace[0]) * np.hypot(1, min(hz / frequency[0], 1)) < 1.02 * np.abs(trace).max()
    is_in_sight = hz > max(doubt, frequency[0] / 4)
    is_sure = bool(has_fallen if is_in_sight else hz > _SURE * doubt)
    if is_sure:  # an analyser's first point is its worst, so the others must not deny it
        again, spread = find_corner(frequency[1:], trace[1:])
        is_sure = again + 2 * _OVERSURE * spread > 0.8 * hz
    hz *= is_sure or hz > _SUSPECT * doubt
    # The fit's own terms adjust a corner that is in sight.
    return Corner(float(hz), doubt_hz=0.0 if is_in_sight else float(doubt)), is_sure


def _end_of(frequency: Real, reflection: Complex, cut: Corner, sees_it: bool = True) -> Corner:
    """An open or a short if the data allow it; a resistor before the cut leaves something else."""
    unknown = cut._replace(doubt=1.0)
    fit = fit_terms(frequency, reflection[:, None], unknown)
    level, doubt = fit.amounts[-1, 0], np.sqrt((fit.errors[-1] ** 2).mean())
    is_ideal = abs(level) > max(0.9 - _SURE * doubt, 0.5)
    if not is_ideal or not (sees_it or _corner_of(frequency, reflection - np.sign(level))[0].hz):
        return unknown
    if level > 0:
        return cut._replace(level=1.0)
    return cut._replace(level=_OHMS_OF_A_SHORT - 1, doubt=_OHMS_OF_A_SHORT)
