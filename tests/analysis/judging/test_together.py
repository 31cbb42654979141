"""A lot that is judged together gives what its units give alone."""

import numpy as np
import pytest
from support.networks import seeded, two_by_two

from twoport_cli import Network, convert, write
from twoport_cli.analysis.judging import together
from twoport_cli.api.judging import check_lot
from twoport_cli.cli import batch

F = np.linspace(400e6, 700e6, 101)
PLAIN = """
S21 > -1.5dB..-2dB @ 530MHz:570MHz
abs(db(S21/golden(S21))) < 0.5dB @ 540MHz:560MHz
bandwidth(S21,6dB)/bandwidth(S21) < 2.5
bandwidth(S11<-6dB) > 20MHz
max(S21)@500MHz:600MHz - max(S21)@:450MHz > 10dB
power-sum(S11,S21) > -2dB
abs(fmax(S21) - 550MHz) < 4MHz
ripple(vswr) < 1 @ 540MHz:560MHz
S21@551MHz > -1dB
S21 > S11 @ 540MHz:560MHz
mean(group-delay) < 5ns
S21 - max(S21) > -3dB @ 530MHz:570MHz
"""
AWKWARD = """
max(S21) > min(S11)
bandwidth(S21,ripple(db(S21))/4) > 1MHz
S21 < 0dB @ 600MHz:800MHz
fmax(S21) - 5.5e6 > 0Hz
S11/reflection(75) < 20dB
"""


def resonator(centre, q=8, hertz=F):
    s21 = 0.95 / (1 + 1j * q * (hertz / centre - centre / hertz))
    return Network(hertz, two_by_two(1 - s21, s21, s21, 1 - s21))


def run_both_ways(twoport, folder, monkeypatch, units, spec):
    names = [f"{n}.s2p" for n in range(len(units))]
    for name, unit in zip(names, units, strict=True):
        write(unit, name)
    (folder / "lot.spec").write_text(spec)
    line = "check --spec lot.spec --golden 0.s2p -f csv -j 1"
    shared = twoport(line, *names, code=None)
    monkeypatch.setattr(batch, "_FILES_PER_GROUP", 1)
    alone = twoport(line, *names, code=None)
    assert (shared.code, shared.err) == (alone.code, alone.err)
    rows = [result.out.splitlines() for result in (shared, alone)]
    assert len(rows[0]) == 1 + len(units) * len(spec.strip().replace("\n\n", "\n").splitlines())
    for one, other in zip(*(",".join(each).split(",") for each in rows), strict=True):
        assert one == other or float(one) == pytest.approx(float(other), rel=1e-9)
    return shared


def test_a_sound_lot_shares_every_limit(twoport, folder, monkeypatch):
    shared, column = [], together._column
    monkeypatch.setattr(together, "_column", lambda *args: shared.append(1) or column(*args))
    units = [resonator(centre) for centre in seeded().normal(550e6, 4e6, 12)]
    run_both_ways(twoport, folder, monkeypatch, units, PLAIN)
    assert len(shared) == 12 * 12


def test_odd_units_keep_their_own_findings_and_messages(twoport, folder, monkeypatch):
    units = [resonator(centre) for centre in seeded().normal(550e6, 4e6, 12)]
    units[1], units[6] = resonator(710e6), resonator(550e6, hertz=F[::2])
    units[9] = resonator(550e6, q=300)
    said = run_both_ways(twoport, folder, monkeypatch, units, PLAIN + AWKWARD).err
    assert "1.s2p: fmax(S21) lies at the end" in said
    assert "9.s2p: the band within 3 dB of the peak of S21 holds only 1 point" in said


def test_units_in_another_set_are_not_read_as_s(twoport, folder, monkeypatch):
    unit = resonator(550e6)
    units = [unit, convert(unit, "h"), unit, convert(unit, "y")]
    rows = run_both_ways(twoport, folder, monkeypatch, units, "S21 > -1dB @ 549MHz:551MHz").out
    assert [row.count(",pass,") for row in rows.splitlines()[1:]] == [1] * 4


def test_cpk_in_python():
    levels = np.array([-1.0, -1.2, -0.9, -1.7])
    units = [Network(F[:1], [[[0, s], [s, 0]]]) for s in 10 ** (levels / 20)]
    lot = check_lot(units, "loss: -1.5dB < max(S21) < 0dB")
    assert lot.cpk == {"loss": pytest.approx((levels.mean() + 1.5) / (3 * levels.std(ddof=1)))}
    assert (lot.counts["pass"], lot.verdict, bool(lot)) == (3, "FAIL", False)
