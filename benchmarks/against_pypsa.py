"""Times our solver beside PyPSA with HiGHS, on the same exported problem and to the same gap.

    python -m benchmarks.against_pypsa [--zones 1 3 6] [--days 10] [--no-gas] [--relax] [--study DIR]

Each region is planned with and without storage_carry_over. PyPSA is given the constraints that its file lacks, and is
credited with the fastest of several HiGHS settings. Our time includes the plan's tables and audit; PyPSA's includes
building its model, but not reading the file or the solution. A ratio above 1 means that we are faster.
"""

import argparse
import logging
import math
import multiprocessing
import time
import warnings
from collections.abc import Callable, Iterator
from dataclasses import replace
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

from benchmarks.plans import Job, problem_of, show
from jpong_assets.config.home import core_count
from jpong_model.export.constraints import pypsa_constraints
from jpong_model.export.network import pypsa_network
from jpong_model.planning.components.assembly import assemble
from jpong_model.planning.components.build import formulate
from jpong_model.planning.options import SolveSettings
from jpong_model.planning.plan import make_plan
from jpong_model.planning.problem import PlanProblem
from jpong_model.planning.random_region import random_problem
from jpong_model.planning.solvers.errors import UnsolvedError

_PATIENCE = 1.5  # a setting is stopped at this multiple of the best one's time
_SCALED = {"user_bound_scale": -10, "user_objective_scale": -10}  # about GW and million dollars, as ours is


def highs_settings(integer: bool, gap: float) -> Iterator[tuple[str, dict[str, Any]]]:
    """The likeliest first, since its time limits the others'."""
    for algorithm in ("hipo", "simplex", "ipx"):
        options: dict[str, Any] = {"solver": algorithm}
        if integer:
            options = {"mip_lp_solver": algorithm, "mip_rel_gap": gap}
        elif algorithm != "simplex":
            tolerance = gap / 10  # At the gap itself, HiPO stops several times as far from the optimum.
            options |= {
                "run_crossover": "off",
                "ipm_optimality_tolerance": tolerance,
                "optimality_tolerance": tolerance,
            }
        yield f"{algorithm}, scaled", options | _SCALED
        yield algorithm, options


def solve_in_pypsa(
    problem: PlanProblem, settings: SolveSettings, options: dict[str, Any], clock: Callable[[], float], pipe: Connection
) -> None:
    """Sends the time to build; then the time to solve and the cost, which is NaN unless it is optimal."""
    silence()
    # Pays for what is loaded on first use.
    pypsa_network(random_problem(zones=1, gas_nodes=0, days=1)).optimize.create_model(include_objective_constant=False)
    network = pypsa_network(problem, relax=settings.relax)
    start = clock()
    model = network.optimize.create_model(include_objective_constant=False)
    pypsa_constraints(network, network.snapshots)
    pipe.send(clock() - start)
    start = clock()
    common = {"threads": settings.threads, "output_flag": False}
    _, condition = model.solve("highs", io_api="direct", set_names=False, **common, **options)
    pipe.send((clock() - start, model.objective.value if condition == "optimal" else float("nan")))


def time_pypsa(
    problem: PlanProblem, settings: SolveSettings, clock: Callable[[], float], bounds: tuple[float, float]
) -> tuple[float, float, str, float]:
    """The time to build, and of the best setting its time, name and cost. A cost outside `bounds` does not count."""
    limit, built = float(settings.time_limit_seconds or 0), float("inf")
    best = (float("inf"), "none in time", float("nan"))
    integer = not settings.relax and assemble(formulate(problem, integer=True)).columns.integer.any()
    spawning = multiprocessing.get_context("spawn")
    for name, options in highs_settings(integer, settings.gap):
        # In a process that can be ended, since HiGHS passes its own time limit by minutes.
        answers, pipe = spawning.Pipe(duplex=False)
        process = spawning.Process(target=solve_in_pypsa, args=(problem, settings, options, clock, pipe))
        process.start()
        pipe.close()
        built, began = min(built, answers.recv()), time.perf_counter()
        seconds, cost = answers.recv() if answers.poll(limit) else (limit, float("nan"))
        process.kill()
        if bounds[0] <= cost <= bounds[1]:
            best = min(best, (seconds, name, cost))
            limit = min(limit, _PATIENCE * (time.perf_counter() - began))
        elif not math.isnan(cost):
            print(f"{name} gave {cost:,.0f}, outside our {bounds[0]:,.0f} to {bounds[1]:,.0f}.")
    return built, *best


