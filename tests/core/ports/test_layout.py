"""Sides, pairs and waves on their way through steps, pipes and files. The cases are synthetic."""

import shlex
import shutil
from pathlib import Path

import numpy as np
import pytest
from support.networks import constant, random_network, seeded
from support.oracle import assert_close, chain, states

from twoport_cli import Network, TwoportWarning, convert, from_skrf, read, to_skrf, write

PAIRS = "--mixed-mode 'D1,3 D2,4 C1,3 C2,4'"
ODD_EVEN = ((1, 3), (2, 4))


@pytest.fixture
def pipe(twoport, folder):
    """Run commands joined by |, and give the last result with everything that was said."""
    shutil.copytree(Path(__file__).parent / "cases", folder, dirs_exist_ok=True)

    def run(line):
        text, said = "", ""
        for command in line.split("|"):
            result = twoport(command, stdin=text)
            text, said = result.out, said + result.err
        return result._replace(err=said)

    return run


def lines(paths, ports, frequency=(1e7, 1e9)):
    """Through paths of 0.9, with a little crosstalk everywhere."""
    matrix = np.full((ports, ports), 0.01)
    for near, far in paths:
        matrix[near - 1, far - 1] = matrix[far - 1, near - 1] = 0.9
    return constant(matrix, frequency=np.array(frequency))


@pytest.mark.parametrize(
    ("line", "cell", "value"),
    [
        ("convert pair.ts --flip | convert - --single-ended", (0, 0), 0.3),
        ("convert tight.ts --single-ended --to abcd", (0, 2), 37.536),
        ("convert crossed.json --ports 1,2,3,4 --to abcd", (0, 0), -0.026548),
        ("convert pad.s2p -s 2:1 --to abcd | convert - --to z", (0, 0), 110),
        ("convert pad.s2p -s 2:1 -f csv | convert - --to abcd", (0, 0), 1),
        ("convert complex-reference.s2p --to z -f csv | convert - --to s", (0, 0), 0),
        (
            "convert pair.s4p --z0 75 -s odd-even --to abcd | convert - -s halves --to s",
            (1, 0),
            0.85863,
        ),
    ],
)
def test_what_is_stated_survives(pipe, line, cell, value):
    found = pipe(f"{line} -f json").network.matrix[0][cell]
    assert found == pytest.approx(value, rel=2e-5, abs=1e-12)


def test_sides_that_fit_only_the_physical_ports_mean_those(pipe):
    result = pipe(
        "convert pair.s4p -s odd-even --mixed-mode 'D1,3 C1,3 D2,4 C2,4' "
        "| metrics - -s odd-even insertion-loss -f csv"
    )
    assert float(result.rows[0]["insertion-loss_1_1"]) == pytest.approx(-20 * np.log10(0.725))
    assert result.err == ""


def test_sides_that_part_a_pair_either_way_are_told(pipe):
    assert "part the two modes of a pair" in pipe("convert pair.ts -s halves --to h").err


def test_json_stores_a_guess_as_a_guess(pipe):
    modes = "D1,2 D3,4 D5,6 D7,8 C1,2 C3,4 C5,6 C7,8"
    stored = f"convert two-pairs.s8p --mixed-mode '{modes}' -f json"
    assert pipe(stored).json["sides_assumed"]
    assert "suggest --sides 1,5,3,7:2,6,4,8" in pipe(f"{stored} | convert - --to abcd").err
    assert pipe("convert pair.s4p --to abcd -f json").json["sides_assumed"]
    assert pipe("cascade pair.s4p pair.s4p -f json").json["sides_assumed"]
    assert not pipe("cascade pair.s4p pair.s4p -s halves -f json").json["sides_assumed"]


@pytest.mark.parametrize("middle", ["--to abcd", "-f csv", "--z0 90,90,30,30", "--z0 50 --to b"])
def test_pairs_survive_every_format(pipe, middle):
    assert "same" in pipe(f"convert pair.ts {middle} | compare pair.s4p -").out


