"""The table of metrics, and evaluating one."""

from __future__ import annotations

import re
from collections.abc import Iterable
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np

from ...core.arrays import Array, Real
from ...core.dependence import ALIKE, UNLIKE, follows_known, lacking
from ...core.network import Network
from ...core.notation.units import describe_points
from ...core.ports.sides import in_a_row
from ...errors import NotApplicableError, quietly, warn
from ..modes.catalogue import MODE_METRICS
from . import delays, equivalents, gains, losses, noise_figure
from .loaded import LOADED_FUNCTIONS, loaded
from .metric import Metric as Metric
from .terminated import Terminated, Termination

_NO_POWER = "a source or load without resistance (such as a mode below cut-off) carries no power"
_ABOVE_ONE = f"the reflection is above 1, or {_NO_POWER}"
_NO_PHASE = f"an entry is zero and has no phase, or {_NO_POWER}"
_NO_MATCH = "only a two-port with loss and mu > 1 has a best source and load"


def _loaded(name: str) -> Metric:
    function = LOADED_FUNCTIONS[name]
    ended = "load at side 2" if function.drive.side == 1 else "source at side 1"
    definition = f"{function.meaning.capitalize()} {function.ratio}, with the {ended}."
    return Metric(name, function.unit, definition, partial(loaded, function=function))


METRICS = {
    metric.name: metric
    for metric in (
        *map(_loaded, LOADED_FUNCTIONS),
        Metric("vswr", "", "(1 + |S11|) / (1 - |S11|).", partial(losses.vswr, side=1), _ABOVE_ONE),
        Metric("vswr-out", "", "The same for S22.", partial(losses.vswr, side=2), _ABOVE_ONE),
        Metric(
            "return-loss", "dB", "-20 log |S11|.", partial(losses.return_loss, side=1), _NO_POWER
        ),
        Metric(
            "return-loss-out",
            "dB",
            "-20 log |S22|.",
            partial(losses.return_loss, side=2),
            _NO_POWER,
        ),
        Metric("insertion-loss", "dB", "-20 log |S21|.", losses.insertion_loss, _NO_POWER),
        Metric(
            "group-delay",
            "s",
            "-d(arg S21)/dw; of S11 for a one-port.",
            delays.group_delay,
            _NO_PHASE,
            reach="neighbours",
        ),
        Metric(
            "phase-delay",
            "s",
            "-arg(S21)/w, with the phase followed up from 0 Hz; of S11 for a one-port.",
            delays.phase_delay,
            _NO_PHASE,
            reach="sweep",
        ),
        Metric("rs", "ohm", "Series resistance R of zin = R + jX.", equivalents.rs),
        Metric("ls", "H", "Series inductance X/w; negative if capacitive.", equivalents.ls),
        Metric("cs", "F", "Series capacitance -1/(wX); negative if inductive.", equivalents.cs),
        Metric("rp", "ohm", "Parallel resistance 1/G of 1/zin = G + jB.", equivalents.rp),
        Metric("lp", "H", "Parallel inductance -1/(wB).", equivalents.lp),
        Metric("cp", "F", "Parallel capacitance B/w.", equivalents.cp),
        Metric("q", "", "Quality factor |X|/R.", equivalents.q),
        Metric("k", "", "Rollett's (1 - |S11|^2 - |S22|^2 + |det S|^2) / (2 |S12 S21|).", gains.k),
        Metric(
            "mu",
            "",
            "(1 - |S11|^2) / (|S22 - conj(S11) det S| + |S12 S21|); above 1, stable with any "
            "passive source and load.",
            gains.mu,
        ),
        Metric(
            "max-gain",
            "dB",
            "Maximum available gain where mu > 1, else maximum stable gain |S21/S12|.",
            gains.max_gain,
        ),
        Metric(
            "transducer-gain",
            "dB",
            "Power in the load over power available from the source.",
            gains.transducer_gain,
            _NO_POWER,
        ),
        Metric(
            "efficiency",
            "",
            "Power in the load over power into side 1.",
            gains.efficiency,
            f"no power enters side 1, or {_NO_POWER}",
        ),
        Metric(
            "optimal-load",
            "ohm",
            "The load that gives the highest efficiency.",
            gains.optimal_load,
            _NO_MATCH,
        ),
        Metric(
            "optimal-source",
            "ohm",
            "The source that gives the highest gain, together with the optimal load.",
            gains.optimal_source,
            _NO_MATCH,
        ),
        Metric(
            "mason-u",
            "dB",
            "Mason's unilateral gain, which no lossless feedback changes; it passes 0 dB at fmax.",
            gains.mason_u,
            "U is negative or infinite",
        ),
        Metric(
            "max-efficiency",
            "",
            "The efficiency with the optimal load.",
            gains.max_efficiency,
            _NO_MATCH,
        ),
        Metric(
            "nf",
            "dB",
            "Noise figure with the source at side 1; without noise data, that of a passive "
            "two-port at 290 K.",
            noise_figure.nf,
            noise_figure.NO_NOISE,
            reach="sweep",
        ),
        Metric(
            "nf-min",
            "dB",
            "The noise figure with the best source.",
            noise_figure.nf_min,
            noise_figure.NO_NOISE,
            reach="sweep",
        ),
        Metric(
            "noise-source",
            "ohm",
            "The source that gives the least noise.",
            noise_figure.noise_source,
            "noise data do not reach there, or no finite source is best",
            reach="sweep",
        ),
        *MODE_METRICS,
    )
}
# Names that stand for several metrics.
GROUPS = {"rlgc": ("r-line", "l-line", "g-line", "c-line")}


