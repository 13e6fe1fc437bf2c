"""One known day with certain occupations is interval scheduling, an integer program that is solved at real size."""

import math
from bisect import bisect_left
from collections import defaultdict
from fractions import Fraction

import numpy as np
from scipy import sparse

from bounds.reusable.rounds import Offer, Rounds
from formulations.core.highs import RESOLUTION, LinearProgram, solve_program
from formulations.core.numbers import Number
from formulations.core.solution import Options, Solution, answer


def certain_offers(rounds: Rounds) -> list[tuple[int, Offer]] | None:
    """The (round, offer) pairs of a replayed day, or None if any occupation is random."""
    found = []
    for now in range(rounds.count):
        for offer in rounds.events(now)[0][1]:
            if len(rounds.absences.odds[offer.absence]) > 1:
                return None
            found.append((now, offer))
    return found


def best_schedule(rounds: Rounds, offers: list[tuple[int, Offer]], options: Options) -> Solution:
    """The heaviest offers that share no round and overlap on no resource, as {(resource, type, round): 1}."""
    if not offers:
        return answer(Fraction(0), Fraction(0), options, solution={})
    outcome = solve_program(_program(rounds, offers), options)
    chosen = [] if outcome.x is None else [offers[index] for index in np.flatnonzero(outcome.x[: len(offers)] > 0.5)]
    value = sum((offer.weight for _, offer in chosen), Fraction(0))
    heaviest: dict[int, Fraction] = defaultdict(Fraction)
    for now, offer in offers:
        heaviest[now] = max(heaviest[now], offer.weight)
    ceiling = sum(heaviest.values(), Fraction(0))
    bound: Number = ceiling
    if value < ceiling and outcome.bound < ceiling:
        bound = max(float(value), outcome.bound)
        grain = Fraction(1, math.lcm(*{offer.weight.denominator for _, offer in offers}))
        if bound + 100 * RESOLUTION * ceiling < value + grain:  # every schedule weighs a multiple of the grain
            bound = value
    sequence = rounds.sequence or ()
    return answer(value, bound, options, solution={(offer.resource, sequence[now], now): 1 for now, offer in chosen})


def _program(rounds: Rounds, offers: list[tuple[int, Offer]]) -> LinearProgram:
    """Each resource is a unit of flow along its offers: at each it is assigned, or idles until the next."""
    count = len(offers)
    own: dict[int, list[int]] = defaultdict(list)
    for index, (_, offer) in enumerate(offers):
        own[offer.resource].append(index)
    entries, supply = [], np.zeros(count)
    for indices in own.values():
        supply[indices[0]] = 1
        starts = [offers[index][0] for index in indices]
        for place, index in enumerate(indices):
            now, offer = offers[index]
            back = bisect_left(starts, now + rounds.absences.odds[offer.absence][0][0])
            entries.append((count + now, index, 1))
            for column, target in ((index, back), (count + index, place + 1)):
                entries.append((index, column, 1))
                if target < len(indices):
                    entries.append((indices[target], column, -1))
    rows, columns, values = np.array(entries).T
    return LinearProgram(
        "max",
        np.concatenate(([float(offer.weight) for _, offer in offers], np.zeros(count))),
        sparse.csc_array((values, (rows, columns)), shape=(count + rounds.count, 2 * count)),
        row_lower=np.concatenate((supply, np.zeros(rounds.count))),
        row_upper=np.concatenate((supply, np.ones(rounds.count))),
        upper=1.0,
        integer=np.arange(2 * count) < count,
    )
