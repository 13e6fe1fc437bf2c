"""The claims about reusable resources."""

from proofs_check.reusable import guarantees, hardness, premises, rates

__all__ = ["guarantees", "hardness", "premises", "rates"]
