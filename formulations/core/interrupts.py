"""Letting work reach a safe point before Ctrl-C or SIGTERM takes effect."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def deferred_stop(sigterm: bool = True) -> Iterator[list[int]]:
    """The stop signals received so far. The first is raised again, to its former handler, when the block ends."""
    received: list[int] = []
    wanted = (signal.SIGINT, signal.SIGTERM) if sigterm else (signal.SIGINT,)
    stops = wanted if threading.current_thread() is threading.main_thread() else ()
    former = {stop: handler for stop in stops if (handler := signal.getsignal(stop)) not in (None, signal.SIG_IGN)}
    for stop in former:
        signal.signal(stop, lambda number, frame: received.append(number))
    try:
        yield received
    finally:
        for stop, handler in former.items():
            signal.signal(stop, handler)
        if received:
            signal.raise_signal(received[0])
