"""twoport plot"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import click

from ...analysis.metrics.catalogue import GROUPS
from ...analysis.metrics.circle_levels import CIRCLES
from ...api.metrics import warn_of_idle_set, warn_of_unused
from ...api.plots import (
    drawn_quantities,
    entries_named,
    names_of,
    overlay,
    parse_ends,
    plot_request,
)
from ...core.network import Network
from ...errors import warn
from ...views.plots.traces import KINDS, Traces
from ..batch import on_network, run_each
from ..exit_codes import FAILED
from ..options.drawing import draw, drawing_options
from ..options.judging import (
    LANGUAGE_WORDS,
    Requirements,
    SetupOptions,
    about_option,
    hint_at_option,
    requirement_options,
    setup_options,
)
from ..options.parameters import NAMES, Parsed, command, files_argument, one_of
from ..options.reading import display_name, short_names
from ..options.steps import Inputs, input_options
from ..options.writing import unit_option
from ..terminal import messages
from ..terminal.streams import Destination, picture_format


@command(
    examples="""
        twoport plot filter.s2p --marker 2GHz --ylim -60:0
        twoport plot lot/*.s2p --spec filter.spec -o lot.png
        twoport plot filter.s2p -m vswr,group-delay --freq 1GHz:2GHz
        twoport plot amplifier.s2p --circles stability,nf=2dB --marker 2GHz
        twoport plot antenna.s1p --kind smith --marker "fmin(vswr)" -o match.svg
        twoport plot choke.s1p --to z --kind bode -o choke.pdf
    """,
)
@files_argument
@click.option(
    "--entries",
    type=NAMES,
    help="Such as S21,Sdd11,Z11. Default: those of the limits; else all of one two-port, or the "
    "strongest of column 1; on a Smith chart the diagonal.",
)
@click.option(
    "-m",
    "--measure",
    "measures",
    type=Parsed("QUANTITY,...", str, [*LANGUAGE_WORDS, *GROUPS]),
    multiple=True,
    help='Such as vswr,attenuation_2 or "S21/S31". Unlike ones get their own panels. Repeatable.',
)
@click.option("--metrics", "measures", multiple=True, hidden=True)  # its name in 1.1
@click.option(
    "-k",
    "--kind",
    type=one_of("kind", *KINDS),
    metavar="KIND",
    help=f"One of {', '.join(KINDS)}. Default: db for ratios, mag for ohms and siemens.",
)
@click.option("--unwrap", is_flag=True, help="Let the phase run on past 180 degrees.")
@click.option(
    "--log/--linear", default=None, help="The frequency axis. Default: log for a log sweep."
)
@click.option(
    "--ylim",
    type=Parsed("LOW:HIGH", parse_ends),
    multiple=True,
    help="The vertical range, such as -60:0 or :5ns. Repeat it for each unit, or for each panel.",
)
@click.option(
    "--marker",
    type=Parsed("FREQUENCY", str),
    multiple=True,
    help='Give the values at a frequency, or at a figure such as "fmin(vswr)". Repeatable.',
)
@click.option(
    "--circles",
    type=Parsed("CIRCLE,...", str, CIRCLES),
    multiple=True,
    help="Such as stability,gain=15dB,nf=1.5dB,vswr=2, at each marker. They are drawn on Smith "
    "charts of the source and the load. vswr is around the centre; vswr-in and vswr-out are the "
    "mismatch at the two-port's own ports.",
)
@click.option("--show", is_flag=True, help="Open a window, to zoom and pan.")
@requirement_options
@setup_options
@click.option("--title", metavar="TEXT", help="Default: the file's name.")
@unit_option
@drawing_options
@input_options
def plot(
    files: tuple[str, ...],
    entries: tuple[str, ...] | None,
    measures: tuple[str, ...],
    kind: str | None,
    unwrap: bool,
    log: bool | None,
    ylim: tuple[tuple[str, str], ...],
    marker: tuple[str, ...],
    circles: tuple[str, ...],
    show: bool,
    requirements: Requirements,
    given_setup: SetupOptions,
    title: str | None,
    unit: str | None,
    destination: Destination,
    inputs: Inputs,
) -> None:
    """Draw entries and metrics in the terminal, or to PNG, SVG or PDF.

    Several files are overlaid; past ten curves they share colours, and those that fail a limit are
    red. On a Smith chart, ohms and siemens are drawn where the grid reads their value over the
    reference. Picture files need the 'plot' extra. 'twoport metrics --help' lists the metrics, and
    'twoport summary --help' the functions.
    """
    hint_at_option(files, "a quantity", "-m")
    if destination.path:
        picture_format(destination.path)
    destination.protect(inputs.paths([*files, *requirements.spec_files, *given_setup.paths]))
    spec = requirements.read()
    with about_option("--measure"):
        computed = drawn_quantities(measures, spec)
    request = plot_request(
        entries_named(entries or ()) + computed,
        spec,
        kind=kind,
        markers=marker,
        circles=circles,
        unwrap=unwrap,
        log=log,
        y_ranges=ylim,
        unit=unit,
    )
    inputs, setup = given_setup.read_around(inputs, files, names_of(request))
    if request.circles:
        inputs = inputs._replace(keeps_noise=True)
    warn_of_unused(names_of(request), setup)
    if request.quantities or request.limits:  # else --to chooses the entries
        warn_of_idle_set(inputs.steps, names_of(request))
    request = request._replace(setup=setup, singular=inputs.steps.singular)
    each = inputs.for_each(len(files))
    first = each[0].load(files[0])

    def batch(work: Callable[[Network], Traces]) -> list[Traces]:
        # A request that does not fit the data is told once, not for every file.
        with messages.about(display_name(files[0])):
            traces = [work(first)]
        tasks = [partial(on_network, work, *pair) for pair in zip(each[1:], files[1:], strict=True)]
        traces += [o.value for o in run_each(tasks, files[1:], "reading files") if o.value]
        if len(traces) < len(files):
            raise click.exceptions.Exit(FAILED)
        return traces

    names = short_names(files)
    panels = overlay(request, names, first, batch)
    if requirements.limits and not any(panel.masks for panel in panels):
        warn("no limit has a line on this plot; only the curves that fail one are marked")
    draw(panels, title if title is not None else "" if files[1:] else names[0], destination, show)
