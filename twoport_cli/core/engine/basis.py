"""The one conversion: rewrite the basis [M; 1] in the target's variables, then divide."""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache, partial

import numpy as np

from ..arrays import Array, Complex, compact, ratio, take_rows
from ..network import Network
from ..parallel.blockwise import fill_blocks
from ..records import NamedTuple
from ..sets import ParameterSet, Sides
from . import stacking
from .solves import Solution, Tracked, along_sweep, divide, product
from .variables import Change, Variables


class Target(NamedTuple):
    """The variables to convert to, or from. `z0` has shape (F or 1, N), in ohms."""

    set: ParameterSet
    sides: Sides | None
    z0: Array
    wave: str


class _Changes(NamedTuple):
    """The target's outputs and inputs in the source's variables, and a last step for chain sets."""

    outputs: Change
    inputs: Change
    last_step: Array | None
    is_immittance: bool


_FrozenTarget = tuple[ParameterSet, Sides | None, tuple[complex, ...], str]


def change_basis(network: Network, target: Target) -> Solution:
    """The target's matrix X = upper @ inv(lower), shape (F, N, N), in ohms and siemens.

    The columns of [M; 1] span the network's states in its own variables. Each target variable is
    a sum of two of those; its outputs make `upper` and its inputs `lower`.
    """
    if is_unchanged(network, target):
        return Solution(network.matrix, np.where(network.missing(), np.inf, 1.0))
    source = Target(network.set, network.sides, compact(network.z0), network.wave)
    if len(source.z0) > 1 or len(target.z0) > 1:
        return _converted(network.matrix, partial(_changes_at, source, target))
    ends = _frozen(source), _frozen(target)
    changes = _fixed_changes(*ends)
    return stacking.solved(network, ends, lambda matrix: _converted(matrix, lambda _: changes))


def _converted(matrix: Complex, changes_at: Callable[[slice], _Changes]) -> Solution:
    def converted(block: slice) -> tuple[Array, Array]:
        outputs, inputs, last_step, is_immittance = changes_at(block)
        basis = Tracked.exact(along_sweep(matrix[block]))  # [M; 1]; the 1 is implied
        upper, lower = outputs.unscaled(basis), inputs.unscaled(basis)
        judged_by = outputs.scale, inputs.scale, inputs.is_exact, is_immittance
        quotient, loss = divide(upper, lower, *judged_by)
        return _with_gains(quotient, outputs, inputs, last_step), loss

    return Solution(*fill_blocks("converting", converted, len(matrix), matrix[0].size))


def _changes(source: Target, target: Target) -> _Changes:
    ports = source.z0.shape[1]
    known, wanted, inputs = _variables(source, target)
    last_step = None
    if target.set.is_chain:
        no_outputs = Tracked.exact(np.zeros((1, ports, ports), complex))
        last_step = Change(inputs, wanted).rows(no_outputs).value
    outputs = Change(wanted.pick(slice(ports)), known)
    return _Changes(outputs, Change(inputs, known), last_step, not target.set.uses_waves)


def lower_half(source: Target, target: Target) -> Change:
    """What `change_basis` divides by: the target's matrix exists where this is regular."""
    known, _, inputs = _variables(source, target)
    return Change(inputs, known)


def _variables(source: Target, target: Target) -> tuple[Variables, Variables, Variables]:
    """The source's, the target's, and those to divide by."""
    ports = source.z0.shape[1]
    known, wanted = (
        Variables.of(end.set.variables(ports, end.sides), end.z0, end.wave)
        for end in (source, target)
    )
    inputs = wanted.pick(slice(ports, None))
    if target.set.is_chain:
        # The inputs are both variables of one side, so any two variables of that side will do
        # for the division. The source's own need no sums, which would round an evanescent mode
        # away; a well-conditioned step per port then leads to the target's.
        inputs = known.pick(np.flatnonzero(np.isin(known.ports, inputs.ports)))
    return known, wanted, inputs


def _with_gains(quotient: Array, outputs: Change, inputs: Change, last_step: Array | None) -> Array:
    """The gains hold square roots, and come last so that the sums before them stay exact."""
    with np.errstate(all="ignore"):
        gains = ratio(outputs.gain[:, :, None], inputs.gain[:, None, :])
        if (gains != 1).any():
            quotient *= gains
        if last_step is not None:
            quotient = product(quotient, last_step)
        quotient += 0.0  # turns -0.0 into 0.0
    return quotient


def _changes_at(source: Target, target: Target, block: slice) -> _Changes:
    return _changes(*(end._replace(z0=take_rows(end.z0, block)) for end in (source, target)))


def _frozen(end: Target) -> _FrozenTarget:
    return end.set, end.sides, tuple(end.z0[0].tolist()), end.wave


@lru_cache(maxsize=1)
def _fixed_changes(*ends: _FrozenTarget) -> _Changes:
    """Working these out costs more than converting a small file, and a batch repeats them."""
    return _changes(*(Target(s, sides, np.array([z], complex), wave) for s, sides, z, wave in ends))


def is_unchanged(network: Network, target: Target) -> bool:
    """Whether the network's matrix already is the target's."""
    if network.set != target.set or (target.set.is_sided and network.sides != target.sides):
        return False
    if not target.set.uses_waves:
        return True
    z0 = compact(network.z0)
    same_waves = network.wave == target.wave or (
        not wave_matters(network.wave, z0, target.set)
        and not wave_matters(target.wave, z0, target.set)
    )
    return same_waves and bool((z0 == target.z0).all())


def wave_matters(wave: str, z0: Array, parameter_set: ParameterSet) -> bool:
    """Whether numbers in this set differ from those that power waves would give."""
    if not parameter_set.uses_waves:
        return False
    if z0.imag.any() or (z0.real <= 0).any():
        return True
    only_waves = all(v.kind in "ab" for v in parameter_set.outputs + parameter_set.inputs)
    return wave == "voltage" and not (only_waves and (z0 == z0[:, :1]).all())
