"""Which cases the two-sided claims speak of."""

from proofs_check.claim import assume

assume("two-sided", "greedy-half random-half ranking-0.554 ranking-0.5671", "any instance", lambda instance: True)
