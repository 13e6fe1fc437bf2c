"""Lines, points and bars, from series of numbers or from an experiment's tidy rows."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from itertools import cycle
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
from matplotlib.ticker import MaxNLocator, NullLocator

from matchproof.experiments import Plot, Row
from matchproof.reports.canvas import COLOURS, GREY, Plate, literal


class Series(NamedTuple):
    label: str
    points: Mapping[Any, Any] | Sequence[tuple[Any, Any]]
    kind: str = "line"
    """"line", "bar" or "scatter"; "bound" for a dashed line, or "search" for hollow marks."""
    intervals: Sequence[tuple[float, float] | None] = ()

    @property
    def pairs(self) -> list[tuple[Any, Any]]:
        return list(self.points.items() if isinstance(self.points, Mapping) else self.points)


_STYLES: dict[str, dict[str, Any]] = {
    "line": {"markersize": 4},
    "scatter": {"markersize": 3, "linestyle": "none", "alpha": 0.7},
    "bound": {"linestyle": "--", "marker": "none"},
    "search": {"linestyle": "none", "marker": "D", "markersize": 7, "markerfacecolor": "none"},
}


def chart(title: str, x: str, y: str, series: Sequence[Series], caption: str = "", log: bool = False) -> Plate:
    """Draw series on shared axes. Where `x` holds names, or there are bars, its values are evenly spaced."""
    figure = Plate(title, caption, 3.3)
    axes = figure.panel()
    places = list(dict.fromkeys(place for one in series for place, _ in one.pairs))
    is_named = any(one.kind == "bar" for one in series) or not all(map(_is_number, places))
    handles = []
    for number, (one, colour, marker) in enumerate(zip(series, cycle(COLOURS), cycle("os^vPX*"), strict=False)):
        xs = np.array([places.index(place) if is_named else place for place, _ in one.pairs], float)
        ys = np.array([float(value) for _, value in one.pairs])
        if one.kind == "bar":
            width = 0.8 / len(series)
            xs += width * (number + 0.5) - 0.4
            handles.append(axes.bar(xs, ys, width * 0.92, color=colour))
        else:
            handles += axes.plot(xs, ys, color=colour, **{"marker": marker} | _STYLES[one.kind])
        if spans := [(at, *ends) for at, ends in zip(xs, one.intervals, strict=False) if ends]:
            axes.vlines(*zip(*spans, strict=True), color=GREY if one.kind == "bar" else colour, linewidth=1.3)
    if is_named:
        names = [literal(place, 24) for place in places]
        slant = {"rotation": 35, "ha": "right"} if max(map(len, names), default=0) * len(names) > 52 else {}
        step = len(names) // 25 + 1
        axes.set_xticks(range(0, len(names), step), names[::step], **slant)
    elif log:
        axes.set_xscale("log", base=2)
        axes.xaxis.set_major_formatter("{x:g}")
        axes.xaxis.set_minor_locator(NullLocator())
    elif all(isinstance(place, int) for place in places):
        axes.xaxis.set_major_locator(MaxNLocator(7, integer=True, steps=[1, 2, 5, 10]))
    axes.set(xlabel=literal(x), ylabel=literal(y, 36), axisbelow=True)
    axes.grid(axis="y", color=GREY, alpha=0.25)
    if any(one.label for one in series):
        figure.key(handles, [one.label for one in series])
    return figure


def _is_number(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value)


def declared(plot: Plot, rows: Iterable[Row]) -> Plate | None:
    """An experiment's `Plot` of its rows, or None if no row has what it asks for."""
    groups = defaultdict(list)
    for row in plot.select(rows):
        if _is_number(row.get(plot.y)):
            groups[row.get(plot.series)].append(row)
    series = []
    for name, group in groups.items():
        if all(_is_number(row[plot.x]) for row in group):
            group.sort(key=lambda row: row[plot.x])
        ends: Any = [(row.get(f"{plot.y}_low"), row.get(f"{plot.y}_high")) for row in group]
        intervals = [pair if all(map(_is_number, pair)) and pair[0] < pair[1] else None for pair in ends]
        label = (
            "" if name is None or plot.series == plot.x else name if isinstance(name, str) else f"{plot.series} {name}"
        )
        series.append(Series(label, [(row[plot.x], row[plot.y]) for row in group], plot.kind, intervals))
    if plot.series == plot.x and series:
        points, spans = [p for one in series for p in one.pairs], [s for one in series for s in one.intervals]
        series = [Series("", points, plot.kind, spans)]
    if not series:
        return None
    caption = "Vertical lines are 95% confidence intervals." if any(any(one.intervals) for one in series) else ""
    return chart(plot.title, plot.x.replace("_", " "), plot.y.replace("_", " "), series, caption)
