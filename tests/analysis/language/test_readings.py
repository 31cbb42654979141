"""Forms with a likely second reading, a value at a figure, and options that do nothing."""

import numpy as np
import pytest
from support.networks import two_by_two

from twoport_cli import Network, TwoportWarning, UsageError, check, metrics, summary, write
from twoport_cli.cli.options import reading
from twoport_cli.errors import warn

pytestmark = pytest.mark.filterwarnings("error")
F = np.linspace(0.8e9, 1.2e9, 201)
FLAT = Network(F, two_by_two(0.1 + 0 * F, 0.5, 0.5, 0.2))


def antenna(hertz=1e9, ohms=40):
    z = ohms + 500j * (F / hertz - hertz / F)
    return Network(F, ((z - 50) / (z + 50))[:, None, None])


def value(figure, network=FLAT):
    return list(summary(network, figure, length=2.0 if "length" in figure else None).values())[-1]


def db(x):
    return 20 * np.log10(x)


@pytest.mark.parametrize(
    ("figure", "expected", "advice"),
    [
        ("max(S21-S11)", db(0.4), r"db\(S21/S11\)"),
        ("max(abs(S21-S11))", 0.4, r"db\(S21/S11\)"),
        ("S21-S11@1GHz", db(0.4), r"db\(S21/S11\)"),
        ("2*S21@1GHz", 0, r"2\*db\(S21\)"),
        ("min(S11/2)@0.9GHz:1GHz", db(0.05), r"db\(S11\)/2"),
        ("S21/2m@1GHz", 0.25, r"db\(S21\)/2m"),
        ("S21/length@1GHz", 0.25, r"db\(S21\)/length"),
        ("max(S21/S11-S12/S22)", db(2.5), r"db\(\(S21/S11\)/\(S12/S22\)\)"),
        ("S21/sqrt(f/250MHz)@1GHz", db(0.25), r"db\(S21\)/sqrt"),
        ("S21/(length-1m)@1GHz", 0.5, r"db\(S21\)/\(length-1m\)"),
        ("max(S21+S11)", db(0.6), r"db\(S21\*S11\)"),
        ("max(abs(S21-S11-3dB))", 3 - db(0.4), r"db\(S21/S11\)"),
        ("max(S21-S11)-min(S21-S11)", 0, r"db\(S21/S11\)"),
        ("max(S11/2+1dB)", db(0.05) + 1, r"db\(S11\)/2"),
        ("max(S21+3)", db(3.5), "S21 is a complex value"),
        ("min(1-S11^2)", db(0.99), r"S11\^2 is a complex value"),
    ],
)
def test_arithmetic_that_was_likely_meant_of_decibels_is_told(figure, expected, advice):
    with pytest.warns(TwoportWarning, match=advice):
        assert value(figure) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("figure", "expected"),
    [
        ("max(db(S21-S11))", db(0.4)),
        ("d=S21-S11,max(mag(d))", 0.4),
        ("db(2*S21)@1GHz", 0),
        ("2*db(max(S21))", 2 * db(0.5)),
        ("2*max(mag(S21))", 1),
        ("max(S21)/2m", db(0.5) / 2),
        ("-max(S11)/2", 10),
        ("(max(S21)+min(S11))/2", db(0.05) / 2),
        ("ripple(S21)/2", 0),
        ("max(abs(S11*S22-S12*S21))", 0.23),
        ("max(S21/S11)", db(5)),
        ("max((S11-S12-S21+S22)/2)", db(0.35)),
        ("S21@1GHz-S11@1GHz", db(5)),
    ],
)
def test_arithmetic_that_says_what_it_means_is_quiet(figure, expected):
    assert value(figure) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("figure", "expected"),
    [
        ("2*max(S21)", 2 * db(0.5)),
        ("(S21@1GHz)/2", db(0.5) / 2),
        ("max(S21)/sqrt(2)", db(0.5) / np.sqrt(2)),
        ("x=S21@1GHz,50%*x", db(0.5) / 2),
        ("1-max(S11)^2", -399),
        ("min(mag(S21)/max(S21))", 0.5 / db(0.5)),
        ("max(2*smooth(S21,50MHz))", 2 * db(0.5)),
        ("abs(min(S21))^2", db(0.5) ** 2),
        ("max(sqrt(abs(smooth(S21,50MHz))))", np.sqrt(-db(0.5))),
        ("max(S21*S11)^2", db(0.05) ** 2),
        ("2*max(reflection(zin))", 2 * db(0.1)),
    ],
)
def test_arithmetic_that_may_be_meant_of_amplitudes_is_told(figure, expected):
    with pytest.warns(TwoportWarning, match="calculates with the decibels"):
        assert value(figure) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("limit", "advice"),
    [
        ("abs(S21-S11)<0.5", r"dB is db\(S21/S11\)"),  # they are 14 dB apart
        ("S21-S11<0.5dB..1dB@0.9GHz:1GHz", r"dB is db\(S21/S11\)"),
        ("S11-S22<-10dB", r"dB is db\(S11/S22\)"),  # they are only 6 dB apart
        ("S21+S12>-1dB", r"dB is db\(S21\*S12\)"),
        ("S21>S22-S11", r"dB is db\(S22/S11\)"),
        ("zin-100>0", "never negative"),  # zin is 61 ohm
        ("min(zin-100)>0ohm", "never negative"),
        ("mag(S21)>-3", "passes any part"),
        ("min(mag(S21))>-3@0.9GHz:1GHz", "passes any part"),
        ("mag(S21)>-3*sqrt(f/1GHz)", "passes any part"),
        ("abs(db(S21))>-0.1dB", "passes any part"),
        ("ripple(S21)>-1dB", "passes any part"),
        ("S21-S11<5deg", r"phase is phase\(S21/S11\)"),
        ("1-S11^2>0.9", "is a complex value"),
        ("insertion-loss>-1dB", "passes any passive part"),
        ("S21<1dB", "passes any passive part"),
        ("insertion-loss>0dB..-6dB@0.9GHz:1GHz", "is 6 dB meant"),
        ("insertion-loss/2in>-1dB/in", "is 1 dB/in meant"),
        ("power-sum(S11,S22)<30dB", "is -30 dB meant"),
        ("S11<20+f/1GHz", "has no dB"),
    ],
)
def test_a_limit_that_passes_by_another_reading_is_told(limit, advice):
    with pytest.warns(TwoportWarning, match=advice):
        assert all(check(FLAT, [limit]))


