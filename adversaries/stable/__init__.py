"""Online stable matching: the paper's stars, and the blocks that break its bound on blocking pairs."""

from adversaries.stable import constructions

__all__ = ["constructions"]
