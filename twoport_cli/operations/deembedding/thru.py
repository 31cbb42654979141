"""Both fixtures from a 2x-thru, by scikit-rf's IEEE 370 code."""

from __future__ import annotations

import warnings
from dataclasses import replace

import numpy as np

from ...core.arrays import Array, Complex, Real
from ...core.dependence import hand_on
from ...core.engine.conversion import convert
from ...core.engine.singular import require_complete
from ...core.network import Network
from ...core.phase import phase_turns
from ...core.ports.grouping import choose_sides
from ...core.ports.sides import in_a_row
from ...core.sets import S
from ...core.units import Band, format_frequency
from ...errors import TwoportError, warn
from ..ports.rearranging import renumber
from ..sweep.frequencies import points_in, resample, same_grid
from ..sweep.interpolants import interpolate
from . import thru_checks

_OHMS = 50.0
_FEWEST_POINTS = 10
_HIGHEST_START = 0.1  # of the last frequency
_MOST_POINTS = 10_000  # scikit-rf splits no more, unless they are harmonics, and then slowly
_THINNED_POINTS = 2_000
_CONVERSION = 0.02
_OTHER_FIXTURE = 0.2  # a larger echo is no tolerance of manufacture
# The waves D1, D2, C1 and C2 from those of the two ports of side 1 and the two of side 2.
_TO_MODES = np.array([[1, -1, 0, 0], [0, 0, 1, -1], [1, 1, 0, 0], [0, 0, 1, 1]]) / np.sqrt(2)


def split_thru(
    thru: Network, *, measured: Network | None = None, band: Band | None = None
) -> tuple[Network, Network]:
    """The left and right halves of a two-port or differential four-port 2x-thru.

    The method (IEEE 370 NZC) cuts the reflections in the time domain at half the delay, so it needs
    an even sweep that starts near 0 Hz. Given the `measured` fixture-device-fixture over the same
    range, the halves take their impedance profile from that instead (IEEE 370 ZC).
    A comment on the halves says up to which frequency they hold, and a warning too if that is
    inside the sweep, or inside the `band` that will be used.
    """
    sides = choose_sides(thru)
    _check_suitable(thru, len(sides[0]))
    frequency, whole = thru.frequency_hz, _in_modes(thru)
    _warn_of_conversion(whole)
    modes = _each_mode(whole)
    for s in modes:
        thru_checks.warn_of_construction(frequency, s, thru_checks.thru_delay(frequency, s))
    if measured is None:
        splits = [_plain_split(frequency, s) for s in modes]
    else:
        seen = _each_mode(_in_modes(_on_grid_of(thru, measured)))
        splits = [_corrected_split(frequency, s, m) for s, m in zip(modes, seen, strict=True)]
    limits = [
        limit
        for s, (_, error) in zip(modes, splits, strict=True)
        for limit in thru_checks.limits_of(s, error)
    ]
    advice = ""
    if limits and measured is not None and not _mismatch(frequency, modes, seen):
        advice = ". The fixtures reflect like the 2x-thru's, so try without --impedance-corrected"
    comment = _valid_range(frequency, min(limits, default=None), band, advice)
    order = (np.argsort(sides[0] + sides[1]) + 1).tolist()
    left, right = (
        Network(
            frequency,
            _single_ended([halves[n] for halves, _ in splits]),
            np.array(_OHMS, complex),
            sides=in_a_row(len(sides[0]), thru.ports),
            comments=(comment,),
        )
        for n in range(2)
    )
    return renumber(left, order), renumber(right, order)


def warn_if_fixtures_differ(thru: Network, measured: Network) -> None:
    """The plain split assumes that the measurement has the fixtures of the 2x-thru.

    Then both reflect alike until the echo of the device arrives. That shows only where they were
    measured at the same points.
    """
    shared = points_in(thru.frequency_hz, Band(*measured.frequency_hz[[0, -1]]))
    frequency = thru.frequency_hz[shared]
    comparable = len(shared) >= _FEWEST_POINTS and same_grid(frequency, measured.frequency_hz)
    if not comparable or measured.ports != thru.ports or measured.missing().any():
        return
    modes, seen = (_each_mode(_in_modes(network)) for network in (thru, measured))
    if mismatch := _mismatch(thru.frequency_hz, modes, seen, shared):
        way_out = (
            "--impedance-corrected allows for it"
            if mismatch < _OTHER_FIXTURE
            else "Check that the 2x-thru belongs to this measurement"
        )
        warn(
            "the fixtures of the measurement reflect differently from the 2x-thru's, by "
            f"{mismatch:.2g}, and that error stays in the result. {way_out}"
        )


