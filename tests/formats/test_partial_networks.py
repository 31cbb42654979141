"""What is lacking, estimated or only a placeholder stays so through files, merges and verdicts."""

import io
import json
from dataclasses import replace

import numpy as np
import pytest
from support.oracle import assert_close

import twoport_cli as tp
from twoport_cli.analysis.judging.limits import judge
from twoport_cli.core.known import Known, holding

pytestmark = pytest.mark.filterwarnings("ignore::twoport_cli.TwoportWarning")
HERTZ = np.linspace(1e8, 2e9, 20)
FULL = tp.Network(HERTZ, [[0.2, 0.1j], [0.8, -0.3]] * np.exp(-1e-9j * HERTZ)[:, None, None], 75)
HOLDINGS = ["- - b -", "b - - -", "- - - m", "m - p -", "b m b p", "m m m m"]
ONE_PATH = "# MHz S RI R 50\n100 0.5 0.1 0.6 -0.2 0 0 0 0\n"


def only(held, network=FULL):
    """For S11, S12, S21 and S22: both parts, the magnitude, the phase, or nothing."""
    kinds = np.reshape(held.split(), (2, 2))
    return network.knowing(holding(np.isin(kinds, ["b", "m"]), np.isin(kinds, ["b", "p"])))


def written(network, name, **options):
    stream = io.BytesIO()
    tp.write(network, stream, format=name, **options)
    return stream.getvalue()


def reread(network, name):
    return tp.read(io.BytesIO(written(network, name)))


@pytest.mark.parametrize("name", ["csv", "json", "npz", "mat"])
@pytest.mark.parametrize("held", HOLDINGS)
def test_partial_networks_read_back(name, held):
    back = reread(only(held), name)
    assert back.known == only(held).known
    assert_close(back.matrix, only(held).matrix)
    assert (back.z0 == 75).all()


def test_no_filler_is_written_and_only_partial_files_need_the_later_version():
    network = only("m - p -", replace(FULL, z0=50))
    assert written(network, "csv").startswith(b"frequency_hz,S11_mag,S21_deg\n")
    assert b"S12" not in written(network, "table")
    document = json.loads(written(network, "json"))
    assert (document["format_version"], json.loads(written(FULL, "json"))["format_version"]) == (
        2,
        1,
    )
    assert document["matrix"]["re"][0] == [[None, None], [None, None]]
    assert document["magnitude"][0] == [[pytest.approx(0.2), None], [None, None]]
    with pytest.raises(tp.TwoportError, match=r"merge.*--fill-zero"):
        written(network, "touchstone")


def test_python_is_told_of_fillers():
    with pytest.warns(tp.TwoportWarning, match="fillers"):
        values, sizes, degrees = reread(only("- - m -"), "json").measured()
    assert np.isnan([values, degrees]).all()
    assert_close(sizes[:, 1, 0], np.full(20, 0.8))


@pytest.mark.parametrize("name", ["touchstone", "csv", "json", "npz", "mat"])
def test_estimated_points_read_back(name):
    network = FULL.knowing(Known(estimated_hz=((-np.inf, 2.5e8), (8.5e8, 9.5e8))))
    assert np.flatnonzero(reread(network, name).known.estimates(HERTZ)).tolist() == [0, 1, 8]


@pytest.mark.parametrize(
    ("held", "limit", "reason"),
    [
        ("- - b -", "vswr<2", "needs S11, but the data hold only S21"),
        ("m - b -", "mag(zin)<99", "needs the phase of S11,"),
        ("b - b b", "mag(Z21)<99", "needs S12,"),
        ("- - p -", "S21<0dB", "only the phase of S21"),
        ("m m m m", "reciprocal", "needs the phase of S12, S21,"),
    ],
)
def test_what_has_no_value_names_what_is_missing(held, limit, reason):
    (finding,) = judge(only(held), [limit])
    assert finding.verdict == "no value"
    assert reason in finding.reason


def test_halves_follow_their_ports_and_are_interpolated():
    network = tp.convert(only("m - p -"), flip=True, resample="150MHz:250MHz:3")
    assert network.known == only("- p - m").known
    assert_close(network.matrix[:, 1, 1], [0.2] * 3, 1e-6)
    assert_close(np.angle(network.matrix[:, 0, 1]), [-0.15, -0.2, -0.25], 1e-5)


def test_alike_partial_networks_are_compared_in_what_they_hold():
    weaker = only("- - m -", replace(FULL, matrix=FULL.matrix / 2))
    assert tp.compare(only("- - m -"), weaker).largest == pytest.approx(0.4)
    with pytest.raises(tp.TwoportError, match="needs"):
        tp.compare(FULL, weaker)


