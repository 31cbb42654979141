"""Which sets exist at which frequencies, for much less than the cost of converting to each."""

from __future__ import annotations

import numpy as np

from ...errors import TwoportError
from ..arrays import Array, blocks, compact, take_rows
from ..network import Network
from ..sets import SETS, S
from .basis import Target, is_unchanged, lower_half
from .solves import Tracked, along_sweep, divide, solve
from .variables import Change, Variables

# A probe that grows less than this leaves a margin of 1e7 to a singular matrix.
_CLEARLY_REGULAR = 1e7


def absent_points(network: Network, like: Target | None = None) -> dict[str, int | None]:
    """For each named set, the number of points where it does not exist; None if it never can."""
    source = Target(network.set, network.sides, compact(network.z0), network.wave)
    like = like or source._replace(set=S)
    like = like._replace(sides=like.sides or network.layout.default_sides)
    counts: dict[str, int | None] = {}
    by_divisor: dict[object, int] = {}
    for name, candidate in SETS.items():
        target = like._replace(set=candidate)
        try:
            if is_unchanged(network, target):
                counts[name] = int(network.missing().sum())
                continue
            # This refuses sides and references that do not suit the set.
            Variables.of(candidate.variables(network.ports, like.sides), like.z0, like.wave)
            # Chain sets that start from the same side exist together.
            key = candidate.inputs[0].side if candidate.is_chain else name
            if key not in by_divisor:
                by_divisor[key] = _singular_points(network, source, target)
            counts[name] = by_divisor[key]
        except TwoportError:
            counts[name] = None
    return counts


def _singular_points(network: Network, source: Target, target: Target) -> int:
    count, inputs = 0, None
    varies = len(source.z0) > 1 or len(target.z0) > 1
    for block in blocks(network.points, network.ports**2):
        if inputs is None or varies:
            inputs = lower_half(*(e._replace(z0=take_rows(e.z0, block)) for e in (source, target)))
        lower = inputs.unscaled(Tracked.exact(along_sweep(network.matrix[block])))
        if network.ports > 2:  # smaller ones are inverted in closed form
            doubtful = _doubtful(lower, inputs)
            lower = Tracked(lower.value[doubtful], lower.size[doubtful])
        if len(lower.value):
            no_outputs = Tracked.exact(np.zeros((1, 1, network.ports), complex))
            loss = divide(
                no_outputs, lower, None, np.ones((1, network.ports)), inputs.is_exact
            ).loss
            count += int(np.isinf(loss).sum())
    return count


def _doubtful(lower: Tracked, inputs: Change) -> Array:
    """(F,) flags. One solve with a fixed, irregular vector estimates the norm of the inverse.

    Rows that hold a single input, and their columns, take no part in the determinant.
    """
    value, size = lower
    with np.errstate(all="ignore"):
        row_sizes = size.max(axis=2)
        if inputs.is_exact.any():
            rest, columns = ~inputs.is_exact, ~(value[0, inputs.is_exact] != 0).any(axis=0)
            if rest.any() and columns.sum() == rest.sum():
                value, row_sizes = value[:, rest][:, :, columns], row_sizes[:, rest]
        probe = np.exp(1j * np.arange(1, value.shape[1] + 1) ** 2)
        growth = np.abs(solve(value, (row_sizes * probe)[:, :, None])).max(axis=(1, 2))
    return np.asarray(~((growth < _CLEARLY_REGULAR) & np.isfinite(size[:, 0, 0])))
