"""A solved plan: what it builds, how it runs, and what it costs."""

from typing import Any

from jpong_schemas.dataset import (
    DAYS_PER_YEAR,
    HOURS_PER_DAY,
    HOURS_PER_YEAR,
    Partitioning,
    Table,
    amount,
    column,
    dataset,
    day_of_year,
    fraction,
    hour_of_year,
    optional,
)
from jpong_schemas.heating import DELIVERED_FUELS, OPTION, Option
from jpong_schemas.system import RESOURCES

COST_KINDS = {
    "power": (
        "generation_capital", "generation_fixed", "retirement", "variable", "startup", "uranium", "storage_capital",
        "storage_fixed", "line_capital", "line_fixed", "co2_pipes", "co2_storage", "unserved_power", "fuel",
        "imports", "carbon",
    ),
    "gas": ("fossil_gas", "lcf", "pipeline_capital", "pipeline_fixed", "lng_capital", "lng_fixed", "unserved_gas"),
    "import": ("import_peak", "import_unserved"),
}  # fmt: skip
# Only where the region prices its homes.
HOME_COST_KINDS = {
    "homes": (
        "heat_pumps", "other_heating", "air_conditioners", "water_heaters", "electric_panels", "envelopes",
        *DELIVERED_FUELS, "low_carbon_liquid",
    ),
    "distribution": ("electric_distribution", "gas_distribution"),
}  # fmt: skip
_ALL_COST_KINDS = COST_KINDS | HOME_COST_KINDS
_HOURLY_KEY = ("operating_year", "day", "hour_of_day")
_WHOLE_DAYS = ("hour_of_day", HOURS_PER_DAY)
_WHOLE_YEARS = ("day", DAYS_PER_YEAR)


def _plan_table(name: str, *key: str, min_rows: int = 0, **details: Any) -> Any:
    return dataset(name, "plan", Partitioning.YEAR_CASE, key=key, min_rows=min_rows, **details)


class _Operation(Table):
    operating_year: str = column("Weather year operated; a robust plan has several")


class _Hourly(_Operation):
    day: int = day_of_year("Representative day, as a day of the year from 0")
    hour_of_day: int = column("Hour of that day from 0", ge=0, lt=HOURS_PER_DAY)
    weight_days: int = column("Days that it stands for", ge=1, le=DAYS_PER_YEAR)


@_plan_table("plan_summary", min_rows=1, max_rows=1)
class PlanSummary(Table):
    """A plan in one row. Yearly amounts of a robust plan are means over its years."""

    status: str = column(
        "optimal: proven within the gap asked for; otherwise the best plan when time or progress ran out",
        isin=("optimal", "time_limit", "stalled"),
    )
    objective_usd: float = column("Yearly cost that was minimised: the sum of `plan_costs`")
    lower_bound_usd: float = column("No plan can have a lower objective")
    gap: float = amount("Objective minus lower bound, over the objective")
    total_cost_usd: float = column("Yearly cost of the power and gas system, without the import node's own costs")
    emissions_t: float = column("Emissions of power and gas together")
    emissions_cap_t: float = amount("The cap, or the sum of the caps, that the target sets", nullable=True)
    captured_t: float = amount("CO2 captured and stored")
    demand_mwh: float = amount("Power demand on the weighted representative days")
    net_import_mwh: float = column("Net power from the import node and over other ties")
    fossil_gas_mmbtu: float = amount("Fossil gas bought")
    lcf_mmbtu: float = amount("Low-carbon fuel bought")
    unserved_mwh: float = amount("Unserved power in the region")
    unserved_gas_mmbtu: float = amount("Unserved gas")
    simultaneous_storage_mwh: float = amount("Energy that a store charged and discharged in the same hour")
    target_fraction: float = fraction("Cut in emissions asked for")
    covered_weather: str = column("Weather years that the plan was made for, separated by commas")
    representative_days: int = column("Representative days, over all of those years", ge=1)
    relaxed: bool = column("Whether lines and pipelines may be built in part")
    solver: str = column("Solver used")
    method: str = column("How it was solved", isin=("decomposition", "whole"))
    rounds_count: int = amount("Iterations of the decomposition")
    solve_seconds: float = amount("Time spent solving")
    dollar_year: float = optional("Year of the costs' dollars, if the region states one")
    asked_gap: float = optional("The gap that was asked for", gt=0)
    solver_note: str = optional("Which method or algorithm failed first, if any", "")
    system_cost_usd: float = optional("Total cost, with that of homes and distribution; empty if they are not priced")
    system_emissions_t: float = optional("Emissions, with homes' oil and propane; empty if those are not known")
    capped_emissions_t: float = optional("The emissions that `emissions_cap_t` limits")


