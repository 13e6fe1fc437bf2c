"""Peers for the linear programs. Building the model is timed, as it is on our side."""

import math
from fractions import Fraction
from typing import Any

import highspy
import numpy as np
from scipy import sparse

import matchproof as mp
from benchmarks.child import Work
from benchmarks.inputs import path, plain
from benchmarks.measure import Record
from formulations.core.numbers import Array


def pyomo(name: str) -> Work:
    """The Pyomo model as printed, on HiGHS."""
    mp.solve_model(mp.model(mp.generate("reusable.random:resources=2,types=3,rounds=4")))
    instance = mp.load(path(name))
    return lambda: {"answer": mp.solve_model(mp.model(instance)).value}


def load_variables(name: str) -> Work:
    """The reusable LP with one occupation law, whose band then acts on each resource's total load in each round."""
    day = plain(name)
    arrivals, law = np.array(day["arrivals"]), day["edges"][0]["occupation"]
    resource, kind, weight = _columns(day["edges"], "resource", "type", "weight")
    rounds, loads = arrivals.shape[1], day["resources"] * arrivals.shape[1]
    ages = range(min(rounds, max(map(int, law))))
    tail = [float(sum(Fraction(p) for length, p in law.items() if int(length) > age)) for age in ages]

    def work() -> Record:
        edge, at = np.nonzero(arrivals[kind])
        requests, request = np.unique(kind[edge] * rounds + at, return_inverse=True)
        band = sparse.diags_array(tail, offsets=[-age for age in ages], shape=(rounds, rounds))
        blocks = [
            [_incidence(request, len(requests)), None],
            [_incidence(resource[edge] * rounds + at, loads), -sparse.eye_array(loads)],
            [None, sparse.block_diag([band] * day["resources"])],
        ]
        upper = np.concatenate((arrivals.ravel()[requests], np.zeros(loads), np.ones(loads)))
        lower = np.repeat([-np.inf, 0, -np.inf], [len(requests), loads, loads])
        return _interior_point(weight[edge], blocks, lower, upper)

    return work


def printed_matrix(name: str) -> Work:
    """The stable LP as printed, as sparse arrays."""
    day = plain(name)
    worker, task, distance = _columns(day["edges"], "worker", "task", "distance")
    profit, members = np.array(day["profits"], float)[task], day["workers"] + len(day["profits"])

    def work() -> Record:
        workers, tasks = _incidence(worker, day["workers"]), _incidence(task, len(day["profits"]))
        ends = sparse.vstack((workers, tasks))
        stability = sparse.eye_array(len(task)) + _dominated(workers, profit) + _dominated(tasks, -distance)
        lower = np.repeat([1, -np.inf], [members, len(task)])
        upper = np.repeat([1, 1 + 1 / math.e], [members, len(task)])
        return _interior_point(profit, [[ends, sparse.eye_array(members)], [stability, ends.T]], lower, upper)

    return work


def _columns(records: list[Record], *keys: str) -> list[Array]:
    return [np.array([record[key] for record in records]) for key in keys]


def _incidence(owner: Array, owners: int) -> Any:
    return sparse.csr_array((np.ones(len(owner)), (owner, np.arange(len(owner)))), shape=(owners, len(owner)))


def _dominated(incidence: Any, merit: Array) -> Any:
    """For each edge, the strictly worse edges of the same owner."""
    pairs = (incidence.T @ incidence).tocoo()
    worse = merit[pairs.col] < merit[pairs.row]
    return sparse.csr_array((pairs.data[worse], (pairs.row[worse], pairs.col[worse])), shape=pairs.shape)


def _interior_point(gains: Array, blocks: list[list[Any]], lower: Array, upper: Array) -> Record:
    """Maximise over x >= 0, to the gap that we call optimal. The peer is spared the crossover to a vertex."""
    matrix, lp, solver = sparse.block_array(blocks, format="csc"), highspy.HighsLp(), highspy.Highs()
    lp.num_row_, lp.num_col_ = matrix.shape
    lp.col_cost_ = -np.pad(gains, (0, lp.num_col_ - len(gains)))
    lp.col_lower_, lp.col_upper_ = np.zeros(lp.num_col_), np.full(lp.num_col_, np.inf)
    lp.row_lower_, lp.row_upper_ = lower, upper
    lp.a_matrix_.start_, lp.a_matrix_.index_, lp.a_matrix_.value_ = matrix.indptr, matrix.indices, matrix.data
    options = {"output_flag": False, "solver": "ipm", "run_crossover": "off", "ipm_optimality_tolerance": 1e-9}
    for option, value in options.items():
        solver.setOptionValue(option, value)
    solver.passModel(lp)
    solver.run()
    return {"answer": -solver.getObjectiveValue()}
