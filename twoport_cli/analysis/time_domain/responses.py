"""Time responses as users ask for them: defaults, refusals, and one time axis for several files."""

from __future__ import annotations

import math
import numbers
from collections.abc import Callable, Iterable, Sequence
from contextlib import AbstractContextManager, nullcontext
from typing import NamedTuple

import numpy as np

from ...core.arrays import Real
from ...core.dependence import hand_on
from ...core.engine.conversion import convert
from ...core.engine.singular import require_complete
from ...core.entries import Entry, pick_entries, set_of_entry
from ...core.network import Network
from ...core.notation.prefixes import format_value, parse_value
from ...core.notation.units import LIGHT, format_frequency
from ...core.ports.pairs import names_modes
from ...core.ports.shared_paths import sharing_paths
from ...core.sets import S
from ...errors import TwoportError, UsageError, note, quoted, unknown_name, warn
from ...operations.ports.mixed_mode import with_modes_for
from ...operations.ports.real_references import against_resistances
from ...operations.steps import parse_velocity
from ...operations.sweep.dc import NEAR_DC
from .aliasing import check_aliasing
from .profiles import impedance_profile, judge_loss, lost_power, peeled
from .spectrum import Times
from .transform import EDGE, USABLE, Transform
from .windows import Window, choose_window

RESPONSES = ("impedance", "step", "impulse", "envelope", "peeled")
IN_OHMS = ("impedance", "peeled")
_FEWEST_POINTS = 12
_USUAL_ROWS = 20_000
_USUAL_VELOCITY = 0.66  # of solid polyethylene


class TimeTrace(NamedTuple):
    entry: str
    response: str  # one of RESPONSES
    values: Real  # ohms for an impedance, which is infinite at an open; else plain ratios


class TimeMarker(NamedTuple):
    time_s: float
    distance_m: float | None
    values: list[float]  # one for each trace


class TimeResponse(NamedTuple):
    """`time_s` is the instrument's: there and back for a reflection. The rise is 10% to 90%.

    Below `estimated_below_hz` the spectrum was estimated; that is 0 if none of it was.
    `distance_m` needs a `velocity`. It is half the way travelled if `is_round_trip`.
    """

    time_s: Real
    traces: list[TimeTrace]
    rise_s: float
    window: str
    alias_s: float
    estimated_below_hz: float
    velocity: float | None = None
    is_round_trip: bool = True
    markers: tuple[TimeMarker, ...] = ()

    @property
    def distance_m(self) -> Real | None:
        return None if self.velocity is None else self.time_s * self.metres_per_second

    @property
    def metres_per_second(self) -> float:
        return LIGHT * (self.velocity or _USUAL_VELOCITY) / (1 + self.is_round_trip)

    def marked(self, times_s: Sequence[float]) -> TimeResponse:
        markers = [
            TimeMarker(
                t,
                None if self.velocity is None else t * self.metres_per_second,
                [float(np.interp(t, self.time_s, trace.values)) for trace in self.traces],
            )
            for t in times_s
        ]
        return self._replace(markers=tuple(markers))

    def describe_rise(self) -> str:
        return f"rise time {format_value(self.rise_s, 's', 3)}"

    def describe(self) -> str:
        below = format_frequency(self.estimated_below_hz, 4)
        return (
            f"{self.describe_rise()} (10% to 90%), {self.window} window, "
            f"aliases past {format_value(self.alias_s, 's', 3)} "
            f"(a range of {format_value(self.alias_s * self.metres_per_second, 'm', 3)} at "
            f"velocity {self.velocity or _USUAL_VELOCITY:g})"
        ) + (f"; estimated below {below}" if self.estimated_below_hz else "")


def time_response(
    network: Network,
    entries: Sequence[str] | str | None = None,
    response: str | None = None,
    *,
    rise: float | str | None = None,
    until: float | str | None = None,
    window: str = "kaiser",
    velocity: float | None = None,
    markers: Sequence[float | str] | float | str = (),
) -> TimeResponse:
    """Entries of S, such as "S11" or "Sdd21", in the time domain. By default the first.

    response: "step" or "impulse", to a stimulus of height 1; "impedance", which is
        Z0 (1 + step) / (1 - step); "peeled", the same without multiple reflections; or
        "envelope", which alone needs no data near 0 Hz. The default is the
        impedance for a reflection and the step for a transmission.
    rise: seconds, or text such as "50ps". By default the whole sweep is used.
    until: likewise. By default a little after the last thing to see.
    window: "kaiser", "hann", "hamming" or "rectangular".
    velocity: as a share of the speed of light, such as 0.66. It gives the result `distance_m`.
    markers: times, like `rise`, at which the result's `markers` give the values.
    """
    return overlaid_responses(
        [network],
        entries,
        response,
        rise=rise,
        until=until,
        window=window,
        velocity=velocity,
        markers=markers,
    )[0]


