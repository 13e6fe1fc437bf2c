"""Bottleneck matching with delays: the adversaries behind the two lower bounds."""

from adversaries.bottleneck import constructions

__all__ = ["constructions"]
