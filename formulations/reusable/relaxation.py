"""The default solver of LP (1), which never builds the matrix as printed.

The variables of a lane and round enter constraint (3) through their sum, a load. The constraint becomes an equation
with an idle variable, and may be replaced by its differences from round to round: the first has two entries for a
constant law, and the second three for a uniform one, however long the occupation.
"""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from formulations.core.clock import setup
from formulations.core.errors import LimitError, SolverError
from formulations.core.highs import LinearProgram, Method, solve_program
from formulations.core.numbers import Array
from formulations.core.registry import deferred
from formulations.core.solution import Options, Solution
from formulations.reusable.instance import Reusable
from formulations.reusable.pricing import Bracket, Lanes, settled

with setup():
    from scipy import sparse

BAND_ENTRIES = 50_000_000
"""Coefficients that the loads have in the resources' rows."""

_SIMPLEX_COLUMNS = 1000
_ROUNDING = 1e-14  # what a difference of equal probabilities leaves

_solve_exactly = deferred("formulations.reusable.exact:solve_with_loads")


def solve_relaxation(instance: Reusable, options: Options) -> Solution:
    """The LP benchmark. Value and bound are those of a feasible point and feasible duals of the model as printed."""
    lanes = Lanes(instance)
    if options.exact:
        return _solve_exactly(lanes, options) or cut_short(lanes, options)
    found = lanes.bracket()
    method: Method = "interior-point" if len(lanes.columns[0]) > _SIMPLEX_COLUMNS else "simplex"
    for order in dict.fromkeys((_best_order(instance), 0)):  # differences magnify rounding; plain rows are the remedy
        if settled(found, options) or options.clock.expired:
            break
        try:
            found = found.tightened(_solve(lanes, order, method, options))
        except SolverError:
            if not order:
                raise
    if not settled(found, options) and not options.clock.expired:
        with suppress(LimitError):
            return _solve_exactly(lanes, options) or lanes.conclude(found, options)
    return lanes.conclude(found, options)


def cut_short(lanes: Lanes, options: Options) -> Solution:
    """What is known at once, for an exact solve that ran out of time."""
    return replace(lanes.conclude(lanes.bracket(), options), status="time-limit", prices=None)


def _differences(table: Array, order: int) -> Array:
    """Of each row, from round to round, with zeros before the first."""
    steps = np.diff(np.pad(table, ((0, 0), (order, 0))), order)
    return np.where(np.abs(steps) > _ROUNDING, steps, 0)


def _best_order(instance: Reusable) -> int:
    """How often to take differences. Each time must at least halve the entries."""
    return min(range(3), key=lambda order: 2**order * np.count_nonzero(_differences(instance.survival, order)))


def band(lanes: Lanes, kernels: Array, lane: Array, at: Array) -> sparse.csc_array:
    """A column for each lane and round given, with its law's row of `kernels` from that round on in its resource's rows."""
    rounds, laws = lanes.instance.rounds, lanes.law[lane, at]
    count = int(np.count_nonzero(kernels, axis=1)[laws].sum())
    if count > BAND_ENTRIES:
        raise LimitError(
            f"the occupation laws need {count:,} coefficients and the limit is {BAND_ENTRIES:,}; "
            "let the edges of a resource share fewer laws, or use longer rounds"
        )
    entries = sparse.csr_array(kernels)[laws].tocoo()
    column, later = entries.row, at[entries.row] + entries.col
    kept = later < rounds
    rows = lanes.resource[lane[column]] * rounds + later
    return sparse.csc_array(
        (entries.data[kept], (rows[kept], column[kept])), shape=(len(lanes.used) * rounds, len(lane))
    )


def _solve(lanes: Lanes, order: int, method: Method, options: Options) -> Bracket:
    """Variables are shares of an arrival probability. No cost then exceeds the optimum, whatever the weights."""
    instance, (edges, at) = lanes.instance, lanes.columns
    rounds, count = instance.rounds, len(edges)
    chance = instance.arrivals.floats[instance.edge_type[edges], at]
    cells, cell = np.unique(instance.edge_type[edges] * rounds + at, return_inverse=True)
    loads, load = np.unique(lanes.of_edge[edges] * rounds + at, return_inverse=True)
    impulse = _differences(np.eye(1, rounds), order)[0, : order + 1]
    steps = sparse.diags_array(impulse, offsets=-np.arange(len(impulse)), shape=(rounds, rounds))
    idle = sparse.kron(sparse.eye_array(len(lanes.used)), steps, format="csc")
    occupied = band(lanes, _differences(instance.survival, order), *np.divmod(loads, rounds))
    taken = sparse.csc_array((np.ones(count), cell, np.arange(count + 1)), shape=(len(cells), count))
    summed = sparse.csc_array((chance, load, np.arange(count + 1)), shape=(len(loads), count))
    matrix = sparse.block_array(
        [[None, occupied, idle], [summed, -sparse.eye_array(len(loads)), None], [taken, None, None]], format="csc"
    )
    sides = np.concatenate((idle.sum(axis=1), np.zeros(len(loads))))
    program = LinearProgram(
        "max",
        np.pad(instance.weights.floats[edges] * chance, (0, matrix.shape[1] - count)),
        matrix,
        np.concatenate((sides, np.full(len(cells), -np.inf))),
        np.concatenate((sides, np.ones(len(cells)))),
    )
    outcome = solve_program(program, options, method=method)
    x = np.zeros((len(instance.weights), rounds))
    if outcome.x is not None:
        x[edges, at] = outcome.x[:count] * chance
    prices = None if outcome.duals is None else (idle.T @ outcome.duals[: idle.shape[0]]).reshape(lanes.shape)
    return lanes.bracket(x, prices)
