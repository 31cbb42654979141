"""twoport sets"""

from __future__ import annotations

from ...api import inspection
from ...views.tables.grid import Column
from ..options.parameters import command, quiet
from ..options.reporting import Reporting, report_options


@command(
    examples="""
        twoport sets
        twoport sets -f json
    """,
)
@report_options
@quiet
def sets(reporting: Reporting) -> None:
    """List the parameter sets with their defining equations.

    Each equation reads 'outputs = inputs', for outputs = M * inputs. Currents flow into the
    network. A digit names a side, so each symbol is a vector over that side's ports.
    """
    documents = inspection.sets()
    records = [{**document, "aliases": " ".join(document["aliases"])} for document in documents]
    columns = [Column(key, [str(record[key]) for record in records], False) for key in records[0]]
    reporting.report([([], columns)], records, documents)
