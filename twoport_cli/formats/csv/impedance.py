"""The text that a 4294A impedance analyser saves: its settings, then trace A, then trace B."""

from __future__ import annotations

import re

import numpy as np

from ...core.arrays import Array, Real
from ...core.network import Network
from ...errors import counted, quoted
from ..reading.assembly import assemble, check_last_number, check_magnitudes
from ..reading.sections import Section, read_numbers
from ..text.number_forms import to_complex
from ..text.parsing import plain_typography
from ..text.source import Source

SIGNATURE = rb'\n"?MEASURE PARAMETER:'
_MEASURE = re.compile(r"(IMPEDANCE|ADMITTANCE) (?:MAG PHASE \((DEG|RAD)\)|REAL IMAG\w*)")
_VALUE = re.compile(r"(?i)frequency|[a-z][a-z \[\]]{0,40}? (?:real|imag)")


def read_4294a(source: Source) -> Network:
    settings: dict[str, tuple[str, int]] = {}
    traces: dict[str, list[Section]] = {}
    lines: list[Section] = []
    for line, text in enumerate(plain_typography(source.text()).split("\n"), 1):
        key, colon, value = (part.strip() for part in text.strip(' \t,;"').partition(":"))
        if key == "TRACE":
            if value in traces:
                raise source.error(f"trace {quoted(value)} comes a second time", line)
            lines = traces[value] = []
        elif colon:
            settings[key.upper()] = value, line
        elif key:
            lines.append(Section(line, text + "\n", False))
    (name, line), (sweep, sweep_line) = (
        settings.get(key, ("", 1)) for key in ("MEASURE PARAMETER", "SWEEP TYPE")
    )
    if "FREQ" not in sweep and "LIST" not in sweep:
        raise source.error(f"the sweep {quoted(sweep)} is not over frequency", sweep_line)
    if not (measure := _MEASURE.fullmatch(name)):
        cause = f"{quoted(name)} is not read; save the impedance as magnitude and phase"
        raise source.error(cause, line)
    points = settings.get("NUMBER OF POINTS", ("", 1))[0]
    (hertz, first, rows), (again, second, _) = (
        _trace(source, letter, traces.get(letter, []), points) for letter in "AB"
    )
    if not np.array_equal(hertz, again):
        raise source.error("the traces are at different frequencies", traces["B"][0].line)
    if measure[2]:
        check_magnitudes(source, first[:, None], second[:, None], lambda point: int(rows[point]))
    with np.errstate(all="ignore"):
        second = np.degrees(second) if measure[2] == "RAD" else second
    return assemble(
        source,
        hertz,
        to_complex(first, second, "ma" if measure[2] else "ri").reshape(-1, 1, 1),
        50,
        lambda point: int(rows[point]),
        set="z" if measure[1] == "IMPEDANCE" else "y",
        comments=tuple(f"{key}: {value}" for key, (value, _) in settings.items()),
    )


def _trace(
    source: Source, letter: str, lines: list[Section], points: str
) -> tuple[Real, Real, Array]:
    """The frequencies, the displayed values, and the line of each."""
    names = [name.lower() for name in _VALUE.findall(lines[0].text)] if lines[1:] else []
    if "data trace real" not in names or names[0] != "frequency":
        raise source.error(f"trace {letter} has no 'Data Trace Real'; the file may be cut off")
    rows = read_numbers(source, lines[1:])
    table = rows.table(source, len(names), lambda _: f"expected {len(names)} numbers on this line")
    if str(len(table)) != points:
        cause = (
            f"trace {letter} has {counted(len(table), 'point')}, not the {quoted(points)} declared"
        )
        raise source.error(cause, lines[-1].line)
    check_last_number(source, rows)
    return table[:, 0].copy(), table[:, names.index("data trace real")], rows.lines
