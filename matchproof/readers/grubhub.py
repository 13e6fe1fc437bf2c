"""Grubhub's meal delivery instances: orders.txt, whose origins are in restaurants.txt beside it."""

import unicodedata
from pathlib import Path

import numpy as np
import polars as pl

from formulations.core.errors import InputError, located, shown
from formulations.core.headers import Columns
from formulations.core.numbers import Array, Numbers, times
from formulations.core.tables import Table, read_table
from matchproof.readers.folders import find_file
from matchproof.readers.source import Part, Source

_RESTAURANTS = Columns(["restaurant", "x", "y"])
_NOWHERE = (np.nan, np.nan)


def read_orders(orders: Table, path: Path) -> Source:
    """Trips from restaurant to customer, which start when the order is placed."""
    numbers = orders.numbers("x", "y", "placement_time")
    places = _restaurants(find_file(path.parent, "restaurants"), orders.decimal)
    names = orders.cells["restaurant"].unique()
    matches = _match(names.to_list(), places)
    rows = orders.cells["restaurant"].replace_strict(names, range(len(names)), return_dtype=pl.Int64).to_numpy()
    rows = rows.astype(np.int64)  # also when there are none
    origins = np.array([match or _NOWHERE for match in matches]).reshape(-1, 2)[rows]
    unknown = np.array([match is None for match in matches], dtype=bool)[rows]
    origin = Part(
        origins, {"unknown restaurant": unknown, "restaurant without coordinates": np.isnan(origins).any(axis=1)}
    )
    start = Part(_seconds(numbers[:, 2]))
    faults = {
        "wrong number of cells": orders.ragged,
        "missing or unreadable coordinate": np.isnan(numbers[:, :2]).any(axis=1),
        "missing or unreadable time": np.isnan(numbers[:, 2]),
    }
    parts = {"start": lambda: start, "origin": lambda: origin, "destination": lambda: Part(numbers[:, :2])}
    repeats = ~orders.cells.select(pl.struct(pl.all()).is_first_distinct()).to_series().to_numpy()
    return Source(orders.lines, parts, lambda: repeats, faults)


def _seconds(minutes: Array) -> Array:
    """Multiplied as decimals: in floats, 4.1 minutes would be 245.99999999999997 seconds."""
    numerators, scale = Numbers(np.nan_to_num(minutes), "placement_time").scaled
    return (times(numerators, 60) / scale).astype(float)


def _restaurants(path: Path, decimal: str | None) -> dict[str, tuple[float, ...]]:
    table = read_table(path, _RESTAURANTS, decimal=decimal)
    places: dict[str, tuple[float, ...]] = {}
    with located(path):
        points = table.numbers("x", "y")
        usable = ~table.ragged & ~np.isnan(points).any(axis=1)
        rows = zip(table.cells["restaurant"], points.tolist(), usable, table.lines, strict=True)
        for name, point, good, line in rows:
            if places.get(name, _NOWHERE) is _NOWHERE:
                places[name] = tuple(point) if good else _NOWHERE
            elif good and places[name] != tuple(point):
                raise InputError(f"line {line}: the restaurant {shown(name)} is listed twice, at different places")
    places.pop("", None)
    return places


def _match(names: list[str], places: dict[str, tuple[float, ...]]) -> list[tuple[float, ...] | None]:
    """Each name's place: by its spelling, or else by the only name that differs just in case or Unicode form."""
    loose: dict[str, tuple[float, ...] | None] = {}
    for name, place in places.items():
        loose[_folded(name)] = None if _folded(name) in loose else place
    return [places.get(name) or loose.get(_folded(name)) for name in names]


def _folded(name: str) -> str:
    return unicodedata.normalize("NFKC", name).casefold()
