"""Pictures and reports from Python take what the commands take."""

import warnings

import numpy as np
import pytest
from support.paths import SAMPLES

import twoport_cli as tp

SPEC = SAMPLES / "lot/band-pass.spec"


@pytest.fixture(scope="module")
def units():
    return [tp.read(SAMPLES / f"lot/unit-{n}.s2p") for n in (1, 4)]


def test_plot_takes_text_and_a_list(units):
    picture = tp.plot(units, "S21,vswr", limits="S21>-1dB@550MHz", markers=["550MHz"], format="svg")
    assert all(word in picture.decode() for word in ("network 2", "vswr", "550 MHz"))


def test_report_takes_the_path_of_a_spec(units):
    assert "Yield 1 of 2" in tp.report(units, SPEC)
    with pytest.raises(tp.UsageError, match="give Path"):
        tp.report(units, str(SPEC))


def test_a_list_of_frequencies_is_not_taken_for_a_range(units):
    with pytest.raises(tp.UsageError, match="resample"):
        tp.convert(units[0], freq=[530e6, 550e6, 570e6])
    kept = tp.convert(units[0], freq=np.array([530e6, 570e6])).frequency_hz
    assert (kept[0], kept[-1]) == (530e6, 570e6)


def test_a_delay_is_drawn_only_where_it_is_judged():
    hertz = np.linspace(1e9, 2e9, 101)
    matrix = np.zeros((101, 2, 2), complex)
    matrix[:, 1, 0] = matrix[:, 0, 1] = np.exp(-2j * np.pi * hertz * 1e-9)
    matrix[80:] *= -1
    line = tp.Network(hertz, matrix)
    with pytest.warns(tp.TwoportWarning, match="jumps"):
        tp.plot(line, "group-delay", format="svg")
    with warnings.catch_warnings():
        warnings.simplefilter("error", tp.TwoportWarning)
        page = tp.report(line, "ripple(group-delay)<1ps@1.1GHz:1.5GHz")
    assert "Yield 1 of 1" in page


def test_a_report_names_every_failure_of_a_unit_and_numbers_units_whole(units):
    page = tp.report(units, "\n".join(f"gain {n}: max(S21)>{n}dB" for n in range(1, 6)))
    rejects = page.partition("<h2>Rejects</h2>")[2].partition("network 2")[0]
    assert all(f"gain {n}" in rejects for n in range(1, 6))
    assert ">1.2<" not in page.partition("<h2>Plots</h2>")[2]


def drawn(monkeypatch, function, *args, **keywords):
    """The panels that a call would draw."""
    monkeypatch.setattr("twoport_cli.views.plots.drawing.picture.draw_panels", lambda p, *_: p)
    return function(*args, **keywords)


def test_plot_takes_a_spec_a_range_and_a_unit(folder, monkeypatch):
    keywords = {"spec": "passive\nS21 > -3dB", "ylim": "-60:0", "unit": "khz"}
    (panel,) = drawn(monkeypatch, tp.plot, tp.read("filter.s2p"), **keywords)
    assert panel.masks
    assert tuple(panel.y_range) == (-60, 0)
    assert "kHz" in repr(panel)


def test_results_of_time_and_of_circuits_are_drawn(folder, monkeypatch):
    profile = tp.time(tp.read("long-line.s2p"))
    assert tp.plot_result(profile).startswith(b"\x89PNG")
    assert tuple(drawn(monkeypatch, tp.plot_result, profile, ylim="40:60")[0].y_range) == (40, 60)
    circuit, sweep = "m-derived-filter.cir", {"frequencies": [1e6, 2e6], "ports": ["in", "out"]}
    spread = tp.circuit_spread(circuit, 0.05, trials=2, **sweep)
    assert len(drawn(monkeypatch, tp.plot_result, spread)[0].curves) == 3
    sensitivity = tp.circuit_sensitivity(circuit, of="L1", **sweep)
    assert len(drawn(monkeypatch, tp.plot_result, sensitivity)[0].curves) == 1
