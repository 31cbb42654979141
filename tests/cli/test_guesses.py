"""Inputs that invite a wrong guess. The files in guesses/ are synthetic."""

import json
import shutil
import warnings
from itertools import permutations
from pathlib import Path

import numpy as np
import pytest
from support.networks import constant
from support.paths import SHARED, needs_shared

import twoport_cli as tp
from twoport_cli.analysis.metrics.catalogue import METRICS
from twoport_cli.core.known import Known

CHANNELS = SHARED / "real" / "channels"


@pytest.fixture(autouse=True)
def _inputs(folder):
    shutil.copytree(Path(__file__).with_name("guesses"), folder, dirs_exist_ok=True)


def figures(result):
    return [
        float(cell or "nan") for row in result.out.splitlines()[1:] for cell in row.split(",")[1:]
    ]


@pytest.mark.parametrize("more", ["", "-q", "--freq 10GHz", "--mixed-mode auto"])
def test_crosstalk_alone_is_refused(twoport, more):
    result = twoport(f"summary crosstalk.s4p -m max(Sdd21) {more}", code=1)
    assert more == "-q" or "--sides 1,3:2,4" in result.err


def test_crosstalk_is_refused_through_a_pipe(twoport):
    twoport("summary - -q -m max(Sdd21)", stdin=twoport("convert crosstalk.s4p -t z").out, code=1)


@pytest.mark.parametrize("option", ["-s 1,3:2,4", "--mixed-mode 'D1,3 D2,4 C1,3 C2,4'"])
def test_the_stated_pairs_of_crosstalk_are_believed(twoport, option):
    result = twoport(f"summary crosstalk.s4p -m max(Sdd21) -f csv {option}")
    assert figures(result) == pytest.approx([20 * np.log10(0.003)])
    assert "warning" not in result.err


def test_a_coil_across_a_pair_is_told(twoport):
    assert "--sides 1,2:3,4" in twoport("summary bpf-halves.s4p -m Sdd21@140MHz").err
    result = twoport("summary bpf-halves.s4p -m Sdd21@140MHz -s 1,2:3,4 -f csv")
    assert figures(result) == pytest.approx([-1.381], abs=1e-3)
    assert "--sides 1,3:2,4" in twoport("cascade bpf-oddeven.s4p bpf-oddeven.s4p").err
    chain = twoport("cascade bpf-oddeven.s4p bpf-oddeven.s4p -s 1,3:2,4").out
    result = twoport("summary - -m Sdd21@60MHz -f csv", stdin=chain)
    assert figures(result) == pytest.approx([-94.47], abs=0.01)


@pytest.mark.parametrize("name", ["crosstalk.s4p", "bpf-halves.s4p"])
def test_info_shows_no_guess_as_a_finding(twoport, name):
    assert json.loads(twoport(f"info {name} -f json").out)["likely_sides"] is None
    assert "by default" in twoport(f"info {name} -f table").out


@pytest.mark.parametrize("jobs", [1, 2])
@pytest.mark.parametrize("names", list(permutations(["good", "swapped"])))
def test_crossed_wires_fail(twoport, names, jobs):
    files = " ".join(f"pair-{name}.s4p" for name in names)
    limit = "--limit=-10deg<phase(Sdd21)<0deg@100MHz"
    rows = twoport(f"check {files} {limit} -f csv -j {jobs}", code=3).out.splitlines()[1:]
    assert ["fail" in row.lower() for row in rows] == [name == "swapped" for name in names]


def test_a_lot_may_come_partly_through_a_pipe(twoport):
    result = twoport(
        "summary pair-swapped.s4p - -m phase(Sdd21)@100MHz -f csv",
        stdin=Path("pair-good.s4p").read_text(),
    )
    assert figures(result) == pytest.approx([176.4, -3.6], abs=0.1)


def test_a_python_lot_has_one_layout():
    lot = [tp.read(f"pair-{name}.s4p") for name in ("swapped", "good")]
    with pytest.warns(tp.TwoportWarning, match="count as crossed") as said:
        assert "FAIL" in tp.report(lot, "-10deg<phase(Sdd21)<0deg@100MHz")
    assert not any("crosstalk" in str(each.message) for each in said)


@needs_shared
def test_real_crosstalk_takes_the_layout_of_the_through_channel(twoport):
    files = [*sorted(CHANNELS.glob("FCI*")), CHANNELS / "SerDes_Demo_02_Thru.s4p"]
    result = twoport("summary -m max(Sdd21) -f csv", *files)
    assert figures(result) == pytest.approx([-28.625, -43.655, -0.160], abs=1e-3)
    assert len(result.err.splitlines()) == 1
    twoport("summary -q -m max(Sdd21)", *files[:2], code=1)


