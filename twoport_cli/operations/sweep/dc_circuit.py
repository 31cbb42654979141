"""What a network is at 0 Hz: which of its paths conduct, are blocked, or are shunted.

A few circuits compete. The likeliest is imposed, and the furthest one that the data do not rule out
is fitted too, as its rival. The stated error covers the difference.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ...core.arrays import Array, Complex, Real
from ...errors import listing
from .dc_model import Limit, LowBand, find_corner, fit_terms, lowest_points

CONDUCTS, BLOCKED, SHUNTED = "conducts", "is blocked", "is shunted"
CUT = "is cut"  # blocked or shunted, without a decision on which
_PATH = 0.1  # a weaker transmission is crosstalk
_CLEAR = 0.8  # a path this strong has no resistor that could hide its cut from one end
_SUSPECT, _SURE = 1.6, 3.5  # in doubts: what cannot be dismissed, and what is beyond doubt
_OVERSURE = 4  # a sparse fit understates the doubt of a corner about this many times
CALIBRATION = 0.004  # in S: what any measurement may be off by, and a quarter of it in radians
_WITHIN_REACH = 0.2  # in S; a value at 0 Hz further off is the work of a tail too slow to see
_SHORT, _POOR_SHORT = 0.02, 0.085  # in S: what chokes of 0.5 and 2.3 ohms pass at 0 Hz
_OWN_ERROR = 0.6  # a fit from later points has the wider gap to cross, so it is further off


class Path(NamedTuple):
    """`ports` count from 0: the two ends of a path, or one port that has no path."""

    ports: tuple[int, ...]
    state: str  # CONDUCTS, BLOCKED, SHUNTED or CUT
    corner_hz: float = 0.0  # of the high-pass; if the path conducts, of one that may be there


class DcCircuit(NamedTuple):
    """The paths; and for entries (row, column) of S, the corners that they have or may have."""

    paths: list[Path]
    corners: dict[tuple[int, int], Limit]
    rivals: dict[tuple[int, int], Limit]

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

    A point at 0 Hz itself is not used.
    """
    frequency, matrix = _lowest(frequency_hz, matrix)
    size = np.abs(matrix) * (1 - np.eye(matrix.shape[1]))
    # Far-end crosstalk can grow as large as the path beside it, so low frequencies count more.
    size = (size / np.sqrt(frequency)[:, None, None]).max(axis=0) * (size.max(axis=0) > _PATH)
    far = np.maximum(size, size.T)
    far = far > far.max(axis=1, keepdims=True) / 2
    wanted = range(len(size)) if ports is None else ports
    pairs = {(min(n, m), max(n, m)) for n in wanted for m in np.flatnonzero(far[n]).tolist()}
    cuts = _Cuts(frequency, matrix)
    paths = [cuts.path(n, m) for n, m in sorted(pairs)]
    paths += [cuts.port(n, cuts.seen_from(n)) for n in wanted if not far[n].any()]
    # No current flows through an open port, so its crosstalk ends too.
    for n in [n for (n, _), end in cuts.corners.items() if end.level == 1]:
        for at in [at for m in range(len(size)) for at in ((n, m), (m, n))]:
            cuts.corners.setdefault(at, cuts.corners[n, n]._replace(level=0))
    return DcCircuit(paths, cuts.corners, cuts.rivals)


