"""The ten functions of a network that is driven at one side and loaded at the other."""

from __future__ import annotations

from typing import NamedTuple

from .equation import Variable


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
