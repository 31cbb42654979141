"""Netlists as ngspice, LTspice and PSpice users write them. All are synthetic."""

import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from support.oracle import assert_close

S = 2e6j * np.pi
SUB = ".subckt s p q x=1 y=1\nR1 p q {y}\n.ends\n"


def parallel(*ohms):
    return 1 / sum(1 / z for z in ohms)


def three_coils():
    z = S * 1e-6 * (np.eye(3) + 1) / 2 + np.diag([0, 5, 5])
    return 1 / np.linalg.inv(z)[0, 0]


AS_NGSPICE = [
    ("R1 a 0 1k\n.options rshunt=1k", 500),
    ("R1 a b 1k\nR2 b 0 1k\n.option reltol=1m rshunt=1k noopac", 600),
    ("R1 a 0 1k\n.options cshunt=1n", parallel(1e3, 1e9 / S)),
    ("R1 a 0 50 tc1=0.0 tc2=0.0", 50),
    ("R1 a 0 100 tc1=0.01 tc2=1e-4\n.temp 127", 300),
    ("R1 a 0 100 tc1=0.01 dtemp=10\n.options tnom=17", 120),
    ("C1 a 0 1n tc1=0.01 temp=77", 1 / (S * 1.5e-9)),
    ("R1 a 0 100 hot\n.model hot R tc1=0.01 r=3\n.options temp=127", 200),
    ("R1 a 0 10 tc1=0.01\n.temp 77\n.option temp=50", 15),
    ("C1 a 0 cm 10n\n.model cm c (cap=3n)", 1e8 / S),
    ("L1 a 0 lm 1u\n.model lm l (ind=3n)", S * 1e-6),
    ("R1 a 0 100 m=4", 25),
    ("R1 a 0 100 ac=4", 4),
    ("V2 a b\nR1 b 0 3", 3),
    ("L1 a 0 1u scale=3 m=2", S * 1.5e-6),
    (".subckt s p gnd\nR1 p gnd 100\n.ends\nX1 a 0 s", 100),
    (".subckt s p q\nR1 p m 10\nC1 m q 1n\n.ends\nX1 a 0 s m=2", 5 + 0.5e9 / S),
    (f"{SUB}X1 a 0 s x=3 y={{2*x}}", 6),
    (f".param y=7\n{SUB}X1 a 0 s y={{2*y}}", 14),
    (".param x=2\nR1 a 0 {x>=2 ? 5 : 7}", 5),
    ("R1 a 0 10\nG1 a 0 VALUE={0.1*V(a)}", 5),
    (".param g=2\nR1 a b 10\nE1 b 0 value={1-g*v(a)}", 10 / 3),
    ("R1 a 0 10\nG1 a 0 POLY(1) a 0 0 0.1", 5),
    ("R1 a b 10\nR2 b 0 10\nG1 a 0 POLY(2) a 0 b 0 0 0.1 0.1", 5),
    ("V1 a b 0\nH1 b 0 POLY(1) V1 0 7", 7),
    ("V1 a b 0\nR1 b c 1\nB1 c 0 V=3*I(V1) + (V(a)-V(c))*2", 6),
    (".subckt s p\nB1 p 0 I=V(p)/8\n.ends\nX1 a s", 8),
    ("R1 a 0 {pwr(-2,3) + int(2.7) + max(1,4) + floor(0.5)}", 14),
]
OTHERS = [
    ("L1 a 0 10u Rser=0.1", 0.1 + S * 1e-5),
    ('L1 a 0 10u Rser=2 Rpar=300 Cpar=1n Ipk=2 mfg="A; B"', parallel(2 + S * 1e-5, 300, 1e9 / S)),
    (
        "C1 a 0 1n V=50 Rser=3 Lser=2u RLshunt=40 Rpar=1k Cpar=10p m=2",
        parallel(3 + parallel(S * 2e-6, 40) + 1e9 / S, 1e3, 1e11 / S) / 2,
    ),
    ("C1 a 0 1n Rser=0 Lser=0 Rpar=0 Cpar=0", 1e9 / S),
    ("V1 a 0 5 Rser=12 noiseless", 12),
    ("L1 a 0 1u\nL2 b 0 1u\nL3 c 0 1u\nR2 b 0 5\nR3 c 0 5\nK1 L1 L2\n+ L3 0.5", three_coils()),
    ("R1 a 0 100 tc=0.01, 1e-4\n.temp 37", 111),
    ("R1 a 0 rm 100\n.MODEL rm RES (R=2 TC1=0.01 T_MEASURED=17)", 220),
    (".SUBCKT s p q PARAMS:\nR_R1 p $N_01 {R2}\nR2 $N_01 q 1\n.ENDS\nX1 a 0 s PARAMS:\n+ R2=7", 8),
    (".param r 5\nR1 a 0 {if(r==5, {r}*2, 1)}\n\x1a", 10),
    (".subckt s p\nR1 p 0 {3*m}\n.ends\nX1 a s m=2", 6),
    (".param x=0\nR1 a b {x>0 ? 1/x : 20}\nR2 b 0 {if(x==0, 1, sqrt(x-1)*2)}", 21),
    ("L1 a b 1u\nL2 b c 0\nL3 c 0 0\nK1 L2 L3 1\nK2 L1 L2 0.5", S * 1e-6),
    ("R1 a 0 10\nG1 a 0 VCCS a 0 0.1", 5),
    ("R1 a 0 10\nG1 a 0 VALUE {V(a)/10}", 5),
    ("R1 a 0 10\nG1 a 0 POLY(1) (a,0) 3 0.1 0", 5),
    ("C1 a 0 Q=2n*x", 0.5e9 / S),
    ("C1 a 0 Q={1n*atan(x/2)} at=2", 4e9 / S),
    ("C1 a 0 Q='-1n*V(0,a) + 1n*V(a)*V(a)' at=1", 1e9 / 3 / S),
    ("L1 a 0 flux=1u*tanh(x) at=0.5", S * 1e-6 / np.cosh(0.5) ** 2),
    ("G1 a 0 FREQ {V(a)} = (0,0,0) (2meg,-40,-90)", 10 * np.exp(0.25j * np.pi)),
    ("G1 a 0 FREQ {V(a,0)/2} = MAG RAD (0,1,0) (2meg,4,-8)", np.exp(4j)),
    ("V1 a b 0\nE1 b 0 FREQ {I(V1)} R_I\n+ (1meg,3,-4)\n+ (2meg,0,0)", 3 - 4j),
    ("R1 a 0 7\n.end\nThis is the end of it.\n.end", 7),
    ("G1 a 0 a 0 Laplace=1/(2*sqrt(s))", 2 * np.sqrt(S)),
    (".param k=3\nG1 a b LAPLACE {V(a,b)} = {1/(k*sqrt(-s*s))}\nR1 b 0 1", 3 * abs(S) + 1),
    ("V1 a b 0\nE1 b 0 LAPLACE {I(V1)} {5 + abs(s)*1u}", 5 + abs(S) * 1e-6),
    ("R1 a 0 i=pwl(0,0 0.6,1m 0.7,21m) at=0.65", 5),
    ("R1 a 0 v=pwl(0,0 1m,0.6 21m,0.7) at=10m", 5),
    ("R1 a 0 i=pwl(-1,0 0.6,0 0.7,21m) at=0\nR2 a 0 9", 9),
    (".param bias=3\nC1 a 0 q=pwl(0,0 2,4n 5,7n) at={bias}", 1e9 / S),
    ("C1 a 0 v=pwl(0,0 4n,2 7n,5) at=1n", 0.5e9 / S),
    ("L1 a 0 flux=pwl(0,0 1,10u 3,12u) at=2 Rser=1", 1 + S * 1e-6),
    ("L1 a 0 i=pwl(0,0 10u,1 12u,3) at=0", S * 1e-5),
    ("G1 a 0 a 0 table=(0,0, 1,20m, 2,40m) at=1", 50),
]


