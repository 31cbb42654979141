"""Synthetic libraries, laid out as makers ship theirs, and the files that netlists include."""

import os
from pathlib import Path

import numpy as np
import pytest
from support.oracle import assert_close

from twoport_cli.circuits.spice.files import read_circuit
from twoport_cli.circuits.studies.sweep import sweep_circuit

AT = "--sweep 1MHz:1MHz:1 -f json"
S = 2e6j * np.pi
CAPACITOR = """\
.SUBCKT CAP10N port1 port2
C1 port1 11 1.0e-8
L2 11 12 4.0e-10
R3 12 port2 6.0e-2
R100 port1 11 1.0e+10
.ENDS CAP10N
"""
LIBRARY = """\
*****************
* Gr\u00fc\u00dfe from a synthetic maker
.SUBCKT CORE 1 2 3 4 PARAMS:
L_L1 1 4 {Lw}
L_L2 2 3 {Lw}
Kn_K1 L_L1 L_L2
+ 0.9
.ends CORE
.SUBCKT 0805_111_1u 1 2 3 4
X1 1 2 3 4 CORE PARAMS:
+ Lw=1\u00b5
.ends
.subckt 0603_222_5R a b gnd
R1 a b 5
.ends
.subckt with_diode a k
D1 a k dx
.if (a==1)
.model dx D(Is=1n)
.ends
.subckt twice a b
R1 a b 1
.ends
.subckt twice a b
R1 a b 2
.ends
"""


def write(path, text, encoding="utf-8"):
    Path(path).parent.mkdir(exist_ok=True)
    Path(path).write_bytes(text.encode(encoding))


@pytest.mark.parametrize("head", ["", "* A synthetic capacitor\n", ".param unused=1\n"])
def test_a_bare_subcircuit_is_a_network_of_its_pins(twoport, head):
    write("cap.mod", head + CAPACITOR)
    result = twoport(f"circuit sweep cap.mod {AT}")
    z = 0.06 + S * 4e-10 + 1 / (S * 1e-8 + 1e-10)
    assert_close(result.network.matrix[0], np.array([[z, 100], [100, z]]) / (z + 100))
    assert (result.network.labels, result.err) == (("port1", "port2"), "")
    across = twoport(f"circuit sweep cap.mod {AT} -p port1,port2 --to z").network
    assert_close(across.matrix[0], [[z]])


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "cp1252"])
def test_one_part_of_a_library_whatever_the_others_hold(twoport, encoding):
    write("maker.lib", LIBRARY.replace("\n", "\r\n"), encoding)
    line = f"circuit sweep maker.lib --subckt 0805_111_1U -p 1,4 -p 2,3 --to z {AT}"
    assert_close(twoport(line).network.matrix[0], S * 1e-6 * np.array([[1, 0.9], [0.9, 1]]))


def test_a_comment_in_another_code_page_is_quiet_and_a_ground_pin_is_no_port(twoport):
    write("maker.lib", LIBRARY.replace("\u00b5", "u"), "cp1252")
    result = twoport(f"circuit sweep maker.lib --subckt 0603_222_5R {AT}")
    assert (result.network.ports, result.err) == (2, "")


def test_in_encoding_reaches_included_files(twoport):
    write("part.inc", "R1 a 0 2\u03bc\n", "cp1253")
    line = f"circuit sweep - -p a --to z --in-encoding cp1253 {AT}"
    assert_close(twoport(line, stdin="Title\n.inc part.inc").network.matrix[0], [[2e-6]])


@pytest.mark.parametrize(
    ("choice", "told"),
    [
        ("", "choose one of 4 subcircuits with --subckt NAME:\n  0805_111_1u  pins 1 2 3 4\n"),
        ("--subckt 222", "Did you mean '0603_222_5R'?"),
        ("--subckt with_diode", "'.if' is not supported"),
        ("--subckt twice", "different subcircuit"),
    ],
)
def test_a_missing_or_bad_choice(twoport, choice, told):
    write("maker.lib", LIBRARY)
    assert told in twoport(f"circuit sweep maker.lib {choice} {AT}", code=1).err


def test_sides_that_are_guessed_from_pins_are_held_against_the_data(twoport):
    write("maker.lib", LIBRARY)
    result = twoport(f"circuit sweep maker.lib --subckt 0805_111_1u --to abcd {AT}")
    assert "--sides 1,2:4,3" in result.err


def test_includes_lie_beside_the_file_that_names_them(twoport):
    write("job/top.cir", 'Title\n.include "my parts\\first.inc"\nX1 a b part\n')
    write("job/my parts/first.inc", "R1 b 0 {r}\n.lib parts.lib\n.lib parts.lib\n.end\n")
    write("job/my parts/parts.lib", ".param r=3\nR9 a 0 1\n.subckt part p q\nR1 p q 4\n.ends\n")
    result = twoport(f"circuit sweep job/top.cir -p a --to z {AT}")
    assert_close(result.network.matrix[0], [[7]])
    assert result.err == ""
    refused = twoport("circuit sweep job/top.cir -p a -f csv -o", "job/my parts/parts.lib", code=2)
    assert "also an input" in refused.err


