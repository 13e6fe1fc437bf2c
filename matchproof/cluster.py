"""Work on many cores, or on a Dask cluster."""

from collections.abc import Iterator
from contextlib import contextmanager

from formulations.core.work import Progress, Work


@contextmanager
def workers(jobs: int | None = None, scheduler: str | None = None, progress: Progress | None = None) -> Iterator[Work]:
    yield Work(progress=progress)
