"""Compute the synthetic samples in this folder from physical models: python make_samples.py

The models use NumPy alone, so that the samples do not depend on the code they are used to test.
"""

import sys
from pathlib import Path

import numpy as np

R = 50.0
LIGHT = 299_792_458.0
GRID = np.linspace(0.05e9, 5e9, 100)


def two_by_two(a, b, c, d):
    return np.stack(np.broadcast_arrays(a, b, c, d), axis=-1).reshape(-1, 2, 2).astype(complex)


def series(impedance):
    return two_by_two(1, impedance, 0, 1)


def shunt(admittance):
    return two_by_two(1, 0, admittance, 1)


def line(impedance, angle):
    """ABCD of a line whose complex electrical length is gamma * length = angle."""
    cosh, sinh = np.cosh(angle), np.sinh(angle)
    return two_by_two(cosh, impedance * sinh, sinh / impedance, cosh)


def scattering(chain, z=R):
    (a, b), (c, d) = chain.transpose(1, 2, 0)
    b, c = b / z, c * z
    s = two_by_two(a + b - c - d, 2 * (a * d - b * c), 2, -a + b - c + d)
    return s / (a + b + c + d)[:, None, None]


def lossy_line(impedance, delay, loss_db_at_1ghz):
    nepers = loss_db_at_1ghz / 8.686 * np.sqrt(GRID / 1e9)
    return line(impedance, nepers + 2j * np.pi * GRID * delay)


def lowpass():
    """Fifth-order Butterworth with its corner at 2 GHz; the coils have Q = 60 there."""
    corner, s = 2 * np.pi * 2e9, 2j * np.pi * GRID
    chain = np.eye(2)
    for n in range(5):
        g = 2 * np.sin((2 * n + 1) * np.pi / 10)
        chain = chain @ (
            series(g * R * (s / corner + 1 / 60)) if n % 2 else shunt(s * g / R / corner)
        )
    return chain


def amplifier():
    """A FET with gate resistance, shunt feedback and a drain load: its ABCD and noise."""
    s = 2j * np.pi * GRID
    gate, cgs, cgd, gm, drain, feedback = 4.0, 0.9e-12, 0.06e-12, 0.12, 90.0, 450.0
    inner = 1 / (1 + s * gate * cgs)
    across = 1 / feedback + s * cgd
    y = two_by_two(s * cgs * inner + across, -across, gm * inner - across, 1 / drain + across)
    (y11, y12), (y21, y22) = y.transpose(1, 2, 0)
    chain = -two_by_two(y22, 1, y11 * y22 - y12 * y21, y11) / y21[:, None, None]

    # Noise currents at the two ports, in units of 4kT: thermal, and 2/3 gm from the channel.
    def source(strength, first, second):
        vector = np.stack(np.broadcast_arrays(first, second, s)[:2], axis=-1)
        return strength * vector[:, :, None] * vector[:, None, :].conj()

    currents = source(gate, s * cgs * inner, gm * inner) + source(1 / feedback, 1, -1)
    currents = currents + source(2 / 3 * gm + 1 / drain, 0, 1)
    to_input = two_by_two(0, chain[:, 0, 1], 1, chain[:, 1, 1])
    c = to_input @ currents @ to_input.conj().transpose(0, 2, 1)
    rn, susceptance = c[:, 0, 0].real, c[:, 0, 1].imag / c[:, 0, 0].real
    best = np.sqrt(c[:, 1, 1].real / rn - susceptance**2) + 1j * susceptance
    factor = 1 + 2 * (c[:, 0, 1] + rn * best.conj()).real
    gamma = (1 - best * R) / (1 + best * R)
    noise = [GRID / 1e9, 10 * np.log10(factor), abs(gamma), np.angle(gamma, deg=True), rn / R]
    return chain, np.column_stack(noise)[19::20]


def coupled_line():
    """Two coupled microstrips: port 1 runs to 2, and 3 to 4."""
    even, odd = scattering(lossy_line(58, 0.31e-9, 0.2)), scattering(lossy_line(43, 0.29e-9, 0.25))
    return np.block([[even + odd, even - odd], [even - odd, even + odd]]) / 2


def launched_line(length):
    """A 52 ohm line with an effective permittivity of 3.3, between two imperfect connectors."""
    s = 2j * np.pi * GRID
    near = [line(50, s * 40e-12), series(s * 0.4e-9), shunt(s * 0.25e-12)]
    own = lossy_line(52, length * np.sqrt(3.3) / LIGHT, 3 * length)
    return scattering(near[0] @ near[1] @ near[2] @ own @ near[2] @ near[1] @ near[0])


