"""Circle fits against closed forms, and against the values of NPL Report MAT 58."""

import warnings

import numpy as np
import pytest
from support.paths import SHARED, needs_shared

from twoport_cli import Network, TwoportWarning, summary
from twoport_cli.analysis.metrics.tabulation import summarise
from twoport_cli.analysis.resonators.q_factors import RESONATOR_FIGURES, Resonator
from twoport_cli.errors import NotApplicableError, note_listener

F0, S11, S21 = 5e9, (0, 0), (1, 0)


def resonator(kind, q0, coupling, widths=6, points=401, turns=0.0, offset=0.0, leak=0.0):
    """A series RLC behind a line whose phase makes `turns` over the sweep."""
    width = F0 * (1 + coupling) / q0
    hertz = F0 + width * widths * (np.linspace(-0.5, 0.5, points) + offset)
    z = (1 + 1j * q0 * (hertz / F0 - F0 / hertz)) / coupling
    values = {"reflection": (z - 1) / (z + 1), "notch": z / (z + 1), "peak": (1 + 0j) / (z + 1)}[
        kind
    ]
    line = np.exp(1j - 2j * np.pi * turns * (hertz - F0) / np.ptp(hertz))
    return (
        hertz,
        (values + leak * coupling / (1 + coupling)) * line,
        S11 if kind == "reflection" else S21,
    )


def resonator_figure(name, *trace):
    return Resonator(*trace).figure(name)


def told(name, *trace):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        value = resonator_figure(name, *trace)
    return value, " ".join(str(each.message) for each in caught)


@pytest.mark.parametrize("kind", ["reflection", "notch", "peak"])
@pytest.mark.parametrize(
    ("coupling", "widths", "turns"), [(0.02, 8, 0.7), (1, 2, 0), (12, 5, -0.3), (0.6, 60, 4)]
)
def test_closed_forms(kind, coupling, widths, turns):
    leak = 0.2j * (kind == "peak")
    trace = resonator(kind, 2e4, coupling, widths, turns=turns, offset=0.1, leak=leak)
    expected = (F0, 2e4 / (1 + coupling), 2e4, coupling)
    for name, value in zip(RESONATOR_FIGURES, expected, strict=True):
        assert told(name, *trace) == (pytest.approx(value, rel=1e-6), "")


def noisy_case(seed):
    """The trace and its unloaded Q."""
    random = np.random.default_rng(seed)
    kind = ("reflection", "notch", "peak")[seed % 3]
    q0, coupling, widths, noise = 10 ** random.uniform([3.5, -1.7, 0.2, -4], [6, 1, 1.8, -1.3])
    turns, offset, angle = random.uniform([0, -0.25, 0], [2, 0.25, 7])
    leak = 0.2 * np.exp(1j * angle) * (kind == "peak")
    hertz, values, entry = resonator(kind, q0, coupling, widths, 401, turns, offset, leak)
    noise *= coupling / (1 + coupling)
    return (hertz, values + noise * random.normal(size=802).view(complex), entry), q0


@pytest.mark.parametrize("seed", range(9))
def test_noise_gives_no_silent_error(seed):
    trace, q0 = noisy_case(seed)
    value, message = told("resonator-q0", *trace)
    assert value == pytest.approx(q0, rel=0.3 if "uncertain" in message else 0.01)


def test_a_mismatched_line_tilts_a_notch_but_leaves_its_unloaded_q():
    hertz = np.linspace(0.999, 1.001, 401) * F0
    shunt = 1 / (20 * (1 + 8000j * (hertz / F0 - F0 / hertz)))
    source = 50 + 30j
    values = 100 / (source + 50 + source * 50 * shunt)
    assert told("resonator-q0", hertz, values, S21) == (pytest.approx(8000, rel=1e-3), "")


@pytest.mark.parametrize(("apart", "words"), [(12, "second resonance near"), (1.2, "second")])
def test_a_second_resonance_is_told(apart, words):
    hertz, values, _ = resonator("peak", 2e4, 1, 40, 801)
    other = F0 * (1 + apart / 1e4)
    values = values + 0.2 / (1 + 1e4j * (hertz / other - other / hertz))
    assert words in told("resonator-q", hertz, values, S21)[1]


