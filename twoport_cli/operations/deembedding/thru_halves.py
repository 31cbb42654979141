"""The halves of one mode of a 2x-thru, and other halves that its data allow as well.

A pair of halves is (F, 2, 2, 2): for each end a wave-transfer matrix from the device outward,
[[t^2 - a b, a], [-b, 1]] / t, with the outer reflection a, the inner one b and the transmission t.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ...core.arrays import Array, Complex, Real
from .thru_gating import Gating

# Half the time over which a gate closes, in cycles of the highest frequency.
_SHARP, _SOFT = 0.4, 1.2
_CLEARANCE = 0.3  # cycles between the end of a gate and the device
_HELD_BACK = 0.03  # of the sweep, to test its continuation
# A launch delays by (L/Z + C Z) / 2 and reflects by (L/Z - C Z) / 2, about a third of that.
_DELAY_PER_ECHO = 3

_GATE = "an echo lies too near the fixture's inner end to tell on which side it belongs"
_EDGE = "that is too near the end of the sweep"
_LOSS = "the fixtures' loss blurs their impedance"
_UNEQUAL = "the halves of the 2x-thru reflect differently, so its middle is uncertain"
_UNSEEN = "the fixtures' impedance varies, and cannot be seen next to the device"
_RINGING = "the device rings for longer than the sweep's step can show"

_Pair = tuple[Array, Array]


class Halves(NamedTuple):
    best: Complex
    others: list[tuple[str, Complex]]  # each with the reason why it may be the true pair


class _Line(NamedTuple):
    """A uniform line with the 2x-thru's delay and loss, at the gating's frequencies above 0 Hz."""

    transmission: Complex
    reflection: Complex  # of its characteristic impedance, up to a constant


def split_mode(
    frequency_hz: Real, thru: Array, delay: float, measured: Array | None, some: Array
) -> Halves:
    """The halves of S (F, 2, 2), as in IEEE 370: a half's outer reflection is the thru's until
    the echo of the middle arrives, and the rest follows from the thru's S.

    With `measured` (F, 2, 2), they are then changed to reflect as the measurement's fixtures do.
    The other halves are given only at the points with the indices `some`.
    """
    gating = Gating.of(frequency_hz, delay)
    reflections = gating.on_harmonics(frequency_hz, _reflections(thru))
    continued = gating.continued(reflections)

    def early(traces: Array = continued, blur: float = _SHARP) -> Complex:
        return gating.spectra(gating.echoes(traces, delay, blur / gating.top))

    outer, hertz = early(), frequency_hz[some]
    line = _fitted_line(gating, hertz, thru[some], gating.on_sweep(outer, hertz))
    # Along a lossy line the step response creeps, so its value at the middle is not the impedance
    # there. The same gate on a model of the line shows the difference, at each frequency.
    there, step = line.transmission[:, None], line.reflection[:, None]
    seen = early(step * (1 - there**2))
    creep = (seen[1:] - step * (1 - there)) / there - seen[0]
    creep = gating.on_sweep(np.concatenate([creep[:1].real, creep]), frequency_hz)

    def halves(outer: Array = outer, creep: Array = creep, at: Any = some) -> _Pair:
        middle = outer[0].real.mean() + creep[at]  # the reflection of the impedance there
        return _bisected(thru[at], gating.on_sweep(outer, frequency_hz[at])), middle

    own, middle = halves(at=slice(None))
    rivals = [
        (_GATE, halves(early(blur=_SOFT))),
        (_EDGE, halves(early(gating.continued(reflections, _HELD_BACK)))),
        (_LOSS, halves(creep=0.7 * creep)),
    ]
    changes: list[tuple[str, _Pair | None]] = [("", None)]
    if measured is not None:
        changes = [*_changes(gating, frequency_hz, _reflections(measured - thru), own, line)]

    def finished(
        own: Array, middle: Array, change: _Pair | None = changes[0][1], at: Any = some
    ) -> Complex:
        """With the change, and a step from the middle's impedance to the reference."""
        if change:
            section, step = change
            own, middle = own @ section[at], (middle + step) / (1 + middle * step)
        return np.asarray(own @ _step(-middle), complex)

    best, own, middle = finished(own, middle, at=slice(None)), own[some], middle[some]
    others = [(cause, finished(*rival)) for cause, rival in rivals]
    others += [(cause, finished(own, middle, change)) for cause, change in changes[1:]]
    return Halves(best, [*others, (_UNEQUAL, finished(own @ _skew(hertz, own), middle))])


