"""Noise parameters of a two-port."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..errors import UsageError
from .arrays import Array, Complex, Real


@dataclass(frozen=True, eq=False)
class Noise:
    """Noise parameters on their own grid of K frequencies; every array has shape (K,).

    `gamma_opt` is the best source's reflection against the resistance `reference_ohm`.
    """

    frequency_hz: Real
    nf_min_db: Real
    gamma_opt: Complex
    rn_ohm: Real
    reference_ohm: float = 50.0

    def __post_init__(self) -> None:
        for name in ("frequency_hz", "nf_min_db", "gamma_opt", "rn_ohm"):
            values = np.asarray(getattr(self, name), complex if name == "gamma_opt" else float)
            object.__setattr__(self, name, values)
            if values.shape != (self.frequency_hz.size,) or not np.isfinite(values).all():
                raise UsageError(f"noise data need one finite {name} for each noise frequency")
        if not self.frequency_hz.size or (self.frequency_hz < 0).any():
            raise UsageError("noise data need at least one frequency, and none below 0 Hz")
        if not 0 < self.reference_ohm < np.inf:
            raise UsageError("noise data need a positive reference resistance")

    def take(self, index: Array) -> Noise:
        return Noise(
            self.frequency_hz[index],
            self.nf_min_db[index],
            self.gamma_opt[index],
            self.rn_ohm[index],
            self.reference_ohm,
        )

    def following(self, z0: Complex) -> Noise:
        """The same noise against port 1's reference, z0[:, 0], if that is one fixed resistance.

        gamma' = (gamma - r) / (1 - r gamma), with r = (R' - R) / (R' + R).
        """
        new = complex(z0[0, 0])
        if new.imag or new.real <= 0 or new == self.reference_ohm or (z0[:, 0] != new).any():
            return self
        r = (new.real - self.reference_ohm) / (new.real + self.reference_ohm)
        with np.errstate(all="ignore"):
            gamma = (self.gamma_opt - r) / (1 - r * self.gamma_opt)
        return replace(self, gamma_opt=gamma, reference_ohm=new.real)