def test_a_long_sweep_is_averaged():
    trace = resonator("notch", 1e4, 1, 10, 20001, turns=1)
    assert told("resonator-q0", *trace) == (pytest.approx(1e4, rel=1e-4), "")


def test_a_coarse_sweep_is_told():
    with pytest.warns(TwoportWarning, match="only 3 points inside its width"):
        resonator_figure("resonator-q", *resonator("notch", 1e4, 1, 40, 101))


def test_what_is_no_resonance_has_no_value():
    hertz, values, _ = resonator("peak", 1e4, 1)
    noise = np.random.default_rng(1).normal(size=802).view(complex)
    cable = np.exp(-1j * np.linspace(0, 5, 401))
    for trace in (noise, cable, cable + noise / 100, abs(values), values * 0):
        with pytest.raises(NotApplicableError):
            resonator_figure("resonator-q", hertz, trace, S21)
    with pytest.raises(NotApplicableError, match="no loss"):
        resonator_figure("resonator-q0", hertz, values * 3, S21)


@pytest.mark.parametrize(("first", "second"), [(0.5, 0.5), (2, 0.1)])
def test_the_reflections_test_the_couplings(first, second):
    hertz = np.linspace(0.999, 1.001, 401) * F0
    roots = np.sqrt([first, second])
    loop = 1 + first + second + 1e4j * (hertz / F0 - F0 / hertz)
    s = 2 * np.outer(roots, roots) / loop[:, None, None] - np.eye(2)
    value, message = told("resonator-q0", hertz, s[:, 1, 0], S21, s)
    if first == second:
        assert (value, message) == (pytest.approx(1e4), "")
    else:
        assert "unloaded Q of 10000" in message
    assert "unloaded Q of 10000" in told("resonator-q0", hertz, s[:, 0, 0], S11, s)[1]


@pytest.mark.parametrize("is_one_path", [False, True])
@pytest.mark.parametrize(
    ("first", "second", "entry", "words"),
    [(0.2, 0.015, S11, "coupling of 0.215"), (0.1, 0.04, S21, "coupling of 0.14")],
)
def test_a_coupling_is_tested_where_the_unloaded_q_holds(first, second, entry, words, is_one_path):
    hertz = np.linspace(0.999, 1.001, 201) * F0
    roots = np.sqrt([first, second])
    loop = 1 + first + second + 1e4j * (hertz / F0 - F0 / hertz)
    s = 2 * np.outer(roots, roots) / loop[:, None, None] - np.eye(2)
    if is_one_path:
        s[:, :, 1] = np.nan
    trace = hertz, s[:, entry[0], 0], entry, s
    assert told("resonator-q0", *trace) == (pytest.approx(1e4, rel=0.02), "")
    assert words in told("coupling", *trace)[1]


def test_a_weak_mode_inside_the_width_is_told():
    hertz = F0 * (1 + np.linspace(-4, 4, 401) / 1e4)
    x = hertz / F0 - F0 / hertz
    z = 3 / (1 + 1e4j * x) + 0.06 / (1 + 4e3j * (x + 1e-4))
    value, message = told("resonator-q0", hertz, (z - 1) / (z + 1), S11)
    assert value != pytest.approx(1e4, rel=0.01) and "uncertain" in message


@pytest.mark.parametrize("mismatch", [0.015, -0.015])
def test_a_mismatch_before_an_over_coupled_resonator_is_told(mismatch):
    hertz = F0 * (1 + np.linspace(-4, 4, 401) / 1e4)
    z = 4 / (1 + 1e4j * (hertz / F0 - F0 / hertz))
    value, message = told("resonator-q0", hertz, (z - 1) / (z + 1) + mismatch, S11)
    assert value != pytest.approx(1e4, rel=0.04)
    assert "error of calibration, the unloaded Q is 10000" in message


def test_a_lossy_coupling_is_told():
    hertz = np.linspace(0.999, 1.001, 401) * F0
    z = 5 + 20j + 80 / (1 + 9000j * (hertz / F0 - F0 / hertz))
    assert "is 9000" in told("resonator-q0", hertz, (z - 50) / (z + 50), S11)[1]


