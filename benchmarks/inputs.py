"""The input files, made once from the workloads and the real days in ../shared, and kept in build/bench."""

import gzip
import json
import runpy
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import matchproof as mp
from benchmarks.child import Work
from benchmarks.measure import FOLDER, SHARED

DATA = SHARED / "data"
_HAIKOU = "110.10,19.32,110.41,20.05"


def path(name: str) -> Path:
    """The file of this name; an instance's needs no suffix."""
    file = FOLDER / (name if "." in name else f"{name}.json")
    if not file.exists():
        FOLDER.mkdir(parents=True, exist_ok=True)
        draft = file.with_name(f"draft-{file.name}")
        _WRITERS.get(name, partial(_workload, name))(draft)
        draft.replace(file)
    return file


def plain(name: str) -> dict[str, Any]:
    """An instance as a peer reads it."""
    return json.loads(path(name).read_text())


def make(*names: str) -> Work:
    """A job that only writes files, so that making them counts in nobody's memory."""
    for name in names:
        path(name)
    return dict


def _workload(name: str, file: Path) -> None:
    build = runpy.run_path(str(SHARED / "workloads.py"))["WORKLOADS"][name]
    file.write_text(json.dumps(build(np.random.default_rng(0))))


def _arrivals(days: int, file: Path) -> None:
    """The two-sided real day, repeated every 24 hours."""
    header, *lines = gzip.decompress((DATA / "two-sided/real/data.txt.gz").read_bytes()).decode().splitlines()
    rows = [line.split(maxsplit=1) for line in lines]
    with file.open("w") as out:
        print(*(int(count) * days for count in header.split()), file=out)
        out.writelines(f"{int(time) + 86_400 * day} {rest}\n" for day in range(days) for time, rest in rows)


def _two_sided_day(file: Path) -> None:
    for name in ("entropy.txt", "guide.txt"):
        (FOLDER / name).write_bytes((DATA / "two-sided/real" / name).read_bytes())
    mp.read_trips(path("arrivals.txt")).two_sided().save(file)


def _trips(days: int, file: Path) -> None:
    """The New York trips of one night, repeated on later dates."""
    text = (DATA / "trips/nyc-2013/sorted_data.csv").read_text().rstrip() + "\n"
    with file.open("w") as out:
        out.writelines(text.replace("2013-01-01", str(np.datetime64("2013-01-01") + day)) for day in range(days))


def _didi(rows: int | None, file: Path) -> None:
    mp.read_trips(DATA / "bottleneck/didi-2017-05-31.txt.gz", box=_HAIKOU, rows=rows).bottleneck(speed=40).save(file)


_WRITERS: dict[str, Callable[[Path], None]] = {
    "arrivals.txt": partial(_arrivals, 1),
    "arrivals-x11.txt": partial(_arrivals, 11),
    "trips.csv": partial(_trips, 6),
    "trips-x10.csv": partial(_trips, 60),
    "two-sided-day": _two_sided_day,
    "two-sided-x11": lambda file: mp.read_trips(path("arrivals-x11.txt")).two_sided().save(file),
    "didi": partial(_didi, None),
    "didi-4000": partial(_didi, 4000),
    "bottleneck-synthetic": lambda file: mp.generate("bottleneck.synthetic").save(file),
}
