"""Dual files: CSV or JSON with the columns constraint, index and value. A two-part index is written 3:17."""

import csv
import json
import math
import re
from collections.abc import Iterable, Iterator
from itertools import repeat
from pathlib import Path
from typing import Any

import numpy as np

from formulations.core import limits
from formulations.core.clock import setup
from formulations.core.duals import Duals
from formulations.core.errors import InputError, LimitError, located, shown
from formulations.core.files import FilePath, check_version, parse_json, replacing
from formulations.core.headers import Columns
from formulations.core.instance import record
from formulations.core.numbers import exact, listed, whole
from formulations.core.text import read_text

_COLUMNS = ("constraint", "index", "value")
_FORMULA = re.compile(r"'*[=+\-@#]")  # a spreadsheet would run it (or we would skip it) without an apostrophe in front
_MOST_PARTS = 16
_BLOCK = 2**16

_Row = tuple[str, object, object, object]
"""A place for messages, then the constraint, index and value as the file has them."""


def write_duals(duals: Duals, path: FilePath) -> None:
    """Write CSV, or JSON if the name ends in .json, atomically. Every float reads back unchanged."""
    count = sum(array.size for array in duals.values())
    if count > limits.DUAL_ROWS:
        raise LimitError(
            f"{path}: there are {count:,} duals and the limit for a file is {limits.DUAL_ROWS:,}; "
            "declare only the workers or resources that have edges, or take the arrays from Python"
        )
    for name, array in duals.items():
        for position in np.flatnonzero(~np.isfinite(array))[:1]:
            index = ":".join(map(str, duals.index(name)[position]))
            raise InputError(f"{path}: cannot write: the dual of {name} {index} is {array.flat[position]}")
    with replacing(path) as temporary, temporary.open("w", encoding="utf-8", newline="") as file:
        if Path(path).suffix.lower() == ".json":
            file.write('{"format":"duals","version":1,"duals":[')
            for number, (name, indices, values) in enumerate(_blocks(duals)):
                entries = [dict(zip(_COLUMNS, (name, *row), strict=True)) for row in zip(indices, values, strict=True)]
                file.write(("," if number else "") + json.dumps(entries, separators=(",", ":"))[1:-1])
            file.write("]}\n")
        else:
            writer = csv.writer(file, lineterminator="\n")
            writer.writerow(_COLUMNS)
            for name, indices, values in _blocks(duals):
                writer.writerows(zip(repeat(as_text(name)), indices, values))


def _blocks(duals: Duals) -> Iterator[tuple[str, list[Any], list[float]]]:
    """A constraint, indices as a file has them, and values: so few at a time that writing takes little memory."""
    for name, array in duals.items():
        index, values = duals.index(name), array.ravel()
        for start in range(0, values.size, _BLOCK):
            part = index[start : start + _BLOCK]
            cells = part[:, 0].tolist() if part.shape[1] == 1 else [":".join(map(str, row)) for row in part.tolist()]
            yield name, cells, values[start : start + _BLOCK].tolist()


def as_text(cell: str) -> str:
    """Text as a CSV file holds it, so that no spreadsheet takes it for a formula."""
    return "'" + cell if _FORMULA.match(cell) else cell


def read_duals(path: FilePath) -> Duals:
    """The duals in a CSV or JSON file, whose rows may come in any order. Raises InputError, naming the row.

    A constraint with a full grid of indices from 0 becomes an array of that shape; any other is flat, sorted by index.
    """
    text = read_text(path)
    with located(path):
        return duals_from_json(parse_json(text)) if is_json(text) else duals_from_csv(text)


def is_json(text: str) -> bool:
    """Whether text starts as a JSON object or a list of them, perhaps below a comment."""
    return re.match(r"\s*(?:(?://|#|```).*\n\s*)?(?:\{|\[\s*[\[\]{\d])", text) is not None


def duals_from_json(data: Any) -> Duals:
    """The duals in a parsed JSON file: our own object, or a bare list of rows."""
    if isinstance(data, dict):
        if "problem" in data or data.get("format", "duals") != "duals":
            found = "an instance" if "problem" in data else f"the format {shown(data['format'])}"
            raise InputError(f"expected duals, but this file holds {found}")
        check_version(data)
        data = record(data, "", ["duals"], ["format", "version"])["duals"]
    rows = (record(row, f"duals[{number}]", _COLUMNS) for number, row in enumerate(listed(data, "duals")))
    return _collect(
        (f"duals[{number}]", row["constraint"], row["index"], row["value"]) for number, row in enumerate(rows)
    )


def duals_from_csv(text: str) -> Duals:
    """The duals in delimited text."""
    return _collect(_csv_rows(text))


def _csv_rows(text: str) -> Iterator[_Row]:
    with setup():
        from formulations.core.tables import parse_table

    table = parse_table(text, Columns(_COLUMNS))
    for line in table.lines[table.ragged][:1]:
        raise InputError(
            f"line {line}: the cells do not line up with the header's {table.header.width}; "
            "a cell that holds the delimiter needs quotes"
        )
    values = table.numbers("value")[:, 0].tolist()
    for line, (name, index, spelt), value in zip(table.lines.tolist(), table.cells.rows(), values, strict=True):
        escaped = name.startswith("'") and _FORMULA.match(name)
        yield f"line {line}", name[1:] if escaped else name, index, spelt if math.isnan(value) else value


def _index(index: object) -> tuple[int, ...]:
    if isinstance(index, str):
        if len(index) < 16 and index.isascii() and index.isdigit():
            return (int(index),)
        if re.fullmatch(r"[1-9]\d{0,2}(?:[.,'\s]\d{3})+", index):  # an index is whole, so these marks are thousands
            index = re.sub(r"\D", "", index)
        index = re.sub(r",0{1,2}$", "", index).split(":") if index else []
    parts = index if isinstance(index, list) else [index]
    if len(parts) > _MOST_PARTS:
        raise InputError(f"index: at most {_MOST_PARTS} parts are allowed, got {len(parts)}")
    return tuple(whole(part, "index", 0, 2**53) for part in parts)


def _collect(rows: Iterable[_Row]) -> Duals:
    found: dict[str, dict[tuple[int, ...], tuple[float, str]]] = {}
    for place, name, spelt, value in rows:
        with located(place):
            if not isinstance(name, str) or not name.strip():
                raise InputError(f"constraint: expected a name, got {shown(name)}")
            entries, index = found.setdefault(name.strip(), {}), _index(spelt)
            first = next(iter(entries), index)
            if len(index) != len(first):
                raise InputError(
                    f"index: {shown(spelt)} has {len(index)} parts, but that of {shown(name)} at "
                    f"{entries[first][1]} has {len(first)}"
                )
            if index in entries:
                raise InputError(
                    f"{shown(name)} with index {shown(spelt)} is listed twice, first at {entries[index][1]}"
                )
            plain = isinstance(value, float) and math.isfinite(value)
            entries[index] = value if plain else float(exact(value, "value")), place  # type: ignore[assignment]
    values, indices = {}, {}
    for name, entries in found.items():
        order = sorted(entries)
        values[name] = np.array([entries[index][0] for index in order])
        shape = [max(parts) + 1 for parts in zip(*order, strict=True)]
        if math.prod(shape) == len(order):
            values[name] = values[name].reshape(shape)
        else:
            indices[name] = order
    return Duals(values, indices)
