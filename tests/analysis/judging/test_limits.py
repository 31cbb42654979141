"""Limits on quantities and figures, spec files, and the tightest margin of a unit."""

from pathlib import Path

import numpy as np
import pytest
from support.networks import GRID, line, two_by_two

from twoport_cli import Network, TwoportWarning, UsageError, check, write
from twoport_cli.analysis.judging.limits import Finding, judge
from twoport_cli.analysis.judging.lots import Lot, Unit
from twoport_cli.analysis.language.specs import parse_limit, parse_spec

pytestmark = pytest.mark.filterwarnings("ignore:fm...S21. lies at the end")
THROUGH = 10 ** (np.array([0, -1, -6]) / 20)
SLOPE = Network(GRID, two_by_two(0.2, THROUGH, THROUGH, 0.1))


@pytest.mark.parametrize(
    ("limit", "verdict", "worst", "margin", "unit"),
    [
        ("ripple(S21)<2dB@:2GHz", "pass", 1, 1, "dB"),
        ("ripple(S21)@:2GHz < 0.5 dB", "FAIL", 1, -0.5, "dB"),
        ("max(S11)<0.25", "pass", 0.2, 0.05, ""),
        ("S11<25%", "pass", 0.2, 0.05, ""),
        ("S21@1GHz:2GHz>-2dB", "pass", -1, 1, "dB"),
        ("-5dB<S21<1dB", "FAIL", -6, -1, "dB"),
        ("-7dB<S21<-0.5dB", "FAIL", 0, -0.5, "dB"),
        ("1.2GHz>fmax(S21)>500MHz", "pass", 1e9, 2e8, "Hz"),
        ("S21\N{GREATER-THAN OR EQUAL TO}\N{MINUS SIGN}6dB", "pass", -6, 0, "dB"),
        ("S21<=-1dB@2GHz:", "pass", -1, 0, "dB"),
        ("zin<1kohm", "pass", 75, 925, "ohm"),
    ],
)
def test_verdict_and_margin(limit, verdict, worst, margin, unit):
    (found,) = judge(SLOPE, [limit])
    assert (found.verdict, found.unit) == (verdict, unit)
    assert (found.worst, found.margin) == pytest.approx((worst, margin))


def test_a_limit_in_seconds():
    cable = line(np.linspace(1e7, 1e9, 100), 3e-9)
    found = judge(cable, ["group-delay<3.1ns", "group-delay@505MHz<2900ps"])
    assert [each.margin for each in found] == pytest.approx([1e-10, -1e-10])


@pytest.mark.parametrize(
    ("limit", "code", "verdict"),
    [
        ("S21>-9dB@1GHz:30GHz", 3, "incomplete"),
        ("min(S21)>-9dB@1GHz:4.1GHz", 3, "incomplete"),
        ("S21>-2dB@1GHz:30GHz", 3, "fail"),
        ("bandwidth(S21)>1MHz", 3, "incomplete"),
        ("S21>-9dB@1GHz:3.9GHz", 0, "pass"),
        ("S21>-9dB@0:", 0, "pass"),
        ("S21>-9dB@5GHz:6GHz", 1, "no value"),
    ],
)
def test_a_sweep_that_is_too_short_is_no_pass(twoport, limit, code, verdict):
    write(SLOPE, "in.s2p")
    rows = twoport("check in.s2p -q -f csv --limit 'S11<1' --limit", limit, code=code).rows
    assert [row["verdict"] for row in rows] == ["pass", verdict]
    assert rows[1]["passed"] == str(not code).lower()
    assert verdict in twoport("check in.s2p -q --limit", limit, code=code).out.lower()


def test_a_range_that_starts_well_below_the_sweep_is_incomplete():
    with pytest.warns(TwoportWarning, match="incomplete"):
        (found,) = judge(line(np.linspace(1e9, 2e9, 11), 1e-10), ["S21>-1dB@800MHz:2GHz"])
    assert found.verdict == "incomplete"


def test_a_bare_number_far_from_the_value_is_told():
    with pytest.warns(TwoportWarning, match="means 50 Hz"):
        judge(SLOPE, ["fmin(S21)>50"])


def test_a_crossing_between_the_last_point_and_the_end_is_told():
    with pytest.warns(TwoportWarning, match="heading to fail by 2.9 GHz"):
        judge(SLOPE, ["S21>-1.5dB@:2.9GHz"])