def test_a_level_below_the_golden_one_is_told_from_a_distance():
    shielded, bare = (Network(F, FLAT.matrix * gain) for gain in (0.005, 0.01))  # 6 dB apart
    with pytest.warns(TwoportWarning, match=r"db\(S21/golden\(S21\)\)"):
        assert all(check(shielded, "S21-golden(S21)<-40dB", golden=bare))


@pytest.mark.parametrize(
    "limit", ["mean(S11)<-60dB", "mean(return-loss)>60dB", "smooth(S11,50MHz)<-60dB@:810MHz"]
)
@pytest.mark.parametrize("zero", [0, 1e-17])
def test_one_zero_does_not_carry_a_mean_in_decibels(limit, zero):
    network = Network(F, two_by_two(np.where(F[0] < F, 0.1, zero), 0.5, 0.5, 0.2))
    assert check(network, limit)[0].verdict == "no value"
    assert value("mean(S11)@810MHz:", network) == pytest.approx(-20)


@pytest.mark.parametrize("delay", ["group-delay", "group-delay(S21)", "group-delay(S21,20MHz)"])
def test_a_figure_of_a_delay_tells_of_the_noise_floor(delay):
    noise = 1e-5 * np.exp(2j * np.pi * np.random.default_rng(1).random(len(F)))
    through = np.exp(-2j * np.pi * F * 5e-9 - ((F - F[0]) / 80e6) ** 2) + noise
    network = Network(F, two_by_two(0 * F, through, through, 0))
    with pytest.warns(TwoportWarning) as told:
        value(f"mean({delay})", network)
    assert any("weak points with a ragged phase" in str(each.message) for each in told)
    assert value(f"mean({delay})@:950MHz", network) == pytest.approx(5e-9, rel=1e-3)


def test_the_size_of_a_complex_difference_takes_no_bound_in_decibels():
    with pytest.warns(TwoportWarning, match="subtracts"), pytest.raises(UsageError, match="plain"):
        check(FLAT, "abs(S21-S12)<0.5dB")


