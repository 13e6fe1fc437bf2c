"""Two-sided matching: instances that hold each algorithm to its ratio, and any graph with an order of events."""

from adversaries.two_sided import constructions

__all__ = ["constructions"]
