"""The options of every command that gives a formula."""

from __future__ import annotations

from ..terminal.streams import Destination
from .parameters import bundle, force_option, format_option, output_option


class Typesetting(Destination):
    @property
    def style(self) -> str:
        by_extension = {"py": "python", "tex": "latex"}
        return self.format or by_extension.get(self.path.lower().rpartition(".")[2], "text")


typesetting_options = bundle(
    "destination",
    Typesetting,
    format_option(
        ("text", "latex", "python"), "Default: by extension (.tex, .py), else text.", None
    ),
    output_option(),
    force_option,
)
