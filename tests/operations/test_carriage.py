"""What a file only says of itself, such as its modes or placeholders, survives the operations."""

import numpy as np
import pytest
from support.networks import GRID, constant, random_network, seeded
from support.oracle import assert_close

from twoport_cli import Network, TwoportWarning, cascade, combine, convert, deembed, merge
from twoport_cli.core.known import Known

pytestmark = pytest.mark.filterwarnings("error")
ONE_PATH = "# MHz S RI R 50\n100  0.1 0  0.8 -0.2  0 0  0 0\n"
LINES = random_network(seeded("lines"), 4, z0=50, sides=((1, 3), (2, 4)))


def modes(order):
    return convert(LINES, mixed_mode=order)


@pytest.mark.parametrize(
    "steps",
    [
        "--mixed-mode D1,2",
        "--entries Sdd11",
        "--temperature 290",
        "--ports 2",
        "--terminate 1=match",
        "--flip --to z",
        "--ports 2,1 --z0 75",
    ],
)
def test_every_step_that_uses_one_path_placeholders_says_so(twoport, steps):
    assert "are zero throughout" in twoport(f"convert - {steps}", stdin=ONE_PATH).err


@pytest.mark.parametrize("steps", ["--ports 1", "--flip", "--flip --delay 1=1ps"])
def test_steps_that_only_move_placeholders_are_quiet(twoport, steps):
    assert not twoport(f"convert - {steps}", stdin=ONE_PATH).err


def test_placeholders_that_were_turned_round_are_found_after_a_pipe(twoport):
    turned = twoport("convert - --flip", stdin=ONE_PATH).out
    assert "S11 and S21 are zero" in twoport("cascade - --repeat 2", stdin=turned).err


@pytest.mark.parametrize(
    "join",
    [
        lambda a, b: cascade([a, b]),
        lambda a, b: combine("parallel", [a, b]),
        lambda a, b: deembed(a, left=b),
    ],
)
def test_differential_modes_do_not_meet_common_ones_in_silence(join):
    with pytest.warns(TwoportWarning, match="modes D.* meet modes C"):
        join(modes("D1,3 D2,4"), modes("C1,3 C2,4"))


def test_a_file_with_some_modes_joins_one_with_all_of_them():
    whole = modes("D1,3 D2,4 C1,3 C2,4")
    found = cascade([whole, modes("D1,3 C1,3 D2,4")])
    expected = convert(cascade([LINES, LINES]), mixed_mode="D1,3 C1,3 D2,4")
    assert_close(found.matrix, expected.matrix)


def test_the_two_ends_of_a_chain_are_not_taken_for_one_pair(twoport):
    twoport("convert coupled-line.s4p --mixed-mode 'D1,3 D2,4' -o half.s2p")
    chain = twoport("cascade half.s2p -", stdin=twoport("convert half.s2p --flip").out).out
    (row,) = twoport("convert - --freq 1GHz --entries Sdd21,S21", stdin=chain).rows
    assert row["Sdd21_re"] == row["S21_re"]


def test_csv_keeps_the_modes_of_a_differential_two_port(twoport):
    steps = "--freq 1GHz --entries Sdd11"
    chain = twoport("convert coupled-line.s4p --mixed-mode 'D1,3 D2,4' --to abcd").out
    (found,) = twoport(f"convert - --to s {steps}", stdin=chain).rows
    s = twoport("convert coupled-line.s4p --freq 1GHz").network.matrix[0]
    expected = (s[0, 0] - s[0, 2] - s[2, 0] + s[2, 2]) / 2
    assert float(found["Sdd11_re"]) == pytest.approx(expected.real)


@pytest.mark.parametrize("sides", [None, "1:2"])
def test_modes_left_out_end_in_the_references_that_the_file_gave_them(sides):
    mixed = convert(modes("D1,3 D2,4 C1,3 C2,4"), z0=[90, 90, 40, 60 + 5j])
    found = convert(mixed, mixed_mode="D1,3 D2,4", sides=sides)
    assert_close(found.matrix, mixed.matrix[:, :2, :2])
    assert (found.z0 == 90).all()


def test_sides_that_the_reordered_paths_confirm_draw_no_warning(twoport):
    assert not twoport("convert coupled-line.s4p --ports 1,3,2,4 --sides halves").err


@pytest.mark.parametrize("command", ["cascade fixture.s2p", "deembed --left fixture.s2p"])
def test_a_temperature_that_changes_nothing_is_reported(twoport, command):
    assert "not used" in twoport(f"{command} filter.s2p --temperature 4").err


@pytest.mark.parametrize("placeholder", [50, 376.73031, 62.345679, 376.730313668])
def test_every_mode_of_an_unknown_pair_is_unknown(placeholder):
    pair = constant(np.eye(2) / 2, z0=placeholder).knowing(Known(unknown_references=(1, 2)))
    assert convert(pair, mixed_mode="D1,2 C1,2").unknown_references == (1, 2)


@pytest.mark.parametrize("points", [1, 3])
def test_a_lone_point_with_an_unknown_reference_is_not_merged_in_silence(points):
    band, point = constant([[0.5]], frequency=GRID[:points]), Network([9e9], [[[0]]])
    point = point.knowing(Known(unknown_references=(1,)))
    with pytest.warns(TwoportWarning, match="unknown"):
        merge([band, point])


def test_a_lone_point_takes_the_references_of_the_first_band():
    merged = merge([constant([[0.5]]), Network([9e9], [[[0]]], 75)])
    assert (merged.z0 == 50).all()
    assert merged.matrix[-1, 0, 0] == pytest.approx(0.2)


def test_keywords_take_the_text_of_their_options_and_a_lone_port():
    assert convert(LINES, ports="1,2", z0="50,30+5j").z0[0].tolist() == [50, 30 + 5j]
    first, second = (convert(LINES, ports=port) for port in (1, 2))
    merged = merge({1: first, 2: second}, fill_zero=True)
    assert_close(merged.matrix, LINES.matrix[:, :2, :2] * np.eye(2))


@pytest.mark.parametrize("freq", [None, "2GHz"])
def test_pairs_that_rest_on_leakage_draw_a_warning(freq):
    loads = constant(np.roll(np.eye(4), 2, axis=0) * 0.006)
    with pytest.warns(TwoportWarning, match="only coupling"):
        convert(loads, mixed_mode="auto", freq=freq)


def test_a_partial_list_of_modes_follows_the_singular_policy():
    gapped = Network(GRID[:2], [np.full((2, 2), np.nan), np.eye(2) / 2])
    with pytest.warns(TwoportWarning, match="left out"):
        found = convert(gapped, mixed_mode="D1,2", singular="skip")
    assert_close(found.matrix, [[[0.5]]])