@pytest.mark.parametrize(("body", "ohms"), AS_NGSPICE + OTHERS)
def test_values_are_right_and_quiet(run, body, ohms):
    result = run(body)
    assert_close(result.network.matrix[0], [[ohms]])
    assert result.err == ""


@pytest.mark.skipif(not shutil.which("ngspice"), reason="ngspice is not installed")
@pytest.mark.parametrize(("body", "ohms"), AS_NGSPICE)
def test_ngspice_expects_the_same(folder, body, ohms):
    control = ".control\nset numdgt=15\nac lin 1 1meg 1meg\nwrdata z.txt v(a)\nquit\n.endc"
    Path("peer.cir").write_text(f"Title\nI1 0 a dc 0 ac 1\n{body}\n{control}\n.end\n")
    subprocess.run(["ngspice", "-b", "peer.cir"], check=True, capture_output=True, timeout=60)
    assert np.loadtxt("z.txt")[1:] @ [1, 1j] == pytest.approx(ohms, rel=1e-7)


@pytest.mark.parametrize(
    ("body", "ohms", "told"),
    [
        ("R1 a 0 {2**3**2}", 512, "(a**b)**c"),
        ("R1 a 0 {10+-2**2}", 6, "(-a)**b"),
        ("R1 a 0 {(-2)**3+20}", 12, "odd power"),
        ("R1 a 0 {2^3}", 8, "exclusive or"),
        ("R1 a 0 {if(0.3, 1, 2)}", 1, "x > 0.5"),
        ("R1 a 0 rm 10\n.model rm r (r=3)", 30, "not in ngspice"),
        ("R1 a 0 7\n.end\n* more\nRload a 0 7", 7, "line 5: nothing after .end"),
        ("R1 a 0 {limit(temp, 0, 20)}", 20, "not in ngspice"),
        ("R1 a 0 {limit(5, 10, 1) + limit(50, 20, 1)}", 25, "not in ngspice"),
        (".model rm r res=10\n.model rm r res=20\nR1 a 0 rm", 20, "ngspice keeps the first"),
        ("R1 a b 0\nR2 b 0 1m", 1e-3, "ngspice makes it 1 mohm"),
        (".param x = 2 * 3 y=x+1\nR1 a 0 {y}", 7, "ends a value at a space"),
        ("R1 a 0 10\nG1 a 0 POLY(1) a 0 0.1", 5, "lone coefficient"),
        ("V1 s 0 SINE(0 1 1k)\nRs s a 50", 50, "this source is a short"),
        ("I1 a 0 PULSE(0 1)\nRs a 0 50", 50, "this source is an open"),
        ("V1 a 0 SINE(0 1 1k) Rser=12 noiseless", 12, "only its Rser"),
        ("C1 a 0 Q={5n*atan(x/5)}", 1e9 / S, "at zero bias"),
        ("L1 a 0 flux=1m*tanh(x)", S * 1e-3, "at zero bias"),
        ("G1 a 0 FREQ {V(a)} (0,0,-170) (2meg,0,170)", 1, "seems to wrap"),
        (
            "L1 a 0 1u\nL2 b 0 1u\nL3 c 0 1u\nV2 b 0\nV3 c 0\nK1 L1 L2 0.9\nK2 L1 L3 0.9",
            S * -0.62e-6,
            "not positive definite",
        ),
        ("R1 a 0 4k7", 4700, "ngspice drops"),
        ("R1 a 0 {1mil}", 25.4e-6, "milli"),
        ("R1 a 0 2x", 2, "HSPICE"),
        ("R1 a 0 1e18a", 1, "atto"),
        (f".param x=100\n{SUB}X1 a 0 s x=3 y={{2*x}}", 6, "subcircuit's is used"),
        (f".param x=100\n{SUB}X1 a 0 s y={{2*x}}", 200, "caller's is used"),
        (f".param x=3 y=4\n{SUB}X1 a 0 s x={{y}} y={{x}}", 3, "caller's is used"),
        (f"{SUB}X1 a 0 s yy=3", 1, "no parameter 'yy'"),
        (".subckt s p gnd\nR1 p gnd 10\n.ends\nX1 a b s\nR2 b 0 5", 15, "ngspice grounds"),
        ("L1 a b 1u\nC1 b 0 1n Rser=1", 1 + S * 1e-6 + 1e9 / S, "1 mohm"),
        ("R1 a 0 1\n.options rseries=1m", 1, "not applied"),
        ("R1 a 0 1\n.control\nalter R1=2\n.endc", 1, "not run"),
        ("R1 a 0 1 tc1=1\n.temp 28 50", 2, "first temperature"),
    ],
)
def test_disagreements_are_told(run, body, ohms, told):
    result = run(body)
    assert_close(result.network.matrix[0], [[ohms]])
    assert told in result.err


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("R1 a 0 i=pwl(0,0 1,1 2,5) at=1", "corner"),
        ("R1 a 0 i=pwl(0,0 1,1) at=2", "outside"),
        ("R1 a 0 i=pwl(0,0 1,1)", "operating point"),
        ("R1 a 0 i=pwl(0,0 0,1) at=0", "must rise"),
        ("L1 a 0 flux=1m", "expected a curve"),
        ("C1 a 0 Q={if(x>0, 1n*x, 2n*x)}", "corner"),
        ("C1 a 0 Q={1n*sqrt(x)}", "line 2"),
        ("C1 a 0 Q={1n*V(b)}", "nonlinear"),
        ("R1 a 0 R={10+V(a)}", "nonlinear"),
        ("D1 a 0 dx", "a diode. The model is nonlinear"),
        *(
            (f"B1 a 0 I={text}", "nonlinear")
            for text in ("V(a)**2", "abs(V(a))", "V(a)*V(b)", "1/V(a)", "V(a)>0 ? 1 : 0")
        ),
        ("G1 a 0 POLY(1) a 0 0 1 1", "nonlinear"),
        ("G1 a 0 TABLE {V(a)} = (0,0) (1,1)", "nonlinear"),
        ("G1 a 0 FREQ {V(a)} (0,0,0) (1k,0,0)", "does not extrapolate"),
        ("G1 a 0 FREQ {V(a)} (2meg,0,0) (0,0,0)", "must rise"),
        (".param x=0\nR1 a 0 {x<1 ? 1/x : 20}", "no finite"),
        (".subckt s p\n$CDNENCSTART\neee8c5\n$CDNENCFINISH\n.ends\nX1 a s", "encrypted"),
        ("* LTspice Encrypted File\n* Begin:\n 05 AC A3 C2", "encrypted"),
        (".prot freelib\nX%4(a\n.unprot", "encrypted"),
        ("L1 a 0 1u Hc=16", "'Hc' is not supported"),
        ("R1 a 0 rm l=1u\n.model rm R rsh=10", "'rsh' is not supported"),
        ("R1 a 0 1 m=0", "must be positive"),
        ("R1 a 0 {s}", "known parameter"),
        ("S1 a 0 c 0 switch", "'S1' is not supported"),
        ("L1 a 0 1u\nL2 b 0 1u\nK1 L1 L2 L1 0.5", "itself"),
        ("V1 a 0 portnum 2", "portnum 1"),
        (".subckt s p 0\nR1 p 0 1\n.ends\nX1 a b s\nR1 b 0 1", "pin 0"),
    ],
)
def test_refusals(run, body, cause):
    assert cause in run(body, code=1).err


