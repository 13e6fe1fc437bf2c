"""One simulator per problem, and the papers' algorithms. The supported names are those of `matchproof`."""

__all__: list[str] = []
