"""Printed formulas keep their digits: synthetic ladders against a recurrence in 60 digits."""

import math
import random
import re

import mpmath
import numpy as np
import pytest
from support.formulas import equations_in, function_in

from twoport_cli.symbolic.transfer import forms


def chebyshev(order, ripple_db=0.1):
    y = math.sinh(math.log(1 / math.tanh(ripple_db / 17.37)) / 2 / order)
    a = [math.sin((2 * k + 1) * math.pi / 2 / order) for k in range(order)]
    g = [2 * a[0] / y]
    for k in range(1, order):
        g.append(4 * a[k - 1] * a[k] / (y**2 + math.sin(k * math.pi / order) ** 2) / g[-1])
    return g


def band_filter(order, hertz, width, stop=False):
    """Arms, series first. Each is a list of parallel branches of elements in series."""
    omega, arms = 2 * math.pi * hertz, []
    for k, g in enumerate(chebyshev(order)):
        coil = 50 / omega * (g * width if stop else g / width) ** (-1 if k % 2 else 1)
        pair = [("L", float(f"{coil:.8g}")), ("C", float(f"{1 / omega**2 / coil:.8g}"))]
        arms.append([pair] if (k % 2 == 0) != stop else [pair[:1], pair[1:]])
    return arms


def netlist(arms):
    lines = ["Synthetic ladder"]
    for k, branches in enumerate(arms):
        start, end = f"n{(k + 1) // 2}", "0" if k % 2 else f"n{k // 2 + 1}"
        for branch in branches:
            nodes = [start, *(f"m{len(lines)}_{n}" for n in range(1, len(branch))), end]
            for n, (kind, value) in enumerate(branch):
                lines.append(f"{kind}{len(lines)} {nodes[n]} {nodes[n + 1]} {value!r}")
    return "\n".join(lines) + "\n", f"-p n0 -p n{(len(arms) + 1) // 2}"


def true_value(arms, name, s):
    with mpmath.workdps(60):
        s, voltage, current = mpmath.mpc(s), 50, 1
        impedance = {"R": lambda x: x, "L": lambda x: s * x, "C": lambda x: 1 / (s * x)}
        for k, branches in reversed(list(enumerate(arms))):
            y = sum(1 / sum(impedance[e](mpmath.mpf(repr(x))) for e, x in b) for b in branches)
            voltage, current = (
                (voltage, current + voltage * y) if k % 2 else (voltage + current / y, current)
            )
        top = 100 if name == "S21" else voltage - 50 * current
        return complex(top / (voltage + 50 * current))


def latex_as_text(latex):
    text = re.sub(r" \\cdot 10\^\{(-?\d+)\}", r"e\1", latex)
    text = re.sub(r"\^\{(\d+)\}", r"**\1", re.sub(r"_\{(\d+)\}", r"\1", text))
    for old, new in {r"\frac{": "(", "}{": ")/(", "}": ")", r"\left": "", r"\right": ""}.items():
        text = text.replace(old, new)
    rows = [row.strip(" \\").replace(r" \cdot ", " ") for row in text.splitlines() if "&=" in row]
    return re.sub(r"(?<=[\w)]) (?=[\w(])", "*", "\n".join(rows)).replace("&=", "=")


def printed_values(twoport, arms, name, options, style, s):
    text, ports = netlist(arms)
    line = f"circuit formula - {ports} --transfer {name} {options} -f {style}"
    result = twoport(line, stdin=text)
    assert not result.err
    if style == "python":
        return function_in(result.out)(s)
    known = {row.split()[0]: float(row.split()[-1]) for row in text.splitlines()[1:]} | {"s": s}
    equations = equations_in(latex_as_text(result.out) if style == "latex" else result.out)
    for step, formula in equations.items():
        known[step] = eval(formula, known)
    return known[name]


def assert_holds(twoport, arms, name, options, hertz, style="python"):
    s = 2j * np.pi * hertz
    found = printed_values(twoport, arms, name, options, style, s)
    np.testing.assert_allclose(
        np.asarray(found, complex), [true_value(arms, name, x) for x in s], rtol=2e-6
    )
    return found


