"""The claims about two-sided matching."""

from proofs_check.two_sided import guarantees, hardness, observations, premises

__all__ = ["guarantees", "hardness", "observations", "premises"]
