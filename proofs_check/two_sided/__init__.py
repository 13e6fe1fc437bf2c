"""The claims about two-sided matching."""

from proofs_check.two_sided import algebra, guarantees, hardness, observations, premises

__all__ = ["algebra", "guarantees", "hardness", "observations", "premises"]
