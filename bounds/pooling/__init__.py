"""Delivery pooling: the bounds on regret, and marginal loss and gain."""

from bounds.certificates import CERTIFIERS
from bounds.pooling import lower, marginals, upper
from bounds.yao import RULES
from formulations.core.registry import deferred

__all__ = ["lower", "marginals", "upper"]

CERTIFIERS.add("pooling", "lp", deferred("bounds.pooling.certificate:relaxation"))
CERTIFIERS.add("pooling", "optimum", deferred("bounds.pooling.certificate:optimum"))
RULES.add("pooling", "rules", deferred("bounds.pooling.game:rules"))
