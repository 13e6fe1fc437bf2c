"""The theorems' bounds, exact expectations and certificates. The supported names are those of `matchproof`."""

__all__: list[str] = []
