"""The result of checking a claim."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from formulations.core.instance import Instance
from formulations.core.numbers import to_json
from proofs_check.claim import Verdict
from proofs_check.comparison import Comparison


@dataclass(frozen=True)
class Finding:
    """A verdict with its evidence."""

    id: str
    verdict: Verdict
    expected: Verdict
    statement: str
    scope: str
    """What the verdict covers."""
    cases: int
    evidence: Comparison | None
    """The comparison that failed, or else the one that came closest to its bound."""
    witness: Instance | None = field(default=None, repr=False)
    """The instance of the case that refutes the claim."""
    parameters: Mapping[str, Any] = field(default_factory=dict, repr=False)
    """The rest of that case."""
    algorithm: str | None = None
    """The user's algorithm, where one took the place of the paper's."""
    seconds: float = 0.0

    @property
    def is_expected(self) -> bool:
        return self.verdict == self.expected

    def to_dict(self) -> dict[str, Any]:
        parameters = _plain(self.parameters)
        return {
            "id": self.id,
            "verdict": self.verdict,
            "expected": self.expected,
            "statement": self.statement,
            "scope": self.scope,
            "cases": self.cases,
            "algorithm": self.algorithm,
            "evidence": None if self.evidence is None else self.evidence.to_dict(),
            "witness": (parameters or None) if self.witness is None else self.witness.to_dict(),
            "parameters": parameters,
            "seconds": self.seconds,
        }


def _plain(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return to_json(value) if isinstance(value, Fraction) else value
