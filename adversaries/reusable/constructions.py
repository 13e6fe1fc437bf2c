"""Hardness, Two-rounds and Foresight."""

from collections.abc import Iterator
from fractions import Fraction

from adversaries.construction import ADVERSARIES, Construction
from formulations.core.errors import LimitError
from formulations.core.numbers import Number, positive, whole, within
from formulations.reusable import Reusable

MOST_ENTRIES = 2_000_000
"""Arrival probabilities and edges of one construction."""

_EXACT_BITS = 12_000


def hardness_instance(k: int, n: int, one_type: bool = False) -> Reusable:
    """k resources with occupation k, for n rounds of equally likely unit requests of n² types, or of one."""
    k, n = whole(k, "K", 1), whole(n, "n", 1)
    types = 1 if one_type else n * n
    if types * (n + k) > MOST_ENTRIES:
        way_round = "lower K or n" + ("" if one_type else ", or add one-type=true, which has the same values")
        raise LimitError(f"this instance would have over {MOST_ENTRIES:,} probabilities and edges; {way_round}")
    edges = [{"resource": resource, "type": kind, "weight": 1} for kind in range(types) for resource in range(k)]
    return Reusable(resources=k, arrivals=[[Fraction(1, types)] * n] * types, edges=edges, occupation={str(k): 1})


@ADVERSARIES.register("reusable", "hardness")
def hardness(*, k: int = 3, n: int = 6, one_type: bool = False) -> Construction:
    """Section 4: K resources that stay away K rounds, for n rounds. A fixed table earns about K/(2K-1) of the LP."""
    instance = hardness_instance(k, n, one_type)
    share = Fraction(1, k) if n * k.bit_length() <= _EXACT_BITS else 1 / k
    value = _uniform_table(share, k, n)
    forces = {"lp": Fraction(n), "online": Fraction(n), "value": value, "ratio": value / n}
    return Construction(instance, forces, "nadap with the table that samples every resource alike")


def _uniform_table(share: Number, k: int, n: int) -> Number:
    """Lemma 3's recursion with a running window, so that rounded values cost one step a round."""
    free: list[Number] = []
    window: Number = Fraction(0)
    for now in range(n):
        free.append(1 - share * window)
        window += free[now] - (free[now - k + 1] if now >= k - 1 else 0)
    return sum(free, Fraction(0))


@ADVERSARIES.register("reusable", "two-rounds")
def two_rounds(*, q: Fraction = Fraction(1, 10), occupation: int = 2, repeats: int = 1) -> Construction:
    """A sure request of weight 1, then with chance q one of weight 1/q. No online policy beats 1/(2-q) of the LP.

    The pair is repeated as soon as the resource is sure to be back, so occupation and horizon can both be long.
    """
    q, period = within(positive(q, "q"), "q", 0, 1), whole(occupation, "occupation", 2) + 1
    rounds = period * (whole(repeats, "repeats", 1) - 1) + 2
    if 2 * rounds > MOST_ENTRIES:
        raise LimitError(f"this instance would have over {MOST_ENTRIES:,} probabilities; lower occupation or repeats")
    arrivals = [[p if now % period == kind else 0 for now in range(rounds)] for kind, p in enumerate((1, q))]
    edges = [{"resource": 0, "type": kind, "weight": weight} for kind, weight in enumerate((1, 1 / q))]
    instance = Reusable(resources=1, arrivals=arrivals, edges=edges, occupation={str(occupation): 1})
    best = repeats * (2 - q)
    forces = {"lp": best, "optimum": best, "online": Fraction(repeats), "ratio": 1 / (2 - q)}
    return Construction(instance, forces, "every online algorithm")


@ADVERSARIES.register("reusable", "foresight")
def foresight() -> Construction:
    """One who foresees occupations earns 5/2 where the LP is 2."""
    edges = [
        {"resource": 0, "type": 0, "weight": 1, "occupation": {"1": "1/2", "2": "1/2"}},
        {"resource": 0, "type": 1, "weight": 2, "occupation": {"1": 1}},
    ]
    instance = Reusable(resources=1, arrivals=[[1, 0], [0, 1]], edges=edges)
    return Construction(instance, {"lp": Fraction(2), "foresight": Fraction(5, 2)}, "LP (1) as a bound on foresight")


def bait(weight: int, per_round: bool = False) -> Reusable:
    """A request of weight 1 that blocks the only resource, then a sure one of `weight`. Greedy earns 1."""
    edges = [{"resource": 0, "type": kind, "weight": each} for kind, each in enumerate((1, weight))]
    occupation = [{"2": 1}, {"1": 1}] if per_round else {"2": 1}
    return Reusable(resources=1, arrivals=[[1, 0], [0, 1]], edges=edges, occupation=occupation)


def known_instances(per_round: bool = False) -> Iterator[Reusable]:
    """The instances that are played against a guarantee before any generated one."""
    yield from (bait(weight, per_round) for weight in (3, 100))
    yield foresight().instance
    yield from (two_rounds(q=Fraction(1, steps)).instance for steps in (2, 10, 1000))
    yield from (hardness_instance(2, 3), hardness_instance(3, 6, one_type=True))
