"""The options of every command that gives a formula."""

from __future__ import annotations

from dataclasses import dataclass

import click

from ..terminal.streams import Destination, force_option, output_option
from .parameters import bundle, one_of


@dataclass(frozen=True)
class Typesetting(Destination):
    format: str | None = None

    @property
    def style(self) -> str:
        by_extension = {"py": "python", "tex": "latex"}
        return self.format or by_extension.get(self.path.lower().rpartition(".")[2], "text")


typesetting_options = bundle(
    "destination",
    Typesetting,
    click.option(
        "-f",
        "--format",
        type=one_of("format", "text", "latex", "python"),
        help="Default: by extension (.tex, .py), else text.",
    ),
    output_option("Write here instead of to standard output."),
    force_option,
)
