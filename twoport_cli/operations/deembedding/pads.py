"""Removing the pads and leads around a device, with an open and a short dummy."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import numpy as np

from ...core.arrays import Array, Real, compact
from ...core.dependence import follows_known
from ...core.engine.singular import settle
from ...core.engine.solves import Solution, Tracked, divide, product
from ...core.engine.variables import Variables, port_rows
from ...core.network import Network
from ...core.noise import STANDARD_KELVIN
from ...core.notation.units import describe_points
from ...core.ports.pairs import format_modes
from ...core.sets import S
from ...errors import TwoportError, UsageError, counted, warn
from ..blocks import in_blocks
from ..connecting.junctions import all_comments, check_match, common_wave, order_like
from ..noise.results import with_remaining_noise
from ..noise.waves import NoiseWaves, in_connection
from ..ports.rearranging import renumber
from ..sweep.frequencies import on_one_grid

# |Zs Yp| of a line is sin^2 of its length, and is the relative error that it leaves: 30 degrees.
_LUMPED = 0.25
_TOLERATED_ERROR = 0.05


@follows_known()
def remove_pads(
    measured: Network,
    *,
    open: Network | None = None,
    short: Network | None = None,
    interpolate: bool = False,
    singular: str = "error",
    temperature: float = STANDARD_KELVIN,
) -> Network:
    """The device behind shunt pads and then series leads, as S at the measurement's references.

    The open gives the pads, Yp = Yopen, and the short the leads, Zs = inv(Yshort - Yp); each is
    (F, N, N), and 0 if its dummy is not given. The device sees I' = I - Yp V and V' = V - Zs I'.
    So its own Y or Z need not exist. Ports correspond by stated sides, else by number.
    """
    dummies = {name: n for name, n in (("open", open), ("short", short)) if n is not None}
    if not dummies:
        raise UsageError("there is nothing to remove: give an open or a short, or both")
    names = ["the measurement", *(f"the {name}" for name in dummies)]
    networks = on_one_grid([measured, *dummies.values()], interpolate, names)
    measured, dummies = networks[0], dict(zip(dummies, networks[1:], strict=True))
    dummies = {name: _fitted(dummy, measured, name) for name, dummy in dummies.items()}
    wave = common_wave([measured])
    work = partial(_inside, list(dummies), wave)
    matrix, loss, *sizes = in_blocks("de-embedding", work, [measured, *dummies.values()])
    _check_model(measured.frequency_hz, *sizes)
    device = replace(
        measured, matrix=matrix, set=S, wave=wave, comments=all_comments(networks), noise=None
    )
    device = settle(device, loss, "the de-embedded network", singular, _exchanged)

    def remove(waves: list[NoiseWaves]) -> NoiseWaves:
        return _noise(waves[0], dict(zip(dummies, waves[1:], strict=True)))

    return with_remaining_noise(device, [measured, *dummies.values()], remove, temperature, names)


def _fitted(dummy: Network, measured: Network, name: str) -> Network:
    if dummy.ports != measured.ports:
        raise TwoportError(
            f"the {name} has {counted(dummy.ports, 'port')}, but the measurement has "
            f"{measured.ports}"
        )
    dummy = renumber(dummy, order_like(measured.layout.stated_sides, dummy, needs_sides=False))
    check_match(measured, slice(None), dummy, slice(None), f"at the {name}")
    if dummy.mixed_mode != measured.mixed_mode:
        own, wanted = (format_modes(each.mixed_mode) for each in (dummy, measured))
        warn(f"the {name}'s modes {own} are taken for the measurement's {wanted}")
    return dummy


def _inside(roles: list[str], wave: str, measured: Network, *given: Network) -> list[Array]:
    """S, its loss of digits, the largest of the normalised Yp, Zs and Zs Yp, and Zs's diagonal."""
    dummies, ohms = dict(zip(roles, given, strict=True)), np.abs(compact(measured.z0)) ** 0.5
    pads = leads = Solution(np.zeros_like(measured.matrix), np.ones(1))
    if "open" in dummies:
        voltage, current = _states(dummies["open"])
        pads = divide(current, voltage, ohms, 1 / ohms)
    if "short" in dummies:
        voltage, current = _states(dummies["short"])
        leads = divide(voltage, _less(current, pads.matrix, voltage), 1 / ohms, ohms)
    voltage, current = _states(measured)
    current = _less(current, pads.matrix, voltage)
    matrix, loss = _scattering(_less(voltage, leads.matrix, current), current, measured, wave)
    unit = ohms[:, :, None] * ohms[:, None, :]
    y, z = pads.matrix * unit, leads.matrix / unit
    sizes = (np.abs(each).max(axis=(1, 2)) for each in (y, z, product(z, y)))
    loss = np.maximum(loss, np.maximum(pads.loss, leads.loss))
    return [matrix, loss, *sizes, np.diagonal(leads.matrix, axis1=1, axis2=2)]


