"""Where long work runs and who hears of its progress. The front door makes one and passes it down."""

from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from typing import Any, Protocol, TypeVar

T = TypeVar("T")
R = TypeVar("R")

Progress = Callable[[str, float, float], None]
"""Called with a label, the amount done and the total."""

Completed = Generator[tuple[int, Callable[[], R]], None, None]
"""For each item, its position and a call that returns its result or raises its error."""


class Executor(Protocol):
    def completed(self, function: Callable[[T], R], items: Sequence[T]) -> Completed[R]:
        """The items as they finish. Closing the generator stops the rest."""


class Interrupted(KeyboardInterrupt):
    """Ctrl-C during parallel work. `results` were not yet handed over, and some may have been cut short."""

    def __init__(self, results: list[Any]) -> None:
        super().__init__()
        self.results = results


@dataclass(frozen=True)
class Work:
    executor: Executor | None = None
    progress: Progress | None = None

    def report(self, label: str, done: float, total: float) -> None:
        if self.progress is not None:
            self.progress(label, done, total)

    def map(self, function: Callable[[T], R], items: Sequence[T], label: str) -> Iterator[R]:
        """The function's result for each item, in order, wherever it was computed. Errors keep their turn too."""
        early: dict[int, Callable[[], R]] = {}
        turn = 0
        try:
            with closing(self._completed(function, items, label)) as completed:
                for position, result in completed:
                    early[position] = result
                    while turn in early:
                        yield early.pop(turn)()
                        turn += 1
        except Interrupted as stop:
            stop.results += successes(list(early.values()))
            raise

    def unordered(self, function: Callable[[T], R], items: Sequence[T], label: str) -> Iterator[tuple[int, R]]:
        """Each item's position and result, as soon as it is finished."""
        with closing(self._completed(function, items, label)) as completed:
            for position, result in completed:
                yield position, result()

    def _completed(self, function: Callable[[T], R], items: Sequence[T], label: str) -> Completed[R]:
        self.report(label, 0, len(items))
        spread = _here if self.executor is None or len(items) < 2 else self.executor.completed
        with closing(spread(function, items)) as completed:
            for done, one in enumerate(completed, start=1):
                self.report(label, done, len(items))
                yield one


def _here(function: Callable[[T], R], items: Sequence[T]) -> Completed[R]:
    for position, item in enumerate(items):
        yield position, partial(lambda result: result, function(item))


def successes(calls: Sequence[Callable[[], R]]) -> list[R]:
    """The results of those calls that do not fail."""
    results = []
    for call in calls:
        try:
            results.append(call())
        except Exception:
            continue
    return results


SERIAL = Work()
