"""Where the cases of the stable matching claims come from."""

from formulations.core.registry import deferred

instances = deferred("adversaries.stable.strategies:instances")
acceptances = deferred("adversaries.stable.strategies:acceptances")
exact_point = deferred("proofs_check.stable.exact_point:exact_point")
