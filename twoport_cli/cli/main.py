"""The `twoport` command: finds subcommands, and turns errors into messages and exit codes."""

from __future__ import annotations

import os
import signal
import sys
from collections.abc import Sequence
from contextlib import suppress
from importlib import import_module
from itertools import groupby
from typing import NoReturn, cast

import click

from .. import __version__
from ..core.parallel import workers
from ..errors import UsageError, printable, unknown_name
from .exit_codes import FAILED, INTERRUPTED, WRONG_USAGE, exit_on_signal
from .options.parameters import Group, page_option, quiet
from .terminal import messages

_JOBS = {
    "Convert": ("convert", "info", "sets", "time", "fit"),
    "Judge": ("check", "summary", "metrics", "compare", "plot"),
    "Build": ("cascade", "deembed", "combine", "merge", "match"),
    "Derive": ("circuit", "formula"),
}
# Jobs that people ask for under another word, which no spelling hint would find.
_BY_ANOTHER_NAME = {
    "help": "-h, or twoport COMMAND -h",
    "tdr": "time FILE",
    "spice": "fit FILE -o model.cir",
    "report": "check FILE... --spec FILE -o report.html",
    "smith": "plot FILE --kind smith",
    "sweep": "circuit sweep NETLIST",
    "diff": "compare FILE FILE",
}
_FOLDER = os.path.join(os.path.dirname(__file__), "commands")


def command_names() -> list[str]:
    """A command is a file or folder in commands/, and loads only when it is called."""
    return sorted(name.removesuffix(".py") for name in os.listdir(_FOLDER) if name[0].isalpha())


class _LazyGroup(Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        place = {name: n for n, name in enumerate(sum(_JOBS.values(), ()))}
        return sorted(command_names(), key=lambda name: place.get(name, len(place)))

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        def job(name: str) -> str:
            return next((title for title, names in _JOBS.items() if name in names), "Other")

        for title, names in groupby(self.list_commands(ctx), job):
            commands = ((name, self.get_command(ctx, name)) for name in names)
            with formatter.section(title):
                formatter.write_dl([(f"{n:8}", c.get_short_help_str(80)) for n, c in commands if c])

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        name = cmd_name.lower()
        if name in command_names():
            command: click.Command = getattr(import_module(f".commands.{name}", __package__), name)
            return command
        if ctx.resilient_parsing:
            return None
        if name in _BY_ANOTHER_NAME:
            raise UsageError(f"unknown command '{name}'. Try: twoport {_BY_ANOTHER_NAME[name]}")
        if os.path.isfile(cmd_name):
            raise UsageError(f"a command comes first, as in: twoport convert {printable(cmd_name)}")
        raise unknown_name("command", cmd_name, command_names())


@click.group(
    cls=_LazyGroup,
    context_settings={"help_option_names": [], "max_content_width": 100},  # see Command
    params=[page_option("-V --version", "Show the version.", lambda _: f"twoport {__version__}")],
    examples="""
        twoport plot filter.s2p -m S21,S11 --marker 1GHz
        twoport convert filter.s2p --to z -o filter-z.csv
        twoport convert pair.s4p --sides odd-even --to abcd --freq 1GHz
        twoport cascade cable.s2p amp.s2p | twoport check - --stable
    """,
)
@quiet
def twoport() -> None:
    """Convert, connect and judge multimode RF networks.

    Reads Touchstone, CSV, JSON, CITIfile, MDIF, npz and mat; a FILE of - is standard input. Data
    go to standard output, and notes and warnings to standard error.
    """


def main(arguments: Sequence[str] | None = None) -> int:
    """Run one command line and give its exit code."""
    # Given none, click would expand every argument on Windows; commands expand only their files.
    arguments = sys.argv[1:] if arguments is None else arguments
    token = workers.allowed.set(0)
    try:
        with messages.session():
            return int(twoport.main(arguments, "twoport", standalone_mode=False) or 0)
    except click.exceptions.NoArgsIsHelpError as error:
        with suppress(OSError):
            click.echo(cast(Group, error.ctx.command).get_short_help(error.ctx), err=True)
        return WRONG_USAGE
    except click.ClickException as error:
        context = getattr(error, "ctx", None)
        hint = f"\nSee '{context.command_path} -h'." if context else ""
        messages.error(error.format_message() + hint)
        return error.exit_code
    except (click.Abort, KeyboardInterrupt):
        return INTERRUPTED
    except Exception as error:
        messages.error(messages.describe(error))
        return WRONG_USAGE if isinstance(error, UsageError) else FAILED
    finally:
        workers.allowed.reset(token)


def run() -> NoReturn:
    # Our matrices are small: BLAS threads cost more to start and to wake than they save.
    for variable in ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"):
        os.environ.setdefault(variable, "1")
    for name in ("SIGTERM", "SIGHUP"):
        if hasattr(signal, name) and signal.getsignal(getattr(signal, name)) == signal.SIG_DFL:
            signal.signal(getattr(signal, name), exit_on_signal)
    if hasattr(signal, "SIGCHLD"):  # if a caller ignores it, workers cannot be waited for
        signal.signal(signal.SIGCHLD, signal.SIG_DFL)
    # Freeing one large block makes glibc keep smaller ones for reuse. Otherwise it returns the
    # arrays of each block of frequencies to the system, and takes a page fault for every 4 KB.
    bytes(8 << 20)
    code = main()
    if sys.gettrace() or sys.getprofile() or "multiprocessing" in sys.modules:
        sys.exit(code)
    # Every file is closed by now, and taking NumPy apart costs more than a small conversion.
    with suppress(OSError, ValueError, AttributeError):
        sys.stdout.flush()
        sys.stderr.flush()
    os._exit(code)
