"""What is drawn on a Smith chart meets its definition, worked out here from volts and amperes."""

from pathlib import Path

import numpy as np
import pytest
from matplotlib.path import Path as Outline
from support.networks import constant, seeded
from support.paths import SAMPLES

import twoport_cli as tp
from twoport_cli.analysis.language.setup import Setup
from twoport_cli.analysis.language.specs import Spec
from twoport_cli.analysis.metrics.circles import stability_circle
from twoport_cli.api.plots import drawn_quantities, overlay, plot_request

HERTZ = np.linspace(1e9, 3e9, 81)
NOISE = 1.0, 0.3 + 0.2j, 12.0  # the least figure in dB, its source against 50 ohm, and Rn


def impedances(hertz):
    """Z of a FET that is only conditionally stable."""
    s = 2j * np.pi * np.asarray(hertz)
    gate, feedback = s * 1e-12 / (1 + s * 4e-12), s * 0.08e-12
    y = np.array([[gate + feedback, -feedback], [0.06 - feedback, 0.004 + feedback]])
    return np.linalg.inv(np.moveaxis(y, (0, 1), (-2, -1)))


@pytest.fixture(scope="module")
def fet(tmp_path_factory):
    path, (least, best, rn) = tmp_path_factory.mktemp("fet") / "fet.s2p", NOISE
    tp.write(tp.convert(tp.Network(HERTZ, impedances(HERTZ), set="z"), "s"), path, unit="Hz")
    rows = (f"{f} {least} {abs(best)} {np.angle(best, deg=True)} {rn / 50}\n" for f in (1e9, 3e9))
    path.write_text(path.read_text() + "".join(rows))
    return tp.read(path)


def charts(network, circles=(), markers=(), quantities=(), **more):
    spec = Spec(())
    drawn = drawn_quantities(quantities, spec)
    request = plot_request(drawn, spec, kind="smith", markers=markers, circles=circles)
    request = request._replace(**more)
    return overlay(request, ["a"], network, lambda work: [work(network)])


def table(panel, n=0):
    return {column.header: column.texts for column in panel.tables[n]}


def terminations(chart, label, ohms):
    (curve,) = (curve for curve in chart.curves if curve.label == label)
    reflection = (curve.x + 1j * curve.y)[5:-5]
    return ohms * (1 + reflection) / (1 - reflection)


def seen_through(z, end, side):
    """The impedance at the other port, with `end` at this side."""
    near, far = side - 1, 2 - side
    return z[far, far] - z[0, 1] * z[1, 0] / (z[near, near] + end)


def gain_db(z, source, load):
    loop = (z[0, 0] + source) * (z[1, 1] + load) - z[0, 1] * z[1, 0]
    return 10 * np.log10(4 * source.real * load.real * abs(z[1, 0] / loop) ** 2)


def vswr(first, second):
    size = abs((first - np.conj(second)) / (first + second))
    return (1 + size) / (1 - size)


@pytest.mark.parametrize("hertz", [2e9, 2.0123e9], ids=["at a point", "between points"])
@pytest.mark.parametrize("ohms", [(50, 50), (75, 75), (25, 100)])
@pytest.mark.parametrize("kept_as", ["s", "y"])
def test_a_termination_on_a_drawn_circle_gives_its_level(fet, hertz, ohms, kept_as):
    wanted = "stability,gain=15dB,nf=1.5dB,vswr=2,vswr-in=3,vswr-out=1.5"
    network, z = tp.convert(fet, kept_as, z0=ohms), impedances(hertz)
    both = charts(network, wanted, hertz, setup=Setup(source=(60,), load=(10 - 5j,)))
    close = {"rtol": 1e-4}
    for side, (chart, own) in enumerate(zip(both, ohms, strict=True), 1):
        assert chart.title.startswith(f"{('Source', 'Load')[side - 1]} plane, {own} ohm")
        other = seen_through(z, terminations(chart, "stability", own), side)
        np.testing.assert_allclose(abs((other - 50) / (other + 50)), 1, **close)
        end = terminations(chart, "gain 15 dB", own)
        ends = end, seen_through(z, end, side).conj()
        np.testing.assert_allclose(gain_db(z, *ends[:: 1 if side == 1 else -1]), 15, **close)
        np.testing.assert_allclose(vswr(terminations(chart, "vswr 2", own), own), 2)
    source, load = (
        terminations(both[0], "vswr-in 3", ohms[0]),
        terminations(both[1], "vswr-out 1.5", ohms[1]),
    )
    np.testing.assert_allclose(vswr(source, seen_through(z, 10 - 5j, 2)), 3, **close)
    np.testing.assert_allclose(vswr(load, seen_through(z, 60, 1)), 1.5, **close)
    (least, best, rn), y = NOISE, 1 / terminations(both[0], "nf 1.5 dB", ohms[0])
    factor = 10 ** (least / 10) + rn / y.real * abs(y - (1 - best) / (1 + best) / 50) ** 2
    np.testing.assert_allclose(10 * np.log10(factor), 1.5, **close)


def test_the_source_plane_is_that_of_side_1(fet):
    turned = tp.convert(tp.Network(HERTZ, fet.matrix[:, ::-1, ::-1]), sides="2:1")
    for own, other in zip(*(charts(n, "gain=15dB", 2e9) for n in (fet, turned)), strict=True):
        for first, second in zip(own.curves, other.curves, strict=True):
            np.testing.assert_allclose(first.x, second.x, atol=1e-9)


