"""The noise block: frequency, NFmin in dB, |Gamma_opt|, its angle, and Rn."""

from __future__ import annotations

from contextlib import suppress

import numpy as np

from ...core.arrays import first_of_each
from ...core.network import Network
from ...core.noise import Noise
from ...core.notation.units import describe_points, format_frequency
from ...errors import UsageError, warn
from ..text.number_forms import from_hertz, to_complex, to_hertz, to_printed_parts
from ..text.parsing import Rows
from ..text.printing import print_records, round_digits
from ..text.source import Source
from .annotations import NOISE_PREFIX, OWN_PREFIX
from .framing import NOISE_COLUMNS


def read_noise(source: Source, rows: Rows, exponent: int, ohms: complex, normalised: bool) -> Noise:
    """Gamma_opt refers to `ohms`, in units of which version 1 also holds Rn."""
    records = rows.table(
        source, NOISE_COLUMNS, lambda count: f"a line of noise data has 5 numbers, not {count}"
    )
    odd = np.flatnonzero((records[:, 1] < 0) | (np.abs(records[:, 2]) > 1) | (records[:, 4] < 0))
    if odd.size:
        message = "these five numbers are read as noise data, but no real device has such noise"
        source.repair("odd noise", message, int(rows.lines[odd[0]]))
    records = records[np.argsort(records[:, 0], kind="stable")]
    try:
        if ohms.imag:
            raise UsageError("noise data need a real R in the option line")
        with np.errstate(all="ignore"):
            return Noise(
                to_hertz(records[:, 0], exponent),
                records[:, 1],
                to_complex(records[:, 2], records[:, 3], "ma"),
                records[:, 4] * (ohms.real if normalised else 1),
                ohms.real,
            )
    except UsageError as error:
        raise source.error(str(error), int(rows.lines[0])) from None


def noise_comments(noise: Noise) -> list[str]:
    """The same data as comment lines, which only twoport reads."""
    gamma, ohms = noise.gamma_opt, np.full(len(noise.rn_ohm), noise.reference_ohm)
    columns = (noise.frequency_hz, noise.nf_min_db, gamma.real, gamma.imag, noise.rn_ohm, ohms)
    rows = np.stack(columns, axis=1).tolist()
    return [
        f"! {OWN_PREFIX} noise, as Hz, NFmin in dB, Gamma_opt (real, imaginary), Rn and R in ohms",
        *(f"! {NOISE_PREFIX}{' '.join(map(repr, row))}" for row in rows),
    ]


def commented_noise(source: Source, comments: list[str], ports: int) -> Noise | None:
    rows = [c.removeprefix(NOISE_PREFIX).split() for c in comments if c.startswith(NOISE_PREFIX)]
    if not rows:
        return None
    with suppress(ValueError, UsageError):
        hertz, nf_min, real, imaginary, rn, ohms = np.array(rows, float).T
        if ports == 2 and (ohms == ohms[0]).all() and np.isfinite(imaginary).all():
            return Noise(hertz, nf_min, real + 1j * imaginary, rn, float(ohms[0]), in_comments=True)
    source.repair("noise", "the noise data in the comments are damaged, and are left out")
    return None


def legal_noise(network: Network) -> Noise | None:
    """In every version the noise frequencies rise, from no higher than the network's last."""
    if (noise := network.noise) is None:
        return None
    noise = noise.take(np.argsort(noise.frequency_hz, kind="stable"))
    if noise.frequency_hz[0] > network.frequency_hz[-1]:
        warn(
            f"noise data are dropped: they start at {format_frequency(noise.frequency_hz[0])}, and "
            "Touchstone allows none that start above the last frequency. JSON keeps them"
        )
        return None
    is_first = first_of_each(noise.frequency_hz)
    values = np.stack([noise.nf_min_db, noise.gamma_opt, noise.rn_ohm], axis=1)
    if (differs := ~is_first & (values != np.roll(values, 1, axis=0)).any(axis=1)).any():
        warn(
            "Touchstone holds each noise frequency once, so the first values are kept at "
            f"{describe_points(noise.frequency_hz, differs)}. JSON keeps all"
        )
    return noise.take(is_first)


def noise_text(noise: Noise, unit_ohm: float | None, exponent: int, digits: int | None) -> bytes:
    unit = (np.array([unit_ohm]), np.ones(1)) if unit_ohm else None
    columns = [
        from_hertz(noise.frequency_hz, exponent)[:, None],
        round_digits(noise.nf_min_db, digits)[:, None],
        to_printed_parts(noise.gamma_opt[:, None], "ma", digits),
        to_printed_parts(noise.rn_ohm[:, None].astype(complex), "ri", digits, unit)[:, :1],
    ]
    return print_records(np.concatenate(columns, axis=1), b"    \n")