def low_band(
    frequency_hz: Real, matrix: Complex, rows: Array, columns: Array, ohms: Real
) -> tuple[LowBand, DcCircuit]:
    """These entries of S (F, N, N) against `ohms` (N,) around 0 Hz, and the circuit imposed.

    Joined ports are a wire at 0 Hz, S = 2 v v' - 1 for their node v, with some resistance.
    A port that stands alone may be an open or a short in the same way.
    """
    circuit = circuit_at_dc(frequency_hz, matrix, np.union1d(rows, columns).tolist())
    given = matrix[0].real if frequency_hz[0] == 0 else None
    frequency, matrix = _lowest(frequency_hz, matrix)
    values, groups = matrix[:, rows, columns], defaultdict(list)
    for n, entry in enumerate(zip(rows.tolist(), columns.tolist(), strict=True)):
        # Crosstalk shares a fit, for speed; so do the two ways of a path, to stay reciprocal.
        is_main = entry[0] == entry[1] or np.abs(values[:, n]).max() > _PATH
        ends = frozenset(entry if is_main else ())
        groups[ends, circuit.corners.get(entry), circuit.rivals.get(entry)].append(n)
    nodes, one = circuit.nodes(ohms), np.eye(len(ohms))
    wire, traces = 2 * nodes.T @ nodes - one, []
    higher = np.abs(frequency - 4 * frequency[0]).argmin()
    losses = 1 - (np.abs(matrix[[0, higher]]) ** 2).sum(axis=1)
    # An analyser's first points are its worst, so the rival is blind to them.
    later = frequency >= min(1.2 * frequency[0], frequency[-2])
    joined = [{*path.ports} for path in circuit.paths if path.state == CONDUCTS]
    for (ends, limit, rival), group in groups.items():
        at, trace = (rows[group], columns[group]), values[:, group]
        fit = fit_terms(frequency, trace, limit)
        reached, scatter = fit.at_dc()
        reach = 0.0
        if given is not None:
            likely = other = Limit(given[at], 0, fit.terms.corner_hz)
            reach, rival = _WITHIN_REACH, None
        elif not limit and any(ends and ends <= each for each in joined):
            is_alone = len(ends) == 1 and ends in joined
            ideal, apart = (np.sign(reached), 0) if is_alone else (wire[at], one[at])
            likely, other, reach = _resistive(ideal, apart, *losses[:, [*ends]].mean(axis=1))
        if reach and np.abs(reached - likely.level).max() < reach + 6 * scatter:
            fit, limit = fit_terms(frequency, trace, likely), other
        second = fit_terms(frequency[later], trace[later], rival or limit)
        traces.append((np.array(group), fit, second, 1.0 if rival else _OWN_ERROR))
    return LowBand(traces), circuit


def _resistive(ideal: Real, apart: Any, lost: float, higher: float) -> tuple[Limit, Limit, float]:
    """The likely limit, a rival, and how near the sweep must lead to them; 0 if most is lost.

    A resistance that takes a share L of the power moves S by L / 2 from `ideal` toward `apart`.
    The shares are those at the first frequency, and at four times that. The skin effect doubles
    between the two, and only some of it is left at 0 Hz.
    """
    skin = np.clip(higher - lost, 0, max(lost, 0))
    flat = lost - skin
    levels = (ideal + (flat + left * skin).clip(0) / 2 * (apart - ideal) for left in (0.4, 0.9))
    likely, rival = (Limit(level, abs(flat) / 3 + CALIBRATION / 4) for level in levels)
    return likely, rival, (abs(lost) / 2 + CALIBRATION) * (abs(lost) < 0.5)


def _lowest(frequency_hz: Real, matrix: Complex) -> tuple[Real, Complex]:
    start = int(frequency_hz[0] == 0)
    used = start + lowest_points(frequency_hz[start:])
    return frequency_hz[used], matrix[used]


class _Lead(NamedTuple):
    """The corner below which a trace seems to tend to `level`. Its `strength` is in doubts."""

    level: float
    hz: float
    doubt_hz: float
    strength: float

    def limits(self, level: float, is_short: bool) -> tuple[Limit, Limit]:
        """The likely one and its rival. No sweep above the corner shows a short's resistance."""
        usual, poor = _SHORT * is_short, _POOR_SHORT * is_short
        likely = Limit(level + usual, usual, self.hz / (1 - usual))
        return likely, Limit(level + poor, usual / 2, (self.hz + self.doubt_hz) / (1 - poor))


