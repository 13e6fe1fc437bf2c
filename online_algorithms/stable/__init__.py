"""Online stable matching: the market and its algorithms."""

from online_algorithms.stable import algorithms, market

__all__ = ["algorithms", "market"]
