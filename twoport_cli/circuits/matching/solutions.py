"""Each design as a circuit, swept with the measured data."""

from __future__ import annotations

import io
import math
import os
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

import numpy as np

from ...analysis.metrics.gains import stability_mu
from ...analysis.metrics.noise_figure import nf
from ...analysis.metrics.terminated import Terminated
from ...core.arrays import Array, Real
from ...core.engine.conversion import convert, power_scattering
from ...core.network import Network
from ...core.notation.units import format_frequency
from ...core.phase import phase_turns
from ...core.power import largest_gain
from ...core.sets import S
from ...errors import TwoportError, UsageError, counted, printable, quietly, warn
from ...operations.noise.sources import looks_passive
from ...operations.sweep.frequencies import resample
from ...operations.sweep.interpolants import interpolate
from ..spice.files import read_circuit
from ..spice.netlist import parse_netlist
from ..studies.sweep import sweep_circuit
from .design import MEASURED_PASSIVE, Device, Goal, Pair, design
from .netlist import netlist_text
from .sections import Section

BAND_VSWR = 2
STABILITIES = ("unconditional", "conditional", "may oscillate")
_EDGE = (BAND_VSWR - 1) / (BAND_VSWR + 1)
_ROUNDING = 1e-10
_SURE_REFLECTION = 0.01  # which moves a band's edge by about 3%
# A match can be far narrower than a step of the sweep.
_OFFSETS = np.append(0, np.geomspace(1e-8, 1, 64))


class Solution(NamedTuple):
    """One design and its figures at the frequency, with NaN for those that it does not have.

    input, output: the parts, in order from the source to the load.
    gain_db: the power in the load over that which the source has available.
    low_hz, high_hz: where the VSWR passes 2; NaN if that lies outside the sweep.
    least_bandwidth_hz: the part of that band which lies inside the sweep.
    stability: one of STABILITIES, over the whole sweep; "" for a one-port.
    network: the matched network over the sweep, against the source and the load.
    """

    input: Section
    output: Section
    return_loss_db: float
    return_loss_out_db: float
    gain_db: float
    nf_db: float
    low_hz: float
    high_hz: float
    least_bandwidth_hz: float
    stability: str
    network: Network

    @property
    def bandwidth_hz(self) -> float:
        return self.high_hz - self.low_hz


@dataclass(frozen=True)
class Matching:
    """The `solutions`, best first. `impedance` is a one-port's own, in ohms."""

    goal: Goal
    impedance: complex | None
    solutions: list[Solution]
    matched: Network = field(repr=False)

    def chosen(self, number: int) -> Solution:
        if not isinstance(number, int) or not 1 <= number <= len(self.solutions):
            count = counted(len(self.solutions), "solution")
            raise UsageError(f"there is no solution {number!r}: this match has {count}")
        return self.solutions[number - 1]

    def netlist(
        self, file: str | os.PathLike[str], solution: int = 1, folder: str | os.PathLike[str] = ""
    ) -> str:
        """A netlist to save in `folder`. Its block names `file`, which must hold the network."""
        if not all(isinstance(path, str | os.PathLike) for path in (file, folder)):
            raise UsageError("file and folder are paths")
        found, base = self.chosen(solution), os.path.realpath(folder)
        name = os.path.join(os.path.realpath(os.path.dirname(file)), os.path.basename(file))
        if os.path.splitdrive(name)[0] == os.path.splitdrive(base)[0]:
            name = os.path.relpath(name, base)
        pair = found.input, found.output[::-1]
        text = netlist_text(self.matched, name.replace(os.sep, "/"), self.goal, pair)
        try:
            with quietly():
                circuit = read_circuit(
                    io.BytesIO(text.encode()), name=os.path.join(base, "netlist")
                )
            is_held = _are_equal(circuit.elements["s1"].network, self.matched)
        except TwoportError:
            is_held = False
        if not is_held:
            raise UsageError(
                "a netlist names its data by their file, and it cannot read the network that was "
                f"matched from {printable(os.fspath(file))}. Save that network under a plain name "
                "with 'twoport convert -o', with any steps and reading options, and match that file"
            )
        return text


def _are_equal(first: Network | None, second: Network) -> bool:
    def arrays(n: Network) -> list[Array]:
        noise = [n.noise.frequency_hz, n.noise.correlation()] if n.noise else []
        return [n.frequency_hz, power_scattering(n, np.array([[50.0]])).matrix, *noise]

    if first is None or len(ours := arrays(first)) != len(theirs := arrays(second)):
        return False
    return all(
        a.shape == b.shape and np.allclose(a, b, rtol=1e-12, atol=1e-11)
        for a, b in zip(ours, theirs, strict=True)
    )


def find_matches(network: Network, goal: Goal) -> Matching:
    """Ranked: those that cannot oscillate between these ends, then by bandwidth, then by match."""
    device = Device(network, goal)
    pairs = design(device)
    with quietly(), np.errstate(all="ignore"):  # the device has warned of the point that counts
        solutions = [_swept(network, device, pair) for pair in pairs]
    solutions.sort(
        key=lambda s: (
            s.stability == STABILITIES[2],
            -float(f"{s.least_bandwidth_hz:.4g}"),
            -round(s.gain_db, 6),
        )
    )
    _check_between_points(network, goal, solutions)
    return Matching(goal, device.impedance() if network.ports == 1 else None, solutions, network)


