"""The same work on many files, on several cores where that pays."""

from __future__ import annotations

import os
import signal
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from contextlib import closing
from dataclasses import replace
from functools import partial
from typing import Generic, NamedTuple, TypeVar

from ..core.network import Network
from ..core.parallel import progress, workers
from ..core.ports.shared_paths import Evidence, agree_on_paths, evidence_of
from ..errors import TwoportError
from ..operations.ports.mixed_mode import names_modes
from .options.reading import Reading, display_name, load_ungrouped
from .options.steps import Inputs
from .terminal import messages

# Work is measured in bytes of input; opening and closing a file costs about as much as this many.
_BYTES_PER_FILE = 100_000
# A forked worker is ready at once; elsewhere each has to import NumPy first.
_BYTES_PER_FORK, _BYTES_PER_SPAWN = 1_000_000, 40_000_000
_FILES_PER_TASK = 16

T = TypeVar("T")


class Outcome(NamedTuple, Generic[T]):
    """What came of one file: a value, or else an error that has been shown."""

    name: str
    value: T | None
    error: str | None
    warnings: list[str]


def with_one_layout(inputs: Inputs, paths: Sequence[str], entries: Iterable[str] = ()) -> Inputs:
    """The inputs, with the through paths of all the files if pairs or sides will be guessed."""
    pairs = inputs.steps.mixed_mode == "auto" or names_modes(entries)
    return inputs._replace(reading=surveyed(inputs.reading, paths, pairs))


def surveyed(reading: Reading, paths: Sequence[str], pairs: bool = False) -> Reading:
    """Only a guess of `pairs`, or --sides auto, makes the files be read once more for it."""
    if len(paths) < 2 or not (reading.all_sides == ("auto",) or (pairs and not reading.all_sides)):
        return reading
    reading = reading.rereading(paths)
    # The columns of a table can be told to it only if they are given for just these files.
    columns = reading.all_columns if len(reading.all_columns) in (1, len(paths)) else ()
    whole = replace(reading, freq=None, all_sides=(), all_columns=columns).for_each(len(paths))
    large: list[tuple[Callable[[], Evidence | None], str]] = [
        (partial(_evidence, own, path), path)
        for own, path in zip(whole, paths, strict=True)
        if not path.lower().endswith((".s1p", ".s2p"))
    ]
    with closing(_outcomes(large)) as found:
        return replace(reading, shared_paths=agree_on_paths(outcome.value for outcome in found))


def _evidence(reading: Reading, path: str) -> Evidence | None:
    return evidence_of(load_ungrouped(path, reading))


def each_result(
    work: Callable[[Network], T], paths: Sequence[str], inputs: Inputs, stage: str = "reading files"
) -> list[Outcome[T]]:
    """`work` on the network of each file. Among several, a failure is listed and the rest go on.

    `work` and its results must pickle: give a module's function, or a partial of one.
    """
    each = inputs.for_each(len(paths))
    tasks = [partial(on_network, work, own, path) for own, path in zip(each, paths, strict=True)]
    return each_outcome(tasks, paths, stage)


def each_outcome(
    tasks: Sequence[Callable[[], T]], paths: Sequence[str], stage: str
) -> list[Outcome[T]]:
    """`run_each`, except that the failure of a lone file is raised."""
    if len(paths) != 1:
        return run_each(tasks, paths, stage)
    with messages.about(name := display_name(paths[0])):
        return [Outcome(name, tasks[0](), None, [])]


def run_each(
    tasks: Sequence[Callable[[], T]], paths: Sequence[str], stage: str
) -> list[Outcome[T]]:
    """Run the task of each file, and show warnings, errors and progress in the files' order."""
    notify, done = progress.listener.get(), []
    token = progress.listener.set(None if len(paths) > 1 else notify)
    try:
        with closing(_outcomes(list(zip(tasks, paths, strict=True)))) as outcomes:
            for outcome in outcomes:
                for warning in outcome.warnings:
                    messages.warning(warning)
                if outcome.error:
                    messages.error(outcome.error)
                done.append(outcome)
                if notify:
                    notify(stage, len(done), len(paths))
    finally:
        progress.listener.reset(token)
    return done


def on_network(work: Callable[[Network], T], inputs: Inputs, path: str) -> T:
    return work(inputs.load(path))


def _attempt(job: tuple[Callable[[], T], str]) -> Outcome[T]:
    task, name, warnings = job[0], display_name(job[1]), list[str]()
    try:
        with messages.warnings_to(warnings.append), messages.about(name):
            return Outcome(name, task(), None, warnings)
    except TwoportError as error:
        return Outcome(name, None, str(error), warnings)
    except Exception as error:
        return Outcome(name, None, f"{name}: {messages.describe(error)}", warnings)


def _outcomes(jobs: list[tuple[Callable[[], T], str]]) -> Generator[Outcome[T], None, None]:
    costs = [_BYTES_PER_FILE + (os.path.getsize(p) if os.path.isfile(p) else 0) for _, p in jobs]
    repaid = sum(costs) // (_BYTES_PER_FORK if workers.FORKS else _BYTES_PER_SPAWN)
    count = workers.allowed.get() or min(workers.cores(), repaid)
    count = min(count, len(jobs), workers.MOST_WORKERS)
    if count <= 1 or any(path == "-" for _, path in jobs):
        yield from map(_attempt, jobs)
    elif not workers.FORKS:
        yield from _spawned(jobs, count)
    else:
        # Forks inherit what a first, small file has imported and planned.
        if costs[0] < _BYTES_PER_FORK and len(jobs) > 4 * count:
            yield _attempt(jobs.pop(0))
        yield from workers.in_order(_attempt, jobs, count if workers.can_fork() else 1)


def _spawned(jobs: list[tuple[Callable[[], T], str]], count: int) -> Iterator[Outcome[T]]:
    import multiprocessing
    from concurrent.futures import BrokenExecutor, ProcessPoolExecutor

    pool = ProcessPoolExecutor(count, multiprocessing.get_context("spawn"), _ignore_interrupts)
    try:
        size = min(_FILES_PER_TASK, len(jobs) // (4 * count) + 1)
        yield from pool.map(_attempt, jobs, chunksize=size)
    except BrokenExecutor:
        raise workers.WorkerKilledError from None
    finally:
        pool.shutdown(cancel_futures=True)


def _ignore_interrupts() -> None:
    """The parent hands out no more files, and each worker ends those that it has."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