def test_merge_joins_traces():
    s22 = tp.Network(HERTZ, FULL.matrix[:, 1:, 1:], 75, labels=("port 2",))
    s11 = tp.Network(HERTZ, FULL.matrix[:, :1, :1], 75)
    low, high = (only("- - p -").take(part) for part in (slice(11), slice(10, None)))
    whole = tp.merge([s22, only("- - m -"), low, s11, high, only("- b - -")])
    assert whole.known == Known()
    assert_close(whole.matrix, FULL.matrix)
    assert tp.merge([s11, s22]).known == only("b - - b").known
    turned = tp.merge({(1, 2): only("- - b -"), (2, 1): only("- - b -")}, fill_zero=True)
    assert_close(reread(turned, "touchstone").matrix[:, 0], FULL.matrix[:, 1, :1] * [0, 1])
    assert tp.merge([only("- - m -")], fill_zero=True).known == only("b b m b").known
    with pytest.raises(tp.TwoportError, match="both give S21"):
        tp.merge([only("- - m -"), only("b - b -", replace(FULL, matrix=FULL.matrix / 2))])


@pytest.mark.parametrize("turn", ["--flip", "--ports 2,1", "-s 2:1"])
def test_placeholders_are_never_judged(twoport, turn):
    piped = twoport(f"convert - {turn}", stdin=ONE_PATH).out
    for options, text in ((turn, ONE_PATH), ("", piped)):
        assert "no value" in twoport(f"check - {options} --limit vswr<1.2", stdin=text, code=1).out


def test_true_zeros_can_be_stated(twoport):
    assert "no value" in twoport("check - --stable", stdin=ONE_PATH, code=1).out
    stated = twoport("merge - --fill-zero", stdin=ONE_PATH).out
    for text in (stated, "! Zeros are data\n" + ONE_PATH):
        assert not twoport("check - --stable", stdin=text).err


def test_placeholders_in_db(twoport):
    text = "# Hz S DB R 50\n1e7 0 0 -20 0 0 0 0 0\n"
    assert "placeholders" in twoport("summary - --z0 75 -m S21@10MHz", stdin=text, code=1).err
    assert not twoport("check - --limit S21<-19dB", stdin=text).err
    assert "no value" in twoport("check - --limit S11<-19dB", stdin=text, code=1).out
    thru = tp.read(io.BytesIO(b"# Hz S DB R 50\n1 -300 0 0 0 0 0 -300 0\n"))
    assert thru.matrix[0, 0, 1] == 1


def test_a_range_keeps_its_ends_in_single_precision():
    hertz = np.array([2e9, 2.1e9, 2.4e9, 2.5e9]) / 1e9
    hertz = hertz.astype(np.float32).astype(float) * 1e9
    network = tp.Network(hertz, np.reshape([1, 0.9, 0.5, 0.1], (4, 1, 1)))
    assert judge(network, ["S11>-1dB@2.1GHz:2.4GHz"])[0].verdict == "FAIL"
    assert tp.convert(network, freq="2.1GHz:2.4GHz").points == 2
    narrow = tp.Network(1e10 + np.arange(9), np.ones((9, 1, 1)))
    assert tp.convert(narrow, freq="10000000002.5:10000000005.5").points == 3


def test_an_edge_in_a_hole_of_the_sweep_is_told():
    hertz = np.array([10, 20, 30, 40, 50, 1100, 1110, 1120]) * 1e6
    network = tp.Network(hertz, (1 / (1 + (hertz / 1e9) ** 10) ** 0.5).reshape(-1, 1, 1))
    with pytest.warns(tp.TwoportWarning, match="nothing was measured from 50 MHz to 1.1 GHz"):
        tp.summary(network, ["high-edge(S11)"])


def test_a_lone_reflection_keeps_its_name():
    lone = tp.read(io.BytesIO(b"Freq(Hz),S22(DB)\n1,0\n"))
    assert written(lone, "csv") == b"frequency_hz,S22_mag,z0_unknown_1\n1.0,1.0,1.0\n"
    assert reread(lone, "csv").labels == ("port 2",)


@pytest.mark.filterwarnings("error")
def test_fillers_draw_no_warning():
    """A series part has Z = 2 R (1 / S21 - 1). S11 would contradict that, but it is absent."""
    part = tp.convert(only("- - b -"), "z", part="series")
    assert_close(part.matrix[:, 0, 0], 150 * (1 / FULL.matrix[:, 1, 0] - 1))


def test_a_partial_network_lists_only_its_own_set():
    assert tp.info(only("m - m -"))["sets"] == ["s"]


