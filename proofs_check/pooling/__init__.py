"""The claims about delivery pooling."""

from proofs_check.pooling import distances, guarantees, lower_bounds, potentials, remarks

__all__ = ["distances", "guarantees", "lower_bounds", "potentials", "remarks"]
