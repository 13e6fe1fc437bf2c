"""Bottleneck matching with delays: the lower bounds, and the game that checks them."""

from bounds.bottleneck import game

__all__ = ["game"]
