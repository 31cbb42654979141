"""Which lines share a panel, their scales, the table of markers, fonts and the window."""

import os
import subprocess
import sys
import warnings

import numpy as np
import pytest
from matplotlib import font_manager
from matplotlib.figure import Figure
from support.networks import line
from support.paths import SAMPLES

import twoport_cli as tp
from twoport_cli.analysis.language.specs import with_limits
from twoport_cli.api.plots import drawn_quantities, overlay, plot_request
from twoport_cli.views.plots.drawing.picture import composed
from twoport_cli.views.plots.panels import extent, y_ticks
from twoport_cli.views.plots.traces import Request

FILTER, AMPLIFIER = (tp.read(SAMPLES / f"{name}.s2p") for name in ("filter", "amplifier"))
HERTZ = np.linspace(1e9, 3e9, 201)


def panels(networks, quantities="", limits=(), markers=(), **more):
    networks, spec = networks if isinstance(networks, list) else [networks], with_limits([], limits)
    request = Request(drawn_quantities(quantities.split(), spec), limits=spec.limits, **more)
    marked = plot_request((), spec, markers=markers).markers
    request, names = request._replace(markers=marked), "abc"[: len(networks)]
    return overlay(request, names, networks[0], lambda work: map(work, networks))


def labels(found):
    return [" ".join(curve.label for curve in panel.curves) for panel in found]


@pytest.mark.parametrize(
    ("network", "quantities", "limits", "expected"),
    [
        (FILTER, "", [], ["S11 S12 S21 S22"]),
        (FILTER, "insertion-loss S21", [], ["insertion-loss", "S21"]),
        (FILTER, "", ["S21>-1dB@:1GHz", "S11<-9dB@:1GHz", "S22<-9dB@:1GHz"], ["S21", "S11 S22"]),
        (FILTER, "S21 S11", ["S21>-1dB@:1GHz"], ["S21", "S11"]),
        (
            tp.convert(AMPLIFIER, freq="1G:5G"),
            "transducer-gain nf S21 nf-min",
            [],
            ["transducer-gain S21", "nf nf-min"],
        ),
    ],
)
def test_lines_share_a_panel_if_their_masks_and_sizes_agree(network, quantities, limits, expected):
    assert labels(panels(network, quantities, limits)) == expected


def test_ylim_is_for_each_unit_or_for_each_panel():
    wanted, limits = "S21 S11 group-delay", ["S21>-1dB@:1GHz"]
    by_unit = panels(FILTER, wanted, limits, y_ranges=(("-60", "0"), ("0", "2ns")))
    assert [panel.y_range for panel in by_unit] == [(-60, 0), (-60, 0), (0, 2)]
    each = panels(FILTER, wanted, limits, y_ranges=(("-3", "0"), ("-40", "0"), ("0", "2ns")))
    assert [panel.y_range for panel in each] == [(-3, 0), (-40, 0), (0, 2)]


def test_a_marker_does_not_widen_a_delay():
    plain, marked = (panels(FILTER, "", ["group-delay<1ns@:1GHz"], m)[0] for m in ((), "2GHz"))
    assert [extent(marked, axis) for axis in "xy"] == [extent(plain, axis) for axis in "xy"]
    assert (marked.marks, marked.tables[0][1].header) == ([], "1: 2 GHz")


@pytest.mark.parametrize("band", ["0:1.5GHz", "0:2GHz", "0:5GHz", "3GHz:5GHz"])
def test_vswr_has_ticks_at_1_and_2(band):
    (panel,) = panels(tp.convert(FILTER, freq=band), "vswr")
    assert {"1", "2"} <= set(y_ticks(panel, 4).values())


@pytest.mark.parametrize("quantity", ["k", "mu"])
def test_stability_has_a_line_at_1(quantity):
    (axes,) = composed(panels(AMPLIFIER, quantity), "").axes
    assert [1, 1] in [list(each.get_ydata()) for each in axes.lines]
    assert axes.get_ylim()[0] < 1 < axes.get_ylim()[1]


@pytest.mark.parametrize(
    ("quantity", "level"),
    [("S21", 0), ("group-delay", 3), ("im(zin)", 0), ("phase(-S21/S12)", 180)],
)
def test_rounding_is_drawn_flat(quantity, level):
    (panel,) = panels(tp.convert(line(HERTZ, 3e-9), "s"), quantity)
    assert panel.curves[0].y == pytest.approx(level, abs=1e-12)
    assert np.ptp(panel.curves[0].y) == 0
    assert np.ptp(extent(panel, "y")) > 0.5


def test_a_small_true_ripple_is_kept():
    matrix = 10 ** (0.001 * np.cos(HERTZ / 1e8) / 20) + 0j
    (panel,) = panels(tp.Network(HERTZ, matrix[:, None, None]))
    assert np.ptp(panel.curves[0].y) == pytest.approx(0.002, rel=0.01)


