"""Bottleneck matching: a bad instance for a rule that holds every request for a while."""

from typing import Any

import matchproof as mp


def rule(view: Any) -> Any:
    """Confirm a pair of the best matching once its request has waited for 2, or when nobody else will come."""
    if view.new_requests:
        view.wake(view.now + 2)
    return [(request, worker) for request, worker in view.matching() if view.finished or view.wait(request) >= 2]


def main(evaluations: int = 2000) -> Any:
    worst = mp.worst_case("bottleneck", rule, size=3, evaluations=evaluations)
    print(f"worst {worst.objective}: {worst.side} {worst.exact}")
    print(worst.scope)
    print(f"mp.{worst.instance!r}")
    return worst


if __name__ == "__main__":
    main()
