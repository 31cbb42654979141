"""What happens at frequencies where a result does not exist, or has few digits left."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from ...errors import SingularError, unknown_name, warn
from ..arrays import Real
from ..network import Network
from ..notation.units import describe_points, format_frequency
from .solves import ILL_CONDITIONED

POLICIES = ("error", "skip", "nan")


def settle(
    network: Network, loss: Real, what: str, policy: str, advice: Callable[[], str] = str
) -> Network:
    """Apply the policy at the points whose loss is infinite, and warn of lost digits."""
    if policy not in POLICIES:
        raise unknown_name("singular policy", policy, POLICIES)
    if loss.max() <= ILL_CONDITIONED:
        return network
    absent = np.isinf(loss)
    if absent.any():
        problem = f"{what} does not exist at {describe_points(network.frequency_hz, absent)}"
        if policy == "error" or (policy == "skip" and absent.all()):
            way_out = "" if absent.all() else "--singular skip leaves those points out"
            raise SingularError(". ".join(filter(None, (problem, advice(), way_out))))
        warn(f"{problem}; {'left out' if policy == 'skip' else 'given as NaN'}")
    warn_of_lost_digits(network.frequency_hz, loss, what)
    return network.take(~absent) if policy == "skip" and absent.any() else network


def warn_of_lost_digits(frequency_hz: Real, loss: Real, what: str) -> None:
    finite = np.where(np.isinf(loss), 0, loss)
    worst = int(finite.argmax())
    if finite[worst] > ILL_CONDITIONED:
        digits = math.ceil(math.log10(finite[worst]))
        taken = f"up to {digits} of its 16 digits" if digits < 16 else "all digits of some entries"
        count = int((finite > ILL_CONDITIONED).sum())
        others = f" (the worst of {count:,} such points)" if count > 1 else ""
        place = format_frequency(frequency_hz[worst])
        warn(f"{what} is ill-conditioned at {place}{others}: rounding takes {taken}")


def require_complete(network: Network) -> None:
    if (absent := network.missing()).any():
        raise SingularError(
            f"there is no matrix at {describe_points(network.frequency_hz, absent)}. "
            "Drop those points first, with convert --singular skip"
        )
