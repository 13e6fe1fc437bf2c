"""Stable matching: a bad instance for a rule that tosses a coin over cheap tasks."""

from typing import Any

import matchproof as mp


def rule(request: Any) -> Any:
    """Send the nearest free worker: always for a profit of 2 or more, and otherwise half the time."""
    nearest = min(request.free, key=request.distances.get, default=None)
    if nearest is not None and (request.weights[nearest] >= 2 or request.chance.flip(0.5)):
        return nearest
    return None


def main(evaluations: int = 2000) -> Any:
    worst = mp.worst_case("stable", rule, size=3, evaluations=evaluations)
    print(f"worst {worst.objective}: {worst.side} {worst.exact}")
    print(worst.scope)
    print(f"mp.{worst.instance!r}")
    return worst


if __name__ == "__main__":
    main()
