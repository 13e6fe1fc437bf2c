"""Timing that leaves out imports and one-off compilation."""

import math
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager


class _SetupTime(threading.local):
    seconds = 0.0


_setup = _SetupTime()


@contextmanager
def setup() -> Iterator[None]:
    """Stop this thread's stopwatches, around a heavy import or a compilation."""
    before, start = _setup.seconds, time.perf_counter()
    try:
        yield
    finally:
        _setup.seconds = before + time.perf_counter() - start


class Stopwatch:
    """Seconds of work since it was made, and what is left of an optional limit."""

    def __init__(self, limit: float | None = None) -> None:
        self.limit = math.inf if limit is None else limit
        self._start = time.perf_counter() - _setup.seconds

    @property
    def seconds(self) -> float:
        return time.perf_counter() - _setup.seconds - self._start

    @property
    def left(self) -> float:
        return max(0.0, self.limit - self.seconds)

    @property
    def expired(self) -> bool:
        return self.seconds >= self.limit
