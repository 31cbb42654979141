"""The grammar and the units, against NumPy and closed forms."""

import math
import random

import numpy as np
import pytest
from support.networks import constant, seeded, two_by_two

from twoport_cli import Network, TwoportWarning, UsageError, check, metrics, summary
from twoport_cli.core.known import Known
from twoport_cli.errors import NotApplicableError

pytestmark = pytest.mark.filterwarnings("error", "ignore:nothing that", "ignore:the sides default")
F = np.linspace(1e9, 3e9, 21)
S = (seeded().normal(size=(21, 2, 2, 2)) * 0.3).view(complex)[..., 0]
RANDOM = Network(F, S)
THROUGH = 10 ** (-F / 1e9 / 20) * np.exp(-2j * np.pi * F * 1e-9)  # -1 dB/GHz, and 1 ns
LINE = Network(F, two_by_two(0.2, THROUGH, THROUGH, 0.1))


def value(figure, network=LINE, **setup):
    return list(summary(network, figure, **setup).values())[-1]


def random_expression(rng, depth):
    """Text with only the brackets that it needs, its values, and how tightly it binds."""
    if not depth:
        row, column, number = rng.randrange(2), rng.randrange(2), rng.choice([0.5, 2, 3])
        leaves = [(f"S{row + 1}{column + 1}", S[:, row, column]), (str(number), number + 0 * F)]
        return *rng.choice([*leaves, leaves[0], ("(f/1GHz)", F / 1e9), ("2j", 2j + 0 * F)]), 4
    text, x, binding = random_expression(rng, depth - 1)
    sign = rng.choice([*"+-*/+-*/^", "minus", "call"])
    if sign == "minus":
        return "-" + (text if binding >= 2 else f"({text})"), -x, 2
    if sign == "^":
        power = rng.choice([2, -1, 3])
        return f"{text if binding == 4 else f'({text})'}^{power}", x**power, 3
    if sign == "call":
        name, y = rng.choice(
            [
                ("abs({})", abs(x)),
                ("conj({})", x.conj()),
                ("sqrt(abs({}))", np.sqrt(abs(x))),
                ("log10(1+abs({}))", np.log10(1 + abs(x))),
                ("exp(j*abs({}))", np.exp(1j * abs(x))),
                ("mag(power-sum({},S11))", np.hypot(abs(x), abs(S[:, 0, 0]))),
            ]
        )
        return name.format(text), y, 4
    other, y, other_binding = random_expression(rng, rng.randrange(depth))
    own = int(sign in "*/")
    text = text if binding >= own else f"({text})"
    other = other if other_binding > own else f"({other})"
    operation = {"+": np.add, "-": np.subtract, "*": np.multiply, "/": np.divide}[sign]
    return text + rng.choice(["", " "]) + sign + other, operation(x, y), own


@pytest.mark.parametrize("seed", range(4))
def test_random_expressions_agree_with_numpy(seed):
    rng, compared = random.Random(seed), 0
    for _ in range(100):
        try:
            with np.errstate(all="raise"):
                text, expected, _ = random_expression(rng, rng.randint(1, 5))
        except FloatingPointError:
            continue
        found = metrics(RANDOM, f"x=({text})*1ohm+0*f*1H")["x"]
        np.testing.assert_allclose(found, expected, 1e-9, 1e-12, err_msg=text)
        compared += 1
    assert compared > 80