def overlaid_responses(
    networks: Sequence[Network],
    entries: Sequence[str] | str | None = None,
    response: str | None = None,
    *,
    rise: float | str | None = None,
    until: float | str | None = None,
    window: str = "kaiser",
    velocity: float | None = None,
    markers: Sequence[float | str] | float | str = (),
    about: Callable[[int], AbstractContextManager[object]] = nullcontext,
) -> list[TimeResponse]:
    """`time_response` of each, with one rise time and one time axis so that they compare.

    The work on network n runs inside `about(n)`, which can name it in warnings and errors.
    """
    if response not in (None, *RESPONSES):
        raise unknown_name("response", str(response), RESPONSES)
    names = entries.replace(",", " ").split() if isinstance(entries, str) else list(entries or ())
    networks = sharing_paths(networks) if names_modes(names) else networks
    rise_s, until_s = parse_duration(rise), parse_duration(until)
    velocity = None if velocity is None else parse_velocity(velocity)
    marked = parse_markers(markers)
    for n, network in enumerate(networks):
        with about(n):
            response = _possible_response(network, response)
    envelope = response == "envelope"
    bands = [np.ptp(n.frequency_hz) / 2 if envelope else n.frequency_hz[-1] for n in networks]
    rise_s = rise_s or choose_window(window, min(bands)).rise_s
    transforms, scattering, round_trips = [], [], []
    for n, network in enumerate(networks):
        with about(n):
            network = _as_scattering(network, names, envelope)
            picked = _entries(network, names, response)
            chosen = choose_window(window, float(bands[n]), rise_s)
            _check_band(network, chosen, envelope)
            transforms.append(Transform(network, picked, chosen, envelope))
            check_aliasing(network, picked, transforms[-1].alias_s)
            round_trips.append(_is_round_trip(network, picked, velocity))
            scattering.append(network)
    times, results = _time_axis(transforms, until_s, max(marked, default=0)), []
    scale = 10.0 ** -math.floor(math.log10(times.step_s) + 1e-9)
    seconds = np.rint(times.seconds * scale) / scale  # to print 1.5e-11, not 1.5000000000000001e-11
    last = seconds[-1]
    for t in (t for t in marked if t > last + times.step_s):
        warn(
            f"the marker {format_value(t, 's', 3)} is left out, as the response ends at "
            f"{format_value(last, 's', 3)}"
        )
    for n, transform in enumerate(transforms):
        with about(n):
            transform.judge(times, [_kind(e, response) in IN_OHMS for e in transform.entries])
            results.append(
                TimeResponse(
                    seconds,
                    _traces(transform, times, response, scattering[n]),
                    transform.window.rise_s,
                    str(transform.window),
                    transform.alias_s,
                    0.0 if envelope else float(networks[n].frequency_hz[0]),
                    velocity,
                    round_trips[n],
                ).marked([t for t in marked if t <= last + times.step_s])
            )
    return results


def parse_duration(value: float | str | None) -> float | None:
    seconds = parse_value(value, "s") if isinstance(value, str) else value
    is_number = isinstance(seconds, numbers.Real) and not isinstance(seconds, bool)
    if seconds is not None and not (is_number and 0 < seconds < math.inf):
        raise UsageError(f"{quoted(str(value))} is not a time above 0, such as 50ps or 2ns")
    return seconds


def parse_markers(markers: Sequence[float | str] | float | str) -> list[float]:
    """One time, several, or text such as "1ns,2ns"."""
    if isinstance(markers, str):
        markers = markers.split(",")
    listed = markers if isinstance(markers, Iterable) else [markers]
    return [float(t) for t in map(parse_duration, listed) if t is not None]


def _is_round_trip(network: Network, entries: Sequence[Entry], velocity: float | None) -> bool:
    """Whether the waves return to where they went in, if as another mode."""
    places = [set(m.ports) for m in network.mixed_mode or ()] or [{n} for n in range(network.ports)]
    returns = [places[entry.row] == places[entry.column] for entry in entries]
    if velocity and any(returns) and not all(returns):
        raise UsageError(
            "a reflection travels there and back and a transmission one way, so with --velocity "
            "they need separate runs"
        )
    return any(returns)


