"""The claims, their checks and their verdicts. The supported names are those of `matchproof`."""

__all__: list[str] = []