def test_a_claim_of_true_zeros_does_not_reach_placeholders(twoport, folder):
    (folder / "ideal.s2p").write_text("! Zeros are data\n" + ONE_PATH)
    for second, code in (("-", 1), ("ideal.s2p", 0)):
        chain = twoport(f"cascade ideal.s2p {second}", stdin=ONE_PATH).out
        twoport("check - --limit vswr-out<1.2", stdin=chain, code=code)


def notch(hertz):
    detuning = 80j * (hertz / 1.0055e9 - 1.0055e9 / hertz)
    return np.abs(0.9 * (0.1 + detuning) / (1 + detuning))


@pytest.mark.parametrize(("name", "scale"), [("S11", 1), ("Z11", 300), ("Y11", 1e-4)])
def test_a_lone_magnitude_between_the_points_of_a_notch(twoport, name, scale):
    hertz = np.linspace(0.9e9, 1.1e9, 21)

    def marker(noise):
        rows = zip(hertz, scale * (notch(hertz) + noise * np.cos(np.arange(21) ** 2)), strict=True)
        text = f"freq_hz,{name}_mag\n" + "".join(f"{f},{size}\n" for f, size in rows)
        return twoport(f"summary - -m m=mag({name})@1.005GHz -f csv", stdin=text)

    assert float(marker(0).rows[0]["m"]) == pytest.approx(scale * notch(1.005e9), 1e-5)
    assert "too coarse" in marker(1e-3).err


def test_bands_of_one_trace_are_joined_without_a_word(twoport, folder):
    (folder / "low.csv").write_text("freq_hz,S21_db\n1,-20\n2,-20\n")
    result = twoport("merge low.csv -", stdin="freq_hz,S21_db\n3,-40\n4,-40\n")
    assert [float(row["S21_mag"]) for row in result.rows] == pytest.approx([0.1, 0.1, 0.01, 0.01])
    assert not result.err


def test_compare_names_an_entry_that_is_there():
    assert tp.compare(only("- - m -"), only("- - m -"))[:2] == (0, "S21")


@pytest.mark.parametrize("held", ["b b b b", "m b b -"])
def test_a_reflection_of_zero_is_data_for_a_part(held):
    pad = tp.Network(HERTZ, np.tile([[0, 0.1], [0.1, 0]], (20, 1, 1)), 50)
    with pytest.warns(tp.TwoportWarning, match="S11 is up to 0.9 away"):
        tp.convert(only(held, pad), part="series")


@pytest.mark.parametrize("held", ["- - b -", "- b b -"])
def test_a_part_without_its_reflection_is_still_judged(held):
    late = tp.Network(HERTZ, [[0, 1], [1, 0]] * np.exp(-1e-9j * HERTZ)[:, None, None], 50)
    with pytest.warns(tp.TwoportWarning, match="negative resistance"):
        tp.convert(only(held, late), part="series")


def test_placeholders_of_minus_200_db_outlast_estimates_made_from_them():
    matrix = np.full((20, 4, 4), 1e-10 * np.exp(0.25j * np.pi))
    matrix[:, :2, :2] = FULL.matrix
    given = tp.Network(HERTZ, matrix)
    assert len(given.known.placeholders) == 12
    delayed = tp.convert(given, delay={4: 1e-9})
    for result in tp.convert(given, dc=True), tp.convert(delayed, resample="0.15GHz:1GHz:7"):
        assert reread(result, "touchstone").known.placeholders == given.known.placeholders


@pytest.mark.filterwarnings("error")
def test_placeholders_that_are_picked_compared_or_merged_draw_a_warning():
    one_path = replace(FULL, matrix=FULL.matrix * [1, 0])
    transmission = replace(FULL, matrix=FULL.matrix * [[0, 0], [1, 0]])
    for work in (
        lambda: written(one_path, "csv", entries="S12"),
        lambda: tp.compare(FULL, one_path),
        lambda: tp.merge({(1, 2): transmission, (2, 1): transmission}),
    ):
        with pytest.warns(tp.TwoportWarning, match="placeholders"):
            work()
    assert written(one_path, "csv", entries="S21").startswith(b"frequency_hz,S21_re")
    assert tp.compare(one_path, one_path).largest == 0


@pytest.mark.parametrize(
    ("entries", "ohms", "unknown"),
    [("S11", [60], ()), ("S22", [70], (1,)), ("S21", [60, 70], (2,))],
)
def test_picked_entries_read_back_with_the_references_of_their_ports(entries, ohms, unknown):
    network = replace(FULL, z0=[60, 70], known=Known(unknown_references=(2,)))
    back = tp.read(io.BytesIO(written(network, "csv", entries=entries)))
    assert (back.z0[0].tolist(), back.unknown_references) == (ohms, unknown)