class _Cuts:
    """Finds the high-passes in the lowest points, and collects their `corners` and `rivals`.

    Above a high-pass, a transmission leads toward 0, and a reflection toward +1 (blocked) or -1
    (shunted). A lead that is beyond doubt is imposed; one that cannot be dismissed is the rival.
    """

    def __init__(self, frequency: Real, matrix: Complex) -> None:
        self.frequency, self.matrix = frequency, matrix
        self.corners: dict[tuple[int, int], Limit] = {}
        self.rivals: dict[tuple[int, int], Limit] = {}

    def path(self, n: int, m: int) -> Path:
        ways, ends = [(m, n), (n, m)], [(n, n), (m, m)]
        back, there = sorted((self.matrix[:, *at] for at in ways), key=lambda x: np.abs(x).max())
        apart = np.abs(there - back)[1:]  # a bad first point makes no amplifier of a cable
        is_mutual = apart.max(initial=0) < _PATH * np.abs(there).max()
        cut = self._lead((there + back) / 2 if is_mutual else there, 0)
        if cut.strength < -_SURE:  # a lag, as of a ferrite, which is a wire at 0 Hz
            self.rivals |= {at: Limit(at in ways, 0, self.frequency[0] / 4) for at in ways + ends}
        if cut.strength < _SUSPECT:  # a corner inside the sweep needs no imposing
            is_cut = abs(there[0]) < _CLEAR and abs(self._reached(there)[0]) < _PATH
            return Path((n, m), CUT if is_cut else CONDUCTS)
        seen = {k: self.seen_from(k) for k in (n, m)}
        far, near = sorted(seen, key=lambda k: seen[k].strength)
        end = seen[near]
        is_clear = is_mutual and abs(there[0]) > _CLEAR  # its ends then see the same corner
        if max(cut.strength, end.strength * is_clear) <= _SURE:
            if end.strength < _SUSPECT and end.doubt_hz < cut.hz:  # an end would have shown it
                return Path((n, m), CONDUCTS)
            self.rivals |= {at: Limit(at in ends, 0, 2 * cut.hz) for at in ways + ends}
            return Path((n, m), CONDUCTS, cut.hz)
        cut = cut._replace(doubt_hz=max(cut.doubt_hz, end.hz - end.doubt_hz - cut.hz))
        if not is_mutual:  # an amplifier hides each end from the other
            state = self._end([near], end if end.strength > _SURE else cut, end)
            self.port(far, seen[far])
        elif is_clear:
            state = self._end([n, m], cut, end)
        else:
            states = {self._end([k], cut, seen[k]) for k in (n, m)}
            state = next(each for each in (SHUNTED, BLOCKED, CUT) if each in states)
        for at in ways:
            self.corners[at], self.rivals[at] = cut.limits(0, state == SHUNTED)
        return Path((n, m), state, cut.hz)

    def port(self, n: int, lead: _Lead) -> Path:
        strength = lead.strength / 2  # no path bears it out, and a lossy line leads too
        if strength > _SURE:
            return Path((n,), self._end([n], lead, lead), lead.hz)
        if strength < _SUSPECT:
            return Path((n,), CONDUCTS)
        self.rivals[n, n] = Limit(lead.level, 0, lead.hz)
        return Path((n,), CONDUCTS, lead.hz)

    def seen_from(self, n: int) -> _Lead:
        return self._lead(self.matrix[:, n, n], 1, -1)

    def _end(self, ports: list[int], cut: _Lead, seen: _Lead) -> str:
        """Ports that share a cut are open or shorted, as they are `seen` to be, if the data allow.

        A resistor before the cut leaves another level, and takes power. Where none is taken,
        another level is the sum of several cuts, and nothing shows which of them comes first.
        """
        free = Limit(0, 1, cut.hz)
        fits = (self._reached(self.matrix[:, k, k], free) for k in ports)
        most = np.mean([seen.level * level + _SURE * scatter for level, scatter in fits])
        is_allowed = most > (1 - _POOR_SHORT) * (1 - 1 / cut.strength)
        likely, rival = cut.limits(seen.level, seen.level < 0)
        # A port's own lead cannot tell a resistor from a lower corner.
        if np.linalg.norm(self.matrix[0, :, ports[0]]) < _CLEAR and not (
            is_allowed and cut is seen
        ):
            likely, rival = likely if is_allowed else free, free._replace(hz=rival.hz)
        elif not is_allowed or seen.strength < _SUSPECT:
            rival = rival._replace(level=-seen.level)
        for k in ports:
            self.corners[k, k], self.rivals[k, k] = likely, rival
        return CUT if likely is free else BLOCKED if seen.level > 0 else SHUNTED

    def _reached(self, trace: Complex, limit: Limit | None = None) -> tuple[float, float]:
        (level,), scatter = fit_terms(self.frequency, trace[:, None], limit).at_dc()
        return level, scatter

    def _lead(self, trace: Complex, *levels: float) -> _Lead:
        """The strongest of the leads toward these levels."""

        def toward(level: float, first: int = 0) -> _Lead:
            hz, spread = find_corner(self.frequency[first:], trace[first:], level)
            # The phase of a full reflection is the least certain.
            floor = CALIBRATION * max(abs(level * trace[0]), 1 / 4) * self.frequency[0]
            doubt = float(np.hypot(_OVERSURE * spread, floor))
            return _Lead(level, float(hz), doubt, float(hz) / doubt)

        lead = max(map(toward, levels), key=lambda each: each.strength)
        if lead.strength > _SURE:  # unless it all comes from a bad first point
            again = toward(lead.level, first=1)
            if again.hz + _SUSPECT * again.doubt_hz < lead.hz / 2:
                return lead._replace(strength=_SURE)
        return lead
