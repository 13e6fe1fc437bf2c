"""Helpers that many test files share."""

import importlib.util
import json
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

import formulations.core.instance

ROOT = Path(__file__).parents[1]
SHARED = ROOT.parent / "shared"
DATA = SHARED / "data"

needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="needs the papers' cases and data in ../shared")


def reference_cases(problem):
    """Parametrise a test's `case` over a problem's reference cases: dictionaries with `instance` and `expected`."""
    path = SHARED / "problems" / f"{problem}.cases.json"
    cases = json.loads(path.read_text()) if path.exists() else []
    values = [pytest.param(case, id=case["name"]) for case in cases] or [pytest.param(None, marks=needs_shared)]
    return pytest.mark.parametrize("case", values)


def close_to(expected):
    """A reference value, exact string or float, to compare a float with."""
    return pytest.approx(float(Fraction(expected)), rel=1e-9, abs=1e-12)


def workload(name, seed=0):
    """One of the benchmark instances."""
    spec = importlib.util.spec_from_file_location("workloads", SHARED / "workloads.py")
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return formulations.core.instance.load(module.WORKLOADS[name](np.random.default_rng(seed)))