def test_sides_are_given_once_in_a_pipeline(pipe):
    result = pipe("convert pair.s4p -s odd-even | convert - --z0 75 | convert - --to abcd -f json")
    assert_close(result.network.matrix[0], states(read("pair.s4p")).matrix("abcd", sides=ODD_EVEN))
    assert result.err == ""


def test_a_sides_comment_that_does_not_fit_is_skipped(pipe):
    Path("cut.s2p").write_text("! twoport: sides 1,3:2,4\n# GHz S RI\n1 0 0 1 0 1 0 0 0\n")
    assert "does not fit" in pipe("convert cut.s2p").err


@pytest.mark.parametrize("options", ["", "-s odd-even", "-s odd-even --to abcd", "-s halves"])
def test_csv_gains_no_column_where_its_reader_would_not_be_misled(pipe, options):
    Path("in.s4p").write_text(pipe("convert pair.s4p").out)
    assert list(pipe(f"convert in.s4p {options} -f csv").rows[0])[-1].endswith("_im")


def test_crosstalk_that_wins_over_the_band_does_not_hide_the_paths(pipe):
    assert "suggest --sides 1,3:2,4" in pipe("cascade microstrip.s4p microstrip.s4p").err
    result = pipe("cascade microstrip.s4p microstrip.s4p -s auto")
    line = read("microstrip.s4p", sides=ODD_EVEN)
    assert_close(
        states(result.network, 5).matrix("abcd", sides=ODD_EVEN),
        chain([line] * 2, 5).matrix("abcd"),
        1e-9,
    )
    assert "give the sides 1,3:2,4" in result.err


def test_the_paths_are_read_before_the_low_end_is_cut_off(pipe):
    line = read("microstrip.s4p")
    crossed = line.frequency_hz[np.abs(line.matrix[:, 3, 0]).argmax()]
    for step in (f"--freq {crossed}", f"--resample {crossed}:{crossed}:1"):
        assert pipe(f"convert microstrip.s4p {step} -s auto -f json").network.sides == ODD_EVEN


def test_auto_says_when_the_crosstalk_suggests_other_ends(pipe):
    assert "give --sides 1,4:2,3" in pipe("cascade ring.s4p ring.s4p -s auto").err


@pytest.mark.parametrize("scale", [1, 0.1])
def test_auto_looks_past_a_blocked_low_end(scale):
    """As in a waveguide below cut-off, or behind coupling capacitors."""
    blocked = np.eye(4) + 1e-3 * lines([(1, 3), (2, 4)], 4).matrix
    matrix = np.concatenate([blocked, scale * lines([(1, 2), (3, 4)], 4).matrix])
    assert convert(Network([0, 1, 2, 3], matrix), sides="auto").sides == ODD_EVEN


def test_a_mode_below_cut_off_is_known_by_its_reference():
    guide = read(Path(__file__).parents[3] / "sample_data" / "waveguide.s4p")
    bare = Network(guide.frequency_hz, guide.matrix, guide.z0, wave=guide.wave)
    assert convert(bare, sides="auto").sides == ((1, 2), (3, 4))


@pytest.mark.parametrize(
    ("network", "advice"),
    [(lines([(1, 4), (2, 3)], 4), "1,2:4,3"), (lines([], 4), "no clear through paths")],
)
def test_a_guess_that_the_data_do_not_confirm_is_told(network, advice):
    with pytest.warns(TwoportWarning, match=advice):
        convert(network, "h")


def test_a_pair_that_joins_the_ends_of_a_line_is_told(pipe):
    line = "convert microstrip.s4p --mixed-mode 'D1,2 D3,4 C1,2 C3,4'"
    assert "two ends of one line" in pipe(line).err
    assert pipe(f"{line} -s halves").err == ""


def test_pairs_that_twist_the_stated_sides_are_told(pipe):
    assert "other ports now face" in pipe(f"convert crossed.json {PAIRS}").err


