"""Instances, the models as printed, fast solvers and duals. The supported names are those of `matchproof`."""

__all__: list[str] = []
