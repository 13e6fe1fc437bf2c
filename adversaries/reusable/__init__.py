"""Reusable resources: the paper's hard instance, and two that settle what it leaves open."""

from adversaries.reusable import constructions

__all__ = ["constructions"]
