"""How far some quantities can be lowered within a budget (modelling to generate alternatives; Brill et al. 1982)."""

import os
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from jpong_model.planning.options import SolveSettings
from jpong_model.planning.solvers.algorithm import Algorithm, algorithm_for
from jpong_model.planning.solvers.benders.alternatives import alternatives_by_benders
from jpong_model.planning.solvers.blas import single_threaded_blas
from jpong_model.planning.solvers.certificate import violated_rows
from jpong_model.planning.solvers.compression import CompressedProgram
from jpong_model.planning.solvers.errors import StalledError
from jpong_model.planning.solvers.highs import own_scheduler
from jpong_model.planning.solvers.mga_objective import MgaObjective
from jpong_model.planning.solvers.presolve import merge_parallel_columns
from jpong_model.planning.solvers.program import MASTER, Program, Rows, activity_range
from jpong_model.planning.solvers.progress import Monitor
from jpong_model.planning.solvers.solve import solve_plan
from jpong_model.planning.solvers.tuning import Tuning

_ROUNDING = 1e-8  # of the budget


class Alternative(NamedTuple):
    """`value` is that of a feasible plan of this `cost`; infinite if none was found. None can be below `bound`."""

    value: float
    cost: float
    bound: float


@own_scheduler()
@single_threaded_blas()
def lowest_within(
    program: Program,
    quantities: Sequence[tuple[np.ndarray, float]],
    budget: float,
    slack: float,
    settings: SolveSettings,
    tuning: Tuning,
    done: Callable[[int], None],
) -> list[Alternative]:
    """Each quantity is its weights on master columns, and its rough size. `done` is told as each search ends."""
    slack = max(slack, settings.gap * abs(budget), _ROUNDING)
    factors = [tuning.benders.slacks_for_a_quantity * slack / size for _, size in quantities]
    objectives = [
        MgaObjective(factor * weights, budget) for factor, (weights, _) in zip(factors, quantities, strict=True)
    ]
    algorithm = algorithm_for(program, settings, tuning, len(objectives))
    try:
        find = _by_benders if algorithm is Algorithm.BENDERS else _one_by_one
        found = find(program, objectives, settings, tuning, done)
    except StalledError:
        if algorithm is not Algorithm.BENDERS or settings.method != "auto":
            raise
        found = _one_by_one(program, objectives, settings.model_copy(update={"method": "whole"}), tuning, done)
    columns = program.columns
    plans = [np.clip(values, columns.lower, columns.upper) for values, _ in found]
    within = budget + _ROUNDING * abs(budget)
    plans = [plan for plan in plans if program.objective(plan) <= within and not len(violated_rows(program, plan))]
    results = []
    for (weights, _), factor, (_, bound) in zip(quantities, factors, found, strict=True):
        value, cost = min(((weights @ plan, program.objective(plan)) for plan in plans), default=(np.inf, np.inf))
        (least,), _ = activity_range(sp.csr_array(weights[None, :]), columns.lower, columns.upper)
        results.append(Alternative(float(value), cost, max((bound - budget) / factor, least)))
    return results


def _by_benders(
    program: Program,
    objectives: list[MgaObjective],
    settings: SolveSettings,
    tuning: Tuning,
    done: Callable[[int], None],
) -> list[tuple[np.ndarray, float]]:
    presolved = merge_parallel_columns(program)
    before, after = (own.columns.period == MASTER for own in (program, presolved.program))

    def presolved_objective(mga: MgaObjective) -> MgaObjective:
        prices = np.zeros(len(after))
        prices[after] = mga.prices[before]
        return replace(mga, prices=prices)

    threads, objectives = settings.threads or os.cpu_count() or 1, [presolved_objective(mga) for mga in objectives]
    found = alternatives_by_benders(presolved.program, objectives, settings.gap, threads, tuning.benders, done)
    return [(presolved.postsolve(values), bound) for values, bound in found]


def _one_by_one(
    program: Program,
    objectives: list[MgaObjective],
    settings: SolveSettings,
    tuning: Tuning,
    done: Callable[[int], None],
) -> list[tuple[np.ndarray, float]]:
    columns, found = program.columns, []
    matrix = sp.vstack([program.matrix, sp.csr_array(columns.cost[None, :])], format="csr")
    for number, mga in enumerate(objectives):
        rows = Rows.joined([program.rows, Rows.at_most(mga.budget - program.offset)])
        aimed = replace(program, matrix=matrix, rows=rows, columns=replace(columns, cost=columns.cost + mga.prices))
        solution = solve_plan(CompressedProgram(aimed), settings, Monitor(None, None), tuning)
        found.append((solution.values, solution.lower_bound))
        done(number)
    return found
