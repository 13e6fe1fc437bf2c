"""The claims about bottleneck matching with delays."""

from proofs_check.bottleneck import experiments, learning, lower_bounds, premises

__all__ = ["experiments", "learning", "lower_bounds", "premises"]
