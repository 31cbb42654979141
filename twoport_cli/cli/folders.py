"""Writing the result of each file into a folder, under the file's name."""

from __future__ import annotations

import os
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from ..api.files import encode
from ..core.network import Network
from ..core.parallel.workers import WorkerKilledError
from ..errors import TwoportError, UsageError, counted, printable
from ..formats.registry import extension_for
from ..formats.text.output import remove_temporaries, write_file
from ..formats.text.source import suffix_of
from .batch import run_each
from .exit_codes import FAILED
from .options.writing import Writing
from .terminal import messages
from .terminal.streams import identities, identity


class Conversion(NamedTuple):
    result_of: Callable[[str], Network]
    writing: Writing


def convert_batch(
    conversion: Conversion, files: Sequence[str], inputs: Sequence[str], directory: str
) -> int:
    """`inputs` are all the files that are read, which no result may replace."""
    if "-" in files:
        raise UsageError("standard input has no name to use in a folder; give -o instead of -d")
    # Files are never tables by default, even when the batch is started from a terminal.
    conversion = conversion._replace(writing=replace(conversion.writing, output=directory))
    _check_names(conversion, files, inputs, directory)
    try:
        os.makedirs(directory, exist_ok=True)
    except OSError as error:
        cause = f"cannot make the folder {printable(directory)}: {error.strerror}"
        raise TwoportError(cause) from None
    tasks = [partial(_convert_one, conversion, path, directory) for path in files]
    try:
        failed = sum(bool(outcome.error) for outcome in run_each(tasks, files, "converting files"))
    except WorkerKilledError as error:
        remove_temporaries(directory, error.pid)
        raise
    if failed:
        messages.error(f"{failed:,} of {counted(len(files), 'file')} failed")
    return FAILED if failed else 0


def _convert_one(conversion: Conversion, path: str, directory: str) -> None:
    network = conversion.writing.as_asked(conversion.result_of(path))
    output = _output_path(conversion, path, network, directory)
    write_file(output, encode(network, conversion.writing.options, output))


def _stem(path: str) -> str:
    name = os.path.basename(path)
    name = name[:-3] if name.lower().endswith(".gz") else name
    stem, suffix = os.path.splitext(name)
    return name if suffix[1:].isdigit() else stem  # "run.001" and "run.002" stay apart


def _output_path(conversion: Conversion, path: str, network: Network, directory: str) -> str:
    extension = extension_for(network, conversion.writing.options)
    if suffix_of(path) == ".ts" and extension == f".s{network.ports}p":
        extension = extension if conversion.writing.given.touchstone_version == 1 else ".ts"
    return os.path.join(directory, _stem(path) + extension)


def _check_names(
    conversion: Conversion, files: Sequence[str], inputs: Sequence[str], directory: str
) -> None:
    """An output's extension depends on the result, so files that might clash get a dry run."""
    by_stem = defaultdict(list)
    for path in files:
        by_stem[_stem(path).casefold()].append(path)
    protected = set() if conversion.writing.force else identities(inputs)
    present = os.listdir(directory) if os.path.isdir(directory) else []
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
                    output = _output_path(conversion, path, conversion.result_of(path), directory)
            except TwoportError:
                continue  # it will fail again, and be listed then
            if identity(output) in protected:
                raise UsageError(f"{printable(output)} is also an input; --force overwrites it")
            if output.casefold() in owners:
                raise UsageError(
                    f"{printable(owners[output.casefold()])} and {printable(path)} would both be "
                    f"written to {printable(output)}. Rename one, or convert them into separate "
                    "folders. Nothing was written"
                )
            owners[output.casefold()] = path
