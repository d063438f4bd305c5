"""Power storage, which wraps round each day or carries energy through the calendar."""

import pandas as pd

from jpong_model.planning.formulation.algebra import along, gather, incidence, labels, previous
from jpong_model.planning.formulation.carry_over import add_carry_over
from jpong_model.planning.formulation.context import HOURS, Formulation

_GUESSED_SHARE_OF_PEAK = 0.2
_GUESSED_HOURS = 4


def storage_table(plan: Formulation) -> pd.DataFrame:
    """A row for each storage technology on offer in each zone."""
    kinds = plan.system.storage_technologies
    offered = kinds[plan.options.long_duration_storage | ~kinds["long_duration"]]
    table = plan.system.zones[["zone"]].merge(offered, how="cross")
    table.index = labels("store", (f"{row.technology!r} in {row.zone!r}" for row in table.itertuples()))
    return table.assign(carries=table["long_duration"] | plan.options.storage_carry_over)


def add_storage(plan: Formulation) -> None:
    table = storage_table(plan)
    if table.empty:
        return
    stores = table.index
    guess = _GUESSED_SHARE_OF_PEAK * plan.peak_demand / len(stores)
    power = plan.invest("storage_power", stores, guess)
    energy = plan.invest("storage_energy", stores, guess * _GUESSED_HOURS)
    for members in table.groupby("technology").indices.values():
        plan.proportional.append((energy.isel(store=members), power.isel(store=members)))
    yearly = plan.annuity(table["life_years"])
    plan.pay("storage_capital", power, along(stores, table["power_capex_usd_per_kw"] * yearly))
    plan.pay("storage_capital", energy, along(stores, table["energy_capex_usd_per_kwh"] * yearly))
    plan.pay("storage_fixed", power, along(stores, table["power_fom_usd_per_kw_yr"]))
    plan.pay("storage_fixed", energy, along(stores, table["energy_fom_usd_per_kwh_yr"]))
    by_zone = incidence(plan.zones, stores, table["zone"])
    for year in plan.years:
        charge, discharge, level = (year.operate_hourly(name, stores) for name in ("charge", "discharge", "level"))
        year.require("charge_limit", charge - power <= 0)
        year.require("discharge_limit", discharge - power <= 0)
        if len(limited := stores[year.in_order | ~table["carries"]]):
            year.require("level_limit", (level - energy).sel(store=limited) <= 0)
        retained = along(stores, 1 - table["self_discharge_fraction_per_hour"])
        before = previous(level, HOURS) * retained
        if table["carries"].any():
            opens = 1.0 * (along(stores, table["carries"]) & along(HOURS, HOURS == 0))
            before = before * (1 - opens) + add_carry_over(year, table) * (retained * opens)
        stored = charge * along(stores, table["charge_efficiency_fraction"])
        released = discharge / along(stores, table["discharge_efficiency_fraction"])
        year.require("storage_balance", level - before - stored + released == 0)
        year.power_supply += [gather(by_zone, discharge), gather(-by_zone, charge)]
        year.reserve.append((discharge - charge).sum("store"))
