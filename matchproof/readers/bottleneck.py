"""The order files published with Wang et al.'s paper: rows of a request's time and place, then a worker's."""

import re
from fractions import Fraction

import numpy as np

from formulations.core.errors import InputError, located, shown
from formulations.core.files import FilePath
from formulations.core.numbers import Array, exact, positive, whole
from formulations.core.text import read_text
from matchproof.readers.importers import IMPORTERS, Imported

_NAMES = ("request_time", "request_lon", "request_lat", "worker_time", "worker_lon", "worker_lat")
_SEARCHED_LINES = 200
_NUMERAL = re.compile(r"""[\s"']*[-+−(]?[\d.,'’\s]*\d[.,]?(?:[eE][-+]?\d+)?[-)\s"']*""")


@IMPORTERS.register("bottleneck", "import")
def import_bottleneck(
    path: FilePath,
    *,
    speed: Fraction = Fraction(40),
    box: str | None = None,
    rows: int | None = None,
    decimal: str | None = None,
) -> Imported:
    """One request and one worker for each row `time lon lat time lon lat`, with times in seconds.

    `speed` is in km per hour (by default 40). `box` is LON0,LAT0,LON1,LAT1 and drops the rows with a point outside it.
    `rows` keeps only so many of those that are left. `decimal` ("." or ",") states the decimal mark.
    """
    from formulations.bottleneck import Bottleneck

    per_second = positive(speed, "speed") / 3600
    corners = None if box is None else _corners(box)
    most = None if rows is None else whole(rows, "rows")
    text = read_text(path)
    with located(path):
        values, ragged = _values(text, decimal)
    places = values[:, [1, 2, 4, 5]].reshape(-1, 2, 2)
    faults = {
        "not six fields": ragged,
        "missing or unreadable number": np.isnan(values).any(axis=1),
        "longitude or latitude out of range": (np.abs(places) > (360, 90)).any(axis=(1, 2)),
    }
    if corners is not None:
        request, worker = ((places < corners[0]) | (places > corners[1])).any(axis=2).T
        faults["request and worker outside the box"] = request & worker
        faults |= {"request outside the box": request, "worker outside the box": worker}
    keep, dropped = np.ones(len(values), dtype=bool), {}
    for reason, mask in faults.items():
        if count := int((keep & mask).sum()):
            dropped[reason] = count
        keep &= ~mask
    kept = values[keep]
    if not len(kept):
        causes = "; ".join(f"{reason}: {count:,}" for reason, count in dropped.items())
        raise InputError(f"{path}: no row is left ({causes})")
    if most is not None and len(kept) > most:
        dropped["after the rows asked for"], kept = len(kept) - most, kept[:most]
    requests, workers = ({"time": half[:, 0], "at": half[:, 1:]} for half in (kept[:, :3], kept[:, 3:]))
    instance = Bottleneck(metric="haversine", speed=per_second, requests=requests, workers=workers)
    return Imported(instance, len(values), len(kept), dropped)


def _corners(box: str) -> Array:
    parts = box.strip("()[] ").split(",")
    if len(parts) != 4:
        raise InputError(f"box: expected LON0,LAT0,LON1,LAT1, got {shown(box)}")
    corners = np.array([float(exact(part, "box")) for part in parts]).reshape(2, 2)
    if (corners[0] > corners[1]).any() or (np.abs(corners) > (360, 90)).any():
        raise InputError(
            f"box: expected LON0,LAT0,LON1,LAT1 with LON0 <= LON1 and -90 <= LAT0 <= LAT1 <= 90, got {shown(box)}"
        )
    return corners


def _values(text: str, decimal: str | None) -> tuple[Array, Array]:
    """Six numbers for each row, and which rows have another number of fields. A header or title is passed over."""
    from formulations.core.headers import Columns
    from formulations.core.tables import parse_table

    lines = text.split("\n")
    start, delimiter = _first_row(lines)
    above = max((number for number in range(start) if re.search(r"\w", lines[number])), default=None)
    if above is None or not all(name in lines[above].lower() for name in _NAMES):
        lines = [delimiter.join(_NAMES), *[""] * start, *lines[start:]]
        shift = 1
    else:
        shift = 0
    try:
        table = parse_table("\n".join(lines), Columns(_NAMES), decimal=decimal)
        return table.numbers(*_NAMES), table.ragged
    except InputError as error:  # the header that we added is no line of the file
        raise InputError(re.sub(r"^line (\d+)", lambda line: f"line {int(line[1]) - shift}", str(error))) from None


def _first_row(lines: list[str]) -> tuple[int, str]:
    """Where the rows start, and their delimiter. Damaged rows above the first sound one are rows too."""
    from formulations.core.headers import records

    for number, line in enumerate(lines[:_SEARCHED_LINES]):
        for delimiter in (";", "|", ",", " ") if len(line) < 1000 else ():
            spaced = " ".join(line.split()).strip(delimiter)
            cells: list[str] = next(records([spaced], delimiter), [])
            if len(cells) == len(_NAMES) and all(map(_NUMERAL.fullmatch, cells)):
                damaged = (
                    above for above in range(number) if re.match(r"""[\s"']*[-+]?\d[^a-zA-Z]*\d""", lines[above])
                )
                return next(damaged, number), delimiter
    first = next((line for line in lines if line.strip()), None)
    if first is None:
        raise InputError("the file is empty")
    raise InputError(f"found no row of six numbers ({' '.join(_NAMES)}); the file starts {shown(first)}")
