"""The option line: `# GHz S MA R 50`, with its fields optional and in any order."""

from __future__ import annotations

import re
from functools import lru_cache
from typing import Any

from ...core.notation.units import parse_impedance
from ...core.records import NamedTuple
from ...errors import UsageError, quoted

_FIELDS: dict[str, tuple[str, Any]] = {
    **{unit: ("exponent", 3 * n) for n, unit in enumerate(("hz", "khz", "mhz", "ghz", "thz"))},
    **{name: ("set", name) for name in "syzhg"},
    **{form: ("form", form) for form in ("ri", "ma", "db")},
}
# Units come as `50[ohm]`, `50 (Ohms)`, `[GHz]` or a Greek letter.
_DECORATION = r"[\[\]\u03c9]|\((?:ohms?|\u03c9)\)"


class OptionLine(NamedTuple):
    exponent: int = 9
    set: str = "s"
    form: str = "ma"
    resistances: tuple[complex, ...] = (50,)


@lru_cache(maxsize=16)  # the files of a batch share theirs
def parse_option_line(text: str, decimal_comma: bool = False) -> OptionLine:
    fields: dict[str, Any] = {}
    resistances: list[complex] | None = None
    words = (bare := text.lower().lstrip("#")).split()
    # The usual line is spared the compiling of patterns.
    if any(word not in (*_FIELDS, "r") and word.strip("0123456789.") for word in words):
        bare = re.sub(r"(?<![a-z])r(?=[=\d(])=?", "r ", bare)
        words = _words(re.sub(_DECORATION, " ", bare), decimal_comma)
    for word in words:
        if word in _FIELDS:
            field, value = _FIELDS[word]
            if fields.setdefault(field, value) != value:
                raise UsageError(f"{quoted(word)} contradicts an earlier field of the option line")
        elif word == "r" and resistances is None:
            resistances = []
        elif resistances is not None and (word[0].isdigit() or word[0] in "+-.("):
            resistances.append(parse_impedance(word))
        elif not (resistances and word in ("ohm", "ohms")):
            raise UsageError(
                f"{quoted(word)} does not belong in an option line, which looks like "
                "'# GHz S MA R 50' and holds S, Y, Z, H or G"
            )
    if resistances is not None:  # scikit-rf leaves R bare where comments give the references
        fields["resistances"] = tuple(resistances) or (0j,)
    return OptionLine(**fields)


def parse_references(text: str, decimal_comma: bool) -> list[complex]:
    return [parse_impedance(word) for word in _words(text, decimal_comma)]


def is_option_line(text: str) -> bool:
    try:
        parse_option_line(text)
    except UsageError:
        return False
    return True


def _words(text: str, decimal_comma: bool) -> list[str]:
    # "50,0" is one number even beside whole-numbered data, because no reference is 0.
    text = re.sub(r"(?<=\d),(?=\d)" if decimal_comma else r"(?<=\d),(?=0+(?![.\d]))", ".", text)
    return re.findall(r'[^\s,;"=]+', re.sub(r"(?<=[\d.])d(?=[+-]?\d)", "e", text.lower()))
