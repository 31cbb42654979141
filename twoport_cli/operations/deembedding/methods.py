"""What comes off a measurement: fixtures, the halves of a 2x-thru, or pads."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

from ...core.engine.conversion import convert
from ...core.network import Network
from ...core.notation.units import Band
from ...core.sets import S
from ...errors import UsageError, note
from ..sweep.frequencies import on_one_grid, select_band
from .fixtures import deembed
from .pads import remove_pads
from .thru import Split, split_thru, warn_if_fixtures_differ

ROLES = ("left", "right", "thru", "open", "short")
PADS = {"open", "short"}


def check_roles(roles: Iterable[str], impedance_corrected: bool) -> None:
    given = set(roles)
    if sum(bool(method & given) for method in ({"left", "right"}, {"thru"}, PADS)) != 1:
        raise UsageError(
            "there is nothing to remove, or more than one method: give --left, --right or both; "
            "or --thru; or --open, --short or both"
        )
    if impedance_corrected and "thru" not in given:
        raise UsageError("--impedance-corrected needs --thru")


@dataclass(frozen=True)
class Deembedding:
    """Prepared once, for any number of measurements.

    given: the network in each of ROLES; `names` has what messages call them.
    band: with a thru, the range to keep after splitting over the whole sweep.
    split: of the thru, if one split serves every measurement.
    """

    given: Mapping[str, Network]
    names: Sequence[str]
    interpolate: bool
    singular: str
    temperature: float
    band: Band | None = None
    split: Split | None = None

    def prepared(self, impedance_corrected: bool, only: Network | None = None) -> Deembedding:
        """With the thru split, unless each of several measurements needs a split of its own."""
        if (impedance_corrected and only is None) or "thru" not in self.given:
            return self
        return replace(self, split=split_thru(self.given["thru"], only))

    def device(self, measured: Network, name: str = "the measurement") -> Network:
        if "thru" not in self.given:
            return self._without(measured, self.given, [name, *self.names])
        thru, band = self.given["thru"], self.band
        split = self.split or split_thru(thru, measured)
        if not split.is_corrected:
            warn_if_fixtures_differ(thru, measured)
        halves = {"left": split.left, "right": split.right}
        if 2 * measured.ports == thru.ports:  # a device that ends the left fixture
            del halves["right"]
            if measured.ports == 2:
                note("both ports are taken as one pair, behind the left half of the 2x-thru")
                measured = replace(convert(measured, S), sides=((1, 2), ()), sides_assumed=False)
        measured = select_band(measured, band, noise_margin=True) if band else measured
        if band and not self.interpolate:
            halves = {end: select_band(half, band) for end, half in halves.items()}
        names = [name, *(f"{end} half of {self.names[0]}" for end in halves)]
        device = self._without(measured, halves, names)
        return replace(device, comments=(*device.comments, split.valid_range(device)))

    def _without(
        self, measured: Network, given: Mapping[str, Network], names: list[str]
    ) -> Network:
        measured, *rest = on_one_grid([measured, *given.values()], self.interpolate, names)
        return (remove_pads if PADS & set(given) else deembed)(
            measured,
            **dict(zip(given, rest, strict=True)),
            interpolate=False,
            singular=self.singular,
            temperature=self.temperature,
        )
