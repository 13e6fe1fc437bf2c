"""The relaxation of IP (5), solved on a few pairs at a time and proved against all of them.

Every vertex of this LP has values 0, 1/2 and 1 only, so a solution is kept as whole numbers of halves. Every vertex
of its dual (16) is likewise made of halves of the weights' unit.
"""

import math
from dataclasses import replace
from fractions import Fraction

import numpy as np

from formulations.core.clock import setup
from formulations.core.duals import Duals
from formulations.core.errors import SolverError
from formulations.core.highs import RESOLUTION, LinearProgram, Session
from formulations.core.numbers import TOLERANCE, Array, Number, integers
from formulations.core.solution import Options, Solution, answer, relative_gap
from formulations.pooling.instance import Pooling
from formulations.pooling.pricing import WorkingPairs

with setup():
    from scipy import sparse


def solve_relaxation(instance: Pooling, options: Options) -> Solution:
    """The LP benchmark. Its value is that of a feasible solution, and its bound that of a feasible dual."""
    graph, pairs = instance.graph, WorkingPairs(instance.graph)
    best = graph.floats(graph.best) / 2  # the potentials are a feasible dual
    pairs.seed(best, options.clock)
    rewards = graph.floats(pairs.weights)
    session = Session(LinearProgram("max", rewards, incidence(pairs), row_upper=1.0))
    x = np.zeros(0)
    while not options.clock.expired:
        outcome = session.solve(options)
        if outcome.x is None or outcome.duals is None:
            break
        x, prices = outcome.x, np.maximum(outcome.duals, 0)
        raises, added = pairs.price(prices, graph.floats, RESOLUTION * rewards.max(initial=0), options.clock)
        if raises is not None and (not added or (prices + raises).sum() < best.sum()):
            best = prices + raises
        if not added or (options.gap and not options.exact and relative_gap(outcome.value, best.sum()) < options.gap):
            break
        rewards = graph.floats(pairs.weights)
        session.add_columns(rewards[len(x):], incidence(pairs, len(x)))
    return conclude(pairs, x, best, options)