@_plan_table("plan_capacity", "zone", "technology", references={"zone": "zones.zone"})
class PlanCapacity(Table):
    """Plant and storage kept, retired and built. A technology that cannot be in a zone has no row."""

    zone: str = column("Power zone")
    technology: str = column("Plant or storage technology")
    resource: str = column("What it runs on", isin=(*RESOURCES, "storage"))
    existing_mw: float = amount("Today's capacity that has not closed by the planning year")
    kept_mw: float = amount("Existing capacity kept")
    retired_mw: float = amount("Existing capacity retired")
    built_mw: float = amount("New capacity")
    capacity_mw: float = amount("Kept plus built")
    storage_mwh: float = amount("Energy that storage holds when full")
    co2_pipe_t_per_h: float = amount("The zone's CO2 pipe, on the row of its first technology that captures")
    output_mwh: float = amount("Yearly generation or discharge")
    charge_mw: float = optional("Rating at which storage may charge; if empty, its capacity", ge=0)


@_plan_table("plan_network", "kind", "name")
class PlanNetwork(Table):
    """Lines and pipelines, and which of them are open."""

    kind: str = column("Line or pipeline", isin=("line", "pipeline"))
    name: str = column("Its identifier")
    from_place: str = column("Zone or gas node at its start")
    to_place: str = column("Zone or gas node at its end")
    existing: bool = column("Whether it exists today")
    open_fraction: float = fraction("1 if kept or built, 0 if closed or not built; between only in a relaxed plan")
    capacity_mw: float = amount("A line's rating if open", nullable=True)
    capacity_mmbtu_per_day: float = amount("A pipeline's capacity if open", nullable=True)
    length_miles: float = amount("Length")


@_plan_table("plan_dispatch", *_HOURLY_KEY, "zone", "technology", complete=_WHOLE_DAYS)
class PlanDispatch(_Hourly):
    """Hourly operation of each plant and store that has capacity."""

    zone: str = column("Power zone")
    technology: str = column("Plant or storage technology")
    output_mw: float = amount("Generation or discharge")
    charge_mw: float = amount("Storage charging")
    level_mwh: float = amount("Storage level at the end of the hour")
    committed_mw: float = amount("Thermal capacity committed, under commitment", nullable=True)
    started_mw: float = amount("Capacity started in the hour, under commitment", nullable=True)


@_plan_table("plan_balance", *_HOURLY_KEY, "zone", complete=_WHOLE_DAYS, min_rows=1)
class PlanBalance(_Hourly):
    """Each zone's hourly demand, and what meets it beside plant, storage and lines."""

    zone: str = column("Power zone")
    demand_mw: float = amount("Demand before any shifting")
    capture_load_mw: float = amount("Power drawn by CO2 pipes and compressors")
    deferred_mw: float = amount("Flexible charging moved out of this hour")
    recovered_mw: float = amount("Flexible charging moved into this hour")
    import_mw: float = column("Flow from the import node; negative for exports")
    unserved_mw: float = amount("Unserved demand")
    angle_rad: float = column("Voltage angle, under DC power flow", nullable=True)
    line_loss_mw: float = optional("The zone's half of its lines' losses", 0.0, ge=0)
    reserve_gas_mw: float = optional("Under `firm_fuel`, the output of gas plant that counts as reserve", ge=0)


