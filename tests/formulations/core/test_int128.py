import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from formulations.core import int128

WIDE = st.integers(-(2**124), 2**124) | st.sampled_from([0, -1, 2**63, 2**64, -(2**64), 2**64 - 1])


def arithmetic(values, small, out):
    a, b = values[0], values[1]
    out[0], out[1], out[2], out[3] = a + b, a - b, small * a, a // 2
    out[4], out[5], out[6] = abs(a), min(a, b), max(a, small)
    out[7] = (a < b) + 2 * (a <= b) + 4 * (a == b) + 8 * (a != b) + 16 * (a >= b) + 32 * (a > b)


@given(WIDE, WIDE, st.integers(-4, 4))
def test_compiled_arithmetic_is_pythons(a, b, small):
    values, expected = np.array([a, b], object), np.zeros(8, object)
    out = int128.pack(expected)
    int128.call(arithmetic, int128.pack(values), small, out)
    arithmetic(values, small, expected)
    assert int128.unpack(out).tolist() == expected.tolist()
