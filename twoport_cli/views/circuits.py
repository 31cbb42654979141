"""The results of circuit studies as tables and plots."""

from __future__ import annotations

import numpy as np

from ..circuits.studies.sensitivity import Sensitivity
from ..circuits.studies.spread import Spread
from ..core.notation.units import format_complex, format_frequency
from .plots.panels import Curve, Panel, frequency_panel
from .tables.grid import Column

MOST_CURVES = 6


def sensitivity_columns(found: Sensitivity) -> list[Column]:
    peaks = [(values, int(np.nanargmax(np.abs(values)))) for values in found.ranked.values()]
    return [
        Column("element", list(found.ranked), False),
        Column("value", [f"{value:.4g}" for value in found.values.values()]),
        Column("peak", [f"{abs(values[n]):.4g}" for values, n in peaks]),
        Column("at", [format_frequency(found.frequency_hz[n], 6) for _, n in peaks]),
        Column("there", [format_complex(np.round(values[n], 12), 3) for values, n in peaks]),
        Column("median", [f"{np.nanmedian(np.abs(values)):.4g}" for values, _ in peaks]),
    ]


def sensitivity_panels(found: Sensitivity) -> list[Panel]:
    """A part that is only rounding, as the phase of a lossless circuit is, is left out."""
    first = list(found.ranked.items())[:MOST_CURVES]
    parts = {
        "Magnitude (% per %)": [(name, values.real) for name, values in first],
        "Phase (degrees per %)": [(name, np.degrees(values.imag) / 100) for name, values in first],
    }
    sizes = {label: np.nanmax([np.abs(y) for _, y in part]) for label, part in parts.items()}
    return [
        frequency_panel(label, [Curve(name, found.frequency_hz, y) for name, y in part])
        for label, part in parts.items()
        if sizes[label] >= 1e-9 * max(sizes.values())
    ]


def spread_panels(found: Spread) -> list[Panel]:
    parts = {
        f"Magnitude ({found.unit})": (found.nominal, found.high, found.low),
        "Phase change (degrees)": (0 * found.nominal, found.phase_high_deg, found.phase_low_deg),
    }
    names = ("nominal", "high", "low")
    return [
        frequency_panel(
            label, [Curve(name, found.frequency_hz, y) for name, y in zip(names, part, strict=True)]
        )
        for label, part in parts.items()
    ]
