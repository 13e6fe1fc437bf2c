"""What `matchproof import PROBLEM` runs.

An importer is registered under the name "import". It takes a path, and its keyword-only parameters, annotated as int,
float, str, bool, Fraction or Path (or one of those | None), become the command's options.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from fractions import Fraction

from formulations.core.files import FilePath
from formulations.core.instance import Instance
from formulations.core.registry import Registry
from matchproof.readers.layouts import read_trips


@dataclass(frozen=True)
class Imported:
    """An instance, and what became of the file's rows: `dropped` and `noted` (kept, but odd) count them by reason."""

    instance: Instance
    rows: int
    kept: int
    dropped: dict[str, int] = field(default_factory=dict)
    noted: dict[str, int] = field(default_factory=dict)


IMPORTERS: Registry[Callable[..., Imported]] = Registry("importer", "formulations")


@IMPORTERS.register("pooling", "import")
def import_pooling(
    path: FilePath, *, patience: Fraction | None = None, window: int | None = None, decimal: str | None = None
) -> Imported:
    """One job for each order. It waits `patience` seconds (by default 180), or else for `window` more arrivals.

    `decimal` ("." or ",") states the decimal mark where the file leaves it open.
    """
    trips = read_trips(path, decimal=decimal)
    return Imported(trips.pooling(patience, window), trips.rows, trips.kept, trips.dropped, trips.noted)