@pytest.mark.parametrize("exponent", ["S21/20", "-S21/20"])
def test_an_entry_is_no_exponent_in_decibels(exponent):
    with pytest.raises(UsageError, match=r"mag\(S21\)"):
        metrics(FLAT, f"10^({exponent})")


def test_a_name_that_doubles_on_each_line_is_read_once():
    lines = ["x0=S21", *(f"x{n + 1}=x{n}/x{n}" for n in range(40)), "x40<3"]
    with pytest.warns(TwoportWarning, match="has no dB"):
        assert check(FLAT, spec="\n".join(lines))[0].worst == 1


def test_an_unused_cutoff_is_told_in_python_too():
    with pytest.warns(TwoportWarning, match="depends on --cutoff"):
        summary(FLAT, "max(S21)", cutoff=0.5e9)


def test_quantities_and_limits_are_told_too():
    with pytest.warns(TwoportWarning, match="subtracts complex"):
        metrics(FLAT, "S21-S11")
    with pytest.warns(TwoportWarning, match="scales the amplitude"):
        check(FLAT, ["S11/2>-11dB"])
    assert all(check(FLAT, ["2*S21<1.1", "db(S21-S12)<-40dB", "mag(S21-S11)<0.5", "S21<0.1dB"]))


@pytest.mark.parametrize(
    ("figure", "expected"),
    [
        ("zin@fmin(S11)", 40),
        ("re(zin@resonance)", 40),
        ("zin-50@fmin(S11)", 10),
        ("f0=fmin(S11),vswr@f0", 1.25),
        ("vswr@fmin(S11)@0.9GHz:1.1GHz", 1.25),
        ("vswr@high-edge(vswr<2)-vswr@fmin(S11)", 0.75),
    ],
)
def test_a_value_at_a_figure(figure, expected):
    assert value(figure, antenna()) == pytest.approx(expected, rel=2e-3)


@pytest.mark.parametrize(
    "figure",
    [
        "zin@min(S11)",
        "zin@db(S11)",
        "zin@fmin(S11):2GHz",
        "max(S11)@fmin(S11)",
        "zin@fmin(S11/S11@fmin(S11))",
        "f0=fmin(S11)@0.9GHz:1.1GHz,zin@f0@1GHz:2GHz",
    ],
)
def test_a_figure_that_gives_no_point_is_refused(figure):
    with pytest.raises(UsageError):
        value(figure, antenna())


def test_each_unit_of_a_lot_has_its_own_point(twoport, folder):
    write(antenna(0.9e9, 40), folder / "a.s1p")
    write(antenna(1.1e9, 45), folder / "b.s1p")
    rows = twoport("check a.s1p b.s1p --limit re(zin)@fmin(S11)<50 -f csv").out.splitlines()[1:]
    worst = [[float(cell) for cell in row.split(",")[4:6]] for row in rows]
    np.testing.assert_allclose(worst, [[40, 0.9e9], [45, 1.1e9]])


@pytest.mark.parametrize(
    ("line", "option"),
    [
        ("summary a.s2p -m max(T11) --to t-ab", "--to"),
        ("check a.s2p --limit vswr<2 --to z", "--to"),
        ("metrics a.s2p S21 --to y", "--to"),
        ("metrics a.s2p S21 -f json --unit GHz", "--unit"),
        ("summary a.s2p -m max(Tab11) --to t-ab", ""),
        ("summary a.s2p -m max(B21) --to b", ""),
        ("metrics a.s2p Z11 --to z -f csv --unit GHz", ""),
    ],
)
def test_an_option_without_effect_is_told(twoport, folder, line, option):
    write(FLAT, folder / "a.s2p")
    said = twoport(line).err
    assert option in said if option else not said


def test_a_hole_in_the_golden_sweep_is_told():
    kept = (F < 0.95e9) | (F > 1.05e9)
    golden = Network(F[kept], FLAT.matrix[kept])
    with pytest.warns(TwoportWarning, match="the golden unit skips 948 MHz to 1.052 GHz"):
        assert all(check(FLAT, "S21/golden(S21)<0.1dB", golden=golden, interpolate=True))


