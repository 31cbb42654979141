"""No trace of a synthetic export silently takes the name of another."""

import io

import pytest

import twoport_cli as tp

pytestmark = pytest.mark.filterwarnings("ignore::twoport_cli.TwoportWarning")


def read(columns, **options):
    names = ",".join(f'"{name}"' for name in columns)
    text = f"Freq [GHz],{names}\n1,{','.join(map(str, columns.values()))}\n"
    return tp.read(io.BytesIO(text.encode()), **options)


def value(network, name):
    return tp.metrics(network, name)[name][0]


@pytest.mark.parametrize(
    ("trace", "own", "other"),
    [
        ("S(Port3,Port1)", "S31", "S21"),
        ("S(3:1,1:1)", "S31", "S21"),
        ("St(3_T1,2_T1)", "S32", "S21"),
        ("Sdd43", "Sdd43", "Sdd21"),
        ("Sdd22", "Sdd22", "Sdd11"),
        ("Scd21", "Scd21", "Scd12"),
        ("Sds21", "Sds21", "Sds12"),
    ],
)
def test_a_trace_keeps_its_numbers(trace, own, other):
    network = read({f"dB({trace})": -7})
    assert value(network, f"db({own})") == pytest.approx(-7)
    with pytest.raises(tp.TwoportError):
        value(network, f"db({other})")


def test_reports_of_numbered_ports_merge():
    levels = {"Port1,Port1": -20, "Port2,Port1": -3, "Port2,Port2": -10}
    whole = tp.merge([read({f"dB(S({ports}))": db}) for ports, db in levels.items()])
    found = [value(whole, f"db({name})") for name in ("S11", "S21", "S22")]
    assert found == pytest.approx([-20, -3, -10])


def test_halves_of_two_pairs_make_no_entry():
    with pytest.raises(tp.TwoportError):
        tp.merge([read({"dB(Sdd11)": -7}), read({"Sdd22 (deg)": 30})])


def test_a_renumbered_block_is_told():
    with pytest.warns(tp.TwoportWarning, match="Sdd11 is what the file calls Sdd22"):
        read({"re(Sdd22)": 0.1, "im(Sdd22)": 0.2})
    network = read({"re(S(Port2,Port2))": 0.1, "im(S(Port2,Port2))": 0.2})
    with pytest.warns(tp.TwoportWarning, match="S11 is what the file calls S22"):
        value(network, "S11")


def test_the_driven_port_comes_first():
    with pytest.warns(tp.TwoportWarning, match="'in' is port 1"):
        network = read({"dB(S(out,in))": -3, "dB(S(out,out))": -20})
    assert value(network, "insertion-loss") == pytest.approx(3)
    assert value(network, "return-loss-out") == pytest.approx(20)


def test_z11_beside_s21_is_no_one_port():
    arrays = "BEGIN\n0.5,0\nEND\nBEGIN\n75,0\nEND\n"
    text = "CITIFILE A.01.00\nVAR FREQ MAG 1\nDATA S[2,1] RI\nDATA Z[1,1] RI\n"
    network = tp.read(io.BytesIO(f"{text}VAR_LIST_BEGIN\n1\nVAR_LIST_END\n{arrays}".encode()))
    assert value(network, "mag(S21)") == 0.5
    with pytest.raises(tp.TwoportError, match="needs S11"):
        value(network, "S11")


def test_references_of_some_modes_are_told():
    columns = {"re(Sdd11)": 0.2, "im(Sdd11)": 0}
    with pytest.warns(tp.TwoportWarning, match="reference of D1,2 itself"):
        read(columns, z0=50)
    assert value(read(columns, z0=100), "zin") == pytest.approx(150)


def saved(network, format):
    stream = io.BytesIO()
    tp.write(network, stream, format=format)
    return tp.read(io.BytesIO(stream.getvalue()))


@pytest.mark.parametrize("format", ["csv", "json"])
@pytest.mark.parametrize(("ports", "to"), [("2", "s"), ("2", "z"), ("13", "s"), ("13", "t")])
def test_a_saved_block_merges_at_its_own_ports(ports, to, format):
    levels = {f"S{i}{j}": -10 * int(i) - int(j) for i in ports for j in ports}
    columns = {f"{name} (dB)": db for name, db in levels.items()}
    block = read(columns | {f"{name} (deg)": 30 for name in levels}, z0=50)
    back = tp.convert(saved(tp.convert(block, to), format), "s")
    whole = tp.merge([back, read({"dB(S41)": -3})])
    assert {name: value(whole, f"db({name})") for name in levels} == pytest.approx(levels)


def test_bands_of_different_ports_are_told():
    first = read({"re(S11)": 0.01, "im(S11)": 0.01})
    second = tp.read(io.BytesIO(b"frequency_hz,S22_re,S22_im\n1e9,0.02,0.01\n2e9,0.02,0.01\n"))
    with pytest.warns(tp.TwoportWarning, match=r"name different ports \(1 and 2\)"):
        tp.merge([first, second])


def test_a_forward_and_a_reverse_sweep_complete_each_other():
    rows = ".1 .1 .5 .2 0 0 0 0", "0 0 0 0 .4 .3 .2 .1"
    texts = (f"# GHz S RI R 50\n1 {row}\n2 {row}\n".encode() for row in rows)
    whole = tp.merge([tp.read(io.BytesIO(text), ports=2) for text in texts])
    assert whole.matrix[0].tolist() == [[0.1 + 0.1j, 0.4 + 0.3j], [0.5 + 0.2j, 0.2 + 0.1j]]
