"""Where long work runs and who hears of its progress. The front door makes one and passes it down."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import TypeVar

T = TypeVar("T")
R = TypeVar("R")

Progress = Callable[[str, float, float], None]
"""Called with a label, the amount done and the total."""


@dataclass(frozen=True)
class Work:
    executor: Executor | None = None
    progress: Progress | None = None

    def report(self, label: str, done: float, total: float) -> None:
        if self.progress is not None:
            self.progress(label, done, total)

    def map(self, function: Callable[[T], R], items: Sequence[T], label: str) -> Iterator[R]:
        """The function's result for each item, in order, wherever it was computed."""
        self.report(label, 0, len(items))
        spread = map if self.executor is None or len(items) < 2 else self.executor.map
        for done, result in enumerate(spread(function, items), start=1):
            self.report(label, done, len(items))
            yield result

    def unordered(self, function: Callable[[T], R], items: Sequence[T], label: str) -> Iterator[tuple[int, R]]:
        """Each item's position and result, as soon as it is finished."""
        return enumerate(self.map(function, items, label))


SERIAL = Work()
