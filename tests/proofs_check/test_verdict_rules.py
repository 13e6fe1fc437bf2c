from dataclasses import replace

import pytest

from proofs_check.checking import check_claim
from proofs_check.claim import Claim, Step
from proofs_check.comparison import Comparison

SMALL = Claim(
    "toy.one",
    "One is small.",
    lambda x, most=9: Comparison("x", x, "<=", most),
    "one",
    known=lambda context: [{"x": 1}],
)


@pytest.mark.parametrize(("measured", "holds"), [(0.9, False), (1 - 1e-12, True), (1 + 1e-12, True), (1.1, False)])
def test_an_equation_in_floats_fails_on_either_side(measured, holds):
    assert Comparison("x", measured, "==", 1).holds == holds


def test_a_proof_needs_a_step_and_covers_only_the_stated_bound():
    true = replace(SMALL, proof=lambda: [Step("a", True)])
    assert check_claim(true).verdict == "proved"
    assert check_claim(true, most=2).verdict == "held"
    assert check_claim(replace(true, proof=list)).verdict == "held"


def test_a_claim_that_compared_nothing_has_not_held():
    finding = check_claim(replace(SMALL, measure=lambda x: []))
    assert (finding.verdict, finding.cases, finding.is_expected) == ("cited", 0, False)
