"""The worst and the best of all the ways in which a rule's ties can be broken."""

from fractions import Fraction
from typing import Any

from formulations.core.errors import LimitError
from formulations.core.numbers import Number
from formulations.pooling import Pooling
from online_algorithms.chance import Chance
from online_algorithms.pooling.market import Market, Policy, moments
from online_algorithms.simulator import Outcome

MOST_BRANCHES = 100_000


def extreme_run(
    instance: Pooling, policy: Policy, chance: Chance, *, worst: bool, most: int = MOST_BRANCHES
) -> Outcome:
    """The run of least (or greatest) reward. Raises LimitError after `most` tied alternatives.

    Runs are followed side by side, and merged when the jobs that they leave waiting are alike, in the same order.
    """
    codes: dict[Any, int] = {}
    kinds = [codes.setdefault((policy.kind(job), last), len(codes)) for job, last in enumerate(instance.last.tolist())]
    runs: list[tuple[Number, Market]] = [(Fraction(0), Market(instance))]
    branches = 0
    for moment in moments(instance, policy.period):
        kept: dict[tuple[int, ...], tuple[Number, Market]] = {}
        branches -= 1
        for earned, market in runs:
            moves = policy.moves(market, moment, chance) if market.is_due(moment) else [()]
            branches += len(moves)
            if branches > most:
                raise LimitError(
                    f"the ties can be broken in too many ways to list (the limit is {most:,} branches); "
                    "use --ties lowest, highest or random"
                )
            for move in moves:
                after, before = market.copy() if len(moves) > 1 else market, len(market.pairs)
                after.dispatch(moment, move)
                value = earned + after.earned(before) if len(after.pairs) > before else earned
                key = tuple(kinds[job] for job in after.waiting(moment).tolist()) if len(runs) * len(moves) > 1 else ()
                if key not in kept or (value < kept[key][0] if worst else value > kept[key][0]):
                    kept[key] = value, after
        runs = list(kept.values())
    return runs[0][1].outcome()
