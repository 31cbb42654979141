"""The options of every command that gives a report, and writing one."""

from __future__ import annotations

import os
from collections.abc import Sequence
from functools import partial
from typing import Any

from ...errors import UsageError, quoted
from ...formats.json import dump
from ...views.records.encoding import csv_text
from ...views.tables.grid import Section as Section
from ...views.tables.grid import facts_text, markdown_text, table_text
from ..terminal.streams import Destination
from .parameters import bundle, force_option, format_option, output_option

_BY_EXTENSION = {".txt": "table", ".csv": "csv", ".json": "json", ".md": "markdown"}


class Reporting(Destination):
    formats: tuple[tuple[str, str], ...] = tuple(_BY_EXTENSION.items())  # by extension

    @property
    def chosen_format(self) -> str:
        formats = dict(self.formats)
        suffix = os.path.splitext(self.path.lower().removesuffix(".gz"))[1]
        if suffix and not self.format and suffix not in formats:
            raise UsageError(
                f"the extension {quoted(suffix)} names no format for a report. Use "
                f"{', '.join(formats)}, or choose the format with -f"
            )
        return self.format or formats.get(suffix, "table")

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
        send = self.send if self.chosen_format == "markdown" else self.send_table
        send(["\n".join(parts).encode()])


def _options(formats: dict[str, str]) -> bundle:
    names = dict.fromkeys(formats.values())
    choice = format_option(names, f"One of {', '.join(names)}. Default: by extension, else table.")
    holder = partial(Reporting, formats=tuple(formats.items()))
    return bundle("reporting", holder, choice, output_option(), force_option)


report_options = _options(_BY_EXTENSION)
page_options = _options(_BY_EXTENSION | {".html": "html", ".htm": "html"})
