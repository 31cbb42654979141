"""Synthetic lossy, causal networks in closed form, by NumPy alone.

A part is a function from frequencies (F,), which may include 0 Hz, to S (F, N, N) at 50 ohms.
"""

from functools import reduce

import numpy as np

OHMS = 50.0


def _laplace(hertz):
    return 2j * np.pi * np.maximum(hertz, 1e-6)  # the limit at 0 Hz, without dividing by zero


def _matrix(s11, s12, s21, s22):
    return np.stack(np.broadcast_arrays(s11, s12, s21, s22), -1).reshape(-1, 2, 2)


def _symmetric(a, b, c):
    """Of the reciprocal chain matrix [[a, b], [c, a]]."""
    total = 2 * a + b / OHMS + c * OHMS
    echo = (b / OHMS - c * OHMS) / total
    return _matrix(echo, 2 / total, 2 / total, echo)


def _joined(left, right):
    (a, b), (c, d) = left.transpose(1, 2, 0)
    (p, q), (r, s) = right.transpose(1, 2, 0)
    loop = 1 - d * p
    return _matrix(a + b * c * p / loop, b * q / loop, c * r / loop, s + q * r * d / loop)


def chain(*parts):
    return lambda f: reduce(_joined, [part(f) for part in parts])


def flipped(part):
    return lambda f: part(f)[:, ::-1, ::-1]


def ended(part, reflection):
    """The one-port that is left when port 2 sees this reflection."""
    return lambda f: _joined(part(f), _matrix(reflection + 0j * f, 0, 0, 0))[:, :1, :1]


def series(impedance):
    """`impedance` is a function of s = j w."""
    return lambda f: _symmetric(1, impedance(_laplace(f)), 0)


def shunt(impedance):
    return lambda f: _symmetric(1, 0, 1 / impedance(_laplace(f)))


def coil(henries, ohms=0.0, skin=0.0, farads=0.0):
    """An impedance; `skin` is the skin effect's resistance at 1 GHz."""
    return lambda s: 1 / (1 / (s * henries + ohms + skin * np.sqrt(s / np.pi / 1e9)) + s * farads)


def capacitor(farads, ohms=0.0, henries=0.0):
    return lambda s: 1 / (s * farads) + ohms + s * henries


def line(delay, ohms=OHMS, skin=0.06, tangent=0.01, resistance=0.5):
    """Z = s L + sqrt(R^2 + k s), and Y = s C(s) with a wide-band Debye dielectric.

    For each nanosecond, `skin` is the conductor's loss in nepers at 1 GHz and `resistance` is in
    ohms at 0 Hz. The loss tangent holds at 1 GHz.
    """

    def permittivity(s):
        return 1 + 2 * tangent / np.pi * np.log((2e12 * np.pi + s) / (2e3 * np.pi + s))

    def at(f):
        s = _laplace(f)
        metal = np.sqrt(resistance**2 + (2 * ohms * skin) ** 2 * s / (np.pi * 1e9))
        z = s * delay * ohms + metal * delay * 1e9
        y = s * delay / ohms * permittivity(s) / permittivity(2e9j * np.pi).real
        angle = np.sqrt(z) * np.sqrt(y)
        ratio = np.sinh(angle) / angle
        return _symmetric(np.cosh(angle), z * ratio, y * ratio)

    return at


def coax(delay, ohms=OHMS):
    return line(delay, ohms, skin=0.008, tangent=4e-4, resistance=0.02)


def launch(henries, farads):
    return chain(series(coil(henries)), shunt(capacitor(farads)))


def via(farads, henries, stub_s):
    """Two pads, the barrel, and an open stub of this delay."""
    pad, stub = shunt(capacitor(farads / 2)), ended(line(stub_s, 45), 1)

    def stub_impedance(s):
        echo = stub(np.maximum(s.imag / (2 * np.pi), 1.0))[:, 0, 0]
        return OHMS * (1 + echo) / (1 - echo)

    return chain(pad, series(coil(henries, 0.005)), shunt(stub_impedance), pad)


def _butterworth(order):
    return enumerate(2 * np.sin((2 * np.arange(order) + 1) * np.pi / (2 * order)))


def _coil_of_q(henries, hertz, q):
    ohms = 2 * np.pi * hertz * henries / q
    return coil(henries, ohms / 10, 0.9 * ohms * np.sqrt(1e9 / hertz))


def low_pass(hertz, order, q=60):
    w = 2 * np.pi * hertz
    return chain(
        *(
            series(_coil_of_q(g * OHMS / w, hertz, q)) if n % 2 else shunt(capacitor(g / OHMS / w))
            for n, g in _butterworth(order)
        )
    )


def band_pass(hertz, share, order, q=150):
    """`share` is the bandwidth over the centre frequency."""
    w = 2 * np.pi * hertz

    def resonator(n, g):
        henries = g * OHMS / (w * share) if n % 2 else share * OHMS / (w * g)
        a, b = _coil_of_q(henries, hertz, q), capacitor(1 / (w**2 * henries))
        if n % 2:
            return series(lambda s: a(s) + b(s))
        return shunt(lambda s: 1 / (1 / a(s) + 1 / b(s)))

    return chain(*(resonator(n, g) for n, g in _butterworth(order)))


def notch(hertz, q):
    """A series resonator across the line, of this loaded Q."""
    henries = q * OHMS / (4 * np.pi * hertz)
    return shunt(capacitor(1 / ((2 * np.pi * hertz) ** 2 * henries), 1.0, henries))


def amplifier(gain, hertz):
    """An inverting stage with two poles, the first at `hertz`."""

    def at(f):
        x = _laplace(f) / (2 * np.pi * hertz)
        forward = -gain / ((1 + x) * (1 + x / 4))
        back = 0.2 / gain * x / (1 + x)
        return _matrix((0.2 - 0.6 * x) / (1 + x), back, forward, (0.3 - 0.2 * x) / (1 + x))

    return at


def pair(odd, even):
    """A coupled pair from its two modes. The lines run from port 1 to 3, and from 2 to 4."""
    return lambda f: (np.kron(even(f), [[1, 1], [1, 1]]) + np.kron(odd(f), [[1, -1], [-1, 1]])) / 2


def windowed_step(entry, top_hz, seconds, lasts_s):
    """The step response of `entry`(f) under a Kaiser window (beta 6) that ends at `top_hz`.

    It is H(0) / 2 + the integral of Im(H W exp(j w t)) / (pi f), by Gauss's rule on panels that
    resolve echoes up to `lasts_s`, and shrink toward 0 Hz for the slow tails.
    """
    even = np.linspace(0, top_hz, int(top_hz * (lasts_s + seconds.max())) + 16)[1:]
    edges = np.concatenate([[0], np.geomspace(1e-2, even[0], 40)[:-1], even])
    nodes, weights = np.polynomial.legendre.leggauss(5)
    half = np.diff(edges)[:, None] / 2
    f = (edges[:-1, None] + half * (1 + nodes)).ravel()
    window = np.i0(6 * np.sqrt(1 - (f / top_hz) ** 2)) / np.i0(6)
    terms = entry(f) * window * (half * weights).ravel() / (np.pi * f)
    waves = np.sin(2 * np.pi * np.outer(seconds, f) + np.angle(terms))
    return entry(np.zeros(1))[0].real / 2 + waves @ np.abs(terms)
