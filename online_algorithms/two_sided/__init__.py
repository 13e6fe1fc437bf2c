"""Two-sided online matching: the simulator and its algorithms."""

from online_algorithms.two_sided import algorithms, batch, polar, simulator

__all__ = ["algorithms", "batch", "polar", "simulator"]
