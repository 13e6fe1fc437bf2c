import math
import random
from fractions import Fraction
from itertools import count, product

import numpy as np
import pytest

from adversaries.pooling.proving import NEARNESS, prove
from adversaries.search.result import NotProvable
from adversaries.tracing import trace
from formulations.core.clock import Stopwatch
from online_algorithms.decimals import Exact
from online_algorithms.evaluation import run

REWARDS = {"min": min, "close": lambda a, b: 1 - abs(a - b), "far": lambda a, b: abs(a - b)}


def plain_regret(types, index, reward, window):
    def total(jobs, by_rule):
        if not jobs:
            return 0
        first, *rest = jobs
        seen = {k: index(types[first], types[k]) for k in rest if window is None or k - first <= window}
        chosen = [k for k in seen if not by_rule or seen[k] == max(seen.values())]
        totals = [reward(types[first], types[k]) + total([j for j in rest if j != k], by_rule) for k in chosen]
        return min(totals) if by_rule and totals else max([*totals, total(rest, by_rule)])

    return total(range(len(types)), False) - total(range(len(types)), True)


def random_index(seed):
    p, q, r, s = random.Random(seed).choices([-1, -0.5, 0.1, 0.5, 1], k=4)
    return lambda c, x: max(p * c, q * x) + r * abs(c - x) if x < 0.5 or c == x else -math.inf if s < 0 else s * x


@pytest.mark.parametrize(
    ("seed", "setting"), list(enumerate(product(["min", "close", "far"], [(3, None), (4, None), (4, 2)])))
)
def test_no_grid_point_beats_the_proved_value(seed, setting):
    (reward, (size, window)), index = setting, random_index(seed)
    proof = prove(index, size, "regret", {"reward": reward, "window": window})
    grid = product([Exact(0), Exact(1, 2), Exact(1)], repeat=size)
    assert proof.proved
    assert max(plain_regret(types, index, REWARDS[reward], window) for types in grid) <= proof.value
    assert run(proof.instance, index, exact=True, ties="worst").regret == proof.value - proof.distance


def test_a_supremum_that_is_not_attained():
    proof = prove(lambda c, x: -x if 0 < c < 1 and x < 1 else -abs(c - x), 4)
    assert proof.proved and not proof.attained
    assert 0 < proof.distance <= NEARNESS


def test_numpy_and_decimals_are_traced():
    pieces = trace(lambda c, x: np.minimum(c, x) - np.float64(0.1) * np.abs(x))
    assert sorted(piece.form["b"] for piece in pieces) == [Fraction(-1, 10), Fraction(9, 10)]


def endless(c, x):
    while x < 1:
        x = 2 * x
    return x


@pytest.mark.parametrize(
    ("index", "reason"),
    [
        (lambda c, x: c * x, "multiplies"),
        (lambda c, x: x**2, "power"),
        (lambda c, x: math.sqrt(x), "float"),
        (lambda c, x: round(x), "rounds"),
        (lambda c, x: {x: 1}[x], "hashes"),
        (lambda c, x: x + (random.random() > 2), "random"),
        (lambda c, x, calls=count(): x * next(calls), "state"),  # noqa: B008
        (endless, "without end"),
    ],
)
def test_other_functions_are_refused(index, reason):
    with pytest.raises(NotProvable, match=reason):
        trace(index)


def test_an_expired_clock_proves_nothing():
    assert not prove("pb", 6, clock=Stopwatch(0)).proved
