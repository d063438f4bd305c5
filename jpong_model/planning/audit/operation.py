"""One year of a plan's operation beside its inputs, as arrays."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from jpong_model.planning.audit.arrays import CALENDAR, HOUR_OF_DAY, HOUR_OF_YEAR, Grid
from jpong_model.planning.audit.findings import COUNT, MMBTU, MW, Finding, equal
from jpong_model.planning.audit.homes import HomesInYear
from jpong_model.planning.audit.investments import Investments
from jpong_model.planning.problem import OperatingYear
from jpong_model.region.availability import availability_by_zone
from jpong_schemas import DATASETS
from jpong_schemas.dataset import DAYS_PER_YEAR, HOURS_PER_DAY
from jpong_schemas.heating import DELIVERED_FUELS

OPERATING_TABLES = (
    "plan_dispatch", "plan_balance", "plan_line_flows", "plan_storage_levels", "plan_imports", "plan_gas",
    "plan_gas_flows", "plan_fuel", "plan_lng", "plan_tanks", "plan_demand", "plan_home_fuels",
)  # fmt: skip
# Empty where their option is off.
_OPTIONAL_COLUMNS = (
    "committed_mw", "started_mw", "angle_rad", "reserve_flow_mw", "reserve_gas_mw", "reserve_fuel_mmbtu",
    "reserve_flow_mmbtu", "reserve_vaporised_mmbtu",
)  # fmt: skip


class Operation:
    """Hourly arrays are by representative day, hour of the day, then zone or line, then technology."""

    def __init__(self, built: Investments, year: OperatingYear, tables: Mapping[str, pd.DataFrame]) -> None:
        self.built = built
        self.name = year.name
        stands_for = Grid(year.representative_days, (CALENDAR,))["representative_day"].astype(int)
        # `cluster` gives each calendar day's position among the representative days.
        days, self.cluster, self.weight = np.unique(stands_for, return_inverse=True, return_counts=True)
        self.days = pd.Index(days, name="day")
        self.hours = (self.days, HOUR_OF_DAY)
        self.zone_hours = (*self.hours, built.zones)

        axes = {
            "plan_dispatch": (*self.zone_hours, built.technologies),
            "plan_balance": self.zone_hours,
            "plan_line_flows": (*self.hours, built.lines),
            "plan_storage_levels": (CALENDAR, built.zones, built.stores),
            "plan_imports": (HOUR_OF_YEAR,),
            "plan_gas": (CALENDAR, built.nodes),
            "plan_gas_flows": (CALENDAR, built.pipelines),
            "plan_fuel": (self.days, built.nodes, built.zones),
            "plan_lng": (CALENDAR, built.sites),
            "plan_tanks": (CALENDAR, built.zones, built.plants),
            "plan_demand": (HOUR_OF_YEAR, built.zones),
            "plan_home_fuels": (pd.Index(DELIVERED_FUELS, name="fuel"),),
        }
        self.grids = {name: Grid(_filled(name, tables[name]), axes[name]) for name in OPERATING_TABLES}
        self.dispatch, self.balance = self.grids["plan_dispatch"], self.grids["plan_balance"]
        self.gas, self.imports = self.grids["plan_gas"], self.grids["plan_imports"]
        self.output_mw, self.discharge_mw = built.split(self.dispatch["output_mw"])
        self.charge_mw = built.split(self.dispatch["charge_mw"])[1]

        demand = Grid(year.zone_demand, (HOUR_OF_YEAR, built.zones))
        self.homes = HomesInYear(built.homes, year, self.grids["plan_home_fuels"])
        self.every_hour_mw = demand["demand_mw"] + self.homes.power_mw
        self.demand_mw = self._on_representative_days(self.every_hour_mw)
        self.flexible_mw = self._on_representative_days(demand["flexible_mw"])
        self.given_gas_mmbtu = Grid(year.gas_demand, (CALENDAR, built.nodes))["demand_mmbtu"]
        self.gas_demand_mmbtu = self.given_gas_mmbtu + self.homes.gas_mmbtu
        self.available_mw = self._availability(year.capacity_factors) * built.plant_mw

        # These two are by representative day and zone; the first also by technology.
        self.backup_mmbtu = self.grids["plan_tanks"]["burnt_mmbtu"][self.days]
        self.gas_burnt_mmbtu = self.output_mw.sum(axis=1) @ built.gas_heat_rate - self.backup_mmbtu.sum(axis=2)
        co2 = built.parameters["gas_emissions_t_per_mmbtu"] * built.buys("gas") + built.co2_content("fuel")
        self.captured_t = self.output_mw @ (
            co2 * built.plant["heat_rate_mmbtu_per_mwh"] * built.plant["capture_fraction"] * built.runs_on("gas")
        )

    def _on_representative_days(self, by_hour: np.ndarray) -> np.ndarray:
        return by_hour.reshape(DAYS_PER_YEAR, HOURS_PER_DAY, -1)[self.days]

    def _availability(self, capacity_factors: pd.DataFrame) -> np.ndarray:
        built = self.built
        factors = Grid(capacity_factors, (HOUR_OF_YEAR, built.zones))
        share = np.ones_like(self.output_mw)
        share[..., built.runs_on("hydro")] = built.options.hydro_availability
        for resource in ("solar", "wind_onshore", "wind_offshore"):
            share[..., built.runs_on(resource)] = self._on_representative_days(factors[f"{resource}_fraction"])[
                ..., None
            ]
        for technology in built.system.availability["technology"].unique():
            by_hour = availability_by_zone(built.system, technology).T
            share[..., built.plants.get_loc(technology)] *= self._on_representative_days(by_hour)
        return share

    def yearly(self, hourly: np.ndarray) -> np.ndarray:
        """The weighted sum over days and hours."""
        return np.tensordot(self.weight, hourly.sum(axis=1), axes=1)


def _filled(name: str, table: pd.DataFrame) -> pd.DataFrame:
    """With every optional column, and 0 for what is off. The other columns are not copied."""
    table = DATASETS[name].completed(table).copy(deep=False)
    for column in table.columns.intersection(_OPTIONAL_COLUMNS):
        table[column] = table[column].fillna(0.0)
    return table


def check_rows(year: Operation) -> Iterator[Finding]:
    """The tables are about this problem: its places, days, weights and demand."""
    built = year.built
    strays = [grid.stray_rows for grid in year.grids.values()]
    yield equal("known_rows", strays, 0, COUNT, (pd.Index(list(year.grids), name="table"),))
    for name in ("plan_dispatch", "plan_balance", "plan_line_flows"):
        table = year.grids[name].table
        weights = np.bincount(year.days[year.cluster], minlength=DAYS_PER_YEAR)[table["day"]]
        yield equal("day_weights", table["weight_days"].to_numpy(), weights, COUNT, (pd.Index(table["day"]),))
    yield equal("published_demand", year.balance["demand_mw"], year.demand_mw, MW, year.zone_hours)
    yield equal("published_demand", year.gas["demand_mmbtu"], year.gas_demand_mmbtu, MMBTU, (CALENDAR, built.nodes))