def _mismatch(
    hertz: Real, modes: list[Array], seen: list[Array], at: Array | slice = slice(None)
) -> float:
    return max(
        thru_checks.launch_mismatch(hertz[at], s[at], other, thru_checks.thru_delay(hertz, s))
        for s, other in zip(modes, seen, strict=True)
    )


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
    if measured.ports != thru.ports or measured.mixed_mode:
        raise TwoportError(
            "the impedance-corrected split needs a single-ended measurement with the "
            f"{thru.ports} ports of the 2x-thru"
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


def _in_modes(network: Network) -> Array:
    """S at 50 ohms with side 1 first; of a four-port, in the order D1, D2, C1, C2."""
    sides = choose_sides(network)
    network = convert(replace(network, noise=None), S, sides=sides, z0=_OHMS, wave="power")
    hand_on(network)
    s = renumber(network, sides[0] + sides[1]).matrix
    return s if network.ports == 2 else np.asarray(_TO_MODES @ s @ _TO_MODES.T)


def _each_mode(s: Array) -> list[Array]:
    return [s[:, n : n + 2, n : n + 2] for n in range(0, s.shape[1], 2)]


def _single_ended(modes: list[Array]) -> Array:
    if len(modes) == 1:
        return modes[0]
    zero = np.zeros_like(modes[0])
    return np.asarray(_TO_MODES.T @ np.block([[modes[0], zero], [zero, modes[1]]]) @ _TO_MODES)


def _warn_of_conversion(s: Array) -> None:
    conversion = max(np.abs(part).max(initial=0) for part in (s[:, :2, 2:], s[:, 2:, :2]))
    if conversion > _CONVERSION:
        warn(
            f"the 2x-thru converts up to {conversion:.2g} between its differential and common "
            "modes. IEEE 370 splits each mode alone, so that stays in the result"
        )


def _valid_range(
    frequency: Real, limit: thru_checks.Limit | None, band: Band | None, advice: str
) -> str:
    if limit is None:
        return f"The split of the 2x-thru holds up to {format_frequency(frequency[-1])}"
    start = format_frequency(frequency[limit.point])
    last = format_frequency(frequency[limit.point - 1]) if limit.point else ""
    holds = f"holds up to {last}" if last else "holds nowhere"
    if band is None or points_in(frequency, band).max(initial=-1) >= limit.point:
        way_out = f". --freq :{last.replace(' ', '')} leaves the rest out" if last else ""
        warn(
            f"the split {holds}, and cannot be trusted from {start}: {limit.cause}{way_out}{advice}"
        )
    return f"The split of the 2x-thru {holds}"


def _plain_split(frequency: Real, s: Array) -> tuple[Complex, Real]:
    """The halves (2, F, 2, 2), and an estimate (F,) of the error that they leave in a device.

    The cut rings where the sweep ends. A second split, of a sweep continued past its end, does not.
    """
    if len(s) > _MOST_POINTS and len(harmonics := _harmonics(frequency, s)) < len(s) - 1:
        halves, error = _plain_split(harmonics, _moved(frequency, s, harmonics))
        return _moved_back(harmonics, halves, frequency), np.interp(frequency, harmonics, error)
    halves = _by_scikit_rf(frequency, s)
    more = min(max(len(s) // 4, 16), 400)
    beyond = frequency[-1] + (frequency[-1] - frequency[-2]) * np.arange(1, more + 1)
    other = _by_scikit_rf(np.append(frequency, beyond), thru_checks.continued(s, more))
    # Half of that sum matches the true error on synthetic fixtures.
    return halves, _effect(halves, other[:, : len(s)]) / 2


def _corrected_split(frequency: Real, s: Array, measured: Array) -> tuple[Complex, Real]:
    """The same for the corrected split.

    Its error is what it leaves of the 2x-thru itself, and whatever the measurement changes beyond
    a mismatch of the fixtures: a device leaks into them if it reflects right at their end, or
    rings for longer than 1 / step.
    """
    harmonics = _harmonics(frequency, s)  # the method works on no other points
    thru, seen = (_moved(frequency, each, harmonics) for each in (s, measured))
    halves, own = (_by_scikit_rf(harmonics, thru, each) for each in (seen, thru))
    left, right = own
    bounces = 1 - left[:, 1, 1] * right[:, 0, 0]
    through = left[:, 1, 0] * right[:, 1, 0] / bounces
    echo = left[:, 0, 0] + left[:, 1, 0] * left[:, 0, 1] * right[:, 0, 0] / bounces
    miss = np.maximum(np.abs(through - thru[:, 1, 0]), np.abs(echo - thru[:, 0, 0]))
    level = np.abs(thru[:, 1, 0])
    delay = thru_checks.thru_delay(frequency, s)
    meant = own
    if thru_checks.launch_mismatch(harmonics, thru, seen, delay):
        meant = _by_scikit_rf(
            harmonics, thru, thru_checks.without_device(harmonics, thru, seen, delay)
        )
    error = miss / level + _effect(halves, meant)
    return _moved_back(harmonics, halves, frequency), np.interp(frequency, harmonics, error)


def _effect(halves: Array, others: Array) -> Real:
    """About how much a device's S would change if the other halves were removed; (F,)."""
    change = np.abs(np.diagonal(halves - others, axis1=2, axis2=3))
    # An error at the outer port is seen through the half, there and back.
    outer = np.maximum(change[0, :, 0], change[1, :, 1]) / np.abs(halves[0, :, 1, 0]) ** 2
    return np.asarray(outer + np.maximum(change[0, :, 1], change[1, :, 0]))


def _harmonics(frequency: Real, s: Array) -> Real:
    """Multiples of one step up to the end of the sweep, no finer than the 2x-thru needs."""
    top, step = frequency[-1], max(frequency[0], np.diff(frequency).mean())
    enough = max(_THINNED_POINTS, int(16 * thru_checks.thru_delay(frequency, s) * top))
    count = min(int(top / step + 1e-6), enough)
    return np.arange(1.0, count + 1) * float(top / count)


def _moved_back(harmonics: Real, halves: Array, frequency: Real) -> Complex:
    at_zero = (4 * halves[:, :1] - halves[:, 1:2]).real / 3  # the real part is even in frequency
    from_zero = np.concatenate([at_zero, halves], axis=1)
    return np.array([_moved(np.append(0, harmonics), half, frequency) for half in from_zero])


def _moved(known: Real, s: Array, at: Real) -> Complex:
    traces = s.reshape(len(s), -1)
    turns = phase_turns(known, traces).radians
    return interpolate(known, traces, turns, at).value.reshape(-1, 2, 2)


def _by_scikit_rf(frequency: Real, thru: Array, measured: Array | None = None) -> Complex:
    """The halves of one mode (2, F, 2, 2), each as it sits in the chain."""
    import skrf
    from skrf.calibration import deembedding

    grid = skrf.Frequency.from_f(np.array(frequency), unit="Hz")
    given = [np.array(s) for s in (thru, measured) if s is not None]
    peers = [skrf.Network(frequency=grid, s=s, z0=_OHMS) for s in given]
    plain, corrected = deembedding.IEEEP370_SE_NZC_2xThru, deembedding.IEEEP370_SE_ZC_2xThru
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about resampling; our own checks show what matters
            model = (plain if measured is None else corrected)(*peers, z0=_OHMS)
            halves = np.array([model.s_side1.s, model.s_side2.s[:, ::-1, ::-1]])
    except (ArithmeticError, LookupError, ValueError):
        halves = np.array(np.nan)
    if not np.isfinite(halves).all():
        raise TwoportError("IEEE 370 cannot split this network; check that it is a 2x-thru")
    return halves
