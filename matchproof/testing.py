"""Assertions for your own tests. A failure prints the figures, and an instance to paste back."""

from proofs_check.assertions import assert_claim, assert_ratio_at_least, assert_ratio_at_most, assert_regret_at_most

__all__ = ["assert_claim", "assert_ratio_at_least", "assert_ratio_at_most", "assert_regret_at_most"]
