"""From a plan and a weather year to the audited tables of that year's operation."""

import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from concurrent.futures import Executor, ThreadPoolExecutor
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from jpong_model.planning.formulation.build import formulate
from jpong_model.planning.formulation.context import DATES
from jpong_model.planning.options import PlanOptions
from jpong_model.planning.problem import OperatingYear, PlanProblem, System
from jpong_model.planning.results.reading import MILLION, Solved
from jpong_model.planning.results.tables import unvalidated_tables
from jpong_model.planning.solving.progress import relative_gap
from jpong_model.planning.stress.audit import audit_stress
from jpong_model.planning.stress.excess_price import excess_price
from jpong_model.planning.stress.fixed_year import FixedYear, fix_investments
from jpong_model.planning.stress.reduction import reduce
from jpong_model.planning.stress.settings import StressSettings
from jpong_model.planning.stress.slivers import SLIVER_SHARE_OF_PEAK, operate_without_slivers
from jpong_model.planning.stress.twins import without_twins

_ROUNDING = 1e-8  # a hundredth of a kilowatt, in the model's units


@dataclass(frozen=True)
class OperatedYear:
    """`tables` are those of a plan on all 365 days. The objective and its bound include the price of the excess."""

    problem: PlanProblem
    tables: dict[str, pd.DataFrame]
    audit: pd.DataFrame
    excess_t: float
    excess_price_usd_per_t: float
    objective_usd: float
    lower_bound_usd: float


class _InTurn(Executor):
    """Each new thread may get a heap of its own, and leave a gigabyte there that the next year cannot use."""

    def map(self, work: Callable[..., Any], /, *items: Iterable[Any], **_: Any) -> Iterator[Any]:  # type: ignore[override]
        return map(work, *items)


def operate(
    system: System,
    options: PlanOptions,
    plan: Mapping[str, pd.DataFrame],
    year: OperatingYear,
    settings: StressSettings,
    threads: int | None,
) -> OperatedYear:
    every_day = pd.DataFrame({"day": DATES, "representative_day": DATES, "weight_days": 1})
    in_order = options.model_copy(update={"storage_carry_over": True, "cap_on_average": False})
    problem = PlanProblem(system, (replace(year, representative_days=every_day),), in_order)
    model, price = formulate(problem, reserve=False), excess_price(system, options, settings)
    whole = fix_investments(model, plan, price)
    smaller, sliver = reduce(whole), SLIVER_SHARE_OF_PEAK * model.peak_demand
    with _InTurn() if threads == 1 else ThreadPoolExecutor(threads or os.cpu_count()) as pool:
        operation = operate_without_slivers(without_twins(smaller.year), sliver, settings.gap, pool)
    values = smaller.restored(np.where(np.abs(operation.values) < _ROUNDING, 0.0, operation.values))
    values = _tightened(whole, np.clip(values, whole.program.lower, whole.program.upper))
    objective, excess = whole.program.objective(values), float(values[whole.columns.excess].sum())
    bound, planned = max(0.0, min(operation.lower_bound, objective)), plan["plan_summary"].iloc[0]
    cost = objective - excess * price
    tables = unvalidated_tables(
        Solved(model, values, np.zeros(len(whole.program.row_lower))),
        **planned[["status", "relaxed", "solver", "method", "rounds_count", "solve_seconds"]],
        objective_usd=cost * MILLION,
        lower_bound_usd=min(bound, cost) * MILLION,
        gap=relative_gap(min(bound, cost), cost),
    )
    audit = audit_stress(problem, plan, tables, excess * MILLION)
    return OperatedYear(problem, tables, audit, excess * MILLION, price, objective * MILLION, bound * MILLION)


def _tightened(year: FixedYear, values: np.ndarray) -> np.ndarray:
    """Lowers the peak and the excess to what the operation needs: a mix can need less than its ingredients did."""
    program, columns = year.program, np.flatnonzero(year.columns.peak | year.columns.excess)
    room, entries = program.row_upper - program.matrix @ values, program.matrix[:, columns].tocoo()
    for position, column in enumerate(columns):
        needed = values[column] - room[entries.row[entries.col == position]].min()
        values[column] = needed if needed > 100 * _ROUNDING else 0.0
    return values
