"""Both fixtures from a 2x-thru, and how far the device between them can be trusted.

The error estimate is how far the device moves with other splits that the data allow: another gate,
continuation of the sweep, loss or middle.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...core.arrays import Array, Real
from ...core.dependence import hand_on
from ...core.engine.conversion import convert
from ...core.engine.singular import require_complete
from ...core.engine.solves import along_sweep, product
from ...core.network import Network
from ...core.notation.units import Band, format_frequency
from ...core.parallel.blockwise import fill_blocks
from ...core.ports.grouping import choose_sides
from ...core.ports.sides import in_a_row
from ...core.sets import S
from ...errors import TwoportError, warn
from ..ports.rearranging import renumber
from ..sweep.frequencies import points_in, resample, same_grid, select_band
from . import thru_checks
from .thru_halves import scattering, split_mode

_OHMS = 50.0
_FEWEST_POINTS = 10
_JUDGED_POINTS = 8000  # or 16 a cycle; the errors of a split change no faster
_HIGHEST_START = 0.1  # of the last frequency
_CONVERSION = 0.02
_LEAST_TRANSMISSION = 1e-9
_OTHER_FIXTURE = 0.2  # a larger echo is no tolerance of manufacture
_TOLERATED_ERROR = 0.05
_NOISE = "the fixtures pass too little above the noise"
_GAIN = "the halves come out with gain, as they do if a fixture resonates"
# The waves D and C from those of the two ports of a side.
_TO_MODES = np.array([[1, -1], [1, 1]]) / np.sqrt(2)


@dataclass(frozen=True)
class Split:
    """The two fixtures, each as it sits in the chain, and what is uncertain about them.

    judged_hz: the F frequencies of the next two; a dense sweep has more.
    doubts: (K, F, N, 2, 2), for the first K `causes` and each port in the order of `_in_modes`, the
    wave-transfer matrix that stays at the device if other halves are the true ones, less 1.
    floors: (2, F, N), errors of unknown phase at the device, for the last two `causes`.
    """

    left: Network
    right: Network
    causes: tuple[str, ...]
    judged_hz: Real
    doubts: Array
    floors: Real
    is_corrected: bool

    def valid_range(self, device: Network) -> str:
        """A comment on how far the de-embedded device holds; warns if that is not to its end."""
        return self._judged(device.frequency_hz, _in_modes(device, self.left.ports // 2)[None])

    def halves(self, band: Band | None = None) -> tuple[Network, Network]:
        """The fixtures, with a comment on how far they hold for a line, an open and a short."""
        left, right = (select_band(n, band) if band else n for n in (self.left, self.right))
        frequency, one = left.frequency_hz, np.eye(left.ports)
        frequency = np.union1d(np.intersect1d(frequency, self.judged_hz), frequency[[0, -1]])
        devices = np.array([1j * np.roll(one, len(one) // 2, axis=0), one, -one])[:, None]
        comments = (self._judged(frequency, devices.repeat(len(frequency), axis=1)),)
        return replace(left, comments=comments), replace(right, comments=comments)

    def _judged(self, frequency: Real, devices: Array) -> str:
        errors = np.max([self._errors(frequency, each) for each in devices], axis=0)
        fails = ~(np.linalg.norm(errors, axis=0) <= _TOLERATED_ERROR)
        if not fails.any():
            return f"The split of the 2x-thru holds up to {format_frequency(frequency[-1])}"
        point = int(fails.argmax())
        last = format_frequency(frequency[point - 1]) if point else ""
        holds = f"holds up to {last}" if last else "holds nowhere"
        way_out = f". --freq :{last.replace(' ', '')} leaves the rest out" if last else ""
        cause = self.causes[errors[:, point].argmax()]
        warn(
            f"the split {holds}, and its estimated error in S passes {_TOLERATED_ERROR:g} at "
            f"{format_frequency(frequency[point])}: {cause}{way_out}"
        )
        return f"The split of the 2x-thru {holds}"

    def _errors(self, frequency: Real, device: Array) -> Real:
        """(K + 2, F): the largest change in S (F, n, n) by each cause, relative where it has gain.

        To first order, a matrix 1 + [[A, B], [C, D]] at the ports adds A S + B - S C S - S D.
        """
        known, n = self.judged_hz, device.shape[1]
        nearest = np.searchsorted((known[1:] + known[:-1]) / 2, frequency)
        device = np.nan_to_num(device)
        scale = np.abs(device).max(axis=0).clip(1)

        def errors(block: slice) -> list[Array]:
            x, at, changes = along_sweep(device[block]), nearest[block], []
            for doubt in self.doubts:
                (a, b), (c, d) = np.asfortranarray(doubt[at, :n]).transpose(2, 3, 0, 1)[..., None]
                changes.append(a * x + b * np.eye(n) - product(x, c * x) - x * d.swapaxes(1, 2))
            changes += [floor[at, :n, None] * (1 + np.abs(x)) for floor in self.floors]
            return [along_sweep(np.abs(each) / scale).max(axis=(1, 2)) for each in changes]

        return np.array(fill_blocks("judging the split", errors, len(device), 2 * n * n))


def split_thru(thru: Network, measured: Network | None = None) -> Split:
    """The halves of a two-port or differential four-port 2x-thru, one mode at a time.

    The reflections are cut in the time domain, so the sweep must be even and start near 0 Hz. Given
    the `measured` device with its fixtures, the halves take their impedance profile from that.
    """
    sides = choose_sides(thru)
    _check_suitable(thru, len(sides[0]))
    frequency, width = thru.frequency_hz, len(sides[0])
    hand_on(thru)
    whole = _in_modes(thru, width)
    modes = _each_mode(whole, whole)
    if not all(np.abs(s[:, 1, 0] + s[:, 0, 1]).min() > _LEAST_TRANSMISSION for s in modes):
        raise TwoportError("this network transmits nothing at some frequency, unlike a 2x-thru")
    _warn_of_conversion(whole)
    seen: list[Array | None] = [None] * width
    if measured is not None:
        hand_on(measured)
        seen = [*_each_mode(_in_modes(_on_grid_of(thru, measured), width), whole)]
    splits, delays = [], [thru_checks.thru_delay(frequency, s) for s in modes]
    count = max(_JUDGED_POINTS, int(16 * max(delays) * frequency[-1]))
    some = np.linspace(0, len(frequency) - 1, min(count, len(frequency))).round().astype(int)
    for s, other, delay in zip(modes, seen, delays, strict=True):
        thru_checks.warn_of_construction(frequency, s, delay, other is not None)
        splits.append(split_mode(frequency, s, delay, other, some))
    best = np.stack([each.best for each in splits], axis=2)  # frequency, end, mode
    others = np.stack([[halves for _, halves in each.others] for each in splits], axis=3)
    doubts = np.linalg.solve(others, best[None, some]) - np.eye(2)
    s = scattering(best)
    order = (np.argsort(sides[0] + sides[1]) + 1).tolist()
    layout = in_a_row(width, thru.ports)
    left, right = (
        renumber(
            Network(frequency, _single_ended(half), np.array(_OHMS, complex), sides=layout), order
        )
        for half in (s[:, 0], s[:, 1, :, ::-1, ::-1])
    )
    # What is wrong at an outer port is seen through the half, there and back.
    round_trip = np.abs(np.tile(np.stack([mode[some, 1, 0] for mode in modes], axis=1), 2))
    gain = (np.abs(s[some]) ** 2).sum(axis=-1).max(axis=-1).reshape(round_trip.shape) - 1
    floors = np.array([2 * thru_checks.noise_of(whole) / round_trip, gain.clip(0) / round_trip])
    causes = (*(cause for cause, _ in splits[0].others), _NOISE, _GAIN)
    doubts = doubts.reshape(len(doubts), len(some), -1, 2, 2)
    return Split(left, right, causes, frequency[some], doubts, floors, measured is not None)


def warn_if_fixtures_differ(thru: Network, measured: Network) -> None:
    """The plain split assumes that the measurement has the fixtures of the 2x-thru.

    Then both reflect alike until the echo of the device arrives. That shows only where they were
    measured at the same points.
    """
    shared = points_in(thru.frequency_hz, Band(*measured.frequency_hz[[0, -1]]))
    frequency = thru.frequency_hz[shared]
    comparable = len(shared) >= _FEWEST_POINTS and same_grid(frequency, measured.frequency_hz)
    if not comparable or not _fits(thru, measured) or measured.missing().any():
        return
    whole, seen = (_in_modes(network, thru.ports // 2) for network in (thru, measured))
    mismatch = max(
        thru_checks.launch_mismatch(
            frequency, s[shared], other, thru_checks.thru_delay(thru.frequency_hz, s)
        )
        for s, other in zip(_each_mode(whole, whole), _each_mode(seen, whole[shared]), strict=True)
    )
    if mismatch:
        way_out = (
            "--impedance-corrected allows for it"
            if mismatch < _OTHER_FIXTURE
            else "Check that the 2x-thru belongs to this measurement"
        )
        warn(
            "the fixtures of the measurement reflect differently from the 2x-thru's, by "
            f"{mismatch:.2g}, and that error stays in the result. {way_out}"
        )


def _fits(thru: Network, measured: Network) -> bool:
    return measured.ports in (thru.ports, thru.ports // 2) and not measured.mixed_mode


def _check_suitable(thru: Network, side: int) -> None:
    if thru.ports not in (2, 4) or 2 * side != thru.ports or thru.mixed_mode:
        raise TwoportError(
            "a 2x-thru is a two-port, or a single-ended four-port with one pair on each side"
        )
    require_complete(thru)
    frequency = thru.without_repeats("IEEE 370 needs an even sweep").frequency_hz
    steps = np.diff(frequency)
    enough = thru.points == len(frequency) >= _FEWEST_POINTS
    if (
        not enough
        or frequency[0] > _HIGHEST_START * frequency[-1]
        or steps.max() > 1.1 * steps.min()
    ):
        raise TwoportError(
            f"IEEE 370 needs an even sweep of at least {_FEWEST_POINTS} points that starts near "
            f"0 Hz, unlike the 2x-thru's {thru.describe_sweep()}"
        )


def _on_grid_of(thru: Network, measured: Network) -> Network:
    if not _fits(thru, measured):
        raise TwoportError(
            "the impedance-corrected split needs a single-ended measurement with the "
            f"{thru.ports} ports of the 2x-thru, or those of one side"
        )
    require_complete(measured)
    if same_grid(thru.frequency_hz, measured.frequency_hz):
        return measured
    try:
        return resample(measured, thru.frequency_hz)
    except TwoportError as error:
        raise TwoportError(
            f"the impedance-corrected split needs the measurement over the 2x-thru's sweep: {error}"
        ) from None


def _in_modes(network: Network, width: int) -> Array:
    """S at 50 ohms with side 1 first. With a `width` of two ports a side, as D1, C1, D2, C2."""
    sides = choose_sides(network) if network.ports > width else in_a_row(width, width)
    network = convert(replace(network, noise=None), S, z0=_OHMS, wave="power", singular="nan")
    s = renumber(network, sides[0] + sides[1]).matrix
    if width == 1:
        return s
    change = np.kron(np.eye(network.ports // 2), _TO_MODES)
    return np.asarray(change @ s @ change.T)


def _each_mode(s: Array, thru: Array) -> list[Array]:
    """S (F, 2, 2) of each mode. A side that was not measured is taken from the thru."""
    whole, width = np.array(thru), thru.shape[1] // 2
    whole[:, : s.shape[1], : s.shape[1]] = s
    return [whole[:, n::width, n::width] for n in range(width)]


def _single_ended(modes: Array) -> Array:
    """S of the ports, side 1 first, from that of the modes (F, modes, 2, 2)."""
    if modes.shape[1] == 1:
        return modes[:, 0]
    return np.asarray(np.einsum("mp,fmij,mq->fipjq", _TO_MODES, modes, _TO_MODES).reshape(-1, 4, 4))


def _warn_of_conversion(s: Array) -> None:
    conversion = max(np.abs(part).max() for part in (s[:, ::2, 1::2], s[:, 1::2, ::2]))
    if s.shape[1] == 4 and conversion > _CONVERSION:
        warn(
            f"the 2x-thru converts up to {conversion:.2g} between its differential and common "
            "modes. IEEE 370 splits each mode alone, so that stays in the result"
        )