def slab():
    """5 mm of a magnetic absorber that fills WR-90, against the empty guide."""
    frequency, eps, mu = np.linspace(8.2e9, 12.4e9, 43), 7 - 0.2j, 1.4 - 0.5j
    k, kc = 2 * np.pi * frequency / LIGHT, 2 * np.pi * 6.557e9 / LIGHT
    filled, empty = np.sqrt(kc**2 - k**2 * eps * mu), np.sqrt(kc**2 - k**2 + 0j)
    return frequency, scattering(line(R * mu * empty / filled, filled * 5e-3))


def waveguide():
    """20 mm of WR-90 with a thin off-centre post, in TE10 and TE20 (cut off below 13.1 GHz)."""
    frequency = np.linspace(8e9, 12e9, 21)
    order, k = np.array([1, 2]), 2 * np.pi * frequency[:, None] / LIGHT
    gamma = np.sqrt((order * np.pi / 22.86e-3) ** 2 - k**2 + 0j)
    impedance = 1j * k * 376.730313 / gamma
    # The post is one inductance that each mode drives by its field at a third of the width.
    field = np.sin(order * np.pi / 3) * np.sqrt(impedance)
    post = field[:, :, None] * field[:, None, :] / (2j * np.pi * frequency * 12e-9)[:, None, None]
    through = np.linalg.inv(np.eye(2) + post / 2)
    reflected = through - np.eye(2)
    delay = np.exp(-np.tile(gamma, 2) * 10e-3)
    s = (
        np.block([[reflected, through], [through, reflected]])
        * delay[:, :, None]
        * delay[:, None, :]
    )
    return frequency, s, np.tile(impedance, 2)


def numbers(values):
    return " ".join(f"{value + 0:.10g}" for value in values)


def pairs(values):
    return numbers(np.column_stack([values.real, values.imag]).ravel())


def write(folder, name, description, frequency, s, header=(), impedance=None, noise=()):
    lines = [
        f"! Synthetic data, computed by make_samples.py: {description}",
        *header,
        "# GHz S RI R 50",
    ]
    for n, matrix in enumerate(s):
        rows = [matrix.T.ravel()] if len(matrix) <= 2 else matrix
        lines.append(f"{frequency[n] / 1e9:.10g} " + "\n  ".join(map(pairs, rows)))
        if impedance is not None:
            lines.append(f"! Port Impedance {pairs(impedance[n])}")
    lines += map(numbers, noise)
    (folder / name).write_text("\n".join(lines) + "\n", newline="\n")


def main(folder):
    write(folder, "filter.s2p", "a 2 GHz Butterworth low-pass", GRID, scattering(lowpass()))
    chain, noise = amplifier()
    write(
        folder,
        "amplifier.s2p",
        "a feedback FET stage with noise",
        GRID,
        scattering(chain),
        noise=noise,
    )
    write(
        folder, "coupled-line.s4p", "coupled lines, through paths 1-2 and 3-4", GRID, coupled_line()
    )
    half = scattering(lossy_line(53, 0.5e-9, 0.1))
    write(folder, "fixture.s2p", "half a nanosecond of 53 ohm line", GRID, half)
    write(
        folder,
        "2xthru.s2p",
        "two fixtures back to back",
        GRID,
        scattering(lossy_line(53, 1e-9, 0.2)),
    )
    s = 2j * np.pi * GRID
    antenna = 42 + s * 12e-9 + 1 / (s * 0.37e-12)
    reflection = ((antenna - R) / (antenna + R))[:, None, None]
    write(folder, "antenna.s1p", "a series resonance near 2.4 GHz", GRID, reflection)
    for name, length in (("short", 0.02), ("long", 0.12)):
        about = f"{length * 1e3:g} mm of line between connectors"
        write(folder, f"{name}-line.s2p", about, GRID, launched_line(length))
    write(folder, "slab.s2p", "5 mm of absorber in WR-90", *slab())
    frequency, matrix, impedance = waveguide()
    names = [
        f"! Port[{n}] = {name}" for n, name in enumerate(("In:1", "In:2", "Out:1", "Out:2"), 1)
    ]
    write(
        folder,
        "waveguide.s4p",
        "a post in WR-90, mode 2 cut off",
        frequency,
        matrix,
        names,
        impedance,
    )


if __name__ == "__main__":
    main(Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).parent)
