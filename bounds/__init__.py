"""The theorems' bounds, exact expectations and certificates. The supported names are those of `matchproof`."""

from formulations.core.solution import BENCHMARKS

__all__: list[str] = []

BENCHMARKS.also_in("bounds")
