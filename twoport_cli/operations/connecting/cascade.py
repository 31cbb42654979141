"""Joining side 2 of each network to side 1 of the next."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial, reduce
from itertools import pairwise
from typing import NamedTuple, TypeVar

import numpy as np

from ...core.arrays import Array, Real
from ...core.dependence import follows_known
from ...core.engine.basis import Target, change_basis
from ...core.engine.conversion import power_references
from ...core.engine.singular import settle
from ...core.network import Network
from ...core.noise import STANDARD_KELVIN
from ...core.notation.units import format_frequency
from ...core.ports.grouping import choose_sides
from ...core.sets import S
from ...errors import UsageError, warn
from ..blocks import in_blocks
from ..noise.results import with_noise
from ..noise.waves import NoiseWaves, in_chain
from ..sweep.frequencies import on_one_grid
from .junctions import as_laid_out, check_match, joined, lined_up, split
from .star_product import star_product

T = TypeVar("T")
MOST_REPEATS = 10**12  # beyond this, one rounding of the cell leaves under four digits
_NEARLY_PASSIVE = 1.02  # in power


class _Chain(NamedTuple):
    network: Network
    loss: Real


@follows_known()
def cascade(
    networks: Sequence[Network],
    *,
    interpolate: bool = False,
    singular: str = "error",
    repeat: int | None = None,
    temperature: float = STANDARD_KELVIN,
    names: Sequence[str] = (),
) -> Network:
    """The chain of the networks, as S at the references of its two ends.

    repeat: how many times the whole chain follows itself; it takes about 2 log2 of that in joins.
    If any has noise data so has the result, with the passive others at `temperature` kelvin.
    """
    if len(networks) < (1 if repeat else 2):
        raise UsageError("a cascade needs at least two networks, or one and --repeat")
    if repeat is not None and not (1 <= repeat <= MOST_REPEATS and repeat == int(repeat)):
        raise UsageError(f"a chain is repeated from 1 to {MOST_REPEATS:,} times, not {repeat}")
    count, networks = int(repeat or 1), on_one_grid(networks, interpolate, names)
    pieces, layouts = lined_up(networks, singular)
    _check_joints(pieces, count)
    matrix, loss, *gains = in_blocks("cascading", partial(_whole, count), pieces)
    if gains:
        _warn_of_false_gain(networks[0].frequency_hz, gains[0], gains[1], count)
    result = as_laid_out(_between_ends(pieces[0], pieces[-1], matrix), networks, layouts)
    loss = np.maximum(loss, count)  # the cell's own rounding recurs in every cell
    result = settle(result, loss, "the cascade", singular, partial(_resonance, count))

    def connect(waves: list[NoiseWaves]) -> NoiseWaves:
        whole, *others = map(NoiseWaves.lined_up, waves, layouts)
        for other, piece in zip(others, pieces[1:], strict=True):
            whole = in_chain(whole, other, split(piece))
        whole = _repeated(whole, count, partial(in_chain, joined=split(pieces[0])))
        return whole.laid_out(choose_sides(result))

    return with_noise(result, networks, connect, temperature, names)


def _check_joints(pieces: Sequence[Network], count: int) -> None:
    joints = {f"between networks {n} and {n + 1}": p for n, p in enumerate(pairwise(pieces), 1)}
    if count > 1:
        joints["where the chain repeats"] = (pieces[-1], pieces[0])
    for where, (left, right) in joints.items():
        check_match(left, slice(split(left), None), right, slice(split(right)), where)
    if not split(pieces[0]) and split(pieces[-1]) == pieces[-1].ports:
        raise UsageError("both ends of the chain are closed, which leaves no network")


def _repeated(cell: T, count: int, join: Callable[[T, T], T]) -> T:
    """Double the chain for each binary digit of the count, and add a cell for each 1."""
    chain = cell
    for digit in f"{count:b}"[1:]:
        chain = join(chain, chain)
        chain = join(chain, cell) if digit == "1" else chain
    return chain


def _whole(count: int, *pieces: Network) -> tuple[Array, ...]:
    """S and its loss of digits; if repeated, also the gains of the cell and of the chain."""
    cell = reduce(_chained, (_Chain(piece, np.ones(piece.points)) for piece in pieces))
    chain = _repeated(cell, count, _chained)
    gains = (_gain(cell.network), _gain(chain.network)) if count > 1 else ()
    return chain.network.matrix, chain.loss, *gains


def _chained(left: _Chain, right: _Chain) -> _Chain:
    matrix, loss = star_product(left.network, right.network)
    overflows = ~np.isfinite(matrix).all(axis=(1, 2))
    matrix[overflows], loss[overflows] = np.nan, np.inf
    network = _between_ends(left.network, right.network, matrix)
    return _Chain(network, np.maximum(loss, np.maximum(left.loss, right.loss)))


def _between_ends(first: Network, last: Network, matrix: Array) -> Network:
    return joined(first, last, matrix, (slice(split(first)), slice(split(last), None)))


def _warn_of_false_gain(frequency_hz: Real, own: Real, whole: Real, count: int) -> None:
    """The errors of a file's last digits, or of its measurement, recur in every cell."""
    if own.max() < _NEARLY_PASSIVE < whole.max():
        worst = whole.argmax()
        warn(
            f"the cell has next to no gain, yet {count:,} of them "
            f"have a gain of {10 * np.log10(whole[worst]):.3g} dB at "
            f"{format_frequency(frequency_hz[worst])}. Unless that is real, the cell's values "
            "are not exact enough for so many"
        )


def _gain(network: Network) -> Real:
    """The most power that leaves per power sent into one port; shape (F,)."""
    s = change_basis(network, Target(S, None, power_references(network), "power")).matrix
    return np.asarray(np.nan_to_num((np.abs(s) ** 2).sum(axis=1).max(axis=1)))


def _resonance(count: int) -> str:
    overflow = ", or the gain of so many cells overflows" if count > 1 else ""
    return f"The reflections at a joint sustain each other there{overflow}"
