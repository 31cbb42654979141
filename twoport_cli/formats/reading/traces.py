"""What other programs call their traces: `S[2,1]`, `S(in:1,out:1)`, `PortZ[2]`, `NFmin`."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from functools import lru_cache
from typing import NamedTuple

from ...core.entries import port_labels
from ...errors import UsageError, printable

MIXED = "mixed"  # S between modes: Sdc21 has the ports D2 and C1
SYMBOLS = ("s", "z", "y", "h", "g", MIXED)  # of several sets in a file, the first is read
# In order of trust. HFSS defines a port's impedance by power, voltage or current.
REFERENCES = ("portz", "zref", "zpi", "zpv", "zvi", "zo", "z0", "z")
_NOISE = {
    **dict.fromkeys(("nfmin", "fmin"), "nfmin"),
    **dict.fromkeys(("sopt", "gopt", "gammaopt", "gamma_opt"), "sopt"),
    "rn": "rn",
}

_MOST_PARTIAL_PORTS = 32  # a single trace must not claim a huge matrix

_START = r"(?:(?<![a-z])|(?<=^re)|(?<=^im)|(?<=^db)|(?<=^mag)|(?<=^ang))"
_NAME = r" *+([^,()\[\]]{1,200})"
_CST_PORT = r"([0-9]{1,4}|[xyz]m(?:ax|in))(?:\(([0-9]{1,4})\))?"
_ENTRY = re.compile(
    rf"{_START}([szyhg])(?:t?[(\[]{_NAME}(?:,|\]\[){_NAME}[)\]]|{_CST_PORT}, ?{_CST_PORT}(?![0-9])"
    r"|[(\[_ ]?(?:([0-9]{1,4})[,_] ?([0-9]{1,4})|([0-9])([0-9]))(?![0-9])[)\]]?)",
    re.I | re.A,
)
_MIXED_ENTRY = re.compile(
    rf"{_START}s([dcs])([dcs])[(\[]?([1-9]),?([1-9])(?![0-9])[)\]]?", re.I | re.A
)
_REFERENCE = re.compile(
    rf"{_START}({'|'.join(REFERENCES)})(?:[(\[]{_NAME}[)\]]|_?([1-9][0-9]{{0,3}})(?![0-9]))",
    re.I | re.A,
)
# A solver's default names for numbered ports: `3`, `Port3`, `P3`, `3:1`, `3_T1`.
_NUMBERED_PORT = re.compile(r"([a-z]*port[ _]?|[pt]|)([1-9][0-9]{0,3})(:1|_t1|)", re.I | re.A)
_UNIT = re.compile(r"(?<![a-z])([kmgt]?) ?hz(?![a-z])", re.I | re.A)


class Trace(NamedTuple):
    """A matrix entry has two ports, a reference has one, and a noise parameter has none."""

    symbol: str
    ports: tuple[str, ...] = ()

    def __str__(self) -> str:
        if self.symbol == MIXED:
            return "S" + "".join(port[n] for n in (0, 1) for port in self.ports).lower()
        short = all(len(port) == 1 for port in self.ports)
        ports = "".join(self.ports) if short else f"({','.join(self.ports)})"
        return printable(self.symbol.upper() + ports)


class Matrix(NamedTuple):
    """A matrix of which a file's traces are all entries or some."""

    symbol: str
    ports: tuple[str, ...]
    is_partial: bool = False

    @property
    def set_name(self) -> str:
        return "s" if self.symbol == MIXED else self.symbol

    def entries(self) -> list[Trace]:
        """Row by row."""
        return [Trace(self.symbol, (row, column)) for row in self.ports for column in self.ports]

    def references(self, symbol: str) -> list[Trace]:
        return [Trace(symbol, (port,)) for port in self.ports]

    def labels(self) -> tuple[str, ...]:
        if not (numbers := port_numbers(self.ports)):
            return self.ports
        if numbers != [*range(1, len(numbers) + 1)]:
            return port_labels(numbers)
        return () if self.is_partial or self.ports[0].isdecimal() else self.ports


def port_numbers(ports: Sequence[str]) -> list[int]:
    """The numbers of ports whose names differ in nothing else; otherwise none."""
    if all(map(str.isdecimal, ports)):
        return [*map(int, ports)]
    found = [match for port in ports if (match := _NUMBERED_PORT.fullmatch(port))]
    are_alike = len(found) == len(ports) and len({match.group(1, 3) for match in found}) == 1
    return [int(match[2]) for match in found] if are_alike else []


def find_trace(name: str) -> tuple[Trace, str] | None:
    """The entry or reference that a name mentions, and the rest of the name."""
    entries = {_entry(match): match for match in _ENTRY.finditer(name)}
    entries = {e: match for e, match in entries.items() if e.symbol == "s" or "0" not in e.ports}
    for each in _MIXED_ENTRY.finditer(name):
        entries[Trace(MIXED, (each[1].upper() + each[3], each[2].upper() + each[4]))] = each
    if len(entries) > 1:  # a formula, such as S21/S11
        return None
    if entries:
        ((trace, match),) = entries.items()
    elif found := _REFERENCE.search(name):
        trace, match = Trace(found[1].lower(), (_port(found[2] or found[3]),)), found
    else:
        return None
    return trace, f"{name[: match.start()]} {name[match.end() :]}"