def test_a_pair_of_opposite_sign_is_connected_by_its_ports(twoport):
    both = twoport("combine parallel pad.ts pad-d21.ts").out
    result = twoport("summary - -m mag(Sdd21)@100MHz -f csv", stdin=both)
    assert figures(result) == pytest.approx([16 / 35])
    assert "D2,1" in twoport("cascade pad.ts pad-d21.ts").err


def test_an_active_chain_is_not_silently_thermal(twoport):
    lines = twoport("cascade cable.s2p amp.s2p").out.splitlines()
    chain = "\n".join(line for line in lines if not line.startswith("!"))  # as if it were measured
    assert "amplifier" in twoport("check - --limit nf<6dB", stdin=chain).err
    assert not twoport("metrics cable.s2p nf").err


def test_an_amplifier_is_not_thermal_where_its_gain_ends(twoport):
    assert "is active" in twoport("summary amp3.s2p -m nf@6GHz", code=1).err


@pytest.mark.parametrize(
    ("line", "option"),
    [
        ("check cable.s2p --source 75 --load 75 --limit S11<-20dB", "--source or --load"),
        ("check cable.s2p --load 75", "--load"),
        ("metrics cable.s2p zin --source 75 --load 75", "on --source\n"),
        ("summary amp.s2p -m k@1GHz --load 75", "--load"),
        ("plot cable.s2p --source 75", "--source"),
        ("check cable.s2p --limit S11<-20dB --tol 0.1", "--tol"),
        ("check cable.s2p --title Cables", "--title"),
        ("convert cable.s2p --interpolate", "--interpolate"),
    ],
)
def test_an_option_without_effect_says_so(twoport, line, option):
    assert option in twoport(line).err


@pytest.mark.parametrize("end", ["source", "load"])
def test_an_end_is_called_unused_just_where_no_value_moves(end, recwarn):
    network = tp.read("spiral-pi.s2p")
    warnings.simplefilter("always")
    of_lines = {name for name, row in METRICS.items() if row.uses} | {"z-even", "z-odd"}
    for name in METRICS.keys() - of_lines - {"bands", "efficiency"}:  # that moves with more modes
        plain = tp.metrics(network, name)[name]
        recwarn.clear()
        ended = tp.metrics(network, name, **{end: 20 + 5j})[name]
        is_told = any("depends on" in str(each.message) for each in recwarn)
        assert is_told == np.allclose(plain, ended, rtol=1e-6, atol=0, equal_nan=True), name


def test_mu_is_that_between_the_source_and_the_load(twoport):
    result = twoport("summary amp.s2p -m mu@1GHz --source 200 --load 10 -f csv")
    assert figures(result) == pytest.approx([1.1477], abs=1e-4)


def test_a_load_needs_to_cover_only_the_range(twoport):
    line = "metrics amp3.s2p vswr,group-delay --terminate 2=l2.s1p --freq 1GHz:2GHz -f csv"
    s11, loop = 10**-0.75, 10**-0.5 * np.exp(1j * np.radians([110, 70]))
    size = np.abs(s11 + 0.1 * loop / (1 - 0.1 * s11))
    assert figures(twoport(line))[::2] == pytest.approx((1 + size) / (1 - size))


def test_a_guide_stops_below_its_cut_off(twoport):
    stop, passing = json.loads(twoport("metrics below-cutoff.s2p bands -f json").out)["bands"]
    assert (stop["kind"], passing["kind"]) == ("stop", "pass")
    assert stop["stop_hz"] == pytest.approx(8.9e9, abs=0.15e9)


@pytest.mark.parametrize(
    ("line", "expected"),
    [("spiral-pi.s2p -m ls@2GHz,q@3GHz", [2e-9, 12.57]), ("choke-pi.s2p -m resonance", [22.51e6])],
)
def test_the_series_branch_of_a_pi(twoport, line, expected):
    assert "--part pi" in twoport(f"summary {line} --part series").err
    result = twoport(f"summary {line} --part pi -f csv")
    assert figures(result) == pytest.approx(expected, rel=1e-3)
    assert not result.err


def test_a_reflection_that_contradicts_a_one_path_part_is_told(twoport):
    assert "S11 is up to" in twoport("summary series-200.s2p --part series -m rs@1MHz").err


