"""What holds for every command: streams, exit codes, messages and start-up."""

import os
import subprocess
import sys
from pathlib import Path

import pytest
from support.running import COMMAND, ENVIRONMENT, spawn

from twoport_cli import __version__

HEAVY = {"skrf", "scipy", "rich", "sympy", "matplotlib", "pandas"}


def run_python(code, *arguments):
    program = f"import sys\nfrom twoport_cli.cli.main import main\n{code}"
    command = [sys.executable, "-c", program, *arguments]
    return subprocess.run(command, capture_output=True, text=True, encoding="utf-8")


def imported_by(line):
    result = run_python("assert not main(sys.argv[1:]); print(*sys.modules)", *line.split())
    assert result.returncode == 0, result.stderr
    return set(result.stdout.splitlines()[-1].split())


@pytest.mark.parametrize("line", ["--help", "convert --help", "circuit sweep --help"])
def test_help_imports_nothing_heavy(line):
    assert not imported_by(line) & HEAVY


@pytest.mark.parametrize(
    "line",
    [
        "convert filter.s2p --to z -o a.s2p",
        "convert waveguide.s4p --to abcd -o a.csv",
        "convert filter.s2p amplifier.s2p --resample 1G:2G:7 -f json -d out",
        "circuit sweep coupled-coils.cir -p tx -p rx --sweep 1M:9M:9 -o a.s2p",
    ],
)
def test_file_to_file_work_imports_nothing_heavy(folder, line):
    assert not imported_by(line) & HEAVY


def test_a_plain_conversion_leaves_the_rare_paths_unloaded(folder):
    rare = ("core.ports.through_paths", "core.notation.prefixes", "operations.sweep", "analysis")
    loaded = imported_by("convert filter.s2p --to z -o a.s2p")
    assert not loaded & {f"twoport_cli.{name}" for name in rare}


def test_a_program_can_collect_the_output_as_text(folder):
    code = "import io; sys.stdout = io.StringIO(); main(sys.argv[1:]); exit(sys.stdout.getvalue())"
    assert "# Hz Z RI R 50" in run_python(code, "convert", "filter.s2p", "--to", "z").stderr


@pytest.mark.parametrize(
    ("module", "line", "extra"),
    [
        ("sympy", "formula s z", "symbolic"),
        ("sympy", "circuit poles coupled-coils.cir -p tx -p rx", "symbolic"),
        ("matplotlib", "plot filter.s2p -o a.png", "plot"),
    ],
)
def test_a_missing_extra_gives_the_install_command(folder, module, line, extra):
    result = run_python(f"sys.modules[{module!r}] = None; exit(main(sys.argv[1:]))", *line.split())
    assert result.returncode == 1
    assert f'pip install "twoport-cli[{extra}]"' in result.stderr


def test_version():
    assert spawn("--version").stdout.split() == [b"twoport", __version__.encode()]


@pytest.mark.parametrize(
    ("line", "code", "hint"),
    [
        ("covert filter.s2p", 2, "Did you mean 'convert'"),
        ("filter.s2p", 2, "twoport convert filter.s2p"),
        ("convert filter.s2p --to abdc", 2, "Did you mean 'abcd'"),
        ("convert filter.s2p --side 1:2", 2, "--sides"),
        ("convert filter.s2p --sides 1,3:2,4", 2, "2 ports"),
        ("convert filter.s2p --z0 50,50,50", 2, "3 reference"),
        ("convert filter.s2p out.csv", 2, "put -o before it"),
        ("convert nothing.s2p", 1, "nothing.s2p: no such file"),
        ("convert .", 1, "folder"),
        ("convert filter.s2p -o nowhere/a.s2p", 1, "folder does not exist"),
        ("convert antenna.s1p --to abcd", 1, "two sides"),
        ("cascade filter.s2p", 2, "at least two"),
        ("cascade - -", 2, "only one"),
        ("deembed filter.s2p", 2, "--left"),
        ("metrics filter.s2p vsrw", 2, "Did you mean 'vswr'"),
        ("plot filter.s2p -o a.jpg", 2, ".png"),
        ("circuit sweep coupled-coils.cir -p tx", 2, "--sweep"),
    ],
)
def test_usual_mistakes(twoport, line, code, hint):
    result = twoport(line, code=code)
    assert hint in result.err
    assert result.out == ""


def test_quiet_silences_warnings_but_not_errors(twoport):
    assert "warning" in twoport("convert coupled-line.s4p --to h").err
    assert twoport("convert coupled-line.s4p --to h -q").err == ""
    assert "error" in twoport("convert nothing.s2p -q", code=1).err


def test_a_pipe_gets_touchstone_or_else_csv(twoport):
    assert "# Hz Z RI R 50" in twoport("convert filter.s2p --to Z").out
    assert twoport("convert filter.s2p --to ABCD").out.startswith("frequency_hz,A_re")


def test_one_sides_value_holds_along_a_pipeline(twoport):
    text = Path("coupled-line.s4p").read_text()
    for name in ("abcd", "t-ab", "h", "y", "u", "s"):
        text = twoport(f"convert - --sides 3,1:4,2 --to {name}", stdin=text).out
    assert "same" in twoport("compare coupled-line.s4p - --tol 1e-11", stdin=text).out


def test_a_closed_pipe_ends_quietly(folder):
    command = [*COMMAND, "convert", "filter.s2p", "--resample", "1G:2G:50000"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.readline()
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 0)


@pytest.mark.skipif(os.name != "posix", reason="needs bash")
def test_process_substitution(folder):
    line = "twoport compare <(gzip < filter.s2p) <(twoport convert filter.s2p --to t)"
    assert b"same" in subprocess.check_output(["bash", "-c", line], env=ENVIRONMENT)


@pytest.mark.parametrize(
    ("words", "offered"),
    [
        ("con", "convert"),
        ("convert a.s2p --to t-", "t-rev"),
        ("convert a.s2p --ter", "--terminate"),
        ("metrics a.s2p vswr,gr", "vswr,group-delay"),
        ("check a.s2p --limit band", "bandwidth"),
        ("plot a.s2p -m S21,power", "S21,power-sum"),
        ("formula s ab", "abcd"),
        ("circuit sens", "sensitivity"),
    ],
)
def test_completion(words, offered):
    request = {
        "_TWOPORT_COMPLETE": "bash_complete",
        "COMP_WORDS": f"twoport {words}",
        "COMP_CWORD": str(len(words.split())),
    }
    assert f"plain,{offered}" in spawn(env=ENVIRONMENT | request, text=True).stdout.split()
