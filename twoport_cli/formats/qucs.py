"""Qucs datasets: named vectors over swept variables, of which the first runs fastest."""

from __future__ import annotations

import itertools
import math
import re
from functools import partial
from typing import NamedTuple

import numpy as np

from ..core.arrays import Complex
from ..core.network import Network
from ..errors import counted, listing, printable, quoted
from .reading.choices import Choice, read_chosen
from .reading.datasets import Dataset, as_network, matrix_problem
from .reading.traces import Trace, whole_trace
from .text.parsing import NumberReader, plain_typography
from .text.source import Source

SIGNATURE = rb"\s*<Qucs Dataset"
_TAG = re.compile(r"(?m)^[ \t]*+<(/?)(indep|dep)\b([^<>\n]*+)>")
# `S21` or `S21_dB` is a variable of the user's, and may hold anything.
_ENTRY = re.compile(
    r"(?i)(?:\w++\.)?(?:([szy])\[(\d{1,4}),(\d{1,4})\]|(?:v\()?([szy])_(\d{1,4})_(\d{1,4})\)?)"
)


class _Vector(NamedTuple):
    over: tuple[str, ...]  # the variables; for a variable, its count
    line: int
    text: str


def read_qucs(source: Source) -> Network:
    variables, vectors = _vectors(source)
    traces: dict[Trace, _Vector] = {}
    for name, vector in vectors.items():
        match = _ENTRY.fullmatch(name)
        if match and (trace := whole_trace("{}[{},{}]".format(*filter(None, match.groups())))):
            traces.setdefault(trace, vector)
    if matrix_problem(traces):
        held = printable(listing(vectors)) or "variables"
        raise source.error(f"this dataset holds no S, Z or Y matrix, only {held}")
    first = min(traces.values(), key=lambda vector: vector.line)
    traces = {trace: vector for trace, vector in traces.items() if vector.over == first.over}
    if not first.over or not set(first.over) <= set(variables):
        raise source.error(
            "a variable of this vector is missing; the file may be cut off", first.line
        )
    if not first.over[0].lower().endswith("frequency"):
        raise source.error(
            f"the sweep is over {quoted(first.over[0])}, not over frequency", first.line
        )
    hertz, *swept = (_variable(source, variables[name]) for name in first.over)
    count = len(hertz) * math.prod(map(len, swept))
    columns = {trace: _values(source, vector, count) for trace, vector in traces.items()}

    def read(index: int) -> Network:
        if not source.options.in_z0 and any(trace.symbol == "s" for trace in traces):
            source.repair(
                "reference", "the dataset states no reference; 50 ohm is assumed (see --in-z0)"
            )
        at = slice(index * len(hertz), (index + 1) * len(hertz))
        dataset = Dataset(
            hertz.real, traces, lambda wanted: np.stack([columns[t][at] for t in wanted], axis=1)
        )
        return as_network(source, dataset)

    settings = [
        [f"{name}={value:g}" for value in values.real]
        for name, values in zip(first.over[1:], swept, strict=True)
    ]
    choices = [
        Choice(", ".join(each), first.line, partial(read, index))
        for index, each in enumerate(itertools.product(*settings[::-1]))
    ]
    return read_chosen(source, choices)


def _vectors(source: Source) -> tuple[dict[str, _Vector], dict[str, _Vector]]:
    """The independent ones and the dependent ones, by name."""
    text, line, position = plain_typography(source.text()), 1, 0
    found: dict[str, dict[str, _Vector]] = {"indep": {}, "dep": {}}
    tags = _TAG.finditer(text)
    for opening, closing in itertools.zip_longest(tags, tags):
        line, position = line + text.count("\n", position, opening.start()), opening.start()
        if opening[1] or not closing or not closing[1] or not opening[3].split():
            raise source.error("this vector is not closed: the file is cut off or damaged", line)
        name, *over = opening[3].split()
        found[opening[2]][name] = _Vector(tuple(over), line, text[opening.end() : closing.start()])
    return found["indep"], found["dep"]


def _variable(source: Source, vector: _Vector) -> Complex:
    if not re.fullmatch("[1-9][0-9]{0,11}", count := " ".join(vector.over)):
        raise source.error("expected '<indep name count>'", vector.line)
    return _values(source, vector, int(count))


def _values(source: Source, vector: _Vector, count: int) -> Complex:
    """A line holds `+1.0e-01-j2.0e-01`, or a real number alone."""
    numbers = NumberReader(source, vector.line)
    text = re.sub(r"(?m)^[ \t]*+[^\sj]++(?=[ \t]*+$)", r"\g<0> 0", vector.text)
    numbers.feed((re.sub(r"([+-])j", r" \1", text) + "\n").encode())
    table = numbers.rows().table(source, 2, lambda _: "expected one value on this line")
    if len(table) != count:
        cause = f"this vector has {counted(len(table), 'value')}, not the {count:,} declared"
        raise source.error(cause, vector.line)
    return np.array(table).view(complex)[:, 0]
