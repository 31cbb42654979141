"""Names beside their values."""

from twoport_cli.views.tables.grid import facts_text


def test_a_long_value_wraps_under_itself():
    facts = [("Sides", "give --sides 1,3:2,4 or none"), ("Noise", "")]
    lines = ["Sides  give --sides", "       1,3:2,4 or", "       none", "Noise"]
    assert facts_text(facts, 21, False).splitlines() == lines


def test_wide_characters_count_twice():
    lines = facts_text([("A", "測" * 9)], 13, False).splitlines()
    assert lines == ["A  " + "測" * 5, "   " + "測" * 4]
