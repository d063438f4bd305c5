"""What components build on and add to: the model, and one year of its operation."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import linopy
import numpy as np
import pandas as pd
import xarray as xr

from jpong_model.planning.components.algebra import Expression, along, labels, pick
from jpong_model.planning.components.units import GW_PER_MW, annuity
from jpong_model.planning.heating import Changes
from jpong_model.planning.problem import OperatingYear, PlanProblem
from jpong_model.planning.solvers.program import Column, Row
from jpong_model.region.months import MONTH_OF_DAY
from jpong_schemas.dataset import DAYS_PER_YEAR, HOURS_PER_DAY

if TYPE_CHECKING:
    from jpong_model.planning.components.plants import Plants
    from jpong_model.planning.components.rules import Rule
    from jpong_model.planning.components.solved import Solved

HOURS = pd.RangeIndex(HOURS_PER_DAY, name="hour")
DATES = pd.RangeIndex(DAYS_PER_YEAR, name="date")
MONTHS = pd.RangeIndex(1, 13, name="month")

Tables = Mapping[str, pd.DataFrame]
Parts = Iterator[tuple[str, pd.DataFrame]]  # rows for each named dataset


@dataclass(frozen=True)
class FixedPlan:
    """A published plan, whose investments are to be operated as they are."""

    tables: Tables
    excess_price_usd_per_t: float


@dataclass(frozen=True)
class DualGuess:
    """Where a decomposition starts to look for a price, and its first step. It changes speed, never the optimum."""

    price: Any
    step: float = 0.0  # by default, scaled to the row's coefficients


@dataclass(frozen=True)
class Declared:
    """What a component says of a variable or a constraint, beyond its algebra."""

    kind: Column | Row
    year: "Year | None" = None
    guess: Any = 0.0  # an investment's first trial value
    dual: DualGuess | None = None
    remedy: str = ""  # for the user, if the constraint is part of a conflict


@dataclass(frozen=True)
class Fleet:
    """Things that generate or discharge: a row of `table` each, with its zone, technology and resource."""

    table: pd.DataFrame
    capacity: Any  # GW, along the table's index
    output: str  # the hourly variable along that index


@dataclass(frozen=True)
class Change:
    """What the plan's choices add to a demand, with the least and the most that it could be."""

    amount: Expression
    least: xr.DataArray
    most: xr.DataArray


class Formulation:
    """A plan's linopy model, with its investments, its costs by kind, and each year's operation."""

    def __init__(self, problem: PlanProblem, integer: bool = False, fixed: FixedPlan | None = None) -> None:
        self.problem, self.integer, self.fixed = problem, integer, fixed
        self.system = problem.system
        self.options = problem.options
        self.scalars: pd.Series = problem.system.scalars
        self.model = linopy.Model()
        self.zones = labels("zone", self.system.zones["zone"])
        self.variables: dict[str, Declared] = {}
        self.constraints: dict[str, Declared] = {}
        self._released: dict[str, xr.DataArray] = {}
        self.rules: list[Rule] = []
        self.fleets: list[Fleet] = []
        # Pairs of investments whose ratio is best kept alike in all zones early in a search.
        self.proportional: list[tuple[linopy.Variable, linopy.Variable]] = []
        self.costs: dict[str, list[Expression]] = defaultdict(list)
        self.fixed_costs: dict[str, float] = defaultdict(float)
        # Part of the objective that the solver does not see, so that it does not widen the gap allowed on the rest.
        self.unavoidable_cost = 0.0
        self.publishers: list[Callable[[Solved], Parts]] = []
        self.years = [Year(self, year) for year in problem.years]
        self.peak_demand = max(float(year.demand.sum("zone").max()) for year in self.years)

    @cached_property
    def plants(self) -> "Plants":
        from jpong_model.planning.components.plants import Plants

        return Plants(self)

    @property
    def holds_reserve(self) -> bool:
        """It is a rule for planning; in operation, all plant may be used."""
        return not self.fixed and self.options.reserve and pd.notna(self.scalars["reserve_margin_fraction"])

    def annuity(self, life_years: Any) -> Any:
        return annuity(self.scalars["discount_rate_fraction"], life_years)

    def invest(
        self,
        name: str,
        index: pd.Index,
        guess: Any,
        upper: Any = np.inf,
        *,
        published: Callable[[Tables], Any] | None,
        binary: bool = False,
        lower: Any = 0.0,
    ) -> linopy.Variable:
        """A choice made once for all years. `guess` is where a search may start: ample, not cheap.

        `published` reads the choice back from a plan's tables. Without it, a stress test chooses it anew each year.
        """
        if self.fixed and published:
            lower = upper = np.asarray(published(self.fixed.tables), dtype=float)
        kind = Column.BINARY if binary else Column.PLAIN
        self.variables[name] = Declared(kind, guess=np.clip(guess, lower, upper))
        bounds = along(index, lower), along(index, upper)
        return self.model.add_variables(*bounds, coords=[index], name=name, integer=binary and self.integer)

    def require(self, name: str, constraint: Any, kind: Row = Row.PLAIN, mask: Any = None, **details: Any) -> None:
        """`details` are the other fields of `Declared`. A row links blocks if its variables lie in several."""
        self.constraints[name] = Declared(kind, **details)
        self.model.add_constraints(constraint, name=name, mask=mask)

    @property
    def row_labels(self) -> dict[str, xr.DataArray]:
        """Each constraint's labels, in the order in which they were added."""
        return self._released | {name: constraint.labels for name, constraint in self.model.constraints.items()}

    def release_constraints(self) -> None:
        """Free their terms, which are most of the model's memory. An assembled model needs only their labels."""
        self._released = self.row_labels
        self.model.remove_constraints(list(self.model.constraints))

    def pay(self, kind: str, variable: linopy.Variable | Expression, rate: Any) -> None:
        self.costs[kind].append((variable * rate).sum())

    def pay_regardless(self, kind: str, cost: float) -> None:
        """A cost outside the power and gas system, which is there before any choice."""
        self.fixed_costs[kind] += float(cost)
        self.unavoidable_cost += float(cost)

    def publish(self, parts: Callable[["Solved"], Parts]) -> None:
        """Add rows to the plan's datasets, once it is solved."""
        self.publishers.append(parts)

    def publish_years(self, parts: Callable[["Solved", "Year"], Parts]) -> None:
        """The same, for each year of operation."""
        self.publish(lambda solved: (part for year in self.years for part in parts(solved, year)))

    def __getitem__(self, name: str) -> linopy.Variable:
        return self.model.variables[name]

    def __contains__(self, name: str) -> bool:
        return name in self.model.variables


