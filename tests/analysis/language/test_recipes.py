"""Everyday jobs as one line each, on networks whose answers have closed forms."""

import math
from pathlib import Path

import numpy as np
import pytest
from support.networks import seeded, two_by_two
from support.paths import ROOT as ROOT_FOLDER

from twoport_cli import Network, TwoportWarning, convert, read, summary, write
from twoport_cli.analysis.language.specs import parse_limit
from twoport_cli.views.plots.overlay import panels_of
from twoport_cli.views.plots.traces import Request, traces_of

F = np.linspace(10e6, 10e9, 1000)


def path(decibels=0.0, seconds=0.0, hertz=F):
    return 10 ** (decibels / 20) * np.exp(-2j * np.pi * hertz * seconds)


def ports(count, **entries):
    """Reciprocal, from such keywords as s21."""
    matrix = np.zeros((len(F), count, count), complex)
    for name, values in entries.items():
        row, column = int(name[1]) - 1, int(name[2]) - 1
        matrix[:, row, column] = matrix[:, column, row] = values
    return Network(F, matrix)


def antenna():
    """50 ohm with a Q of 10 at 2 GHz: a VSWR of s spans 200 MHz (s - 1) / sqrt(s)."""
    hertz = np.linspace(1.5e9, 2.5e9, 2001)
    ohms = 50 * (1 + 10j * (hertz / 2e9 - 2e9 / hertz))
    return convert(Network(hertz, ohms[:, None, None], set="z"), "s")


def transistor():
    h21 = 100 / (1 + 100j * F / 25e9)
    return convert(Network(F, two_by_two(500, 0.001, h21, 1e-4), set="h", sides=((1,), (2,))), "s")


ROOT = np.sqrt(F / 1e9)
TUNED = 1 / (1 + 2j * (F / 2e9 - 2e9 / F))
CABLE = ports(2, s11=0.01, s22=0.01, s21=path(-2 * ROOT, 1e-9))
PAIR = ports(4, s11=0.01, s21=path(-1, 1e-9), s43=path(-1, 1.004e-9))
SPLITTER = ports(3, s11=0.01, s21=path(-3.1, 1e-9), s31=path(-3.4, 1e-9) * np.exp(-0.05j))
BUNDLE = ports(4, s11=0.01, s21=path(-6), s23=0.03, s24=0.04j)
STEPPED = ports(2, s11=0.05 * path(0, 1e-9), s22=0.01, s21=0.9)  # 50 ohm, then 55.26
TEN_DB = (1 + 0.1**0.5) / (1 - 0.1**0.5)
JOBS = [
    (antenna(), "bandwidth(vswr<2)", 200e6 / math.sqrt(2), "Hz"),
    (antenna(), "bandwidth(S11<-10dB)", 200e6 * (TEN_DB - 1) / math.sqrt(TEN_DB), "Hz"),
    (
        ports(2, s11=1 - TUNED, s21=TUNED),
        "bandwidth(S21,15dB)/bandwidth(S21)",
        math.sqrt((10**1.5 - 1) / (10**0.3 - 1)),
        "",
    ),
    (antenna(), "resonator-q0(S11)", 10, ""),
    (PAIR, "max(abs(phase-delay(S21)-phase-delay(S43)))", 4e-12, "s"),
    (PAIR, "mean(group-delay(Sdd21))", 1.002e-9, "s"),
    (SPLITTER, "max(abs(db(S21/S31)))", 0.3, "dB"),
    (SPLITTER, "max(abs(phase(S21)-phase(S31)))", math.degrees(0.05), "deg"),
    (BUNDLE, "max(power-sum(S23,S24))", 20 * math.log10(0.05), "dB"),
    (BUNDLE, "min(S21/power-sum(S23,S24))", -6 - 20 * math.log10(0.05), "dB"),
    (CABLE, "max(insertion-loss/8in)@:4GHz", 0.5, "dB/in"),
    (ports(1, s11=path(-4 * ROOT, 2e-9)), "max(return-loss/2)@:4GHz", 4, "dB"),
    (transistor(), "max(mag(H21)*f)", 25e9 / math.hypot(1, 0.025), "Hz"),
    (STEPPED, "mean(tdr(S11))@2ns:3ns", 50 * 1.05 / 0.95, "ohm"),
]


