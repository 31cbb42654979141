"""twoport info"""

from __future__ import annotations

from functools import partial
from typing import Any, NamedTuple

from ...api.inspection import describe_network, missing_sets
from ...core.entries import describe_held
from ...core.network import Network
from ...core.notation.units import Band
from ...core.ports.pairs import format_modes
from ...core.ports.sides import format_sides
from ...core.ports.through_paths import find_paths
from ...errors import counted, listing
from ...views.descriptions import describe_ports, describe_references
from ...views.tables.grid import Section
from ..batch import each_outcome, with_one_layout
from ..exit_codes import FAILED
from ..options.parameters import command, files_argument
from ..options.reading import display_name
from ..options.reporting import Reporting, report_options
from ..options.steps import Inputs, input_options

_LISTED_NETWORKS = 100
_GAPS = ("absent", "magnitude_only", "phase_only", "placeholders", "estimated_hz")
_NO_COLUMNS = ("comments", "z0_unknown", *_GAPS)


class _Description(NamedTuple):
    facts: list[tuple[str, str]]
    record: dict[str, Any]
    document: dict[str, Any]


@command(
    examples="""
        twoport info pair.s4p
        twoport info *.s2p -f csv -o inventory.csv
    """,
)
@files_argument
@report_options
@input_options
def info(files: tuple[str, ...], inputs: Inputs, reporting: Reporting) -> int:
    """Describe networks: ports, sweep, references, sides, sets.

    A file with several networks has them listed, with the numbers that --pick takes.

    One unreadable file does not stop the rest. JSON is an object for one file, and a list for
    several.
    """
    reporting.protect(inputs.paths(files))
    each = with_one_layout(inputs, files).for_each(len(files))
    tasks = [partial(_describe_file, own, path) for own, path in zip(each, files, strict=True)]
    described = [o.value for o in each_outcome(tasks, files, "reading files") if o.value]
    if described:
        sections: list[Section] = [(one.facts, []) for one in described]
        documents = [one.document for one in described]
        records = [one.record for one in described]
        reporting.report(sections, records, documents if files[1:] else documents[0])
    return FAILED if len(described) < len(files) else 0


def _describe_file(inputs: Inputs, path: str) -> _Description:
    held: list[tuple[dict[int, str], int]] = []
    inputs = inputs.with_reading(noise_margin=False, on_networks=lambda *told: held.append(told))
    facts, record, document = _describe(inputs.load(path))
    networks, picked = held[0] if held else ({}, 1)
    if len(networks) > 1:
        document["networks"] = [{"pick": n, "description": text} for n, text in networks.items()]
        facts.append(("Networks", f"{len(networks):,}; the above is --pick {picked}"))
        facts += [(f"--pick {n}", text) for n, text in networks.items()][:_LISTED_NETWORKS]
        if len(networks) > _LISTED_NETWORKS:
            facts.append(("...", "-f json lists them all"))
    name = display_name(path)
    return _Description(
        [("File", name), *facts], {"file": name, **record}, {"file": name, **document}
    )


def _describe(network: Network) -> _Description:
    absent = missing_sets(network)
    document = describe_network(network, absent)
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
    facts = {
        "Network": f"{network.ports}-port {network.set.title} ({network.set.definition})",
        "Sweep": network.describe_sweep(),
        "Reference": describe_references(network),
        "Ports": describe_ports(network),
        "Holds": f"only {describe_held(network)}" if network.known.incomplete else "",
        "Suspect": f"{suspect}: zero throughout, so perhaps not measured" if suspect else "",
        "Estimated": listing(Band(*ends) for ends in document.get("estimated_hz", ())),
        "Sides": _sides_in_words(network, sides, likely),
        "Sets": ", ".join(existing),
        "No matrix": ", ".join(missing),
        "Noise": counted(noise_points, "point") if noise_points else "",
        "Comment": next(
            (text.strip() for text in network.comments if any(map(str.isalnum, text))), ""
        ),
    }
    return _Description([(k, value) for k, value in facts.items() if value], record, document)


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
