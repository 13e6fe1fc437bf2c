"""The claims about online stable matching."""

from proofs_check.stable import benchmark, guarantees, hardness

__all__ = ["benchmark", "guarantees", "hardness"]
