"""The trace and the part that an exported column holds: `re:Trc1_S21`, `im(Y(1,1)) [mSie]`."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from ..reading.traces import MIXED, Trace, find_trace

_DEGREES = {"deg", "degree", "degrees", "°"}
# The first that matches counts: "Log Mag(dB)" is in dB, and "Phase(rad)" in radians.
_PARTS = (
    ("rad", {"rad", "radian", "radians"}),
    ("deg", {*_DEGREES, "ang", "angle", "phase", "phs", "arg", "cang"}),
    ("db", {"db", "log", "logmag", "mlog"}),
    ("re", {"re", "real"}),
    ("im", {"im", "imag", "imaginary"}),
    ("mag", {"mag", "magnitude", "lin", "linmag", "mlin", "abs", "|"}),
)
# Quantities that are made from an entry, but are no part of it.
_DERIVED = re.compile(
    r"db10|(?<![a-z])(?:v?swr|delay|gd|normali[sz]ed?|loss|impedance|admittance|conj[a-z]*"
    r"|std|uncertainty|[mu](?:u|deg|rad|db))(?![a-z])|(?<![a-z])(?:u\(|[zy]<?-\s)|%"
)
# A sign, an operator, or a number that meets one. In "S11 / dB" and "S11 - Real" they only divide.
_ARITHMETIC = re.compile(
    r"[*^+]|(?:^|\()-|(?:^|\()[\d.]++\s*+[-/]\s*+[a-z()|]"
    r"|(?<![a-z\d])[-/]\s*+\(?[\d.]++(?![a-z=])|/\s*+\("
)
_FUNCTION = re.compile(r"(?<!\w)(\w++)\((?=\w*+\(|\s)")  # around the trace, which is now a space
_PART_FUNCTION = re.compile(
    r"re(?:al)?|im(?:ag)?|mag|abs|db(?:20)?|arg|phase|c?ang(?:le|_deg|_rad)?"
)
# Words that do not change what a column holds, beside those of its part and unit.
_IDLE_WORDS = re.compile(
    r"trc|tr|trace|mem|memory|data|ch|channel|linear|unwrap(?:ped)?|wrapped|part|in|of|gain|dut"
    r"|meas(?:ured)?|sim(?:ulated)?|(?:meg|[a-z])?(?:ohms?|sie(?:mens)?|mho)|[a-uw-z]|[mu]s"
)
# What is no word, and yet changes it: other signs and scripts, a divisor such as a length or the
# memory, another set between bars, and a factor.
_SIGNS = re.compile(
    r"[^\s!-~°ºâ\ufffd∠ωµμ\u2013]+|/ ?(?:in|[a-rtv-z])(?![\w=])|\|[zy]\||\bm°|\bx ?10+\b"
    r"|(?<=[(\[])[0-9.]++(?= ?(?:db|deg|rad))"
)
_SETTING = re.compile(r"""\$?\w{1,100}=(?:'[^']*'|"[^"]*"|\S*)""")  # of a sweep: Phi='0deg'
_GLUED = re.compile(r"^(re|im|db|mag|ang)(?=trc|mem)")
_UNIT = re.compile(
    r"(?:[(\[/_]|\bin) ?((?i:meg)|[fpnuµμmkKMG]?)((?i:ohms?|sie(?:mens)?|mho)|Ω|S) ?(?:[)\]]|$)"
)
_PREFIXES = {"f": -15, "p": -12, "n": -9, "m": -3, "": 0, "k": 3, "K": 3, "M": 6, "G": 9}
_PREFIXES |= dict.fromkeys("uµμ", -6)

# An impedance analyser's names: the set, the part, the unit and how the part is shown.
_IMMITTANCES = {
    **dict.fromkeys(("|z|", "z", "impedance"), ("z", "mag", "ohm", "")),
    **dict.fromkeys(("r", "rs", "resistance", "re(z)"), ("z", "re", "ohm", "")),
    **dict.fromkeys(("x", "xs", "reactance", "im(z)"), ("z", "im", "ohm", "")),
    **dict.fromkeys(("|y|", "y"), ("y", "mag", "s", "")),
    "g": ("y", "re", "s", ""),
    "b": ("y", "im", "s", ""),
    "rp": ("y", "re", "ohm", "1/x"),
    "ls": ("z", "im", "h", "wx"),
    "cs": ("z", "im", "f", "-1/wx"),
    "cp": ("y", "im", "f", "wx"),
    "lp": ("y", "im", "h", "-1/wx"),
}
_MEASURED = re.compile(r"(?i)(.{1,20}?) ?[(\[]([a-z°Ω]{1,9})[)\]](?:-(data|mem))?")
_ANGLE = re.compile(r"(?:theta|θ|phase|angle)(?:[-_ ]?([zy]))?")
_LEVEL = re.compile(r"(?i)(?<![a-z])db(?![a-z])|loss|gain")
# The part, from the column x and the angular frequency w.
SHOWN_AS: dict[str, Callable[[Any, Any], Any]] = {
    "wx": lambda x, w: w * x,
    "-1/wx": lambda x, w: -1 / (w * x),
    "1/x": lambda x, w: 1 / x,
    "swr": lambda x, w: 1 - 2 / (x + 1),
}