@pytest.mark.parametrize(("network", "figure", "expected", "unit"), JOBS, ids=[j[1] for j in JOBS])
def test_a_job_in_summary_check_a_spec_and_a_plot(twoport, network, figure, expected, unit):
    write(network, "in.json")
    result = twoport("summary in.json -f csv -m", f"job={figure}")
    assert float(result.rows[0]["job"]) == pytest.approx(expected, rel=2e-4)
    assert "warning" not in result.err
    Path("a.spec").write_text(f"job = {figure}\nlow: job > {expected - abs(expected) / 100}{unit}")
    high = f"job < {expected - abs(expected) / 100}{unit}"
    rows = twoport("check in.json --spec a.spec -f csv --limit", high, code=3).rows
    assert [(row["verdict"], row["unit"]) for row in rows] == [("pass", unit), ("fail", unit)]
    assert "in.json" in twoport("plot in.json --spec a.spec").out


@pytest.mark.parametrize(
    "limit",
    [
        "abs(tdr(S11)-tdr(S22))<2",
        "tdr(S11)<tdr(S22)+2ohm",
        "tdr(S22)>tdr(S11)-2ohm@0.5ns:",
        "abs(tdr(S11)-golden(tdr(S11)))<2",
        "max(tdr(S11)-golden(tdr(S11)))<2",
    ],
)
def test_profiles_are_compared_to_the_last_echo_of_either(twoport, limit):
    bump = 0.1 * (path(0, 3e-9) - path(0, 4e-9))
    write(ports(2, s11=bump, s21=path(-1, 3e-9)), "in.s2p")
    write(ports(2, s21=path(-1, 3e-9)), "good.s2p")
    golden = "--golden good.s2p" * ("golden" in limit)
    (row,) = twoport(f"check in.s2p -f csv {golden} --limit {limit}", code=3).rows
    assert float(row["margin"]) == pytest.approx(2 - (50 * 1.1 / 0.9 - 50), rel=0.01)


@pytest.mark.parametrize(
    ("figure", "expected"),
    [
        ("min(smooth(S21-max(S21),200MHz))", -1),
        ("max(group-delay(S21*exp(j*2*pi*f*mean(group-delay))))", 0.1e-9),
        ("ripple(unwrap(S21*exp(j*2*pi*f*mean(group-delay))))", 9),
        ("high-edge(S21,ripple(S21)/2)", 2.5e9),
    ],
)
@pytest.mark.parametrize("span", ["@2GHz:3GHz", " --freq 2GHz:3GHz"])
def test_a_figure_within_a_function_keeps_to_the_range(twoport, figure, expected, span):
    """The loss is 1 dB a GHz, and the delay 1 ns and 0.2 ns more for each GHz."""
    write(ports(2, s21=path(-F / 1e9, 1e-9 + 0.1e-18 * F)), "in.s2p")
    (row,) = twoport(f"summary in.s2p -q -f csv -m x={figure}{span}").rows
    assert float(row["x"]) == pytest.approx(expected, rel=1e-6, abs=0)


@pytest.mark.parametrize("others", ["", ",group-delay"])
@pytest.mark.parametrize(("freq", "expected"), [("4GHz", -3.99), ("3GHz:4GHz", -1)])
def test_a_column_does_not_depend_on_the_others(twoport, others, freq, expected):
    write(ports(2, s21=path(-F / 1e9, 1e-9)), "in.s2p")
    rows = twoport(f"metrics in.s2p -f csv -m x=S21-max(S21){others} --freq {freq}").rows
    assert float(rows[-1]["x"]) == pytest.approx(expected)


