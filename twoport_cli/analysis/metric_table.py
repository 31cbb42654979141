"""The table of metrics. It names their functions without importing them, so help needs no NumPy."""

from __future__ import annotations

from typing import NamedTuple

from ..core.loaded import LOADED_FUNCTIONS
from ..errors import unknown_name


class Metric(NamedTuple):
    """`function` is "module.name" in this package. It takes a Bench, then the `arguments`."""

    name: str
    unit: str
    definition: str
    function: str
    arguments: tuple[object, ...] = ()


def _loaded(name: str) -> Metric:
    function = LOADED_FUNCTIONS[name]
    ended = "load at side 2" if function.drive.side == 1 else "source at side 1"
    definition = f"{function.meaning.capitalize()} {function.ratio}, with the {ended}."
    return Metric(name, function.unit, definition, "bench.loaded", (function,))


BANDS = "bands"
METRICS = {
    metric.name: metric
    for metric in (
        *map(_loaded, LOADED_FUNCTIONS),
        Metric("vswr", "", "(1 + |S11|) / (1 - |S11|).", "matching.vswr", (1,)),
        Metric("vswr-out", "", "The same for S22.", "matching.vswr", (2,)),
        Metric("return-loss", "dB", "-20 log |S11|.", "matching.return_loss", (1,)),
        Metric("return-loss-out", "dB", "-20 log |S22|.", "matching.return_loss", (2,)),
        Metric("insertion-loss", "dB", "-20 log |S21|.", "matching.insertion_loss"),
        Metric(
            "group-delay", "s", "-d(arg S21)/dw; of S11 for a one-port.", "matching.group_delay"
        ),
        Metric("rs", "ohm", "Series resistance R of zin = R + jX.", "equivalents.rs"),
        Metric("ls", "H", "Series inductance X/w; negative if capacitive.", "equivalents.ls"),
        Metric("cs", "F", "Series capacitance -1/(wX); negative if inductive.", "equivalents.cs"),
        Metric("rp", "ohm", "Parallel resistance 1/G of 1/zin = G + jB.", "equivalents.rp"),
        Metric("lp", "H", "Parallel inductance -1/(wB).", "equivalents.lp"),
        Metric("cp", "F", "Parallel capacitance B/w.", "equivalents.cp"),
        Metric("q", "", "Quality factor |X|/R.", "equivalents.q"),
        Metric(
            "k", "", "Rollett's (1 - |S11|^2 - |S22|^2 + |det S|^2) / (2 |S12 S21|).", "gains.k"
        ),
        Metric(
            "mu",
            "",
            "(1 - |S11|^2) / (|S22 - conj(S11) det S| + |S12 S21|); above 1, stable with any "
            "passive source and load.",
            "gains.mu",
        ),
        Metric(
            "max-gain",
            "dB",
            "Maximum available gain where mu > 1, else maximum stable gain |S21/S12|.",
            "gains.max_gain",
        ),
        Metric(
            "transducer-gain",
            "dB",
            "Power in the load over power available from the source.",
            "gains.transducer_gain",
        ),
        Metric("efficiency", "", "Power in the load over power into side 1.", "gains.efficiency"),
        Metric(
            "optimal-load",
            "ohm",
            "The load that gives the highest efficiency.",
            "gains.optimal_load",
        ),
        Metric(
            "max-efficiency", "", "The efficiency with the optimal load.", "gains.max_efficiency"
        ),
        Metric(
            "image-in",
            "ohm",
            "Image impedance of side 1, sqrt(Zopen Zshort).",
            "periodic.image",
            (1,),
        ),
        Metric("image-out", "ohm", "Image impedance of side 2.", "periodic.image", (2,)),
        Metric(
            "attenuation",
            "Np",
            "Re g per cell of each Bloch mode of an endless chain, where cosh g = (A + D)/2.",
            "periodic.attenuation",
        ),
        Metric(
            "phase-constant", "rad", "|Im g| per cell, from 0 to pi.", "periodic.phase_constant"
        ),
        Metric(
            "pass-band",
            "",
            "1 where a Bloch mode passes, |cosh g| <= 1; else 0.",
            "periodic.pass_band",
        ),
        Metric(
            BANDS, "Hz", "The pass and stop bands as a list, with their edges.", "periodic.bands"
        ),
    )
}


def parse_metrics(text: str) -> tuple[Metric, ...]:
    names = dict.fromkeys(name.strip().lower().replace("_", "-") for name in text.split(","))
    if unknown := [name for name in names if name not in METRICS]:
        raise unknown_name("metric", unknown[0], METRICS)
    return tuple(METRICS[name] for name in names)
