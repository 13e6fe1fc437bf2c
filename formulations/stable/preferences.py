"""Sums over the edges that a worker or a task likes at least as much as a given one."""

from functools import cached_property

import numpy as np

from formulations.core.numbers import Array


class Ladder:
    """Each owner's edges on levels from best to worst, tied edges sharing a level. A lower rank is better.

    Sums never pass from one owner to the next, so they lose no precision, and they work on arrays of any number type.

    >>> Ladder(np.array([0, 0, 0, 1]), np.array([7, 2, 7, 9])).at_least(np.array([1, 10, 100, 5])).tolist()
    [111, 10, 111, 5]
    """

    def __init__(self, owner: Array, rank: Array) -> None:
        rank = rank - rank.min(initial=0)
        width = int(rank.max(initial=0)) + 1
        keys, self.level = np.unique(owner * width + rank, return_inverse=True)
        self.owner = owner
        self.level_owner = keys // width

    def at_least(self, values: Array) -> Array:
        """For each edge, the sum over its owner's edges that are at least as good, itself included."""
        return _running(totals(self.level, values, len(self.level_owner)), self.level_owner)[self.level]

    def at_most(self, values: Array) -> Array:
        """For each edge, the sum over its owner's edges that are at most as good, itself included."""
        sums = totals(self.level, values, len(self.level_owner))
        return _running(sums[::-1], self.level_owner[::-1])[::-1][self.level]

    @cached_property
    def order(self) -> Array:
        """The edges by owner, best first."""
        return np.argsort(self.level, kind="stable")

    @cached_property
    def cuts(self) -> tuple[Array, Array, Array]:
        """For each edge, where in `order` its owner's edges start, the strictly worse ones start, and they end."""
        owners = self.owner[self.order]
        worse = np.searchsorted(self.level[self.order], self.level, side="right")
        return np.searchsorted(owners, self.owner), worse, np.searchsorted(owners, self.owner, side="right")


def totals(group: Array, values: Array, groups: int) -> Array:
    """The sum of the values in each group."""
    sums = np.zeros(groups, dtype=values.dtype)
    np.add.at(sums, group, values)
    return sums


def _running(sums: Array, owner: Array) -> Array:
    step = 1
    while len(later := np.flatnonzero(owner[step:] == owner[:-step])):
        sums[later + step] = sums[later + step] + sums[later]
        step *= 2
    return sums


class Preferences:
    """Both sides' ladders over one list of edges."""

    def __init__(self, worker: Array, task: Array, profit_rank: Array, distance_rank: Array) -> None:
        self.workers = Ladder(worker, -profit_rank)
        self.tasks = Ladder(task, distance_rank)
        self._profit_rank = profit_rank

    def cover(self, x: Array) -> Array:
        """For each edge, the mass on itself and on the edges that either of its ends likes at least as much."""
        return self.workers.at_least(x) + self.tasks.at_least(x) - x

    def charge(self, prices: Array) -> Array:
        """The transpose of `cover`: for each edge, the prices of the edges that it helps to cover."""
        return self.workers.at_most(prices) + self.tasks.at_most(prices) - prices

    def greedy(self, capacity: Array | None = None) -> Array:
        """Marks Lemma 1's matching: in falling profit, each task takes its `capacity` (or one) nearest free workers."""
        ladder = self.tasks
        matched = np.zeros(len(ladder.owner), dtype=bool)
        first, _, last = ladder.cuts
        heads = ladder.order[np.unique(first)]
        heads = heads[np.argsort(-self._profit_rank[heads], kind="stable")]
        room = np.ones_like(heads) if capacity is None else capacity[ladder.owner[heads]]
        free = np.ones(self.workers.owner.max(initial=-1) + 1, dtype=bool)
        for start, stop, count in zip(first[heads].tolist(), last[heads].tolist(), room.tolist(), strict=True):
            edges = ladder.order[start:stop]
            taken = edges[free[self.workers.owner[edges]]][:count]
            matched[taken] = True
            free[self.workers.owner[taken]] = False
        return matched
