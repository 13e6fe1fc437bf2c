"""LP (1) without its printed matrix: equal tasks are merged, and rows of (4) join once they are violated."""

import numpy as np

from formulations.core.highs import Method, solve_program
from formulations.core.numbers import TOLERANCE, Array
from formulations.core.solution import Options, Solution
from formulations.stable.covering import covering_program
from formulations.stable.instance import Stable
from formulations.stable.preferences import Preferences
from formulations.stable.repair import NEED, Bracket

_SIMPLEX = 300  # merged edges up to which simplex beats interior point
_ALL_ROWS = 4000  # up to this many merged edges, one solve with every row is quickest
_MARGIN = 0.1  # rows this close to binding join with the violated ones, which saves rounds


def solve_relaxation(instance: Stable, options: Options) -> Solution:
    """The LP benchmark. Equal tasks get equal shares, unless a stable matching is already optimal."""
    bracket = Bracket(instance.expanded)
    if bracket.gap > max(options.gap, TOLERANCE / 1000):
        _tighten(bracket, options)
    return bracket.solution(options)


def _tighten(bracket: Bracket, options: Options) -> None:
    instance = bracket.instance
    kinds, kind_of, copies = np.unique(_first_alike(bracket), return_inverse=True, return_counts=True)
    kept, task = instance.copied_edges(kinds)
    within_task = np.arange(len(instance.edge_task)) - instance.edge_starts[instance.edge_task]
    merged = np.searchsorted(task, kind_of)[instance.edge_task] + within_task
    share = 1 / copies[task][merged]
    worker = instance.edge_worker[kept]
    sides = Preferences(worker, task, instance.profit_rank[kinds][task], instance.distance_rank[kept])
    workers = np.unique(worker)

    vertex = len(kept) <= _ALL_ROWS
    active = np.full(len(kept), vertex)
    method: Method = "simplex" if len(kept) <= _SIMPLEX else "interior-point"
    while not options.clock.expired:
        chosen = np.flatnonzero(active)
        program = covering_program(sides, bracket.profits[kept], copies, chosen, NEED)
        outcome = solve_program(program, options, method=method, crossover=vertex)
        if outcome.x is None:
            return
        x = outcome.x[merged] * share
        bracket.offer_primal(x)
        if outcome.duals is None:
            return
        cover_prices, worker_prices = np.zeros(len(kept)), np.zeros(instance.workers)
        cover_prices[chosen] = -outcome.duals[: len(chosen)]
        worker_prices[workers] = outcome.duals[len(chosen) : len(chosen) + len(workers)]
        bracket.offer_dual(worker_prices, cover_prices[merged] * share)
        slack = bracket.sides.cover(x)[kept] - NEED
        violated = (slack[~active] < 0).any()
        if bracket.gap <= max(options.gap, TOLERANCE) or (vertex and not violated):
            return
        vertex = vertex or not violated  # crossover is slow, so it is kept for a point that is too rough
        active |= slack < _MARGIN


def _first_alike(bracket: Bracket) -> Array:
    """For each task, the first one with the same profit, the same workers and the same order among them."""
    instance, ladder = bracket.instance, bracket.sides.tasks
    place = ladder.level - np.searchsorted(ladder.level_owner, instance.edge_task)
    rows, starts = np.column_stack((instance.edge_worker, place)), instance.edge_starts.tolist()
    first: dict[tuple[int, bytes], int] = {}
    return np.array(
        [
            first.setdefault((rank, rows[starts[task] : starts[task + 1]].tobytes()), task)
            for task, rank in enumerate(instance.profit_rank.tolist())
        ]
    )
