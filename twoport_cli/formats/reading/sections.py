"""Text in which lines of words stand between runs of numbers, as in CITIfile and MDIF."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from ..text.parsing import NumberReader, Rows, plain_typography
from ..text.source import Source

_WORDS = re.compile(r"\n[ \t]*+(?!(?i:nan|inf|infinity)\b)([A-Za-z!#%][^\n]*)")


class Section(NamedTuple):
    """One line of words, or else the lines of numbers up to the next."""

    line: int
    text: str
    is_words: bool


def sections(source: Source) -> Iterator[Section]:
    text = "\n" + source.text()
    position = line = 0
    if not text.isascii():  # an indent of non-breaking spaces must not hide a keyword
        text = re.sub(r"\n[^\x00-\x7f][^\w\n]*", lambda match: plain_typography(match[0]), text)
    for match in _WORDS.finditer(text):
        numbers = text[position + 1 : match.start() + 1]
        if numbers.strip():
            yield Section(line + 1, numbers, False)
        line += numbers.count("\n") + 1
        position = match.end()
        yield Section(line, match[1].rstrip(), True)
    if text[position:].strip():
        yield Section(line + 1, text[position + 1 :], False)


def read_numbers(source: Source, runs: Iterable[Section]) -> Rows:
    numbers = NumberReader(source, 1)
    for run in runs:
        numbers.next_line = run.line
        numbers.feed((re.sub("!.*", "", run.text) if "!" in run.text else run.text).encode())
    return numbers.rows()
