"""The entries that no sweep gives, and the sweeps that would give them."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import islice

import numpy as np

from ...core.entries import index_pair
from ...errors import TwoportError, listing, warn
from .sweeps import PartialSweep, driven_columns

_MOST_LISTED = 32


def missing_entries(
    parts: Sequence[PartialSweep], ports: int, reciprocal: bool, fill_zero: bool
) -> str:
    """Their names, or an empty string. Unless they may be zero, any are an error."""
    known = np.zeros((ports, ports), bool)
    one_path: dict[tuple[int, ...], str] = {}  # by the driven port and the receiving one
    for part in parts:
        driven = [part.ports[column] for column in driven_columns(part, parts)]
        known[np.ix_(part.ports, driven)] = True
        if len(driven) < len(part.ports):
            one_path[driven[0], sum(part.ports) - driven[0]] = part.name
    absent = ~(known | known.T) if reciprocal else ~known
    entries = np.argwhere(absent)
    missing = _some((f"S{index_pair(row, column, ports)}" for row, column in entries), len(entries))
    if fill_zero or not missing:
        if reciprocal and (known == known.T).all():
            warn("--reciprocal is not used: no transmission was measured only one way")
        if fill_zero and not missing:
            warn("--fill-zero is not used: no entry is missing")
        return missing
    one_path = {ends: name for ends, name in one_path.items() if absent[np.ix_(ends, ends)].any()}
    needed = np.triu(absent | absent.T, 1)
    for driven_port, receiver in one_path:
        needed[driven_port, receiver], needed[receiver, driven_port] = False, True
    pairs = np.argwhere(needed)
    sweeps = _some((f"{a + 1},{b + 1}=FILE" for a, b in pairs), len(pairs), " ")
    cause = f"Only one direction was measured in {listing(one_path.values())}. " * bool(one_path)
    mirror = "; --reciprocal takes Sij from Sji" * bool((absent & known.T).any())
    raise TwoportError(
        f"no sweep gives {missing}. {cause}Add {sweeps}{mirror}; --fill-zero takes the rest as 0"
    )


def _some(words: Iterable[str], count: int, between: str = ", ") -> str:
    """A mistyped port number makes millions of them."""
    rest = f" and {count - _MOST_LISTED:,} more" * (count > _MOST_LISTED)
    return between.join(islice(words, _MOST_LISTED)) + rest