@pytest.mark.parametrize("limit", ["S21-max(S21)>-1dB", "S21>max(S21)-1dB"])
def test_a_point_that_is_held_to_itself_draws_a_warning(twoport, limit):
    write(ports(2, s21=path(-F / 1e9, 1e-9)), "in.s2p")
    assert "only one point" in twoport(f"check in.s2p --limit {limit} --freq 4GHz").err
    assert not twoport(f"check in.s2p --limit {limit}@4GHz", code=3).err
    assert not twoport("check in.s2p --limit S21>S11 --freq 4GHz").err


def test_a_mask_that_lacks_its_db_is_refused_though_it_starts_at_zero(twoport):
    write(ports(2, s21=path(-30)), "in.s2p")
    twoport("check in.s2p --limit S21>-20*log10(f/1GHz)@1GHz:", code=2)
    twoport("check in.s2p --limit S21>-20dB*log10(f/1GHz)@1GHz:", code=3)


def test_an_impedance_profile_within_its_window(twoport):
    echo = 0.05 * path(0, 1e-9)
    write(ports(4, s11=echo, s33=echo, s21=path(-1, 2e-9), s43=path(-1, 2e-9)), "in.s4p")
    twoport("check in.s4p --limit 90<tdr(Sdd11)<110@0.1ns:0.7ns")
    (row,) = twoport("check in.s4p -f csv --limit 90<tdr(Sdd11)<110@0.1ns:2ns", code=3).rows
    assert float(row["worst"]) == pytest.approx(100 * 1.05 / 0.95, rel=1e-3)
    assert 1e-9 < float(row["time_s"]) <= 2e-9
    assert "incomplete" in twoport("check in.s4p --limit tdr(Sdd11)<120@1ns:1us", code=3).out
    drawn = twoport("plot in.s4p --limit tdr(Sdd11)<110@:2ns --limit Sdd21>-2dB").out
    assert "Time (ns)" in drawn
    assert "Frequency (GHz)" in drawn


@pytest.mark.parametrize(
    ("limit", "mask"),
    [
        ("S21>-3dB..-7dB@1GHz:9GHz", lambda ghz: -3 - (ghz - 1) / 2),
        ("S21>-0.5dB-2dB*sqrt(f/1GHz)@1GHz:9GHz", lambda ghz: -0.5 - 2 * np.sqrt(ghz)),
    ],
)
def test_a_mask_that_is_not_level_is_drawn(twoport, limit, mask):
    request = Request(limits=(parse_limit(limit),))
    ((drawn,),) = (panel.masks for panel in panels_of([("", traces_of(CABLE, request))], request))
    x, y = np.array(drawn.curve).T
    assert (x[0], x[-1], drawn.is_upper) == (1, 9, False)
    np.testing.assert_allclose(y, mask(x))


def test_within_half_a_decibel_of_a_golden_unit(twoport):
    write(CABLE, "golden.s2p")
    write(CABLE.take(slice(0, 500, 2)), "coarse.s2p")
    for name, loss in (("a", 0.1), ("b", 0.2), ("c", 0.6)):
        write(ports(2, s11=0.01, s22=0.01, s21=path(-2 * ROOT - loss, 1e-9)), f"{name}.s2p")
    for limit in ("abs(db(S21/golden(S21)))<0.5dB", "golden(S21)-0.5dB<S21<golden(S21)+0.5dB"):
        rows = twoport(
            "check a.s2p b.s2p c.s2p --golden golden.s2p -f csv --limit", limit, code=3
        ).rows
        assert [float(row["margin"]) for row in rows] == pytest.approx([0.4, 0.3, -0.1])
        assert float(rows[0]["cpk"]) == pytest.approx(0.2 / (3 * math.sqrt(0.07)))
    line = "check a.s2p --golden coarse.s2p -f csv --limit S21/golden(S21)>-0.5dB@1GHz:"
    assert "--interpolate" in twoport(line, code=1).err
    result = twoport(line + " --interpolate --limit S21>-9dB")
    margins = [float(row["margin"]) for row in result.rows]
    assert margins == pytest.approx([0.4, 8.9 - 2 * math.sqrt(10)], abs=1e-4)
    assert "only the overlap" in result.err
    figure = (
        "summary a.s2p --golden golden.s2p --delay 1=100ps -f csv -m x=max(golden(group-delay))"
    )
    assert float(twoport(figure).rows[0]["x"]) == pytest.approx(0.9e-9)
    assert "also an input" in twoport(figure + " -o golden.s2p", code=2).err


