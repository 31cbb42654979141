"""The options of every command that gives a report, and writing one."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

import click

from ...errors import UsageError, quoted
from ...formats.json import dump
from ...views.records.encoding import csv_text
from ...views.tables.grid import Section as Section
from ...views.tables.grid import facts_text, markdown_text, table_text
from ..terminal.streams import Destination, force_option, output_option
from .parameters import bundle, one_of

_BY_EXTENSION = {".txt": "table", ".csv": "csv", ".json": "json", ".md": "markdown"}
_WITH_PAGE = _BY_EXTENSION | {".html": "html", ".htm": "html"}


@dataclass(frozen=True)
class Reporting(Destination):
    format: str | None = None
    formats: ClassVar[dict[str, str]] = _BY_EXTENSION

    @property
    def chosen_format(self) -> str:
        suffix = os.path.splitext(self.path.lower().removesuffix(".gz"))[1]
        if suffix and not self.format and suffix not in self.formats:
            raise UsageError(
                f"the extension {quoted(suffix)} names no format for a report. Use "
                f"{', '.join(self.formats)}, or choose the format with -f"
            )
        return self.format or self.formats.get(suffix, "table")

    def report(
        self, sections: Sequence[Section], records: Sequence[dict[str, Any]], document: Any
    ) -> None:
        """Write `sections` (facts above a table) for people, `records` as CSV, or the JSON."""
        if self.chosen_format == "json":
            self.send_json(document)
        elif self.chosen_format == "csv":
            self.send_text(csv_text(records))
        else:
            self.send_sections(sections)

    def send_json(self, document: Any) -> None:
        self.send([dump(document, indent=True), b"\n"])

    def send_sections(self, sections: Sequence[Section]) -> None:
        parts = []
        for facts, columns in sections:
            if self.chosen_format == "markdown":
                parts += [markdown_text(facts, columns)] if facts or columns else []
                continue
            parts += [facts_text(facts, self.width, self.colour)] if facts else []
            parts += [table_text(columns, self.width, self.colour)] if columns else []
        self.send_text("\n".join(parts))


@dataclass(frozen=True)
class _PageReporting(Reporting):
    formats: ClassVar[dict[str, str]] = _WITH_PAGE


def _options(holder: type[Reporting]) -> bundle:
    names = dict.fromkeys(holder.formats.values())
    return bundle(
        "reporting",
        holder,
        click.option(
            "-f",
            "--format",
            type=one_of("format", *names),
            metavar="FORMAT",
            help=f"One of {', '.join(names)}. Default: by extension, else table.",
        ),
        output_option("Write here instead of to standard output."),
        force_option,
    )


report_options = _options(Reporting)
page_options = _options(_PageReporting)