@lru_cache(maxsize=4096)  # the blocks of a file repeat their names
def whole_trace(name: str) -> Trace | None:
    """The trace that the whole name stands for, after any dataset's name, as in `SP1.SP.S[1,1]`."""
    bare = re.sub(r"^(?:\w++\.++)++", "", name)
    if bare.lower() in _NOISE:
        return Trace(_NOISE[bare.lower()])
    if bare.lower() in ("s", "z", "y"):
        return Trace(bare.lower(), ("1", "1"))
    found = find_trace(bare)
    return found[0] if found and not found[1].strip() else None


def has_entries(traces: Collection[Trace]) -> bool:
    return any(len(trace.ports) == 2 for trace in traces)


def choose_matrix(traces: Collection[Trace], halves: Collection[Trace] = ()) -> Matrix:
    """The first set whose entries are all there, or else the first that has some.

    halves: those of the traces that lack their phase or their magnitude.
    Ports close ranks around a whole matrix or a lone reflection: S33 to S44 make a two-port.
    Otherwise they keep their numbers, so that no entry takes the name of another.
    """
    partial = None
    entries = [trace for trace in traces if len(trace.ports) == 2]
    for symbol in SYMBOLS:
        found = [trace for trace in entries if trace.symbol == symbol]
        ports = [port for trace in found for port in trace.ports]
        if found and symbol in ("z", "y"):
            # Z11 beside S21 is no one-port: it has port 2 open, where S has it matched.
            ports += [p for t in entries if t.symbol in ("s", "z", "y") for p in t.ports]
        matrix = Matrix(symbol, _in_order(ports))
        count, is_hybrid = len(matrix.ports), symbol in ("h", "g")
        if not found or (is_hybrid and count != 2):
            continue
        if len(found) == count**2 and not any(trace in halves for trace in found):
            return matrix
        if symbol == MIXED:
            kept = _with_lower_pairs(matrix.ports)
        elif is_hybrid or count == 1:
            kept = matrix.ports
        else:
            kept = _with_lower_ports(_in_order([trace.ports[1] for trace in found] + ports))
        partial = partial or Matrix(symbol, kept, is_partial=True)
    if partial is None:
        raise UsageError("there is no S, Z, Y, H or G matrix here")
    if len(partial.ports) > _MOST_PARTIAL_PORTS:
        raise UsageError(
            f"the {partial.set_name.upper()} matrix is incomplete, and has more than "
            f"{_MOST_PARTIAL_PORTS} ports. Export every entry, or save as Touchstone"
        )
    return partial


def _with_lower_ports(ports: tuple[str, ...]) -> tuple[str, ...]:
    """Port1 to Port3 for Port1 and Port3. Names without numbers stay as they are."""
    numbers = port_numbers(ports)
    if not numbers or 0 in numbers:
        return ports
    before, _, after = ports[0].partition(str(numbers[0]))
    last = min(max(numbers), _MOST_PARTIAL_PORTS + 1)
    return tuple(f"{before}{number}{after}" for number in range(1, last + 1))


def _with_lower_pairs(modes: tuple[str, ...]) -> tuple[str, ...]:
    """D1 to D4 for D3 and D4. Pairs count as they first appear, so second modes come last."""
    first = {int(mode[1]): mode for mode in sorted(modes)}  # D rather than C
    kind = first[min(first)][0]
    leading = [first.get(number, f"{kind}{number}") for number in range(1, max(first) + 1)]
    return (*leading, *sorted(set(modes) - set(leading)))


def unit_exponent(name: str) -> int | None:
    """9 for `Freq [GHz]`; None if the name has no unit of frequency."""
    unit = _UNIT.search(name)
    return 3 * " kmgt".index(unit[1].lower() or " ") if unit else None


def _entry(match: re.Match[str]) -> Trace:
    symbol, *parts = match.groups()
    if parts[2]:
        ports = [f"{port}:{mode}" if mode else port for port, mode in (parts[2:4], parts[4:6])]
    else:
        ports = [part for part in parts if part]
    return Trace(symbol.lower(), tuple(map(_port, ports)))


def _port(text: str) -> str:
    bare = text.strip()
    return str(int(bare)) if bare.isdecimal() else bare


def _in_order(mentioned: list[str]) -> tuple[str, ...]:
    """Names as the file first mentions them; those that differ only in numbers, by number."""
    parts = {port: re.split(r"([0-9]+)", port) for port in mentioned}
    kinds = {port: tuple(words[::2]) for port, words in parts.items()}
    rank = {kind: n for n, kind in enumerate(dict.fromkeys(kinds.values()))}
    return tuple(sorted(parts, key=lambda p: (rank[kinds[p]], list(map(int, parts[p][1::2])))))
