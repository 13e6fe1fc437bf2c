"""Two-sided matching: instances that hold each algorithm to its ratio, and any graph with an order of events."""

from adversaries.search.result import PROVERS
from adversaries.two_sided import constructions
from formulations.core.registry import deferred

__all__ = ["constructions"]

PROVERS.add("two-sided", "prover", deferred("adversaries.two_sided.proving:prove"))
