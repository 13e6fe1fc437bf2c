"""The one reader of trip files. A layout is the columns that identify a file, and a function that interprets them."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from formulations.core.errors import located
from formulations.core.files import FilePath
from formulations.core.headers import Columns
from formulations.core.registry import deferred
from matchproof.readers.filters import Filters
from matchproof.readers.folders import find_file
from matchproof.readers.source import Source
from matchproof.readers.trips import Trips

if TYPE_CHECKING:
    from formulations.core.tables import Table


@dataclass(frozen=True)
class Layout:
    """A kind of trip file. `read` is given its table and its path."""

    columns: Columns
    read: Callable[["Table", Path], Source]


LAYOUTS = (
    Layout(
        Columns(["x", "y", "placement_time", "restaurant"], optional=["order", "ready_time"]),
        deferred("matchproof.readers.grubhub:read_orders"),
    ),
)


def read_trips(
    path: FilePath,
    *,
    decimal: str | None = None,
    box: str | None = None,
    day: str | None = None,
    rows: int | None = None,
) -> Trips:
    """The trips in a Grubhub orders.txt, with restaurants.txt beside it, or in the folder that holds both.

    Bad rows are dropped and counted. `decimal` ("." or ",") states the decimal mark where the file leaves it open.
    Raises InputError, naming the file, the line and the cause.
    """
    from formulations.core.tables import read_table

    file = find_file(Path(path), "orders") if Path(path).is_dir() else Path(path)
    table = read_table(file, *(layout.columns for layout in LAYOUTS), decimal=decimal)
    layout = next(layout for layout in LAYOUTS if layout.columns is table.header.columns)
    with located(file):
        return Trips(str(file), layout.read(table, file), Filters.of(box, day, rows))
