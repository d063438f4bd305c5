"""The whole model, handed to HiGHS."""

from dataclasses import replace
from typing import Any

import highspy
import numpy as np

from jpong_model.planning.solving import highs
from jpong_model.planning.solving.errors import InfeasibleError, UnsolvedError
from jpong_model.planning.solving.program import Program, Solution
from jpong_model.planning.solving.progress import Monitor

# Above this many rows, the simplex method is hopeless on this model and the interior point method HiPO takes over.
_SIMPLEX_ROWS = 30_000
_CROSSOVER_ROWS = 100_000
_SHARE_OF_GAP = 0.1
_FEASIBLE = 2  # HiGHS's primal_solution_status


def solve_with_highs(program: Program, gap: float, threads: int, monitor: Monitor) -> Solution:
    # HiGHS keeps one pool of workers for each calling thread, and sizes it on first use.
    highspy.Highs.resetThreadScheduler(True)
    try:
        return _solve(program, gap, threads, monitor)
    finally:
        highspy.Highs.resetThreadScheduler(True)


def _solve(program: Program, gap: float, threads: int, monitor: Monitor) -> Solution:
    model = _load(program, gap, threads, monitor.seconds_left)
    if not program.whole.any():
        return _solve_continuous(model, program, monitor)
    columns = np.flatnonzero(program.whole).astype(np.int32)
    model.changeColsIntegrality(len(columns), columns, np.ones(len(columns), dtype=np.uint8))
    model.setOptionValue("mip_rel_gap", gap)
    model.setOptionValue("mip_abs_gap", 0.0)
    model.setOptionValue("mip_feasibility_tolerance", 1e-7)

    def report(event: Any) -> None:
        state = event.data_out
        monitor.report("whole", state.mip_node_count, state.mip_dual_bound, state.mip_primal_bound)

    model.cbMipInterrupt.subscribe(report)
    model.run()
    _check(model, accept_time_limit=True)
    values, _ = highs.primal_and_dual(model)
    # Prices exist only once the whole-number choices are fixed.
    fixed = program.with_whole_fixed(values)
    priced = _solve_continuous(_load(fixed, gap, threads, np.inf), fixed, monitor)
    status = "optimal" if model.getModelStatus() == highs.Status.kOptimal else "time_limit"
    return replace(priced, lower_bound=model.getInfo().mip_dual_bound, status=status)


def _load(program: Program, gap: float, threads: int, seconds: float) -> highspy.Highs:
    model = highs.load(program, threads=threads, time_limit=float(seconds))
    model.changeObjectiveOffset(program.offset)
    if program.matrix.shape[0] > _SIMPLEX_ROWS:
        model.setOptionValue("mip_lp_solver" if program.whole.any() else "solver", "hipo")
    if program.matrix.shape[0] > _CROSSOVER_ROWS and not program.whole.any():
        # Asked for every digit, HiPO hands over to a far slower method just before the end.
        model.setOptionValue("ipm_optimality_tolerance", max(_SHARE_OF_GAP * gap, 1e-8))
        model.setOptionValue("run_crossover", "off")
    return model


def _solve_continuous(model: highspy.Highs, program: Program, monitor: Monitor) -> Solution:
    monitor.report("whole", 0, -np.inf, np.inf)
    model.run()
    _check(model, accept_time_limit=False)
    values, duals = highs.primal_and_dual(model)
    objective = program.objective(values)
    bound = objective - model.getInfoValue("primal_dual_objective_error")[1] * (1 + 2 * abs(objective))
    return Solution(values, duals, bound, "optimal", "whole")


def _check(model: highspy.Highs, accept_time_limit: bool) -> None:
    status = model.getModelStatus()
    if status in (highs.Status.kInfeasible, highs.Status.kUnboundedOrInfeasible):
        raise InfeasibleError
    if status == highs.Status.kTimeLimit:
        if not (accept_time_limit and model.getInfo().primal_solution_status == _FEASIBLE):
            raise UnsolvedError.out_of_time()
    elif status != highs.Status.kOptimal:
        raise UnsolvedError(
            f"HiGHS ended with '{model.modelStatusToString(status)}' and no plan. "
            "Look for extreme values in the region's tables, or try the other method."
        )