def test_the_shunt_branch_of_a_tee():
    tee = constant([[10 + 3j, 3j], [3j, 25 + 3j]], "z")
    np.testing.assert_allclose(tp.convert(tee, part="tee").matrix, 3j, atol=1e-12)


def test_numpy_ports_and_a_network_as_a_load():
    network = tp.read("amp.s2p")
    assert tp.convert(network, ports=np.int64(1)).ports == 1
    found = tp.metrics(network, "zin", load=tp.read("l2.s1p"))["zin"]
    np.testing.assert_allclose(found, tp.metrics(network, "zin", load=50 * 1.1 / 0.9)["zin"])
    with pytest.raises(tp.UsageError, match="load takes text, a number"):
        tp.metrics(network, "zin", load=object())


def test_info_says_what_is_not_known():
    known = Known(absent=frozenset({(0, 1)}), magnitude_only=frozenset({(1, 0)}))
    facts = tp.info(constant([[0.1, 0.5], [0.5, 0.1]]).knowing(known))
    assert (facts["absent"], facts["magnitude_only"]) == (["S12"], ["S21"])
    assert facts["sets"] == ["s"]
    assert tp.info(constant([[0.1, 0], [0.5, 0]]))["placeholders"] == ["S12", "S22"]


def test_two_equal_labels_are_two_connectors(twoport):
    twoport("convert fix.s2p --flip -o xif.s2p")
    twoport("check - --stable", stdin=twoport("cascade fix.s2p amp.s2p xif.s2p").out)


def test_the_references_of_modes_are_not_taken_for_those_of_ports(twoport):
    assert "--in-z0 50" in twoport("info pad.ts --in-z0 100,100,25,25", code=None).err


def test_three_ports_have_a_vswr_without_sides():
    three = constant(np.diag([0.2, 0.5, 0]))
    np.testing.assert_allclose(tp.metrics(three, "vswr")["vswr"][0], [1.5, 3, 1])
    with pytest.raises(tp.UsageError, match="--sides"):
        tp.metrics(three, "zin")


def test_a_plain_check_of_a_through_channel_does_not_warn(twoport):
    assert not twoport("check coupled-line.s4p").err


def test_a_lone_cable_with_crossed_wires_is_told(twoport):
    result = twoport("check pair-swapped.s4p --limit=-10deg<phase(Sdd21)<0deg@100MHz")
    assert "warning" in result.err
    assert "If the wires are crossed" in result.err


def transformer(order):
    """Two windings of 10 uH with k = 0.999; port 1 and 2 are the ends of the first."""
    hertz = np.geomspace(1e4, 1e9, 51)
    z = 2e-5j * np.pi * hertz[:, None, None] * np.array([[1, 0.999], [0.999, 1]]) + np.eye(2)
    ends = np.array([[1, -1, 0, 0], [0, 0, 1, -1]])[:, order]
    return tp.Network(hertz, ends.T @ np.linalg.inv(z) @ ends, set="y")


@pytest.mark.parametrize("more", ["", "--freq 10kHz", "--freq 10MHz --ports 3,4,1,2"])
@pytest.mark.parametrize("order", [[0, 1, 2, 3], [0, 2, 1, 3]])
def test_a_transformer_may_be_a_choke_in_any_part_of_its_sweep(twoport, order, more):
    tp.write(transformer(order), "coils.s4p")
    told = twoport(f"summary coils.s4p -m max(Sdd21) {more}").err
    assert "two ways" in told
    assert f"taken to be {'1,3:2,4' if order[1] == 1 else '1,2:3,4'}" in told


def test_the_stated_pairs_of_a_transformer_are_believed(twoport):
    tp.write(transformer([0, 1, 2, 3]), "coils.s4p")
    assert "warning" not in twoport("convert coils.s4p --mixed-mode 'D1,2 D3,4' -f csv").err


def test_crosstalk_in_another_order_than_its_channel_is_told(twoport):
    line = "summary pair-good.s4p {} -m max(Sdd21) -f csv"
    assert "another port order" in twoport(line.format("crosstalk.s4p")).err
    twoport("convert crosstalk.s4p --ports 1,3,2,4 -o halves.s4p")
    result = twoport(line.format("halves.s4p"))
    assert figures(result)[1] == pytest.approx(20 * np.log10(0.003))
    assert "warning" not in result.err


