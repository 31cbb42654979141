"""Names and units of matrix entries: `S21`, `S10_2`, `B`, `A12`, `Sdd21`, `V1/a2`."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence

import numpy as np

from ..errors import UsageError, listing, quoted, warn
from .arrays import Array, compact
from .known import Cells
from .network import Network
from .ports.pairs import logical_ports
from .records import NamedTuple
from .sets import SETS, ParameterSet, Sides

_UNITS = {
    ("V", "I"): "ohm",
    ("I", "V"): "S",
    ("V", "w"): "sqrt(ohm)",
    ("w", "I"): "sqrt(ohm)",
    ("I", "w"): "sqrt(S)",
    ("w", "V"): "sqrt(S)",
}


class Entry(NamedTuple):
    name: str
    row: int
    column: int
    unit: str


def index_pair(row: int, column: int, size: int) -> str:
    """`21` for (1, 0), or `2_1` once an index can have two digits."""
    return f"{row + 1}{'_' if size >= 10 else ''}{column + 1}"


def axis_names(parameter_set: ParameterSet, ports: int, sides: Sides | None) -> list[str]:
    """The variable of each row, then of each column: `V1`, or `V1.2` for mode 2 of side 1."""
    sizes = [ports, *map(len, sides or ())]
    return [
        f"{variable}.{mode}" if sizes[variable.side] > 1 or not variable.side else str(variable)
        for variable in parameter_set.outputs + parameter_set.inputs
        for mode in range(1, sizes[variable.side] + 1)
    ]


def entry_names(parameter_set: ParameterSet, ports: int, sides: Sides | None) -> list[str]:
    """The name of every entry, row by row."""
    cells = [(row, column) for row in range(ports) for column in range(ports)]
    if not parameter_set.is_named:
        # A spreadsheet would take a name that starts with "-" for a formula.
        axes = [name.replace("-", "n") for name in axis_names(parameter_set, ports, sides)]
        return [f"{axes[row]}/{axes[ports + column]}" for row, column in cells]
    if parameter_set != SETS["abcd"]:
        return [parameter_set.symbol + index_pair(row, column, ports) for row, column in cells]
    modes = ports // 2
    return [
        "ABCD"[2 * (row // modes) + column // modes]
        + (index_pair(row % modes, column % modes, modes) if modes > 1 else "")
        for row, column in cells
    ]


def all_entries(network: Network) -> list[Entry]:
    ports = network.ports
    wave_kind = "V" if network.wave == "voltage" else "w"
    kinds = [v.kind if v.kind in "VI" else wave_kind for v in network.variables()]
    return [
        Entry(
            name, *divmod(n, ports), _UNITS.get((kinds[n // ports], kinds[ports + n % ports]), "")
        )
        for n, name in enumerate(entry_names(network.set, ports, network.sides))
    ]


def port_labels(numbers: Iterable[object]) -> tuple[str, ...]:
    """Labels that keep an analyser's port numbers, for ports that have closed ranks."""
    return tuple(f"port {number}" for number in numbers)


def file_ports(network: Network) -> list[int]:
    """The numbers that the ports had in the file: those of `port_labels`, or else their own."""
    found = [re.fullmatch(r"port ([1-9][0-9]{0,3})", label) for label in network.labels]
    numbers = [int(match[1]) for match in found if match]
    is_usable = len(set(numbers)) == network.ports and not network.mixed_mode
    return numbers if is_usable and not network.set.is_sided else [*range(1, network.ports + 1)]


def describe_held(network: Network) -> str:
    """Such as `S11 and the magnitude of S21`."""
    known = network.known
    whole = frozenset(np.ndindex(network.ports, network.ports)) - known.incomplete
    return _described(network, whole, known.magnitude_only, known.phase_only)


def describe_lacking(network: Network, cells: Cells) -> str:
    """What these entries lack, such as `S12, S22 and the phase of S21`."""
    known = network.known
    whole = cells - known.magnitude_only - known.phase_only
    return _described(network, whole, cells & known.phase_only, cells & known.magnitude_only)


