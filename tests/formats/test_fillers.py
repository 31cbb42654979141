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


def test_an_ideal_buffer_keeps_its_ones_beside_a_simulators_rounding_errors():
    buffer = read("0 0 0 0 -9999 0 -32{n} 0")
    assert buffer.matrix[:, :, 0].tolist() == [[1, 1]] * 12


def test_magnitudes_with_zero_for_their_phases_are_told():
    with pytest.warns(tp.TwoportWarning, match="every phase is 0"):
        read("-20 0 -{n} 0 -{n} 0 -20 0")
    assert read("-20 0 -6 0 -6 0 -20 0").matrix[0, 0, 0] == pytest.approx(0.1)  # a pad


@pytest.mark.filterwarnings("ignore:.*holds only")
@pytest.mark.parametrize("filler", [0, -200])
def test_fillers_among_magnitudes_are_told(filler):
    rows = "".join(f"{n},-20,-{n},{filler},{filler}\n" for n in (1, 2))
    with pytest.warns(tp.TwoportWarning, match="S12, S22: one filler"):
        tp.read(io.BytesIO(f"frequency_hz,S11_db,S21_db,S12_db,S22_db\n{rows}".encode()))


def traces(header, row, **options):
    rows = "".join(f"{n},{row.format(n=n)}\n" for n in (1, 2))
    return tp.read(io.BytesIO(f"{header}\n{rows}".encode()), **options)


@pytest.mark.filterwarnings("ignore:.*holds only")
def test_a_reflection_of_0_db_beside_a_transmission_is_told():
    with pytest.warns(tp.TwoportWarning, match="S22: one filler"):
        traces("frequency_hz,S21_db,S22_db", "-{n},0")
    stop_band = traces("frequency_hz,S21_db,S22_db", "-6{n},0")
    assert stop_band.matrix[0, 1, 1] == 1


@pytest.mark.filterwarnings("ignore:.*holds only", "ignore:.*one filler")
@pytest.mark.parametrize(
    ("names", "row", "placeholders"),
    [
        ("S21_db,S22_db", "-{n},-100", {(1, 1)}),
        ("S21_db,S43_db,S34_db", "-{n},-{n},-200", {(2, 3)}),
        ("S21_db,S43_db,S41_db", "-{n},-{n},-200", set()),  # lines that do not couple
    ],
)
def test_absent_entries_hide_no_placeholders(names, row, placeholders):
    assert traces(f"frequency_hz,{names}", row).known.placeholders == placeholders


@pytest.mark.filterwarnings("ignore:.*holds only")
def test_naming_a_trace_does_not_state_its_reference():
    table, columns = ("f,x,y", "0.{n},0.1"), "freq_hz,S21_re,S21_im"
    assert traces(*table, columns=columns).unknown_references == (1, 2)
    assert traces(*table, columns=columns, z0=75).unknown_references == ()