def test_ports_that_take_no_power_keep_the_default_pairs(twoport):
    tp.write(tp.Network(np.array([1e9]), np.diag([0.9, 0.8, -0.9, -0.9])[None]), "ends.s4p")
    result = twoport("summary ends.s4p -m max(mag(Sdd11)) -f csv")
    assert figures(result) == pytest.approx([0.85])
    assert "the sides default to 1,2:3,4" in result.err


@pytest.mark.parametrize("more", ["", "--temperature 290"])
def test_an_amplifier_behind_loss_has_no_thermal_noise(twoport, more):
    chain = twoport("cascade cable.s2p amp.s2p").out
    assert "active parts" in twoport(f"check - --limit nf<6dB {more}", stdin=chain, code=1).err


def test_a_part_is_thermal_once_an_amplifier_is_removed_from_it(twoport):
    gain = np.broadcast_to([[0, 0.1], [10, 0]], (tp.read("spiral-pi.s2p").points, 2, 2))
    tp.write(tp.Network(tp.read("spiral-pi.s2p").frequency_hz, gain), "gain.s2p")
    twoport("cascade spiral-pi.s2p gain.s2p -o both.s2p")
    twoport("deembed both.s2p --right gain.s2p -o left.s2p")
    left, part = (twoport(f"summary {n}.s2p -m nf@2GHz -f csv") for n in ("left", "spiral-pi"))
    assert figures(left) == pytest.approx(figures(part))


def test_a_decimal_comma_in_a_reference_is_told(twoport):
    assert "write 50.5" in twoport("convert cable.s2p --z0 50,5").err
    assert (
        not twoport("convert cable.s2p --z0 50,5.0").err + twoport("info cable.s2p --z0 50,75").err
    )


def test_the_undriven_ports_of_a_four_port_are_not_judged(twoport):
    pair = tp.read("pair-good.s4p")
    tp.write(tp.Network(pair.frequency_hz, (pair.matrix + 1e-3) * [1, 1, 0, 0] + 1e-10), "half.s4p")
    assert "placeholders" in twoport("check half.s4p --limit S33<-10dB", code=1).err
    assert "has not measured" in twoport("convert half.s4p --to z").err
    assert not twoport("summary half.s4p -m max(S31)").err


def test_a_single_trace_warns_of_its_reference_only_where_that_is_needed(twoport):
    Path("traces.csv").write_text("Freq(Hz),S11(REAL),S11(IMAG),S21(DB)\n1e9,0.2,0,-3\n")
    assert not twoport("summary traces.csv -m max(S21),max(vswr)").err
    result = twoport("summary traces.csv -m max(re(zin)) -f csv")
    assert figures(result) == pytest.approx([75])
    assert "--in-z0" in result.err


@pytest.mark.parametrize(
    ("text", "told"),
    [
        ("Freq (MHz),S21 Power (lin)\n1,0.25", "'power'"),
        ("Freq (MHz),S21 IL (dB)\n1,1.2", "'il'"),
        ("Freq (MHz),re(Z11/Z0),im(Z11/Z0)\n1,1,0", "'z0'"),
        ("Freq (MHz),S21 Mag\n1,15.2", "may be a gain in dB"),
        ("! Z0 = 75\nfreq_hz,S11_re,S11_im\n1,0,0", "although a comment"),
        ("!S1P File: Measurement: S21:\n# MHz S RI\n1 0.1 0", "read as the reflection"),
        ("! freq[Hz] re:Sdd11 im:Sdd11\n# Hz S RI\n1 0.1 0", "read as single-ended"),
        ("!freq S11 S12 S21 S22\n# Hz S RI\n1 .1 0 .01 0 9 0 .1 0", "S12 before S21"),
        ("!freq S11 S12 S21 S22\n# Hz S RI\n1 .1 0 9 0 .01 0 .1 0", ""),
        ("Freq (MHz),Trc1 S21 Log Mag (dB)\n1,1.2", ""),
        ("Freq (MHz),mag(S21)\n1,15.2", ""),
    ],
)
def test_words_that_contradict_the_reading_are_told(twoport, text, told):
    said = twoport("convert - -f csv", stdin=text + "\n").err
    assert told in said if told else not said


def test_s11_of_a_lone_s22_is_told(twoport):
    Path("s22.csv").write_text("freq_hz,S22_re,S22_im\n1e9,0.1,0\n")
    for _ in range(2):  # names are looked up only once
        result = twoport("summary s22.csv -m max(S11) -f csv")
        assert figures(result) == pytest.approx([-20])
        assert "S22" in result.err
    assert not twoport("summary s22.csv -m max(S22)").err
