"""Panels in a window, to zoom and pan."""

from __future__ import annotations

import os
import sys
from collections.abc import Sequence
from typing import Any

from ....errors import TwoportError
from ..panels import Panel
from .fonts import add_fallback_fonts
from .picture import composed, style


def show_panels(panels: Sequence[Panel], title: str) -> None:
    """Returns when the window is closed."""
    with style():
        from matplotlib import pyplot

        figure = composed(panels, title, window=_window(title))
        add_fallback_fonts(figure)
        pyplot.show(block=True)
        pyplot.close(figure)


def _window(title: str) -> Any:
    from matplotlib import pyplot

    try:
        figure: Any = pyplot.figure(layout="constrained")
    except ImportError:  # of the toolkit that Matplotlib's settings name
        raise _no_window() from None
    if not figure.canvas.required_interactive_framework:
        pyplot.close(figure)
        raise _no_window()
    figure.canvas.manager.set_window_title(title or "twoport")
    return figure


def _no_window() -> TwoportError:
    has_display = sys.platform in ("win32", "darwin") or any(
        map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY"))
    )
    cause = (
        "Matplotlib could not open one. It needs a display that answers, and Tk or Qt (pip "
        "install PySide6)"
        if has_display
        else "there is no display here"
    )
    return TwoportError(
        f"--show needs a window, but {cause}. Leave --show out to draw in the terminal, or write "
        "a picture with -o plot.png"
    )