def _reflections(s: Array) -> Complex:
    return np.diagonal(s, axis1=1, axis2=2)


def _transfer(outer: Array, inner: Array, through: Array) -> Complex:
    entries = np.broadcast_arrays(through**2 - outer * inner, outer, -inner, 1)
    matrix = np.stack(entries, -1) / through[..., None]
    return np.asarray(matrix.reshape(*through.shape, 2, 2), complex)


def scattering(halves: Array) -> Complex:
    """S of wave-transfer matrices (..., 2, 2), with the outer port first."""
    one = np.ones(halves.shape[:-2])
    entries = np.stack([halves[..., 0, 1], one, one, -halves[..., 1, 0]], -1)
    return np.asarray(entries.reshape(halves.shape) / halves[..., 1:, 1:])


def _step(reflection: Array) -> Complex:
    """An ideal step of impedance."""
    return _transfer(reflection, -reflection, np.sqrt(1 - reflection**2 + 0j))


def _passed(outer: Array) -> Real:
    """The share of the power that a half lets in."""
    return np.asarray((1 - np.abs(outer) ** 2).clip(0.01))


def _bisected(thru: Array, outer: Array) -> Complex:
    """The halves with these outer reflections (F, 2), which together give the thru.

    S11 = a1 + S21 b2 t1 / t2, likewise S22, and S21 = t1 t2 / (1 - b1 b2). The halves are taken to
    have the same delay and to absorb alike, which gives t1 / t2.
    """
    through = (thru[:, 1, :1] + thru[:, 0, 1:]) / 2
    ratio = np.sqrt(_passed(outer) / _passed(outer)[:, ::-1])
    inner = (_reflections(thru) - outer)[:, ::-1] / through * ratio
    product = through * (1 - inner.prod(axis=1, keepdims=True))
    phase = np.unwrap(np.angle(product), axis=0)
    return _transfer(outer, inner, np.sqrt(np.abs(product) * ratio) * np.exp(0.5j * phase))


def _fitted_line(gating: Gating, frequency_hz: Real, thru: Array, outer: Array) -> _Line:
    """What the thru absorbs, as resistance, skin effect and dielectric loss: r + k sqrt(f) + d f.

    By causality the metal's part g of the propagation raises the line's reflection by
    g / (2 j w delay), and the dielectric's lowers it likewise. Some simulators give a line loss
    without that effect, so the phase of sqrt(B / C) at the lowest frequencies scales the metal's.
    """
    through = np.abs(scattering(_bisected(thru, outer))[..., 1, 0]) / np.sqrt(_passed(outer))
    level, x = through.prod(axis=1), frequency_hz / gating.top
    # A resonance absorbs too. It shows as a rising reflection, and nothing after it counts.
    clear = np.minimum.accumulate(_passed(_reflections(thru)).min(axis=1)) ** 8
    weights = clear * level / np.sqrt(x + 0.02)
    terms = x[:, None] ** np.array([0, 0.5, 1, 2])  # the last takes up radiation and mismatch
    fit = np.linalg.lstsq(terms * weights[:, None], -np.log(level) * weights, rcond=None)[0]
    resistance, skin, dielectric, _ = fit.clip(0)
    angle = 2 * np.pi * gating.delay * frequency_hz
    low = (angle <= np.pi / 2) & (x > 0)
    (a, b), (c, d) = thru[low].transpose(1, 2, 0)
    lag = -np.angle(((1 + a) * (1 + d) - b * c) * np.conj((1 - a) * (1 - d) - b * c)) / 2
    expected, seen = resistance + skin * np.sqrt(x[low]), dielectric * x[low] + lag * angle[low]
    share = np.clip(expected @ seen / (expected @ expected + 1e-30), 0, 1)
    s = 1j * gating.hertz[1:] / gating.top
    metal = resistance + skin * np.sqrt(2 * s)
    insulator = -2 / np.pi * dielectric * s * np.log(2 * s)
    turn = 2 * np.pi * s * max(gating.delay * gating.top, 0.1)
    return _Line(np.exp(-turn - metal - insulator), (share * metal - insulator) / (2 * turn))


