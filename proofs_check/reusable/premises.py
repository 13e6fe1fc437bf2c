"""Which cases the claims on reusable resources speak of."""

from typing import Any

from adversaries.reusable.constructions import hardness_instance
from formulations.core.numbers import listed
from formulations.reusable import Reusable
from proofs_check.claim import assume


def _is_hardness(instance: Reusable) -> bool:
    k, n = instance.resources, instance.rounds
    return min(k, n) > 0 and instance.types in (1, n * n) and instance == hardness_instance(k, n, instance.types == 1)


def _are_counts(counts: Any) -> bool:
    return all(type(count) is int and count >= 0 for count in listed(counts, "counts"))


assume(
    "reusable",
    "lemma-1 lemma-1.per-round lemma-1-foresight lemma-2 theorem-1 theorem-1.per-round",
    "an instance without a fixed sequence of arrivals",
    lambda instance: instance.sequence is None,
)
assume("reusable", "theorem-2.printed", "Hardness(K, n)", _is_hardness)
assume("reusable", "experiment-rates", "whole counts, none of them negative", _are_counts)
