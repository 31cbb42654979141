"""An option that can have no effect says so; one that has an effect, or is a policy, does not."""

import pytest

CIRCUIT = "m-derived-filter.cir -p in -p out"
SWEEP = f"circuit sweep {CIRCUIT} --sweep 1kHz:2kHz:3 -f csv"
STUDY = f"circuit sensitivity {CIRCUIT} --sweep 1kHz:2kHz:3 --transfer S21"
FORMULA = f"circuit formula {CIRCUIT} --symbols none"
MATCH = "match antenna.s1p --at 2.2GHz"


@pytest.mark.parametrize(
    ("command", "option"),
    [
        (SWEEP, "--wave pseudo"),
        (f"{SWEEP} --to z", "--wave power"),
        (STUDY, "--wave pseudo"),
        (f"{FORMULA} --to z", "--z0 75"),
        (f"{FORMULA} --to z", "--sides 2:1"),
        (f"{FORMULA} --transfer S21", "--wave pseudo"),
        ("formula z y", "--z0 75"),
        ("formula z zin", "--wave pseudo"),
        (MATCH, "--to z"),
        ("time 2xthru.s2p -f csv --digits 5", "--to z"),
        ("plot filter.s2p -m S21", "--to z"),
        ("plot filter.s2p -m vswr", "--kind db"),
        ("plot filter.s2p -m phase(S21)", "--kind mag"),
    ],
)
def test_an_idle_option_warns_once(twoport, command, option):
    plain, given = twoport(command), twoport(f"{command} {option}")
    assert given.out == plain.out
    (warning,) = set(given.err.splitlines()) - set(plain.err.splitlines())
    assert "warning" in warning
    assert option.split()[0] in warning


def test_a_fit_is_always_of_s(twoport):
    assert "--to is not used" in twoport("fit antenna.s1p --to z").err


@pytest.mark.parametrize(
    "line",
    [
        f"{SWEEP} --wave pseudo --z0 50+5j",
        f"{SWEEP} --wave pseudo --z0 50,75",
        f"{SWEEP} --wave pseudo --z0 50+5j --to z",
        f"{SWEEP} --singular nan",
        f"{FORMULA} --transfer S21 --wave pseudo --z0 Z0",
        "formula s zin --z0 75",
        "formula z s --wave pseudo",
        f"{MATCH} --to z --singular skip",
        "plot filter.s2p --to z",
        "plot filter.s2p --to z -m Z21",
        "plot filter.s2p -m vswr,S21 --kind phase",
        "plot filter.s2p -m phase(S21) --unwrap",
    ],
)
def test_other_options_draw_no_warning(twoport, line):
    assert "warning" not in twoport(line).err
