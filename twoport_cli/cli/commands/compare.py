"""twoport compare"""

from __future__ import annotations

import click

from ...api import inspection
from ...core.notation.units import format_frequency
from ..exit_codes import CHECK_FAILED
from ..options.parameters import FILE, TOLERANCE, command
from ..options.reading import Reading, display_name, load_together, reading_options
from ..options.reporting import Reporting, report_options
from ..options.steps import interpolate_option

_DEFAULT_TOLERANCE = 1e-6


@command(
    examples="""
        twoport compare golden.s2p today.s2p --tol 0.02
        twoport convert amp.s2p --to abcd | twoport compare amp.s2p -
    """,
)
@click.argument("files", metavar="FILE FILE", nargs=2, type=FILE)
@click.option(
    "--tol",
    type=TOLERANCE,
    default=_DEFAULT_TOLERANCE,
    help=f"The largest difference in S that counts as the same. Default: {_DEFAULT_TOLERANCE:g}.",
)
@interpolate_option
@report_options
@reading_options
def compare(
    files: tuple[str, str], tol: float, interpolate: bool, reading: Reading, reporting: Reporting
) -> int:
    """Tell whether two files hold the same network.

    Both become S at the first one's references, whatever their sets, references and formats. The
    largest complex difference is reported; above --tol the exit code is 3. Noise data are not
    compared.
    """
    reporting.protect(files)
    difference = inspection.compare(*load_together(files, reading, interpolate, needs_sides=False))
    same = difference.largest <= tol
    first, second = map(display_name, files)
    record = {
        "first": first,
        "second": second,
        "same": same,
        "difference": difference.largest,
        "entry": difference.entry,
        "frequency_hz": difference.frequency_hz,
        "tolerance": tol,
    }
    where = f"in {difference.entry} at {format_frequency(difference.frequency_hz)}"
    facts = [
        ("Verdict", "same" if same else "DIFFERENT"),
        ("Largest difference", f"{difference.largest:.6g} {where}"),
        ("Tolerance", f"{tol:g}"),
    ]
    reporting.report([(facts, [])], [record], record)
    return 0 if same else CHECK_FAILED
