"""The rows of the metrics of periodic cells, lines and materials."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from importlib import import_module
from typing import Any

from ..metrics.metric import Metric
from ..metrics.terminated import Terminated

_BLOCKED = "the cell transmits nothing"
_NO_PHASE = (
    f"{_BLOCKED}, or the noise of the data could move the result by 3%, as where a line is very "
    "short. Average more, or measure a longer line"
)
_HALF_WAVES = (
    "near 0 Hz and whole half waves the data do not show the impedance, and their errors must "
    "leave it within 3%"
)
_SMALL_LOSS = (
    "the errors of the data hide how the loss divides between R and G, most of all near whole "
    "half waves. alpha gives the whole loss"
)
_BOTH = ("length", "cutoff")
_chained = partial(Metric, reach="sweep", repeats=True)
_alpha = partial(_chained, per_length=True, uses=("length",))
_beta = partial(_chained, why_undefined=_NO_PHASE, per_length=True, uses=_BOTH)
_impedance = partial(_chained, why_undefined=_HALF_WAVES)


def _by(function: str, **fixed: Any) -> Callable[[Terminated], Any]:
    """It loads on first use: every command with metrics reads this table, and few need modes."""
    return partial(_call, function, **fixed)


def _call(function: str, terminated: Terminated, **fixed: Any) -> Any:
    module, name = function.split(".")
    return getattr(import_module(f".{module}", __package__), name)(terminated, **fixed)


MODE_METRICS = (
    *(
        Metric(name, "ohm", definition, _by("periodic.image", side=side), reach="sweep")
        for side, name, definition in (
            (1, "image-in", "Image impedance of side 1, sqrt(Zopen Zshort)."),
            (2, "image-out", "Image impedance of side 2."),
        )
    ),
    _chained(
        "attenuation",
        "Np",
        "Re g per cell of each Bloch mode of an endless chain of the network, where "
        "cosh g = (A + D) / (2 sqrt(AD - BC)).",
        _by("periodic.attenuation"),
    ),
    _chained(
        "phase-constant",
        "rad",
        "|Im g| per cell, from 0 to pi.",
        _by("periodic.phase_constant"),
        _BLOCKED,
    ),
    _chained(
        "pass-band",
        "",
        "1 where a Bloch mode travels along that chain, 0 where it is turned back.",
        _by("periodic.pass_band"),
    ),
    _chained(
        "bands",
        "Hz",
        "The pass and stop bands of an endless chain of the network, as a list. They are not "
        "those of the network alone.",
        _by("periodic.bands"),
        is_list=True,
    ),
    _alpha(
        "alpha",
        "Np",
        "Re g of each mode that decays or carries power toward side 2; per metre with --length.",
        _by("propagation.alpha"),
    ),
    _beta("beta", "rad", "Im g of that mode, signed and not folded.", _by("propagation.beta")),
    _alpha("alpha-rev", "Np", "Re g toward side 1.", _by("propagation.alpha", reverse=True)),
    _beta("beta-rev", "rad", "Im g toward side 1.", _by("propagation.beta", reverse=True)),
    _impedance(
        "bloch-z",
        "ohm",
        "Bloch impedance V1/I1 of the modes toward side 2; of a line, its own impedance.",
        _by("propagation.bloch_impedance"),
    ),
    _impedance(
        "bloch-z-rev",
        "ohm",
        "Bloch impedance -V1/I1 of the modes toward side 1.",
        _by("propagation.bloch_impedance", reverse=True),
    ),
    _chained(
        "mode-voltage",
        "",
        "The voltages of each mode at side 1, as a column of length 1.",
        _by("propagation.mode_voltage"),
        "modes with the same g have no voltages of their own, as any mixture is a mode too",
    ),
    *(
        _impedance(
            f"z-{name}",
            "ohm",
            f"{name.capitalize()}-mode impedance of a pair of like lines.",
            _by("lines.pair_impedance", sign=sign),
        )
        for name, sign in (("even", 1), ("odd", -1))
    ),
    _chained(
        "eps-eff",
        "",
        "Effective permittivity, the real part of -(g c / (w length))^2.",
        _by("propagation.effective_permittivity"),
        f"the frequency is 0 Hz, {_NO_PHASE}",
        uses=_BOTH,
    ),
    *(
        _chained(
            f"{letter}-line",
            unit,
            definition,
            _by("lines.per_metre", letter=letter),
            _SMALL_LOSS if letter in "rg" else _HALF_WAVES,
            uses=("length",),
        )
        for letter, unit, definition in (
            ("r", "ohm/m", "Resistance matrix of a uniform line; rlgc gives all four matrices."),
            ("l", "H/m", "Its inductance matrix."),
            ("g", "S/m", "Its conductance matrix."),
            ("c", "F/m", "Its capacitance matrix, in Maxwell's form: mutual terms are negative."),
        )
    ),
    _impedance(
        "permittivity",
        "",
        "Relative permittivity of a sample that fills a line, or with --cutoff a TE guide.",
        _by("materials.permittivity"),
        uses=_BOTH,
    ),
    _impedance(
        "permeability", "", "Its relative permeability.", _by("materials.permeability"), uses=_BOTH
    ),
)