def test_a_figure_puts_the_marker_at_each_files_own_frequency():
    antennas = [
        tp.Network(HERTZ, (r + 200j * (HERTZ / f0 - f0 / HERTZ))[:, None, None], set="z")
        for r, f0 in ((25, 1.5e9), (40, 2e9))
    ]
    (panel,) = panels(antennas, "vswr", markers="fmin(vswr)")
    assert [mark.x for mark in panel.marks] == pytest.approx([1.5, 2])
    assert panel.tables[0][1][:2] == ("1: fmin(vswr)", ["2 at 1.5 GHz", "1.25 at 2 GHz"])


def test_characters_that_no_font_has_are_told_once(monkeypatch):
    monkeypatch.setattr(font_manager, "findSystemFonts", list)
    with pytest.warns(tp.TwoportWarning, match="no installed font") as said:
        tp.plot({"滤波器": FILTER, "b": FILTER}, "S21", title="滤波器")
    assert len(said) == 1


def test_another_font_fills_in(monkeypatch):
    """Matplotlib ships STIX, which has a script letter that its usual font lacks."""
    stix = font_manager.findfont("STIXGeneral")
    monkeypatch.setattr(font_manager, "findSystemFonts", lambda: [stix])
    with warnings.catch_warnings(action="error"):
        picture = tp.plot(FILTER, "S21", title="\N{SCRIPT SMALL G}", format="svg")
    assert b"STIXGeneral" in picture


@pytest.mark.skipif(sys.platform != "linux", reason="other systems always have a display")
@pytest.mark.parametrize("backend", [{}, {"MPLBACKEND": "TkAgg"}])
def test_show_without_a_display(backend):
    rest = {k: v for k, v in os.environ.items() if "DISPLAY" not in k and k != "MPLBACKEND"}
    command = [sys.executable, "-m", "twoport_cli", "plot", SAMPLES / "filter.s2p", "--show"]
    result = subprocess.run(command, env=rest | backend, capture_output=True, text=True, timeout=60)
    assert (result.returncode, result.stdout) == (1, "")
    assert "there is no display" in result.stderr


@pytest.mark.parametrize(
    ("command", "option"),
    [
        *(("plot filter.s2p --kind smith", each) for each in ("--unwrap", "--log", "--unit MHz")),
        *(("time 2xthru.s2p -f csv", each) for each in ("--ylim 40:60", "--title x")),
        ("time 2xthru.s2p", "--digits 3"),
    ],
)
def test_an_option_without_effect_says_so(twoport, command, option):
    assert f"{option.split()[0]} is not used" in twoport(f"{command} {option}").err


def test_in_a_window_the_ticks_follow_the_zoom_as_plain_numbers():
    figure = composed(panels(FILTER, "vswr"), "", window=Figure(layout="constrained"))
    (axes,) = figure.axes
    axes.set_xlim(1.01, 1.09)
    figure.draw_without_rendering()
    assert "1.05" in [label.get_text() for label in axes.get_xticklabels()]
    assert "10" in [label.get_text() for label in axes.get_yticklabels()]


def test_freq_does_not_lose_the_turns_of_a_phase(twoport):
    tp.write(tp.convert(line(np.linspace(1e7, 3e9, 300), 3e-9), "s"), "line.s2p")
    for options, value in (("-m phase-delay", "3 ns"), ("-k dispersion --length 1m", "37.7 rad/m")):
        assert value in twoport(f"plot line.s2p {options} --freq 2GHz:2.01GHz --marker 2GHz").out


@pytest.mark.parametrize("kind", ["db", "nyquist"])
def test_in_the_terminal_s21_lies_over_an_equal_s12(twoport, kind):
    *plot, legend = twoport(f"plot filter.s2p --kind {kind}").out.splitlines()
    words = legend.split()
    counts = {
        name: "".join(plot[2:-3]).count(mark[0])
        for mark, name in zip(words[::2], words[1::2], strict=True)
    }
    assert counts["S21"] > 20
    assert counts["S11"] > 20
    assert counts["S12"] == 0


def test_measure_has_its_name_from_the_other_commands(twoport):
    named = ("-m", "--measure", "--metrics")
    (drawn,) = {twoport(f"plot filter.s2p {name} vswr").out for name in named}
    assert "vswr" in drawn
    mixed = twoport("plot filter.s2p -m vswr --metrics S21 --measure group-delay").out
    assert mixed == twoport("plot filter.s2p -m vswr,S21,group-delay").out


def test_unwrap_implies_the_phase_in_python_too():
    assert tp.plot(FILTER, "S21", unwrap=True) == tp.plot(FILTER, "S21", unwrap=True, kind="phase")
