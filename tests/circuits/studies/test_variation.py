"""Sensitivities to parameters, and spreads under tolerances."""

from pathlib import Path

import numpy as np
import pytest
from support.oracle import assert_close
from support.running import complex_array

PORTS = "-p in -p out"
RC = "Low-pass\n.param k=2\nR1 in out {500*k}\nC1 out 0 {0.25u*k**2}\n"
X = 2e-3j * np.pi * np.array([10, 505, 1000])
EVERY_KIND = """\
Parameters in every place
.param a={} twice={{2*a}}
.subckt coil p q n=1
L1 p q {{n**2*1u}} Rser={{abs(-n)}}
.ends
X1 in m coil n={{sqrt(twice)}}
L2 m 0 {{exp(a)*1u}}
L3 n 0 {{max(a, 1)*1u}}
K1 L2 L3 {{a/4}}
G1 n 0 in 0 {{(a-1.5)*10m}}
G2 out 0 out 0 Laplace={{sqrt(s*a)*1u}}
T1 n 0 out 0 Z0={{40*a}} F={{a*10meg}}
"""


def test_the_sensitivity_to_a_parameter_sums_those_of_its_elements(twoport):
    line = f"circuit sensitivity - {PORTS} --sweep 10:1k:3 --of k,c* -f json"
    found = twoport(line, stdin=RC).json["sensitivity"]
    assert list(found) == ["k", "C1"]
    assert_close(complex_array(found["k"]), -3 * X / (1 + X))


def test_a_parameter_against_finite_differences(twoport):
    options, step = f"- {PORTS} --sweep 1M:21M:3 -f json", 1e-6
    high, low = (
        twoport(f"circuit sweep {options}", stdin=EVERY_KIND.format(1.5 * f)).network.matrix[
            :, 1, 0
        ]
        for f in (1 + step, 1 - step)
    )
    line = f"circuit sensitivity {options} --transfer S21 --of params"
    found = twoport(line, stdin=EVERY_KIND.format(1.5)).json["sensitivity"]
    assert list(found) == ["a"]
    assert_close(complex_array(found["a"]), np.log(high / low) / (2 * step), 1e-7)


@pytest.mark.parametrize(
    ("tolerances", "least", "most"),
    [
        ("5%", 0.95**2, 1.05**2),
        ("5% --tolerance c*=0.1", 0.95 * 0.9, 1.05 * 1.1),
        ("C1=10% --tolerance 1% --tolerance C1=0", 0.99, 1.01),
        ("k=2% --tolerance R1=1%", 0.98**3 * 0.99, 1.02**3 * 1.01),
    ],
)
def test_the_worst_cases_of_a_low_pass(twoport, tolerances, least, most):
    line = f"circuit spread - {PORTS} --sweep 10:1k:3 --trials 5 -f json --tolerance {tolerances}"
    found = twoport(line, stdin=RC).json
    for name, factor in (("nominal", 1), ("low", most), ("high", least)):
        assert_close(found[name], -20 * np.log10(np.abs(1 + X * factor)))
    for name, factor in (("phase_low", most), ("phase_high", least)):
        assert_close(found[name], np.angle((1 + X) / (1 + X * factor), deg=True))


def test_the_statistics_of_two_uniform_resistors(twoport):
    line = "circuit spread - -p a --sweep 1:1:1 --tolerance 10% --trials 400 -f json"
    found = twoport(line, stdin="Title\nR1 a b 100\nR2 b 0 100\n").json
    assert found["units"]["low"] == "ohm"
    assert found["mean"][0] == pytest.approx(200, abs=1)
    assert found["deviation"][0] == pytest.approx(10 * (2 / 3) ** 0.5, rel=0.1)


def test_the_trials_find_a_peak_that_no_corner_reaches(twoport):
    text = "Tank\nR1 a 0 10k\nL1 a 0 1u\nC1 a 0 1n\n"
    line = "circuit spread - -p a --sweep 5.1M:5.1M:1 --tolerance C1=5% -f json"
    assert 9000 < twoport(line, stdin=text).json["high"][0] <= 10_000


@pytest.mark.parametrize(
    ("tolerance", "cause"),
    [("5", "below 100%"), ("R9=1%", "Choose from R1, C1, k"), ("0", "nothing varies")],
)
def test_bad_tolerances(twoport, tolerance, cause):
    line = f"circuit spread - {PORTS} --sweep 1:1:1 --tolerance {tolerance}"
    assert cause in twoport(line, stdin=RC, code=2).err


@pytest.mark.parametrize(
    ("command", "label"), [("sensitivity", "% per %"), ("spread --trials 2 --tolerance 5%", "dB")]
)
def test_plots(twoport, command, label):
    line = f"circuit {command} - {PORTS} --sweep 10:1k:21:log"
    assert label in twoport(f"{line} --plot", stdin=RC).out
    twoport(f"{line} -o p.svg", stdin=RC)
    assert Path("p.svg").read_text().rstrip().endswith("</svg>")


@pytest.mark.parametrize("command", ["sensitivity", "spread --trials 2 --tolerance 5%"])
def test_a_zero_of_the_function_is_left_blank(twoport, command):
    line = f"circuit {command} - {PORTS} --sweep 0:1k:2 -f csv"
    result = twoport(line, stdin="High-pass\nC1 in out 1u\nR1 out 0 1k\n")
    blank, filled = (np.array([*row.values()][1:], float) for row in result.rows)
    assert np.isnan(blank).all()
    assert np.isfinite(filled).all()
    assert "undetermined at 0 Hz" in result.err


