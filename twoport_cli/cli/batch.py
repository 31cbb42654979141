"""The same work on many files, on several cores where that pays."""

from __future__ import annotations

import os
import signal
from collections.abc import Callable, Generator, Iterable, Sequence
from contextlib import closing, nullcontext
from dataclasses import replace
from functools import partial
from itertools import chain
from typing import TYPE_CHECKING, Generic, NamedTuple, TypeVar

from ..core.dependence import judging
from ..core.engine.stacking import stacking
from ..core.network import Network
from ..core.parallel import progress, workers
from ..core.parallel.stages import MOST_WAITING_ENTRIES, Stages, finished, in_stages
from ..core.ports.pairs import names_modes
from ..errors import TwoportError
from .options.reading import Reading, display_name, load_in_stages, load_ungrouped
from .options.steps import Inputs
from .terminal import messages

if TYPE_CHECKING:
    from ..core.ports.shared_paths import Evidence

# Work is measured in bytes of input; opening and closing a file costs about as much as this many.
_BYTES_PER_FILE = 100_000
# A forked worker is ready at once; elsewhere each has to import NumPy first.
_BYTES_PER_FORK, _BYTES_PER_SPAWN = 1_000_000, 40_000_000
_FILES_PER_GROUP, _SMALL_FILE_BYTES = 64, 100_000
_TAIL_SHARES = 32  # the last groups hold this part of a worker's files

T = TypeVar("T")
Task = Callable[[], Stages[T] | T]
Work = Callable[[Network], Stages[T] | T]
Job = tuple[Task[T], str]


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
    from ..core.ports.shared_paths import agree_on_paths

    reading = reading.rereading(paths)
    # The columns of a table can be told to it only if they are given for just these files.
    columns = reading.all_columns if len(reading.all_columns) in (1, len(paths)) else ()
    whole = replace(reading, freq=None, all_sides=(), all_columns=columns).for_each(len(paths))
    large: list[Job[Evidence | None]] = [
        (partial(_evidence, own, path), path)
        for own, path in zip(whole, paths, strict=True)
        if not path.lower().endswith((".s1p", ".s2p"))
    ]
    with closing(_outcomes(large)) as found:
        return replace(reading, shared_paths=agree_on_paths(outcome.value for outcome in found))


def _evidence(reading: Reading, path: str) -> Evidence | None:
    from ..core.ports.shared_paths import evidence_of

    return evidence_of(load_ungrouped(path, reading))


def each_result(
    work: Work[T],
    paths: Sequence[str],
    inputs: Inputs,
    stage: str = "reading files",
    is_judged: bool = False,
) -> list[Outcome[T]]:
    """`work` on the network of each file. Among several, a failure is listed and the rest go on.

    `work` and its results must pickle: give a module's function, or a partial of one.
    is_judged: a step that needs a placeholder fails, where otherwise it warns.
    """
    each = inputs.for_each(len(paths))
    tasks = [
        partial(_load_then, work, own, path, is_judged)
        for own, path in zip(each, paths, strict=True)
    ]
    return each_outcome(tasks, paths, stage)


def each_outcome(tasks: Sequence[Task[T]], paths: Sequence[str], stage: str) -> list[Outcome[T]]:
    """`run_each`, except that the failure of a lone file is raised."""
    if len(paths) != 1:
        return run_each(tasks, paths, stage)
    with messages.about(name := display_name(paths[0])):
        return [Outcome(name, finished(tasks[0]()), None, [])]


def run_each(tasks: Sequence[Task[T]], paths: Sequence[str], stage: str) -> list[Outcome[T]]:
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


def _load_then(work: Work[T], inputs: Inputs, path: str, is_judged: bool) -> Stages[T]:
    network = yield from load_in_stages(path, inputs.reading)
    with judging() if is_judged else nullcontext():
        network = inputs.after_steps(network)
    if network.matrix.size > MOST_WAITING_ENTRIES:
        return finished(work(network))
    yield
    return (yield from in_stages(work(network)))


def loading_stages(
    inputs: Inputs,
) -> tuple[Callable[[str], Stages[Network]], Callable[[Network], Network]]:
    """`inputs.load` in its two halves."""
    return partial(load_in_stages, reading=inputs.reading), inputs.after_steps


def _attempt(group: Sequence[Job[T]]) -> list[Outcome[T]]:
    """Each stage for all the files, then the next."""
    done: dict[int, Outcome[T]] = {}
    runs = [
        (name := display_name(path), messages.about(name), _started(task), list[str]())
        for task, path in group
    ]
    with messages.warnings_to(lambda warning: warnings.append(warning)), stacking():
        while len(done) < len(runs):
            for number, (name, about_it, stages, warnings) in enumerate(runs):
                if number in done:
                    continue
                try:
                    with about_it:
                        next(stages)
                except StopIteration as end:
                    done[number] = Outcome(name, end.value, None, warnings)
                except TwoportError as error:
                    done[number] = Outcome(name, None, str(error), warnings)
                except Exception as error:
                    cause = f"{name}: {messages.describe(error)}"
                    done[number] = Outcome(name, None, cause, warnings)
    return [done[number] for number in range(len(runs))]


def _started(task: Task[T]) -> Stages[T]:
    return (yield from in_stages(task()))


def _outcomes(jobs: list[Job[T]]) -> Generator[Outcome[T], None, None]:
    sizes = [_size(path) for _, path in jobs]
    cost = sum(sizes) + _BYTES_PER_FILE * len(jobs)
    repaid = cost // (_BYTES_PER_FORK if workers.FORKS else _BYTES_PER_SPAWN)
    count = workers.allowed.get() or min(workers.cores(), repaid)
    count = max(min(count, len(jobs), workers.MOST_WORKERS), 1)
    if any(path == "-" for _, path in jobs):
        count = 1
    # Forks inherit what a first, small file has imported and planned.
    if count > 1 and workers.FORKS and sizes[0] < _BYTES_PER_FORK and len(jobs) > 4 * count:
        yield from _attempt([jobs.pop(0)])
    are_small = max(sizes, default=0) <= _SMALL_FILE_BYTES
    groups, start, least = [], 0, len(jobs) // (_TAIL_SHARES * count) + 1
    while (left := len(jobs) - start) > 0:  # they shrink, so that all workers end together
        size = min(_FILES_PER_GROUP, max(left // (2 * count - 1), least)) if are_small else 1
        groups.append(jobs[start : (start := start + size)])
    if count > 1 and not workers.FORKS:
        results = _spawned(groups, count)
    else:
        results = workers.in_order(_attempt, groups, count if workers.can_fork() else 1)
    with closing(results):
        yield from chain.from_iterable(results)


def _size(path: str) -> int:
    try:
        return os.stat(path).st_size
    except (OSError, ValueError):  # reading it will say why
        return 0


def _spawned(groups: list[list[Job[T]]], count: int) -> Generator[list[Outcome[T]], None, None]:
    import multiprocessing
    from concurrent.futures import BrokenExecutor, ProcessPoolExecutor

    pool = ProcessPoolExecutor(count, multiprocessing.get_context("spawn"), _ignore_interrupts)
    try:
        yield from pool.map(_attempt, groups)
    except BrokenExecutor:
        raise workers.WorkerKilledError from None
    finally:
        pool.shutdown(cancel_futures=True)


def _ignore_interrupts() -> None:
    """The parent hands out no more files, and each worker ends those that it has."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
