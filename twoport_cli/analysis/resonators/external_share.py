"""The share of a resonator's loss that leaves by its ports, from one circle."""

from __future__ import annotations

import numpy as np

from ...core.arrays import Real
from ...errors import NotApplicableError
from .circle_fit import Circle


def external_share(circle: Circle, is_reflection: bool) -> tuple[float, Real]:
    """k = loaded Q / external Q, so that Q0 = Q / (1 - k); and its slopes (7,) in the fit.

    With the detuned value a and the diameter b, a reflection has k = -Re(b/a) / 2 and a notch
    k = -Re(b/a): the cable's loss cancels, and the real part corrects for a mismatched line.
    A transmission with equal couplings has k = |b|.
    """
    a, b = circle.detuned, circle.diameter
    if is_reflection or circle.is_notch:
        scale = -0.5 if is_reflection else -1.0
        a = a or 1e-30
        share, by_a, by_b = scale * (b / a).real, -scale * b / a**2, scale / a
        if is_reflection and circle.is_clear_peak:
            raise NotApplicableError(
                "the reflection has a peak, not a dip. For a notch or a transmission, fit S21"
            )
    else:
        share, by_a, by_b = abs(b), 0j, b.conjugate() / abs(b)
    if not 0 < share < 1 - 1e-7:
        raise NotApplicableError(
            "the circle leaves no loss for the resonator itself. It is lossless, active, or "
            "coupled too strongly to measure"
        )
    return share, np.array([0, 0, 0, by_a.real, -by_a.imag, by_b.real, -by_b.imag])