def _states(network: Network) -> tuple[Tracked, Tracked]:
    """V and I of the network's N basis states, each (F, N, N)."""
    every = range(network.ports)
    return port_rows(network, every, 1, 0), port_rows(network, every, 0, 1)


def _less(rows: Tracked, matrix: Array, others: Tracked) -> Tracked:
    return rows.plus(Tracked.exact(matrix).times(others), -1)


def _scattering(voltage: Tracked, current: Tracked, like: Network, wave: str) -> Solution:
    waves = Variables.of(S.variables(like.ports, None), compact(like.z0), wave)
    halves = map(waves.pick, (slice(like.ports), slice(like.ports, None)))
    outgoing, incident = (voltage.plus(current.scaled(q)).scaled(k) for _, k, _, q, _ in halves)
    return divide(outgoing, incident, 1 / waves.units[:, : like.ports])


def _check_model(frequency_hz: Real, pads: Real, leads: Real, both: Real, ohms: Array) -> None:
    for name, other, size in (("open", "a short", pads), ("short", "an open", leads)):
        if (size > 3).all():
            warn(f"the {name} looks like {other} throughout; check that the files are in place")
            return
    if (distributed := both > _LUMPED).any():
        warn(
            "the pads and leads are not short against the wavelength at "
            f"{describe_points(frequency_hz, distributed)}: |Zs Yp| exceeds {_LUMPED}, "
            "and a line would leave that share of error. --thru removes lines"
        )
    elif (error := np.fmin(2 * _drift(frequency_hz, ohms), 2 * both)).max() > _TOLERATED_ERROR:
        warn(
            "the leads' inductance changes with frequency, as it does if some of the open's "
            "capacitance lies behind them. The device's impedances may be off by about "
            f"{error.max():.0%}, and by over {_TOLERATED_ERROR:.0%} at "
            f"{describe_points(frequency_hz, error > _TOLERATED_ERROR)}"
        )


def _drift(frequency_hz: Real, leads: Array) -> Real:
    """(F,): the share by which the inductance of leads Zs (F, N) has changed since 0 Hz.

    A capacitance C behind a lead changes it by w^2 L C, and the device's impedances by twice that.
    Three quarters of it come in the last octave. The skin effect's part shows as a rise in R.
    """
    lower = np.searchsorted(frequency_hz, frequency_hz / 2)
    skin = np.sqrt(2) * (leads - leads[lower]).real.clip(0)
    with np.errstate(all="ignore"):
        henries = leads.imag / frequency_hz[:, None]
        change = np.abs(henries[lower] / henries - 1) - skin / np.abs(leads.imag)
    return np.asarray(np.nan_to_num(change, posinf=0).clip(0).max(axis=1) * 4 / 3)


def _noise(device: NoiseWaves, dummies: dict[str, NoiseWaves]) -> NoiseWaves:
    in_series = np.ones(device.s.shape[1], bool)
    short = dummies.get("short")
    if "open" in dummies:
        pads = dummies["open"].negated()
        device = in_connection(device, pads, ~in_series)
        short = short and in_connection(short, pads, ~in_series)
    return in_connection(device, short.negated(), in_series) if short else device


def _exchanged() -> str:
    return "The open must not be a short there, nor the short the same as the open"
