"""The one conversion: rewrite the basis [M; 1] in the target's variables, then divide."""

from __future__ import annotations

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from .arrays import Array, blocks, compact, ratio, take_rows
from .frames import Sums, combine, frame
from .linalg import FEW_PORTS, Solution, Terms, divide, product
from .network import Network
from .progress import tracked
from .sets import ParameterSet, Sides


class Target(NamedTuple):
    """The variables to convert to, or from. `z0` has shape (F or 1, N), in ohms."""

    set: ParameterSet
    sides: Sides | None
    z0: Array
    wave: str


class _Plan(NamedTuple):
    upper: Sums
    lower: Sums
    exact_rows: Array
    row_units: Array
    column_units: Array
    gains: Array
    to_inputs: Array | None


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


def change_basis(network: Network, target: Target) -> Solution:
    """The target's matrix X = upper @ inv(lower), shape (F, N, N), in ohms and siemens.

    The columns of [M; 1] span the network's states in its own variables. Each target variable is
    a sum of two of those; its outputs make `upper` and its inputs `lower`.
    """
    points, ports = network.points, network.ports
    if is_unchanged(network, target):
        return Solution(network.matrix, np.where(network.missing(), np.inf, 1.0))
    matrix, loss = np.empty((points, ports, ports), complex), np.empty(points)
    source = Target(network.set, network.sides, compact(network.z0), network.wave)
    fixed = len(source.z0) == len(target.z0) == 1
    plan = _fixed_plan(_hashable(source), _hashable(target)) if fixed else None
    for block in tracked("converting", blocks(points, ports * ports), points):
        if plan is None or not fixed:
            plan = _plan(*(end._replace(z0=take_rows(end.z0, block)) for end in (source, target)))
        matrix[block], loss[block] = _convert_block(network.matrix[block], plan)
    return Solution(matrix, loss)


_Key = tuple[ParameterSet, Sides | None, tuple[complex, ...], str]


def _hashable(end: Target) -> _Key:
    return end.set, end.sides, tuple(end.z0[0].tolist()), end.wave


@lru_cache(maxsize=1)
def _fixed_plan(*ends: _Key) -> _Plan:
    """Planning costs more than converting a small file, and a batch repeats one plan."""
    return _plan(*(Target(s, sides, np.array([z0], complex), wave) for s, sides, z0, wave in ends))


def _plan(origin: Target, target: Target) -> _Plan:
    ports = origin.z0.shape[1]
    source, wanted = (
        frame(end.set.variables(ports, end.sides), end.z0, end.wave) for end in (origin, target)
    )
    outputs, inputs = wanted.pick(slice(ports)), wanted.pick(slice(ports, None))
    to_inputs = None
    if target.set.is_chain:
        # The inputs are both variables of one side, so any two variables of that side will do
        # for the division. The source's own need no sums, which would round an evanescent mode
        # away; a well-conditioned step per port then leads to the target's.
        inputs = source.pick(np.flatnonzero(np.isin(source.ports, inputs.ports)))
        back = combine(inputs, wanted)
        no_outputs = Terms.exact(np.zeros((len(back.gain), ports, ports), complex))
        to_inputs = back.rows(no_outputs).scaled(back.gain).value
    upper, lower = combine(outputs, source), combine(inputs, source)
    with np.errstate(all="ignore"):
        return _Plan(
            upper.sums(ports),
            lower.sums(ports),
            lower.is_source_input(ports),
            np.abs(upper.gain) / outputs.units,
            np.abs(lower.gain) / inputs.units,
            ratio(upper.gain[:, :, None], lower.gain[:, None, :]),
            to_inputs,
        )


def _convert_block(matrix: Array, plan: _Plan) -> Solution:
    if matrix.shape[1] <= FEW_PORTS:
        matrix = np.asfortranarray(matrix)  # NumPy then loops along the sweep, not along a row
    with np.errstate(all="ignore"):
        basis = Terms.exact(matrix)
        upper, lower = plan.upper.over(basis), plan.lower.over(basis)
        result, loss = divide(upper, lower, plan.row_units, plan.column_units, plan.exact_rows)
        if (plan.gains != 1).any():
            result *= plan.gains
        if plan.to_inputs is not None:
            result = product(result, plan.to_inputs)
        result += 0.0  # turns -0.0 into 0.0
    return Solution(result, loss)
