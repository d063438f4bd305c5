"""From a planning problem to its audited datasets."""

from collections.abc import Callable

import pandas as pd

from jpong_model.planning.audit import audit_plan
from jpong_model.planning.components.assembly import assemble
from jpong_model.planning.components.build import formulate
from jpong_model.planning.components.row_names import naming_rows
from jpong_model.planning.components.solved import MILLION, Solved
from jpong_model.planning.memory import release_freed_memory
from jpong_model.planning.options import SolveSettings
from jpong_model.planning.problem import PlanProblem
from jpong_model.planning.solvers.compression import CompressedProgram
from jpong_model.planning.solvers.errors import UnsolvedError
from jpong_model.planning.solvers.progress import Monitor, Progress, relative_gap
from jpong_model.planning.solvers.solve import solve_plan
from jpong_model.planning.solvers.tuning import Tuning
from jpong_model.planning.tables import plan_tables

__all__ = ["Progress", "make_plan"]


def make_plan(
    problem: PlanProblem,
    settings: SolveSettings | None = None,
    progress: Callable[[Progress], None] | None = None,
    tuning: Tuning | None = None,
) -> dict[str, pd.DataFrame]:
    """Every `plan_*` dataset by name. Raises a `JpongError` unless there is a plan that passes its audit.

    `tuning` is for tests and benchmarks, and its fields may change in any release.
    """
    settings = settings or SolveSettings()
    plan = formulate(problem, integer=not settings.relax)
    program = CompressedProgram(assemble(plan))
    plan.release_constraints()
    release_freed_memory()
    monitor = Monitor(settings.time_limit_seconds, progress, plan.unavoidable_cost)
    with naming_rows(plan, "The plan is infeasible"):
        solution = solve_plan(program, settings, monitor, tuning or Tuning())
    monitor.report("solved", solution.iterations, solution.lower_bound, solution.objective)
    objective, bound = (cost + plan.unavoidable_cost for cost in (solution.objective, solution.lower_bound))
    tables = plan_tables(
        Solved(plan, solution.values, solution.duals),
        status=solution.status,
        objective_usd=objective * MILLION,
        lower_bound_usd=bound * MILLION,
        gap=relative_gap(bound, objective),
        asked_gap=settings.gap,
        relaxed=settings.relax,
        solver=settings.solver,
        method=solution.method,
        solver_note=solution.note,
        rounds_count=solution.iterations,
        solve_seconds=monitor.seconds,
    )
    audit = tables["plan_audit"] = audit_plan(problem, tables)
    if not audit["passed"].all():
        failures = "; ".join(f"{row.check}: {row.detail}" for row in audit[~audit["passed"]].itertuples())
        raise UnsolvedError(
            f"The solver's plan failed its audit and is not published. {failures}. "
            "Look for extreme values in the region's tables, or try the other method."
        )
    return tables
