"""The process that times one job.

A job is a function that does the untimed preparation and returns the work. The work returns an `answer`, with its
standard `error` if it is sampled, and the number of `units` (trials, episodes) if time is counted for each.
"""

import gc
import json
import signal
import sys
import time
from collections.abc import Callable
from importlib import import_module

from benchmarks.measure import Record

Work = Callable[[], Record]

_MOST_RUNS, _ENOUGH_SECONDS = 5, 3.0


def job(name: str, *arguments: str) -> Work:
    module, function = name.split(".")
    return getattr(import_module(f"benchmarks.{module}"), function)(*arguments)


def best_run(cutoff: float, *words: str) -> Record:
    """The quickest of a few runs, each prepared afresh. The timer's signal ends the process, even inside a solver."""
    runs: list[Record] = []
    while len(runs) < _MOST_RUNS and (not runs or time.process_time() < _ENOUGH_SECONDS):
        work = job(*words)
        gc.collect()
        signal.setitimer(signal.ITIMER_PROF, cutoff)
        cpu, wall = time.process_time(), time.perf_counter()
        found = work()
        runs.append({"cpu": time.process_time() - cpu, "wall": time.perf_counter() - wall} | found)
        signal.setitimer(signal.ITIMER_PROF, 0)
        del work
    return min(runs, key=lambda run: run["cpu"])


if __name__ == "__main__":
    print(json.dumps(best_run(float(sys.argv[1]), *sys.argv[2:])))
