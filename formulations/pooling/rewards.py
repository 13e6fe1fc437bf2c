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


def _min(a: Any, b: Any, one: Any) -> Any:
    return (a + b - abs(a - b)) // 2


def _best_min(a: Any, one: Any) -> Any:
    return a


def _close(a: Any, b: Any, one: Any) -> Any:
    return one - abs(a - b)


def _best_close(a: Any, one: Any) -> Any:
    return a * 0 + one


def _far(a: Any, b: Any, one: Any) -> Any:
    return abs(a - b)


def _best_far(a: Any, one: Any) -> Any:
    return np.maximum(a, one - a)


# A solved instance holds its reward, and pickle cannot store a lambda.
LINE_REWARDS = {
    "min": LineReward(_min, _best_min),  # equation (2)
    "close": LineReward(_close, _best_close),  # equation (3)
    "far": LineReward(_far, _best_far),  # equation (4)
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
