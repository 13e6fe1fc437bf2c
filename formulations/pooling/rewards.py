"""The reward topologies: what pooling two jobs earns, and each job's potential, equation (7)."""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from formulations.core.numbers import Number, square_root

Trip = tuple[Fraction, Fraction, Fraction, Fraction]


@dataclass(frozen=True)
class LineReward:
    """A reward for types in [0, one]. Both functions take numbers or arrays, and keep integers whole."""

    reward: Callable[[Any, Any, Any], Any]
    """Of two types and `one`."""
    best: Callable[[Any, Any], Any]
    """Of a type and `one`: the most it can earn, which is twice its potential."""


LINE_REWARDS = {
    "min": LineReward(lambda a, b, one: (a + b - abs(a - b)) // 2, lambda a, one: a),  # equation (2)
    "close": LineReward(lambda a, b, one: one - abs(a - b), lambda a, one: a * 0 + one),  # equation (3)
    "far": LineReward(lambda a, b, one: abs(a - b), lambda a, one: np.maximum(a, one - a)),  # equation (4)
}


def _distance(x: Fraction, y: Fraction, other_x: Fraction, other_y: Fraction) -> Number:
    return square_root((x - other_x) ** 2 + (y - other_y) ** 2)


def trip_length(trip: Trip) -> Number:
    return _distance(*trip)


def planar_reward(one: Trip, other: Trip) -> Number:
    """The distance saved by pooling two trips, equation (15). Exact where every distance that it adds is rational."""
    lengths = _distance(*one), _distance(*other)
    shared = min(*lengths, _distance(*one[:2], *other[2:]), _distance(*other[:2], *one[2:]))
    return lengths[0] + lengths[1] - _distance(*one[:2], *other[:2]) - shared - _distance(*one[2:], *other[2:])
