"""twoport time"""

from __future__ import annotations

import click

from ...analysis.time_domain.responses import (
    RESPONSES,
    parse_duration,
    parse_markers,
)
from ...analysis.time_domain.windows import WINDOWS
from ...api.time_domain import overlaid_responses
from ...errors import UsageError, warn
from ...views.records.time_responses import time_csv, time_json
from ...views.time_responses import Range, marker_lines, parse_range, time_columns, time_panels
from ..batch import with_one_layout
from ..options.drawing import draw
from ..options.parameters import (
    NAMES,
    Parsed,
    bundle,
    command,
    files_argument,
    force_option,
    format_option,
    one_of,
    output_option,
)
from ..options.reading import display_name, short_names
from ..options.reporting import Reporting
from ..options.steps import Inputs, input_options
from ..options.writing import digits_option
from ..terminal import messages

_FORMATS = ("csv", "json", "table", "markdown")
_TIME = Parsed("TIME", parse_duration)


@command(
    examples="""
        twoport time cable.s2p
        twoport time before.s2p after.s2p --rise 50ps --until 2ns --ylim 40:60 -o tdr.png
        twoport time pair.s4p --entries Sdd11,Sdd21 -f csv
        twoport time cable.s1p --response peeled --velocity 0.66 --marker 20ns
        twoport time waveguide.s2p --response envelope
    """,
)
@files_argument
@click.option("--entries", type=NAMES, help="Entries of S, such as S11,S21 or Sdd11. Default: S11.")
@click.option(
    "--response",
    type=one_of("response", *RESPONSES),
    metavar="KIND",
    help=f"One of {', '.join(RESPONSES)}. The peeled impedance is without multiple "
    "reflections, and the envelope needs no data near 0 Hz. Default: impedance for a reflection, "
    "step for a transmission.",
)
@click.option("--rise", type=_TIME, help="10% to 90%, such as 50ps. Default: 1 / last frequency.")
@click.option("--until", type=_TIME, help="The last time. Default: once the response has settled.")
@click.option(
    "--window",
    type=one_of("window", *WINDOWS),
    metavar="WINDOW",
    default="kaiser",
    help=f"One of {', '.join(WINDOWS)}. Default: kaiser.",
)
@click.option(
    "--marker",
    type=Parsed("TIME", parse_markers),
    multiple=True,
    help="Mark a time, and give the values there. Repeatable.",
)
@click.option(
    "--ylim",
    type=Parsed("LOW:HIGH", parse_range),
    multiple=True,
    help="The vertical range, such as 40:60. Repeat it for the second panel.",
)
@click.option("--title", metavar="TEXT", help="Default: the file's name, and the rise time.")
@bundle(
    "reporting",
    Reporting,
    format_option(
        _FORMATS, "Write numbers: csv, json, table or markdown. Default: by extension, else draw."
    ),
    output_option("A .png, .svg, .pdf, .csv or .json file. Default: draw in the terminal."),
    force_option,
)
@digits_option
@input_options
def time(
    files: tuple[str, ...],
    entries: tuple[str, ...] | None,
    response: str | None,
    rise: float | None,
    until: float | None,
    window: str,
    marker: tuple[list[float], ...],
    ylim: tuple[Range, ...],
    title: str | None,
    digits: int | None,
    reporting: Reporting,
    inputs: Inputs,
) -> None:
    """Show the impedance profile (TDR), or the step or impulse response.

    The time is the instrument's: there and back for a reflection. The step and the impulse have
    height 1. The sweep is extended to 0 Hz as by --dc. Several files are overlaid, at the rise
    time of the slowest. Past the first change of impedance, a profile includes multiple
    reflections, unless it is peeled.
    """
    if reporting.is_picture and reporting.format:
        raise UsageError(f"-f {reporting.format} writes numbers, but -o names a picture")
    draws = reporting.is_picture or not (reporting.path or reporting.format)
    chosen = None if draws else reporting.chosen_format
    for option, given in () if draws else (("--ylim", ylim), ("--title", title)):
        if given:
            warn(f"{option} is not used: it is for a drawing")
    if draws and digits:
        warn("--digits is not used: it is for numbers, as with -f csv")
    inputs.warn_of_set("the responses are always those of S")
    reporting.protect(inputs.paths(files))
    paths, names = [display_name(path) for path in files], short_names(files)
    inputs = with_one_layout(inputs, files, entries or ())
    found = overlaid_responses(
        [each.load(path) for path, each in zip(files, inputs.for_each(len(files)), strict=True)],
        entries,
        response,
        rise=rise,
        until=until,
        window=window,
        velocity=inputs.steps.velocity,
        markers=[t for times in marker for t in times],
        about=lambda n: messages.about(paths[n]),
    )
    responses = dict(zip(names, found, strict=True))
    for path, each in zip(paths, found, strict=True):
        messages.note(f"{path}: {each.describe()}")
    if not draws:
        for line in marker_lines(responses):
            messages.note(line)
    if draws:
        usual = f"{names[0]}, " * (len(names) == 1) + found[0].describe_rise()
        draw(time_panels(responses, ylim), usual if title is None else title, reporting)
    elif chosen == "csv":
        reporting.send(time_csv(responses, digits))
    elif chosen == "json":
        reporting.send_json(time_json(responses, digits))
    else:
        facts = [(name, each.describe()) for name, each in responses.items()]
        reporting.send_sections([(facts, time_columns(responses, digits))])
