"""The claims about bottleneck matching with delays."""

from proofs_check.bottleneck import algebra, experiments, learning, lower_bounds, premises

__all__ = ["algebra", "experiments", "learning", "lower_bounds", "premises"]
