"""The blocks of an MDIF file, their column names and their numbers."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ...core.arrays import Array, Real, flagged
from ..reading.sections import Section, read_numbers, sections
from ..text.source import Source

_COLUMN = re.compile(r"(?:[^\s(\[%]|\[[^\]]{0,200}\]|\s?\([^)]{0,200}\))++")
# A type is a word or its number.
_TYPE = re.compile(r"(?i)\s?\(\s*(int(?:eger)?|real|double|string|complex|boolean|[0-4])\s*\)$")
_REMARK = re.compile(r"(?i)!|rem\b")


class Column(NamedTuple):
    name: str
    start: int  # among the numbers of a record
    is_complex: bool


@dataclass
class Block:
    line: int
    name: str
    variables: dict[str, str]
    option: Section | None = None
    columns: list[Column] = field(default_factory=list)
    body: list[Section] = field(default_factory=list)

    @property
    def width(self) -> int:
        return self.columns[-1].start + 1 + self.columns[-1].is_complex if self.columns else 0

    @property
    def settings(self) -> list[str]:
        return [f"{name}={value}" for name, value in self.variables.items()]

    def add_columns(self, text: str) -> None:
        for word in _COLUMN.findall(text):
            kind = _TYPE.search(word)
            name = (word[: kind.start()] if kind else word).strip(" ,")
            is_complex = bool(kind and kind[1].lower() in ("complex", "3"))
            if name:
                self.columns.append(Column(name, self.width, is_complex))


def read_blocks(source: Source) -> tuple[list[Block], list[str]]:
    """The blocks in file order, and the comments."""
    blocks: list[Block] = []
    comments: dict[str, None] = {}
    variables: dict[str, str] = {}
    block = None
    for section in sections(source):
        if section.is_words and (remark := _REMARK.match(section.text)):
            comments[section.text[remark.end() :].strip()] = None
            continue
        text = section.text.partition("!")[0].strip() if section.is_words else ""
        keyword, *words = text.lower().split() or [""]
        if block is None and keyword == "var":
            name, _, value = text[3:].partition("=")
            variables = variables | {name.split("(")[0].strip(): value.strip()}
        elif block is None and keyword == "begin":
            block = Block(section.line, " ".join(text.split()[1:]), variables)
        elif block is None:
            if not section.is_words and blocks and re.search("[0-9]", section.text):
                source.repair("stray", "numbers outside BEGIN and END are left out", section.line)
        elif keyword == "end":
            blocks.append(block)
            block = None
        elif keyword == "begin" or (keyword == "var" and words):
            break
        elif text.startswith("#"):
            if block.body and block.option and block.option.text != text:
                raise source.error("this block has had another option line", section.line)
            block.option = section._replace(text=text)
        elif text and not block.body:
            block.add_columns(text)
        else:
            block.body.append(section._replace(text=text + "\n") if text else section)
    if block is not None or not blocks:
        raise source.error("BEGIN has no END: the file is cut off", block.line if block else None)
    return blocks, list(comments)


def read_table(source: Source, block: Block) -> tuple[Real, Array]:
    """A row of numbers for each record, and the line on which each starts."""
    # Text in a string column counts as one number.
    runs = (
        run._replace(text=re.sub(r'"[^"\n]*"', "nan", run.text)) if '"' in run.text else run
        for run in block.body
    )
    rows, size = read_numbers(source, runs), block.width
    if not size or not len(rows.values):
        raise source.error("this block has no column names or no data", block.line)
    record_starts, line_starts = np.arange(0, len(rows.values) + 1, size), rows.starts()
    astray = flagged(~np.isin(record_starts, np.append(line_starts, len(rows.values))))
    if astray.size or len(rows.values) % size:
        line = rows.line_of(int(record_starts[astray[0] - 1 if astray.size else -1]))
        raise source.error(f"the frequency that starts here does not have {size} numbers", line)
    lines = rows.lines[np.searchsorted(line_starts, record_starts[:-1])]
    return rows.values.reshape(-1, size), lines
