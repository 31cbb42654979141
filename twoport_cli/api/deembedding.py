"""A device with its fixtures or pads removed."""

from __future__ import annotations

from ..core.network import Network
from ..core.noise import STANDARD_KELVIN
from ..operations.deembedding import thru as splitting
from ..operations.deembedding.methods import ROLES, Deembedding, check_roles

__all__ = ["Deembedding", "check_roles", "deembed", "split_thru"]


def deembed(
    measured: Network,
    *,
    left: Network | None = None,
    right: Network | None = None,
    thru: Network | None = None,
    impedance_corrected: bool = False,
    open: Network | None = None,
    short: Network | None = None,
    interpolate: bool = False,
    singular: str = "error",
    temperature: float = STANDARD_KELVIN,
) -> Network:
    """The device inside a measurement, as S.

    left, right: the fixtures, each oriented as it sits in cascade([left, device, right]).
    thru: a 2x-thru to split into both, after IEEE 370. A one-port loses the left half.
    impedance_corrected: take the halves' impedance profile from the measurement.
    open, short: the dummies of pads and leads.
    temperature: kelvin, of what is removed, if the measurement has noise data.
    """
    networks = zip(ROLES, (left, right, thru, open, short), strict=True)
    given = {role: network for role, network in networks if network is not None}
    check_roles(given, impedance_corrected)
    names = [f"the {role} network" for role in given]
    method = Deembedding(given, names, interpolate, singular, temperature)
    return method.prepared(impedance_corrected).device(measured)


def split_thru(thru: Network, *, measured: Network | None = None) -> tuple[Network, Network]:
    """The left and right fixtures of a 2x-thru, each oriented as it sits in the chain.

    measured: a device in its fixtures, from which the halves take their impedance profile.
    """
    return splitting.split_thru(thru, measured).halves()
