"""The facts that `info` and `sets` give."""

from __future__ import annotations

from typing import Any

from ..core.arrays import compact
from ..core.engine.existence import absent_points
from ..core.entries import all_entries
from ..core.network import Network
from ..core.ports.through_paths import through_sides
from ..core.sets import SETS


def missing_sets(network: Network) -> dict[str, int | None]:
    """At how many points each set has no matrix. A partial network has only its own set."""
    return {network.set.name: 0} if network.known.incomplete else absent_points(network)


def describe_network(
    network: Network, absent: dict[str, int | None] | None = None
) -> dict[str, Any]:
    """Ports, sweep, references, sides and the sets that exist, under the keys of `info -f json`.

    absent: `missing_sets` of the network, if it is at hand.
    """
    sides = network.layout.default_sides if network.ports > 1 else None
    likely = network.layout.stated_sides or through_sides(network)
    z0, hertz = network.z0[0], network.frequency_hz
    absent = absent or missing_sets(network)
    existing = [set_name for set_name, count in absent.items() if count == 0]
    noise_points = len(network.noise.frequency_hz) if network.noise else 0
    document: dict[str, Any] = {
        "set": network.set.name,
        "ports": network.ports,
        "points": network.points,
        "start_hz": float(network.frequency_hz[0]),
        "stop_hz": float(network.frequency_hz[-1]),
        "z0": {"re": z0.real.tolist(), "im": z0.imag.tolist()},
        "z0_varies": len(compact(network.z0)) > 1,
        "wave": network.wave,
        "sides": sides,
        "likely_sides": likely,
        "sets": existing,
        "noise_points": noise_points,
        "mixed_mode": [str(mode) for mode in network.mixed_mode],
        "labels": network.labels,
        "comments": network.comments,
    }
    if network.unknown_references:
        document["z0_unknown"] = network.unknown_references
    known = network.known
    for key, cells in (
        ("absent", known.absent),
        ("magnitude_only", known.magnitude_only),
        ("phase_only", known.phase_only),
        ("placeholders", known.placeholders),
    ):
        if cells:
            names = {(e.row, e.column): e.name for e in all_entries(network)}
            document[key] = [names[cell] for cell in sorted(cells)]
    if known.estimated_hz:
        document["estimated_hz"] = [
            [float(inside[0]), float(inside[-1])]
            for low, high in known.estimated_hz
            if (inside := hertz[(low < hertz) & (hertz < high)]).size
        ]
    return document


def describe_sets() -> list[dict[str, Any]]:
    """The named parameter sets with their defining equations, as `sets -f json` lists them."""
    return [
        {
            "set": row.name,
            "aliases": list(row.aliases),
            "definition": row.definition,
            "sides": "equal" if row.is_chain else "any" if row.is_sided else "none",
            "note": row.note,
        }
        for row in SETS.values()
    ]
