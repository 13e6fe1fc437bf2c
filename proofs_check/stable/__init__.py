"""The claims about online stable matching."""

from proofs_check.stable import benchmark, guarantees, hardness, premises

__all__ = ["benchmark", "guarantees", "hardness", "premises"]
