"""Delivery pooling: the simulator, index rules and batching."""

from online_algorithms.pooling import batching, index_rules, simulator

__all__ = ["batching", "index_rules", "simulator"]