def incidence(pairs: WorkingPairs, start: int = 0) -> sparse.csc_array:
    """A row for each job and a column for each pair from `start` on."""
    ends = np.column_stack((pairs.first[start:], pairs.second[start:])).ravel()
    return sparse.csc_array((np.ones(len(ends)), ends, np.arange(0, len(ends) + 1, 2)),
                            shape=(pairs.size, len(ends) // 2))


def conclude(pairs: WorkingPairs, x: Array, prices: Array, options: Options) -> Solution:
    """The answer from a solver's values on the first pairs and from feasible prices, made exact where that is due."""
    halves = _halves(pairs, x)
    value: Number = _value(pairs, halves)
    bound: Number = max(math.fsum(prices.tolist()), float(value))
    open_gap = relative_gap(value, bound) > max(TOLERANCE, options.gap)
    unproved = False
    if pairs.graph.scale is not None and (options.exact or open_gap):
        proof = _refine(pairs, halves, prices, options)
        if proof is not None:
            halves, doubled = proof
            value, bound = _value(pairs, halves), Fraction(sum(doubled.tolist()), 2 * pairs.graph.scale)
            prices = pairs.graph.floats(doubled) / 2
        unproved = proof is None and options.exact
    if relative_gap(value, bound) > TOLERANCE:
        halves = _filled(pairs, halves)
        value = _value(pairs, halves)
    used = np.flatnonzero(halves)
    keys = zip(pairs.first[used].tolist(), pairs.second[used].tolist(), strict=True)
    found = answer(value, bound, options, solution=dict(sorted(zip(keys, (halves[used] / 2).tolist(), strict=True))))
    if unproved:
        return replace(found, status="time-limit")
    return replace(found, prices=Duals({"job": prices})) if found.status == "optimal" else found


def _loads(pairs: WorkingPairs, x: Array) -> Array:
    return np.bincount(pairs.first[:len(x)], x, pairs.size) + np.bincount(pairs.second[:len(x)], x, pairs.size)


def _halves(pairs: WorkingPairs, x: Array) -> Array:
    """Twice a solver's values, as whole numbers that are exactly feasible."""
    halves = np.round(2 * np.clip(x, 0, 1)).astype(np.int64)
    over = _loads(pairs, halves) > 2
    return np.where(over[pairs.first[:len(x)]] | over[pairs.second[:len(x)]], 0, halves)


def _filled(pairs: WorkingPairs, halves: Array) -> Array:
    """A solution that was cut short, with the room that it leaves used greedily."""
    room, filled = (2 - _loads(pairs, halves)).tolist(), np.pad(halves, (0, len(pairs.first) - len(halves)))
    order = np.argsort(-pairs.graph.floats(pairs.weights), kind="stable")
    for row, j, k in zip(order.tolist(), pairs.first[order].tolist(), pairs.second[order].tolist(), strict=True):
        if step := min(room[j], room[k]):
            filled[row] += step
            room[j] -= step
            room[k] -= step
    return filled


def _value(pairs: WorkingPairs, halves: Array) -> Number:
    rows = np.repeat(np.arange(len(halves)), halves)
    return pairs.graph.total(pairs.first[rows], pairs.second[rows]) / 2


def _doubled(weights: Array) -> Array:
    return 2 * weights


def _refine(pairs: WorkingPairs, halves: Array, prices: Array, options: Options) -> tuple[Array, Array] | None:
    """Halves and doubled integer prices that are feasible and complementary, so optimal; None if time runs out.

    This is iterative refinement: what the integer prices still get wrong is magnified and solved for in floats.
    """
    assert pairs.graph.scale is not None
    doubled, last_error = _whole(prices, 2 * pairs.graph.scale), math.inf
    while True:
        raises, _ = pairs.price(doubled, _doubled, 0, options.clock)
        if raises is None:
            return None
        faults = (raises, -_excess(pairs, doubled)[np.flatnonzero(halves)], doubled[_loads(pairs, halves) < 2])
        error = max(int(fault.max(initial=0)) for fault in faults)
        if error == 0:
            return halves, doubled
        if error >= last_error:
            raise SolverError("the exact optimum was not reached: a round of refinement gained no accuracy")
        corrected = _correct(pairs, doubled, 4 * pairs.size * error, options)
        if corrected is None:
            return None
        (halves, doubled), last_error = corrected, error


def _correct(pairs: WorkingPairs, base: Array, reach: int, options: Options) -> tuple[Array, Array] | None:
    """Solve the LP with costs reduced by `base`. Costs stop at -`reach`, which keeps a column at zero anyway."""
    def costs(reduced: Array) -> Array:
        return np.array([max(cost, -reach) / reach for cost in reduced.tolist()])

    matrix = sparse.hstack((sparse.eye_array(pairs.size), incidence(pairs)))  # each job's slack comes first
    session = Session(LinearProgram("max", costs(np.concatenate((-base, _excess(pairs, base)))), matrix, 1.0, 1.0))
    while True:
        outcome = session.solve(options)
        if outcome.x is None or outcome.duals is None:
            return None
        x = outcome.x[pairs.size:]
        doubled = integers(np.maximum(base.astype(object) + _whole(outcome.duals, reach), 0))
        raises, added = pairs.price(doubled, _doubled, int(reach * Fraction(RESOLUTION)), options.clock)
        if raises is None:
            return None
        if not added:
            return _halves(pairs, x), doubled
        session.add_columns(costs(_excess(pairs, base)[len(x):]), incidence(pairs, len(x)))


def _excess(pairs: WorkingPairs, doubled: Array) -> Array:
    return _doubled(pairs.weights) - doubled[pairs.first] - doubled[pairs.second]


def _whole(values: Array, factor: int) -> Array:
    """The nearest integers to `factor` times some floats, for a factor of any size."""
    return integers([(2 * top * factor + bottom) // (2 * bottom)
                     for top, bottom in map(float.as_integer_ratio, values.tolist())])
