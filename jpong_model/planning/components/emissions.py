"""Emissions of power, gas and homes' other fuels, the caps on them, and their price."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from jpong_model.planning.components.algebra import Expression, total
from jpong_model.planning.components.formulation import DualGuess, Formulation, Parts, Year
from jpong_model.planning.components.fuels import gas_factors
from jpong_model.planning.components.gas import gas_demand
from jpong_model.planning.components.rules import softened
from jpong_model.planning.components.solved import Solved
from jpong_model.planning.components.units import MILLIONS
from jpong_model.planning.solvers.program import Row
from jpong_model.region.selection import gas_nodes_in, zones_in
from jpong_schemas.system import EVERYWHERE

EXCESS_EMISSIONS = "excess_emissions"  # a kind of cost that only a stress test has
FIRST_CO2_STEP_USD_PER_T = 150.0
_BOTH = ("power", "gas")
_ALL = (*_BOTH, "home")
_SYSTEMS_UNDER_CAPS: dict[str, dict[str, tuple[str, ...]]] = {
    "joint": {"joint": _ALL},
    "power": {"power": ("power",)},
    "separate": {"power": ("power",), "gas": ("gas", "home")},
}


class Cap(NamedTuple):
    limit_mt: float
    systems: tuple[str, ...]
    place: str = EVERYWHERE


def target_caps(plan: Formulation) -> dict[str, Cap]:
    """The caps that the case's target sets. A region without a baseline has none."""
    if pd.isna(plan.scalars["baseline_power_emissions_t"]):
        return {}
    left = (1 - plan.options.target) * MILLIONS
    baselines = {system: plan.scalars[f"baseline_{system}_emissions_t"] for system in _ALL}
    baselines["home"] = baselines["home"] if plan.problem.caps_homes else 0.0
    return {
        name: Cap(left * sum(baselines[system] for system in systems), systems)
        for name, systems in _SYSTEMS_UNDER_CAPS[plan.options.cap_scope].items()
    }


def _caps(plan: Formulation) -> dict[str, Cap]:
    own = plan.options.in_force(plan.system.emission_caps).itertuples()
    return target_caps(plan) | {
        row.cap: Cap(row.limit_t * MILLIONS, _BOTH if row.covers_gas else ("power",), row.place) for row in own
    }


def emissions(year: Year, systems: tuple[str, ...] = _BOTH, place: str = EVERYWHERE) -> list[Expression]:
    """The terms of a year's emissions, in Mt."""
    zones = year.plan.zones.isin(zones_in(year.plan.system.zones, place))
    terms = [term.isel(zone=zones).sum() for term in year.stack_emissions] if "power" in systems else []
    terms += year.home_emissions if "home" in systems else []
    if "gas" in systems and "unserved_gas" in year:
        if place not in year.gas_emissions:
            year.gas_emissions[place] = list(_of_gas_network(year, place))
        terms += year.gas_emissions[place]
    return terms


def _of_gas_network(year: Year, place: str) -> Iterator[Expression]:
    """Low-carbon fuel is credited to places in proportion to their demand before any change."""
    system, factors = year.plan.system, gas_factors(year.plan)
    nodes, demand = gas_nodes_in(system.zones, system.gas_nodes, place), gas_demand(year).sum("date").to_numpy()
    if nodes.any():
        yield (demand[nodes].sum() - year["unserved_gas"].isel(node=np.flatnonzero(nodes)).sum()) * factors.elsewhere
        if year.yearly_gas_change is not None:
            yield year.yearly_gas_change.isel(node=np.flatnonzero(nodes)).sum() * factors.elsewhere
    if "lcf" in year:
        part = 1.0 if nodes.all() else demand[nodes].sum() / (demand.sum() or 1.0)
        yield year["lcf"].sum() * (part * (factors.low_carbon - factors.elsewhere))


def add_emissions(plan: Formulation) -> None:
    for name, cap in _caps(plan).items():
        terms = {year: emissions(year, cap.systems, cap.place) for year in plan.years}
        if not any(terms.values()):
            continue
        if plan.options.cap_on_average:
            mean = total([total(terms[year]) * year.likelihood for year in plan.years])
            plan.require(f"{name}_emissions_cap", mean <= cap.limit_mt, Row.PRICED)
        else:
            for year in plan.years:
                require_cap(year, name, total(terms[year]) <= cap.limit_mt)
    if price := plan.scalars["carbon_price_usd_per_t"]:
        paid = total([total(emissions(year, _ALL)) * (price * year.likelihood) for year in plan.years])
        plan.fixed_costs["carbon"] += float(paid.const)
        plan.costs["carbon"].append(paid - float(paid.const))
    plan.publish_years(_price_table)


def require_cap(year: Year, cap: str, constraint: Any) -> None:
    """A limit in Mt. A stress test may exceed it at a price, and starts from the price that the plan found."""
    name, guess = f"{cap}_emissions_cap", None
    if fixed := year.plan.fixed:
        constraint = softened(year, name, constraint, EXCESS_EMISSIONS, fixed.excess_price_usd_per_t)
        planned = fixed.tables["plan_prices"].query("commodity == 'co2' and place == @cap")["price_usd_per_t"]
        price = min(planned.mean(), fixed.excess_price_usd_per_t) if len(planned) else 0.0
        guess = DualGuess(-price, FIRST_CO2_STEP_USD_PER_T)
    year.require(name, constraint, Row.PRICED, dual=guess)


def _price_table(solved: Solved, year: Year) -> Parts:
    caps = dict.fromkeys(_caps(solved.plan), 0.0)
    for cap in caps:
        for name, weight in ((f"{cap}_emissions_cap", 1.0), (year.qualified(f"{cap}_emissions_cap"), year.likelihood)):
            if name in solved.plan.constraints:
                caps[cap] = max(0.0, -float(solved.dual(name)) / weight)
    table = pd.DataFrame({"place": list(caps), "price_usd_per_t": list(caps.values())})
    yield "plan_prices", table.assign(operating_year=year.name, commodity="co2")
