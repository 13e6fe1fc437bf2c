"""The claims about online stable matching."""

from proofs_check.stable import algebra, benchmark, guarantees, hardness, premises

__all__ = ["algebra", "benchmark", "guarantees", "hardness", "premises"]
