"""What a reader or writer can be told."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from ..core.notation.units import FREQUENCY_UNITS
from ..core.ports.sides import SidesChoice
from ..core.records import Frozen
from ..errors import UsageError, unknown_name

FORMATS = {
    "touchstone": (".ts", ".snp"),
    "csv": (".csv",),
    "json": (".json",),
    "npz": (".npz",),
    "mat": (".mat",),
    "table": (".txt",),
    "markdown": (".md", ".markdown"),
}
BINARY_FORMATS = ("npz", "mat")
FORMS = ("ri", "ma", "db")
DUPLICATES = ("first", "last", "mean")


class ReadOptions(Frozen):
    """What a file leaves out or gets wrong, and how strictly to read it."""

    in_ports: int | None = None
    in_z0: Sequence[complex] | None = None
    in_wave: str | None = None
    in_mixed_mode: str | None = None
    in_encoding: str | None = None
    sides: SidesChoice | None = None  # only for files that hold a sided matrix but no sides
    pick: int | None = None
    duplicates: str | None = None
    strict: bool = False
    in_columns: str | None = None
    # Is told a file's networks by their --pick numbers, and the number of the one that is read.
    on_networks: Callable[[dict[int, str], int], None] | None = None

    def __post_init__(self) -> None:
        _choose(self, "duplicates", DUPLICATES)


class WriteOptions(Frozen):
    """None leaves a choice to the format."""

    format: str | None = None
    form: str | None = None
    unit: str | None = None
    digits: int | None = None
    touchstone_version: int | None = None
    entries: Sequence[str] | None = None
    normalize: bool = False
    width: int = 100  # of a table, in columns
    colour: bool = False
    is_ascii: bool = False  # of a table's rules and angle signs

    def __post_init__(self) -> None:
        _choose(self, "format", tuple(FORMATS))
        _choose(self, "form", FORMS)
        _choose(self, "unit", tuple(FREQUENCY_UNITS))
        if self.digits is not None and not 1 <= self.digits <= 17:
            raise UsageError("digits must be from 1 to 17")
        if self.touchstone_version not in (None, 1, 2):
            raise UsageError("the Touchstone version is 1 or 2")


def _choose(options: object, field: str, known: tuple[str, ...]) -> None:
    if (value := getattr(options, field)) is not None:
        spelled = {name.lower(): name for name in known}.get(value.lower())
        if spelled is None:
            raise unknown_name(field, value, known)
        object.__setattr__(options, field, spelled)
