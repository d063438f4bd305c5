"""What a plan needs and what is a choice: the least and the most of each quantity among plans that cost little more."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from jpong_model.planning.components.assembly import assemble
from jpong_model.planning.components.build import formulate
from jpong_model.planning.components.formulation import Formulation
from jpong_model.planning.components.heating_mix import SHARE
from jpong_model.planning.components.solved import MILLION, MW
from jpong_model.planning.components.stores import storage_table
from jpong_model.planning.heating import upgrades_of
from jpong_model.planning.options import SolveSettings
from jpong_model.planning.problem import PlanProblem
from jpong_model.planning.solvers.alternatives import Alternative, lowest_within
from jpong_model.planning.solvers.errors import UnsolvedError
from jpong_model.planning.solvers.program import Program
from jpong_model.planning.solvers.tuning import Tuning
from jpong_schemas import DATASETS, JpongError
from jpong_schemas.heating import MEASURES

Tables = Mapping[str, pd.DataFrame]
_ENDS = {"least": 1, "most": -1}
_BOUND_ROUNDING = 1e-3  # of a quantity's size


class _Quantity(NamedTuple):
    """`weights` are by variable. One without any is the same in every plan."""

    name: str
    unit: str
    in_plan: float
    weights: dict[str, Any]


def plan_ranges(
    problem: PlanProblem,
    plan: Tables,
    slack: float,
    settings: SolveSettings | None = None,
    progress: Callable[[str], None] | None = None,
    tuning: Tuning | None = None,
) -> pd.DataFrame:
    """The `plan_ranges` dataset: among all plans whose objective is at most 1 + `slack` times that of `plan`."""
    if not 0 <= slack < np.inf:
        raise JpongError(f"The slack is {slack}. Give a share of the plan's cost from 0, such as 0.02.")
    settings, summary = settings or SolveSettings(), plan["plan_summary"].iloc[0]
    model = formulate(problem, integer=not settings.relax)
    program, quantities = assemble(model), list(_quantities(model, plan))
    model.release_constraints()
    allowance = slack * abs(summary["objective_usd"]) / MILLION
    searches = {
        (quantity.name, end): search for quantity in quantities for end, search in _searches(model, program, quantity)
    }

    def done(number: int) -> None:
        if progress:
            progress(f"{' '.join(list(searches)[number][::-1])}: {number + 1} of {len(searches)} done")

    cost = summary["objective_usd"] / MILLION - model.unavoidable_cost
    results = lowest_within(
        program, list(searches.values()), cost + allowance, allowance, settings, tuning or Tuning(), done
    )
    found, rows = dict(zip(searches, results, strict=True)), []
    for name, unit, in_plan, _ in quantities:
        row = {"quantity": name, "unit": unit, "in_plan": in_plan, "slack_fraction": slack}
        for end, sign in _ENDS.items():
            # Without a search, the quantity is either fixed or has no limit.
            own = Alternative(sign * in_plan, cost, -np.inf if (name, "least") in found else sign * in_plan)
            other = found.get((name, end), own)
            best = min(own, other, key=lambda each: each.value)
            if other is not own and other.bound > best.value + _BOUND_ROUNDING * searches[name, end][1]:
                raise UnsolvedError(
                    f"The {end} {name} of a plan lies beyond its proven bound, so the plan does not belong to this "
                    "problem. Make the plan again."
                )
            row |= {
                end: abs(best.value),
                f"{end}_bound": abs(min(other.bound, best.value)),
                f"{end}_cost_usd": (best.cost + model.unavoidable_cost) * MILLION,
            }
        rows.append(row)
    return DATASETS["plan_ranges"].validate(pd.DataFrame(rows))


def _searches(
    model: Formulation, program: Program, quantity: _Quantity
) -> Iterator[tuple[str, tuple[np.ndarray, float]]]:
    """For each end that has to be searched for: the weights to minimise, and the quantity's rough size."""
    columns, weights = program.columns, np.zeros(len(program.columns.cost))
    for variable, own in quantity.weights.items():
        weights[model[variable].labels.to_numpy()] = own
    if weights[columns.lower < columns.upper].any():
        size = max(quantity.in_plan, weights @ columns.guess, weights.max() / MW)
        yield "least", (weights, size)
        if not weights[(columns.cost <= 0) & np.isinf(columns.upper)].any():
            yield "most", (-weights, size)


def _quantities(model: Formulation, plan: Tables) -> Iterator[_Quantity]:
    problem, capacity, plants = model.problem, plan["plan_capacity"], model.plants.table
    if problem.heating and problem.prices_homes:
        options, chosen = upgrades_of(problem.heating), plan["plan_heating"]
        for name, packages in (("heat_pumps", MEASURES["any_heat_pump"]), ("envelopes", MEASURES["any_envelope"])):
            weights = {SHARE: options["homes_count"] * options["package"].isin(packages)} if SHARE in model else {}
            yield _Quantity(name, "homes", chosen.loc[chosen["package"].isin(packages), "homes_count"].sum(), weights)

    def installed(table: pd.DataFrame, among: pd.Series) -> float:
        return float(table.loc[among, ["zone", "technology"]].merge(capacity)["capacity_mw"].sum())

    resource = plants["resource"]
    for name, among in {
        "offshore_wind": resource == "wind_offshore",
        "onshore_wind": resource == "wind_onshore",
        "solar": resource == "solar",
        "gas_plant": resource == "gas",
        "capture": plants["capture_fraction"] > 0,
    }.items():
        yield _Quantity(name, "MW", installed(plants, among), {"capacity": MW * among})
    stores = storage_table(model)
    weights = {"storage_power": MW * ~stores["existing"]} if len(stores) else {}
    yield _Quantity("batteries", "MW", installed(stores, ~stores["existing"]), weights)
    bought = {
        year.qualified(name): MILLION * year.likelihood for year in model.years for name in ("lcf", "low_carbon_liquid")
    }
    liquid = plan.get("plan_home_fuels", DATASETS["plan_home_fuels"].empty())["low_carbon_mmbtu"].sum() / len(
        model.years
    )
    fuel = plan["plan_summary"]["lcf_mmbtu"].iloc[0] + liquid
    yield _Quantity(
        "low_carbon_fuel", "MMBtu", fuel, {name: weight for name, weight in bought.items() if name in model}
    )
    lines = plan["plan_network"].query("kind == 'line' and not existing")
    offered = problem.system.lines.query("not existing")["capacity_mw"]
    weights = {"line_built": offered} if len(offered) else {}
    yield _Quantity("new_lines", "MW", float(lines["capacity_mw"] @ lines["open_fraction"]), weights)
