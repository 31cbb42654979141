"""The one conversion: rewrite the basis [M; 1] in the target's variables, then divide."""

from __future__ import annotations

from functools import lru_cache

import numpy as np

from ..arrays import Array, compact, ratio, take_rows
from ..network import Network
from ..parallel.blockwise import fill_blocks
from ..records import NamedTuple
from ..sets import ParameterSet, Sides
from .solves import Solution, Tracked, along_sweep, divide, product
from .variables import Change, Variables


class Target(NamedTuple):
    """The variables to convert to, or from. `z0` has shape (F or 1, N), in ohms."""

    set: ParameterSet
    sides: Sides | None
    z0: Array
    wave: str


def change_basis(network: Network, target: Target) -> Solution:
    """The target's matrix X = upper @ inv(lower), shape (F, N, N), in ohms and siemens.

    The columns of [M; 1] span the network's states in its own variables. Each target variable is
    a sum of two of those; its outputs make `upper` and its inputs `lower`.
    """
    points, ports = network.points, network.ports
    if is_unchanged(network, target):
        return Solution(network.matrix, np.where(network.missing(), np.inf, 1.0))
    source = Target(network.set, network.sides, compact(network.z0), network.wave)

    def converted(block: slice) -> tuple[Array, Array]:
        outputs, inputs, last_step = _changes_at(block, source, target)
        basis = Tracked.exact(along_sweep(network.matrix[block]))  # [M; 1]; the 1 is implied
        upper, lower = outputs.unscaled(basis), inputs.unscaled(basis)
        judged_by = outputs.scale, inputs.scale, inputs.is_exact, not target.set.uses_waves
        quotient, loss = divide(upper, lower, *judged_by)
        return _with_gains(quotient, outputs, inputs, last_step), loss

    return Solution(*fill_blocks("converting", converted, points, ports * ports))


def _changes(source: Target, target: Target) -> tuple[Change, Change, Array | None]:
    """The target's outputs and inputs in the source's variables, and a last step for chain sets."""
    ports = source.z0.shape[1]
    known, wanted, inputs = _variables(source, target)
    last_step = None
    if target.set.is_chain:
        no_outputs = Tracked.exact(np.zeros((1, ports, ports), complex))
        last_step = Change(inputs, wanted).rows(no_outputs).value
    return Change(wanted.pick(slice(ports)), known), Change(inputs, known), last_step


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


def _changes_at(block: slice, *ends: Target) -> tuple[Change, Change, Array | None]:
    if any(len(end.z0) > 1 for end in ends):
        return _changes(*(end._replace(z0=take_rows(end.z0, block)) for end in ends))
    return _fixed_changes(*((e.set, e.sides, tuple(e.z0[0].tolist()), e.wave) for e in ends))


@lru_cache(maxsize=1)
def _fixed_changes(
    *ends: tuple[ParameterSet, Sides | None, tuple[complex, ...], str],
) -> tuple[Change, Change, Array | None]:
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
