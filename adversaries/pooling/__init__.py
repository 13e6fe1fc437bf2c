"""Delivery pooling: the paper's worst cases, as printed and as repaired."""

from adversaries.pooling import constructions
from adversaries.pooling.constructions_known import known_instances

__all__ = ["constructions", "known_instances"]
