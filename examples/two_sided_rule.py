"""Two-sided matching: a bad instance for a rule that waits until the last moment."""

from typing import Any

import matchproof as mp


def rule(event: Any) -> Any:
    """Match someone who is about to leave to the neighbour with the fewest other options."""
    if event.kind != "deadline":
        return None
    return min(event.neighbours, key=lambda other: len(event.neighbours_of(other)), default=None)


def main(evaluations: int = 2000) -> Any:
    worst = mp.worst_case("two-sided", rule, size=3, evaluations=evaluations)
    print(f"worst {worst.objective}: {worst.side} {worst.exact}")
    print(worst.scope)
    print(f"mp.{worst.instance!r}")
    return worst


if __name__ == "__main__":
    main()
