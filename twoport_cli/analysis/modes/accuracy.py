"""How far the noise of the data moves a result, and the one rule for what it moves too far.

Each result is made of the exponents g and the chain's impedance, so its error is made of theirs.
An error has two rows, like the noise: from what the data show, and from what they may hold.
"""

from __future__ import annotations

import numpy as np

from ...core.arrays import Array, Complex, Real
from ...core.engine.solves import inverse, product
from ...core.notation.units import describe_points
from ...errors import warn
from ..metrics.terminated import Terminated
from .chain import cell_of, chain_of
from .noise import exponent_gains

TOLERANCE = 0.03  # the largest relative error that passes without a word
LOSS_TOLERANCE = 0.3  # a loss is a small part of the whole, and so has larger errors
NO_LOSS = 1e-5  # nepers; an error below this hides no loss that matters
NO_TANGENT = 1e-4  # nor does one below this part of a reactance or a permittivity
NO_VALUE = complex(np.nan, np.nan)
_SUNK = 0.5  # an error in g at which a mode is hardly above the noise
_CLEAR = 0.7  # |sinh g| an eighth of a wave from a half wave


def judged(
    terminated: Terminated, name: str, values: Array, error: Real, most: float = TOLERANCE
) -> Array:
    """Values (F, ...) without those that the noise shown could move too far, by relative errors.

    Noise that the data merely may hold takes no value away, and draws a warning.
    """
    error = error.reshape(*error.shape, *[1] * (values.ndim + 1 - error.ndim))
    values = np.where(error[0] > most, NO_VALUE if np.iscomplexobj(values) else np.nan, values)
    doubt(terminated, name, (error > most) & ~np.isnan(values), f"by more than {most:.0%}")
    return values


def doubt(terminated: Terminated, name: str, flags: Array, how_far: str) -> None:
    """Warns of values that stand although noise could move them; flags (2, F, ...)."""
    frequency = terminated.network.frequency_hz[terminated.asked]
    if not flags[1, terminated.asked].any():
        return
    shown, possible = (
        np.asarray(row[terminated.asked].reshape(len(frequency), -1).any(axis=1)) for row in flags
    )
    effect = f"could move {name} {how_far} at {describe_points(frequency, possible)}"
    if shown.any():
        warn(f"the noise of the data {effect}. Average more, or measure another length")
    else:
        warn(
            f"this sweep does not show its own noise, which {effect}. Exact data are not "
            "affected; measure others at more points"
        )


def exponent_error(terminated: Terminated, gamma: Complex) -> Real:
    """That of the chain's exponents (F, M), as (2, F, M); infinite at the noise floor."""
    noise = terminated.once(cell_of).noise
    if not noise.echo.any():
        return np.zeros((2, *gamma.shape))
    through, echo = exponent_gains(terminated.once(chain_of).modes, gamma)
    error = np.hypot(noise.through[:, :, None] * through, noise.echo[:, :, None] * echo)
    return np.where(np.isinf(gamma.real), 0, np.where(error > _SUNK, np.inf, error))


def impedance_gain(forward: Complex, reverse: Complex, reflection: Complex) -> Real:
    """The relative error (F,) that unit noise gives a chain with these exponents (F, M).

    Its reflection G (F, M, M) moves by (1 + |x G|^2) / |1 - x y|, for the factors x and y of the
    forward and the backward mode that come closest to undoing each other, as they do at whole half
    waves. Then dZ / Z = 2 dG / (1 - G^2).
    """
    x, y, m = np.exp(-forward), np.exp(-reverse), forward.shape[1]
    closest = np.abs(1 - x[:, :, None] * y[:, None]).min(axis=(1, 2))
    size = np.abs(reflection).max(axis=(1, 2))
    driven = np.hypot(1, size * np.abs(x).max(axis=1)) * np.hypot(1, size * np.abs(y).max(axis=1))
    rest = np.eye(m) - product(reflection, reflection)
    mismatch = np.abs(inverse(rest)).max(axis=(1, 2))
    return np.asarray(np.nan_to_num(2 * driven * mismatch / closest, nan=np.inf, posinf=np.inf))


def spikes(frequency: Real, gamma: Complex, values: Array, most: float = TOLERANCE) -> Array:
    """(F,) flags: near half waves, values (F, M, M) that leave the line between clear points.

    An error that both ends share, such as a launch's capacitance, shows in no other way.
    """
    flat = values.reshape(len(values), -1)
    clear = np.hypot(np.sinh(gamma.real.clip(0, 1)), np.sin(gamma.imag))  # |sinh g|
    has_turned = np.maximum.accumulate(np.abs(np.nan_to_num(gamma.imag))) > np.pi / 2
    clear = np.nan_to_num(np.where(has_turned, clear, 1).min(axis=1), nan=1)
    exists, flags = np.isfinite(flat).all(axis=1), np.zeros(len(flat), bool)
    if exists.any():
        # Of several modes, one or another is nearly always close to a half wave.
        is_clear = exists & (clear >= min(_CLEAR, np.quantile(clear[exists], 0.75)))
        near, far = frequency[~is_clear], frequency[is_clear]
        line = np.array([np.interp(near, far, entry) for entry in flat[is_clear].T])
        miss = np.abs(flat[~is_clear].T - line).max(axis=0)
        flags[~is_clear] = miss > most * np.abs(line).max(axis=0)
    return flags
