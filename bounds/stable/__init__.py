"""Online stable matching: the expected optimum, the best online policy, and the theorems' bounds."""

from bounds.certificates import CERTIFIERS
from formulations.core.registry import deferred
from formulations.core.solution import BENCHMARKS, Benchmark

BENCHMARKS.add(
    "stable",
    "optimum",
    Benchmark(
        fast=deferred("bounds.stable.optimum:solve_optimum"),
        literal=deferred("bounds.stable.optimum:solve_literally"),
        model=deferred("bounds.stable.optimum:sequence_model"),
    ),
)
BENCHMARKS.add("stable", "online", Benchmark(fast=deferred("bounds.stable.online:solve_online")))
CERTIFIERS.add("stable", "lp", deferred("bounds.stable.certificate:certify_relaxation"))