def _described(network: Network, whole: Cells, magnitudes: Cells, phases: Cells) -> str:
    ports, numbers = network.ports, file_ports(network)
    names = entry_names(network.set, ports, network.sides)

    def name(row: int, column: int) -> str:
        if numbers == [*range(1, ports + 1)]:
            return names[row * ports + column]
        return network.set.symbol + index_pair(numbers[row] - 1, numbers[column] - 1, max(numbers))

    kinds = ("", whole), ("the magnitude of ", magnitudes), ("the phase of ", phases)
    return " and ".join(
        kind + listing(name(*cell) for cell in sorted(cells)) for kind, cells in kinds if cells
    )


def pick_entries(network: Network, names: Sequence[str] | None) -> list[Entry]:
    """The named entries, or all of them. `S2_1` also names S21, and `Sdd21` a mixed-mode entry."""
    entries = all_entries(network)
    if not names:
        return entries
    by_name = {entry.name.lower(): entry for entry in entries}
    picked = []
    for name in names:
        key = name.strip().lower()
        found = by_name.get(key) or _by_index(network, key, entries)
        if found is None:
            hint = "; --to picks the set" * (set_of_entry(key, network.ports) != network.set)
            raise UsageError(
                f"the {network.ports}-port {network.set.title} matrix has no entry {quoted(name)}. "
                f"It has {listing((entry.name for entry in entries), 9)}{hint}"
            )
        _warn_if_renumbered(network, key, found)
        picked.append(found)
    return picked


def _warn_if_renumbered(network: Network, key: str, entry: Entry) -> None:
    """Ports close ranks, so that S11 may be what the file calls S22."""
    if network.labels and (numbers := file_ports(network)) != [*range(1, network.ports + 1)]:
        pair = index_pair(numbers[entry.row] - 1, numbers[entry.column] - 1, max(numbers))
        if key[1:].replace("_", "") != pair.replace("_", ""):
            own = network.set.symbol + pair
            warn(f"{entry.name} is what the file calls {own}, as its ports are renumbered from 1")


def set_of_entry(name: str, ports: int) -> ParameterSet | None:
    """The named set that an entry such as `Z21`, `Sdd11` or `C` belongs to."""
    key = name.strip().lower()
    if re.fullmatch(r"[abcd]" if ports == 2 else r"[abcd][0-9_]+", key):
        return SETS["abcd"]
    matches = (
        row
        for row in SETS.values()
        if re.fullmatch(rf"{row.symbol.lower()}([dcs]{{2}})?[0-9_]+", key)
    )
    return next(matches, None)


def _by_index(network: Network, key: str, entries: list[Entry]) -> Entry | None:
    symbol = network.set.symbol.lower()
    match = re.fullmatch(
        rf"{symbol}([dcs]{{2}})?(?:([0-9])([0-9])|([0-9]{{1,4}})_([0-9]{{1,4}}))", key
    )
    if not match or (network.set == SETS["abcd"] and network.ports > 2):
        return None
    row, column = (int(digits) for digits in match.groups()[1:] if digits)
    if kinds := match[1]:
        if network.set.is_sided:
            return None
        modes = network.layout.modes
        positions = {
            (modes[position - 1].kind.lower(), number): position
            for number, group in enumerate(logical_ports(modes), 1)
            for position in group
        }
        row, column = positions.get((kinds[0], row), 0), positions.get((kinds[1], column), 0)
    if not (1 <= row <= network.ports and 1 <= column <= network.ports):
        numbers = file_ports(network)
        if kinds or row not in numbers or column not in numbers:
            return None
        entry = entries[numbers.index(row) * network.ports + numbers.index(column)]
        return entry._replace(name=key.upper())
    entry = entries[(row - 1) * network.ports + column - 1]
    return entry._replace(name=network.set.symbol + key[len(symbol) :]) if kinds else entry


def normalising_factors(network: Network) -> tuple[Array, Array]:
    """(rows, columns), each (F or 1, N), such that M_ij rows_i / columns_j is normalised.

    The normalised variables are v = V / sqrt(Z) and i = I sqrt(Z), with Z the port's reference.
    """
    variables = network.variables()
    z0 = compact(network.z0)
    roots = np.sqrt(z0[:, [variable.port for variable in variables]])
    kinds = np.array([variable.kind for variable in variables])
    is_voltage = (kinds == "V") | ((kinds != "I") & (network.wave == "voltage"))
    factors = np.where(is_voltage, 1 / roots, np.where(kinds == "I", roots, 1))
    return factors[:, : network.ports], factors[:, network.ports :]
