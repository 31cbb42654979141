"""Time responses as users ask for them: defaults, refusals, and one time axis for several files."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, nullcontext
from typing import NamedTuple

import numpy as np

from ...core.arrays import Real
from ...core.dependence import hand_on
from ...core.engine.conversion import convert
from ...core.engine.singular import require_complete
from ...core.entries import Entry, pick_entries, set_of_entry
from ...core.network import Network
from ...core.phase import phase_turns
from ...core.prefixes import format_value, parse_value
from ...core.sets import S
from ...core.units import format_frequency
from ...errors import TwoportError, UsageError, quoted, unknown_name, warn
from ...operations.ports.mixed_mode import with_modes_for
from ...operations.ports.real_references import against_resistances
from ...operations.sweep.dc import NEAR_DC
from .spectrum import Times
from .transform import EDGE, USABLE, Transform
from .windows import Window, choose_window

RESPONSES = ("impedance", "step", "impulse", "envelope")
_FEWEST_POINTS = 12
_USUAL_ROWS = 20_000
_MOST_REFLECTED = 1.3  # a mismatched line into an open gives up to 1.25
_OPEN = 0.998  # a reflection that reads 1000 times the reference


class TimeTrace(NamedTuple):
    entry: str
    response: str  # one of RESPONSES
    values: Real  # ohms for an impedance, which is infinite at an open; else plain ratios


class TimeResponse(NamedTuple):
    """`time_s` is the instrument's: there and back for a reflection. The rise is 10% to 90%.

    Below `estimated_below_hz` the spectrum was estimated; that is 0 if none of it was.
    """

    time_s: Real
    traces: list[TimeTrace]
    rise_s: float
    window: str
    alias_s: float
    estimated_below_hz: float

    def describe_rise(self) -> str:
        return f"rise time {format_value(self.rise_s, 's', 3)}"

    def describe(self) -> str:
        below = format_frequency(self.estimated_below_hz, 4)
        return (
            f"{self.describe_rise()} (10% to 90%), {self.window} window, "
            f"aliases past {format_value(self.alias_s, 's', 3)}"
        ) + (f"; estimated below {below}" if self.estimated_below_hz else "")


def time_response(
    network: Network,
    entries: Sequence[str] | str | None = None,
    response: str | None = None,
    *,
    rise: float | str | None = None,
    until: float | str | None = None,
    window: str = "kaiser",
) -> TimeResponse:
    """Entries of S, such as "S11" or "Sdd21", in the time domain. By default the first.

    response: "step" or "impulse", to a stimulus of height 1; "impedance", which is
        Z0 (1 + step) / (1 - step); or "envelope", which alone needs no data near 0 Hz. The default
        is the impedance for a reflection and the step for a transmission.
    rise: seconds, or text such as "50ps". By default the whole sweep is used.
    until: likewise. By default a little after the last thing to see.
    window: "kaiser", "hann", "hamming" or "rectangular".
    """
    return overlaid_responses([network], entries, response, rise=rise, until=until, window=window)[
        0
    ]


def overlaid_responses(
    networks: Sequence[Network],
    entries: Sequence[str] | str | None = None,
    response: str | None = None,
    *,
    rise: float | str | None = None,
    until: float | str | None = None,
    window: str = "kaiser",
    about: Callable[[int], AbstractContextManager[object]] = nullcontext,
) -> list[TimeResponse]:
    """`time_response` of each, with one rise time and one time axis so that they compare.

    The work on network n runs inside `about(n)`, which can name it in warnings and errors.
    """
    if response not in (None, *RESPONSES):
        raise unknown_name("response", str(response), RESPONSES)
    names = entries.replace(",", " ").split() if isinstance(entries, str) else list(entries or ())
    rise_s, until_s = parse_duration(rise), parse_duration(until)
    for n, network in enumerate(networks):
        with about(n):
            response = _possible_response(network, response)
    envelope = response == "envelope"
    bands = [np.ptp(n.frequency_hz) / 2 if envelope else n.frequency_hz[-1] for n in networks]
    rise_s = rise_s or choose_window(window, min(bands)).rise_s
    transforms, references = [], []
    for n, network in enumerate(networks):
        with about(n):
            network = _as_scattering(network, names, envelope)
            picked = _entries(network, names, response)
            chosen = choose_window(window, float(bands[n]), rise_s)
            _check_band(network, chosen, envelope)
            transforms.append(Transform(network, picked, chosen, envelope))
            _check_round_trips(network, picked, transforms[-1].alias_s)
            _check_arrivals(network, picked, transforms[-1].alias_s)
            references.append(network.z0[0].real)
    times, results = _time_axis(transforms, until_s), []
    for n, transform in enumerate(transforms):
        with about(n):
            transform.judge(times)
            results.append(
                TimeResponse(
                    _decimal(times),
                    _traces(transform, times, response, references[n]),
                    transform.window.rise_s,
                    str(transform.window),
                    transform.alias_s,
                    0.0 if envelope else float(networks[n].frequency_hz[0]),
                )
            )
    return results


def parse_duration(value: float | str | None) -> float | None:
    seconds = parse_value(value, "s") if isinstance(value, str) else value
    if seconds is not None and not 0 < seconds < math.inf:
        raise UsageError(f"{quoted(str(value))} is not a time above 0, such as 50ps or 2ns")
    return seconds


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
    entries = list(dict.fromkeys(pick_entries(network, names or [first])))
    through = [entry.name for entry in entries if entry.row != entry.column]
    if through and response == "impedance":
        raise UsageError(f"{through[0]} is not a reflection, so it has no impedance profile")
    in_ohms = response in (None, "impedance") and any(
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


def _check_round_trips(network: Network, entries: Sequence[Entry], alias_s: float) -> None:
    """An aliased echo looks like an early one, but the transmission tells how long the path is."""
    widest = np.flatnonzero(np.diff(network.frequency_hz) * alias_s > 0.9)
    for entry in entries:
        paths = network.matrix[:, :, entry.column]
        turns = (paths[widest] * paths[widest + 1].conj()).mean(axis=0)
        turns[entry.column] = 0
        strongest = turns[np.abs(turns).argmax()]
        share = np.angle(strongest) / (2 * np.pi) % 1
        if entry.row == entry.column and abs(strongest) > 0.02 and 0.5 < share < USABLE:
            warn(
                f"the way through and back takes {format_value(2 * share * alias_s, 's', 3)} or "
                f"more, but {entry.name} aliases past {format_value(alias_s, 's', 3)}, so echoes "
                "from the far end show as early ones. Measure in finer steps"
            )


def _check_arrivals(network: Network, entries: Sequence[Entry], alias_s: float) -> None:
    """The fine steps of an uneven sweep can show a delay that its widest step cannot hold."""
    frequency = network.frequency_hz
    values = network.matrix[:, [e.row for e in entries], [e.column for e in entries]]
    widest = np.flatnonzero(np.diff(frequency) * alias_s > 0.9)
    turns = phase_turns(frequency, values).radians[widest]
    delays = np.median(-turns / (2 * np.pi * np.diff(frequency)[widest, None]), axis=0)
    for entry, delay in zip(entries, delays.tolist(), strict=True):
        if delay > USABLE * alias_s:
            warn(
                f"{entry.name} arrives at {format_value(delay, 's', 3)}, but the widest step of "
                f"the sweep aliases past {format_value(alias_s, 's', 3)}, so it is missing or "
                "shows too early. Leave the wide steps out with --freq, or measure in finer ones"
            )


def _time_axis(transforms: Sequence[Transform], until_s: float | None) -> Times:
    """From just before the edge, in round steps of about a tenth of its rise."""
    rise = transforms[0].window.rise_s
    alias = min(transform.alias_s for transform in transforms)
    if until_s is None:
        until_s = 1.25 * max(transform.active_until() for transform in transforms) + 10 * rise
    elif until_s > USABLE * alias * (1 + 1e-9):
        warn(
            f"the response aliases past {format_value(alias, 's', 3)}, 1 / the step of the sweep, "
            f"so it is shown only until {format_value(USABLE * alias, 's', 3)}"
        )
    until_s = min(until_s, USABLE * alias)
    widest = min(max(rise / 8, until_s / _USUAL_ROWS), rise / 2)
    decade = 10.0 ** math.floor(math.log10(widest))
    step = max(digit * decade for digit in (1, 2, 5) if digit * decade <= widest * (1 + 1e-9))
    return Times.covering(-min((EDGE - 1) * rise, (1 - USABLE) * alias), until_s, step)


def _decimal(times: Times) -> Real:
    """Times that print as 1.5e-11, not 1.5000000000000001e-11."""
    places = -math.floor(math.log10(times.step_s) + 1e-9)
    return np.asarray(np.rint(times.seconds * 10.0**places) / 10.0**places)


def _traces(
    transform: Transform, times: Times, response: str | None, references: Real
) -> list[TimeTrace]:
    values = (
        transform.pulse(times) if response in ("impulse", "envelope") else transform.step(times)
    )
    traces = []
    for entry, column in zip(transform.entries, values.T, strict=True):
        kind = response or ("impedance" if entry.row == entry.column else "step")
        if kind == "impedance":
            column = _impedance(entry.name, column, references[entry.row])
        traces.append(TimeTrace(entry.name, kind, column))
    return traces


def _impedance(name: str, step: Real, reference: float) -> Real:
    """Near an open the window's ripple decides the sign, so that is called infinite."""
    if (peak := np.abs(step).max()) > _MOST_REFLECTED:
        warn(
            f"{name} reflects {peak:.3g} times the incident step, which no line does, so this is "
            "no impedance profile; see --response step"
        )
    is_open = step >= _OPEN
    return np.where(is_open, np.inf, reference * (1 + step) / np.where(is_open, 1, 1 - step))
