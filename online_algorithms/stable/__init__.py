"""Online stable matching: the market and its algorithms."""

from online_algorithms.reusable import algorithms, market

__all__ = ["algorithms", "market"]