@_plan_table("plan_line_flows", *_HOURLY_KEY, "line", complete=_WHOLE_DAYS, references={"line": "lines.line"})
class PlanLineFlows(_Hourly):
    """Hourly flow on each open line."""

    line: str = column("Line")
    flow_mw: float = column("Flow from its first zone to its second")
    loss_mw: float = optional("Power lost, half at each end", 0.0, ge=0)
    reserve_flow_mw: float = optional("Under `deliverable_reserve`, a flow that would bring every zone its margin")


@_plan_table("plan_storage_levels", "operating_year", "day", "zone", "technology", complete=_WHOLE_YEARS)
class PlanStorageLevels(_Operation):
    """Level of each store that carries energy between days, through the calendar."""

    day: int = day_of_year()
    zone: str = column("Power zone")
    technology: str = column("Storage technology")
    start_level_mwh: float = amount("Level before the day's first hour")


@_plan_table("plan_imports", "operating_year", "hour", complete=("hour", HOURS_PER_YEAR))
class PlanImports(_Operation):
    """The import node through every hour of the year."""

    hour: int = hour_of_year()
    output_mw: float = amount("Hydro output")
    export_mw: float = column("Net flow to the region")
    unserved_mw: float = amount("Its own demand left unserved")
    spill_mw: float = amount("Water spilled")
    level_mwh: float = amount("Reservoir level at the end of the hour")


@_plan_table("plan_gas", "operating_year", "day", "node", complete=_WHOLE_YEARS, references={"node": "gas_nodes.node"})
class PlanGas(_Operation):
    """Each gas node's daily supply and use."""

    day: int = day_of_year()
    node: str = column("Gas node")
    demand_mmbtu: float = amount("Demand of all sectors but power")
    fossil_mmbtu: float = amount("Fossil gas injected")
    lcf_mmbtu: float = amount("Low-carbon fuel injected")
    unserved_mmbtu: float = amount("Unserved demand")
    to_power_mmbtu: float = amount("Fuel sent to power plants")
    liquefied_mmbtu: float = amount("Gas sent to its LNG site")
    vaporised_mmbtu: float = amount("Gas received from its LNG site")
    reserve_vaporised_mmbtu: float = optional("Under `firm_fuel`, the same if the reserve were deployed", ge=0)


@_plan_table("plan_gas_flows", "operating_year", "day", "pipeline", complete=_WHOLE_YEARS)
class PlanGasFlows(_Operation):
    """Daily flow in each open pipeline."""

    day: int = day_of_year()
    pipeline: str = column("Pipeline")
    flow_mmbtu: float = amount("Flow")
    reserve_flow_mmbtu: float = optional("Under `firm_fuel`, the flow if the reserve were deployed", ge=0)


@_plan_table("plan_fuel", "operating_year", "day", "node", "zone")
class PlanFuel(_Operation):
    """Fuel that each zone draws from each gas node, on a representative day and every day that it stands for."""

    day: int = day_of_year("Representative day, as a day of the year from 0")
    node: str = column("Gas node")
    zone: str = column("Power zone")
    fuel_mmbtu: float = amount("Fuel a day")
    reserve_fuel_mmbtu: float = optional("Under `firm_fuel`, the same if the reserve were deployed", ge=0)


@_plan_table("plan_lng", "operating_year", "day", "site", complete=_WHOLE_YEARS)
class PlanLng(_Operation):
    """Each LNG site's daily level, and what is built there."""

    day: int = day_of_year()
    site: str = column("LNG site")
    level_mmbtu: float = amount("Tank level at the end of the day")
    tank_built_mmbtu: float = amount("New tanks; the same on every row of a site")
    vaporiser_built_mmbtu_per_day: float = amount("New vaporisers; the same on every row of a site")


@_plan_table("plan_tanks", "operating_year", "day", "zone", "technology", complete=_WHOLE_YEARS)
class PlanTanks(_Operation):
    """The backup fuel of each dual-fuel plant, through the calendar."""

    day: int = day_of_year()
    zone: str = column("Power zone")
    technology: str = column("Plant technology")
    level_mmbtu: float = amount("Tank level at the end of the day")
    delivered_mmbtu: float = amount("Fuel delivered")
    burnt_mmbtu: float = amount("Fuel burnt in place of gas")