@pytest.mark.parametrize("style", ["python", "text", "latex"])
@pytest.mark.parametrize(
    ("order", "hertz", "width", "symbols"),
    [
        (5, 10.7e6, 1e-3, "all"),
        (5, 10.7e6, 1e-3, "none"),
        (7, 1e9, 0.01, "none"),
        (17, 2.4e9, 0.5, "none"),
    ],
)
def test_a_band_pass_passes_at_its_centre(twoport, order, hertz, width, symbols, style):
    arms, band = band_filter(order, hertz, width), hertz * (1 + width * np.linspace(-1, 1, 21))
    found = assert_holds(twoport, arms, "S21", f"--symbols {symbols}", band, style)
    assert abs(20 * np.log10(abs(found[10]))) < 0.005


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("symbols", ["all", "none"])
def test_seeded_filters_in_reflection(twoport, seed, symbols):
    rng = random.Random(seed)
    hertz, width = 10 ** rng.uniform(3, 10), 10 ** rng.uniform(-5, -2)
    arms = band_filter(rng.choice([3, 5]), hertz, width, stop=seed % 2 == 1)
    band = hertz * (1 + width * np.linspace(-1, 1, 20))
    assert_holds(twoport, arms, "S11", f"--symbols {symbols}", band)


@pytest.mark.parametrize("symbols", ["all", "none", "L*"])
def test_a_crystal_ladder(twoport, symbols):
    crystal = [[("L", 0.012), ("C", 2.11085e-14), ("R", 8.0)], [("C", 4e-12)]]
    arms = [crystal, [[("C", 2.2e-10)]]] * 4
    assert_holds(twoport, arms, "S21", f"--symbols {symbols}", np.linspace(9.995e6, 10.03e6, 71))


def test_steps_keep_a_huge_series_capacitor_apart(twoport, monkeypatch):
    monkeypatch.setattr("twoport_cli.symbolic.transfer.system.MAX_TERMS", 1)
    arms = [[[("C", 10.0)]], [[("C", 1e-13)], [("L", 1e-7)]]] * 3
    assert_holds(twoport, arms, "S21", "", np.geomspace(1e7, 1e11, 20))


def test_what_no_form_holds_is_refused(twoport, monkeypatch):
    def too_large(*_):
        raise forms.TooLargeError

    monkeypatch.setattr(forms, "stepwise", too_large)
    text, ports = netlist(band_filter(5, 10.7e6, 1e-3))
    result = twoport(f"circuit formula - {ports} --transfer S21", stdin=text, code=1)
    assert "--symbols none" in result.err
    assert not result.out


def test_a_balanced_bridge_is_no_reason_to_refuse(twoport):
    text = "Bridge\nR1 in a 100\nR2 a 0 330\nR3 in b 0.7\nR4 b 0 2.31\n"
    code = twoport("circuit formula - -p in -p a,b -f python", stdin=text).out
    assert "in steps" not in code
    assert function_in(code)(1j, R2=100) == pytest.approx(0.5 - 2.31 / 3.01)


def test_a_range_that_overflows_is_told(twoport):
    arms = [[[("L", 1e-3)]], [[("C", 4e-7)]]] * 90
    text, ports = netlist(arms)
    result = twoport(f"circuit formula - {ports} --transfer S11 -f python", stdin=text)
    assert "may overflow" in result.err
    assert "may overflow" in result.out
    assert function_in(result.out)(3e4j) == pytest.approx(true_value(arms, "S11", 3e4j))


def test_param_overrides_reach_formulas_and_poles(twoport):
    text, options = "RC\n.param r=1k\nR1 in out {r}\nC1 out 0 1u\n", "- -p in -p out --param r=2k"
    found = twoport(f"circuit formula {options} --symbols none", stdin=text).out
    assert equations_in(found) == {"av": "1/(0.002*s + 1)"}
    assert twoport(f"circuit poles {options} -f json", stdin=text).json["poles"]["re"] == [-500]


def test_a_zero_determinant_is_not_cancelled_as_a_common_factor(twoport):
    """The two coils short port 2, so nothing says how much current a short there takes."""
    text = "Shorted\nR1 a b 10\nL1 b 0 2u\nL2 0 b 3u\nK1 L1 L2 1\n"
    options = "- -p a -p b --transfer Y21"
    for command in ("formula --symbols none", "poles"):
        assert "does not exist" in twoport(f"circuit {command} {options}", stdin=text, code=1).err
    assert "not checked" in twoport(f"circuit formula {options}", stdin=text).err