def _check_between_points(network: Network, goal: Goal, solutions: list[Solution]) -> None:
    """The parts rest on the data at the goal, and each bandwidth on those at its edges.

    A section that matches the reflection S magnifies an error of S by 1 / (1 - |S|^2).
    """
    edges = np.unique([(each.low_hz, each.high_hz) for each in solutions])
    if (edges := edges[np.isfinite(edges)]).size:
        resample(network, edges)  # for its warnings
        if network.known.estimates(edges).any():
            warn("a band ends where the data are estimates, so its width may be wrong")
    at = np.setdiff1d(np.append(edges, goal.frequency_hz), network.frequency_hz)
    if not (at := at[(at > network.frequency_hz[0]) & (at < network.frequency_hz[-1])]).size:
        return
    with quietly():
        data = convert(network, S).without_repeats("a match needs one value at each frequency")
    traces = np.diagonal(data.matrix, axis1=1, axis2=2)
    turns = phase_turns(data.frequency_hz, traces).radians
    value, error = interpolate(data.frequency_hz, traces, turns, at)
    magnified = error / np.abs(1 - np.abs(value) ** 2).clip(_ROUNDING)
    if error.max() <= _SURE_REFLECTION < magnified.max():  # resample has told of a larger error
        place = format_frequency(at[magnified.max(axis=1).argmax()], 4)
        warn(
            f"the sweep is too coarse or too noisy near {place} for so sharp a match, so its "
            "figures may be wrong. Measure with a finer step, or average more"
        )


def _swept(network: Network, device: Device, pair: Pair) -> Solution:
    goal = device.goal
    text = netlist_text(network, "data", goal, pair)
    circuit = parse_netlist(text, "match", read_network=lambda _path, _z0: network)

    sweep = partial(sweep_circuit, circuit, singular="nan")
    whole = sweep(network.frequency_hz[network.frequency_hz > 0])
    point = sweep(np.array([goal.frequency_hz]))
    (low, reach_low), (high, reach_high) = (_edge(sweep, whole, goal, way) for way in (-1, 1))
    s = np.abs(point.matrix[0])
    losses = (-20 * np.log10(np.diag(s).clip(1e-10))).tolist()
    if network.ports == 1:
        gain = (1 - s[0, 0] ** 2) * device.section_efficiency(pair[0])
        losses.append(math.nan)
    else:
        gain = s[1, 0] ** 2
    return Solution(
        pair[0],
        pair[1][::-1],
        losses[0],
        losses[1],
        float(10 * np.log10(gain)),
        float(nf(Terminated(point))[0]) if point.noise or goal.aim == "noise" else math.nan,
        low,
        high,
        reach_high - reach_low,
        _stability(network, whole),
        whole,
    )


def _edge(
    sweep: Callable[[Real], Network], whole: Network, goal: Goal, way: int
) -> tuple[float, float]:
    """The band's end downwards (-1) or upwards (1), NaN if it has none; and how far it reaches."""

    def first_outside(result: Network) -> tuple[Real, Real]:
        """The frequencies and reflections of the first point beyond, and of the one before it."""
        each = np.abs(np.diagonal(result.matrix, axis1=1, axis2=2))[::way]
        levels = each[:, int(goal.aim == "noise") :].max(axis=1)  # for noise, the output alone
        hertz = result.frequency_hz[::way]
        beyond = np.flatnonzero(~(levels < _EDGE) & (way * (hertz - goal.frequency_hz) >= 0))
        pair = slice(max(beyond[0] - 1, 0), beyond[0] + 1) if beyond.size else slice(0)
        return hertz[pair], levels[pair]

    # The measured points bound the search, so that it cannot step over a narrow mismatch.
    bound = [float(whole.frequency_hz[::way][-1]), *first_outside(whole)[0]][-1]
    grid = goal.frequency_hz + (bound - goal.frequency_hz) * _OFFSETS
    hertz, levels = first_outside(sweep(np.unique(grid)))
    if len(hertz) < 2:
        return math.nan, goal.frequency_hz if len(hertz) else bound
    hertz, levels = first_outside(sweep(np.linspace(hertz.min(), hertz.max(), 65)))
    edge = float(np.interp(_EDGE, levels, hertz))
    return edge, edge


def _risks(device: Network, matched: Network) -> tuple[Array, Array]:
    """Flags (F,): where some passive ends give a negative resistance, and where its own do."""
    s = matched.matrix
    is_active = largest_gain(power_scattering(device).matrix) > MEASURED_PASSIVE
    is_active = is_active[device.frequency_hz > 0]
    with np.errstate(all="ignore"):
        negative = (np.abs(np.diagonal(s, axis1=1, axis2=2)) > 1 + _ROUNDING).any(axis=1)
        return is_active & ((stability_mu(s) < 1 - _ROUNDING) | negative), is_active & negative


def _stability(device: Network, matched: Network) -> str:
    if matched.ports == 1:
        return ""
    return STABILITIES[sum(bool(flags.any()) for flags in _risks(device, matched))]


def warn_of_oscillation(matching: Matching, number: int) -> None:
    solution = matching.chosen(number)
    if solution.stability not in STABILITIES[1:]:
        return
    risky, negative = _risks(matching.matched, solution.network)
    hertz = solution.network.frequency_hz[negative if negative.any() else risky]
    low, high = (format_frequency(f, 4) for f in hertz[[0, -1]])
    where = f"at {low}" if len(hertz) == 1 else f"at {len(hertz):,} points from {low} to {high}"
    cause = "with another source or load: mu is below 1"
    if negative.any():
        cause = "as it stands: a port has a negative resistance"
    advice = "Add loss there, and match again"
    if looks_passive(matching.matched):
        advice += ". If the part is passive, the gain in its data is an error: --enforce passive"
    warn(f"solution {number} can oscillate {cause} {where}. {advice}")
