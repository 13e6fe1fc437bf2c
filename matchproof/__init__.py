"""Benchmarks, duals, adversaries and checked theorems for online matching.

The names in `__all__` are the supported interface. No solver or compiler is loaded until it is needed.

>>> import matchproof as mp
>>> jobs = mp.Pooling(reward="min", types=["1/2", 0, 1, 0])
>>> mp.run(jobs, "pb").regret
Fraction(1, 2)
"""

import matchproof._shadows  # noqa: F401

# isort: split
from typing import TYPE_CHECKING

from adversaries.construction import adversary
from adversaries.search.result import WorstCase
from adversaries.search.worst import worst_case
from bounds.certificates import Certificate, certify, solve, verify
from bounds.expressions import bound
from bounds.yao import best_online
from formulations.core.duals import Duals
from formulations.core.errors import AlgorithmError, InputError, LimitError, MatchproofError, SolverError
from formulations.core.generators import generate
from formulations.core.instance import load
from formulations.core.solution import Solution, model
from matchproof import bottleneck, pooling, reusable, stable, two_sided
from matchproof._lazy import on_first_use
from matchproof.bottleneck import Bottleneck
from matchproof.checks import check, check_all, replay
from matchproof.cluster import workers
from matchproof.pooling import Pooling
from matchproof.readers import read_trips
from matchproof.report import plot, report
from matchproof.reusable import Reusable
from matchproof.stable import Stable
from matchproof.two_sided import TwoSided
from online_algorithms.evaluation import Result, run
from online_algorithms.training import train
from proofs_check.comparison import Comparison
from proofs_check.finding import Finding
from proofs_check.own_claims import claim

if TYPE_CHECKING:
    from formulations.core.model_files import write_model
    from formulations.core.printed import solve_model
    from matchproof.experiments.running import experiment

__getattr__ = on_first_use(
    __name__,
    experiment="matchproof.experiments.running",
    solve_model="formulations.core.printed",
    write_model="formulations.core.model_files",
)

__version__ = "0.1.0"

__all__ = [
    "AlgorithmError",
    "Bottleneck",
    "Certificate",
    "Comparison",
    "Duals",
    "Finding",
    "InputError",
    "LimitError",
    "MatchproofError",
    "Pooling",
    "Result",
    "Reusable",
    "Solution",
    "SolverError",
    "Stable",
    "TwoSided",
    "WorstCase",
    "adversary",
    "best_online",
    "bottleneck",
    "bound",
    "certify",
    "check",
    "check_all",
    "claim",
    "experiment",
    "generate",
    "load",
    "model",
    "plot",
    "pooling",
    "read_trips",
    "replay",
    "report",
    "reusable",
    "run",
    "solve",
    "solve_model",
    "stable",
    "train",
    "two_sided",
    "verify",
    "workers",
    "worst_case",
    "write_model",
]
