"""The claims about reusable resources."""

from proofs_check.reusable import algebra, guarantees, hardness, premises, rates

__all__ = ["algebra", "guarantees", "hardness", "premises", "rates"]
