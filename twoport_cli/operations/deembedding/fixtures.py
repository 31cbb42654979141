"""Removing known fixtures from a measurement."""

from __future__ import annotations

import numpy as np

from ...core.arrays import Array, Real, compact
from ...core.dependence import follows_known
from ...core.engine.conversion import convert
from ...core.engine.singular import settle
from ...core.engine.solves import SINGULAR, Solution, Tracked, along_sweep, divide, stack
from ...core.network import Network
from ...core.noise import STANDARD_KELVIN
from ...core.notation.units import describe_points
from ...core.ports.grouping import choose_sides
from ...errors import NotApplicableError, TwoportError, UsageError, warn
from ..blocks import in_blocks
from ..connecting.junctions import (
    as_laid_out,
    check_match,
    joined,
    lined_up,
    mirrored,
    split,
    waves_beyond,
)
from ..noise.results import with_remaining_noise
from ..noise.waves import NoiseWaves, without_left
from ..sweep.frequencies import on_one_grid

# There and back: errors of the measurement grow by the inverse of this.
_WEAK_ROUND_TRIP = 1e-4


@follows_known()
def deembed(
    measured: Network,
    *,
    left: Network | None = None,
    right: Network | None = None,
    interpolate: bool = False,
    singular: str = "error",
    temperature: float = STANDARD_KELVIN,
) -> Network:
    """The X for which cascade([left, X, right]) is `measured`, as S.

    Each fixture is oriented as it sits in the chain. X takes the fixtures' inner references.
    Their noise, thermal at `temperature` kelvin unless they have noise data, comes off too.
    """
    fixtures = {name: n for name, n in (("left", left), ("right", right)) if n is not None}
    if not fixtures:
        raise UsageError("there is nothing to remove: give a left or a right fixture, or both")
    names = ["the measurement", *(f"the {name} fixture" for name in fixtures)]
    networks = on_one_grid([measured, *fixtures.values()], interpolate, names)
    (device, *pieces), layouts = lined_up(networks, singular)
    if left is None and split(device) == 1 == device.ports:
        raise UsageError("a one-port has only side 1, so its fixture is the left one")
    loss = np.ones(device.points)
    original = device
    for name, fixture in zip(fixtures, pieces, strict=True):
        turn = mirrored if name == "right" else lambda piece: piece
        whole, fixture = turn(original), turn(fixture)
        outer = slice(split(fixture))
        check_match(whole, slice(split(whole)), fixture, outer, f"at the {name} fixture")
        device, step_loss = _remove(turn(device), fixture, name, singular)
        device, loss = turn(device), np.maximum(loss, step_loss)
    result = as_laid_out(device, networks, layouts)
    result = settle(result, loss, "the de-embedded network", singular, _blocked)

    def remove(waves: list[NoiseWaves]) -> NoiseWaves:
        if any(tuple(map(len, sides)) != (1, 1) for sides in layouts):
            raise NotApplicableError("only a chain of two-ports can be rid of a fixture's noise")
        whole, *others = map(NoiseWaves.lined_up, waves, layouts)
        for name, fixture in zip(fixtures, others, strict=True):
            order = (2, 1) if name == "right" else (1, 2)
            whole = without_left(whole.reordered(order), fixture.reordered(order)).reordered(order)
        return whole.laid_out(choose_sides(result))

    return with_remaining_noise(result, networks, remove, temperature, names)


def _remove(measured: Network, fixture: Network, name: str, singular: str) -> tuple[Network, Array]:
    """Take the fixture L off side 1 of the measurement M."""
    n = split(fixture)
    m = fixture.ports - n
    if not 0 < m <= n:
        raise TwoportError(
            f"the {name} fixture has {n} outer and {m} inner ports, so the measurement does not "
            "determine what is behind it"
        )
    z0 = np.concatenate([fixture.z0[:, :n], measured.z0[:, n:]], axis=1)
    seen = convert(measured, z0=z0, singular="error" if singular == "error" else "nan")
    matrix, loss, round_trip = in_blocks("de-embedding", _behind, [seen, fixture])
    _warn_if_weak(fixture.frequency_hz, round_trip, name)
    device = joined(fixture, measured, matrix, (slice(n, None), slice(n, None)))
    return device.laid_out(measured.layout) if m == n else device, loss


def _behind(measured: Network, fixture: Network) -> tuple[Array, Array, Array]:
    """X (F, N, N), its loss of digits, and the fixture's weakest transmission there and back.

    For any incident waves, the wave that X sends into L is x = inv(L12) (b1 - L11 a1). That gives
    X's own waves at the joint, and X = outgoing @ inv(incident).
    """
    n, seen, known = split(fixture), measured.matrix, fixture.matrix
    m, rest = fixture.ports - n, measured.ports - n
    backward, loss = _left_inverse(known[:, :n, n:])
    # Drive the outer ports in as many independent ways as reach the inner ones.
    incident = np.zeros((1 if m == n else measured.points, measured.ports, m + rest), complex)
    incident[:, :n, :m] = np.eye(n) if m == n else known[:, n:, :n].conj().transpose(0, 2, 1)
    incident[:, n:, m:] = np.eye(rest)
    a = Tracked.exact(along_sweep(np.broadcast_to(incident, (len(seen), *incident.shape[1:]))))
    b = Tracked.exact(seen) if m == n else Tracked.exact(seen).times(a)
    near, far = a.rows(range(n)), range(n, measured.ports)
    excess = b.rows(range(n)).plus(Tracked.exact(known[:, :n, :n]).times(near), -1)
    state = stack(near, Tracked.exact(backward).times(excess))
    into, back = (w.times(state) for w in waves_beyond(fixture, compact(fixture.z0)[:, n:]))
    exact = np.arange(m + rest) >= m
    solution = divide(stack(back, b.rows(far)), stack(into, a.rows(far)), exact_rows=exact)
    round_trip = _weakest(known[:, n:, :n]) * _weakest(known[:, :n, n:])
    return solution.matrix, np.maximum(loss, solution.loss), round_trip


def _left_inverse(transmission: Array) -> Solution:
    if transmission.shape[1] == transmission.shape[2]:
        return divide(
            Tracked.exact(np.eye(transmission.shape[1])[None]), Tracked.exact(transmission)
        )
    known = np.nan_to_num(transmission)
    with np.errstate(all="ignore"):
        condition = np.linalg.cond(known)
    exists = condition < SINGULAR
    inverse = np.where(exists[:, None, None], np.linalg.pinv(known), np.nan)
    return Solution(inverse, np.where(exists, condition, np.inf))


def _weakest(transmission: Array) -> Array:
    known = np.nan_to_num(transmission)
    if 1 in known.shape[1:]:
        return np.asarray(np.linalg.norm(known, axis=(1, 2)))
    return np.linalg.svd(known, compute_uv=False)[:, -1]


def _warn_if_weak(frequency_hz: Real, round_trip: Real, name: str) -> None:
    if (weak := (round_trip < _WEAK_ROUND_TRIP) & (round_trip > 0)).any():
        worst = -20 * np.log10(round_trip[weak].min())
        way_out = "" if weak.all() else ". --freq leaves those frequencies out"
        warn(
            f"the {name} fixture transmits too little to be removed reliably at "
            f"{describe_points(frequency_hz, weak)}: errors of the measurement grow by up "
            f"to {worst:.0f} dB{way_out}"
        )


def _blocked() -> str:
    return "A fixture transmits too little there to be removed"