@pytest.mark.parametrize(
    ("figure", "expected"),
    [
        ("-2^2+2^3^2-2^-1", 507.5),
        ("8/4/2-1-1", -1),
        ("max(group-delay-1ns)+1ps", 1e-12),
        ("max(vswr-vswr-out)", 1.5 - 11 / 9),
        ("max(vswr-max(vswr))", 0),
        ("insertion-loss/2@2GHz", 1),
        ("S21/S11@2GHz", -2 - 20 * math.log10(0.2)),
        ("S21@1GHz-S21@3GHz", 2),
        ("-S21@2GHz/2", 1),
        ("max(S21)-S21@3GHz", 2),
        ("max(S21)-min(S21)@1GHz:2GHz", 1),
        ("max(S21)@2GHz:-max(S21)@:2GHz", -1),
        ("min(S21-(S21@1GHz))", -2),
        ("max(S21+3dB)", 2),
        ("max(abs(db(S21)))", 3),
        ("max(abs(S11))", 0.2),
        ("max(mag(S11-S22))", 0.1),
        ("re(zin@2GHz)", 75),
        ("re(zin-(30+5j))@2GHz", 45),
        ("im(zin-j*2*pi*f*1nH)@1GHz", -2 * math.pi),
        ("max(vswr-500m)", 1),
        ("(insertion-loss/100m)@2GHz", 0.02),
        ("insertion-loss@2GHz/4in", 0.5),
        ("insertion-loss@2GHz/4in*1m", 0.5 / 0.0254),
        ("insertion-loss@2GHz/500mil*1ft", 48),
        ("max(10^(db(S21)/20dB))", 10 ** (-1 / 20)),
        ("max(vswr)*(1+10%)", 1.65),
        ("max(mag(reflection(zin)-S11))", 0),
        ("mag(reflection(150))@1GHz", 0.5),
        ("max(power-sum(S11,S22))", 10 * math.log10(0.05)),
        ("unwrap(phase(S21))@2.55GHz", -1.55 * 360),
        ("min(unwrap(S21))@2GHz:2.5GHz", -1.5 * 360),
        ("max(abs(phase(S21)-phase(S21*j)))", 90),
        ("max(abs(phase(S21*exp(j*360deg*f*1ns))))", 0),
        ("smooth(S21,400MHz)@2GHz", -2),
        ("max(smooth(S21,400MHz))", -1),
        ("smooth(phase(S21),200MHz)@1.6GHz", 144),
        ("group-delay(S21^2)@1.234GHz", 2e-9),
        ("max(phase-delay(S12))@2GHz:", 1e-9),
        ("high-edge(S21>-2.25dB)", 2.25e9),
        ("bandwidth(-2.55dB<S21<-1.45dB)", 1.1e9),
        ("loss=-db(S21), half=loss/2, max(half-loss)", -0.5),
    ],
)
def test_closed_forms(figure, expected):
    assert value(figure) == pytest.approx(expected, rel=1e-9, abs=1e-12 * (not expected))


@pytest.mark.parametrize(
    ("limit", "margin", "unit", "hertz"),
    [
        ("S21>-1.5dB..-3.1dB@1GHz:3GHz", 0.1, "dB", 3e9),
        ("-2dB..-3dB<S21<0dB..-2dB@1GHz:2GHz", 0, "dB", 2e9),
        ("db(S21)>-0.5dB-2dB*sqrt(f/1GHz)", 2 * 3**0.5 - 2.5, "dB", 3e9),
        ("-0.5dB-2dB*sqrt(f/1GHz)<S21@:2GHz", 2 * 2**0.5 - 1.5, "dB", 2e9),
        ("S21>max(S21)-1.5dB@2GHz:3GHz", 0.5, "dB", 3e9),
        ("S21>S21@1GHz-1dB", -1, "dB", 3e9),
        ("S21@3GHz<S21@1GHz", 2, "dB", 3e9),
        ("S21>S11+10dB", -13 - 20 * math.log10(0.2), "dB", 3e9),
        ("S21>S11", -3 - 20 * math.log10(0.2), "dB", 3e9),
        ("insertion-loss/length<1dB/in", 1 / 0.0254 - 30, "dB/m", 3e9),
        ("insertion-loss/2in<2dB/in", 0.5, "dB/in", 3e9),
        ("insertion-loss<1Np", 20 / math.log(10) - 3, "dB", 3e9),
        ("insertion-loss/sqrt(f)<2dB/sqrt(1GHz)", (2 - 3**0.5) / 1e9**0.5, "dB/Hz^0.5", 3e9),
    ],
)
def test_limits_of_expressions(limit, margin, unit, hertz):
    (found,) = check(LINE, limit, length="100mm")
    assert (found.margin, found.unit, found.frequency_hz) == (pytest.approx(margin), unit, hertz)


