"""Networks to a network."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from ..core.engine import conversion
from ..core.network import Network
from ..core.noise import STANDARD_KELVIN
from ..core.ports.sides import SidesChoice, parse_ports
from ..core.ports.through_paths import noting_paths
from ..core.sets import ParameterSet, parse_set
from ..core.units import Sweep, as_band, parse_impedances, parse_load, parse_sweep
from ..errors import UsageError
from ..operations.deembedding.methods import ROLES, Removal, check_roles
from ..operations.merging import ports as merging
from ..operations.merging.bands import merge_bands
from ..operations.ports.mixed_mode import parse_pairing
from ..operations.steps import Steps, apply_steps
from ..operations.sweep.frequencies import select_band

if TYPE_CHECKING:
    from numpy.typing import ArrayLike


def convert(
    network: Network,
    to: str | ParameterSet | None = None,
    *,
    sides: SidesChoice | None = None,
    z0: ArrayLike | None = None,
    wave: str | None = None,
    singular: str = "error",
    freq: str | float | tuple[float, float] | None = None,
    dc: bool = False,
    resample: str | ArrayLike | None = None,
    single_ended: bool = False,
    delay: Mapping[int, float | str] | None = None,
    terminate: Mapping[int, complex | str | Network | None] | None = None,
    ports: str | int | Sequence[int] | None = None,
    mixed_mode: str | None = None,
    flip: bool = False,
    part: str | None = None,
    temperature: float | None = None,
    interpolate: bool = False,
) -> Network:
    """The network in another set, after the steps of `twoport convert`, in the same order.

    to: a set's name, or an equation such as "V1,b2=-I1,a2".
    sides: "1,3:2,4", [[1, 3], [2, 4]], "halves", "odd-even" or "auto".
    z0: ohms; one value, one per port, shape (F, N), or text such as "50,30+5j".
    singular: "error", "skip" or "nan", for frequencies where the set does not exist.
    freq: "1GHz:2GHz" or (1e9, 2e9); one value keeps the nearest point.
    resample: "1GHz:2GHz:201", or rising frequencies in hertz.
    delay: by port, the one-way delay to remove: seconds, "120ps" or "auto".
    terminate: by port, ohms, "open", "short", "match" or a one-port.
    ports: those to keep, in their new order.
    mixed_mode: "auto", or descriptors such as "D1,3 D2,4 C1,3 C2,4".
    part: "series" or "shunt". temperature: kelvin, for the noise of a passive two-port.
    What is not given stays as it is; if nothing changes, the numbers are returned untouched.
    """
    if not all(isinstance(each, Mapping | None) for each in (delay, terminate)):
        raise UsageError('delay and terminate go by port, as in {1: "120ps"} and {2: "open"}')
    z0 = parse_impedances(z0) if isinstance(z0, str) else z0
    loads = {p: parse_load(z) if isinstance(z, str) else z for p, z in (terminate or {}).items()}
    if freq is not None:
        band = as_band(freq)
        network = select_band(noting_paths(network), band, noise_margin=True)
        for port, load in loads.items():
            if isinstance(load, Network) and not interpolate:
                loads[port] = select_band(load, band)
    steps = Steps(
        dc=dc,
        resample=None if resample is None else _as_grid(resample),
        single_ended=single_ended,
        delay=delay or {},
        terminate=loads,
        ports=None if ports is None else _as_ports(ports),
        mixed_mode=None if mixed_mode is None else parse_pairing(mixed_mode),
        flip=flip,
        part=part,
        temperature=temperature,
    )
    if steps == Steps():
        return conversion.convert(network, to, sides=sides, z0=z0, wave=wave, singular=singular)
    steps = replace(
        steps,
        to=None if to is None else parse_set(to),
        sides=sides,
        z0=None if z0 is None else np.atleast_1d(np.asarray(z0, complex)).tolist(),
        wave=wave,
        interpolate=interpolate,
        singular=singular,
    )
    return apply_steps(network, steps)


def deembed(
    measured: Network,
    *,
    left: Network | None = None,
    right: Network | None = None,
    thru: Network | None = None,
    impedance_corrected: bool = False,
    open: Network | None = None,
    short: Network | None = None,
    interpolate: bool = False,
    singular: str = "error",
    temperature: float = STANDARD_KELVIN,
) -> Network:
    """The device inside a measurement, as S.

    left, right: the fixtures, each oriented as it sits in cascade([left, device, right]).
    thru: a 2x-thru to split into both, by IEEE 370; `impedance_corrected` takes its other method.
    open, short: the dummies of pads and leads.
    temperature: kelvin, of what is removed, if the measurement has noise data.
    """
    networks = zip(ROLES, (left, right, thru, open, short), strict=True)
    given = {role: network for role, network in networks if network is not None}
    check_roles(given, impedance_corrected)
    removal = Removal(
        given, [f"the {role} network" for role in given], interpolate, singular, temperature
    )
    return (removal.with_halves() if thru and not impedance_corrected else removal).device(measured)


def merge(
    sweeps: Mapping[Any, Network]
    | Sequence[tuple[str | Sequence[int], Network]]
    | Sequence[Network],
    *,
    idle: Mapping[int, complex | str | Network | None] | None = None,
    reciprocal: bool = False,
    fill_zero: bool = False,
    duplicates: str | None = None,
    interpolate: bool = False,
    singular: str = "error",
) -> Network:
    """One network from sweeps of some ports, as in {(1, 2): a, (1, 3): b}, or from a list of bands.

    idle: by port, what ended it while it was not measured: ohms, "open", "short" or a one-port.
    reciprocal: take a transmission that was measured one way for the other too.
    fill_zero: take what is still missing as 0; otherwise that is an error.
    duplicates: "first", "last" or "mean", for a frequency that several bands have.
    """
    listed: list[Any] = list(sweeps.items() if isinstance(sweeps, Mapping) else sweeps)
    bands = [each for each in listed if isinstance(each, Network)]
    if not bands:
        return merging.merge(
            [(_as_ports(ports), sweep) for ports, sweep in listed],
            idle=idle,
            reciprocal=reciprocal,
            fill_zero=fill_zero,
            duplicates=duplicates,
            interpolate=interpolate,
            singular=singular,
        )
    if len(bands) < len(listed) or idle or reciprocal or fill_zero:
        raise UsageError("give the ports of every sweep; only bands of the same ports need none")
    return merge_bands(bands, duplicates=duplicates)


def _as_ports(ports: str | int | Sequence[int]) -> tuple[int, ...]:
    if isinstance(ports, int):
        return (ports,)
    if not len(ports):
        raise UsageError("keep at least one port")
    return parse_ports(ports) if isinstance(ports, str) else tuple(map(int, ports))


def _as_grid(grid: str | ArrayLike) -> Sweep | list[float]:
    if isinstance(grid, str):
        return parse_sweep(grid)
    hertz = np.atleast_1d(np.asarray(grid, float))
    if hertz.ndim != 1 or not hertz.size or not (np.diff(hertz, append=np.inf) > 0).all():
        raise UsageError("resample takes a list of finite frequencies in rising order")
    return list(hertz)