def test_the_shade_covers_the_loads_that_give_a_reflection_above_1():
    random, shapes = seeded(), set()
    loads = np.sqrt(random.random(300)) * 0.99 * np.exp(2j * np.pi * random.random(300))
    for _ in range(300):
        s = random.normal(size=(2, 2, 2)) @ [1, 1j] * random.uniform(0.1, 1.2, (2, 2))
        size = abs(s[0, 0] + s[0, 1] * s[1, 0] * loads / (1 - s[1, 1] * loads))
        circle = stability_circle(s, 2)
        edge, points = circle.bad_side(), np.column_stack([loads.real, loads.imag])
        shaded = np.zeros(len(loads), bool)
        if edge.size:
            shaded = Outline(np.column_stack([edge.real, edge.imag])).contains_points(points)
        assert (shaded == (size > 1))[abs(size - 1) > 0.01].all()
        shapes.add((len(edge), circle.is_good_inside))
    assert len(shapes) >= 7


def test_the_terminal_shows_the_unstable_side_without_colour(twoport, fet, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    tp.write(fet, "fet.s2p")
    text = twoport("plot fet.s2p --circles stability,gain=15dB --marker 2GHz").out
    source, load = text.partition("gg gain")[0].split("Load plane")
    assert all(sign in chart for chart in (source, load) for sign in ("///", "ss", "gg", "[1]"))
    assert "// unstable" in text
    assert max(map(len, text.splitlines())) <= 80
    assert not set("<>") & set(twoport("plot antenna.s1p --kind smith").out)
    assert "the whole chart" in twoport("plot filter.s2p --circles stability --marker 1GHz").out


@pytest.mark.parametrize(
    ("options", "code", "words"),
    [
        ("amplifier.s2p --circles stability", 2, "--marker 2GHz"),
        ("amplifier.s2p --circles stabilty --marker 2G", 2, "Did you mean 'stability'"),
        ("amplifier.s2p --circles gain --marker 2G", 2, "like gain=2dB"),
        ("amplifier.s2p --circles vswr=0.5", 2, "at least 1"),
        ("amplifier.s2p --circles vswr=2 --kind db", 2, "Smith"),
        ("amplifier.s2p --circles gain=40dB --marker 2G", 0, "the most is"),
        ("amplifier.s2p --circles nf=1dB --marker 2G", 0, "the least is 1.57 dB"),
        ("amplifier.s2p --circles nf=2dB --marker 0.5G", 0, "do not reach"),
        ("amplifier.s2p --circles stability --marker 9G", 0, "outside"),
        ("amplifier.s2p --circles stability --marker 2G --z0 50+5j", 1, "--z0 50"),
        ("antenna.s1p --circles stability --marker 2G", 1, "two-port"),
        ("antenna.s1p --marker max(vswr)", 2, "not a frequency"),
        ("antenna.s1p --marker 2GHzz", 2, "not a frequency"),
    ],
)
def test_what_cannot_be_drawn_is_told(twoport, options, code, words):
    assert words in twoport(f"plot {options}", code=code).err


@pytest.mark.parametrize("wave", ["power", "pseudo", "traveling"])
@pytest.mark.parametrize("z0", [75, 40 + 20j])
@pytest.mark.parametrize("quantity", ["S11", "zin", "Y11", "reflection(zin)"])
def test_a_marker_reads_the_same_part_at_any_reference(quantity, z0, wave):
    part = tp.Network(HERTZ, (30 + 1 / (2j * np.pi * HERTZ * 2e-12))[:, None, None], set="z")
    (chart,) = charts(tp.convert(part, "s", z0=z0, wave=wave), (), 2.01e9, [quantity])
    assert (table(chart)["Z (ohm)"], table(chart)["series L or C"]) == (["30-39.59j"], ["2 pF"])


@pytest.mark.parametrize("quantity", ["Sdd11", "Zdd11", "reflection(Zdd11)", "Zdd11*1"])
def test_a_pair_is_read_against_twice_the_reference(quantity):
    loads = tp.convert(constant(100 * np.eye(4), "z", frequency=HERTZ), "s", sides="1,2:3,4")
    found = table(charts(loads, (), 2e9, [quantity])[0])
    assert (found["Z (ohm)"], found["VSWR"]) == (["200"], ["2"])


@pytest.mark.parametrize("quantity", ["S21", "Z21", "zt", "1/S11", "B"])
def test_what_is_no_reflection_gets_no_vswr(fet, quantity):
    assert list(table(charts(fet, (), 2e9, [quantity])[0])) == ["marker", "trace", "value"]


def test_python_draws_the_same_circles(twoport):
    twoport("plot amplifier.s2p --circles stability,nf=2dB --marker 2GHz --title= -o p.svg")
    network = tp.read(SAMPLES / "amplifier.s2p")
    picture = tp.plot(network, circles="stability,nf=2dB", markers="2GHz", format="svg")
    assert picture == Path("p.svg").read_bytes()
    for wrong in ({"circles": 2}, {"markers": [None]}, {"markers": -1.0}):
        with pytest.raises(tp.UsageError):
            tp.plot(network, **wrong)