@needs_shared
@pytest.mark.parametrize(
    ("file", "entry", "thru", "published"),
    [
        ("Figure6b.txt", S21, 0.874, (3.987848e9, 7454, 7546)),
        ("Table6c27.txt", S11, 1, (3.652938e9, 708, 862)),
    ],
)
def test_published_values(file, entry, thru, published):
    ghz, real, imaginary = np.loadtxt(SHARED / "real/resonators" / file, comments="%").T[:3]
    trace = ghz * 1e9, (real + 1j * imaginary) / thru, entry
    for name, value, error in zip(RESONATOR_FIGURES, published, (1e-5, 0.01, 0.01), strict=False):
        assert told(name, *trace) == (pytest.approx(value, rel=error), "")


def test_the_command_line_takes_an_uncalibrated_thru(twoport):
    hertz, values, _ = resonator("peak", 2e4, 1, turns=0.2)
    np.savetxt("raw.txt", np.stack([hertz, 0.8 * values.real, 0.8 * values.imag], axis=1))
    line = "summary raw.txt --in-columns freq_hz,S21_re,S21_im -f csv -m"
    result = twoport(line, "resonator-f(S21),resonator-q0(S21/0.8),coupling(S21/0.8)")
    found = result.out.splitlines()[1].split(",")[1:4]
    assert list(map(float, found)) == pytest.approx([F0, 2e4, 1])


@pytest.mark.parametrize("seed", range(6))
def test_a_quiet_peak_without_leakage_is_not_doubted(seed):
    hertz, values, entry = resonator("peak", 2e4, 0.2, turns=0.3)
    noise = np.random.default_rng(seed).normal(0, 3e-5, 2 * len(hertz)).view(complex)
    found = told("resonator-q0", hertz, values + noise, entry)
    assert found == (pytest.approx(2e4, rel=0.003), "")


def test_the_four_figures_share_one_fit_and_its_warnings():
    hertz, values, _ = resonator("reflection", 1e4, 1, 40, 101)
    network = Network(hertz, 0.8 * values[:, None, None])
    with pytest.warns(TwoportWarning) as said:
        found = summarise(network, [f"{name}(S11)" for name in RESONATOR_FIGURES])
    assert [each[0] for each in found] == pytest.approx([F0, 5e3, 1e4, 1], rel=1e-6)
    for words in ("only 3 points", "off resonance"):
        assert sum(words in str(each.message) for each in said) == 1


@pytest.mark.parametrize("seed", range(6))
def test_a_narrow_sweep_of_a_peak_gives_no_silent_error_in_its_coupling(seed):
    hertz, values, entry = resonator("peak", 7e4, 0.1, widths=1, points=21, turns=0.05)
    noise = np.random.default_rng(seed).normal(0, 7e-5, 2 * len(hertz)).view(complex)
    value, message = told("coupling", hertz, values + noise, entry)
    assert value == pytest.approx(0.1, rel=0.3 if "uncertain" in message else 0.03)


def test_the_advice_on_a_cable_s_loss_holds_for_a_trace_that_is_scaled_already():
    hertz, values, _ = resonator("reflection", 1e4, 3)
    assert "divide the trace by 1.111" in told("resonator-q0", hertz, values / 0.9, S11)[1]
    assert told("resonator-q0", hertz, values / 0.9 / 1.111, S11) == (pytest.approx(1e4), "")


@pytest.mark.parametrize("seed", range(4))
def test_a_neighbours_skirt_is_not_silently_taken_for_delay(seed):
    hertz, values, entry = resonator("peak", 2e4, 0.86, points=201)
    skirt = -0.2 * 0.86 / 1.86 / (1 + 2j * (np.linspace(-3, 3, 201) - 9.8))
    noise = 4e-4 * np.random.default_rng(seed).normal(size=402).view(complex)
    value, message = told("resonator-q0", hertz, values + skirt + noise, entry)
    assert value == pytest.approx(2e4, rel=0.01) or "uncertain" in message


def cavity(first, second, thru=1.0, z0=50):
    """A two-port with an unloaded Q of 5000 and these couplings."""
    total = 1 + first + second
    hertz = F0 * (1 + np.linspace(-3, 3, 41) * total / 5000)
    peak = 2 / (total + 5000j * (hertz / F0 - F0 / hertz))
    through = thru * np.sqrt(first * second) * peak
    rows = np.array([[first * peak - 1, through], [through, second * peak - 1]])
    return Network(hertz, rows.transpose(2, 0, 1), z0=z0)


