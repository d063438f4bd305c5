"""What the subsystems build on and add to: the model, and one year of its operation."""

from collections import defaultdict
from enum import Enum, auto
from typing import Any

import linopy
import numpy as np
import pandas as pd
import xarray as xr

from jpong_model.planning.formulation.algebra import Expression, along, labels, pick
from jpong_model.planning.formulation.units import GW_PER_MW, annuity
from jpong_model.planning.problem import OperatingYear, PlanProblem
from jpong_schemas.dataset import DAYS_PER_YEAR, HOURS_PER_DAY

HOURS = pd.RangeIndex(HOURS_PER_DAY, name="hour")
DATES = pd.RangeIndex(DAYS_PER_YEAR, name="date")


class Hint(Enum):
    """What a decomposition may want to know of a variable or constraint. No hint changes the model."""

    NONE = auto()
    SELDOM_BINDS = auto()  # an inequality that can wait until it is broken
    OFTEN_SHORT = auto()  # an inequality that trial investments will often be unable to meet
    CALENDAR = auto()  # a costless level that runs through the dates in order
    AGREED = auto()  # a costless term between the calendar and a day, chosen with the investments
    TRADED = auto()  # holds a day to such a term
    IMPLIED = auto()  # what the days imply of those terms
    PRICED = auto()  # a constraint whose duals are published


class Formulation:
    """A plan's linopy model, with its investments, its costs by kind, and each year's operation."""

    def __init__(self, problem: PlanProblem) -> None:
        self.problem = problem
        self.system = problem.system
        self.options = problem.options
        self.scalars: pd.Series = problem.system.parameters.iloc[0]
        self.model = linopy.Model()
        self.zones = labels("zone", self.system.zones["zone"])
        self.hints: dict[str, Hint] = {}
        self.first_guess: dict[str, np.ndarray] = {}
        self.first_price: dict[str, np.ndarray] = {}
        # Pairs of investments whose ratio is best kept alike in all zones early in a search.
        self.proportional: list[tuple[linopy.Variable, linopy.Variable]] = []
        self.plausible_least: dict[str, float] = {}
        self.costs: dict[str, list[Expression]] = defaultdict(list)
        self.fixed_costs: dict[str, float] = defaultdict(float)
        self.years = [Year(self, year) for year in problem.years]
        self.peak_demand = max(float(year.demand.sum("zone").max()) for year in self.years)

    def annuity(self, life_years: Any) -> Any:
        return annuity(self.scalars["discount_rate_fraction"], life_years)

    def invest(self, name: str, index: pd.Index, guess: Any, upper: Any = np.inf, whole: bool = False) -> Any:
        """A choice made once for all years. `guess` is where a search may start: ample, not cheap."""
        self.first_guess[name] = np.broadcast_to(np.minimum(guess, upper), len(index)).astype(float)
        return self.model.add_variables(0, along(index, upper), coords=[index], name=name, integer=whole)

    def require(self, name: str, constraint: Any, hint: Hint = Hint.NONE) -> None:
        self.hints[name] = hint
        self.model.add_constraints(constraint, name=name)

    def pay(self, kind: str, variable: linopy.Variable, rate: Any) -> None:
        self.costs[kind].append((variable * rate).sum())

    def __getitem__(self, name: str) -> linopy.Variable:
        return self.model.variables[name]

    def __contains__(self, name: str) -> bool:
        return name in self.model.variables


class Year:
    """One weather year: its series, its variables, and the sums that several subsystems add to."""

    def __init__(self, plan: Formulation, inputs: OperatingYear) -> None:
        self.plan = plan
        self.inputs = inputs
        self.name = inputs.name
        self.likelihood = 1 / len(plan.problem.years)
        stands_for = inputs.representative_days.sort_values("day")["representative_day"].to_numpy()
        days, self.day_of_date, weights = np.unique(stands_for, return_inverse=True, return_counts=True)
        self.days = pd.Index(days, name="day")
        self.in_order = len(days) == DAYS_PER_YEAR  # every date stands for itself
        self.weight = along(self.days, weights)
        self.demand = self.hourly(inputs.zone_demand, "demand_mw") * GW_PER_MW
        self.power_supply: list[Expression] = []  # by zone, day and hour
        self.reserve: list[Expression] = []  # what stores add to it, by day and hour
        self.gas_supply: list[Expression] = []  # by node and date
        self.emissions: dict[str, list[Expression]] = {"power": [], "gas": []}

    def hourly(self, table: pd.DataFrame, column: str) -> xr.DataArray:
        """A column of a table by zone and hour of the year, on the representative days."""
        zones = self.plan.zones
        places, names = pd.factorize(table["zone"])
        values = np.full((len(names), DAYS_PER_YEAR * HOURS_PER_DAY), np.nan)
        values[places, table["hour"].to_numpy()] = table[column].to_numpy()
        values = values[[names.get_loc(zone) for zone in zones]]
        by_day = values.reshape(len(zones), DAYS_PER_YEAR, HOURS_PER_DAY)[:, self.days]
        return xr.DataArray(by_day, coords=[zones, self.days, HOURS])

    def on_dates(self, term: Any) -> Any:
        """A term by representative day, repeated on every date that the day stands for."""
        return pick(term, "day", DATES, self.day_of_date)

    def qualified(self, name: str) -> str:
        return f"{name}@{self.name}"

    def operate(
        self, name: str, coords: list[pd.Index], lower: Any = 0, upper: Any = np.inf, hint: Hint = Hint.NONE
    ) -> linopy.Variable:
        self.plan.hints[self.qualified(name)] = hint
        return self.plan.model.add_variables(lower, upper, coords=coords, name=self.qualified(name))

    def operate_hourly(self, name: str, index: pd.Index, lower: Any = 0, upper: Any = np.inf) -> linopy.Variable:
        return self.operate(name, [index, self.days, HOURS], lower, upper)

    def require(self, name: str, constraint: Any, hint: Hint = Hint.NONE) -> None:
        self.plan.require(self.qualified(name), constraint, hint)

    def pay(self, kind: str, variable: linopy.Variable, rate: Any) -> None:
        """Pay `rate` on every day of the year, so that a representative day pays for all it stands for."""
        days = self.weight if "day" in variable.dims else 1
        self.plan.pay(kind, variable, rate * days * self.likelihood)

    def __getitem__(self, name: str) -> linopy.Variable:
        return self.plan[self.qualified(name)]

    def __contains__(self, name: str) -> bool:
        return self.qualified(name) in self.plan
