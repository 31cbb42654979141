"""Choosing the order of a model."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...core.arrays import Complex, Real
from ...core.parallel.progress import report
from ...errors import TwoportError, UsageError, counted
from ..spice.netlist import MAX_ELEMENTS
from .passivity import Ceiling, Enforcer
from .poles import PoleFinder, least_order
from .rational import Fitted, Rational, fit_residues
from .writing import element_count

# Finding poles costs the cube of their number, and proving passivity that of poles times ports.
MOST_POLES, MOST_STATES = 600, 4000
_USUAL_MOST_POLES = 250
_MOST_POINTS = 6000
_PATIENCE, _REWEIGHTINGS = 4, 6
_PROMISING = 1.3  # times the tolerance; reweighting usually gains as much


class Found(NamedTuple):
    model: Rational
    proven: bool  # to be under its ceiling
    obstacle: str  # why no better model was found


class _Candidate(NamedTuple):
    error: float
    model: Rational
    enforcer: Enforcer | None = None


def find_model(
    frequency_hz: Real, matrix: Complex, tol: float, poles: int | None, ceiling: Ceiling | None
) -> Found:
    """The first model within `tol` as the order rises, else the best; or one of `poles` poles."""
    orders, search = _orders(matrix, tol, poles), _Search(frequency_hz, matrix, tol, ceiling)
    rough: list[_Candidate] = []
    finished: list[_Candidate] = []
    obstacle = f"The search ends at {counted(orders[-1], 'pole')} for data of this size"
    for candidate in search.rough_fits(orders):
        rough.append(candidate)
        if poles is not None:
            obstacle = "Without --poles the order is chosen for --tol"
        elif candidate.error <= _PROMISING * tol and len(finished) < _PATIENCE:
            finished.append(search.finish(candidate.model.poles))
            if finished[-1].error <= tol:
                break
        elif _has_stalled(rough) and (cause := search.beyond_any_model(candidate.model)):
            obstacle = cause
            break
        elif candidate.error <= tol:
            break
    if poles is not None:
        rough = rough[-1:]
    if all(candidate.error > tol for candidate in finished):
        done = {candidate.model.order for candidate in finished}
        picks = {each.model.order: each for each in (_simplest(rough, 1.3), _simplest(rough, 1))}
        finished += [search.finish(picks[n].model.poles) for n in sorted(picks.keys() - done)]
    best = _simplest(finished, 1 if min(each.error for each in finished) <= tol else 1.1)
    free = min(candidate.error for candidate in rough)
    if ceiling and (free <= tol or free < best.error / 1.5):
        obstacle = (
            f"Passivity costs accuracy: a model that ignores it (--no-passive) reaches {free:.2g}"
        )
    model, proven = best.enforcer.prove(best.model) if best.enforcer else (best.model, False)
    return Found(model, proven, obstacle)


class _Search:
    def __init__(
        self, frequency_hz: Real, matrix: Complex, tol: float, ceiling: Ceiling | None
    ) -> None:
        self._frequency, self._matrix, self._tol, self._ceiling = frequency_hz, matrix, tol, ceiling
        self._used = np.arange(0, len(matrix), len(matrix) // _MOST_POINTS + 1)
        self._reciprocal = bool(np.abs(matrix - matrix.transpose(0, 2, 1)).max() < 1e-9)

    def rough_fits(self, orders: list[int]) -> Iterator[_Candidate]:
        """The least-squares model at each order, passive or not."""
        finder = PoleFinder(self._frequency, self._matrix, self._tol)
        errors = np.ones(len(self._matrix))
        for done, order in enumerate(orders):
            so_far = f", error so far {errors.max():.2g}" * bool(done)
            report(f"fitting {counted(order, 'pole')}{so_far}", done, None)
            rounds = 8 if order <= 8 or not done or order == orders[-1] else 4
            poles = finder.find(order, errors, rounds) if order else np.empty(0, complex)
            model = self._fit(poles).model
            errors = model.errors(self._frequency, self._matrix)
            self._used = np.union1d(self._used, np.argsort(errors)[-50:])
            yield _Candidate(float(errors.max()), model)

    def finish(self, poles: Complex) -> _Candidate:
        """Under the ceiling. While it misses `tol`, the worst points get more weight (Lawson)."""
        emphasis, tries = np.ones(len(self._used)), []
        for _ in range(_REWEIGHTINGS):
            fitted, ceiling = self._fit(poles, emphasis), self._ceiling
            enforcer = ceiling and Enforcer(fitted, ceiling, self._tol, self._reciprocal)
            model = enforcer.enforce() if enforcer else fitted.model
            errors = model.errors(self._frequency, self._matrix)
            tries.append(_Candidate(float(errors.max()), model, enforcer))
            if errors.max() <= self._tol or (
                tries[2:] and tries[-1].error > 0.97 * tries[-3].error
            ):
                break
            emphasis = emphasis * np.maximum(errors[self._used] / errors.max(), 0.4) ** 2
            emphasis /= emphasis.mean()
        return min(tries, key=lambda candidate: candidate.error)

    def beyond_any_model(self, model: Rational) -> str:
        """Why more poles cannot help, if so: they add only what comes after time 0."""
        flat = (self._matrix - model.at(self._frequency)).reshape(len(self._matrix), -1)
        worst = flat[:, np.abs(flat).max(axis=0).argmax()]
        power = np.abs(np.fft.ifft(worst)) ** 2
        if power[1 : len(power) // 2].sum() > 0.6 * power.sum():
            return ""
        if abs(np.vdot(worst[1:], worst[:-1])) < 0.5 * np.vdot(worst, worst).real:
            return (
                f"More poles do not help: the rest is noise of about {power.sum() ** 0.5:.1g} rms"
            )
        return (
            "More poles do not help: the rest is not causal, as after a poor calibration, too much "
            "de-embedding or too coarse a sweep"
        )

    def _fit(self, poles: Complex, emphasis: Real | float = 1.0) -> Fitted:
        frequency, matrix = self._frequency[self._used], self._matrix[self._used]
        return fit_residues(poles, frequency, matrix, self._tol, emphasis)


def _orders(matrix: Complex, tol: float, poles: int | None) -> list[int]:
    points, ports, _ = matrix.shape
    # With more, a model can pass through every point and do as it likes between them.
    supported = 2 * points // 3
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
    last = (
        min(max(_USUAL_MOST_POLES, 2 * needed), affordable, supported) if poles is None else poles
    )
    orders = [min(needed if needed > 8 else 0, last)]
    while orders[-1] < last:
        orders.append(min(orders[-1] + (1 if orders[-1] < 8 else 2 * (orders[-1] // 12 + 1)), last))
    return orders


def _has_stalled(rough: list[_Candidate]) -> bool:
    """Whether doubling the order gained little."""
    order = rough[-1].model.order
    earlier = [each.error for each in rough if 2 * each.model.order <= order]
    return order >= 16 and min(each.error for each in rough) > 0.8 * min(earlier, default=np.inf)


def _simplest(candidates: list[_Candidate], allowance: float) -> _Candidate:
    least = min(each.error for each in candidates)
    near = (each for each in candidates if each.error <= allowance * least)
    return min(near, key=lambda each: each.model.order)