def test_reflections_show_a_thru_above_1():
    with pytest.warns(TwoportWarning, match="together give an unloaded Q of 5000"):
        summary(cavity(0.5, 0.5, thru=1.2), "resonator-q0(S21)")


def beside_lines(roots, cables=1.0):
    """A resonator with an unloaded Q of 5000 beside the lines 1-2 and 3-4, by coupled modes.

    `roots` are the square roots of the ports' couplings, and `cables` their cables' gains.
    """
    total = 1 + np.sum(np.square(roots))
    hertz = F0 * (1 + np.linspace(-3, 3, 61) * total / 5000)
    peak = 2 / (total + 5000j * (hertz / F0 - F0 / hertz))
    thru = np.kron(np.eye(len(roots) // 2), [[0, 1], [1, 0]])
    s = thru @ (np.eye(len(roots)) - np.outer(roots, roots) * peak[:, None, None])
    return Network(hertz, s * np.outer(cables, cables))


@pytest.mark.parametrize(
    ("roots", "entry"),
    [
        ((1, 1, 1, 1), "S21"),
        ((1, 1, 1, 1), "S41"),
        ((1, 1, -1, -1), "S21"),
        ((1, 1, 0.1, 0.1), "Sdd21"),
        ((1, 0.5), "S21"),
    ],
)
def test_a_resonator_beside_a_line_is_tested_by_the_balance_of_power(roots, entry):
    network = beside_lines(roots, 0.97)
    if entry == "Sdd21":
        halves = np.kron([[1, -1], [1, 1]], np.eye(2)) / np.sqrt(2)
        network, entry = Network(network.frequency_hz, halves @ network.matrix @ halves.T), "S21"
    with pytest.warns(TwoportWarning, match="together give an unloaded Q of 5000"):
        summary(network, f"resonator-q0({entry})")


@pytest.mark.parametrize("cables", [(1, 1), (0.75, 1), (1, 0.75), (0.1, 0.9)])
def test_a_notch_between_unequal_cables_is_not_doubted(cables):
    s = beside_lines((2, 2), cables)
    found = told("resonator-q0", s.frequency_hz, s.matrix[:, 1, 0], S21, s.matrix)
    assert found == (pytest.approx(5000), "")


@pytest.mark.parametrize(("cable", "gain"), [(0.3, 5), (1e-3, 1e3)])
def test_a_notch_between_an_attenuator_and_an_amplifier_is_not_doubted(cable, gain):
    network = beside_lines((1, 1), (cable, 1))
    s = network.matrix * [[1, 1], [gain, 1]] + 1e-5 * np.cos(np.arange(61) ** 2)[:, None, None]
    found = told("resonator-q0", network.frequency_hz, s[:, 1, 0], S21, s)
    assert found == (pytest.approx(5000, rel=1e-3), "")


def test_unequal_cables_do_not_hide_a_strong_second_line():
    with pytest.warns(TwoportWarning, match="together give an unloaded Q of 5000"):
        summary(beside_lines((2, 2, 2, 2), (1, 0.85, 1, 1)), "resonator-q0(S21)")


@pytest.mark.parametrize("third", [0.4, 1.1])
def test_a_third_port_beside_a_notch_is_told_behind_cables(third):
    roots, cables = np.array([1, 1, third]), np.array([0.85, 0.97, 0.86])
    total = 1 + roots @ roots
    hertz = F0 * (1 + np.linspace(-3, 3, 61) * total / 5000)
    peak = 2 / (total + 5000j * (hertz / F0 - F0 / hertz))
    s = np.eye(3)[[1, 0, 2]] - np.outer(roots, roots) * peak[:, None, None]
    with pytest.warns(TwoportWarning, match="together give an unloaded Q of 5000"):
        summary(Network(hertz, s * np.outer(cables, cables)), "resonator-q0(S21)")


@pytest.mark.parametrize("seed", range(4))
def test_noise_is_not_taken_for_leakage_in_a_strong_peak(seed):
    network = cavity(10, 10)
    noise = np.random.default_rng(seed).normal(0, 1e-4, (41, 2, 4)).view(complex)
    s = network.matrix + noise
    trace = network.frequency_hz, s[:, 1, 0], S21
    assert told("resonator-q0", *trace, s) == (pytest.approx(5000, rel=0.003), "")
    value, message = told("resonator-q0", *trace)
    assert value == pytest.approx(5000, rel=0.003) and "may hide a leakage" in message


@pytest.mark.parametrize("leak", [-0.012, -0.004, 0.004, 0.012])
def test_the_uncertainty_of_a_peak_covers_a_hidden_leakage(leak):
    hertz, values, entry = resonator("peak", 2e4, 10, leak=leak)
    noise = np.random.default_rng(0).normal(0, 7e-4, 2 * len(hertz)).view(complex)
    value, message = told("resonator-q0", hertz, values + noise, entry)
    stated = float(message.split("uncertain by ")[1].split("%")[0]) / 100
    assert abs(2e4 / value - 1) < stated < 0.5  # the leakage of the opposite sign fits too


@pytest.mark.parametrize("delay", [0, 10e-9])
def test_a_loss_that_the_cable_s_delay_explains_is_only_noted(delay):
    hertz, values, _ = resonator("reflection", 1e4, 3)
    values, notes = 0.8 * values * np.exp(-2j * np.pi * hertz * delay), []
    token = note_listener.set(notes.append)
    try:
        value, message = told("resonator-q0", hertz, values, S11)
    finally:
        note_listener.reset(token)
    assert value == pytest.approx(1e4)
    assert (bool(notes), bool(message)) == (delay > 0, delay == 0)
    assert "off resonance is 0.800" in message + "".join(notes)


def leaking_cavity(coupling, leak):
    """An unloaded Q of 5000, with `coupling` shared by two ports and `leak` added to S21."""
    hertz, peak, _ = resonator("peak", 5000, coupling, points=61)
    peak = peak * np.exp(-1j)
    return hertz, peak[:, None, None] + np.array([[-1, leak], [leak, -1]])


@pytest.mark.parametrize("has_second_column", [True, False])
@pytest.mark.parametrize("cable", [1, 0.85])
def test_a_peak_against_a_larger_leakage_does_not_pass_for_a_notch(cable, has_second_column):
    hertz, s = leaking_cavity(0.02, -0.03)
    s = s * cable**2 * [1, 1 if has_second_column else np.nan]
    _, message = told("resonator-q0", hertz, s[:, 1, 0], S21, s)
    second = 1 if has_second_column else cable**2  # without S22, its cable hides some of its share
    q0 = 5000 / (1.02 - 0.01 * (1 + second))
    assert "assumes a notch" in message and f"together give an unloaded Q of {q0:.0f}" in message


def test_an_uncoupled_mode_does_not_stop_the_reflections_from_testing_a_peak():
    hertz, differential = leaking_cavity(3, 0)
    s = np.tile(np.eye(4, dtype=complex), (len(hertz), 1, 1))
    s[:, :2, :2] = differential
    s += np.random.default_rng(0).normal(0, 2e-4, (len(hertz), 4, 8)).view(complex)
    assert told("resonator-q0", hertz, s[:, 1, 0], S21, s) == (pytest.approx(5000, rel=0.003), "")
    _, message = told("resonator-q0", hertz, 1.05 * s[:, 1, 0], S21, s)
    assert "all entries together give" in message


def test_one_reflection_shows_that_its_cable_lowers_a_peak():
    hertz, s = leaking_cavity(2, 0)
    s = s * np.outer([0.96, 1], [0.96, np.nan])
    value, message = told("resonator-q0", hertz, s[:, 1, 0], S21, s)
    assert value < 4700 and "together give an unloaded Q of 5000" in message
    assert told("resonator-q0", hertz, s[:, 1, 0] / 0.96, S21, s) == (pytest.approx(5000), "")


def test_both_reflections_settle_whether_it_is_a_peak_or_a_notch():
    hertz, s = leaking_cavity(0.02, 0.03j)
    assert "as much a peak as a notch" in told("resonator-q0", hertz, s[:, 1, 0], S21)[1]
    assert told("resonator-q0", hertz, s[:, 1, 0], S21, s) == (pytest.approx(5000), "")
