from pathlib import Path

import numpy as np
import pytest
from support.networks import constant, line, random_network, seeded

from twoport_cli import Network, convert
from twoport_cli.analysis.language.specs import parse_limit
from twoport_cli.analysis.language.syntax.tree import named_quantity
from twoport_cli.views.plots.drawing.braille import Canvas, Pen
from twoport_cli.views.plots.drawing.terminal import draw_text
from twoport_cli.views.plots.overlay import panels_of
from twoport_cli.views.plots.panels import Curve, Mask, legend_of, thinned
from twoport_cli.views.plots.traces import Request, traces_of

KINDS = ("db", "mag", "phase", "bode", "smith", "nyquist", "real")


def panels(network, kind, names=(), **more):
    request = Request(tuple(map(named_quantity, names)), kind, **more)
    return panels_of([("a", traces_of(network, request))], request)


def table(panel):
    return {column.header: column.texts for column in panel.tables[0]}


@pytest.mark.parametrize(
    ("kind", "x", "y"),
    [("db", 1, -20), ("mag", 1, 0.1), ("phase", 1, 90), ("smith", 0, 0.1), ("nyquist", 0, 0.1)],
)
def test_what_is_drawn(kind, x, y):
    ((curve,),) = (p.curves for p in panels(constant([[0, 0.5], [0.1j, 0]]), kind, ["S21"]))
    assert (curve.x[0], curve.y[0]) == pytest.approx((x, y))


def test_bode_unwraps_the_phase():
    frequency = np.linspace(1e7, 1e9, 100)
    _, phase = panels(convert(line(frequency, 3e-9), "s"), "bode", ["S21"])
    assert phase.shape == "log"
    np.testing.assert_allclose(phase.curves[0].y, -360 * frequency * 3e-9)


def test_an_impedance_lies_where_the_smith_grid_reads_it():
    (curve,) = panels(constant([[50 + 50j]], "z"), "smith")[0].curves
    assert (curve.x[0], curve.y[0]) == pytest.approx((0.2, 0.4))


def test_many_ports_default_to_a_few_entries_with_the_through_path():
    labels = [curve.label for curve in panels(random_network(seeded(), 32), "db")[0].curves]
    assert len(labels) == 6
    assert {"S1_1", "S17_1"} <= set(labels)


@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_in_a_picture_and_in_the_terminal(twoport, kind):
    twoport(f"plot filter.s2p amplifier.s2p --kind {kind} -o p.svg")
    assert "amplifier.s2p S11" in Path("p.svg").read_text(encoding="utf-8")
    text = twoport(f"plot waveguide.s4p --kind {kind}").out
    assert "S11" in text
    assert "\x1b" not in text
    assert max(map(len, text.splitlines())) <= 100


@pytest.mark.parametrize(
    ("suffix", "mark"), [("png", b"\x89PNG"), ("pdf", b"%PDF"), ("svg", b"<?xml")]
)
def test_the_same_input_gives_the_same_picture(twoport, suffix, mark):
    for name in "ab":
        twoport(f"plot filter.s2p --to z --entries Z21 -o {name}.{suffix}")
    first, second = (Path(f"{name}.{suffix}").read_bytes() for name in "ab")
    assert first.startswith(mark)
    assert first == second


def test_a_title_is_not_typeset(twoport):
    twoport("plot filter.s2p -o p.svg --title", r"$\bad{$ 5")
    assert r"$\bad{$ 5" in Path("p.svg").read_text(encoding="utf-8")


def lot(count, *limits, **more):
    """Pads of 1, 2, 3... dB."""
    request = Request(limits=tuple(map(parse_limit, limits)), overlaid=True, **more)
    pads = [
        np.array([[0, 1], [1, 0]]) * 10 ** (-n / 20) + 0.1 * np.eye(2) for n in range(1, count + 1)
    ]
    return panels_of(
        [(f"{n}.s2p", traces_of(constant(pad), request)) for n, pad in enumerate(pads, 1)],
        request,
    )


def test_each_unit_has_a_panel_with_its_prefix():
    cable = line(np.linspace(1e7, 1e9, 100), 3e-9)
    delay, vswr = panels(cable, None, ["group-delay", "vswr"], y_ranges=(("0", "5ns"),))
    assert (delay.y_label, delay.y_range, vswr.y_label) == ("group-delay (ns)", (0, 5), "vswr")
    np.testing.assert_allclose(delay.curves[0].y, 3)


