"""The impedance of a part from its transmission in a through fixture."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...core.arrays import Array, Real, compact, submatrix
from ...core.dependence import follows_known
from ...core.engine.conversion import convert
from ...core.engine.singular import settle
from ...core.engine.solves import Solution, Tracked, divide
from ...core.network import Network
from ...core.notation.units import describe_points
from ...core.ports.grouping import choose_sides
from ...core.ports.sides import SidesChoice
from ...core.sets import S, Sides, Y, Z
from ...core.waves import Weights, weights_of
from ...errors import TwoportError, UsageError, counted, unknown_name, warn

FIXTURES = ("series", "shunt")
_BRANCHES = {"series": "pi", "shunt": "tee"}
_ERROR, _ALIEN = 0.02, 0.125  # in S11: of a calibrated analyser, and of what is no lone part
_LEAST_ERROR, _SHARE = 0.003, 0.1  # in S11 near a thru; and as a share of the part's own
_POINTS_JUDGED = 500
_NEGATIVE = 0.1  # of |Z|
_OFTEN = 0.1  # of the points


class _Through(NamedTuple):
    """M sources behind Z1 that drive M loads Z2; the impedances have shape (F or 1, M, 1).

    `current` is G, the current in each load per volt of each source, (F, M, M).
    """

    current: Array
    z1: Array
    z2: Array
    incident: Weights
    outgoing: Weights

    @classmethod
    def of(cls, scattering: Network, sides: Sides) -> _Through:
        """a1 = k1 Vs, and b2 = k2 (Z2 + Z2') I."""
        near, far = (np.array(side, int) - 1 for side in sides)
        z1, z2 = (compact(scattering.z0)[:, ports, None] for ports in (near, far))
        a1, b1, b2 = (
            weights_of(*at, scattering.wave, np) for at in (("a", z1), ("b", z1), ("b", z2))
        )
        scale = a1.k.transpose(0, 2, 1) / (b2.k * (z2 - b2.q))
        return cls(submatrix(scattering.matrix, far, near) * scale, z1, z2, a1, b1)

    def states(self, fixture: str) -> tuple[Array, Array]:
        """The part's V and I per volt of each source.

        In series V = 1 - (Z1 + Z2) G and I = G. In shunt V = Z2 G and I = (1 - V) / Z1 - G.
        """
        volts = np.eye(self.current.shape[1])
        if fixture == "series":
            return volts - (self.z1 + self.z2) * self.current, self.current
        across = self.z2 * self.current
        return across, (volts - across) / self.z1 - self.current

    def reflection(self, fixture: str) -> Array:
        """The S11 that S21 implies, from the current that the sources give."""
        drawn = self.current + (self.states(fixture)[1] if fixture == "shunt" else 0)
        k, _, q = self.outgoing
        volts = np.eye(self.current.shape[1])
        return np.asarray(k * (volts - (self.z1 - q) * drawn) / k.transpose(0, 2, 1))


class _Misfit(NamedTuple):
    """How far S11 is from that of a lone part, and how far it may be, each (K,).

    A part that is nearly a thru reflects little, so a slight fixture outweighs it.
    """

    error: Real
    allowed: Real


def parse_fixture(text: str) -> str:
    if text.strip().lower() not in (known := (*FIXTURES, *_BRANCHES.values())):
        raise unknown_name("fixture", text, known)
    return text.strip().lower()


def extract_part(
    network: Network, fixture: str, *, sides: SidesChoice | None = None, singular: str = "error"
) -> Network:
    """The part that sits in "series" with a through path, or in "shunt" across it.

    Only S21 is used, so one-path data will do. With equal resistances R the part's impedance is
    2R (1 - S21) / S21 in series, and R S21 / (2 (1 - S21)) in shunt. M ports a side give an M-port,
    such as the windings of a choke. The result is S at side 1's references.

    "pi" is the series branch -1/Y21 of a whole two-port, and "tee" its shunt branch Z21.
    """
    fixture, chosen = parse_fixture(fixture), choose_sides(network, sides)
    near, far = chosen
    if len(near) != len(far):
        raise UsageError(
            f"--part needs a through measurement with sides of equal size, not "
            f"{counted(len(near), 'port')} and {len(far)}"
            + ". A reflection measurement is the part already"
            * (network.ports == 1)
        )
    network = convert(network.without_noise("--part"), S, singular=singular)
    part = _part(network, fixture, chosen, singular)
    # Judged on the network as it is known, not on the values that stand in for what it lacks.
    if fixture in FIXTURES and (doubt := _doubt(network, chosen, fixture)):
        warn(doubt)
    return part


@follows_known()
def _part(network: Network, fixture: str, chosen: Sides, singular: str) -> Network:
    near, far = (np.array(side, int) - 1 for side in chosen)
    layout = network.layout.keeping(chosen[0])._replace(sides=None, sides_assumed=False)
    if fixture not in FIXTURES:
        chain, m = convert(network, "abcd", sides=chosen, singular=singular), len(near)
        # B = -inv(Y21), and C = inv(Z21); they exist for a lone part too, unlike Y or Z.
        own, block = (
            (Z, chain.matrix[:, :m, m:]) if fixture == "pi" else (Y, chain.matrix[:, m:, :m])
        )
        branch = chain.laid_out(layout, matrix=block, set=own, z0=chain.z0[:, near])
        return convert(branch, S, singular=singular)
    through = _Through.of(network, chosen)
    if not np.nan_to_num(through.current).any() and submatrix(network.matrix, near, far).any():
        raise TwoportError("nothing passes from side 1 to side 2, only back; add --flip")
    matrix, loss = _scattering(through, fixture)
    part = network.laid_out(layout, matrix=matrix, z0=through.z1[:, :, 0])
    return settle(part, loss, f"the {fixture} part", singular)


def likely_fixture(network: Network, sides: Sides) -> str | None:
    """The fixture of a lone part with the network's S11 and S21; None if neither fits."""
    if len(sides[0]) != len(sides[1]):
        return None
    misfits = {name: np.nanmedian(each.error) for name, each in _misfits(network, sides).items()}
    best = min(misfits, key=lambda fixture: misfits[fixture], default=None)
    return best if best and misfits[best] < _ALIEN else None


def _scattering(through: _Through, fixture: str) -> Solution:
    voltage, current = through.states(fixture)
    outgoing, incident = (
        Tracked(k * (voltage + q * current), np.abs(k) * (np.abs(voltage) + np.abs(q * current)))
        for k, _, q in (through.outgoing, through.incident)
    )
    return divide(outgoing, incident)


def _misfits(network: Network, sides: Sides) -> dict[str, _Misfit]:
    """For each fixture the errors of the S11 that it implies; none without a measured S11."""
    known = np.flatnonzero(~network.missing())
    if not known.size:
        return {}
    sample = convert(network.take(known[:: 1 + len(known) // _POINTS_JUDGED]), S, singular="nan")
    near, through = np.array(sides[0]) - 1, _Through.of(sample, sides)
    held = sample.known
    unknown = held.absent | held.phase_only | held.placeholders
    cells = [(row, column) for row in near for column in near if (row, column) not in unknown]
    rows, columns = np.array(cells, int).reshape(-1, 2).T
    misfits = {}
    for fixture in FIXTURES if cells else ():
        implied = np.zeros_like(sample.matrix)
        implied[:, near[:, None], near] = through.reflection(fixture)
        errors = np.abs(held.blanked(implied) - sample.matrix)
        error, size = (each[:, rows, columns].max(axis=1) for each in (errors, np.abs(implied)))
        misfits[fixture] = _Misfit(error, np.clip(_SHARE * size, _LEAST_ERROR, _ERROR))
    return misfits


def _doubt(network: Network, sides: Sides, fixture: str) -> str:
    """The likeliest reason why this is no lone part in that fixture, if the data give one."""
    other, misfits = FIXTURES[1 - FIXTURES.index(fixture)], _misfits(network, sides)
    own, allowed = misfits.get(fixture, (np.zeros(1), np.ones(1)))
    typical = np.nanmedian(own)
    if misfits and typical > max(3 * np.nanmedian(misfits[other].error), np.nanmedian(allowed)):
        return f"S11 is that of a {other} part, not of a {fixture} one; try --part {other}"
    voltage, current = _Through.of(network, sides).states(fixture)
    power = (voltage * current.conj()).sum(axis=1)
    gives = (power.real < -_NEGATIVE * np.abs(power) - 1e-15).any(axis=1)
    if gives.mean() > _OFTEN and typical < 2 * _ALIEN:
        return (
            f"the part has a negative resistance at {describe_points(network.frequency_hz, gives)}"
            ". Unless it is active, S21 holds a delay of the fixture (see --delay) or is lost in "
            "noise"
        )
    if (sides[0][0] - 1,) * 2 in network.known.placeholders:
        return (
            f"S11 is zero throughout, which that of a lone {fixture} part is not. The result holds "
            "only if that is a placeholder; a matched network such as a pad is no lone part"
        )
    # A line at side 2 turns S21, but hardly shows in S11 of a part that passes little.
    echoes = {"S11": misfits, "S22": _misfits_from_behind(network, sides)}
    for echo, each in echoes.items():
        own, allowed = each.get(fixture, (np.zeros(1), np.ones(1)))
        # A fixture shows first at the top, where a logarithmic sweep has few of its points.
        if (own > allowed).mean() > _OFTEN or (own > allowed)[-3:].all():
            return (
                f"{echo} is up to {np.nanmax(own):.2g} away from that of a lone {fixture} part "
                "with this S21, so the result includes the fixture or errors of calibration. Try "
                f"--part {_BRANCHES[fixture]}, or remove lines and pads first with --delay or "
                "deembed"
            )
    return ""


def _misfits_from_behind(network: Network, sides: Sides) -> dict[str, _Misfit]:
    """`_misfits` of S22, if the reverse sweep was measured."""
    near, far = (np.array(side) - 1 for side in sides)
    reverse = (submatrix(network.matrix, rows, far) for rows in (near, far))
    if network.known.incomplete or not all(block.any() for block in reverse):
        return {}
    return _misfits(network, (sides[1], sides[0]))