def test_sections_of_a_library(run, twoport):
    write(
        "c.lib", ".lib slow\n.param r=9\n.endl\n.lib fast\n.lib 'c.lib' slow\n.param r=2\n.endl\n"
    )
    assert_close(run(".lib c.lib FAST\nR1 a 0 {r}").network.matrix[0], [[2]])
    assert_close(run(".lib c.lib slow\nR1 a 0 {r}").network.matrix[0], [[9]])
    assert "no section 'typ'" in run(".lib c.lib typ\nR1 a 0 {r}", code=1).err
    assert "sections slow, fast" in twoport(f"circuit sweep c.lib {AT}", code=1).err


def test_a_missing_include_matters_only_if_something_uses_it(run):
    result = run(".lib C:\\LTspice\\standard.dio\nR1 a 0 5")
    assert_close(result.network.matrix[0], [[5]])
    assert "standard.dio' cannot be found" in result.err
    for use in ("X1 a 0 part", "R1 a 0 {r}"):
        assert "may be in 'gone.lib'" in run(f".include gone.lib\n{use}", code=1).err


def test_an_include_of_itself_and_a_fault_in_an_include(run):
    write("loop.inc", ".include loop.inc\n")
    assert "includes itself" in run(".include loop.inc", code=1).err
    write("bad.inc", "* fine\nR1 a 0\n")
    assert "bad.inc, line 2" in run(".include bad.inc", code=1).err


def test_from_python(folder):
    write("maker.lib", LIBRARY)
    network = sweep_circuit(read_circuit(folder / "maker.lib", subckt="0603_222_5R"), [0, 1e9])
    assert_close(network.matrix[:, 1, 0], [100 / 105] * 2)
    chain = sweep_circuit("m-derived-filter.cir", "6k:6k:1", ports=["in", "out"], to="abcd")
    assert chain.matrix[0, 0, 0] == pytest.approx(0.784611953645)


@pytest.mark.parametrize(
    "line",
    [r".include \\server\share\a.lib", '.lib "//server/a.lib"', 'S1 a file="//server/a.s1p"'],
)
def test_a_network_path_is_refused_before_it_is_looked_at(run, monkeypatch, line):
    def local_only(real):
        def look(path, *arguments, **keywords):
            assert "server" not in str(path)
            return real(path, *arguments, **keywords)

        return look

    for name in ("stat", "lstat"):
        monkeypatch.setattr(os, name, local_only(getattr(os, name)))
    assert "network path" in run(f"R1 a 0 1\n{line}", code=1).err


@pytest.mark.parametrize("line", [".include {}", ".lib {}", 'S1 a file="{}"'])
@pytest.mark.parametrize(
    "text",
    ["root:private:0:0\n", "+private\n", "[keys]\nkey = private\n", "Remember the private\n"],
)
def test_no_error_quotes_a_file_of_another_kind(run, folder, line, text):
    write("notes.txt", text)
    error = run("R1 a 0 1\n" + line.format(folder / "notes.txt"), code=1).err
    assert "private" not in error.replace(str(folder), "")


def nested(body, copies, depth):
    calls = ("".join(f"X{k} p s{n}\n" for k in range(copies)) for n in range(depth))
    levels = "".join(f".subckt s{n} p\n{text}.ends\n" for n, text in enumerate([body, *calls]))
    return f"{levels}X1 a s{depth}"


def test_a_few_lines_cannot_ask_for_endless_work(run):
    long_sum = f"R1 p 0 {{{'+'.join('1' * 2000)}}}\n"
    assert "10,000,000 characters" in run(nested(long_sum, 9, 5), code=1).err
    coils = [f"L{n}" for n in range(100)]
    coupled = "".join(f"{coil} p 0 1u\n" for coil in coils) + f"K1 {' '.join(coils)} 0.5\n"
    assert "pairs of coupled coils" in run(nested(coupled, 12, 3), code=1).err
    write("many.inc", "".join(f".param p{n}=1\n" for n in range(1000)))
    assert "repeat more than 200,000" in run(".include many.inc\n" * 999, code=1).err


def test_a_binary_model_is_named_as_encrypted(run):
    write("part.sub", "\r\n<Binary File>\r\n\x1a\0\0\x01")
    assert "encrypted" in run(".lib part.sub\nR1 a 0 1", code=1).err


@pytest.mark.parametrize(
    "line", ["Xload a gnd part r=5", "Gload a gnd value = {V(a)/5}", "Rload a gnd five", "* none"]
)
def test_one_line_is_enough_for_an_include(run, line):
    write("one.inc", f"{line}\n")
    body = ".param five=5\n.subckt part p q r=1\nR1 p q {r}\n.ends\nR1 a 0 5\n.inc one.inc"
    assert_close(run(body).network.matrix[0], [[5 if line[0] == "*" else 2.5]])