@_plan_table("plan_heating", *OPTION)
class PlanHeating(Option):
    """The package that homes take: as the scenario fixes it, or as chosen. No rows if homes are not priced."""

    share_fraction: float = fraction("Share of the group's homes, of those that have no heat pump already")
    homes_count: float = amount("Homes")


@_plan_table("plan_demand", "operating_year", "zone", "hour", complete=("hour", HOURS_PER_YEAR))
class PlanDemand(_Operation):
    """`zone_demand` under the shares that the plan chose. No rows for a fixed scenario, whose own it is."""

    zone: str = column("Power zone")
    hour: int = hour_of_year()
    demand_mw: float = amount("Demand")
    flexible_mw: float = amount("Light-duty vehicle charging, a part of the demand")


@_plan_table("plan_home_fuels", "operating_year", "fuel")
class PlanHomeFuels(_Operation):
    """Fuel delivered to homes in a year. No rows where demand is given whole."""

    fuel: str = column("Fuel", isin=DELIVERED_FUELS)
    used_mmbtu: float = amount("Burnt")
    low_carbon_mmbtu: float = amount("The part of that which is low-carbon liquid fuel")
    emissions_t: float = amount("CO2 of the rest; wood counts for nothing")


@_plan_table("plan_distribution", "zone")
class PlanDistribution(Table):
    """Each zone's peak demand over every hour of the plan's years, before any shifting. No rows if it is not priced."""

    zone: str = column("Power zone")
    present_peak_mw: float = amount("With today's homes and other sectors, in the same weather without warming")
    peak_mw: float = amount("Under the plan")
    new_peak_mw: float = amount("The rise, for which distribution is paid")


@_plan_table("plan_costs", "system", "kind", min_rows=1)
class PlanCosts(Table):
    """Yearly cost by system and kind. The rows sum to the objective."""

    system: str = column("Whose cost it is", isin=tuple(_ALL_COST_KINDS))
    kind: str = column("What it pays for", isin=tuple(kind for kinds in _ALL_COST_KINDS.values() for kind in kinds))
    cost_usd: float = amount("Cost")


@_plan_table("plan_prices", "operating_year", "commodity", "place", "day", "hour_of_day", min_rows=1)
class PlanPrices(_Operation):
    """Marginal prices, with the choice of lines and pipelines fixed. Each row fills its commodity's price."""

    commodity: str = column("What is priced", isin=("power", "gas", "co2"))
    place: str = column("Zone, gas node, or the cap (joint, power, gas, or one of emission_caps)")
    day: float = day_of_year("Representative day for power, any day for gas, empty for CO2", nullable=True)
    hour_of_day: float = column("Hour of the day, for power", ge=0, lt=HOURS_PER_DAY, nullable=True)
    price_usd_per_mwh: float = column("Cost of one more MWh in the zone's balance", nullable=True)
    price_usd_per_mmbtu: float = column("Cost of one more MMBtu in the node's balance, without its CO2", nullable=True)
    price_usd_per_t: float = amount("Saving from one more t under the cap", nullable=True)


class Constraints(_Operation):
    constraint: str = column("Its name")
    place: str = column("Which of its rows, such as 'day 3, hour 17'; empty if it has one")
    sense: str = column("How the value must compare with the limit", isin=("<=", ">=", "="))
    value: float = column("Its terms with variables, moved to the left, in the units that it was stated in")
    limit: float = column("Its constant terms, moved to the right")


@_plan_table("plan_constraints", "operating_year", "constraint", "place")
class PlanConstraints(Constraints):
    """Each row of the modeller's own constraints and of the region's policies, with its shadow price."""

    shadow_price_usd: float = column(
        "Rise of the objective for one more unit of the limit, with lines and pipelines fixed"
    )


@_plan_table("plan_audit", "check", min_rows=1)
class PlanAudit(Table):
    """The audit's findings: each rule recomputed from the published tables, with its worst breach."""

    check: str = column("Rule checked")
    passed: bool = column("Whether the worst breach is within the tolerance")
    breach_ratio: float = amount("Worst breach over the tolerance; at most 1 passes")
    detail: str = column("Size and place of the worst breach, and the tolerance")
