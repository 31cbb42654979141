"""The sections that match a one-port, or both ports of a two-port, at one frequency."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

import numpy as np

from ...analysis.metrics import gains
from ...analysis.metrics.noise_figure import noise_source
from ...analysis.metrics.terminated import Terminated
from ...core.engine.conversion import convert, power_scattering
from ...core.network import Network
from ...core.notation.units import format_complex, format_frequency
from ...core.power import largest_gain, power_gains
from ...errors import NotApplicableError, quietly, warn
from ...operations.sweep.frequencies import resample
from .sections import (
    Section,
    are_alike,
    efficiency,
    l_sections,
    mismatch,
    seen_through,
    standard_sections,
)

OHMS = 50.0  # the reference of the arithmetic here
MEASURED_PASSIVE = 1.01
_MATCHED = 1e-3
_NO_POWER, _LITTLE_POWER = 1e-7, 2e-3  # shares of the power that arrives
_MOST_ROUNDS = 300


class Goal(NamedTuple):
    """What `match` was asked for. Impedances are in ohms; `q` is of coils and of capacitors."""

    frequency_hz: float
    source: complex
    load: complex
    aim: str  # "gain" or "noise"
    q: tuple[float, float]
    series: str | None

    @property
    def omega(self) -> float:
        return 2 * np.pi * self.frequency_hz


# The sections at the input and at the output, each from its outer port to the device.
Pair = tuple[Section, Section]


class Device:
    """A one-port or two-port at the goal's frequency."""

    def __init__(self, network: Network, goal: Goal) -> None:
        self.goal, self.where = goal, format_frequency(goal.frequency_hz)
        self.point = Terminated(resample(network, np.array([goal.frequency_hz])))
        plain = self.point.two_port if network.ports == 2 else self.point.network
        self.network = power_scattering(plain, np.full((1, network.ports), OHMS, complex))
        self.s = self.network.matrix[0]
        if network.known.estimates(np.array([goal.frequency_hz]))[0]:
            warn(
                f"the data at {self.where} are estimates, as at the band edge of a gate, so the "
                "parts may be wrong. Measure a wider band"
            )

    def impedance(self, port: int = 0, far_end: complex = OHMS) -> complex:
        """At a port, from 0, with `far_end` at the other."""
        s, reflection = self.s, self.s[port, port]
        with np.errstate(all="ignore"):
            if len(s) == 2:
                far = (far_end - OHMS) / (far_end + OHMS)
                reflection += s[0, 1] * s[1, 0] * far / (1 - s[1 - port, 1 - port] * far)
            return complex(OHMS * (1 + reflection) / (1 - reflection))

    def section_efficiency(self, section: Section) -> float:
        return efficiency(section, self.impedance(), self.goal.omega)

    def best_source(self) -> complex:
        """For the least noise."""
        with np.errstate(all="ignore"):
            best = complex(noise_source(self.point)[0])
        if not best.real > 1e-6 * abs(best):
            raise NotApplicableError(
                f"no source gives the least noise at {self.where}: the noise data do not reach "
                "there, or the best source has no resistance"
            )
        return best


def design(device: Device) -> list[Pair]:
    goal = device.goal
    if len(device.s) == 1:
        pairs: list[Pair] = [(section, ()) for section in _for_one_port(device)]
    else:
        pairs = list(_for_noise(device) if goal.aim == "noise" else _for_gain(device))
    if goal.series:
        best = device.best_source() if goal.aim == "noise" else None
        choices = (product(*(standard_sections(s, goal.series) for s in pair)) for pair in pairs)
        rounded = (min(each, key=lambda p: _error(device, p, best)) for each in choices)
        pairs = [(first, second) for first, second in rounded]
    distinct: list[Pair] = []
    for pair in pairs:
        if not any(all(map(are_alike, pair, other)) for other in distinct):
            distinct.append(pair)
    if not distinct:
        raise NotApplicableError(f"no L-section of such parts gives a match at {device.where}")
    return distinct


def _presented(section: Section, outer: complex, goal: Goal) -> complex:
    """What the device sees."""
    return seen_through(section[::-1], outer, goal.omega)


def _error(device: Device, pair: tuple[Section, ...], best_source: complex | None) -> float:
    """The power that the outer ports reflect; for noise, the source's error comes first."""
    goal, errors = device.goal, []
    ends = (goal.source, goal.load)
    presented = [_presented(section, end, goal) for section, end in zip(pair, ends, strict=True)]
    for port in range(len(device.s)):
        seen = seen_through(pair[port], device.impedance(port, presented[1 - port]), goal.omega)
        errors.append(mismatch(seen, ends[port].conjugate()) ** 2)
    if best_source is not None:
        errors[0] = 1e6 * mismatch(presented[0], best_source) ** 2
    return sum(errors)