def _skew(frequency_hz: Real, halves: Array) -> Complex:
    """A shift of the middle. Launches that reflect differently also delay differently."""
    outer = scattering(halves)[..., 0, 0]
    unlike = outer[:, 0] - outer[:, 1]
    radians = _DELAY_PER_ECHO * np.abs(unlike - unlike[0]).max() * frequency_hz / frequency_hz[-1]
    return _transfer(np.zeros(1), np.zeros(1), np.exp(1j * radians.clip(max=1)[:, None] * [1, -1]))


def _changes(
    gating: Gating, frequency_hz: Real, difference: Array, halves: Array, line: _Line
) -> list[tuple[str, tuple[Array, Array]]]:
    """Sections that make the halves reflect as measured, and the steps in impedance that they make.

    The first is the best. `difference` (F, 2) is the measurement's reflections less the thru's, and
    its echoes from before the device are the fixtures'. Seen from the inside, each comes with the
    other sign, at the mirrored time, and through the loss of the rest of the half.
    """
    cycle, s = 1 / gating.top, scattering(halves)
    difference = gating.on_harmonics(frequency_hz, difference)
    continued = gating.continued(difference)
    blur = _SOFT * cycle
    end = gating.delay - blur - _CLEARANCE * cycle
    level = np.append(1, np.abs(line.transmission))[:, None]
    # The loss depends on both frequency and time, and is interpolated between a few times.
    places = np.linspace(0, 1, 9)
    place = (gating.seconds / max(gating.delay, cycle)).clip(0, 1)
    shares = (1 - 8 * np.abs(place - places[:, None])).clip(0)

    def change(
        traces: Array = continued, end: float = end, lead: float = 1
    ) -> tuple[Complex, Real]:
        echoes = gating.echoes(traces, end, blur, lead)
        faded = sum(
            gating.spectra(echoes * share[:, None]) * level ** (2 - 2 * at)
            for at, share in zip(places, shares, strict=True)
        )
        whole = gating.spectra(echoes)
        added, faded = np.split(gating.on_sweep(np.hstack([whole, faded]), frequency_hz), 2, axis=1)
        reach = s[..., 1, 0] ** 2 + s[..., 1, 1] * added
        outward, inward = added / reach, -np.conj(faded / reach)
        # A bounce between a change and a later echo of the half would arrive before its cause.
        bounce = gating.continued(gating.on_harmonics(frequency_hz, s[..., 1, 1] * outward))
        early = gating.before_zero(bounce)
        turn = gating.on_sweep(early.conj() * level - early, frequency_hz)
        section = _transfer(outward, inward, np.sqrt(1 + outward * inward) * np.exp(turn))
        return section, whole[0].real / np.abs(reach[0])

    # The stretch next to the device is unseen. It may vary as the profile before it does.
    profile = gating.echoes(continued, end, blur).cumsum(axis=0)
    profile = profile[(gating.seconds >= 0) & (gating.seconds <= max(end, 0))]
    scatter = 1.5 * np.median(np.abs(profile - np.median(profile, axis=0)), axis=0)
    section, step = change()
    return [
        ("", (section, step)),
        (_UNSEEN, (section, step + 3 * scatter)),
        (_GATE, change(end=end - cycle / 2)),
        (_EDGE, change(gating.continued(difference, _HELD_BACK))),
        (_RINGING, change(lead=0.5)),
    ]
