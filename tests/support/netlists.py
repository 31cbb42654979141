"""Synthetic netlists with ports `in` and `out`."""

COILS = """\
Coupled coils
R1 in a 0.7
L1 a 0 2u
L2 b 0 4.7u
K1 L1 L2 0.35
C1 b out 330p
R2 out 0 2k
"""

TRANSISTOR = """\
Common-emitter stage, hybrid pi
.param gm=40m beta=120
.subckt npn b c e params: rb=25
Rb b x {rb}
Rpi x e {beta/gm}
Cpi x e 8p
Cmu x c 0.6p
G1 c e x e {gm}
Ro c e 60k
.ends
Cin in base 10n
X1 base out em npn rb=40
Re em 0 12
Rc out 0 1.2k
Rbias base 0 18k
"""

SOURCES = """\
Every controlled source, and a line
R1 in a 33
Vs a b 0
R2 b 0 47
F1 0 c Vs 1.5
R3 c 0 20
H1 d 0 Vs 12
E1 e d c 0 0.8
R4 e f 40
G1 in 0 f 0 3m
T1 f 0 out 0 Z0=65 TD=7n
C1 out 0 15p
"""

NETLISTS = {"coils": COILS, "transistor": TRANSISTOR, "sources": SOURCES}
