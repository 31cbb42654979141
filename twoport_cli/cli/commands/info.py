"""twoport info"""

from __future__ import annotations

from functools import partial

from ...api.inspection import describe_network, missing_sets
from ...core.ports.grouping import ready_to_guess
from ...views.info import Description, description_of
from ...views.tables.grid import Section
from ..batch import each_outcome, with_one_layout
from ..exit_codes import FAILED
from ..options.parameters import command, files_argument
from ..options.reading import display_name
from ..options.reporting import Reporting, report_options
from ..options.steps import Inputs, input_options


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


def _describe_file(inputs: Inputs, path: str) -> Description:
    held: list[tuple[dict[int, str], int]] = []
    inputs = inputs.with_reading(noise_margin=False, on_networks=lambda *told: held.append(told))
    network = ready_to_guess(inputs.load(path))
    absent = missing_sets(network)
    described = description_of(network, describe_network(network, absent), absent)
    return (described.among(*held[0]) if held else described).of_file(display_name(path))
