"""Synthetic files with numbers that stand for what was not measured."""

import io

import pytest

import twoport_cli as tp

COLUMNS = ",".join(f"S{entry}_db,S{entry}_deg" for entry in (11, 21, 12, 22))
HEADS = {
    "touchstone": "# Hz S DB R 50\n{}",
    "csv": f"frequency_hz,{COLUMNS}\n{{}}",
    "mdif": "BEGIN ACDATA\n# Hz S DB R 50\n% F n11x n11y n21x n21y n12x n12y n22x n22y\n{}END\n",
}


def read(row, kind="touchstone"):
    rows = "".join(f"{n} {row.format(n=n)}\n" for n in range(1, 13))
    rows = rows.replace(" ", ",") if kind == "csv" else rows
    return tp.read(io.BytesIO(HEADS[kind].format(rows).encode()))


@pytest.mark.parametrize("kind", HEADS)
@pytest.mark.parametrize("filler", ["0 0", "-100 0", "-120 45"])
def test_a_filled_column_is_a_placeholder(kind, filler):
    forward = read(f"-20 {{n}} -3 -{{n}} {filler} {filler}", kind)
    assert forward.known.placeholders == {(0, 1), (1, 1)}
    assert tp.convert(forward, freq=3).known.placeholders == {(0, 1), (1, 1)}
    reverse = read(f"{filler} {filler} -3 -{{n}} -20 {{n}}", kind)
    assert reverse.known.placeholders == {(0, 0), (1, 0)}


def test_small_values_that_differ_are_data():
    assert not read("-20 {n} 10 -{n} -10{n} 0 -90 {n}").known.placeholders


def test_an_ideal_buffer_keeps_its_ones():
    assert read("0 0 0 0 -9999 0 -9999 0").matrix[0].tolist() == [[1, 0], [1, 0]]


def test_magnitudes_with_zero_for_their_phases_are_told():
    with pytest.warns(tp.TwoportWarning, match="every phase is 0"):
        read("-20 0 -{n} 0 -{n} 0 -20 0")
    assert read("-20 0 -6 0 -6 0 -20 0").matrix[0, 0, 0] == pytest.approx(0.1)  # a pad


@pytest.mark.filterwarnings("ignore:.*hold only")
@pytest.mark.parametrize("filler", [0, -200])
def test_fillers_among_magnitudes_are_told(filler):
    rows = "".join(f"{n},-20,-{n},{filler},{filler}\n" for n in (1, 2))
    with pytest.warns(tp.TwoportWarning, match="S12, S22: one filler"):
        tp.read(io.BytesIO(f"frequency_hz,S11_db,S21_db,S12_db,S22_db\n{rows}".encode()))
