"""The claims about reusable resources."""

from proofs_check.reusable import guarantees, hardness, rates

__all__ = ["guarantees", "hardness", "rates"]
