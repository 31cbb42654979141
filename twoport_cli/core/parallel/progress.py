"""A hook through which long loops tell whoever listens how far they are."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from contextvars import ContextVar

Listener = Callable[[str, int, int | None], None]
listener: ContextVar[Listener | None] = ContextVar("listener", default=None)


def report(stage: str, done: int, total: int | None) -> None:
    if notify := listener.get():
        notify(stage, done, total)


def tracked(stage: str, blocks: Iterable[slice], total: int) -> Iterator[slice]:
    for block in blocks:
        report(stage, block.start, total)
        yield block
