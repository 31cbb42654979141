"""What one sweep of some ports says of the whole network.

A load with the reflection G makes u = a - G b zero at its port. In the matrix R with b = R u, every
idle port so has no input, and each sweep measures a block of R as it is: R = S inv(1 - G S).
Unlike renormalising to the loads, this holds for opens and shorts. With matched loads R is S.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...core.arrays import Complex, Real, compact
from ...core.dependence import hand_on
from ...core.engine.basis import Target, is_unchanged
from ...core.engine.solves import Tracked, along_sweep, divide, stack
from ...core.engine.variables import Variables, rows_of
from ...core.network import Network
from ...core.sets import S
from ...errors import TwoportError

SUSPECT = 0.05  # a difference in S that an analyser and 30 dB loads do not explain


class PartialSweep(NamedTuple):
    """The network's port n + 1 was on port ports[n] + 1 of the whole."""

    ports: tuple[int, ...]
    network: Network
    name: str


class Bench(NamedTuple):
    """The whole's references and the reflections a / b of its idle loads, each (F or 1, N)."""

    z0: Complex
    wave: str
    idle: Complex


class Block(NamedTuple):
    """Some columns of a sweep's block of R, (F, K, C), for the sweep's own ports `columns`.

    An error of 1 in each measured entry gives those of R the variance rows[i] * drives[j].
    """

    sweep: PartialSweep
    columns: list[int]
    matrix: Complex
    loss: Real
    rows: Real
    drives: Real


def block_of(sweep: PartialSweep, sweeps: Sequence[PartialSweep], bench: Bench) -> Block:
    """The part of R that the sweep measured; a one-path sweep may need its reverse too."""
    network, ports = sweep.network, list(sweep.ports)
    columns, ones = driven_columns(sweep, sweeps), np.ones((1, len(ports)))
    hand_on(network, (cell for cell in network.known.placeholders if cell[1] in columns))
    target = Target(S, None, bench.z0[:, ports], bench.wave)
    if is_unchanged(network, target) and not bench.idle[:, ports].any():
        loss = np.where(network.missing(), np.inf, 1)
        return Block(sweep, columns, network.matrix[:, :, columns], loss, ones, ones[:, columns])
    inputs, outputs = _states(sweep, ports, columns, bench)
    if len(columns) < len(ports):
        reverse = _reverse_of(sweep, sweeps)
        if reverse is None:
            return _lone_column(sweep, columns[0], inputs, outputs)
        more = _states(reverse, ports, driven_columns(reverse, sweeps), bench)
        inputs, outputs = stack(inputs, more[0], axis=2), stack(outputs, more[1], axis=2)
    matrix, loss = divide(outputs, inputs)
    # dR = (1 + R G) dS (1 + G R)
    idle, identity = bench.idle[:, ports], np.eye(len(ports))
    rows = (np.abs(identity + matrix * idle[:, None, :]) ** 2).sum(axis=2)
    drives = (np.abs(identity + matrix * idle[:, :, None]) ** 2).sum(axis=1)
    return Block(sweep, columns, matrix[:, :, columns], loss, rows, drives[:, columns])


def driven_columns(sweep: PartialSweep, sweeps: Sequence[PartialSweep]) -> list[int]:
    """The driven ports, from 0. Beside a reverse sweep, copies of S11 and S21 are placeholders."""
    network = sweep.network
    if network.ports > 2:
        return [*range(network.ports)]
    is_turned = any(other.ports == sweep.ports[::-1] for other in sweeps)
    may_be_copied = network.ports == 2 and network.set == S and is_turned
    if may_be_copied and (network.matrix[:, :, 1] == network.matrix[:, ::-1, 0]).all():
        return [0]
    return [n for n in range(network.ports) if not {(0, n), (1, n)} <= network.known.placeholders]


def _reverse_of(sweep: PartialSweep, sweeps: Sequence[PartialSweep]) -> PartialSweep | None:
    receiver = sweep.ports[1 - driven_columns(sweep, sweeps)[0]]
    for other in sweeps:
        is_alike = set(other.ports) == set(sweep.ports)
        if is_alike and [other.ports[n] for n in driven_columns(other, sweeps)] == [receiver]:
            return other
    return None


def _states(
    sweep: PartialSweep, ports: list[int], columns: list[int], bench: Bench
) -> tuple[Tracked, Tracked]:
    """u and b at the whole's `ports`, for each measured state of the sweep: (F, K, C)."""
    count = len(ports)
    waves = Variables.of(S.variables(count, None), compact(bench.z0[:, ports]), bench.wave)
    own = np.array([sweep.ports.index(port) for port in ports] * 2)
    both = rows_of(
        replace(sweep.network, matrix=along_sweep(sweep.network.matrix)), waves._replace(ports=own)
    )
    both = Tracked(both.value[:, :, columns], both.size[:, :, columns])
    b, a = both.rows(range(count)), both.rows(range(count, 2 * count))
    return a.plus(b.scaled(bench.idle[:, ports]), -1), b


def _lone_column(sweep: PartialSweep, column: int, inputs: Tracked, outputs: Tracked) -> Block:
    """One direction is a column of R only if the receiver ended its port as the idle load does."""
    drive, stray = inputs.rows([column]), inputs.rows([1 - column])
    if (np.abs(stray.value) > 1e-12 * (stray.size + drive.size)).any():
        driven, receiver = sweep.ports[column] + 1, sweep.ports[1 - column] + 1
        raise TwoportError(
            f"{sweep.name} is a one-path sweep, and port {receiver} ends otherwise in it than in "
            f"the other sweeps. Correcting for that needs the reverse sweep too: "
            f"{receiver},{driven}=FILE"
        )
    with np.errstate(all="ignore"):
        matrix = np.asarray(outputs.value / drive.value, complex)
        loss = np.nan_to_num(drive.size / np.abs(drive.value), nan=np.inf, posinf=np.inf)[:, 0, 0]
        growth = np.abs(drive.value[:, 0]) ** -2.0
    return Block(sweep, [column], matrix, loss, np.tile(growth, 2), growth)
