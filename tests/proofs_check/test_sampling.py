from math import comb

import numpy as np
import pytest

from proofs_check.sampling import FIRST_TRIALS, compare_mean, lower_limit


def coin(p):
    rng = np.random.default_rng(0)
    return lambda count: (rng.random(count) < p).astype(float)


@pytest.mark.parametrize("error", [0.1, 1e-4])
def test_the_limit_errs_no_more_often_than_stated(error):
    n = 40
    limits = [lower_limit(np.array([1.0] * k + [0.0] * (n - k)), error) for k in range(n + 1)]
    assert limits[-1] > 0.7
    for p in np.linspace(0.01, 0.99, 50):
        assert sum(comb(n, k) * p**k * (1 - p) ** (n - k) for k in range(n + 1) if limits[k] > p) <= error


@pytest.mark.parametrize(("relation", "extreme", "false"), [("<=", 0, 0.4), (">=", 1, 0.6)])
def test_a_false_bound_is_refuted_and_a_tight_one_is_not(relation, extreme, false):
    assert not compare_mean("heads", coin(0.5), relation, false, extreme=extreme).holds
    assert compare_mean("heads", coin(0.5), relation, 0.5, extreme=extreme).holds


def test_a_clear_case_takes_few_runs():
    assert f"{FIRST_TRIALS} runs" in compare_mean("heads", coin(0.1), "<=", 0.9, extreme=0).what


def test_a_wrong_extreme_is_noticed():
    with pytest.raises(ValueError, match="beyond"):
        compare_mean("heads", coin(0.5), ">=", 0.1, extreme=0.5)
