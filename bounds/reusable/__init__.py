"""Reusable resources: the best online policy, the offline optimum, and the theorems' bounds."""

from bounds.certificates import CERTIFIERS
from formulations.core.registry import deferred
from formulations.core.solution import BENCHMARKS, Benchmark

BENCHMARKS.add("reusable", "optimum", Benchmark(deferred("bounds.reusable.optima:offline")))
BENCHMARKS.add("reusable", "online", Benchmark(deferred("bounds.reusable.optima:online")))
CERTIFIERS.add("reusable", "lp", deferred("bounds.reusable.certificate:certify_relaxation"))
