"""The claims about two-sided matching."""

from proofs_check.two_sided import guarantees, hardness, observations

__all__ = ["guarantees", "hardness", "observations"]
