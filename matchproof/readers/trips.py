"""Trips in one form, whatever file they came from, and the instances that they give."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from formulations.core.errors import InputError
from formulations.core.numbers import Array
from formulations.pooling.instance import Pooling

PATIENCE = 180
"""Seconds that a job waits, unless told otherwise."""

_FAR = 20  # times the median distance from the centre


@dataclass(frozen=True, eq=False)
class Found:
    """What a layout makes of a file: one entry for each row, good or bad, in metres and seconds."""

    lines: Array
    routes: Array
    """Origin x, y and destination x, y."""
    starts: Array
    faults: Mapping[str, Array]
    """For each reason to drop a row, the rows to which it applies. A row counts under the first."""
    repeats: Array
    """Whether a row is the same as an earlier one."""
    origin: tuple[float, float] | None = None


@dataclass(frozen=True, eq=False, repr=False)
class Trips:
    """The usable rows of a file, by start time and then by row. `kept` and the `dropped` add up to `rows`."""

    routes: Array
    """Origin x, y and destination x, y, in metres."""
    starts: Array
    """In seconds."""
    origin: tuple[float, float] | None
    """The longitude and latitude from which metres were projected, if the file has degrees."""
    rows: int
    dropped: dict[str, int]
    """Rows left out, by reason."""
    noted: dict[str, int]
    """Rows that were kept but look odd, by reason."""

    @classmethod
    def of(cls, found: Found) -> "Trips":
        """Drop and count the bad rows. Raises InputError if none is left."""
        keep = np.ones(len(found.lines), dtype=bool)
        dropped, causes = {}, []
        for reason, applies in found.faults.items():
            if len(lines := found.lines[keep & applies]):
                dropped[reason] = len(lines)
                causes.append(f"{reason}: {len(lines)}, first on line {lines[0]}")
            keep &= ~applies
        if not keep.any():
            raise InputError(f"no row is usable ({'; '.join(causes)})" if causes else "there is a header but no rows")
        order = np.flatnonzero(keep)[np.argsort(found.starts[keep], kind="stable")]
        routes, starts = found.routes[order], found.starts[order]
        routes.flags.writeable = starts.flags.writeable = False
        odd = {
            "duplicate": found.repeats[order],
            "zero length": (routes[:, :2] == routes[:, 2:]).all(axis=1),
            "far outlier": _far(routes),
        }
        noted = {reason: int(applies.sum()) for reason, applies in odd.items() if applies.any()}
        return cls(routes, starts, found.origin, len(keep), dropped, noted)

    @property
    def kept(self) -> int:
        return len(self.starts)

    def __repr__(self) -> str:
        return f"Trips(rows={self.rows}, kept={self.kept}, dropped={self.dropped}, noted={self.noted})"

    def pooling(self, patience: object = None, window: object = None) -> Pooling:
        """One job for each trip. It waits `patience` seconds (by default 180), or else for `window` more arrivals."""
        if patience is None and window is None:
            patience = PATIENCE
        return Pooling(
            reward="planar",
            trips=self.routes,
            times=None if patience is None else self.starts,
            patience=patience,
            window=window,
            origin=self.origin,
        )


def _far(routes: Array) -> Array:
    points = routes.reshape(-1, 2)
    distances = np.hypot(*(points - np.median(points, axis=0)).T)
    typical = np.median(distances)
    return (distances.reshape(-1, 2).max(axis=1) > _FAR * typical) & (typical > 0)