class TraceColumn(NamedTuple):
    trace: Trace
    part: str
    scale: float = 1.0  # to ohms or siemens
    is_memory: bool = False
    lacks_unit: bool = False  # an angle that is taken for degrees, or a magnitude that may be dB
    shown_as: str = ""  # a key of `SHOWN_AS`, where the column is not the part itself


def trace_column(name: str) -> TraceColumn | None:
    if not (found := find_trace(_SETTING.sub(" ", name))):
        return None
    trace, rest = found
    unit, lowered = _UNIT.search(rest), _GLUED.sub(r"\1 ", rest.lower())
    words = set(re.findall(r"[a-z]+|[°|]", lowered))
    if "[deg]" in lowered:  # HFSS shows ang_rad() in the report's unit
        words.discard("rad")
    part = next((part for part, spellings in _PARTS if words & spellings), None)
    # A Smith chart shows S as an impedance.
    if part is None or _is_derived(lowered) or (unit and trace.symbol in ("s", MIXED)):
        return None
    exponent = _PREFIXES.get(unit[1], 6) if unit and part not in ("deg", "rad") else 0
    if exponent and part == "db":
        return None
    lacks_unit = part == "deg" and not words & _DEGREES
    if part == "mag" and trace.symbol in ("s", MIXED):
        lacks_unit = "magnitude" in words and not words & {"lin", "linear", "u"}
    return TraceColumn(trace, part, 10.0**exponent, bool(words & {"mem", "memory"}), lacks_unit)


def unread_words(name: str) -> list[str]:
    """The words in a column's name that may make it another quantity, as in `S21 power (lin)`."""
    rest = (find_trace(_SETTING.sub(" ", name)) or (None, ""))[1].lower()
    signs = _SIGNS.findall(rest)
    # Words with a number or before a point name a trace, a setup or a dataset.
    rest = re.sub(
        r"(?<![/a-z])[a-z]++[-_ ]?[0-9]+|\w++\.| - setup.*", " ", _GLUED.sub(r"\1 ", rest)
    )
    words = re.findall(r"[a-z]++[0-9]*", rest)
    parts = {word for _, spellings in _PARTS for word in spellings} | {"swr", "vswr"}
    return signs + [word for word in words if not (word in parts or _IDLE_WORDS.fullmatch(word))]


def shown_columns(cells: Sequence[str]) -> dict[int, TraceColumn]:
    """What counts where no column is a part of an entry: an impedance, or a reflection's SWR."""
    columns, angles = {}, {}
    for index, cell in enumerate(map(str.strip, cells)):
        found, match = find_trace(cell), _MEASURED.fullmatch(cell)
        if (
            found
            and found[0].symbol == "s"
            and re.fullmatch(r"(?i)[\W_]*v?swr(?:\W|\bu\b)*", found[1])
        ):
            if len(set(found[0].ports)) == 1:
                columns[index] = TraceColumn(found[0], "mag", shown_as="swr")
        elif match:
            name, is_memory = match[1].lower(), (match[3] or "").lower() == "mem"
            unit = match[2].replace("Ω", "ohm").lower().replace("ohms", "ohm")
            symbol, part, wanted, shown_as = _IMMITTANCES.get(name, ("", "", None, ""))
            if unit == wanted:
                trace = Trace(symbol, ("1", "1"))
                columns[index] = TraceColumn(trace, part, 1.0, is_memory, shown_as=shown_as)
            elif (angle := _ANGLE.fullmatch(name)) and unit in (*_DEGREES, "rad"):
                angles[index] = angle[1], "rad" if unit == "rad" else "deg", is_memory
    sized = {column.trace.symbol for column in columns.values() if column.part == "mag"} - {"s"}
    if any(map(_LEVEL.search, cells)):  # a bare phase may be that of this level
        sized.clear()
    for index, (symbol, part, is_memory) in angles.items():
        if symbol or len(sized) == 1:
            trace = Trace(symbol or min(sized), ("1", "1"))
            columns[index] = TraceColumn(trace, part, 1.0, is_memory)
    return columns


def _is_derived(rest: str) -> bool:
    """Whether a name, less its trace, is that of a formula such as `re(1/Y(1,1))`."""
    functions = [name for name in _FUNCTION.findall(rest) if name != "unwrap"]
    is_a_part = len(functions) <= 1 and all(map(_PART_FUNCTION.fullmatch, functions))
    return not is_a_part or bool(_DERIVED.search(rest) or _ARITHMETIC.search(rest))