def silence() -> None:
    logging.disable(logging.WARNING)
    warnings.simplefilter("ignore", FutureWarning)


def compare(problem: PlanProblem, settings: SolveSettings, clock: Callable[[], float]) -> dict[str, Any]:
    start = clock()
    try:
        ours = make_plan(problem, settings)["plan_summary"].iloc[0].to_dict()
    except UnsolvedError:
        ours = {"status": "no plan", "lower_bound_usd": 0.0, "objective_usd": float("inf")}
    seconds = clock() - start
    bounds = ours["lower_bound_usd"] * (1 - settings.gap), ours["objective_usd"] / (1 - settings.gap)
    built, solved, name, cost = time_pypsa(problem, settings, clock, bounds)
    finished = ours["status"] == "optimal", solved < float("inf")
    theirs = built + (solved if finished[1] else settings.time_limit_seconds or 0.0)
    sign = {(True, True): "", (True, False): "over ", (False, True): "under "}.get(finished)
    return {
        "Ours (s)": seconds,
        "Our status": ours["status"],
        "PyPSA (s)": theirs,
        "Of that, building (s)": built,
        "Best setting": name,
        "PyPSA's cost over ours": f"{cost / ours['objective_usd']:.4f}",
        "PyPSA's time over ours": "neither finished" if sign is None else f"{sign}{theirs / seconds:.2f}",
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--zones", type=int, nargs="*", default=[1, 3, 6], help="sizes of generated regions")
    parser.add_argument("--days", type=int, default=10)
    parser.add_argument("--no-gas", action="store_true", help="generate power systems without a gas network")
    parser.add_argument("--study", type=Path, help="also plan New England, 2003 HX-80, from the study's files")
    parser.add_argument("--relax", action="store_true")
    parser.add_argument("--gap", type=float, default=0.01)
    parser.add_argument("--time-limit-seconds", type=float, default=120, help="of each solve")
    parser.add_argument("--cpu", action="store_true", help="count CPU seconds on one thread, for a busy machine")
    parser.add_argument("--carry-over", action=argparse.BooleanOptionalAction, help="only with it, or only without")
    asked = parser.parse_args()
    silence()
    clock, threads = (time.process_time, 1) if asked.cpu else (time.perf_counter, core_count())
    settings = SolveSettings(
        gap=asked.gap, relax=asked.relax, time_limit_seconds=asked.time_limit_seconds, threads=threads
    )
    problems = {
        f"{zones}, generated": random_problem(zones=zones, gas_nodes=0 if asked.no_gas else zones, days=asked.days)
        for zones in asked.zones
    }
    if asked.study:
        problems["17, New England"] = problem_of(Job("New England", days=asked.days), asked.study)
    # Pays for what is loaded on first use.
    make_plan(problem_of(Job("", zones=1, days=2, carry_over=True), asked.study), SolveSettings(method="decomposition"))
    variants = (False, True) if asked.carry_over is None else (asked.carry_over,)
    for number, (label, problem) in enumerate(problems.items()):
        for carries in variants:
            case = replace(problem, options=problem.options.model_copy(update={"storage_carry_over": carries}))
            row = {"Zones": label, "Days": asked.days, "Carry-over": "yes" if carries else "no"}
            show(row | compare(case, settings, clock), header=not number and carries == variants[0])


if __name__ == "__main__":
    main()