def _possible_response(network: Network, response: str | None) -> str | None:
    first, last = network.frequency_hz[[0, -1]]
    if len(np.unique(network.frequency_hz)) < _FEWEST_POINTS:
        raise TwoportError(
            f"a time response needs at least {_FEWEST_POINTS} frequencies, not "
            f"{network.describe_sweep()}"
        )
    if response == "envelope" or first <= NEAR_DC * last:
        return response
    problem = f"the sweep from {format_frequency(first, 4)} to {format_frequency(last, 4)} starts"
    if response != "impulse":
        raise TwoportError(
            f"{problem} too far above 0 Hz for a step or an impedance. --response envelope shows "
            "where the echoes are, and how strong"
        )
    warn(f"{problem} too far above 0 Hz to give the impulse response a sign; this is its envelope")
    return "envelope"


def _as_scattering(network: Network, names: Sequence[str], envelope: bool) -> Network:
    """A real response needs a fixed resistance as the reference; an envelope does not."""
    for name in names:
        if set_of_entry(name, network.ports) not in (S, None):
            raise UsageError(
                f"a time response is of an entry of S, not {quoted(name)}; the impedance profile "
                "is that of a reflection, such as S11"
            )
    require_complete(network)
    network = network.without_repeats("a time response needs one value at each frequency")
    # At a resistance only voltage waves differ, by the root of the ratio of two references.
    wave, network = network.wave, network if envelope else against_resistances(network)
    return with_modes_for(convert(network, S, wave=wave if wave == "voltage" else None), names)


def _entries(network: Network, names: Sequence[str], response: str | None) -> list[Entry]:
    first = f"S{network.mixed_mode[0].kind.lower() * 2}11" if network.mixed_mode else "S1_1"
    if not names and (0, 0) in network.known.incomplete:
        whole = (e for e in pick_entries(network, None) if e[1:3] not in network.known.incomplete)
        first = next((entry.name for entry in whole), first)
    entries = list(dict.fromkeys(pick_entries(network, names or [first])))
    through = [entry.name for entry in entries if entry.row != entry.column]
    if through and response in IN_OHMS:
        raise UsageError(f"{through[0]} is not a reflection, so it has no impedance profile")
    in_ohms = response in (None, *IN_OHMS) and any(
        entry.row == entry.column and entry.row + 1 in network.unknown_references
        for entry in entries
    )
    hand_on(network, [(entry.row, entry.column) for entry in entries], references=in_ohms)
    return entries


def _check_band(network: Network, window: Window, envelope: bool) -> None:
    if not envelope and network.frequency_hz[0] > 4 * NEAR_DC * window.cutoff_hz:
        raise TwoportError(
            f"a rise time of {format_value(window.rise_s, 's', 3)} uses only what lies below "
            f"{format_frequency(window.cutoff_hz, 3)}, and the sweep starts too far above 0 Hz for "
            "that; give a shorter --rise"
        )


def _time_axis(transforms: Sequence[Transform], until_s: float | None, marked_s: float) -> Times:
    """From just before the edge, in round steps of about a tenth of its rise."""
    rise = transforms[0].window.rise_s
    alias = min(transform.alias_s for transform in transforms)
    if until_s is None:
        active = max(transform.active_until() for transform in transforms)
        until_s = max(1.25 * active, marked_s) + 10 * rise
    elif until_s > USABLE * alias * (1 + 1e-9):
        note(
            f"the response aliases past {format_value(alias, 's', 3)}, 1 / the step of the sweep, "
            f"so it is shown only until {format_value(USABLE * alias, 's', 3)}"
        )
    until_s = min(until_s, USABLE * alias)
    widest = min(max(rise / 8, until_s / _USUAL_ROWS), rise / 2)
    decade = 10.0 ** math.floor(math.log10(widest))
    step = max(digit * decade for digit in (1, 2, 5) if digit * decade <= widest * (1 + 1e-9))
    return Times.covering(-min((EDGE - 1) * rise, (1 - USABLE) * alias), until_s, step)


def _traces(
    transform: Transform, times: Times, response: str | None, network: Network
) -> list[TimeTrace]:
    values = (
        transform.pulse(times) if response in ("impulse", "envelope") else transform.step(times)
    )
    traces = []
    for entry, column in zip(transform.entries, values.T, strict=True):
        kind = _kind(entry, response)
        if kind == "peeled":
            column = peeled(column)
            lost = lost_power(network, entry.column, max(times.seconds[-1], times.step_s))
            judge_loss(entry.name, column, times.seconds, transform.window.rise_s, lost)
        if kind in IN_OHMS:
            column = impedance_profile(entry.name, column, network.z0[0, entry.row].real)
        traces.append(TimeTrace(entry.name, kind, column))
    return traces


def _kind(entry: Entry, response: str | None) -> str:
    return response or ("impedance" if entry.row == entry.column else "step")
