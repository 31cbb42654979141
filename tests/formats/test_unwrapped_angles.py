"""A file may hold more cycles of phase than its complex values can."""

import io

import pytest

from twoport_cli import read

LAYOUTS = {
    "touchstone": ("# MHz S {form} R 50\n", "{n}00 1 {angle}\n", ""),
    "mdif": ("BEGIN ACDATA\n# MHz S {form} R 50\n% F n11x n11y\n", "{n}00 1 {angle}\n", "END\n"),
    "citi": (
        "CITIFILE A.01.00\nNAME A\nVAR FREQ MAG 5\nDATA S[1,1] {word}ANGLE\n"
        "SEG_LIST_BEGIN\nSEG 1e8 5e8 5\nSEG_LIST_END\nBEGIN\n",
        "1,{angle}\n",
        "END\n",
    ),
}


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize(("form", "word"), [("MA", "MAG"), ("DB", "DB")])
@pytest.mark.parametrize(
    ("step", "wraps", "warns"), [(-432, False, True), (-170, False, False), (-432, True, False)]
)
def test_a_phase_that_outruns_the_sweep_is_told(layout, form, word, step, wraps, warns, recwarn):
    head, row, tail = LAYOUTS[layout]
    rows = (row.format(n=n, angle=n * step % 360 if wraps else n * step) for n in range(1, 6))
    read(io.BytesIO("".join([head.format(form=form, word=word), *rows, tail]).encode()))
    assert any("whole cycles" in str(each.message) for each in recwarn) == warns
