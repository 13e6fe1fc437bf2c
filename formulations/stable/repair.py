"""From a solver's rough answer to LP (1) to a feasible solution and a feasible dual.

With (2) and (3), constraint (4) says that each edge has a cover of at least 1 − 1/e; see `Preferences.cover`.
"""

import math

import numpy as np

from formulations.core.duals import Duals
from formulations.core.numbers import TOLERANCE, Array
from formulations.core.solution import Options, Solution, answer, relative_gap
from formulations.stable.instance import Stable
from formulations.stable.preferences import Preferences, totals

NEED = 1 - 1 / math.e
ROUNDING = 1e-13
"""A mass, or a shortfall in a cover, below this is taken for zero."""


def preferences(instance: Stable) -> Preferences:
    """The ladders over an instance's edges."""
    ranks = instance.profit_rank[instance.edge_task]
    return Preferences(instance.edge_worker, instance.edge_task, ranks, instance.distance_rank)


class Bracket:
    """The best feasible solution and dual seen so far, for an instance with unit rates."""

    def __init__(self, instance: Stable) -> None:
        self.instance = instance
        self.sides = preferences(instance)
        self.profits = instance.profits.floats[instance.edge_task]
        self._stable = self.sides.greedy().astype(float)
        self.x, self.value = self._stable, float(self.profits @ self._stable)
        self.bound = math.inf
        best = np.zeros(instance.workers)
        np.maximum.at(best, instance.edge_worker, self.profits)
        for worker_prices in (best, np.zeros(instance.workers)):
            self.offer_dual(worker_prices, np.zeros(len(self.profits)))

    @property
    def gap(self) -> float:
        return relative_gap(self.value, max(self.value, self.bound))

    def offer_primal(self, x: Array) -> None:
        """Scale down what is overloaded, then mix in a stable matching, whose covers are at least 1, as needed."""
        x = np.where(x > ROUNDING, x, 0.0)
        for owner in (self.instance.edge_worker, self.instance.edge_task):
            x = x / np.maximum(1, np.bincount(owner, x))[owner]
        short = NEED - self.sides.cover(x).min(initial=1)
        if short > ROUNDING:
            x = x + (self._stable - x) * (short / (1 - NEED + short))
        value = math.fsum((self.profits * x).tolist())
        if value >= self.value * (1 - ROUNDING):
            self.x, self.value = x, value

    def offer_dual(self, worker_prices: Array, cover_prices: Array) -> None:
        """Complete prices on the workers' loads and the covers with the least feasible prices on the tasks' loads."""
        worker_prices, cover_prices = np.maximum(worker_prices, 0), np.maximum(cover_prices, 0)
        task_prices = np.zeros(self.instance.tasks)
        owed = self.profits + self.sides.charge(cover_prices) - worker_prices[self.instance.edge_worker]
        np.maximum.at(task_prices, self.instance.edge_task, owed)
        bound = float(task_prices.sum() + worker_prices.sum() - NEED * cover_prices.sum())
        if bound < self.bound:
            self.bound, self._prices = bound, (task_prices, worker_prices, cover_prices)

    def solution(self, options: Options) -> Solution:
        """The answer in terms of the printed model. The duals need none for the upper bounds in (5)."""
        instance, used = self.instance, np.flatnonzero(self.x)
        ends = np.column_stack((instance.edge_worker, instance.edge_task))
        task_prices, worker_prices, cover_prices = self._prices
        values = {
            "task": task_prices - totals(instance.edge_task, cover_prices, instance.tasks),
            "worker": worker_prices - totals(instance.edge_worker, cover_prices, instance.workers),
            "stability": cover_prices,
        }
        return answer(
            self.value,
            max(self.value, self.bound),
            options,
            solution=dict(zip(map(tuple, ends[used].tolist()), self.x[used].tolist(), strict=True)),
            prices=Duals(values, {"stability": ends}) if self.gap <= max(TOLERANCE, options.gap) else None,
        )
