"""The hyperparameters of the learned algorithms, and the authors' values for each data set."""

from dataclasses import dataclass, fields
from fractions import Fraction
from typing import Any, Literal

from formulations.core.errors import InputError, unknown
from formulations.core.numbers import positive, to_json, whole, within

Preset = Literal["synthetic", "didi", "olist"]
StateKind = Literal["s1", "s2"]
ActionKind = Literal["a1", "a2"]

PRESETS: dict[str, dict[str, int]] = {
    "synthetic": {"step": 5, "width": 30, "horizon": 300, "l_min": 1, "l_max": 50, "cap": 999},
    "didi": {"step": 30, "width": 100, "horizon": 18_000, "l_min": 1, "l_max": 100, "cap": 199},
    "olist": {"step": 1000, "width": 100, "horizon": 600_000, "l_min": 1, "l_max": 100, "cap": 999},
}
HELD = {"synthetic": 100, "didi": 1000, "olist": 500}
"""Fixed-H's h."""

MOST_EPISODES = 10**8
MOST_STEPS = 10**7
"""The longest wait that a learned algorithm may choose, since it decides anew at each step."""


@dataclass(frozen=True)
class Settings:
    state: str
    """s1 is the oldest wait and the estimated travel; s2 is the numbers of requests and workers."""
    actions: str
    """a1 is a number of steps to hold requests for; a2 is to match all (0) or to wait (1)."""
    step: Fraction
    """The paper's C."""
    width: Fraction
    """The paper's W, the size of a bin of travel times."""
    horizon: Fraction
    """The paper's D, in time units."""
    l_min: int
    l_max: int
    cap: int
    """The largest count that s2 tells apart."""

    @classmethod
    def of(cls, preset: str | None, base: dict[str, Any], **given: Any) -> "Settings":
        """Options over a preset over `base`. The rest is as for synthetic input, but with a step of 1."""
        chosen = {key: value for key, value in given.items() if value is not None}
        values = PRESETS["synthetic"] | {"step": 1} | base | PRESETS.get(preset or "", {}) | chosen
        for key, choices in (("state", ("s1", "s2")), ("actions", ("a1", "a2"))):
            if values[key] not in choices:
                raise unknown(key, values[key], choices)
        l_min = whole(values["l_min"], "l-min", 1, MOST_STEPS)
        return cls(
            str(values["state"]),
            str(values["actions"]),
            within(positive(values["step"], "step"), "step", Fraction(1, 10**100)),
            within(values["width"], "width", Fraction(1, 10**100)),
            within(values["horizon"], "horizon", 0),
            l_min,
            whole(values["l_max"], "l-max", l_min, MOST_STEPS),
            whole(values["cap"], "cap", 1, 10**9),
        )

    @property
    def longest(self) -> int:
        """The largest action of a1, and the cap on the oldest wait, in steps."""
        steps = self.horizon // self.step
        if steps > MOST_STEPS:
            raise InputError(f"horizon: it may span at most {MOST_STEPS:,} steps; use a longer step")
        return steps

    @property
    def action_count(self) -> int:
        return self.longest + 1 if self.actions == "a1" else 2

    def to_dict(self) -> dict[str, Any]:
        values = {field.name: getattr(self, field.name) for field in fields(self)}
        return {key: to_json(value) if isinstance(value, Fraction) else value for key, value in values.items()}


def check_same(stored: dict[str, Any], asked: dict[str, Any], advice: str) -> None:
    """Refuse a table that was made with other settings."""
    for key, value in asked.items():
        if stored[key] != value:
            raise InputError(f"the table was trained with {key.replace('_', '-')}={stored[key]}, not {value}; {advice}")
