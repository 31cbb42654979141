"""The material of a sample that fills a line or a guide, and the signs of a wrong set-up."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...core.arrays import Complex, Real
from ...core.notation.units import LIGHT, describe_points
from ...errors import NotApplicableError, warn
from ..metrics.terminated import Terminated
from .accuracy import LOSS_TOLERANCE, NO_LOSS, NO_TANGENT, TOLERANCE, doubt, judged
from .bloch import bloch_modes
from .chain import cell_of
from .lines import HIDDEN, line_of, without_spikes
from .noise import REACH
from .propagation import length_of

_AGREEING = 0.95  # of the points; a holder resonates at a few
# Above this, what is magnetic also has loss: more than this part of |mu - 1|, somewhere. A wrong
# plane, reference or cut-off moves mu away from 1 without it.
_MAGNETS_HZ, _MAGNETIC_LOSS = 1e9, 0.15
_ENOUGH = 100  # points to look for the sample's faces


class _Holder(NamedTuple):
    """The empty line or guide, over the length of the sample."""

    k: Real  # (F,): w l / c
    kc: float

    @property
    def gamma(self) -> Complex:
        return np.asarray(np.sqrt(self.kc**2 - self.k**2 + 0j))

    def permittivity(self, gamma: Complex, mu: Complex) -> Complex:
        return np.asarray((self.kc**2 - gamma**2) / (self.k**2 * mu))


def _material(terminated: Terminated) -> tuple[Complex, Complex, Real]:
    """eps = (kc^2 - gamma^2) / (k^2 mu) and mu = z gamma / gamma0, as x' - j x''; and their error.

    z is the impedance over the reference, and gamma0 that of the empty guide. Only z is
    ill-conditioned, so a sample that shows mu = 1 gets its eps from gamma alone.
    """
    seconds = length_of(terminated) / LIGHT
    if len(terminated.ports(1)) != 1:
        raise NotApplicableError("it needs one mode a side; pick one with --ports")
    cutoff_hz = terminated.cutoff or 0
    holder = _Holder(terminated.omega[:, 0] * seconds, 2 * np.pi * cutoff_hz * seconds)
    empty = terminated.network.z0[:, terminated.ports(1)[0]]
    line = line_of(terminated, cutoff_hz, holder.gamma * empty)  # that of mu = 1
    gamma = line.gamma[:, 0]
    lacks_cutoff = terminated.cutoff is None and np.abs(empty / empty[0] - 1).max() > TOLERANCE
    if lacks_cutoff:
        warn("the reference changes with frequency, as a guide's does. If it is one, give --cutoff")
    mu = line.impedance[:, 0, 0] / empty * gamma / holder.gamma
    error = without_spikes(terminated, mu, line.error)
    sound = (line.error[0] <= TOLERANCE) & np.isfinite(mu)
    shown = np.isfinite(error[0]) & sound
    if shown.any():
        best = np.quantile(line.error[0, sound], 0.25)
        is_one = ~(np.abs(mu - 1) > HIDDEN * line.error[0]) & (holder.k > 0)
        # Noise averages out, so the middle value must be closer to 1 than a single one.
        middle = complex(np.median(mu[shown].real), np.median(mu[shown].imag))
        if abs(middle - 1) <= best and is_one[sound].mean() >= _AGREEING:
            mu[is_one], error[:, is_one] = 1, 2 * line.gamma_error[:, is_one]
            if best > NO_TANGENT:
                hertz, others = terminated.network.frequency_hz, shown & ~is_one
                but = f", except at {describe_points(hertz, others)}" if others.any() else ""
                warn(
                    f"the permeability is 1 within the errors of the data ({100 * best:.1g}%), and "
                    f"is taken as exactly 1{but}. The permittivity then holds at half waves too"
                )
        elif not lacks_cutoff and np.abs(mu[shown] - 1).max() > TOLERANCE:  # wrong planes move mu
            shown &= terminated.network.frequency_hz[-1] > _MAGNETS_HZ
            if doubtful := _lossless_magnet(mu[shown], error[0, shown]) or _off_its_faces(
                terminated, holder, gamma, mu, line.error[1]
            ):
                warn(doubtful)
    return holder.permittivity(gamma, mu), mu, error


def _lossless_magnet(mu: Complex, error: Real) -> str:
    """A warning, by the worst point: a wrong plane moves mu both ways around a half wave."""
    away, loss = np.abs(mu - 1) - error * np.abs(mu), -mu.imag - error * np.abs(mu)
    if away.max(initial=0) > TOLERANCE and loss.max() < _MAGNETIC_LOSS * away.max():
        return (
            f"the permeability reaches {mu[away.argmax()].real:.3g} with hardly any loss, which "
            "is rare above 1 GHz. If the sample is not magnetic, the results are wrong: the "
            "planes must be on its faces (--delay), the data normalised to the empty line, and a "
            "guide needs --cutoff"
        )
    return ""


def _off_its_faces(
    terminated: Terminated, holder: _Holder, gamma: Complex, mu: Complex, error: Real
) -> str:
    """A warning, if moving both planes matters, and leaves eps as constant or straight.

    Empty line before the faces gives eps a slope and a ripple, whatever mu is.
    """
    points = np.flatnonzero(np.isfinite(error * mu) & (error < LOSS_TOLERANCE) & (holder.k > 0))
    points = points[:: len(points) // _ENOUGH + 1]
    holder, s = _Holder(holder.k[points], holder.kc), terminated.once(cell_of).s[points]
    gamma, mu = gamma[points], mu[points]
    eps = holder.permittivity(gamma, mu)
    weights = 1 / np.abs(eps * error[points])

    def shifted(shifts: Real) -> Complex:
        """eps and mu (2, K, F), with both planes moved in by (K,) lengths of the sample."""
        turns = np.exp(2 * shifts[:, None] * holder.gamma)
        modes = bloch_modes((s * turns[:, :, None, None]).reshape(-1, 2, 2))
        own, echo = (a.reshape(turns.shape) for a in (modes.gamma, modes.reflection.mean(axis=1)))
        own = own + 2j * np.pi * np.rint((gamma - own).imag / (2 * np.pi))
        other = (1 + echo) / (1 - echo) * own / holder.gamma
        return np.array([holder.permittivity(own, other), other])

    def spread(values: Complex, terms: int) -> Real:
        curves = np.linalg.qr(np.vander(holder.k, terms) * weights[:, None])[0]
        misses = values * weights - values * weights @ curves @ curves.T
        # The eps of a metamaterial, which turns negative, varies anyway.
        return np.where(values.real.min(axis=-1) > 0, (np.abs(misses) ** 2).sum(axis=-1), np.inf)

    for terms in range(1, min(3, len(points))):
        shift, reach = 0.0, 1 / np.abs(holder.gamma).max()
        for _ in range(4):
            shifts = shift + reach * np.linspace(-1, 1, 21)
            others = shifted(shifts)
            changes = np.abs(np.array([eps, mu])[:, None] / others - 1).max(axis=(0, 2))
            spreads = np.where(changes > 2 * TOLERANCE, spread(others[0], terms), np.inf)
            best = spreads.argmin()
            shift, reach = shifts[best], reach / 10
        own, by_chance = spread(eps, terms), 1 + REACH**2 / (len(points) - terms)
        if spreads[best] < by_chance * own:
            return (
                "the permittivity would vary no more with frequency if each reference plane were "
                f"{abs(shift) * length_of(terminated) * 1e3:.2g} mm "
                f"{'further in' if shift > 0 else 'further out'}, and the results would differ by "
                f"{changes[best]:.0%}. Check that the planes are on its faces; --delay moves them"
            )
        if by_chance * spread(eps, terms + 1) > own:  # all that is left is noise
            break
    return ""


def permittivity(terminated: Terminated) -> Complex:
    eps, _, error = terminated.once(_material)
    eps = judged(terminated, "permittivity", eps, error)
    is_noise = error > LOSS_TOLERANCE * np.abs(eps.imag / eps) + NO_LOSS
    flags = is_noise & (error[1] <= TOLERANCE)
    doubt(terminated, "the loss in permittivity", flags, f"by more than {LOSS_TOLERANCE:.0%}")
    return eps


def permeability(terminated: Terminated) -> Complex:
    _, mu, error = terminated.once(_material)
    return judged(terminated, "permeability", mu, error)
