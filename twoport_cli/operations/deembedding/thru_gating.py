"""The early echoes in a sweep's reflections, cut out in the time domain."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...core.arrays import Array, Complex, Real
from ...core.phase import phase_turns
from ..sweep.interpolants import interpolate

_ENOUGH_POINTS = 2_000
_PREDICTION_ORDER = 32


@dataclass(frozen=True)
class Gating:
    """Harmonics of one step: `count` of them up to `top` hertz, and as many beyond.

    `delay` is that of the 2x-thru in seconds, and so the time of an echo from its middle.
    """

    top: float
    count: int
    delay: float

    @classmethod
    def of(cls, frequency_hz: Real, delay: float) -> Gating:
        """No finer than the sweep, nor than a dense sweep needs."""
        top, step = frequency_hz[-1], max(frequency_hz[0], np.diff(frequency_hz).mean())
        enough = max(_ENOUGH_POINTS, int(16 * delay * top))
        return cls(top, min(int(top / step + 1e-6), enough), delay)

    @property
    def hertz(self) -> Real:
        """From 0 Hz to the end of the continuation."""
        return np.arange(2 * self.count + 1.0) * (self.top / self.count)

    @property
    def seconds(self) -> Real:
        return np.asarray(np.fft.fftfreq(5 * self.count, self.top / self.count), float)

    def on_harmonics(self, frequency_hz: Real, traces: Array) -> Complex:
        """Traces (F, E) at the `count` harmonics inside the sweep."""
        at = self.hertz[1 : self.count + 1].clip(frequency_hz[0], self.top)
        return _moved(frequency_hz, traces, at)

    def on_sweep(self, spectra: Array, frequency_hz: Real) -> Complex:
        """Spectra at `hertz`, back at the points of the sweep."""
        return _moved(self.hertz[: self.count + 1], spectra[: self.count + 1], frequency_hz)

    def continued(self, traces: Array, held_back: float = 0) -> Complex:
        """Traces (count, E) at `hertz` from the first on, so that the sweep's end does not ring.

        A sum of echoes obeys x[n] = sum c[k] x[n - k m], and least squares gives c. The share
        `held_back` of the sweep is predicted too, which shows how far to trust the prediction.
        """
        known = self.count - int(np.ceil(held_back * self.count))
        alias_free = self.count / max(4 * self.delay * self.top, 1)
        stride = max(int(min(np.ceil(known / 3 / _PREDICTION_ORDER), alias_free)), 1)
        lags = stride * np.arange(1, max(min(known // 3 // stride, _PREDICTION_ORDER), 1) + 1)
        rows = np.arange(min(lags[-1] + known // 8, known - 1), known)
        longer = np.zeros((len(self.hertz) - 1, traces.shape[1]), complex)
        longer[:known] = traces[:known]
        for x in longer.T:
            weights = np.linalg.lstsq(x[rows[:, None] - lags], x[rows], rcond=1e-6)[0]
            for start in range(known, len(x), stride):
                block = np.arange(start, min(start + stride, len(x)))
                x[block] = x[block[:, None] - lags] @ weights
        # A prediction may grow without bound, unlike a reflection.
        longer /= np.maximum(np.abs(longer) / (2 * np.abs(traces).max(axis=0) + 1e-300), 1)
        longer[: self.count] = traces
        return longer

    def echoes(self, continued: Array, end: float, blur: float, lead: float = 1) -> Real:
        """The impulse responses at `seconds`, faded out between `end` - `blur` and `end` + `blur`.

        The missing point at 0 Hz offsets all times alike. Nothing comes before time 0, so the mean
        over `lead` delays there is that offset.
        """
        seconds, response = self.seconds, self._response(continued)
        span = min(max(self.delay, 4 / self.top), self.count / self.top / 4)
        before = _falling(-seconds / span - 0.25)
        quiet = _falling(-seconds / (lead * span) - 0.25)
        response -= np.average(response, axis=0, weights=quiet * (1 - quiet))
        gate = before * _falling((seconds - end) / (2 * blur) + 0.5)
        return np.asarray(response * gate[:, None])

    def before_zero(self, continued: Array) -> Complex:
        """The spectra, at `hertz`, of what comes before time 0."""
        gate = _falling(self.seconds * self.top + 1)
        return self.spectra(self._response(continued) * gate[:, None])

    def _response(self, continued: Array) -> Real:
        taper = _falling(self.hertz / self.top - 1)[:, None]
        return np.fft.irfft(np.pad(continued, ((1, 0), (0, 0))) * taper, len(self.seconds), axis=0)

    def spectra(self, echoes: Real) -> Complex:
        return np.asarray(np.fft.rfft(echoes, axis=0)[: len(self.hertz)])


def _falling(x: Array) -> Real:
    """From 1 at x = 0 to 0 at x = 1, as a raised cosine."""
    return np.asarray((1 + np.cos(np.pi * x.clip(0, 1))) / 2)


def _moved(known: Real, traces: Array, at: Real) -> Complex:
    nearest = np.searchsorted(known, at * (1 - 1e-9)).clip(max=len(known) - 1)
    if np.allclose(known[nearest], at, rtol=1e-9, atol=0):
        return np.asarray(traces[nearest], complex)
    at = at.clip(known[0], known[-1])
    return interpolate(known, traces, phase_turns(known, traces).radians, at).value
