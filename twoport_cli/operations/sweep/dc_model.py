"""The lowest points of a sweep as echoes and tails, which continue to 0 Hz with a known doubt."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ...core.arrays import Array, Complex, Real

USUAL_POINTS, _MOST_POINTS = 32, 48
_DRAWS = 12
_SPREAD = 1.3 / _DRAWS**0.5  # so that the norm of the draws is 1.3 standard deviations
_ROUNDS, _EARLY_ROUND, _STRIDE = 9, 3, 0.8  # a stride of 0.5 is safe but slow; 1 can oscillate


class Limit(NamedTuple):
    """What entries tend to at 0 Hz, give or take `doubt`; below a corner at `hz`, if any."""

    level: Any
    doubt: float = 0.0
    hz: float = 0.0


class Terms(NamedTuple):
    """Responses that are real at 0 Hz, with s = j w and times in seconds.

    They are echoes exp(-s t), and tails 1 / (1 + s tau) and 1 / (1 + sqrt(b + s tau)), the last for
    the skin effect. Tails start at time 0 and at the main `arrival`, and a slow one anywhere, as
    a line's resistance reflects all along it. They also run backward, for the
    many simple models whose loss comes without its phase. With a corner, every term but the
    last is 0 at 0 Hz.
    """

    delays: Real
    arrival: float
    time_constants: Real
    first_hz: float
    top_hz: float
    corner_hz: float

    def at(self, frequency_hz: Real) -> Complex:
        """(F, terms)."""
        x = 1j * frequency_hz[:, None]
        s = 2 * np.pi * x
        echoes, late = np.exp(-s * self.delays), np.exp(-s * self.arrival)
        skin = 1 / (1 + np.sqrt((self.first_hz * np.array([0.003, 0.1, 0.5]) + x) / self.top_hz))
        tails = np.hstack([1 / (1 + s * self.time_constants), skin])
        spread = echoes[:, ::4] / (1 + 2 * x / self.first_hz)
        terms = np.hstack([echoes, spread, late, tails, late * tails, late * tails.conj()])
        if not self.corner_hz:
            return terms
        low = 1 / (1 + x / self.corner_hz)
        return np.hstack([terms * (1 - low), (echoes - 1) * low, late * low * (1 - low), low])


class Fit(NamedTuple):
    """`amounts` (terms, entries) of each term, and random draws (terms, draws) of their errors."""

    terms: Terms
    amounts: Real
    errors: Real

    def at_dc(self) -> tuple[Real, float]:
        """The values (entries,) at 0 Hz, and how far they scatter."""
        (terms,) = self.terms.at(np.zeros(1)).real
        return terms @ self.amounts, _SPREAD * float(np.linalg.norm(terms @ self.errors))


class LowBand(NamedTuple):
    """For each group of entries: their indices, a fit, and a rival that might as well be true.

    The last figure is the share of their difference that counts as the fit's error.
    """

    groups: list[tuple[Array, Fit, Fit, float]]

    def at(self, frequency_hz: Real) -> Complex:
        """(F, entries)."""
        return self.with_errors(frequency_hz, depth=1)[..., 0]

    def doubt(self, frequency_hz: Real) -> Real:
        """(F, entries): how far the values may be off."""
        return np.asarray(np.linalg.norm(self.with_errors(frequency_hz)[..., 1:], axis=-1))

    def with_errors(self, frequency_hz: Real, depth: int = 2 + _DRAWS) -> Complex:
        """(F, entries, 1 + K): the values, then K errors that they may have.

        Whatever is linear in the values may be off by the norm of the same in the errors. Those
        are the fit's own scatter, and its difference from the rival.
        """
        count = sum(len(entries) for entries, *_ in self.groups)
        result = np.empty((len(frequency_hz), count, depth), complex)
        for start in range(0, len(frequency_hz), 1024):
            part = slice(start, start + 1024)
            for entries, fit, rival, share in self.groups:
                terms = fit.terms.at(frequency_hz[part])
                result[part, entries, 0] = values = terms @ fit.amounts
                if depth > 1:
                    other = rival.terms.at(frequency_hz[part]) @ rival.amounts
                    result[part, entries, 1] = (other - values) * share
                    result[part, entries, 2:] = (terms @ fit.errors)[:, None] * _SPREAD
        return result


def lowest_points(frequency_hz: Real) -> Array:
    """The indices of the points that say most about 0 Hz."""
    first, steps = frequency_hz[0], np.diff(frequency_hz[:USUAL_POINTS])
    widens = steps[-1] > 1.1 * steps[0]
    reach = max(4 * first, widens * min(100 * first, frequency_hz[-1] / 10))
    # Another octave parts the echoes better, but from points too far apart the late ones alias.
    least, better = np.searchsorted(frequency_hz, [reach, 8 * first]).tolist()
    count = min(max(least, min(better, 4 * _MOST_POINTS), USUAL_POINTS), len(frequency_hz))
    if count <= _MOST_POINTS:
        return np.arange(count)
    # Unevenly, so that a long delay cannot pass for a short one.
    return np.unique(np.rint(np.linspace(0, 1, _MOST_POINTS) ** 1.5 * (count - 1)).astype(int))


def fit_terms(frequency_hz: Real, values: Complex, limit: Limit | None = None) -> Fit:
    """Of the lowest points `values` (F, entries). The entries share one linear map."""
    level, doubt, corner_hz = limit or Limit(0)
    terms = _terms_for(frequency_hz, values, corner_hz)
    basis, data = _parts(terms.at(frequency_hz)), _parts(values)
    slack = np.zeros(len(basis))
    if corner_hz:
        data = data - level * basis[:, -1:]
    elif limit:  # one more point
        basis = np.vstack([basis, terms.at(np.zeros(1)).real])
        data, slack = np.vstack([data, level]), np.append(slack, doubt**2)
    power, early, noise = _learn(basis, data, doubt**2 if corner_hz else None, slack)

    def amounts_for(seen: Real, power: Real) -> Real:
        weights = np.linalg.solve(_covariance(basis, power, noise), seen)
        return np.asarray(power[:, None] * (basis.T @ weights))

    amounts = amounts_for(data, power)
    if corner_hz:
        amounts[-1] += level
    # Draw from the prior, and take away what the data would have told of that draw. The final
    # powers have ruled out too much, so the early ones count too.
    power = np.maximum(power, early)
    random = np.random.default_rng(0)
    drawn = np.sqrt(power)[:, None] * random.standard_normal((len(power), _DRAWS))
    seen = basis @ drawn + np.sqrt(noise)[:, None] * random.standard_normal((len(basis), _DRAWS))
    return Fit(terms, amounts, drawn - amounts_for(seen, power))


def find_corner(frequency_hz: Real, values: Complex, level: float) -> tuple[float, float]:
    """The corner below which a trace (F,) tends to `level`, and its standard deviation, in hertz.

    With y the trace less the level, y = G s / (s + a) is y = G - a y / s. So -y / s is one more
    term, and its amount is a. The level of a transmission is 0. Any other is that of a reflection,
    which sees the corner from a distance t: terms (exp(-s t) - 1) / s allow for that.
    """
    terms, slope = (
        _terms_for(frequency_hz, values[:, None], 0.0),
        1j * frequency_hz[0] / frequency_hz,
    )
    distances = terms.delays[(terms.delays > 0) & (level != 0)]
    steps = np.expm1(-2j * np.pi * np.outer(frequency_hz, distances)) * slope[:, None]
    basis = _parts(np.hstack([terms.at(frequency_hz), steps]))
    lead, data = _parts((values - level) * slope), _parts(values - level)
    power, _, noise = _learn(np.column_stack([basis, lead]), data[:, None], 1.0, 0 * data)
    weights = np.linalg.solve(_covariance(basis, power[:-1], noise), lead)
    precision = weights @ lead + 1e-300
    return frequency_hz[0] * (weights @ data) / precision, frequency_hz[0] / np.sqrt(precision)


def _terms_for(frequency_hz: Real, values: Complex, corner_hz: float) -> Terms:
    first, top = frequency_hz[[0, -1]]
    step = float(np.median(np.diff(frequency_hz)))
    # Eight to a cycle of the top frequency. Measured data have a little before time 0.
    period = min(round(8 * top / step), 512)
    delays = (np.arange(period * 15 // 16) - period // 10) / (8 * top)

    def strongest(times: Real) -> float:
        echoes = np.exp(2j * np.pi * np.outer(times, frequency_hz)) @ values
        return float(times[(np.abs(echoes) ** 2).sum(axis=1).argmax()])

    arrival = strongest(strongest(delays) + np.linspace(-1, 1, 33) / (8 * top))
    tails = np.geomspace(0.1 / top, 1 / (2 * np.pi * first), 10)
    return Terms(delays, arrival, tails, first, top, corner_hz)


def _learn(
    basis: Real, data: Real, last_power: float | None, slack: Real
) -> tuple[Real, Real, Real]:
    """Sparse Bayesian regression: each term's power p, its early value, and the noise's, n.

    The data then have covariance C = A diag(p) A' + n + slack. The last power may be given.
    Early is when the noise has nearly been found, and rival terms are still alive.
    """
    scale = np.abs(data).max() ** 2 or 1e-60
    summary = np.transpose(np.linalg.qr(data.T, mode="r")) / np.sqrt(data.shape[1])
    power, noise = np.full(basis.shape[1], scale / basis.shape[1]), 1e-4 * scale
    held, history = [] if last_power is None else [-1], []
    power[held] = last_power or 0
    for _ in range(_ROUNDS):
        history.append((power, noise))
        least = 1e-12 * (basis**2 @ power).max()
        inverse = np.linalg.inv(_covariance(basis, power, max(noise, least) + slack))
        weights = inverse @ basis
        expected = np.abs((basis * weights).sum(axis=0)) + 1e-300
        power = power * (((summary.T @ weights) ** 2).sum(axis=0) / expected) ** _STRIDE
        noise *= (((inverse @ summary) ** 2).sum() / np.abs(np.trace(inverse))) ** _STRIDE
        noise = max(noise, least, 1e-10 * scale)
        power[held] = last_power or 0
    early = next((p for p, n in history[_EARLY_ROUND:] if n < 10 * noise), power)
    return power, early, noise + slack


def _covariance(basis: Real, power: Real, noise: Real) -> Real:
    scaled = basis * np.sqrt(power)
    return np.asarray(scaled @ scaled.T + np.diag(noise))


def _parts(values: Array) -> Real:
    return np.concatenate([values.real, values.imag])