@pytest.mark.parametrize(
    "first",
    [
        *("G1 2 0 1 0 0.04", "E1 2 0 1 0 3", "F1 2 0 V1 3", "K1 L1 L2 0.5", "V1 1 2 dc 0"),
        *("T1 1 0 2 0 Z0=50 TD=1n", "L1 1 2 1u Rser=1", "X1 1 2 s", 'S1 1 2 file="a.s2p"'),
        "R1 1 2 5 ; feedback",
    ],
)
def test_an_element_in_place_of_the_title_is_told(twoport, first):
    text = f"{first}\nR8 1 0 50\nR9 2 0 50\n{SUB}"
    assert "title" in twoport("circuit sweep - -p 1 -p 2 --sweep 1M:1M:1", stdin=text).err


@pytest.mark.parametrize(
    "title", ["Gain of stage 2 at 5", "Test of an LC filter", "Version 2 of 3"]
)
def test_a_title_is_not(twoport, title):
    assert twoport("circuit sweep - -p 1 --sweep 1M:1M:1", stdin=f"{title}\nR1 1 0 5").err == ""


RF_PORTS = "V2 out 0 dc 0 portnum 2 z0 {0}\nV1 in 0 dc 0 ac 1 portnum=1 z0=50\nR1 in out 50"


@pytest.mark.parametrize("options", ["", "-p in -p out"])
def test_portnum_sources_are_the_ports(run, options):
    result = run(RF_PORTS.format(50), options)
    assert_close(result.network.matrix[0], np.array([[1, 2], [2, 1]]) / 3)
    assert result.err == ""


def test_each_port_has_its_own_reference(run):
    network = run(RF_PORTS.format(100), "").network
    assert network.z0[0].tolist() == [50, 100]
    assert_close(network.matrix[0], [[0.5, 0.5**0.5], [0.5**0.5, 0]])
    assert run(RF_PORTS.format(100), "-p out -p in").network.z0[0].tolist() == [100, 50]
    assert_close(run(RF_PORTS.format(100), "--z0 50").network.matrix[0, 1, 0], 2 / 3)


def test_a_port_that_is_left_out_ends_in_its_reference(run):
    assert_close(run(RF_PORTS.format(100), "-p in --to z").network.matrix[0], [[150]])
