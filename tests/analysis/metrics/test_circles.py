"""Circles and best terminations, each by its definition."""

import numpy as np
import pytest
from support.paths import SAMPLES

from twoport_cli import Network, convert, read
from twoport_cli.analysis.metrics import circles, gains, noise_figure
from twoport_cli.analysis.metrics.terminated import Terminated
from twoport_cli.errors import NotApplicableError

RANDOM = np.random.default_rng(3)
DEVICES = RANDOM.normal(size=(30, 2, 4)).view(complex) * [[0.4, 0.08], [3, 0.4]]
CHART = RANDOM.uniform(0, 1, 40) * np.exp(7j * RANDOM.uniform(size=40))
STRAIGHT = np.array([[[0.5, 0.25], [3, 0.5]]])  # |det S| = |S11| = |S22|


def other_port(s, side, g):
    s = s if side == 2 else s[::-1, ::-1]
    return s[0, 0] + s[0, 1] * s[1, 0] * g / (1 - s[1, 1] * g)


def gain(s, side, g):
    taken = abs(1 - s[side - 1, side - 1] * g) ** 2 * (1 - abs(other_port(s, side, g)) ** 2)
    return abs(s[1, 0]) ** 2 * (1 - abs(g) ** 2) / taken


@pytest.mark.parametrize("side", [1, 2])
def test_stability(side):
    assert circles.stability_circle(STRAIGHT[0], side).is_line
    for s in (*DEVICES, *STRAIGHT):
        circle = circles.stability_circle(s, side)
        assert abs(other_port(s, side, circle.points())) == pytest.approx(1)
        assert (abs(circle.points()) < 1 + 1e-9).all()
        for g in CHART:
            assert circle.is_good(g) == (abs(other_port(s, side, g)) < 1)
            if not circle.is_line:
                is_inside = abs(g - circle.centre) < circle.radius
                assert circle.is_good(g) == (is_inside == circle.is_good_inside)
    assert circles.stability_circle(STRAIGHT[0], side).points().size


@pytest.mark.filterwarnings("ignore:K is above 1")
@pytest.mark.parametrize("side", [1, 2])
def test_gain(side):
    for s in DEVICES[abs(DEVICES[:, [0, 1], [0, 1]]).max(axis=1) < 1]:
        most = gains.max_gain(Terminated(Network([1e9], [s])))[0]
        if abs(np.linalg.det(s)) > 1 and gains.k(Terminated(Network([1e9], [s]))) > 1:
            # Its stable gains all lie above |S21/S12|.
            with pytest.raises(NotApplicableError, match=r"dB$"):
                circles.gain_circle(s, side, most)
            continue
        points = circles.gain_circle(s, side, most - 1).points()[1:-1]
        assert 10 * np.log10(gain(s, side, points)) == pytest.approx(most - 1)
        if gains.stability_mu(s[None]) > 1:
            assert circles.gain_circle(s, side, most).radius < 1e-5
            for above in (0.01, 60):
                with pytest.raises(NotApplicableError, match=f"the most is {most:.2f} dB"):
                    circles.gain_circle(s, side, most + above)


def test_noise():
    point = convert(read(SAMPLES / "amplifier.s2p"), freq=2e9)
    c = noise_figure.noise_correlation(Terminated(point))[0]

    def nf(ohms):
        return noise_figure.nf(Terminated(point, [ohms]))[0]

    circle = circles.noise_circle(c, 75, 2)
    assert [nf(75 * (1 + g) / (1 - g)) for g in circle.points(7)] == pytest.approx([2] * 7)
    assert circle.is_good_inside
    assert nf(noise_figure.noise_source(Terminated(point))[0]) == pytest.approx(1.569707869)
    with pytest.raises(NotApplicableError, match=r"the least is 1\.57 dB"):
        circles.noise_circle(c, 50, 1.5)


@pytest.mark.parametrize("facing", [0j, 0.3 - 0.6j])
def test_vswr(facing):
    z, own = ((1 + g) / (1 - g) for g in (circles.vswr_circle(2, facing).points(), facing))
    assert abs((z - np.conj(own)) / (z + own)) == pytest.approx(1 / 3)
    with pytest.raises(NotApplicableError):
        circles.vswr_circle(0.9, facing)


def test_the_best_source_and_load_match_both_ports():
    point = convert(read(SAMPLES / "amplifier.s2p"), freq=2e9, z0=[30 + 10j, 80])
    ends = gains.optimal_source(Terminated(point)), gains.optimal_load(Terminated(point))
    assert np.diag(Terminated(point, *map(list, ends)).scattering[0]) == pytest.approx(0, abs=1e-12)


def test_mason_u():
    network = Network(np.arange(30.0), DEVICES)
    (y11, y12), (y21, y22) = convert(network, "y").matrix.transpose(1, 2, 0)
    u = abs(y21 - y12) ** 2 / (4 * (y11.real * y22.real - y12.real * y21.real))
    expected = 10 * np.log10(np.where(u > 0, u, np.nan))
    assert gains.mason_u(Terminated(network)) == pytest.approx(expected, nan_ok=True)
