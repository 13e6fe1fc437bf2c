"""Worst-case instances, Hypothesis strategies and searches. The supported names are those of `matchproof`."""

__all__: list[str] = []
