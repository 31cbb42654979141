"""The options of every command that draws, and sending a plot where it belongs."""

from __future__ import annotations

import shutil
from collections.abc import Sequence

from ...views.plots.panels import Panel
from ..terminal.streams import Destination, picture_format
from .parameters import bundle, force_option, output_option

_MOST_ROWS = 44

drawing_options = bundle(
    "destination",
    Destination,
    output_option("A .png, .svg or .pdf file. Default: draw in the terminal."),
    force_option,
)


def draw(panels: Sequence[Panel], title: str, destination: Destination, show: bool = False) -> None:
    """Panels one above the other: in the picture file that -o names, in a window, else as text."""
    if destination.path:
        from ...views.plots.drawing.picture import draw_panels

        destination.send([draw_panels(panels, title, picture_format(destination.path))])
    if show:
        from ...views.plots.drawing.window import show_panels

        show_panels(panels, title)
    elif not destination.path:
        from ...views.plots.drawing.terminal import draw_text

        height = min(shutil.get_terminal_size((0, 30)).lines, _MOST_ROWS)
        destination.send_text(
            draw_text(panels, title, destination.width, height, destination.colour)
        )
