"""The two-sided authors' data.txt: a header `tasks workers`, then `time t x y patience` or `time w x y patience radius`."""

from fractions import Fraction
from typing import TYPE_CHECKING, Any

import numpy as np

from formulations.core.errors import InputError, located, shown
from formulations.core.files import FilePath
from formulations.core.numbers import Array, whole, within
from formulations.core.records import repeated
from formulations.core.text import read_text
from formulations.two_sided import TwoSided
from formulations.two_sided.sides import TASK_KEYS, WORKER_KEYS
from matchproof.readers.importers import IMPORTERS, Imported

if TYPE_CHECKING:
    from matchproof.readers.arrivals import Arrivals

_LAYOUT = "`time t x y patience` or `time w x y patience radius`"


@IMPORTERS.register("two-sided", "import")
def import_two_sided(path: FilePath, *, radius: Fraction | None = None, rows: int | None = None) -> Imported:
    """The workers and tasks of a data.txt or predict.txt, whose header must count them rightly.

    `radius` replaces every worker's radius, and `rows` keeps only so many of the first usable rows.
    """
    from matchproof.readers.arrivals import read_arrivals

    reach = None if radius is None else within(radius, "radius", 0)
    most = None if rows is None else whole(rows, "rows")
    text = read_text(path)
    with located(path):
        found = read_arrivals(text)
        keep, dropped = _usable(found, reach is None, most)
        workers = _columns(found, keep & found.is_worker, WORKER_KEYS)
        if reach is not None:
            workers["radius"] = repeated(reach, len(workers["time"]))
        instance = TwoSided(workers=workers, tasks=_columns(found, keep & found.is_task, TASK_KEYS))
    late = int(np.count_nonzero(np.diff(found.numbers[keep, 0]) < 0))
    return Imported(instance, len(keep), int(keep.sum()), dropped, {"out of time order": late} if late else {})


def _usable(found: "Arrivals", needs_radius: bool, most: int | None) -> tuple[Array, dict[str, int]]:
    """Which rows to keep, and how many are dropped for each reason."""
    time, x, y, patience, radius = found.numbers.T
    faults = {
        "neither a task nor a worker": ~(found.is_task | found.is_worker),
        "wrong number of cells": found.cells != 5 + found.is_worker,
        "missing or unreadable time": np.isnan(time),
        "missing or unreadable coordinate": np.isnan(x) | np.isnan(y),
        "unreadable or negative patience": ~(patience >= 0),
        "unreadable or negative radius": found.is_worker & needs_radius & ~(radius >= 0),
    }
    keep, dropped = np.ones(len(time), dtype=bool), {}
    for reason, faulty in faults.items():
        dropped[reason] = int(np.count_nonzero(keep & faulty))
        keep &= ~faulty
    if len(keep) and not keep.any():
        cause = next(reason for reason, faulty in faults.items() if faulty[0])
        raise InputError(f"line {found.lines[0]}: {shown(cause)}, and no other row is usable; expected {_LAYOUT}")
    if most is not None:
        beyond = np.flatnonzero(keep)[most:]
        keep[beyond], dropped["beyond the rows asked for"] = False, len(beyond)
    return keep, {reason: count for reason, count in dropped.items() if count}


def _columns(found: "Arrivals", rows: Array, keys: tuple[str, ...]) -> dict[str, Any]:
    return {key: found.numbers[rows, column] for column, key in enumerate(keys)}
