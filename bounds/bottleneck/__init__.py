"""Bottleneck matching with delays: the lower bounds, and the game that checks them."""

from bounds.bottleneck import game
from bounds.certificates import CERTIFIERS
from formulations.core.registry import deferred

__all__ = ["game"]

CERTIFIERS.add("bottleneck", "optimum", deferred("bounds.bottleneck.certificate:optimum"))
