"""The bipartite timeline: two rows of members, and a panel for each matching between them."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.ticker import MaxNLocator

from matchproof.reports.canvas import COLOURS, GREY, INK, Plate, literal
from matchproof.reports.drawings import Matching

MOST_MEMBERS, MOST_LABELS, MOST_EDGES = 70, 16, 1500


class Row(NamedTuple):
    name: str
    times: Any
    stays: Any = None
    """How long each member waits."""
    labels: Sequence[str] | None = None
    """By default, their numbers."""

    def first(self) -> list[int]:
        """The members that are drawn, in order of arrival."""
        return np.argsort(self.times, kind="stable")[:MOST_MEMBERS].tolist()


def timeline(
    title: str, top: Row, bottom: Row, runs: Sequence[Matching | None], edges: Iterable[Any], x: str, caption: str
) -> Plate:
    """`runs` are the algorithm's and the optimum's pairs of (top, bottom). `edges` are the pairs that are allowed."""
    panels = [(run, colour) for run, colour in zip(runs, COLOURS[1::-1], strict=False) if run is not None]
    panels = panels or [(Matching("", []), GREY)]
    upper, lower = _places(top, 1), _places(bottom, -1)
    for row in (top, bottom):
        if len(row.times) > MOST_MEMBERS:
            caption += f" Only the first {MOST_MEMBERS} of {len(row.times):,} {row.name} are drawn."
    allowed = [(upper[a], lower[b]) for a, b in edges if a in upper and b in lower]
    if 0 < len(allowed) <= MOST_EDGES:
        caption += " Grey lines are the pairs that are allowed."
    figure = Plate(title, caption, 0.7 + 1.75 * len(panels))
    for number, (run, colour) in enumerate(panels, 1):
        axes = figure.panel(len(panels), 1, number)
        if len(allowed) <= MOST_EDGES:
            ends = np.array([point for line in allowed for point in (*line, (np.nan, np.nan))]).reshape(-1, 2)
            axes.plot(*ends.T, color=GREY, linewidth=0.7 if len(allowed) < 100 else 0.25, alpha=0.5)
        lines = [(upper[a], lower[b]) for a, b in run.pairs if a in upper and b in lower]
        axes.add_collection(LineCollection(lines, colors=colour, linewidths=2 if len(lines) < 20 else 1.2, zorder=3))
        for row, places in ((top, upper), (bottom, lower)):
            _members(axes, row, places)
        axes.set_title(literal(run.label), color=colour, fontsize=10, loc="left")
        axes.set_yticks([1.4, -1.4], [top.name, bottom.name])
        axes.set_ylim(-2.6, 2.6)
        axes.tick_params(axis="y", length=0)
        axes.spines["left"].set_visible(False)
        axes.xaxis.set_major_locator(MaxNLocator(6, integer=True, min_n_ticks=1 if x == "round" else 2))
    axes.set_xlabel(x)
    return figure


def _places(row: Row, side: int) -> dict[int, tuple[float, float]]:
    """Members whose stays or arrivals could coincide get lanes of their own."""
    members = row.first()
    times = [float(row.times[member]) for member in members]
    lanes = len(members) if row.stays is not None else max(map(times.count, times), default=1)
    return {
        member: (time, side * (0.8 + 1.3 * (rank % lanes + 0.5) / lanes))
        for rank, (member, time) in enumerate(zip(members, times, strict=True))
    }


def _members(axes: Any, row: Row, places: dict[int, tuple[float, float]]) -> None:
    xs, ys = np.array(list(places.values())).reshape(-1, 2).T
    if row.stays is not None:
        axes.hlines(ys, xs, xs + row.stays[list(places)], color=GREY, linewidth=2.5 if len(xs) < 8 else 0.7, alpha=0.7)
    axes.plot(xs, ys, "o", color=INK, markersize=4 if len(xs) <= MOST_LABELS else 2, zorder=4)
    if len(places) <= MOST_LABELS:
        for member, place in places.items():
            label = str(member) if row.labels is None else row.labels[member]
            axes.annotate(label, place, (-4, 0), textcoords="offset points", ha="right", va="center", color=INK, size=8)
