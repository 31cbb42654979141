"""Side 1 as R with L or C: zin = R + jX in series, 1/zin = G + jB in parallel.

Each result has shape (F, M), in ohms, henries or farads. With several modes they are the diagonal
entries: the other modes of side 1 are open for series values, and shorted for parallel ones.
"""

from __future__ import annotations

import numpy as np

from ..core.arrays import Array
from ..core.loaded import LOADED_FUNCTIONS, LoadedFunction
from .bench import Bench, loaded

_ZIN = LOADED_FUNCTIONS["zin"]
_YIN = LoadedFunction(_ZIN.drive, _ZIN.output, "input admittance")


def _own(bench: Bench, function: LoadedFunction) -> Array:
    return np.diagonal(loaded(bench, function), axis1=1, axis2=2)


def _omega(bench: Bench) -> Array:
    return np.where(bench.omega > 0, bench.omega, np.nan)


def rs(bench: Bench) -> Array:
    return _own(bench, _ZIN).real


def ls(bench: Bench) -> Array:
    return np.asarray(_own(bench, _ZIN).imag / _omega(bench))


def cs(bench: Bench) -> Array:
    return np.asarray(-1 / (_omega(bench) * _own(bench, _ZIN).imag))


def rp(bench: Bench) -> Array:
    return np.asarray(1 / _own(bench, _YIN).real)


def lp(bench: Bench) -> Array:
    return np.asarray(-1 / (_omega(bench) * _own(bench, _YIN).imag))


def cp(bench: Bench) -> Array:
    return np.asarray(_own(bench, _YIN).imag / _omega(bench))


def q(bench: Bench) -> Array:
    impedance = _own(bench, _ZIN)
    return np.asarray(np.abs(impedance.imag) / impedance.real)
