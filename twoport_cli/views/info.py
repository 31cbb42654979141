"""What `info` says of a network: to people, as a row of CSV, and as JSON."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

from ..core.entries import describe_held
from ..core.network import Network
from ..core.notation.units import Band
from ..core.ports.pairs import format_modes
from ..core.ports.sides import format_sides
from ..core.ports.through_paths import find_paths
from ..errors import counted, listing
from .descriptions import describe_ports, describe_references

_LISTED_NETWORKS = 100
_GAPS = ("absent", "magnitude_only", "phase_only", "placeholders", "estimated_hz")
_NO_COLUMNS = ("comments", "z0_unknown", *_GAPS)


class Description(NamedTuple):
    facts: list[tuple[str, str]]
    record: dict[str, Any]
    document: dict[str, Any]

    def among(self, networks: Mapping[int, str], picked: int) -> Description:
        """With a list of the file's networks, if it has several."""
        if len(networks) < 2:
            return self
        facts = [*self.facts, ("Networks", f"{len(networks):,}; the above is --pick {picked}")]
        facts += [(f"--pick {n}", text) for n, text in networks.items()][:_LISTED_NETWORKS]
        if len(networks) > _LISTED_NETWORKS:
            facts.append(("...", "-f json lists them all"))
        listed = [{"pick": n, "description": text} for n, text in networks.items()]
        return Description(facts, self.record, self.document | {"networks": listed})

    def of_file(self, name: str) -> Description:
        file = {"file": name}
        return Description([("File", name), *self.facts], file | self.record, file | self.document)


def description_of(
    network: Network, document: dict[str, Any], absent: Mapping[str, int | None]
) -> Description:
    """From what `info` gives, and the number of points at which each set has no matrix."""
    sides, likely, existing = document["sides"], document["likely_sides"], document["sets"]
    noise_points = document["noise_points"]
    record = {key: value for key, value in document.items() if key not in _NO_COLUMNS} | {
        "z0": describe_references(network),
        "sides": format_sides(sides) if sides else "",
        "likely_sides": format_sides(likely) if likely else "",
        "sets": " ".join(existing),
        "mixed_mode": format_modes(network.mixed_mode),
        "labels": "; ".join(network.labels),
    }
    missing = (
        f"{set_name} (at {count:,} of {counted(network.points, 'point')})"
        for set_name, count in absent.items()
        if count
    )
    suspect = listing(document.get("placeholders", ()))
    filler = network.known.filler(network.matrix) if suspect else ""
    facts = {
        "Network": f"{network.ports}-port {network.set.title} ({network.set.definition})",
        "Sweep": network.describe_sweep(),
        "Reference": describe_references(network),
        "Ports": describe_ports(network),
        "Holds": f"only {describe_held(network)}" if network.known.incomplete else "",
        "Suspect": f"{suspect}: {filler} throughout, so perhaps not measured" if suspect else "",
        "Estimated": listing(Band(*ends) for ends in document.get("estimated_hz", ())),
        "Sides": _sides_in_words(network, sides, likely),
        "Sets": ", ".join(existing),
        "No matrix": ", ".join(missing),
        "Noise": counted(noise_points, "point") if noise_points else "",
        "Comment": next(
            (text.strip() for text in network.comments if any(map(str.isalnum, text))), ""
        ),
    }
    return Description([(k, value) for k, value in facts.items() if value], record, document)


def _sides_in_words(network: Network, sides: Any, likely: Any) -> str:
    if network.ports == 1:
        return ""
    if sides is None:
        return "none by default; give --sides"
    if network.ports == 2 or network.layout.stated_sides:
        return format_sides(sides)
    default = f"{format_sides(sides)} by default"
    if likely is None:
        paths = find_paths(network)
        return f"{default}; {paths.doubt if paths else 'the through paths are unclear'}"
    if likely != sides:
        return f"{default}; the through paths suggest {format_sides(likely)}"
    return f"{default}; the through paths agree"
