"""Gating one trace, by fitting echoes to it.

A plain gate takes the trace for zero beyond the band, which spoils both edges. Fitted echoes go on
beyond the band, and the fit knows how well it can tell those in the gate from the others.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.fft import fft, ifft
from scipy.linalg.lapack import ztrtri

from ...core.arrays import Array, Complex, Real

DELAYS_PER_POINT = 3  # so that a few neighbours stand for any delay between them

_MOST_ECHOES = 480  # bounds the work; what they leave is gated plainly
_WINDOWS = (9, 3, 0)  # Kaiser's beta in each search for echoes: strong ones first, then all
_REFITS = 4
_DRAWS = 24
_FLOOR = 1e-13  # the least noise, against the strongest echo, that keeps the equations regular


class Echoes(NamedTuple):
    """trace[n] = rest[n] + the sum of sizes[k] exp(-2 pi j n places[k] / L), for L delays."""

    places: Array  # (M,)
    sizes: Complex  # (M,)
    doubt: Complex  # (M, M); the errors in the sizes have the covariance doubt^H doubt
    rest: Complex  # (F,)
    noise: float  # the part of the rest's power that is noise, not echoes

    def part(self, gate: Real) -> Complex:
        """The trace (F,) with each of the L delays weighted by `gate`."""
        response = ifft(self.rest, len(gate))
        response[self.places] += self.sizes
        return np.asarray(fft(gate * response)[: len(self.rest)])

    def variance(self, gate: Real) -> Real:
        """(F,): the mean square error of `part`.

        What the fit misses stays in the rest, and is gated plainly. So the error is that of a plain
        gate on such responses, drawn here at random, and the noise that shares the gate.
        """
        points, delays, rng = len(self.rest), len(gate), np.random.default_rng(0)
        like_rest = np.abs(ifft(self.rest, delays)) * np.sqrt(delays / points)
        # Noise is an error only on the narrow side; elsewhere it stays or goes, as it should.
        narrow = gate if gate.mean() < 0.5 else 1 - gate
        share = min(self.noise / np.mean(np.abs(self.rest) ** 2), 1)
        total = np.zeros(points)
        for _ in range(_DRAWS):
            turns = np.exp(2j * np.pi * rng.random(delays))
            misfit = np.zeros(delays, complex)
            misfit[self.places] = turns[-len(self.places) :] @ self.doubt.conj()
            missed = misfit + like_rest * turns
            plain = ifft(fft(missed)[:points], delays)
            total += np.abs(fft(gate * (missed - plain))[:points]) ** 2
            total += share * np.abs(fft(narrow * misfit)[:points]) ** 2
        return total / _DRAWS + self.noise * float(narrow.mean())


def fit_echoes(trace: Complex, distance: Real) -> Echoes:
    """Echoes on L delays that divide the alias time, for a trace (F,) on an even sweep.

    `distance` (L,) counts the delays to the nearest end of a gate; echoes near one come first.
    With A the echoes' phase factors, P their expected powers and N the noise power, the sizes are
    inv(A^H A + N / P) A^H trace. P and N are learnt from the fit in turn, as in sparse Bayesian
    regression. Neighbouring delays share their P, since real echoes have a width.
    """
    points, delays = len(trace), len(distance)
    overlaps, matches = (delays * ifft(x, delays) for x in (np.ones(points), trace))
    # Without a bound, huge echoes that cancel could imitate those that were left out.
    most = _shared(_shared(np.abs(matches / points) ** 2))
    floor = _FLOOR * points * most.max()
    power, rest, noise = np.zeros(delays), trace, 0.0
    for beta in _WINDOWS:
        window = np.kaiser(points, beta)
        seen = np.abs(ifft(rest * window, delays) * delays / window.sum()) ** 2
        noise = noise or max(float(np.median(seen)) * points, floor)
        power += seen / DELAYS_PER_POINT + floor / delays
        places = np.argsort(-power / (distance + 4 * DELAYS_PER_POINT))[:_MOST_ECHOES]
        for _ in range(_REFITS):
            # An echo that sinks into the noise would only fit the noise, and cost time.
            places = places[power[places] >= min(noise / points, power[places].max())]
            gram = overlaps[(places[:, None] - places) % delays]
            spread = np.sqrt(np.minimum(power, most)[places] / noise)
            # A product with the whole inverse would lose twice the digits that its factors do.
            lower = np.linalg.cholesky(gram * np.outer(spread, spread) + np.eye(len(places)))
            root = ztrtri(lower, lower=True)[0]
            sizes, settled = np.zeros(delays, complex), np.zeros(delays)
            sizes[places] = spread * (root.conj().T @ (root @ (spread * matches[places])))
            settled[places] = np.clip(1 - (np.abs(root) ** 2).sum(axis=0), 1e-9, 1)
            rest, doubt = trace - fft(sizes)[:points], root * spread * np.sqrt(noise)
            noise = max(np.vdot(rest, rest).real / max(points - settled.sum(), 1), floor)
            power = _shared(np.abs(sizes) ** 2) / (_shared(settled) + 1e-12)
    return Echoes(places, sizes[places], doubt, rest, min(noise, _noise_floor(trace)))


def _noise_floor(trace: Complex) -> float:
    """The power of white noise that is as strong as the quietest fifth of the response."""
    window = np.kaiser(len(trace), _WINDOWS[0])
    powers = np.abs(fft(trace * window)) ** 2 / (window**2).sum()
    return float(np.quantile(powers, 0.2) / -np.log(0.8))


def _shared(values: Real) -> Real:
    return np.asarray(values + (np.roll(values, 1) + np.roll(values, -1)) / 2)