@pytest.mark.parametrize(
    ("spacing", "log", "shape"),
    [(np.geomspace, None, "log"), (np.linspace, None, "linear"), (np.geomspace, False, "linear")],
)
def test_a_log_sweep_and_ohms_get_log_axes(spacing, log, shape):
    frequency = spacing(1e3, 1e9, 61)
    coil = Network(frequency, (2j * np.pi * frequency * 1e-6)[:, None, None], set="z")
    (panel,) = panels(coil, None, log=log)
    assert (panel.shape, panel.log_y, panel.y_label) == (shape, True, "|Z11| (ohm)")


def test_a_marker_follows_the_unwrapped_phase():
    cable = line(np.linspace(1e7, 1e9, 100), 3e-9)
    (panel,) = panels(cable, "phase", ["S21"], unwrap=True, markers=(505e6,))
    assert panel.marks[0][1:3] == pytest.approx((0.505, -360 * 505e6 * 3e-9))
    assert table(panel) == {"marker": ["S21"], "1: 505 MHz": ["-545.4 deg"]}


def test_a_smith_chart_names_frequencies_and_reads_ohms():
    frequency = np.linspace(1e8, 1e9, 10)
    coil = convert(Network(frequency, (20 + 1e-7j * frequency)[:, None, None], set="z"), "s")
    (panel,) = panels(coil, "smith", markers=(5e8,))
    assert table(panel) == {
        "marker": ["1: 500 MHz"],
        "trace": ["S11"],
        "reflection": ["0.6778 ∠ 85.4°"],  # (-30 + 50j) / (70 + 50j)
        "Z (ohm)": ["20+50j"],
        "VSWR": ["5.208"],
        "series L or C": ["15.92 nH"],
    }
    assert {"100 MHz", "1 GHz"} <= {mark.text for mark in panel.marks}


def test_a_dispersion_diagram():
    frequency = np.linspace(1e7, 1e8, 10)
    (panel,) = panels(line(frequency, 1e-9, nepers=0.1), "dispersion")
    np.testing.assert_allclose(panel.curves[0].x, 2 * np.pi * frequency * 1e-9)
    np.testing.assert_allclose(panel.curves[1].x, -0.1)


@pytest.mark.parametrize(
    ("limit", "kind", "y"),
    [("S21>-20dB", None, -20), ("S21>-20dB", "mag", 0.1), ("min(S21)>0.1", "db", -20)],
)
def test_a_mask_lies_on_the_scale_that_is_drawn(limit, kind, y):
    (panel,) = lot(2, f"{limit}@1GHz:2GHz", kind=kind)
    assert panel.masks == [Mask("y", pytest.approx(y), False, 1, 2)]


def test_fifty_files_share_a_legend_and_failures_stand_out():
    (panel,) = lot(50, "S21>-47.5dB")
    assert [curve.failed for curve in panel.curves] == [False] * 47 + [True] * 3
    assert list(legend_of([panel])) == ["S21 (47 files)", "S21 FAIL: 48.s2p, 49.s2p and 1 more"]
    assert [mark.y for mark in panel.marks] == pytest.approx([-48, -49, -50])
    lines = draw_text([panel], "", 80, 24, colour=False).splitlines()
    assert len(lines) < 24
    assert sum(line.endswith("│") for line in lines) >= 17


def test_thinning_keeps_a_notch_and_a_gap():
    x, y = np.arange(100_000.0), np.zeros(100_000)
    y[33_333], y[70_000:70_100] = -60, np.nan
    thin_x, thin_y = thinned(Curve("", x, y), 100, log=False)
    assert len(thin_x) < 400
    assert (thin_x[np.nanargmin(thin_y)], np.isnan(thin_y).sum()) == (33_333, 1)


def test_dots_lie_where_they_belong():
    canvas = Canvas(2, 2)
    canvas.draw(np.array([0, 1, np.nan, 0]), np.array([1, 1, np.nan, 0]), Pen())
    assert canvas.lines() == ["\N{BRAILLE PATTERN DOTS-14}" * 2, "\N{BRAILLE PATTERN DOTS-7} "]
