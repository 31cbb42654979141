"""A network for each file: one goes where -o says, and several into the folder of -d."""

from __future__ import annotations

import os
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from ..api.files import encode
from ..core.engine import stacking
from ..core.network import Network
from ..core.parallel.stages import MOST_WAITING_ENTRIES, Stages, finished, in_stages
from ..core.parallel.workers import WorkerKilledError
from ..core.records import NamedTuple
from ..errors import TwoportError, UsageError, counted, printable
from ..formats.registry import extension_for
from ..formats.text.output import remove_temporaries, write_file
from ..formats.text.source import suffix_of
from .exit_codes import FAILED
from .options.reading import display_name
from .options.writing import Writing
from .terminal import messages
from .terminal.streams import identities, identity

Load = Callable[[str], Stages[Network] | Network]
Finish = Callable[[Network], Network]


class Results(NamedTuple):
    """`files` each give a result; `paths` are all that are read, which no result may replace."""

    files: Sequence[str]
    paths: Sequence[str]
    directory: str | None
    writing: Writing

    def check(self) -> None:
        """Refuse a destination that does not fit, before anything is read."""
        files, writing = self.files, self.writing
        if self.directory is not None and writing.output:
            raise UsageError("give -o for one file or -d for a folder, not both")
        if self.directory is None and len(files) > 1:
            hint = f"; to write to {display_name(files[1])}, put -o before it" * (len(files) == 2)
            raise UsageError(f"several files need a folder for their results: add -d DIR{hint}")
        if self.directory is not None and os.path.isfile(self.directory):
            raise UsageError(f"{printable(self.directory)} is a file, but -d names a folder")
        if os.path.isdir(writing.path):
            raise UsageError(f"{display_name(writing.path)} is a folder; use -d to write into it")
        writing.protect(self.paths)

    def write(self, load: Load, finish: Finish | None = None) -> int:
        """Write finish(load(path)), and give the exit code. Both must pickle, for the workers."""
        if self.directory is not None:
            # Files are never tables by default, even when the batch is started from a terminal.
            writing = replace(self.writing, output=self.directory)
            return self._replace(writing=writing)._write_folder(load, finish)
        with messages.about(display_name(self.files[0])):
            self.writing.write(_result(load, finish, self.files[0]))
        return 0

    def _write_folder(self, load: Load, finish: Finish | None) -> int:
        from .batch import Outcome, run_each

        files, directory = self.files, str(self.directory)
        if "-" in files:
            raise UsageError("standard input has no name to use in a folder; give -o instead of -d")
        self._check_names(partial(_result, load, finish), directory)
        try:
            os.makedirs(directory, exist_ok=True)
        except OSError as error:
            cause = f"cannot make the folder {printable(directory)}: {error.strerror}"
            raise TwoportError(cause) from None
        tasks = [partial(self._write_one, load, finish, path) for path in self.files]
        try:
            outcomes: list[Outcome[None]] = run_each(tasks, files, "converting files")
        except WorkerKilledError as error:
            remove_temporaries(directory, error.pid)
            raise
        if failed := sum(bool(outcome.error) for outcome in outcomes):
            messages.error(f"{failed:,} of {counted(len(files), 'file')} failed")
        return FAILED if failed else 0

    def _write_one(self, load: Load, finish: Finish | None, path: str) -> Stages[None]:
        """Between the stages of a small network, the batch turns to other files."""
        network = yield from in_stages(load(path))
        if network.matrix.size <= MOST_WAITING_ENTRIES:
            stacking.wait(network)
            yield
        network = self.writing.as_asked(finish(network) if finish else network)
        if waits := network.matrix.size <= MOST_WAITING_ENTRIES:
            yield
        output = self._output_path(path, network)
        pieces, made = encode(network, self.writing.options, output), []
        for piece in pieces if waits else ():
            made.append(piece)
            yield
        write_file(output, made if waits else pieces)

    def _output_path(self, path: str, network: Network) -> str:
        extension = extension_for(network, self.writing.options)
        if suffix_of(path) == ".ts" and extension == f".s{network.ports}p":
            extension = extension if self.writing.given.touchstone_version == 1 else ".ts"
        return os.path.join(str(self.directory), _stem(path) + extension)

    def _check_names(self, result_of: Callable[[str], Network], directory: str) -> None:
        """An output's extension depends on the result, so files that might clash get a dry run."""
        by_stem = defaultdict(list)
        for path in self.files:
            by_stem[_stem(path).casefold()].append(path)
        present = os.listdir(directory) if os.path.isdir(directory) else []
        protected = identities(self.paths) if present and not self.writing.force else set()
        guarded = {
            _stem(name).casefold()
            for name in present
            if identity(os.path.join(directory, name)) in protected
        }
        owners: dict[str, str] = {}
        for stem, paths in by_stem.items():
            for path in paths if len(paths) > 1 or stem in guarded else ():
                try:
                    with messages.warnings_to(lambda _: None):
                        output = self._output_path(path, result_of(path))
                except TwoportError:
                    continue  # it will fail again, and be listed then
                if identity(output) in protected:
                    raise UsageError(f"{printable(output)} is also an input; --force overwrites it")
                if output.casefold() in owners:
                    raise UsageError(
                        f"{printable(owners[output.casefold()])} and {printable(path)} would both "
                        f"be written to {printable(output)}. Rename one, or convert them into "
                        "separate folders. Nothing was written"
                    )
                owners[output.casefold()] = path


def _result(load: Load, finish: Finish | None, path: str) -> Network:
    network = finished(load(path))
    return finish(network) if finish else network


def _stem(path: str) -> str:
    name = os.path.basename(path)
    name = name[:-3] if name.lower().endswith(".gz") else name
    stem, _, suffix = name.rpartition(".")
    # "run.001" and "run.002" stay apart
    return stem if stem.strip(".") and not suffix.isdigit() else name
