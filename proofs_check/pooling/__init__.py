"""The claims about delivery pooling."""

from proofs_check.pooling import (
    algebra,
    distances,
    guarantees,
    lower_bounds,
    lower_bounds_far,
    potentials,
    premises,
    remarks,
    worst_cases,
)

__all__ = [
    "algebra",
    "distances",
    "guarantees",
    "lower_bounds",
    "lower_bounds_far",
    "potentials",
    "premises",
    "remarks",
    "worst_cases",
]
