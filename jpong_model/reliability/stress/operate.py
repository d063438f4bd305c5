"""From a plan and a weather year to the audited tables of that year's operation."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import pandas as pd

from jpong_model.planning.components.assembly import assemble
from jpong_model.planning.components.build import formulate
from jpong_model.planning.components.emissions import EXCESS_EMISSIONS
from jpong_model.planning.components.formulation import DATES, FixedPlan, Formulation
from jpong_model.planning.components.row_names import naming_rows
from jpong_model.planning.components.rules import VIOLATION, rule_rows
from jpong_model.planning.components.solved import MILLION, Solved
from jpong_model.planning.heating import with_chosen_mix
from jpong_model.planning.problem import PlanProblem
from jpong_model.planning.solvers.progress import relative_gap
from jpong_model.planning.solvers.solve import solve_operation
from jpong_model.planning.solvers.tuning import Tuning
from jpong_model.planning.tables import unvalidated_tables
from jpong_model.reliability.stress.audit import audit_stress
from jpong_model.reliability.stress.excess_price import excess_price
from jpong_model.reliability.stress.settings import StressSettings
from jpong_schemas import DATASETS

_ROUNDING_T = 1.0


@dataclass(frozen=True)
class OperatedYear:
    """`tables` are those of a plan on all 365 days. The objective and its bound include all penalties."""

    problem: PlanProblem
    tables: dict[str, pd.DataFrame]
    audit: pd.DataFrame
    rules: pd.DataFrame
    excess_t: float
    excess_price_usd_per_t: float
    objective_usd: float
    lower_bound_usd: float
    status: str
    iterations: int


def formulate_operation(
    problem: PlanProblem, plan: Mapping[str, pd.DataFrame], settings: StressSettings
) -> Formulation:
    """The planning model over every day of the problem's one year, with the plan's investments fixed."""
    year = with_chosen_mix(problem.system, problem.years[0], plan.get("plan_heating"))
    every_day = pd.DataFrame({"day": DATES, "representative_day": DATES, "weight_days": 1})
    fixed = {"storage_carry_over": True, "cap_on_average": False, "least_shares": {}, "most_shares": {}}
    in_order = problem.options.model_copy(update=fixed)
    chronological = replace(problem, years=(replace(year, representative_days=every_day),), options=in_order)
    return formulate(chronological, fixed=FixedPlan(plan, excess_price(problem.system, problem.options, settings)))


def operate(
    problem: PlanProblem,
    plan: Mapping[str, pd.DataFrame],
    settings: StressSettings,
    threads: int | None,
    tuning: Tuning | None = None,
) -> OperatedYear:
    model = formulate_operation(problem, plan, settings)
    assert model.fixed
    program, price = assemble(model), model.fixed.excess_price_usd_per_t
    model.release_constraints()
    with naming_rows(model, f"The plan cannot be operated through {problem.years[0].name}"):
        solution = solve_operation(program, settings.gap, threads, tuning or Tuning())
    solved = Solved(model, solution.values, solution.duals)
    objective, bound = (cost + model.unavoidable_cost for cost in (solution.objective, solution.lower_bound))
    for_excess, for_rules = (solved.total(model.costs[kind]) for kind in (EXCESS_EMISSIONS, VIOLATION))
    cost = (objective - for_excess - for_rules) * MILLION
    tables = unvalidated_tables(
        solved,
        **plan["plan_summary"].iloc[0][["relaxed", "solver", "method", "rounds_count", "solve_seconds"]],
        status=solution.status,
        objective_usd=cost,
        lower_bound_usd=bound * MILLION,
        gap=relative_gap(bound, objective),
    )
    excess_t = for_excess / price * MILLION
    excess_t *= excess_t > _ROUNDING_T
    parts = [rule_rows(solved, rule) for rule in model.rules]
    rules = pd.concat(parts, ignore_index=True) if parts else DATASETS["plan_stress_constraints"].empty()
    audit = audit_stress(model.problem, plan, tables, excess_t, set(rules.loc[rules["violation"] > 0, "constraint"]))
    bounds = objective * MILLION, bound * MILLION
    return OperatedYear(
        model.problem, tables, audit, rules, excess_t, price, *bounds, solution.status, solution.iterations
    )
