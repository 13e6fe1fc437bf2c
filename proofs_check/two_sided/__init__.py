"""The claims about two-sided matching."""

from proofs_check.two_sided import algebra, guarantees, hardness, observations, premises, small_cases

__all__ = ["algebra", "guarantees", "hardness", "observations", "premises", "small_cases"]
