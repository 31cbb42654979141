"""Whether couplings are ones that real coils can have together."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import combinations
from typing import NamedTuple

import numpy as np

from ..core.arrays import Real
from .circuit import Element

_ROUNDING = 1e-9
_MOST_JUDGED = 1000  # coils that are coupled to each other


class CoupledCoils(NamedTuple):
    """Coils that K cards join, directly or through others."""

    coils: int
    pairs: dict[str, list[tuple[int, int]]]  # by the name of their coupling
    cards: list[Element]

    def matrix(self, couplings: Mapping[str, float]) -> Real:
        """The inductance matrix, scaled to ones on its diagonal."""
        half = np.eye(self.coils) / 2
        for name, pairs in self.pairs.items():
            half[tuple(np.transpose(pairs))] += couplings[name]
        return half + half.T

    def is_possible(self, couplings: Mapping[str, float]) -> bool:
        """No currents may store negative energy."""
        return bool(np.linalg.eigvalsh(self.matrix(couplings))[0] > -_ROUNDING)


def coupled_coils(elements: Mapping[str, Element]) -> list[CoupledCoils]:
    """A coil of 0 H is a wire, and belongs to no group."""
    groups: dict[str, list[str]] = {}
    coils_of = {
        key: [c for c in each.references if all(v.number for v in elements[c].values.values())]
        for key, each in elements.items()
        if each.kind == "K"
    }
    for coils in coils_of.values():
        for coil in coils:
            ends = (groups.setdefault(each, [each]) for each in (coils[0], coil))
            small, large = sorted(ends, key=len)
            if small is not large:
                large += small
                groups.update(dict.fromkeys(small, large))
    distinct = {id(group): group for group in groups.values()}
    place = {coil: n for group in distinct.values() for n, coil in enumerate(group)}
    found = {key: CoupledCoils(len(group), {}, []) for key, group in distinct.items()}
    for key, coils in coils_of.items():
        if len(coils) > 1:
            own, (name,) = found[id(groups[coils[0]])], elements[key].values
            own.pairs[name] = list(combinations((place[coil] for coil in coils), 2))
            own.cards.append(elements[key])
    return [group for group in found.values() if 1 < group.coils <= _MOST_JUDGED]
