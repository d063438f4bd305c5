"""Chooses a way to solve, and explains a plan that cannot exist."""

import os

from jpong_model.planning.formulation.context import Formulation
from jpong_model.planning.options import SolveSettings
from jpong_model.planning.solving.conflicts import conflicting_rows, describe_conflict
from jpong_model.planning.solving.decomposition.search import solve_by_decomposition
from jpong_model.planning.solving.errors import InfeasibleError, StalledError, UnsolvedError
from jpong_model.planning.solving.program import Program, Solution
from jpong_model.planning.solving.progress import Monitor
from jpong_model.planning.solving.whole_highs import solve_with_highs

_TINY_ROWS = 3_000
_LARGEST_WHOLE_SEARCH_ROWS = 60_000


def solve(plan: Formulation, program: Program, settings: SolveSettings, monitor: Monitor) -> Solution:
    try:
        return _solve(plan, program, settings, monitor)
    except InfeasibleError:
        rows = conflicting_rows(program)
    if len(rows):
        raise InfeasibleError(describe_conflict(plan, rows))
    raise UnsolvedError("The solver found no plan, though one exists. Look for extreme values in the region's tables.")


def _solve(plan: Formulation, program: Program, settings: SolveSettings, monitor: Monitor) -> Solution:
    threads = settings.threads or os.cpu_count() or 1
    if settings.solver == "gurobi":
        from jpong_model.planning.solving.whole_gurobi import solve_with_gurobi

        return solve_with_gurobi(program, settings.gap, threads, monitor)
    rows = program.matrix.shape[0]
    # Where each of 365 days hands its storage to the next, there are no days to take apart.
    chained = any(year.in_order and "opening_level" in year for year in plan.years)
    if chained or settings.method == "whole" or (settings.method == "auto" and rows <= _TINY_ROWS):
        return solve_with_highs(program, settings.gap, threads, monitor)
    may_fall_back = settings.method == "auto"
    try:
        found = solve_by_decomposition(program, settings.gap, threads, monitor)
    except StalledError:
        if not may_fall_back:
            raise
        return solve_with_highs(program, settings.gap, threads, monitor)
    if found.status != "stalled" or not may_fall_back or (program.whole.any() and rows > _LARGEST_WHOLE_SEARCH_ROWS):
        return found
    try:
        whole = solve_with_highs(program, settings.gap, threads, monitor)
    except UnsolvedError:
        return found
    return whole if whole.status == "optimal" else found
