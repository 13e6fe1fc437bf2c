"""Two-sided matching: the ratios, and what the worst-case instances force."""

from bounds.certificates import CERTIFIERS
from formulations.core.registry import deferred

CERTIFIERS.add("two-sided", "optimum", deferred("bounds.two_sided.certificate:matching_and_cover"))
CERTIFIERS.add("two-sided", "lp", deferred("bounds.two_sided.certificate:matching_and_cover"))
