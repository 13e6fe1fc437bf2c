"""Which cases the bottleneck claims speak of."""

from typing import Any

from formulations.core.numbers import listed
from proofs_check.claim import assume


def _is_batch(travel: Any, seed: Any = 0) -> bool:
    rows = [listed(row, "travel") for row in listed(travel, "travel")]
    is_table = bool(rows) and all(len(row) == len(rows[0]) > 0 for row in rows)
    return is_table and all(type(entry) is int and 0 <= entry < 2**53 for row in (*rows, [seed]) for entry in row)


assume(
    "bottleneck",
    "batch-upper-bound batch-lower-bound batch-lower-bound.printed",
    "a table of whole travel times, none of them negative",
    _is_batch,
)
