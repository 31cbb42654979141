"""A network for each file: one goes where -o says, and several into the folder of -d."""

from __future__ import annotations

import os
from collections.abc import Callable, Sequence
from typing import NamedTuple

from ..core.network import Network
from ..errors import UsageError
from .options.reading import display_name
from .options.writing import Writing
from .terminal import messages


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
        if os.path.isdir(writing.path):
            raise UsageError(f"{display_name(writing.path)} is a folder; use -d to write into it")
        writing.protect(self.paths)

    def write(self, result_of: Callable[[str], Network]) -> int:
        """The exit code. `result_of` must pickle, as workers may run it."""
        if self.directory is not None:
            from .folders import Conversion, convert_batch

            conversion = Conversion(result_of, self.writing)
            return convert_batch(conversion, self.files, self.paths, self.directory)
        with messages.about(display_name(self.files[0])):
            self.writing.write(result_of(self.files[0]))
        return 0