@pytest.fixture
def spread(twoport):
    def run(body, options, code=0):
        line = f"circuit spread - --trials 20 -f json {options}"
        return twoport(line, stdin=f"Title\n{body}\n", code=code)

    return run


def test_a_pattern_reaches_into_subcircuits(spread):
    body = ".subckt CAP 1 2\nC1 1 3 1n\nR1 3 2 0.1\n.ends\nR1 in out 1k\nX1 out 0 CAP\nC2 out 0 10p"
    found = spread(body, f"{PORTS} --sweep 1M:1M:1 --tolerance 'C*=10%'").json
    assert found["tolerances"] == {"X1_C1": 0.1, "C2": 0.1}
    assert [*found["low"], *found["high"]] == pytest.approx([-16.967, -15.267], abs=1e-3)


@pytest.mark.parametrize(
    ("tolerances", "varied", "factor"),
    [
        ("20% --tolerance R1=0% --tolerance cval=1%", {"cval": 0.01}, 1.01),
        ("cval=1% --tolerance 20% --tolerance R1=0%", {"C1": 0.2}, 1.2),
        ("20% --tolerance cval=0%", {"R1": 0.2}, 1.2),
    ],
)
def test_the_later_of_a_parameter_and_its_element_overrides(spread, tolerances, varied, factor):
    body = ".param cval=1u\nR1 in out 1k\nC1 out 0 {cval}"
    found = spread(body, f"{PORTS} --sweep 10:1k:3 --tolerance {tolerances}").json
    assert found["tolerances"] == varied
    assert_close(found["low"], -20 * np.log10(np.abs(1 + X * factor)))


def test_couplings_stay_possible(spread):
    body = "L1 a 0 1m\nL2 b 0 1m\nL3 c 0 1m\nR3 c 0 0.01\nK1 L1 L2 .99\nK2 L1 L3 .99\nK3 L2 L3 .99"
    options = "-p a -p b --sweep 10k:10k:1 --transfer zin --load short --tolerance 'K*=1%'"
    result = spread(body, f"{options} --trials 200")
    assert result.json["high"][0] <= 2 * np.pi * 10 * (1 - 0.9801**2) * (1 + 1e-6)
    assert "no real coils" in result.err


@pytest.mark.parametrize("ohms", [50, 120])
def test_the_phase_of_a_line_counts_whole_turns(spread, ohms):
    options = "-p a -p b --transfer S21 --sweep 2.5g:2.5g:1 --tolerance T1_TD=5%"
    found = spread(f"T1 a 0 b 0 Z0={ohms} TD=10n", options).json
    assert_close([*found["phase_low"], *found["phase_high"]], [-450, 450], 1e-9)


def test_a_sharp_resonance_turns_the_phase_by_less_than_half_a_turn(spread):
    body = f"R1 a 0 100k\nL1 a 0 1u\nC1 a 0 {1 / (4e6 * np.pi**2):.12e}"
    found = spread(body, "-p a --sweep 1M:1M:1 --tolerance C1=5%").json
    assert [*found["phase_low"], *found["phase_high"]] == pytest.approx([-90, 90], abs=0.1)


def test_a_branch_without_a_value_is_used_once_it_has_one(spread):
    body = ".param x=0.99\nR1 a 0 {x>1 ? 20+sqrt(x-1) : 20}"
    found = spread(body, "-p a --sweep 1:1:1 --tolerance x=10% --trials 200").json
    assert 20.28 < found["high"][0] <= 20 + 0.089**0.5


def test_parameters_pass_through_a_charge_and_an_expression(twoport):
    text = "Title\n.param c=1n g=2\nC1 a b Q={c*tanh(x)} at=1\nB1 b 0 V=(1-g*g)*V(a)\n"
    line = "circuit sensitivity - -p a --sweep 1M:1M:1 --of params -f json"
    found = twoport(line, stdin=text).json["sensitivity"]
    assert_close([complex_array(found[name])[0] for name in "cg"], [-1, -2])


@pytest.mark.parametrize("output", ["-f csv", "--plot", ""])
def test_every_output_says_what_was_varied(twoport, output):
    line = f"circuit spread - {PORTS} --sweep 10:1k:3 --trials 2 --tolerance 5% {output}"
    result = twoport(line, stdin=RC)
    assert "R1, C1 5%" in result.out + result.err


def test_too_many_trials(spread):
    options = "-p a --sweep 1:1:1 --tolerance 5% --trials 1000000000000"
    assert "1,000,000 trials" in spread("R1 a 0 1", options, code=2).err


@pytest.mark.parametrize(
    ("options", "is_told"),
    [("--z0 75", True), ("--transfer S21 --sides 2:1", True), ("--transfer S21 --z0 75", False)],
)
def test_an_option_that_the_function_does_not_use_says_so(twoport, options, is_told):
    command = f"circuit sensitivity - -p a -p b --sweep 1k:2k:2 {options}"
    assert ("is not used" in twoport(command, stdin="Title\nR1 a b 5\nR2 b 0 5\n").err) == is_told
