"""A range or one frequency gives what the whole sweep gives, and a gap is told."""

import numpy as np
import pytest
from support.networks import line, two_by_two

from twoport_cli import Network, TwoportWarning, check, metrics, summary, write

pytestmark = pytest.mark.filterwarnings("error::twoport_cli.TwoportWarning")
COARSE_THEN_FINE = np.r_[np.linspace(1e8, 3e10, 300), np.linspace(30.001e9, 30.1e9, 100)]


def flat(frequency):
    return Network(frequency, two_by_two(0.1, *[np.full(len(frequency), 0.01)] * 2, 0.1))


def test_fine_steps_above_a_range_show_its_delay():
    cable = line(COARSE_THEN_FINE, 11e-9)
    assert metrics(cable, "group-delay", freq=2.1e9)["group-delay"] * 1e9 == pytest.approx(11)
    (found,) = summary(cable, "max(group-delay)@1GHz:2GHz").values()
    assert found * 1e9 == pytest.approx(11)


def test_a_value_between_points_follows_a_delay_of_over_a_cycle_a_step():
    (found,) = summary(line(COARSE_THEN_FINE, 10.2e-9), "phase(S21)@2.05GHz").values()
    assert found == pytest.approx(-360 * (2.05 * 10.2 - 21), abs=1e-3)


def test_a_repeat_above_a_range_does_not_spoil_its_phase_delay():
    cable = line(np.r_[1:11, 10:21] * 1e8, 1e-9)
    assert metrics(cable, "phase-delay", freq=5e8)["phase-delay"] * 1e9 == pytest.approx(1)


@pytest.mark.parametrize(
    ("frequency", "place"),
    [
        (np.r_[100:201, 400:501] * 1e7, "3GHz"),
        (np.r_[0, 100:201] * 1e7, "100MHz:1.1GHz"),
        (np.r_[100:201, 600] * 1e7, "1.9GHz:5GHz"),
    ],
)
def test_a_limit_in_a_hole_is_told(frequency, place):
    with pytest.warns(TwoportWarning, match="where the sweep has no points"):
        check(flat(frequency), f"S21<-30dB@{place}")


def test_the_points_beside_a_hole_are_no_hole():
    limits = [f"S21<-30dB@{place}" for place in (":2GHz", "1GHz", "2GHz", "6GHz")]
    assert all(each.passed for each in check(flat(np.r_[0, 100:201, 600] * 1e7), limits))


def test_a_spot_frequency_covers_nothing_far_beyond_it():
    with pytest.warns(TwoportWarning, match="incomplete"):
        (found,) = check(flat(np.r_[100:201, 600] * 1e7), "S21<-30dB@6GHz:9GHz")
    assert found.verdict == "incomplete"


def test_one_mode_is_judged_quietly_beside_another_below_cut_off():
    guide = Network(
        [1e9],
        [np.diag([0.2, 0, 0, 0])],
        [50, 50j, 50, 50j],
        wave="traveling",
        sides=((1, 2), (3, 4)),
    )
    assert summary(guide, "max(vswr_1)") == {"max(vswr_1)": pytest.approx(1.5)}


@pytest.mark.parametrize("step", ["--dc", "--delay 1=auto"])
def test_a_metric_does_not_depend_on_the_others_asked_for(twoport, step):
    frequency = np.linspace(1e8, 5e9, 50)
    echo = 0.9 * np.exp(-1j * (frequency / 2e9 + (frequency / 2e9) ** 2))
    write(Network(frequency, echo[:, None, None]), "a.s1p")
    alone, both = (
        twoport(f"metrics a.s1p {names} --freq 200MHz:1GHz {step} -f csv").rows
        for names in ("zin", "zin,group-delay")
    )
    assert [row["zin_im"] for row in alone] == [row["zin_im"] for row in both]
