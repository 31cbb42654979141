"""Files that are made by a script and kept in the repository."""

import shutil
import subprocess
import sys

import numpy as np
import pytest
from support.paths import ROOT, SAMPLES

from twoport_cli import read
from twoport_cli.cli.manual import pages

MANUAL = sorted((ROOT / "man").iterdir())


def test_the_manual_is_current():
    assert {path.name: path.read_text() for path in MANUAL} == pages(), "run make man"


@pytest.mark.skipif(not shutil.which("mandoc"), reason="mandoc is not installed")
def test_the_manual_is_clean():
    result = subprocess.run(["mandoc", "-T", "lint", *MANUAL], capture_output=True, text=True)
    assert (result.returncode, result.stdout) == (0, "")


def test_the_samples_come_from_their_script(tmp_path):
    subprocess.run([sys.executable, SAMPLES / "make_samples.py", tmp_path], check=True)
    names = sorted(path.name for path in SAMPLES.glob("*.s?p"))
    assert names == sorted(path.name for path in tmp_path.iterdir())
    for name in names:
        kept, made = read(SAMPLES / name), read(tmp_path / name)
        np.testing.assert_allclose(kept.matrix, made.matrix, rtol=1e-8, atol=1e-12)
        assert "Synthetic" in kept.comments[0]
