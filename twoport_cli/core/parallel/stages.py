"""Work in stages: a generator that yields between them, and returns its value.

A batch runs one stage for several files before the next, so that the stage's code stays in the
processor's cache. For small files that saves up to a third of the time.
"""

from __future__ import annotations

from collections.abc import Generator
from types import GeneratorType
from typing import TypeVar, cast, overload

T = TypeVar("T")
Stages = Generator[None, None, T]

MOST_WAITING_ENTRIES = 16_384  # a larger matrix does not wait, so that few are held together


def in_stages(work: Stages[T] | T) -> Stages[T]:
    """Its stages; a finished value has none."""
    return cast(T, (yield from work) if isinstance(work, GeneratorType) else work)


@overload
def finished(work: Stages[T]) -> T: ...
@overload
def finished(work: Stages[T] | T) -> T: ...
def finished(work: Stages[T] | T) -> T:
    """The value, after all the stages at once."""
    stages = in_stages(work)
    while True:
        try:
            next(stages)
        except StopIteration as end:
            return cast(T, end.value)
