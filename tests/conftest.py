import io
import shlex
import shutil
import sys

import pytest
from support.paths import SAMPLES
from support.running import Result

from twoport_cli.cli.main import main


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """The working folder, with a copy of each sample in it."""
    for sample in SAMPLES.iterdir():
        if sample.is_file() and sample.suffix not in (".py", ".md"):
            shutil.copy(sample, tmp_path)
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def twoport(folder, capsysbinary, monkeypatch):
    """Run a command line and check its exit code; `code=None` accepts any."""
    monkeypatch.setenv("TWOPORT_DEBUG", "1")
    monkeypatch.delenv("COLUMNS", raising=False)

    def run(line, *more, code=0, stdin=""):
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(stdin.encode())))
        found = main([*shlex.split(line), *map(str, more)])
        result = Result(found, *(text.decode() for text in capsysbinary.readouterr()))
        assert code in (None, found), result.err
        return result

    return run
