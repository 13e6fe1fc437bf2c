"""Solving CVXPY programs, with our statuses and our sign for duals."""

import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np

from formulations.core.clock import setup
from formulations.core.duals import Duals
from formulations.core.errors import InputError, SolverError, shown

with setup():
    import cvxpy as cp

_ACCURACIES = (1e-12, 1e-10, 1e-8)  # Clarabel is asked for each in turn, until it reaches one


def solve_convex(problem: Any) -> float:
    """Solve a convex program, leaving the values in its variables, and return the optimum.

    The number is the solver's, and may lie on either side of the truth: it is no bound. Tolerances are absolute, so
    state the program in units near 1. Raises InputError if it is infeasible or unbounded, else SolverError.
    """
    if not problem.is_dcp():
        raise InputError("the program is not convex by CVXPY's rules")
    cause = ""
    for accuracy in _ACCURACIES:
        try:
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Solution may be inaccurate")  # the status says so too
                problem.solve(solver=cp.CLARABEL, tol_gap_abs=accuracy, tol_gap_rel=accuracy, tol_feas=accuracy)
        except cp.SolverError as error:
            cause = shown(error, 200)
            continue
        cause = problem.status
        if cause == cp.OPTIMAL:
            return float(problem.value)
    if cause in (cp.INFEASIBLE, cp.UNBOUNDED):
        raise InputError(f"the program is {cause}")
    raise SolverError(f"the convex solver ended without an accurate answer: {cause}")


def convex_duals(problem: Any, constraints: Mapping[str, Any]) -> Duals:
    """The change in a solved program's optimum per unit of each named constraint's right-hand side.

    CVXPY stores `a >= b` as `b <= a`, so the constant side is taken for the right-hand one. Where both sides vary,
    it is the larger side of an inequality.
    """
    values = {}
    for name, constraint in constraints.items():
        if constraint.dual_value is None:
            raise InputError(f"the constraint {name!r} has no dual: its program is not solved")
        left, right = constraint.args
        flipped = left.is_constant() and not right.is_constant()
        sign = 1 if isinstance(problem.objective, cp.Maximize) != flipped else -1
        values[name] = sign * np.atleast_1d(constraint.dual_value)
    return Duals(values)
