"""Hypothesis strategies for the instances of each problem. All take `min_size` and `max_size`."""

from adversaries.bottleneck.strategies import instances as bottleneck
from adversaries.pooling.strategies import instances as pooling
from adversaries.reusable.strategies import instances as reusable
from adversaries.stable.strategies import instances as stable
from adversaries.two_sided.strategies import instances as two_sided

__all__ = ["bottleneck", "pooling", "reusable", "stable", "two_sided"]
