"""Two-sided matching: the ratios, and what the worst-case instances force."""

from bounds.certificates import CERTIFIERS
from bounds.yao import RULES
from formulations.core.registry import deferred

CERTIFIERS.add("two-sided", "optimum", deferred("bounds.two_sided.certificate:matching_and_cover"))
CERTIFIERS.add("two-sided", "lp", deferred("bounds.two_sided.certificate:matching_and_cover"))
RULES.add("two-sided", "rules", deferred("bounds.two_sided.game:rules"))
