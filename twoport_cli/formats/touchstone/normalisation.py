"""Version 1 holds Z, Y, H and G in units of the reference resistance."""

from __future__ import annotations

from functools import lru_cache

import numpy as np

from ...core.arrays import Real
from ...core.sets import ParameterSet

TWO_PORT_SIDES = ((1,), (2,))


@lru_cache(maxsize=2)
def version_1_units(parameter_set: ParameterSet, ohms: tuple[float, ...]) -> tuple[Real, Real]:
    """(top, bottom), each (N, N), such that entry = stored number * top / bottom.

    The stored numbers relate v = V / sqrt(R) and i = I sqrt(R), with each port's R in `ohms`.
    """
    ports, resistances = len(ohms), np.array(ohms)
    variables = parameter_set.variables(ports, TWO_PORT_SIDES)
    signs = np.array([1 if variable.kind == "V" else -1 for variable in variables])
    row, column = signs[:ports, None], -signs[ports:]
    top = resistances[:, None] ** (row > 0) * resistances ** (column > 0)
    bottom = resistances[:, None] ** (row < 0) * resistances ** (column < 0)
    cancels = top == bottom
    return np.where(cancels, 1, np.sqrt(top)), np.where(cancels, 1, np.sqrt(bottom))