@pytest.mark.parametrize(
    ("limit", "hint"),
    [
        ("group-delay+insertion-loss<1", r"is in s, but insertion-loss is in dB\n.*\n  \^{26}$"),
        ("insertion-loss-1ns<1", "1ns is in s"),
        ("S21>-1", "lack its dB"),
        ("S21>-1-sqrt(f/1GHz)", "lack its dB"),
        ("S21>S12-0.5", "lack its dB"),
        ("smooth(S21,1GHz)>0.5", "needs its dB"),
        ("max(S11)-0.1<1dB", "needs its dB"),
        ("-S21<3dB", "minus does not change"),
        ("max(-S11/2)<3dB", "minus does not change"),
        ("S21*3dB<3dB", "their difference"),
        ("max(S21)/min(S21)<3", "their difference"),
        ("mag(S21-S12)<0.5dB", "plain number"),
        ("insertion-loss<2*sqrt(f/1GHz)", "its unit"),
        ("power-sum(db(S21),S11)<0dB", "takes entries"),
        ("db(vswr)<1dB", "10dB"),
        ("log10(f)*vswr<1", "1MHz"),
        ("10^db(S21)<1", "exponent"),
        ("vswr*2f<1", "femto"),
        ("vswr/(1-1)<1/0", "no finite"),
        ("vswr<2j", "real"),
        ("S21>-1dB..-2dB", "both ends"),
        ("S21>-1..-2dB@1GHz:2GHz", "lack|both bounds"),
        ("max(S21)>-1dB..-2dB@1GHz:2GHz", "one number"),
        ("group-delay-group-delay@1GHz<1ns", "brackets must say"),
        ("S21-max(S21)@1GHz:2GHz>-1dB", "brackets must say"),
        ("S21@1GHz-2GHz>-1dB", "not a range"),
        ("tdr(S11)<60@1GHz:2GHz", "in time"),
        ("tdr(S11)<re(zin)", "mixes"),
        ("1<2", "expected an entry"),
        ("S21>golden(S21)", "--golden"),
        ("vswr*length<1", "--length"),
        ("bands<1", "is a list"),
        ("smoth(S21,1MHz)<1", "Did you mean 'smooth'"),
        ("max(S21<1", "brackets do not match|a limit is for"),
        ("vswr=2", "takes < or >"),
        ("__import__('os')<1", "unknown"),
        ("(" * 60 + "S21" + ")" * 60 + "<1", "50 operations deep"),
        ("S21" + "+S21" * 60 + "<1", "50 operations deep"),
        ("S21<1@" + "1" * 20_000 + "x y:", "at most 4,000 characters"),
        ("S21<1@" + "1" * 3900 + "x y:", "no range"),
    ],
    ids=lambda text: text[:30],
)
def test_a_mistake_is_refused(limit, hint):
    with pytest.raises(UsageError, match=hint):
        check(LINE, limit)


@pytest.mark.parametrize(
    ("limit", "doubt"),
    [
        ("S21-golden(S12)<0.5dB", r"difference in dB is db\(S21/golden"),
        ("phase(S21)/360deg/f<1ns", "unwrap"),
        ("fmax(-abs(f-2GHz)*vswr)-550<3GHz", "means 550 Hz"),
        ("smooth(S21,5)<0dB", "only one point"),
        ("bandwidth(vswr<1.1)>1MHz", "holds at no measured point"),
    ],
)
def test_a_likely_slip_is_told(limit, doubt):
    with pytest.warns(TwoportWarning, match=doubt):
        check(LINE, limit, golden=LINE)


