"""Power plant: what is kept and built, what it can produce, and how fast that may change."""

import linopy
import numpy as np
import pandas as pd

from jpong_model.planning.formulation.algebra import Expression, along, gather, incidence, labels, pick, previous
from jpong_model.planning.formulation.context import HOURS, Formulation, Hint, Year
from jpong_model.planning.formulation.plants import THERMAL, Plants
from jpong_model.planning.formulation.units import GW_PER_MW, PER_MW

_LATER_HOURS = {"hour": slice(1, None)}


def add_generation(plan: Formulation, plants: Plants) -> None:
    capacity = _add_capacity(plan, plants)
    uranium = plants.heat_rate("nuclear") * plan.scalars["uranium_price_usd_per_mmbtu"]
    for year in plan.years:
        output = year.operate_hourly("output", plants.units.index)
        available = plants.availability(year)
        year.require("output_limit", output - gather(plants.membership, capacity, available) <= 0)
        year.pay("variable", output, plants.per_unit(plants.units["vom_usd_per_mwh"]) * PER_MW)
        year.pay("uranium", output, plants.per_unit(uranium) * PER_MW)
        year.power_supply.append(gather(plants.by_zone(), output))
        committing = plants.units["resource"].isin(THERMAL) & plan.options.commitment
        if committing.any():
            _add_commitment(year, plants, plants.units[committing])
        ramping = plants.units[~committing & (plants.units["ramp_fraction_per_hour"] < 1)]
        if len(ramping):
            rate = along(ramping.index, ramping["ramp_fraction_per_hour"])
            _limit_ramps(year, "ramp", ramping, _capacity_of(plan, plants, ramping) * rate)


def _add_capacity(plan: Formulation, plants: Plants) -> linopy.Variable:
    table, index = plants.table, plants.table.index
    existing = table["existing_mw"] * GW_PER_MW
    limits = plan.system.resource_limits.set_index("resource")["limit_mw"] * GW_PER_MW
    capacity = plan.invest(
        "capacity", index, _ample_capacity(plan, table, limits), np.where(table["existing"], existing, np.inf)
    )
    capital = table["capex_usd_per_kw"] * table["capex_ratio"] * plan.annuity(table["life_years"])
    plan.pay("generation_capital", capacity, along(index, capital.where(~table["existing"], 0.0)))
    plan.pay("generation_fixed", capacity, along(index, table["fom_usd_per_kw_yr"]))
    retiring = table["retirement_usd_per_mw"].where(table["existing"], 0.0) * PER_MW
    retiring /= plan.scalars["retirement_spread_years"]
    plan.fixed_costs["retirement"] += float((retiring * existing).sum())
    plan.pay("retirement", capacity, along(index, -retiring))
    if len(limits):
        resources = labels("resource", limits.index)
        installed = gather(incidence(resources, index, table["resource"]), capacity)
        plan.require("resource_limit", installed <= along(resources, limits))
    return capacity


def _ample_capacity(plan: Formulation, table: pd.DataFrame, limits: pd.Series) -> np.ndarray:
    """Today's fleet, and new plant of each resource spread evenly, within the region's limits."""
    existing = table["existing_mw"] * GW_PER_MW
    by_resource = table["resource"]
    limit, today = by_resource.map(limits).fillna(np.inf), existing.groupby(by_resource).transform("sum")
    wanted = plan.peak_demand * by_resource.map({"gas": 0.6, "nuclear": 0.0, "hydro": 0.0}).fillna(0.4)
    new = np.minimum(wanted, (limit - today).clip(lower=0)) / (~table["existing"]).groupby(by_resource).transform("sum")
    return np.where(table["existing"], existing * (limit / today).fillna(1).clip(upper=1), new)


def _capacity_of(plan: Formulation, plants: Plants, units: pd.DataFrame) -> Expression:
    return gather(plants.membership.loc[units.index], plan["capacity"])


def _output_of(year: Year, units: pd.DataFrame) -> Expression:
    return year["output"].sel(unit=units.index)


def _limit_ramps(year: Year, name: str, units: pd.DataFrame, limit: Expression) -> None:
    output = _output_of(year, units)
    rise = output - previous(output, HOURS)
    year.require(f"{name}_up", (rise - limit).isel(_LATER_HOURS) <= 0, Hint.SELDOM_BINDS)
    year.require(f"{name}_down", (-rise - limit).isel(_LATER_HOURS) <= 0, Hint.SELDOM_BINDS)


def _add_commitment(year: Year, plants: Plants, units: pd.DataFrame) -> None:
    output, index = _output_of(year, units), units.index
    committed, started = year.operate_hourly("committed", index), year.operate_hourly("started", index)
    year.require("commitment_limit", committed - _capacity_of(year.plan, plants, units) <= 0)
    year.require("committed_output", output - committed <= 0)
    year.require("stable_output", committed * along(index, units["min_stable_fraction"]) - output <= 0)
    year.require("start_up", committed - previous(committed, HOURS) - started <= 0)
    year.require("started_is_committed", started - committed <= 0, Hint.SELDOM_BINDS)
    year.pay("startup", started, along(index, units["startup_usd_per_mw"]) * PER_MW)
    slow = np.flatnonzero(units["ramp_fraction_per_hour"] < 1)
    if len(slow):
        rate = along(index, units["ramp_fraction_per_hour"])
        at_start = np.maximum(rate, along(index, units["min_stable_fraction"]))
        limit = committed * rate + started * (at_start - rate)
        _limit_ramps(year, "committed_ramp", units.iloc[slow], pick(limit, "unit", index[slow], slow))
