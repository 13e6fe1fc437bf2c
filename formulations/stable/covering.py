"""The sparse program behind both fast paths: a matching in which chosen edges are covered.

Each side's part of a cover is a running sum, so the matrix grows with the edges and not with their square.
"""

import numpy as np

from formulations.core.clock import setup
from formulations.core.highs import LinearProgram
from formulations.core.numbers import Array
from formulations.stable.preferences import Ladder, Preferences

with setup():
    from scipy import sparse


def covering_program(sides: Preferences, profits: Array, copies: Array, chosen: Array, need: float) -> LinearProgram:
    """Maximise profit, with a cover of at least `need` on the `chosen` edges.

    Task v stands for `copies[v]` equal tasks, and an edge's variable is the total over them. The first columns are the
    edges. The first rows are the covers, then come the workers that have an edge, in order.
    """
    edges, count = len(profits), len(chosen)
    task, share = sides.tasks.owner, 1 / copies[sides.tasks.owner[chosen]]
    workers, worker = np.unique(sides.workers.owner, return_inverse=True)
    worker_rung, worker_edges, worker_chain = _running_sums(sides.workers, chosen)
    task_rung, task_edges, task_chain = _running_sums(sides.tasks, chosen)
    rows, every = np.arange(count), np.arange(edges)
    rungs = worker_chain.shape[0], task_chain.shape[0]
    matrix = sparse.block_array(
        [
            [
                _entries(-share, rows, chosen, count, edges),
                _entries(1, rows, worker_rung, count, rungs[0]),
                _entries(share, rows, task_rung, count, rungs[1]),
            ],
            [_entries(1, worker, every, len(workers), edges), None, None],
            [_entries(1, task, every, len(copies), edges), None, None],
            [worker_edges, worker_chain, None],
            [task_edges, None, task_chain],
        ],
        format="csc",
    )
    sums = np.zeros(sum(rungs))
    return LinearProgram(
        "max",
        np.concatenate((profits, sums)),
        matrix,
        row_lower=np.concatenate((np.full(count, need), np.full(len(workers) + len(copies), -np.inf), sums)),
        row_upper=np.concatenate((np.full(count, np.inf), np.ones(len(workers)), copies, sums)),
    )


def _running_sums(ladder: Ladder, chosen: Array) -> tuple[Array, sparse.coo_array, sparse.coo_array]:
    """A sum for each level with a chosen edge: which one each such edge reads, and the equations that define them."""
    levels, rung = np.unique(ladder.level[chosen], return_inverse=True)
    owner = ladder.level_owner[levels]
    enters = np.searchsorted(levels, ladder.level)
    counted = np.flatnonzero(np.append(owner, -1)[enters] == ladder.owner)
    size, every = len(levels), np.arange(len(levels))
    earlier = np.flatnonzero(owner[1:] == owner[:-1])
    chain = _entries(1, earlier + 1, earlier, size, size) - _entries(1, every, every, size, size)
    return rung, _entries(1, enters[counted], counted, size, len(ladder.level)), chain


def _entries(values: Array | float, rows: Array, columns: Array, *shape: int) -> sparse.coo_array:
    return sparse.coo_array((np.full(len(rows), values, dtype=float), (rows, columns)), shape=shape)