@pytest.mark.parametrize(
    "limit",
    [
        "sqrt(db(S21))<1",
        "ripple(group-delay(S21,5GHz))<1ns",
        "vswr<sqrt(f/1GHz-2)+9",
        "vswr/(f/1GHz-2)>-99",
        "max(vswr)/ripple(vswr)>1",
        "sqrt(db(S21)/1dB)^0<2",
    ],
)
def test_what_has_no_value_never_passes(limit):
    assert check(LINE, limit)[0].verdict == "no value"


def test_a_range_within_an_expression_must_be_covered():
    with pytest.warns(TwoportWarning, match="incomplete"):
        (found,) = check(LINE, "max(S21)@2GHz:9GHz-S21@1GHz<0dB")
    assert found.verdict == "incomplete"


def test_definitions_are_worked_out_once():
    lines = [f"x{n + 1}=x{n}+x{n}" for n in range(40)]
    (found,) = check(LINE, spec="\n".join(["x0=vswr", *lines, "top: max(x40)>1"]))
    assert found.worst == pytest.approx(1.5 * 2**40)


def test_a_spec_defines_names_and_tells_of_a_limit_with_an_equals_sign():
    spec = "in-band = S21@1GHz:2GHz\nslack = 0.5dB\nin-band > -2dB-slack"
    assert [f.margin for f in check(LINE, "S21>-3dB-slack", spec=spec)] == pytest.approx([0.5] * 2)
    with pytest.warns(TwoportWarning, match="never uses 'loss'"):
        check(LINE, spec="loss=3dB\npassive")


def test_each_mode_keeps_its_column():
    network = constant(np.kron([[0, 1], [1, 0]], [[0.1, 0.01], [0.01, 0.001]]))
    found = metrics(network, "x=insertion-loss/2-insertion-loss_1_1")["x"]
    np.testing.assert_allclose(found[0], [[-10, 0], [0, 10]], atol=1e-12)
    assert check(network, "insertion-loss/2<25dB")[0].entry == "insertion-loss/2_2_2"
    with pytest.raises(UsageError, match="suffix such as _1_1"):
        value("max(insertion-loss/2)", network)


def test_magnitudes_give_what_they_determine():
    scalar = LINE.knowing(Known(magnitude_only=frozenset({(0, 0), (1, 0), (0, 1), (1, 1)})))
    assert value("max(S21/S22)", scalar) == pytest.approx(19)
    assert value("max(mag(power-sum(S11,S22)/S11)^2)", scalar) == pytest.approx(1.25)
    for text in ("db(S21-S11)", "phase(S21/S11)", "group-delay(S21)", "exp(S21)", "unwrap(S21)"):
        with pytest.raises(NotApplicableError, match="only the magnitude"):
            metrics(scalar, text)


@pytest.mark.parametrize(
    "keywords", [{"golden": "a.s2p"}, {"length": [1]}, {"length": "10"}, {"lenght": 1}]
)
def test_a_wrong_keyword(keywords):
    with pytest.raises(UsageError):
        summary(LINE, "max(S21)", **keywords)


def test_degrees_over_two_pi_warn():
    with pytest.warns(TwoportWarning, match="takes degrees for radians"):
        value("-unwrap(S21)/(2*pi*f)@1.2GHz")
    assert value("-unwrap(S21)*pi/180/(2*pi*f)@1.2GHz") == pytest.approx(0.2 / 1.2e9)


def test_a_phase_may_wrap_within_exp():
    assert value("re(exp(j*phase(S21)))@1.2GHz") == pytest.approx(math.cos(0.4 * math.pi))


def test_bounds_in_nepers_and_radians_choose_the_part():
    loss, turn = check(LINE, ["S21>-0.3Np", "S21>-1rad@1.2GHz"])
    assert (loss.worst, loss.margin) == pytest.approx((-3, 0.3 * 20 / math.log(10) - 3))
    assert turn.margin == pytest.approx(math.degrees(1) - 72)