@pytest.mark.parametrize("command", ["metrics", "summary"])
def test_the_usual_values_read_a_file_once_and_keep_its_warnings(
    twoport, folder, monkeypatch, command
):
    (folder / "a.csv").write_text("freq_hz,S21_db\n1e9,-1\n2e9,-2\n3e9,-9\n")
    calls, read = [], reading.read_in_stages

    def counted(*arguments):
        calls.append(arguments)
        warn("the reader has a doubt")
        return read(*arguments)

    monkeypatch.setattr(reading, "read_in_stages", counted)
    result = twoport(f"{command} a.csv --freq :2GHz -f csv")
    assert len(calls) == 1
    assert result.err.count("a.csv: the reader has a doubt") == 1
    assert result.code == 0


@pytest.mark.parametrize(
    "limit",
    ["-1*S21<4dB", "S21*-1<4dB", "min(S21/-2)<4dB", "S21*-2/f*1GHz<4dB", "-S11/S21<4dB"],
)
def test_no_minus_turns_an_entry_into_a_loss(limit):
    with pytest.raises(UsageError, match="a minus does not change"):
        check(FLAT, limit)


def test_a_minus_in_a_formula_or_a_phase_is_taken():
    assert value("max(-1/Y21)") == pytest.approx(50 * (1.1 * 1.2 - 0.25))
    assert value("max(-Y21/Y22)") == pytest.approx(db(1 / (1.1 * 0.8 + 0.25)))
    assert value("max(abs(phase(-1*S21/S11)))") == pytest.approx(180)


REACTIVE = Network(F, np.full((len(F), 1, 1), 30 + 40j), set="z")


@pytest.mark.parametrize(
    "figure",
    [
        "abs(zin@1GHz-50)",
        "abs((zin@1GHz)/50ohm-1)",
        "there=zin@fmin(vswr+abs(f/1GHz-1)),abs(there-50)",
        "max(mag(reflection(zin@1GHz)))",
    ],
)
def test_a_sum_with_the_magnitude_at_a_point_is_told(figure):
    with pytest.warns(TwoportWarning, match="is a magnitude here"):
        assert value(figure, REACTIVE) == pytest.approx(0, abs=1e-9)


def test_a_sum_that_says_which_part_it_takes_is_quiet():
    assert value("abs(zin-50)@1GHz", REACTIVE) == pytest.approx(np.hypot(20, 40))
    assert value("mag(zin)@1GHz-40", REACTIVE) == pytest.approx(10)
    assert value("mag(zin@1GHz)-re(zin@1GHz)", REACTIVE) == pytest.approx(20)
    assert value("max(zin)-40", REACTIVE) == pytest.approx(10)


def test_a_sum_of_metres_is_a_length_in_a_product_and_thousandths_in_a_bound():
    assert value("max(insertion-loss)/(10m-2m)") == pytest.approx(-db(0.5) / 8)
    assert check(FLAT, "mag(S11)<100m+20m")[0].margin == pytest.approx(0.02)


def test_a_slope_between_two_phases_is_told_of_a_wrap_between_them():
    delayed = np.exp(-2j * np.pi * F * 5e-9)  # it wraps at 0.9 and 1.1 GHz
    line = Network(F, two_by_two(0 * F, delayed, delayed, 0))
    slope = "(phase(S21)@{}GHz-phase(S21)@0.95GHz)/(360deg*{}MHz)"
    assert value(slope.format(1, 50), line) == pytest.approx(-5e-9)
    with pytest.warns(TwoportWarning, match=r"may need unwrap\(phase\(S21\)\)"):
        value(slope.format(1.2, 250), line)


@pytest.mark.parametrize(
    ("figure", "amplitude"),
    [("max(power-sum(S21,S11)/2)", np.hypot(0.5, 0.1) / 2), ("max(2*reflection(zin))", 0.2)],
)
def test_a_power_sum_or_a_reflection_scales_like_an_entry(figure, amplitude):
    with pytest.warns(TwoportWarning, match="scales the amplitude"):
        assert value(figure) == pytest.approx(db(amplitude))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("figure", ["max(abs(S21))^2", "abs(S21@1GHz)^2", "max(abs(S21*S21))"])
def test_a_magnitude_is_squared_without_a_word(figure):
    assert value(figure) == pytest.approx(0.25)