def test_a_golden_unit_shares_the_layout_of_the_lot():
    crosstalk = ports(4, s11=0.01, s21=1e-3, s43=1e-3)
    found = summary(PAIR, "x=golden(Sdd21)@1GHz", golden=crosstalk)
    assert found["x"] == pytest.approx(-60)


def test_cpk_of_a_figure_counts_to_the_nearer_bound(twoport):
    for n in (1, 2, 3):
        write(ports(2, s11=0.01, s22=0.01, s21=path(-n)), f"{n}.s2p")
    out = twoport("check 1.s2p 2.s2p 3.s2p --limit -8dB<max(S21)<-0.5dB").out
    assert "Cpk" in out
    assert " 0.50\n" in out


@pytest.mark.parametrize(("noise", "told"), [(0.25, "group delay"), (0.003, "ripple")])
def test_noisy_group_delay_needs_an_aperture(noise, told):
    """Over an aperture a, the noise is sqrt(2) sigma / (2 pi a)."""
    through = path(-1, 5e-9) * np.exp(1j * noise * seeded().normal(size=len(F)))
    noisy = ports(2, s11=0.01, s22=0.01, s21=through)
    with pytest.warns(TwoportWarning) as said:
        summary(noisy, "ripple(group-delay)")
    assert f"swamps this {told}. Take the slope over an aperture" in str(said[-1].message)
    error = summary(noisy, "x=max(abs(group-delay(S21,1GHz)-5ns))@1GHz:9GHz")["x"]
    assert 2 < error / (math.sqrt(2) * noise / (2 * np.pi * 1e9)) < 5


def test_metrics_of_several_files_with_entries_and_names(twoport):
    write(CABLE, "a.s2p")
    write(PAIR, "b.s4p")
    rows = twoport("metrics a.s2p b.s4p S21,Z11 -m smooth(S21,20MHz) --freq 1GHz -f csv").rows
    assert [*rows[0]] == ["file", "frequency_hz", "S21", "Z11_re", "Z11_im", "smooth(S21,20MHz)"]
    assert [(row["file"], float(row["S21"])) for row in rows] == [
        ("a.s2p", pytest.approx(-2)),
        ("b.s4p", pytest.approx(-1)),
    ]
    whole, one = (twoport(f"metrics waveguide.s4p attenuation{n} -f csv").rows for n in ("", "_2"))
    assert [row["attenuation_2"] for row in one] == [row["attenuation_2"] for row in whole]
    documents = twoport("metrics a.s2p none.s2p -m vswr -f json", code=1).json
    assert [each["file"] for each in documents] == ["a.s2p"]


@pytest.mark.parametrize(
    ("file", "figure", "quantity"),
    [
        ("antenna.s1p", "bandwidth(vswr<2)", "vswr"),
        ("filter.s2p", "high-edge(S21)", "insertion-loss"),
        (ROOT_FOLDER / "sample_data/lot/unit-1.s2p", "bandwidth(S21)", "group-delay"),
        ("amplifier.s2p", "min(mu)", "nf"),
        ("coupled-line.s4p", "min(S21)", "S41"),
    ],
)
def test_the_usual_values(twoport, file, figure, quantity):
    result = twoport("summary - -f json", stdin=Path(file).read_text())
    assert result.json[figure] == summary(read(file), figure)[figure]
    assert not result.err
    assert quantity in twoport(f"metrics {file} -f json").json
