"""The ten functions of a network that is driven at one side and loaded at the other."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...core.arrays import Complex
from ...core.engine.singular import warn_of_lost_digits
from ...core.engine.solves import eliminate, stack
from ...core.engine.variables import load_condition, port_rows
from ...core.notation.equation import Variable
from .terminated import Terminated


class LoadedFunction(NamedTuple):
    """output = function * drive, with the side that is not driven terminated."""

    output: Variable
    drive: Variable
    meaning: str

    @property
    def unit(self) -> str:
        return {"VI": "ohm", "IV": "S"}.get(self.output.kind + self.drive.kind, "")

    @property
    def ratio(self) -> str:
        return f"{self.output}/{self.drive}"


_V1, _V2, _I1, _I2 = (Variable(kind, side) for kind in "VI" for side in (1, 2))

LOADED_FUNCTIONS = {
    "zin": LoadedFunction(_V1, _I1, "input impedance"),
    "zout": LoadedFunction(_V2, _I2, "output impedance"),
    "zt": LoadedFunction(_V2, _I1, "transfer impedance"),
    "zt-rev": LoadedFunction(_V1, _I2, "reverse transfer impedance"),
    "yt": LoadedFunction(_I2, _V1, "transfer admittance"),
    "yt-rev": LoadedFunction(_I1, _V2, "reverse transfer admittance"),
    "av": LoadedFunction(_V2, _V1, "voltage gain"),
    "av-rev": LoadedFunction(_V1, _V2, "reverse voltage gain"),
    "ai": LoadedFunction(_I2._replace(sign=-1), _I1, "current gain"),
    "ai-rev": LoadedFunction(_I1._replace(sign=-1), _I2, "reverse current gain"),
}


def loaded(
    terminated: Terminated, function: LoadedFunction, ohms: complex | None = None
) -> Complex:
    """X (F, outputs, drives) with output = X drive, while V = -Z I holds at the other side.

    Z is that side's termination, or `ohms` if given. X is in ohms, siemens or a plain ratio.
    """
    if ohms is None and (simple := _from_reflection(terminated, function)) is not None:
        return simple
    drive, drive_unit = terminated.rows(function.drive)
    output, output_unit = terminated.rows(function.output)
    ended = [port - 1 for port in terminated.sides[2 - function.drive.side]]
    system, count = drive, drive.value.shape[1]
    if ended:
        load = terminated.ohms[:, ended] if ohms is None else np.full((1, len(ended)), ohms)
        system = stack(drive, port_rows(terminated.network, ended, *load_condition(load)))
    matrix, loss = eliminate(
        system, np.eye(terminated.network.ports)[None, :, :count], output.value
    )
    warn_of_lost_digits(terminated.network.frequency_hz, loss, function.ratio)
    return np.asarray(matrix * (output_unit[:, :, None] / drive_unit[:, None, :]))


def _from_reflection(terminated: Terminated, function: LoadedFunction) -> Complex | None:
    """Z (1 + S) / (1 - S) or its inverse, for a lone port's own V and I: a shortcut for batches.

    None where that is not the function, or would cancel.
    """
    ports = terminated.ports(function.drive.side)
    if function.output.side != function.drive.side or len(ports) > 1 or not terminated.is_plain:
        return None
    network, own = terminated.network, slice(ports[0], ports[0] + 1)
    s, z0 = network.matrix[:, own, own], network.z0[:, own, None]
    if np.abs(1 - s * s).min() < 1e-6:
        return None
    impedance = z0 * (1 + s) / (1 - s)
    return np.asarray(impedance if function.output.kind == "V" else 1 / impedance, complex)
