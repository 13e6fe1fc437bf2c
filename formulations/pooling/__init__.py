"""Delivery pooling: IP (5), its relaxation, dual (16) and LP (11)."""

from formulations.core.registry import deferred
from formulations.core.solution import BENCHMARKS, Benchmark
from formulations.pooling import generators
from formulations.pooling.instance import Pooling

__all__ = ["Pooling", "generators"]

BENCHMARKS.add(
    "pooling",
    "lp",
    Benchmark(
        fast=deferred("formulations.pooling.relaxation:solve_relaxation"),
        literal=deferred("formulations.pooling.printed:solve_relaxation"),
        model=deferred("formulations.pooling.printed:relaxation"),
        least_norm=deferred("formulations.pooling.dual_programs:least_norm_duals"),
    ),
)
BENCHMARKS.add(
    "pooling",
    "optimum",
    Benchmark(
        fast=deferred("formulations.pooling.optimum:solve_optimum"),
        literal=deferred("formulations.pooling.printed:solve_integer_program"),
        model=deferred("formulations.pooling.printed:integer_program"),
    ),
)
