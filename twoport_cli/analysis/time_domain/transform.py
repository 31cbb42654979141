"""One network's entries in time, with tests of what the transform assumes."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...core.arrays import Array, Real
from ...core.entries import Entry
from ...core.network import Network
from ...core.notation.prefixes import format_value
from ...core.notation.units import format_frequency
from ...errors import TwoportError, listing, note, warn
from ...operations.sweep.dc import DOUBTFUL
from .spectrum import Lines, Times, Tones, band_pass, low_pass
from .windows import Window

USABLE = 0.9  # of the alias time; the rest of the period stands for the time before 0
EDGE = 3  # rise times, in which a window's own ringing dies away
_LAST_PART = 0.75  # of the alias time
_VISIBLE, _FAINTEST = 0.01, 0.003  # of a response's height; of the incident step
_HOPELESS = 0.2
_READABLE = 0.6  # the reflection of 12 and of 200 ohms; past it, nobody reads a percentage


class Transform:
    """Responses, shape (times, entries), to a step or a pulse of height 1 at t = 0.

    With the window W: pulse(t) = integral of W S exp(j 2 pi f t) df / integral of W df, and the
    step is the integral over time of the numerator. The envelope is the magnitude of the pulse
    with W centred on the sweep.
    """

    def __init__(
        self, network: Network, entries: Sequence[Entry], window: Window, envelope: bool
    ) -> None:
        self.entries, self.window, self._is_envelope = entries, window, envelope
        self._first_hz, last_hz = network.frequency_hz[[0, -1]]
        self._centre_hz = (self._first_hz + last_hz) / 2 if envelope else 0.0
        rows, columns = np.array([(entry.row, entry.column) for entry in entries]).T
        self._spectrum = (band_pass if envelope else low_pass)(network, rows, columns)
        self.alias_s, rise = self._spectrum.alias_s, window.rise_s
        if (1 - USABLE) * self.alias_s < rise:
            raise TwoportError(
                f"a rise time of {_time(rise)} is too long for a response that aliases past "
                f"{_time(self.alias_s)}; it needs a sweep in finer steps, or a shorter --rise"
            )
        self._has_wide_gap = self._first_hz * self.alias_s > 1.5
        self._lines = self._windowed(self._spectrum.lines)
        self._offset = self._slope = np.zeros(len(entries))
        # Estimates below the sweep drift in about 1 / first frequency, so level off sooner.
        lead = max(0.1 / max(self._first_hz, 1 / self.alias_s), 3 * EDGE * rise)
        self._lead_s = min(lead, (1 - USABLE) * self.alias_s)
        period = Times.covering(-(1 - USABLE) * self.alias_s, USABLE * self.alias_s, rise / 1.5)
        self._seconds = period.seconds
        self._coarse_s = np.linspace(self._seconds[0], self._seconds[-1], 200)
        self._slow = self._unfolding = np.zeros((len(self._coarse_s), len(entries)))
        self._assumed = ""
        if estimates := self._spectrum.estimates:
            self._assumed = estimates.circuit.describe(network.mixed_mode) * bool(self._first_hz)
            self._slow = self._integral(estimates.slow, self._coarse_s)
            self._unfolding = self._slow - self._integral(estimates.folded, self._coarse_s)
        self._whole = self.pulse(period) if envelope else self.step(period)
        self._scatter = np.zeros(len(entries))
        if not envelope:
            self._level_off()
            self._scatter = self._wander()

    def step(self, times: Times) -> Real:
        unfolded = self._lines.integral(times) + self._at(times.seconds, self._unfolding)
        return unfolded - self._offset - np.outer(times.seconds, self._slope)

    def pulse(self, times: Times) -> Real:
        return self._pulse(self._lines, times)

    def active_until(self) -> float:
        """The time of the last thing to see, in seconds."""
        changes = self._whole if self._is_envelope else np.abs(np.gradient(self._whole, axis=0))
        floor = np.maximum(8 * np.median(changes, axis=0), 1e-6)
        active = changes > np.maximum(_VISIBLE * changes.max(axis=0), floor)
        if not self._is_envelope:
            away = np.abs(self._whole - self._whole[-1])
            active |= away > 3 * self._limits() + self._scatter
        return float(self._seconds[active.any(axis=1)].max(initial=0))

    def judge(self, shown: Times, in_ohms: Sequence[bool]) -> None:
        """Warn of what makes the response doubtful at these times, or refuse it.

        The error is a share of the step, or of the output if that is larger. For the entries that
        are shown `in_ohms` it is a share of the impedance: dZ / Z = 2 d(step) / (1 - step^2).
        """
        self._judge_settling()
        seconds = shown.seconds[:: shown.length // 100 + 1]
        heights = np.abs(self._whole).max(axis=0).clip(1)
        gap, uneven = self._gap_error(seconds), np.zeros(len(self.entries))
        is_hopeless = self._has_wide_gap and (gap > _HOPELESS * heights).any()
        if self._spectrum.interpolation_error:
            lines = self._windowed(self._spectrum.interpolation_error)
            off = self._pulse(lines, shown) if self._is_envelope else lines.integral(shown)
            uneven = np.ptp(off, axis=0)
        level = np.abs([np.interp(seconds, self._seconds, each) for each in self._whole.T]).T
        errors = np.hypot(gap, uneven) / heights
        shares = errors * np.where(in_ohms, 2 / (1 - level.clip(0, _READABLE) ** 2), 1)
        if shares.max() <= DOUBTFUL:
            if self._assumed:
                most = max(float(shares.max()), DOUBTFUL / 2)
                note(f"the estimates may put the response off by {most:.0%}; {self._assumed}")
            return
        if self._assumed:
            note(self._assumed)
        worst = int(shares.max(axis=0).argmax())
        found = f"may put {self.entries[worst].name} off by {shares.max():.1%} of " + (
            "the impedance" if in_ohms[worst] else "the incident wave"
        )
        if uneven[worst] > gap[:, worst].max():
            warn(f"the sweep is uneven, and interpolating it {found}. Measure in even steps")
            return
        problem = (
            f"the sweep starts at {format_frequency(self._first_hz, 4)}, and estimating what lies "
            f"below {found} by {_time(shown.seconds[-1])}. Measure from a lower frequency, or use "
            "a shorter --until or --response envelope"
        )
        if self._first_hz == 0:
            problem = f"what lies between the lowest points {found}. Measure in finer steps"
        elif is_hopeless:
            raise TwoportError(problem)
        warn(problem)

    def _gap_error(self, seconds: Real) -> Real:
        """(times, entries): how far the estimates may move the step, once it is levelled."""
        if not (estimates := self._spectrum.estimates):
            return np.zeros((len(seconds), len(self.entries)))
        moved = self._integral(estimates.errors, np.append(-0.9 * self._lead_s, seconds))
        return np.asarray(np.linalg.norm(moved[1:] - moved[0], axis=-1))

    def _integral(self, tones: Tones, seconds: Real) -> Real:
        return tones.weighted(self.window.at(tones.frequency_hz)).integral(seconds)

    def _at(self, seconds: Real, coarse: Real) -> Real:
        return np.transpose([np.interp(seconds, self._coarse_s, each) for each in coarse.T])

    def _windowed(self, lines: Lines) -> Lines:
        return lines.weighted(self.window.at(lines.frequency_hz - self._centre_hz))

    def _pulse(self, lines: Lines, times: Times) -> Real:
        frequency = self._spectrum.lines.frequency_hz - self._centre_hz
        if self._is_envelope:
            return np.asarray(np.abs(lines.total(times)) / self.window.at(frequency).sum())
        cutoff = self.window.cutoff_hz
        area = 2 * cutoff * self.window.at((np.arange(500) + 0.5) / 500 * cutoff).mean()
        slope = self._at(
            times.seconds, np.asarray(np.gradient(self._unfolding, self._coarse_s, axis=0))
        )
        return np.asarray(
            (2 * lines.step_hz * lines.total(times).real + slope - self._slope) / area
        )

    def _before_the_edge(self) -> Array:
        until = -min(EDGE * self.window.rise_s, 0.7 * self._lead_s)
        before = (self._seconds >= -self._lead_s) & (self._seconds <= until)
        return np.asarray(before if before.any() else self._seconds == self._seconds[0])

    def _level_off(self) -> None:
        """Nothing comes out before the step goes in, so the response is 0 there.

        A long tail that the estimates lack wraps round as a constant slope, and so does an
        error at 0 Hz. It is taken out where it shows as one straight line through the end of
        the period and the time before 0.
        """
        before = self._before_the_edge()
        seconds, baseline = self._seconds[before], self._whole[before]
        last = self._seconds > _LAST_PART * self.alias_s
        unexplained = self._whole[last] - self._at(self._seconds[last], self._slow)
        self._unsettled = np.ptp(unexplained, axis=0)
        if len(seconds) > 3 and not self._has_wide_gap:
            slope, earlier = (
                np.polyfit(self._seconds[part] / self.alias_s, values, 1)[0]
                for part, values in ((before, baseline), (last, unexplained))
            )
            bent = np.ptp(baseline - np.outer(seconds / self.alias_s, slope), axis=0)
            is_straight = bent < 0.25 * np.abs(slope) * np.ptp(seconds) / self.alias_s
            goes_on = (earlier * slope > 0.8 * slope**2) & (earlier * slope < 2 * slope**2)
            self._slope = slope * (is_straight & goes_on) / self.alias_s
        self._whole -= np.outer(self._seconds, self._slope)
        self._offset = self._whole[before][: len(seconds) // 4 + 1].mean(axis=0)
        self._whole -= self._offset

    def _wander(self) -> Real:
        """How far noise, and estimates across a wide gap, move a step that has settled."""
        jitter = np.median(np.abs(np.diff(self._whole, axis=0)), axis=0)
        noise = np.minimum(6 * np.sqrt(len(self._lines.values)) * jitter, _VISIBLE)
        return np.asarray(noise + self._gap_error(self._coarse_s).max(axis=0) * self._has_wide_gap)

    def _judge_settling(self) -> None:
        if self._is_envelope:
            last = self._whole[self._seconds > _LAST_PART * self.alias_s].max(axis=0)
            early = self._whole[self._before_the_edge()].max(axis=0)
            late = np.where(last > 8 * self._whole.min(axis=0), last, 0)
            late, early = late / 5, early / 5  # a pulse's own side lobes and noise reach 1%
        else:
            late, early = self._unsettled, np.ptp(self._whole[self._before_the_edge()], axis=0)
        alias = _time(self.alias_s)
        if names := self._names(late):
            warn(
                f"the response of {names} has not settled by {alias}, where it aliases, so what "
                "comes later is folded into what is shown. Measure in finer steps"
            )
        elif (names := self._names(early)) and self._lead_s > 2 * self.window.rise_s:
            warn(
                f"the response of {names} starts before time 0: the data are not causal, or too "
                f"much delay was removed, or an echo later than {alias} has aliased"
            )

    def _limits(self) -> Real:
        return np.asarray(np.maximum(_VISIBLE * np.ptp(self._whole, axis=0), _FAINTEST))

    def _names(self, amounts: Real) -> str:
        exceeding = np.flatnonzero(amounts > self._limits() + self._scatter)
        return listing(self.entries[n].name for n in exceeding.tolist())


def _time(seconds: float) -> str:
    return format_value(seconds, "s", 3)
