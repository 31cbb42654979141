"""Side 1 as R with L or C: zin = R + jX in series, 1/zin = G + jB in parallel.

Each result has shape (F, M), in ohms, henries or farads. With several modes they are the diagonal
entries: the other modes of side 1 are open for series values, and shorted for parallel ones.
"""

from __future__ import annotations

import numpy as np

from ...core.arrays import Array
from ...core.notation.units import describe_points
from ...errors import warn
from ...operations.deembedding.parts import likely_fixture
from .loaded import LOADED_FUNCTIONS, LoadedFunction, loaded
from .terminated import Terminated

_ZIN = LOADED_FUNCTIONS["zin"]
_YIN = LoadedFunction(_ZIN.drive, _ZIN.output, "input admittance")


def _own(terminated: Terminated, function: LoadedFunction) -> Array:
    terminated.once(_warn_of_fixture)
    return np.diagonal(loaded(terminated, function), axis1=1, axis2=2)


def _has_default_load(terminated: Terminated) -> bool:
    return bool(terminated.sides[1]) and not terminated.has_load


def _warn_of_fixture(terminated: Terminated) -> bool:
    """Whether the network looks like one part in a through fixture, which it then says."""
    fixture = _has_default_load(terminated) and likely_fixture(terminated.network, terminated.sides)
    if fixture:
        warn(
            f"these values include the load at side 2. For the part alone add --part {fixture}, or "
            f"--load {'short' if fixture == 'series' else 'open'}"
        )
    return bool(fixture)


def _omega(terminated: Terminated) -> Array:
    return np.where(terminated.omega > 0, terminated.omega, np.nan)


def rs(terminated: Terminated) -> Array:
    return _own(terminated, _ZIN).real


def ls(terminated: Terminated) -> Array:
    return np.asarray(_own(terminated, _ZIN).imag / _omega(terminated))


def cs(terminated: Terminated) -> Array:
    return np.asarray(-1 / (_omega(terminated) * _own(terminated, _ZIN).imag))


def rp(terminated: Terminated) -> Array:
    return np.asarray(1 / _own(terminated, _YIN).real)


def lp(terminated: Terminated) -> Array:
    return np.asarray(-1 / (_omega(terminated) * _own(terminated, _YIN).imag))


def cp(terminated: Terminated) -> Array:
    return np.asarray(_own(terminated, _YIN).imag / _omega(terminated))


def q(terminated: Terminated) -> Array:
    impedance = _own(terminated, _ZIN)
    if _has_default_load(terminated) and not terminated.once(_warn_of_fixture):
        warn(
            "q includes the load at side 2; --load sets that load, and --part series or shunt "
            "takes a part out of a through fixture"
        )
    if (negative := (impedance.real < -1e-6 * np.abs(impedance)).any(axis=1)).any():
        warn(
            "the resistance is negative at "
            f"{describe_points(terminated.network.frequency_hz, negative)}, and so is q: the part "
            "is active, or its loss is smaller than the error of the data"
        )
    return np.asarray(np.abs(impedance.imag) / impedance.real)