class Year:
    """One weather year: its series, its variables, and the sums that several components add to."""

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
        self.demand = self.hourly(inputs.zone_demand, "demand_mw") * GW_PER_MW  # before any change
        # Only where the heating mix is chosen:
        self.changes: Changes | None = None
        self.power_change: Change | None = None  # by zone, day and hour
        self.gas_change: Change | None = None  # by node and date
        self.yearly_gas_change: Expression | None = None  # by node
        self.power_supply: list[Expression] = []  # by zone, day and hour
        self.balance_columns: dict[str, Callable[[Solved], np.ndarray]] = {}  # of `plan_balance`, likewise
        self.reserve: list[Expression] = []  # what stores and lines add to it, by zone, day and hour
        self.gas_supply: list[Expression] = []  # by node and date
        self.gas_burnt: list[Expression] = []  # by power plants, by zone and day
        self.stack_emissions: list[Expression] = []  # over the year, by zone
        self.home_emissions: list[Expression] = []  # of oil and propane, if the target covers them
        self.gas_emissions: dict[str, list[Expression]] = {}  # by place, kept once `emissions` has made them

    @property
    def chosen_demand(self) -> Any:
        """Power demand by zone, day and hour: an expression if the plan's choices change it."""
        return self.power_change.amount + self.demand if self.power_change else self.demand

    @cached_property
    def weight_by_month(self) -> xr.DataArray:
        """How many of each month's dates each representative day stands for."""
        counts = np.zeros((len(MONTHS), len(self.days)))
        np.add.at(counts, (MONTH_OF_DAY - 1, self.day_of_date), 1)
        return xr.DataArray(counts, coords=[MONTHS, self.days])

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
        self,
        name: str,
        coords: list[pd.Index],
        lower: Any = 0,
        upper: Any = np.inf,
        kind: Column = Column.PLAIN,
        dual: DualGuess | None = None,
    ) -> linopy.Variable:
        """A variable lies in the block of its `day` or `date`; with neither, or by its `kind`, in the master."""
        self.plan.variables[self.qualified(name)] = Declared(kind, self, dual=dual)
        return self.plan.model.add_variables(lower, upper, coords=coords, name=self.qualified(name))

    def operate_hourly(
        self, name: str, index: pd.Index, lower: Any = 0, upper: Any = np.inf, kind: Column = Column.PLAIN
    ) -> linopy.Variable:
        return self.operate(name, [index, self.days, HOURS], lower, upper, kind)

    def require(self, name: str, constraint: Any, kind: Row = Row.PLAIN, **details: Any) -> None:
        self.plan.require(self.qualified(name), constraint, kind, year=self, **details)

    def pay(self, kind: str, variable: linopy.Variable | Expression, rate: Any) -> None:
        """Pay `rate` on every day of the year, so that a representative day pays for all it stands for."""
        days = self.weight if "day" in variable.dims else 1
        self.plan.pay(kind, variable, rate * days * self.likelihood)

    def __getitem__(self, name: str) -> linopy.Variable:
        return self.plan[self.qualified(name)]

    def __contains__(self, name: str) -> bool:
        return self.qualified(name) in self.plan
