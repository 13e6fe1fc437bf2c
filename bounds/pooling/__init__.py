"""Delivery pooling: the bounds on regret, and marginal loss and gain."""

from bounds.pooling import lower, marginals, upper

__all__ = ["lower", "marginals", "upper"]
