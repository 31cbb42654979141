"""Sharing work among forked processes, with the results in order."""

from __future__ import annotations

import os
import pickle
import signal
import sys
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from functools import cache
from typing import Any, NoReturn, TypeVar

from ...errors import TwoportError
from . import progress

Item = TypeVar("Item")
Result = TypeVar("Result")

# Elsewhere, system libraries do not survive a fork.
FORKS = sys.platform == "linux"
MOST_WORKERS = 60
# How many processes one job may use: 0 is every core. Only the command line allows more than 1.
allowed: ContextVar[int] = ContextVar("allowed", default=1)

_TICKETS = 1024  # of four bytes each, which any pipe holds at once
_AHEAD = 16  # results that may wait for an earlier one
_PIPE_BYTES = 1 << 20


class WorkerKilledError(TwoportError):
    def __init__(self, pid: int = 0) -> None:
        super().__init__("a worker was killed, perhaps for lack of memory; try -j 1")
        self.pid = pid


@cache
def cores() -> int:
    """Those that this process may run on, as far as a container's quota lets it use them."""
    present = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min([present or 1, *cpu_quotas()])


def cpu_quotas(root: str = "/") -> Iterator[int]:
    """In whole cores, the quota of each Linux control group that holds this process."""

    def text(*parts: str) -> str:
        with suppress(OSError, ValueError), open(os.path.join(root, *parts)) as file:
            return file.read()
        return ""

    for line in text("proc/self/cgroup").splitlines():
        controllers, _, group = line.partition(":")[2].partition(":")
        if controllers and "cpu" not in controllers.split(","):
            continue
        # Version 1 names its controllers, and version 2 does not.
        files = ("cpu.cfs_quota_us", "cpu.cfs_period_us") if controllers else ("cpu.max",)
        names = group.rstrip("/").split("/")
        for depth in range(len(names)):
            folder = os.path.join("sys/fs/cgroup", controllers, *names[: depth + 1])
            with suppress(ValueError, ZeroDivisionError):  # "max" and -1 mean no quota
                quota, period = map(int, " ".join(text(folder, name) for name in files).split())
                if quota > 0:
                    yield -(-quota // period)


def can_fork() -> bool:
    """A lock that another thread holds would stay locked in the child."""
    threading = sys.modules.get("threading")
    return FORKS and (threading is None or threading.active_count() == 1)


def workers_for(work: int, repaid_by: int) -> int:
    """How many processes to use, if each takes `repaid_by` of the work to repay its start."""
    if work < 2 * repaid_by or not can_fork():
        return 1
    return min(allowed.get() or cores(), work // repaid_by, MOST_WORKERS)


def in_order(
    work: Callable[[Item], Result], items: Sequence[Item], workers: int
) -> Generator[Result, None, None]:
    """map(work, items) on this process and `workers` - 1 forks of it.

    Each takes the next ticket when it is free, so uneven items even out. Nothing is sent to a fork,
    which inherits it all; results and errors come back pickled. Closing ends the forks.
    """
    if workers <= 1 or len(items) <= 1:
        yield from map(work, items)
        return
    size = -(-len(items) // _TICKETS)
    count = -(-len(items) // size)
    tickets, counter = os.pipe()
    os.write(counter, b"".join(number.to_bytes(4) for number in range(count)))
    os.close(counter)

    def next_share() -> tuple[int, list[Result], Exception | None] | None:
        if not (ticket := os.read(tickets, 4)):
            return None
        number, results = int.from_bytes(ticket), []
        try:
            with _alone():
                for item in items[number * size : (number + 1) * size]:
                    results.append(work(item))
        except Exception as error:
            return number, results, error
        return number, results, None

    forks: dict[int, int] = {}
    waiting: dict[int, Any] = {}
    try:
        with suppress(OSError):  # with no room for more processes, fewer do the work
            for _ in range(min(workers, count) - 1):
                _fork(next_share, forks)
        for number in range(count):
            while number not in waiting:
                share = _received(forks, wait=False)
                share = share or (len(waiting) < _AHEAD and next_share())
                if share := share or _received(forks, wait=True):
                    waiting[share[0]] = share[1:]
            results, error = waiting.pop(number)
            yield from results
            if error:
                raise error
    finally:
        os.close(tickets)
        for pipe, pid in forks.items():
            os.kill(pid, signal.SIGTERM)
            os.close(pipe)
        for pid in forks.values():
            os.waitpid(pid, 0)


@contextmanager
def _alone() -> Iterator[None]:
    """Work that is already shared neither forks again nor reports its own progress."""
    tokens = allowed.set(1), progress.listener.set(None)
    try:
        yield
    finally:
        allowed.reset(tokens[0])
        progress.listener.reset(tokens[1])


def _fork(next_share: Callable[[], object], forks: dict[int, int]) -> None:
    """Start a worker, and note its process under the pipe that it answers on."""
    import fcntl

    ours, theirs = os.pipe()
    with suppress(OSError):
        fcntl.fcntl(ours, fcntl.F_SETPIPE_SZ, _PIPE_BYTES)
    # Until both sides are ready, a signal would unwind the wrong stack or lose the child.
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT, signal.SIGTERM, signal.SIGHUP})
    try:
        if not (pid := os.fork()):
            _serve(next_share, theirs, [ours, *forks], mask)
        forks[ours] = pid
    except OSError:
        os.close(ours)
        raise
    finally:
        os.close(theirs)
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)


def _serve(next_share: Callable[[], object], pipe: int, unused: list[int], mask: Any) -> NoReturn:
    """If the parent dies, the next answer finds the pipe broken, which ends this process too."""
    code = 1
    try:
        for other in unused:
            os.close(other)
        signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent stops its workers itself
        signal.signal(signal.SIGTERM, signal.default_int_handler)  # unwind, to clear up
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)
        stream = os.fdopen(pipe, "wb", closefd=False)
        while share := next_share():
            message = pickle.dumps(share, pickle.HIGHEST_PROTOCOL)
            stream.writelines([len(message).to_bytes(8), message])
            stream.flush()
        code = 0
    finally:
        os._exit(code)


def _received(forks: dict[int, int], wait: bool) -> Any:
    """An answer from any fork; None if there is none yet, or one has just finished."""
    import select

    if wait and not forks:
        raise WorkerKilledError
    poller = select.poll()
    for pipe in forks:
        poller.register(pipe, select.POLLIN)
    for pipe, _ in poller.poll(None if wait else 0):
        if (header := _read(pipe, 8)) and (message := _read(pipe, int.from_bytes(header))):
            return pickle.loads(message)
        pid = forks.pop(pipe)
        os.close(pipe)
        if os.waitpid(pid, 0)[1]:
            raise WorkerKilledError(pid)
    return None


def _read(pipe: int, size: int) -> bytes:
    """Exactly `size` bytes, or none if the writer is gone."""
    pieces = []
    while size and (piece := os.read(pipe, size)):
        pieces.append(piece)
        size -= len(piece)
    return b"" if size else b"".join(pieces)
