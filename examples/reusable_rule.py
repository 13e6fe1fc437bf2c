"""Reusable resources: a bad instance for a rule that is choosy at first."""

from typing import Any

import matchproof as mp


def rule(request: Any) -> Any:
    """Take the best free resource, but in the first round only for a weight of 3/2 or more."""
    best = max(request.free, key=request.weights.get, default=None)
    if best is None or (request.round == 0 and request.weights[best] < 1.5):
        return None
    return best


def main(evaluations: int = 2000) -> Any:
    worst = mp.worst_case("reusable", rule, size=3, evaluations=evaluations)
    print(f"worst {worst.objective}: {worst.side} {worst.exact}")
    print(worst.scope)
    print(f"mp.{worst.instance!r}")
    return worst


if __name__ == "__main__":
    main()
