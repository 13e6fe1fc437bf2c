"""Delivery pooling: the exact worst regret of a home-made index, over all instances of four jobs."""

from typing import Any

import matchproof as mp


def rule(critical: Any, candidate: Any) -> Any:
    """Pool with the job that saves most, less a third of what it might save later."""
    return min(critical, candidate) - candidate / 3


def main(evaluations: int = 2000) -> Any:
    worst = mp.worst_case("pooling", rule, size=4, prove=True, evaluations=evaluations)
    print(f"worst {worst.objective}: {worst.side} {worst.exact}")
    print(worst.scope)
    print(f"mp.{worst.instance!r}")
    return worst


if __name__ == "__main__":
    main()