def _for_one_port(device: Device) -> list[Section]:
    goal, ohms = device.goal, device.impedance()
    taken = 1 - abs(device.s[0, 0]) ** 2
    if abs(ohms.real) < 1e-12 * abs(ohms):  # rounding
        ohms = complex(0, ohms.imag)
    shown = f"is {format_complex(ohms, 5)} ohm" if abs(ohms) < 1e12 else "is an open"
    if taken < _NO_POWER:
        cause = "a negative resistance" if taken < -_NO_POWER else "no resistance"
        raise NotApplicableError(
            f"the load {shown} at {device.where}. It has {cause}, so it takes no power, and "
            "nothing can match it"
        )
    if mismatch(ohms, goal.source.conjugate()) < _MATCHED:
        return [()]
    if 1 - abs(power_scattering(device.point.network).matrix[0, 0, 0]) ** 2 < _LITTLE_POWER:
        warn(
            f"the load {shown} at {device.where}, which is almost a total reflection. A small "
            "error of measurement changes its resistance, and the parts, a lot"
        )
    return list(l_sections(ohms, goal.source.conjugate(), goal.omega, goal.q).values())


def _for_noise(device: Device) -> Iterator[Pair]:
    goal, best = device.goal, device.best_source()
    inward = device.impedance(1, best)
    if not inward.real > 0:
        raise _unstable(
            device, "with the source of least noise, the output has no positive resistance"
        )
    inputs = [s[::-1] for s in l_sections(goal.source, best, goal.omega, goal.q).values()]
    outputs = l_sections(inward, goal.load.conjugate(), goal.omega, goal.q).values()
    safe = [s for s in outputs if device.impedance(0, _presented(s, goal.load, goal)).real > 0]
    if outputs and not safe:
        raise _unstable(device, "with the output matched, the input has a negative resistance")
    return product(inputs, safe)


def _for_gain(device: Device) -> Iterator[Pair]:
    goal = device.goal
    with np.errstate(all="ignore"):
        source = complex(gains.optimal_source(device.point)[0])
        load = complex(gains.optimal_load(device.point)[0])
    if not (source.real > 0 and load.real > 0):
        if largest_gain(device.network.matrix)[0] < MEASURED_PASSIVE:
            lossless = power_gains(device.network.matrix)[0, 0] > 0.98
            raise NotApplicableError(
                f"the two-port {'is lossless' if lossless else 'has a path without loss'} at "
                f"{device.where}, so no one pair of sections is best. Match one port with the "
                "other ended, as with --terminate 2=50"
            )
        mu = gains.stability_mu(device.network.matrix)[0]
        raise _unstable(device, f"mu is {mu:.3g}, so there is no conjugate match")

    def sections(port: int, far_end: complex) -> dict[tuple[str, ...], Section]:
        outer = (goal.source, goal.load)[port].conjugate()
        return l_sections(device.impedance(port, far_end), outer, goal.omega, goal.q)

    # A lossy section does not present the conjugate of what it matches, so each moves the other.
    for keys in product(sections(0, load), sections(1, source)):
        far = load
        for rounds_left in reversed(range(_MOST_ROUNDS)):
            if (first := _following(sections(0, far), keys[0])) is None:
                break
            second = _following(sections(1, _presented(first, goal.source, goal)), keys[1])
            if second is None:
                break
            before, far = far, _presented(second, goal.load, goal)
            if mismatch(far, before) < 1e-10 or not rounds_left:
                yield first, second
                break


def _following(sections: dict[tuple[str, ...], Section], key: tuple[str, ...]) -> Section | None:
    """The same branch; a part that has shrunk through zero comes back as the other kind."""
    alike = [k for k in sections if k[:2] == key[:2]]
    closest = max(alike, key=lambda k: sum(map(str.__eq__, k, key)), default=None)
    return None if closest is None else sections[closest]


def _unstable(device: Device, cause: str) -> NotApplicableError:
    """K = 1 where 2 Re(M11) Re(M22) = |M12 M21| + Re(M12 M21), for M = Z or Y."""
    cures = []
    for name, text in (("z", "more than {} ohm in series with"), ("y", "less than {} ohm across")):
        with quietly():
            m = convert(device.network, name, singular="nan").matrix[0]
        loop = m[0, 1] * m[1, 0]
        for port, side in enumerate(("input", "output")):
            own, other = m[port, port].real, m[1 - port, 1 - port].real
            if other > 0 and (added := (abs(loop) + loop.real) / (2 * other) - own) > 0:
                ohms = added if name == "z" else 1 / added
                cures.append(f"\n  {text.format(f'{ohms:.4g}')} the {side}")
    way_out = "No single resistor makes it stable there: both ports need one."
    if cures:
        way_out = f"Any one of these resistors makes it stable there:{''.join(cures)}"
    return NotApplicableError(
        f"the two-port is not unconditionally stable at {device.where}: {cause}. {way_out}"
    )