@pytest.mark.parametrize("ports", [4, 8, 12])
@pytest.mark.parametrize("order", ["odd-even", "halves"])
def test_sdd21_is_the_through_path_in_either_port_order(pipe, ports, order):
    half = ports // 2
    paths = [
        (2 * n + 1, 2 * n + 2) if order == "odd-even" else (n + 1, n + 1 + half)
        for n in range(half)
    ]
    write(lines(paths, ports), "in.ts")
    result = pipe("convert in.ts --entries Sdd21")
    assert float(result.rows[0]["Sdd21_re"]) == pytest.approx(0.89)
    assert "mixed-mode ports are 1 = 1," in result.err
    pipe("check in.ts --limit 'Sdd21>-3dB@:1GHz'")


def test_modes_left_out_end_in_their_reference(pipe):
    result = pipe("convert pair.s4p --mixed-mode 'D1,3 D2,4' | convert - --entries Sdd21,Sdd11")
    assert [float(result.rows[0][f"Sdd{n}1_re"]) for n in (2, 1)] == pytest.approx([0.725, 0.075])


def test_a_part_of_the_modes_has_no_single_ended_form(pipe, twoport):
    pipe("convert pair.s4p --mixed-mode 'D1,3 D2,4' -o d.s2p")
    assert "only a part" in twoport("convert d.s2p --single-ended", code=1).err


def test_whole_pairs_stay_pairs_when_others_are_dropped(pipe):
    result = pipe("convert pair.ts --ports 2,4 | convert - --single-ended").network
    assert_close(result.matrix[0], [[0.3, 0.06], [0.06, 0.25]])


def test_flip_is_the_same_before_and_after_pairing_unequal_sides(pipe):
    write(random_network(seeded(), 3, z0=50, labels=tuple("abc")), "in.json")
    paired = pipe("convert in.json --mixed-mode 'S1 D2,3 C2,3' --flip | convert - --single-ended")
    plain = pipe("convert in.json -s 1:2,3 --flip").network
    assert_close(paired.network.matrix, plain.matrix)
    assert paired.network.labels == plain.labels == ("b", "c", "a")


def test_a_cascade_of_differently_ordered_modes_keeps_its_pairs(pipe):
    pipe("convert pair.s4p --mixed-mode 'D1,3 C1,3 D2,4 C2,4' -o other.ts")
    result = pipe("cascade pair.ts other.ts | convert - --single-ended --to abcd -f json")
    assert_close(
        result.network.matrix[0], chain([read("pair.s4p", sides=ODD_EVEN)] * 2).matrix("abcd")
    )


def test_ports_that_turn_stated_sides_round_say_so(pipe):
    assert "turns the network round" in pipe("convert crossed.json --ports 2,1,4,3").err
    turned = pipe("convert pad.s2p --to abcd | convert - --ports 2,1 -f json")
    assert_close(turned.network.matrix, pipe("convert pad.s2p --flip --to abcd").network.matrix)


@pytest.mark.filterwarnings("error")
def test_scikit_rf_gives_back_pairs_and_labels(pipe):
    write(random_network(seeded(), 4, z0=50, labels=tuple("abcd")), "in.json")
    network = pipe("convert in.json -s odd-even --mixed-mode 'D3,1 D4,2 C3,1 C4,2'").network
    back = from_skrf(to_skrf(network))
    assert (back.mixed_mode, back.labels) == (network.mixed_mode, tuple("abcd"))


def test_modes_made_by_scikit_rf_are_taken_as_it_pairs_them(pipe):
    peer = to_skrf(read("pair.s4p"))
    peer.se2gmm(2)
    with pytest.warns(TwoportWarning, match="D1,2 D3,4 C1,2 C3,4"):
        write(from_skrf(peer), "peer.json")
    pipe("compare pair.s4p peer.json")


@pytest.mark.parametrize("option", ["--mixed-mode x", "--encoding x"])
def test_an_in_option_is_never_suggested_for_its_namesake(twoport, option):
    assert "--in-" not in twoport("cascade a b", *shlex.split(option), code=2).err


@pytest.mark.parametrize(
    ("options", "told"),
    [("--freq 500:700MHz", "starts at 500 Hz"), ("--freq 1GHz --freq 2GHz", "only the last")],
)
def test_a_likely_slip_in_an_option_is_told(twoport, options, told):
    assert told in twoport(f"convert filter.s2p {options}").err
    assert twoport(f"convert filter.s2p {options} -q").err == ""