@pytest.mark.parametrize(
    ("limit", "hint"),
    [
        ("fmax(S21)>3ns", "in Hz"),
        ("vswr<2dB", "plain number"),
        ("ripple(S21)<1", "needs its dB"),
        ("1<fmax(S21)<2GHz", "both bounds"),
        ("2GHz<fmax(S21)<1GHz", "nothing can pass"),
        ("1dB<S21>2dB", "two bounds"),
        ("S21@1GHz>1dB@2GHz", "already has"),
        ("S21>3 furlongs", "expected a unit"),
        ("pasive", "Did you mean 'passive'"),
    ],
)
def test_a_limit_that_makes_no_sense(limit, hint):
    with pytest.raises(UsageError, match=hint):
        judge(SLOPE, [limit])


@pytest.mark.parametrize(
    ("name", "limit"),
    [
        ("", "min(S21)@1GHz:2GHz>-1dB"),
        ("", "min(S21)@:2GHz>-1dB"),
        ("", "min(S21)@1GHz:>-1dB"),
        ("", "S21>-1dB@1GHz:2GHz"),
        ("loss", "S21>-1dB@1GHz:2GHz"),
        ("loss @ 1 GHz", "S21@1GHz>-1dB"),
        ("VSWR < 2", "vswr<2"),
        ("3.1 centre", "1GHz<centre(S21)<2GHz"),
        ("no gain", "passive"),
    ],
)
def test_the_colon_of_a_name_is_not_that_of_a_range(name, limit):
    parsed = parse_limit(f"{name}: {limit}" if name else limit)
    assert (parsed.name, parsed.text) == (name, limit)


def test_a_spec_keeps_its_comments_and_names_the_line_at_fault():
    spec = parse_spec("# Part 7\n\npassive\nloss: S21>-1dB # warm\n")
    assert (spec.comments, spec.limits[1].comment) == (("Part 7",), "warm")
    with pytest.raises(UsageError, match="spec, line 2"):
        parse_spec("passive\nS21=-1dB", "a.spec")
    with pytest.raises(UsageError, match="no limit"):
        parse_spec("# nothing yet")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_spec_as_windows_saves_it(twoport, encoding):
    Path("a.spec").write_bytes("d\u00e9lai: group-delay<1\u00b5s\r\n".encode(encoding))
    assert twoport("check fixture.s2p --spec a.spec -f csv").rows[0]["name"] == "d\u00e9lai"


def test_a_spec_is_an_input(twoport):
    Path("a.txt").write_text("passive")
    assert "also an input" in twoport("check filter.s2p --spec a.txt -o a.txt", code=2).err
    assert "cannot read" in twoport("check filter.s2p --spec none", code=1).err
    assert "pass" in twoport("check filter.s2p --spec -", stdin="passive").out


def test_margins_of_different_units_count_in_deviations_of_the_lot():
    def unit(*margins):
        pairs = zip(margins, ("dB", "dB", "Hz"), strict=True)
        return Unit(
            "", [Finding("", "pass" if m > 0 else "FAIL", "", margin=m, unit=u) for m, u in pairs]
        )

    units = [unit(1.0, 9, 1e4), unit(1.1, 8, 3e6), unit(0.01, 7, 5e6), unit(0.9, -1, 4e6)]
    lot = Lot([parse_limit("passive")] * 3, units)
    assert [lot.tightest(units[n]) for n in (0, 2, 3)] == [2, 0, 1]


@pytest.mark.parametrize("limit", ["S21>0", "max(S21)<15"])
def test_a_bare_number_that_looks_like_decibels_is_told(limit):
    with pytest.warns(TwoportWarning, match=r"has no dB, so it bounds mag\(S21\)"):
        judge(SLOPE, [limit])


@pytest.mark.parametrize("limit", ["phase(S21)>-200deg@:1GHz", "phase(S21)>-170deg"])
def test_a_limit_that_the_wrapping_of_the_phase_defeats_is_told(limit):
    through = np.exp(-1j * np.radians([80, 160, 240]))
    with pytest.warns(TwoportWarning, match="only as it wraps"):
        judge(Network(GRID, two_by_two(0, through, through, 0)), [limit])


@pytest.mark.parametrize("tol", [-1, np.nan, np.inf])
def test_the_api_refuses_what_is_no_tolerance(tol):
    with pytest.raises(UsageError, match="tol takes" if np.isnan(tol) else "tolerance"):
        check(SLOPE, "passive", tol=tol)


@pytest.mark.parametrize(("limit", "meant"), [("S11<15dB", "-15"), ("return-loss>-15dB", "15")])
def test_a_sign_that_passes_everything_is_told(limit, meant):
    with pytest.warns(TwoportWarning, match=f"is {meant} dB meant"):
        judge(SLOPE, [limit])


def test_a_finding_is_true_only_if_it_passed():
    assert [bool(each) for each in check(SLOPE, ["S21>-7dB", "S21>-2dB"])] == [True, False]