def _depends_on_end(metric: Metric, side: int) -> bool:
    """Whether the source (side 1) or the load moves it, for a lossy network of 1 or 2 modes."""
    if metric.repeats:  # a cell of an endless chain has no ends
        return False
    hertz, ohms = np.array([1e8, 2e8, 3e8]), [30 + 20j]
    for ports in (2, 4):
        s = np.exp(1j * np.arange(ports**2) ** 2).reshape(ports, ports) / (ports + 1)
        sides = in_a_row(ports // 2, ports)
        network = Network(hertz, s * np.exp(-1e-9j * hertz)[:, None, None], sides=sides)
        ended = Terminated(network, *((ohms, None) if side == 1 else (None, ohms)))
        with quietly(), suppress(NotApplicableError), np.errstate(all="ignore"):
            plain = metric.function(Terminated(network))
            if not np.allclose(plain, metric.function(ended), 1e-9, 0, equal_nan=True):
                return True
    return False


def warn_of_unused_ends(quantities: Iterable[str], source: Termination, load: Termination) -> None:
    """Entries and properties use neither end, and many metrics only one."""
    stems = {re.sub(r"(_[0-9]+)+$", "", name).lower().replace("_", "-") for name in quantities}
    metrics = [METRICS[name] for name in stems & METRICS.keys()]
    unused = [
        option
        for side, option, end in ((1, "--source", source), (2, "--load", load))
        if end is not None and not any(_depends_on_end(metric, side) for metric in metrics)
    ]
    if unused:
        hint = ". For S at other impedances, renormalise with --z0" * (not metrics)
        warn(f"nothing that was asked for depends on {' or '.join(unused)}{hint}")


def evaluate(
    terminated: Terminated, metric: Metric, required: bool = True, points: slice = slice(None)
) -> Any:
    """Shape (F,) for one mode, else (F, M) or (F, M, M'); NaN where there is no value.

    No value at any frequency is an error if the metric is `required`, and else a warning.
    """
    values, network = values_of(terminated, metric, points), terminated.network
    if metric.is_list:
        return values
    if network.known.incomplete and np.isnan(values).all(axis=0).any():
        metric = metric._replace(why_undefined=lacking(network))
    tell_of_undefined(metric, network.frequency_hz[points], values[points], required)
    return values[points]


def values_of(terminated: Terminated, metric: Metric, points: slice = slice(None)) -> Any:
    """As `evaluate`, but silent on where there is no value, for those who keep only a part."""

    @follows_known(ALIKE if metric.repeats else UNLIKE)
    def compute(network: Network) -> Any:
        own = terminated.around(network)
        own.asked = points
        return metric.function(own)

    try:
        with np.errstate(all="ignore"):
            values = compute(terminated.network)
    except NotApplicableError as error:
        raise NotApplicableError(f"{metric.name} does not apply: {error}") from None
    return values.reshape(-1) if not metric.is_list and values.size == len(values) else values


def tell_of_undefined(
    metric: Metric, frequency_hz: Real, values: Array, required: bool = True
) -> None:
    flat, why = values.reshape(len(values), -1), metric.why_undefined
    if (undefined := np.isnan(flat)).all():
        problem = f"{metric.name} has no value at any frequency: {why}"
        if required:
            raise NotApplicableError(problem)
        warn(problem)
    elif undefined.any():
        where = describe_points(frequency_hz, undefined.any(axis=1))
        warn(f"{metric.name} has no value at {where}: {why}")
