"""Verdicts on one network or on a lot, and the report. Plots load only for a report."""

from __future__ import annotations

import math
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING, NamedTuple, Unpack

from ..analysis.judging.limits import DEFAULT_TOLERANCE, Finding, judge, judge_in_stages, survey
from ..analysis.judging.lots import Lot, Unit
from ..analysis.judging.properties import quality
from ..analysis.judging.together import Gathering
from ..analysis.language.evaluation import Evaluator
from ..analysis.language.setup import BARE, Setup
from ..analysis.language.specs import Spec, as_spec, with_limits
from ..core.network import Network
from ..core.parallel.stages import Stages, finished
from ..core.sets import ParameterSet
from ..errors import UsageError, warn
from .metrics import Ohms, SetupKeywords, as_list, as_setup, names_in, prepared

if TYPE_CHECKING:
    from ..views.plots.traces import NamedTraces, Request, Traces

Networks = Network | Sequence[Network] | Mapping[str, Network]
Examined = tuple[Unit, "Traces | None"]
Examine = Callable[[Network], Stages[Examined]]
# Runs a function on each network, and gives each one's name with its result or its error.
Batch = Callable[[Examine], Iterable[tuple[str, Examined | None, str | None]]]


def check(
    network: Network,
    limits: str | Sequence[str] = (),
    *,
    spec: str | os.PathLike[str] | None = None,
    tol: float = DEFAULT_TOLERANCE,
    source: Ohms = None,
    load: Ohms = None,
    **setup: Unpack[SetupKeywords],
) -> list[Finding]:
    """A finding for each limit, such as "bandwidth(S21)>50MHz", or property, such as "passive".

    spec: the text of a spec, or its `Path`. With no limit and no spec, every property is tried.
    tol: the error in S that properties allow.
    source, load, length, cutoff, golden, interpolate: as for `metrics`.
    """
    _require_tolerance(tol)
    plan = Plan(with_limits([] if spec is None else [as_spec(spec)], as_list(limits), True), tol)
    (network,), given = prepared([network], plan.names, as_setup(source, load, setup))
    plan.warn_of_idle_tolerance()
    if not plan.spec.limits:
        return survey(network, tol)
    return judge(network, plan.spec.limits, tolerance=tol, setup=given)


def check_lot(
    networks: Networks,
    spec: str | os.PathLike[str],
    *,
    tol: float = DEFAULT_TOLERANCE,
    source: Ohms = None,
    load: Ohms = None,
    **setup: Unpack[SetupKeywords],
) -> Lot:
    """The `Lot`: its `verdict`, the `counts` of each verdict, its `units`, and `cpk` by limit.

    The arguments are those of `report`.
    """
    plan, batch = _planned(networks, Plan(as_spec(spec), tol), as_setup(source, load, setup))
    return plan.run(batch)[0]


def report(
    networks: Networks,
    spec: str | os.PathLike[str],
    *,
    title: str = "Test report",
    tol: float = DEFAULT_TOLERANCE,
    source: Ohms = None,
    load: Ohms = None,
    **setup: Unpack[SetupKeywords],
) -> str:
    """The HTML page of `twoport check -o report.html`.

    networks: one, a list, or several by name. spec: the text of a spec, or the `Path` of its file.
    source, load, length, cutoff, golden, interpolate: as for `metrics`.
    """
    plan, batch = _planned(
        networks, Plan(as_spec(spec), tol, plots=True), as_setup(source, load, setup)
    )
    return plan.page(*plan.run(batch), title)


def _require_tolerance(tol: float) -> None:
    if not 0 <= tol < math.inf:
        raise UsageError(f"a tolerance is a finite number of 0 or more, unlike {tol!r}")


def _planned(networks: Networks, plan: Plan, setup: Setup) -> tuple[Plan, Batch]:
    from .plots import by_name

    _require_tolerance(plan.tolerance)
    named = by_name(networks)
    every, setup = prepared([*named.values()], plan.names, setup)
    units = list(zip(named, every, strict=True))
    return (
        plan._replace(setup=setup, overlaid=len(units) > 1, to=every[0].set),
        lambda work: [(name, finished(work(each)), None) for name, each in units],
    )


class Plan(NamedTuple):
    """How each unit of a lot is judged. With no limits, its properties are surveyed."""

    spec: Spec
    tolerance: float
    setup: Setup = BARE
    plots: bool = False  # whether to keep the traces that a page needs
    overlaid: bool = False
    to: ParameterSet | None = None

    @property
    def names(self) -> list[str]:
        return names_in(limit.comparison for limit in self.spec.limits if limit.comparison)

    def warn_of_idle_tolerance(self) -> None:
        limits = self.spec.limits
        if self.tolerance != DEFAULT_TOLERANCE and limits and all(e.comparison for e in limits):
            warn("--tol is not used: it is for properties such as --passive, and limits get none")

    def run(self, batch: Batch) -> tuple[Lot, NamedTraces]:
        self.warn_of_idle_tolerance()
        units, drawn = [], []
        for name, examined, error in batch(
            partial(_examine, self, self._request() if self.plots else None, Gathering())
        ):
            unit, traces = examined or (Unit(name), None)
            units.append(unit._replace(name=name, error=error or ""))
            drawn += [(name, traces)] if traces else []
        return Lot(self.spec.limits, units, self.tolerance), drawn

    def page(
        self,
        lot: Lot,
        traces: NamedTraces,
        title: str,
        facts: Sequence[tuple[str, str]] = (),
        warnings: Sequence[str] = (),
    ) -> str:
        from ..views.report import report_page

        return report_page(lot, traces, self._request(), title, facts, self.spec.comments, warnings)

    def _request(self) -> Request:
        from ..views.plots.traces import Request

        return Request(
            limits=self.spec.limits,
            to=self.to,
            overlaid=self.overlaid,
            setup=self.setup,
            tolerance=self.tolerance,
        )


def _examine(
    plan: Plan, request: Request | None, gathering: Gathering, network: Network
) -> Stages[Examined]:
    limits, tolerance, traces = plan.spec.limits, plan.tolerance, None
    if request:
        from ..views.plots.traces import traces_of

        traces = traces_of(network, request)
    if not limits:
        return Unit("", survey(network, tolerance), quality=quality(network)), traces
    if traces:
        return Unit("", traces.findings), traces
    found = yield from judge_in_stages(Evaluator(network, plan.setup), limits, tolerance, gathering)
    return Unit("", found), None
