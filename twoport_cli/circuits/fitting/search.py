"""Choosing the order of a model.

Vector fitting moves the poles at each order. Residues come from least squares over all entries,
and then change as little as they can to make the model passive.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np

from ...core.arrays import Complex, Real
from ...core.parallel.progress import report
from ...errors import TwoportError, UsageError, counted
from ..spice.netlist import MAX_ELEMENTS
from .diagnostics import beyond_any_model
from .passivity import Ceiling, Enforcer, gains
from .poles import PoleFinder, least_order
from .quality_factor import Part
from .rational import Fitted, Rational, Samples, fit_residues, order_of
from .writing import element_count

# Finding poles costs the cube of their number, and a simulator needs a node for each state.
MOST_POLES, MOST_STATES = 1000, 4000
_MOST_POINTS, _LARGE = 6000, 100
_PATIENCE, _REWEIGHTINGS = 4, 6
_PROMISING = 1.3  # times the tolerance; reweighting usually gains as much
_SPARES = np.array([-0.4 + 1.4j, -1.2 + 2.5j, -4 + 5j, -1, -20])  # times the last frequency
_FINEST = 1e-10  # a tolerance below it is lost in rounding
_FOR_Q, _GOOD_Q, _ORDERS_FOR_Q = 1e-4, 0.02, 10


class _Candidate(NamedTuple):
    error: float
    model: Rational


def find_model(
    samples: Samples, tol: float, orders: list[int], ceiling: Ceiling | None, part: Part | None
) -> tuple[Rational, str]:
    """The first model within `tol` as the order rises, else the best and what stood in its way.

    For a `part`, the order goes on rising until its Q is right too.
    """
    search = _Search(samples, tol, ceiling, min(tol, _FOR_Q) if part else tol)
    fits = search.rough_fits(orders)
    rough: list[_Candidate] = []
    finished: list[_Candidate] = []
    for candidate in fits:
        rough.append(candidate)
        if candidate.error <= _PROMISING * tol and len(finished) < _PATIENCE:
            # For a small model, the next orders add less than the spare poles would.
            is_early = len(finished) < 2 and candidate.model.order < order_of(_SPARES)
            finish = search.reweighted if is_early else search.finish
            finished.append(finish(candidate.model.poles))
            if finished[-1].error <= tol:
                best = finished[-1].model
                return search.keeping_q(part, best, fits) if part else best, ""
        elif candidate.error <= tol or (
            _has_stalled(rough) and beyond_any_model(candidate.model, samples)
        ):
            break
    done = {candidate.model.order for candidate in finished}
    picks = {each.model.order: each for each in (_simplest(rough, 1.3), _simplest(rough, 1))}
    finished += [search.finish(picks[n].model.poles) for n in sorted(picks.keys() - done)]
    error, model = _simplest(finished, 1 if min(each.error for each in finished) <= tol else 1.1)
    free = min(candidate.error for candidate in rough)
    if ceiling and (free <= tol or free < error / 1.5):
        return model, (
            f"Passivity costs accuracy: a model that ignores it (--no-passive) reaches {free:.2g}"
        )
    if ceiling:
        excess = (gains(samples.matrix) - ceiling.at(samples.frequency_hz)) * samples.weights
        if excess.max() > tol * model.ports:
            return model, "The data have gain, which no passive model can follow; drop --passive"
    if error < 1e3 * _FINEST:
        return model, "The rest is the rounding of the arithmetic; give a larger --tol"
    # What is left by a model that was still improving can look like noise.
    cause = beyond_any_model(rough[-1].model, samples) if _has_stalled(rough) else ""
    limit = (
        f"The search ends at {counted(orders[-1], 'pole')}, the most for this many points and "
        "ports. Use a finer sweep if it is coarse, or else a narrower band with --freq"
    )
    return model, f"{cause}. {limit}" if cause and len(rough) == len(orders) else cause or limit


def model_of_order(
    samples: Samples, tol: float, orders: list[int], ceiling: Ceiling | None, part: Part | None
) -> tuple[Rational, str]:
    """As `find_model`, but of the last order."""
    search = _Search(samples, tol, ceiling, min(tol, _FOR_Q) if part else tol)
    *_, last = search.rough_fits(orders)
    return search.reweighted(
        last.model.poles
    ).model, "Without --poles the order is chosen for --tol"


class _Search:
    """`precision` is the error that passivity and the pull toward 0 may add."""

    def __init__(
        self, samples: Samples, tol: float, ceiling: Ceiling | None, precision: float
    ) -> None:
        self._samples, self._tol, self._ceiling = samples, tol, ceiling
        self._precision = max(precision, _FINEST)
        matrix, mirror = samples.matrix, samples.matrix.transpose(0, 2, 1)
        self._used = np.arange(0, len(matrix), len(matrix) // _MOST_POINTS + 1)
        self._reciprocal = bool((np.abs(matrix - mirror).T * samples.weights).max() < tol / 3)
        self._fitted = (
            samples._replace(matrix=(matrix + mirror) / 2) if self._reciprocal else samples
        )
        self._progress = 0, 1

    def rough_fits(self, orders: list[int]) -> Iterator[_Candidate]:
        """The least-squares model at each order, passive or not."""
        finder = PoleFinder(self._fitted, self._precision)
        errors = np.ones(len(self._samples.matrix))
        for done, order in enumerate(orders):
            self._progress = done, len(orders)
            so_far = f", error so far {errors.max():.2g}" * bool(done)
            report(f"fitting {counted(order, 'pole')}{so_far}", *self._progress)
            rounds = 8 if order <= 8 else 4 if order < _LARGE or not done else 3
            poles = finder.find(order, errors, rounds) if order else np.empty(0, complex)
            model = self._fit(poles).model
            errors = self._samples.errors(model)
            self._used = np.union1d(self._used, np.argsort(errors)[-50:])
            yield _Candidate(float(errors.max()), model)

    def finish(self, poles: Complex) -> _Candidate:
        """Under the ceiling; if that costs the tolerance, again with spare poles."""
        plain = self.reweighted(poles)
        if plain.error <= self._tol or not self._ceiling:
            return plain
        if self._samples.errors(self._fit(poles).model).max() > plain.error / _PROMISING:
            return plain
        return _simplest([plain, self.reweighted(self._with_spares(poles))], 1)

    def _with_spares(self, poles: Complex) -> Complex:
        """Poles above the sweep, with which the gain can fall there at no cost inside."""
        more = np.concatenate([poles, self._samples.frequency_hz[-1] * _SPARES])
        fits = element_count(self._samples.matrix.shape[1], order_of(more)) <= MAX_ELEMENTS
        return more if fits else poles

    def reweighted(self, poles: Complex) -> _Candidate:
        """Under the ceiling. While it misses `tol`, the worst points get more weight (Lawson)."""
        emphasis, tries = np.ones(len(self._used)), []
        for _ in range(_REWEIGHTINGS):
            fitted = self._fit(poles, emphasis)
            model = fitted.model
            if self._ceiling:
                report(f"making {counted(model.order, 'pole')} passive", *self._progress)
                model = Enforcer(fitted, self._ceiling, self._precision, self._reciprocal).enforce()
            errors = self._samples.errors(model)
            tries.append(_Candidate(float(errors.max()), model))
            if errors.max() <= self._tol or (
                tries[2:] and tries[-1].error > 0.97 * tries[-3].error
            ):
                break
            emphasis = emphasis * np.maximum(errors[self._used] / errors.max(), 0.4) ** 2
            emphasis /= emphasis.mean()
        return min(tries, key=lambda candidate: candidate.error)

    def keeping_q(self, part: Part, first: Rational, fits: Iterator[_Candidate]) -> Rational:
        """The first model with a good Q; if noise hides that, the likeliest (Schwarz's rule)."""
        frequency, matrix, weights, _ = self._samples

        def cost(model: Rational) -> float:
            rest = np.linalg.norm((model.at(frequency) - matrix).T * weights) + 1e-300
            count = 2 * matrix.size
            return float(2 * count * np.log(rest) + model.residues.size * np.log(count))

        models = [first]
        for candidate in islice(fits, _ORDERS_FOR_Q):
            if part.q_error(models[-1])[0] <= _GOOD_Q:
                return models[-1]
            if cost(candidate.model) < min(map(cost, models)):
                error, model = self.reweighted(self._with_spares(candidate.model.poles))
                models += [model] * (error <= self._tol)
        return min(models, key=cost)

    def _fit(self, poles: Complex, emphasis: Real | float = 1.0) -> Fitted:
        frequency, matrix, weights, held = self._fitted
        used = self._used
        samples = Samples(frequency[used], matrix[used], weights[used] * np.sqrt(emphasis), held)
        return fit_residues(poles, samples, self._precision)


def orders_to_try(matrix: Complex, tol: float, poles: int | None) -> list[int]:
    """Rising from the least that the phase of S (F, N, N) asks for, to `poles` or the most."""
    points, ports, _ = matrix.shape
    # With more, a model can pass through every point and do as it likes between them.
    # Paths share their poles, so several paths fix more of them.
    paths = max(ports // 2, 1)
    supported = 4 * points * paths // (3 * (paths + 1))
    affordable, needed = min(MOST_POLES, MOST_STATES // ports), least_order(matrix, tol)
    while affordable and element_count(ports, affordable) > MAX_ELEMENTS:
        affordable -= 1
    if poles is not None and poles > supported:
        raise UsageError(f"{counted(points, 'point')} can fix at most {counted(supported, 'pole')}")
    if max(needed if poles is None else poles, 4) > affordable:
        wanted = (
            f"needs {max(needed, 4):,} poles or more" if poles is None else f"has {poles:,} poles"
        )
        raise TwoportError(
            f"this model {wanted}, and for {counted(ports, 'port')} the most is {affordable}: "
            "larger ones can take hours. Keep fewer ports with --ports or a narrower band with "
            "--freq, or take a line's delay out with --delay and put it back as a T element"
        )
    last = min(affordable, supported) if poles is None else poles
    orders = [min(needed if needed > 8 else 0, last)]
    while orders[-1] < last:
        order = orders[-1] + (1 if orders[-1] < 8 else 2 * (orders[-1] // 12 + 1))
        orders.append(order if order < 0.93 * last else last)
    return orders


def _has_stalled(rough: list[_Candidate]) -> bool:
    """Whether doubling the order gained little; or for a large model, adding a third."""
    order = rough[-1].model.order
    growth = 2 if order < _LARGE else 4 / 3
    earlier = [each.error for each in rough if growth * each.model.order <= order]
    return order >= 16 and min(each.error for each in rough) > 0.8 * min(earlier, default=np.inf)


def _simplest(candidates: list[_Candidate], allowance: float) -> _Candidate:
    least = min(each.error for each in candidates)
    near = (each for each in candidates if each.error <= allowance * least)
    return min(near, key=lambda each: each.model.order)
